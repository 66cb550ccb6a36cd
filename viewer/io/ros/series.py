"""Collecting the orientations in a bag's messages into time series, in as few passes as memory allows."""

import io
from array import array
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from viewer.io.decompress import ZSTD_MAGIC, TooLargeError, decompress
from viewer.io.limits import MAX_COLUMNS, MAX_ROWS, TRIM_FILE_ADVICE, check_limit
from viewer.io.ros.message_types import MessageType, OrientationField, analyse_message_type
from viewer.io.ros.storage import RawMessage, Storage, Topic
from viewer.notes import Note, NoteKind

_MESSAGES_PER_LIMIT_CHECK = 1000


class SeriesId(NamedTuple):
    """Identifies one orientation that a bag records over time."""

    topic: str
    field_path: str
    """The dotted path of the orientation in the topic's messages."""
    label: str = ""
    """For an element of a list, its name, such as a tf child frame."""
    parent_frame: str = ""
    """For a labelled element, its reference frame. A tf frame that changes parent becomes a new series."""


class CatalogEntry(NamedTuple):
    """Where the samples of a series come from."""

    topic: Topic
    field: OrientationField


@dataclass
class RosSeries:
    """The samples of one series, in the order in which they were read."""

    frame: str = ""
    """The frame_id in the first sample's header."""
    other_frame: str = ""
    """A frame_id in a later header that differs from ``frame``, or "" if none does."""
    recorded_ns: "array[int]" = field(default_factory=lambda: array("q"))
    """When the recorder received each message."""
    stamps_ns: "array[int]" = field(default_factory=lambda: array("q"))
    """The time in each message's own header, or 0 if it has none."""
    values: "array[float]" = field(default_factory=lambda: array("d"))
    """The three or four numbers of every sample, flattened."""

    def append(self, frame: str, recorded_ns: int, stamp_ns: int, values: Any) -> None:
        """Add a sample, or raise and add nothing if its numbers are damaged."""
        # Convert first, so that a number that does not fit cannot leave the three arrays out of step.
        checked_times = array("q", (recorded_ns, stamp_ns))
        checked_values = array("d", values)
        self.recorded_ns.append(checked_times[0])
        self.stamps_ns.append(checked_times[1])
        self.values.extend(checked_values)
        if frame != self.frame:
            self.other_frame = frame


_PassResults = dict[tuple[str, str, str, str], RosSeries | None]
"""The series met in one pass over the bag, with None for a series whose samples are not kept.

The keys are the fields of SeriesId as plain tuples, which are cheaper to make for every sample.
"""


class Bag:
    """One recording, which may span several files, and the series that have been read from it so far."""

    def __init__(self, path: Path, storages: list[Storage]) -> None:
        self.path = path
        self._storages = storages
        self.topics = list(dict.fromkeys(topic for storage in storages for topic in storage.topics()))
        self.undecodable: list[Topic] = []
        """The topics whose message type or encoding is unknown."""
        self.message_types: dict[Topic, MessageType] = {}
        """The type of each topic that holds an orientation."""
        self.catalog: dict[SeriesId, CatalogEntry] = {}
        """Every series that is known to exist. Labelled ones are added as their topics are read."""
        self.series: dict[SeriesId, RosSeries] = {}
        """The series whose samples have been read."""
        self.notes_by_topic: dict[str, list[Note]] = {}
        """The notes from reading each topic that has been read."""
        for topic in self.topics:
            self._register_topic(topic)

    def read_topics(self, topic_names: Collection[str], keep: Callable[[SeriesId], bool]) -> None:
        """Read topics in one pass. Catalogue all their series, and store those that ``keep`` accepts."""
        topics = {topic for topic in self.message_types if topic.name in topic_names}
        results: _PassResults = {}
        storage_notes: list[Note] = []
        damaged_counts = dict.fromkeys(topic_names, 0)
        for count, message in enumerate(self._messages(topics, storage_notes)):
            try:
                self._collect_samples(message, results, keep)
            except TooLargeError:
                raise
            except Exception:  # rosbags raises errors of every type on a damaged message
                topic, _, _ = message
                damaged_counts[topic.name] += 1
            if count % _MESSAGES_PER_LIMIT_CHECK == 0:
                self._check_limits(results)

        for key, series in results.items():
            if series:
                self.series[SeriesId(*key)] = series
        for name, damaged_count in damaged_counts.items():
            self.notes_by_topic[name] = list(storage_notes)
            if damaged_count:
                text = f"Skipped {damaged_count:,} of the messages of {name}, which are damaged."
                self.notes_by_topic[name].append(Note(text, kind=NoteKind.DAMAGED))

    def _register_topic(self, topic: Topic) -> None:
        """Analyse a topic's type, and catalogue the series that are known without reading any message."""
        message_type = analyse_message_type(topic.type, topic.definition, topic.encoding)
        if message_type is None:
            self.undecodable.append(topic)
            return
        if message_type.orientation_fields:
            self.message_types[topic] = message_type
        for orientation in message_type.orientation_fields:
            if not orientation.is_labelled:
                self.catalog[SeriesId(topic.name, orientation.full_path)] = CatalogEntry(topic, orientation)

    def _messages(self, topics: Collection[Topic], notes: list[Note]) -> Iterator[RawMessage]:
        """Yield the messages of ``topics`` from every file.

        A trajectory is sent again each time that it grows, so only its last message is yielded.
        """
        if not topics:
            return
        trajectory_topics = {topic for topic in topics if self.message_types[topic].is_trajectory}
        last_trajectories: dict[Topic, RawMessage] = {}
        for storage in self._storages:
            for message in storage.messages(topics, notes):
                topic = message[0]
                if topic in trajectory_topics:
                    last_trajectories[topic] = message
                else:
                    yield message
        yield from last_trajectories.values()

    def _collect_samples(
        self, raw_message: RawMessage, results: _PassResults, keep: Callable[[SeriesId], bool]
    ) -> None:
        """Deserialise one message, and append each orientation in it to its series in ``results``."""
        topic, recorded_ns, data = raw_message
        if data[:4] == ZSTD_MAGIC and topic.encoding == "cdr":  # ROS 2 can compress message by message
            data, _ = decompress(io.BytesIO(data), "zstd", self.path)
        orientation_fields, deserialize = self.message_types[topic]
        message = deserialize(data)
        for orientation in orientation_fields:
            for label, frame, stamp_ns, values in orientation.extract_samples(message):
                parent_frame = frame if orientation.is_labelled else ""
                key = topic.name, orientation.full_path, label, parent_frame
                if key not in results:
                    series_id = SeriesId(*key)
                    self.catalog[series_id] = CatalogEntry(topic, orientation)
                    results[key] = RosSeries(frame) if keep(series_id) else None
                if series := results[key]:
                    series.append(frame, recorded_ns, stamp_ns, values)

    def _check_limits(self, results: _PassResults) -> None:
        longest = max((len(series.stamps_ns) for series in results.values() if series), default=0)
        check_limit(MAX_ROWS, longest, "messages", self.path, TRIM_FILE_ADVICE)
        check_limit(MAX_COLUMNS, len(results), "frames", self.path, TRIM_FILE_ADVICE)
