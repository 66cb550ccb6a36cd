"""Gathering the orientations in a bag's messages, in as few passes as memory allows."""

import io
import re
from array import array
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from rotation import Track
from viewer.io.binary import ZSTD_MAGIC, TooLarge, unpack
from viewer.io.choices import ChoiceNeeded
from viewer.io.limits import CUT_IT_DOWN, MAX_COLUMNS, MAX_ROWS, refuse_over
from viewer.io.log_samples import keeps_time, timed_samples
from viewer.io.ros.message_types import MessageType, Orientation, message_type
from viewer.io.ros.storage import RawMessage, Storage, Topic
from viewer.io.rotation_rows import DEFAULT_RATE, Rows, quaternion_keys
from viewer.io.tables.cell_text import RADIANS_IN
from viewer.notes import Note
from viewer.options import Options
from viewer.scene.source import Keys

_MESSAGES_A_CHECK = 1000


class SeriesId(NamedTuple):
    topic: str
    path: str
    label: str = ""
    parent: str = ""
    """Of a labelled element: a tf frame that changes its parent becomes another series."""


@dataclass
class RosSeries:
    frame: str = ""
    other_frame: str = ""
    """One that a later header names instead."""
    recorded: "array[int]" = field(default_factory=lambda: array("q"))
    stamps: "array[int]" = field(default_factory=lambda: array("q"))
    numbers: "array[float]" = field(default_factory=lambda: array("d"))


class Bag:
    """The files of one recording."""

    def __init__(self, path: Path, storages: list[Storage]) -> None:
        self.path, self._storages = path, storages
        self.topics = list(dict.fromkeys(topic for storage in storages for topic in storage.topics()))
        types = {topic: message_type(topic.type, topic.definition, topic.encoding) for topic in self.topics}
        self.undecodable = [topic for topic, kind in types.items() if kind is None]
        self.types: dict[Topic, MessageType] = {
            topic: kind for topic, kind in types.items() if kind and kind.orientations
        }
        self.series: dict[SeriesId, RosSeries] = {}
        self.seen: dict[SeriesId, tuple[Topic, Orientation]] = {
            SeriesId(topic.name, each.full_path): (topic, each)
            for topic, kind in self.types.items()
            for each in kind.orientations
            if not each.is_labelled
        }
        """The labelled ones join these as their topics are gathered."""
        self.notes: dict[str, list[str]] = {}
        """By topic, for those that have been gathered."""

    def gather(self, names: Collection[str], keep: Callable[[SeriesId], bool]) -> None:
        """Read the topics of these names in one pass, and hold on to the series that ``keep`` accepts."""
        plans = {
            topic: (kind.decode, [(each, each.full_path, each.is_labelled) for each in kind.orientations])
            for topic, kind in self.types.items()
            if topic.name in names
        }
        found: dict[tuple[str, str, str, str], RosSeries | None] = {}
        notes, unread = list[str](), dict.fromkeys(names, 0)
        for number, (topic, recorded, data) in enumerate(self._messages(plans, notes) if plans else ()):
            decode, orientations = plans[topic]
            try:
                if data[:4] == ZSTD_MAGIC and topic.encoding == "cdr":  # compressed message by message
                    data, _ = unpack(io.BytesIO(data), "zstd", self.path)
                message = decode(data)
                for orientation, path, is_labelled in orientations:
                    for label, frame, stamp, numbers in orientation.samples(message):
                        key = topic.name, path, label, frame if is_labelled else ""
                        if key not in found:
                            self.seen[SeriesId(*key)] = topic, orientation
                            found[key] = RosSeries(frame) if keep(SeriesId(*key)) else None
                        if series := found[key]:
                            # Whatever does not fit fails here, before the three could fall out of step.
                            times, numbers = array("q", (recorded, stamp)), array("d", numbers)
                            series.recorded.append(times[0])
                            series.stamps.append(times[1])
                            series.numbers.extend(numbers)
                            if frame != series.frame:
                                series.other_frame = frame
            except TooLarge:
                raise
            except Exception:  # rosbags raises errors of every type on a damaged message
                unread[topic.name] += 1
            if not number % _MESSAGES_A_CHECK:
                longest = max((len(each.stamps) for each in found.values() if each), default=0)
                refuse_over(MAX_ROWS, longest, "messages", self.path, CUT_IT_DOWN)
                refuse_over(MAX_COLUMNS, len(found), "frames", self.path, CUT_IT_DOWN)
        self.series |= {SeriesId(*key): series for key, series in found.items() if series}
        for name, count in unread.items():
            skipped = [f"Skipped {count:,} of the messages of {name}, which are damaged."] if count else []
            self.notes[name] = notes + skipped

    def _messages(self, topics: Collection[Topic], notes: list[Note]) -> Iterator[RawMessage]:
        """A trajectory is sent again each time that it grows, so only the last counts."""
        growing = {each for each in topics if all(way.is_trajectory for way in self.types[each].orientations)}
        last: dict[Topic, RawMessage] = {}
        for storage in self._storages:
            for message in storage.messages(topics, notes):
                if message[0] in growing:
                    last[message[0]] = message
                else:
                    yield message
        yield from last.values()


