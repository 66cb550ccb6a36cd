"""The interface of a bag's storage formats, and the chunk reading that ROS 1 bags and MCAP share.

The rosbags library's own readers refuse a bag with no index, as a crash leaves it, and hold an entry in
memory for every message. Ours read whatever is there, a chunk at a time, and use rosbags only to deserialise.
"""

import io
import struct
import zlib
from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import BinaryIO, NamedTuple, Protocol

from viewer.io.damage import DamagedFileError, cut_off_note, damaged_note
from viewer.io.decompress import check_unpacked_size, decompress
from viewer.io.input_file import InputFile
from viewer.io.progress import report_progress
from viewer.notes import Note, NoteKind

_PARSE_ERRORS = (DamagedFileError, struct.error, LookupError, ValueError, OverflowError)
"""What parsing a damaged record may raise."""
_MAX_CUT_OFF_TAIL_BYTES = 1 << 24
"""If more than this follows the last complete record, the file is reported as damaged, not as cut off."""


class Topic(NamedTuple):
    """A ROS topic, and how its messages are serialised."""

    name: str
    type: str
    """The message type, such as sensor_msgs/msg/Imu."""
    definition: str
    """The type's .msg or IDL text. Empty if the bag does not include it."""
    encoding: str
    """The serialisation format. Only "ros1" and "cdr" are read."""


RawMessage = tuple[Topic, int, bytes]
"""A message's topic, the time in nanoseconds at which it was recorded, and its serialised data."""


class Storage(Protocol):
    """One file of a bag, in any storage format."""

    def topics(self) -> list[Topic]:
        """Return the topics that have messages."""

    def messages(self, topics: Collection[Topic], notes: list[Note]) -> Iterator[RawMessage]:
        """Yield the messages of ``topics``. Damage is skipped, with a note."""


@dataclass(slots=True)
class Chunk:
    """A block of records in the file, which is compressed as a unit if at all."""

    start: int
    """The byte offset in the file of the chunk's data."""
    size: int
    """The size in bytes of the chunk's data, as stored."""
    compression: str = ""
    """The codec, such as "lz4", or "" for a chunk that is not compressed."""
    crc: int = 0
    """The CRC-32 of the decompressed data, or 0 for none."""
    indexes: dict[int, tuple[int, int]] = field(default_factory=dict)
    """For each connection id, the file offset and size of the index that lists its messages' offsets."""
    connection_ids: Collection[int] = ()
    """The connections that have messages in this chunk."""


