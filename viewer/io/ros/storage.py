"""What the three containers of ROS messages have in common.

rosbags' own readers refuse a bag with no index, as a crash leaves it, and hold an entry in memory for every
message. These read what is there, a chunk at a time, and leave the messages themselves to rosbags.
"""

import io
import struct
import zlib
from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import BinaryIO, NamedTuple, Protocol

from viewer.io.binary import Damaged, cut_off, damaged, opened, refuse_unpacked, unpack
from viewer.io.file import File
from viewer.io.progress import report_progress
from viewer.notes import Note

_MALFORMED = (Damaged, struct.error, LookupError, ValueError, OverflowError)
"""What taking a damaged record apart may raise."""
_LONGEST_STUMP = 1 << 24
"""More than this after the last whole record is no mere cut."""


class Topic(NamedTuple):
    name: str
    type: str
    definition: str
    """Empty where the bag does not carry it."""
    encoding: str
    """Of its messages: ros1 and cdr are read."""


RawMessage = tuple[Topic, int, bytes]
"""With the nanosecond at which it was recorded."""


class Storage(Protocol):
    def topics(self) -> list[Topic]:
        """Return those that have messages."""

    def messages(self, topics: Collection[Topic], notes: list[Note]) -> Iterator[RawMessage]: ...


@dataclass(slots=True)
class Chunk:
    start: int
    size: int
    compression: str = ""
    crc: int = 0
    """Of what it unpacks to; 0 for none."""
    indexes: dict[int, tuple[int, int]] = field(default_factory=dict)
    """By connection, the start and size of the list of its messages' places."""
    connections: Collection[int] = ()


class ChunkedStorage(ABC):
    """A run of chunks of records, each chunk followed by its indexes, if the recorder lived to write them."""

    index_entry: struct.Struct
    """Unpacks to the place of one message in its chunk."""

    def __init__(self, file: File, notes: list[Note]) -> None:
        self.file = file
        self.connections: dict[int, Topic] = {}
        self.chunks: list[Chunk] = []
        with opened(file) as (stream, size):
            try:
                is_whole = self.outline(stream, size)
            except _MALFORMED:
                is_whole = False
            if not is_whole:
                early = f"{file.path.name} is damaged near byte {stream.tell():,}, and was read up to there."
                notes.append(early if size - stream.tell() > _LONGEST_STUMP else cut_off(file.path))
                if self.chunks:
                    self.chunks[-1].indexes.clear()  # some may be missing
            for chunk in self.chunks:
                chunk.connections = chunk.indexes
                if not chunk.indexes or not chunk.indexes.keys() <= self.connections.keys():
                    report_progress(chunk.start / size)
                    chunk.connections = found = set(chunk.indexes)
                    with self._skipping_damage(notes):
                        found.update(number for number, _ in self.scan(self._unpacked(stream, chunk)))

    @abstractmethod
    def outline(self, stream: BinaryIO, size: int) -> bool:
        """Note the chunks, and the connections outside them. Say whether the file ends as it should."""

    @abstractmethod
    def scan(self, chunk: bytes) -> Iterator[tuple[int, int]]:
        """Note the connections in a chunk, and yield each whole message's connection and place."""

    @abstractmethod
    def message(self, chunk: bytes, at: int) -> tuple[int, int, bytes]:
        """Return the connection, the time and the data."""

    def topics(self) -> list[Topic]:
        used = {number for chunk in self.chunks for number in chunk.connections}
        return [topic for number, topic in self.connections.items() if number in used]

    def messages(self, topics: Collection[Topic], notes: list[Note]) -> Iterator[RawMessage]:
        wanted = {number: topic for number, topic in self.connections.items() if topic in topics}
        with opened(self.file) as (stream, size):
            for chunk in self.chunks:
                if wanted.keys().isdisjoint(chunk.connections):
                    continue
                report_progress(chunk.start / size)
                with self._skipping_damage(notes):
                    data = self._unpacked(stream, chunk)
                    for at in self._places(stream, chunk, data, wanted):
                        number, time, message = self.message(data, at)
                        yield wanted[number], time, message

    def _places(self, stream: BinaryIO, chunk: Chunk, data: bytes, wanted: Collection[int]) -> Iterator[int]:
        if not chunk.indexes:
            yield from (at for number, at in self.scan(data) if number in wanted)
        for number, (start, size) in chunk.indexes.items():
            if number in wanted:
                stream.seek(start)
                yield from (at for (at,) in self.index_entry.iter_unpack(stream.read(size)))

    def _unpacked(self, stream: BinaryIO, chunk: Chunk) -> bytes:
        refuse_unpacked(chunk.size, self.file.path)
        stream.seek(chunk.start)
        data = stream.read(chunk.size)
        if chunk.compression:
            data, _ = unpack(io.BytesIO(data), chunk.compression, self.file.path)
        if chunk.crc and zlib.crc32(data) != chunk.crc:
            raise ValueError
        return data

    @contextmanager
    def _skipping_damage(self, notes: list[Note]) -> Iterator[None]:
        try:
            yield
        except _MALFORMED:
            if damaged(self.file.path) not in notes:
                notes.append(damaged(self.file.path))