FLAG_FOR = {"unordered": "quat_order", "angles": "units"}
"""The option that settles what each form of orientation leaves unsaid."""


def series_keys(
    path: Path, name: str, series: RosSeries, orientation: Orientation, options: Options, notes: list[Note]
) -> Keys:
    if series.other_frame:
        notes.append(
            Note(f"{name} mixes the frames {series.frame} and {series.other_frame}, so it may seem to jump.")
        )
    elif series.frame and not orientation.has_covariance and orientation.form == "wxyz":
        notes.append(Note(f"{name} is relative to the frame {series.frame}."))
    if orientation.within and not (orientation.is_labelled or orientation.is_trajectory):
        notes.append(Note(f"Read the first of each message's {orientation.within}, which have no names."))

    order = np.argsort(series.recorded, kind="stable")
    ticks = np.asarray(series.stamps)[order]
    if len(ticks) == 1 or options.rate or keeps_time(ticks):
        ticks = ticks if ticks.any() else np.asarray(series.recorded)
    elif orientation.is_trajectory:
        notes.append(
            Note(f"{name} has no times, so it plays at {DEFAULT_RATE:g} poses a second; see --rate.")
        )
        options = replace(options, rate=DEFAULT_RATE)
    else:
        cause = "stamps that stand still or jump" if ticks.any() else "no stamps"
        notes.append(Note(f"{name} has {cause}, so its times are those at which it was recorded."))
        ticks = np.asarray(series.recorded)[order]
    rows = timed_samples(
        path, name, ticks, np.reshape(series.numbers, (len(order), -1))[order], options, notes
    )
    if orientation.form == "unordered":
        rows = _as_wxyz(path, name, rows, options)
    if orientation.form == "angles":
        keys = _angle_keys(path, name, rows, options, notes)
    else:
        keys = quaternion_keys(rows, options, notes)
    return replace(keys, up=_up(series.frame, orientation))


def _as_wxyz(path: Path, name: str, rows: Rows, options: Options) -> Rows:
    if not options.quat_order:
        raise ChoiceNeeded(
            f"{path}: nothing says which of the four numbers of {name} is the quaternion's scalar. "
            "Say --quat-order wxyz if it is the first, or --quat-order xyzw if it is the last.",
            "quat_order",
            f"Which of the four numbers of {name} is the quaternion's scalar?",
            {"wxyz": "The first", "xyzw": "The last"},
        )
    return rows._replace(values=rows.values[:, [options.quat_order.index(part) for part in "wxyz"]])


def _angle_keys(path: Path, name: str, rows: Rows, options: Options, notes: list[Note]) -> Keys:
    """ROS asks for radians, but many a driver sends degrees."""
    if not options.units:
        raise ChoiceNeeded(
            f"{path}: nothing gives the unit of the roll, pitch and yaw of {name}, which reach "
            f"{np.abs(rows.values).max():.4g}. Say --units deg or --units rad.",
            "units",
            f"Are the angles of {name} degrees or radians?",
            {"deg": "Degrees", "rad": "Radians"},
        )
    notes.append(Note(f"The angles of {name} are read as intrinsic-zyx: yaw, then pitch, then roll."))
    radians = rows.values * RADIANS_IN[options.units]
    return Keys(Track.from_euler(rows.times, radians, "intrinsic-zyx"), rows.start_s)


def _up(frame: str, orientation: Orientation) -> str:
    """By REP 103, z is up unless the frame's name ends in _ned or _optical. PX4 keeps its own frames."""
    words = re.split(r"[\W_]+", frame.lower())
    if orientation.form == "px4" or "ned" in words or "frd" in words:
        return "-z"
    return "-y" if "optical" in words and not orientation.has_covariance else "z"