class ChunkedStorage(ABC):
    """A file of chunks, each followed by its indexes unless the recorder died before it wrote them.

    A message refers to its topic by a number: a "connection" in ROS 1 and here, a "channel" in MCAP.
    """

    index_entry: struct.Struct
    """The layout of one index entry. It unpacks to a message's offset in its decompressed chunk."""

    def __init__(self, file: InputFile, notes: list[Note]) -> None:
        self.file = file
        self.connections: dict[int, Topic] = {}
        """The topic of each connection id."""
        self.chunks: list[Chunk] = []
        with file.open_stream() as (stream, size):
            try:
                is_complete = self.locate_chunks(stream, size)
            except _PARSE_ERRORS:
                is_complete = False
            if not is_complete:
                notes.append(self._early_end_note(stream.tell(), size))
                if self.chunks:
                    self.chunks[-1].indexes.clear()  # some may be missing
            self._find_chunk_connections(stream, size, notes)

    @abstractmethod
    def locate_chunks(self, stream: BinaryIO, size: int) -> bool:
        """Fill ``chunks``, and add to ``connections`` those that are defined outside any chunk.

        ``size`` is the file's length in bytes. Return False if the file is cut off or was never closed.
        """

    @abstractmethod
    def scan_chunk(self, data: bytes) -> Iterator[tuple[int, int]]:
        """Yield each complete message's connection id and offset, and register the chunk's connections."""

    @abstractmethod
    def parse_message(self, data: bytes, offset: int) -> tuple[int, int, bytes]:
        """Return the connection id, recording time in nanoseconds and payload of a message in a chunk."""

    def topics(self) -> list[Topic]:
        """Return the topics that have messages."""
        used_ids = {connection_id for chunk in self.chunks for connection_id in chunk.connection_ids}
        return [topic for connection_id, topic in self.connections.items() if connection_id in used_ids]

    def messages(self, topics: Collection[Topic], notes: list[Note]) -> Iterator[RawMessage]:
        """Yield the messages of ``topics``, reading only the chunks that have any."""
        wanted = {
            connection_id: topic for connection_id, topic in self.connections.items() if topic in topics
        }
        with self.file.open_stream() as (stream, size):
            for chunk in self.chunks:
                if wanted.keys().isdisjoint(chunk.connection_ids):
                    continue
                report_progress(chunk.start / size)
                with self._skip_if_damaged(notes):
                    data = self._read_chunk(stream, chunk)
                    for offset in self._message_offsets(stream, chunk, data, wanted):
                        connection_id, time_ns, payload = self.parse_message(data, offset)
                        yield wanted[connection_id], time_ns, payload

    def _early_end_note(self, stopped_at: int, size: int) -> Note:
        """Return the note for a file that could be parsed only up to the byte ``stopped_at``."""
        if size - stopped_at <= _MAX_CUT_OFF_TAIL_BYTES:
            return cut_off_note(self.file.path)
        return Note(
            f"{self.file.path.name} is damaged near byte {stopped_at:,}, and was read up to there.",
            kind=NoteKind.DAMAGED,
        )

    def _find_chunk_connections(self, stream: BinaryIO, size: int, notes: list[Note]) -> None:
        """Set each chunk's ``connection_ids``: from its indexes if they suffice, or else by scanning it."""
        for chunk in self.chunks:
            if chunk.indexes and chunk.indexes.keys() <= self.connections.keys():
                chunk.connection_ids = chunk.indexes.keys()
                continue
            report_progress(chunk.start / size)
            connection_ids = set(chunk.indexes)
            with self._skip_if_damaged(notes):
                for connection_id, _ in self.scan_chunk(self._read_chunk(stream, chunk)):
                    connection_ids.add(connection_id)
            chunk.connection_ids = connection_ids

        # A connection may be defined in an earlier chunk than its first message, which was not scanned.
        used_ids = {connection_id for chunk in self.chunks for connection_id in chunk.connection_ids}
        for chunk in self.chunks:
            if used_ids <= self.connections.keys():
                break
            report_progress(chunk.start / size)
            with self._skip_if_damaged(notes):
                list(self.scan_chunk(self._read_chunk(stream, chunk)))

    def _message_offsets(
        self, stream: BinaryIO, chunk: Chunk, data: bytes, wanted_ids: Collection[int]
    ) -> Iterator[int]:
        """Yield the offset in the chunk's ``data`` of each message of the wanted connections."""
        if not chunk.indexes:
            for connection_id, offset in self.scan_chunk(data):
                if connection_id in wanted_ids:
                    yield offset
        for connection_id, (index_start, index_size) in chunk.indexes.items():
            if connection_id in wanted_ids:
                stream.seek(index_start)
                for (offset,) in self.index_entry.iter_unpack(stream.read(index_size)):
                    yield offset

    def _read_chunk(self, stream: BinaryIO, chunk: Chunk) -> bytes:
        """Return a chunk's decompressed data."""
        check_unpacked_size(chunk.size, self.file.path)
        stream.seek(chunk.start)
        data = stream.read(chunk.size)
        if chunk.compression:
            data, _ = decompress(io.BytesIO(data), chunk.compression, self.file.path)
        if chunk.crc and zlib.crc32(data) != chunk.crc:
            raise ValueError("the chunk fails its checksum")
        return data

    @contextmanager
    def _skip_if_damaged(self, notes: list[Note]) -> Iterator[None]:
        """Abandon the block on a parse error. Each file of a bag gets at most one note about that."""
        try:
            yield
        except _PARSE_ERRORS:
            note = damaged_note(self.file.path)
            if note not in notes:
                notes.append(note)
