"""The records of an MCAP file: an opcode, a length of eight bytes, and the content."""

import struct
from collections.abc import Iterator
from typing import BinaryIO

from viewer.io.file import File
from viewer.io.ros.storage import Chunk, ChunkedStorage, Topic
from viewer.notes import Note

_MAGIC_SIZE = 8
_FOOTER, _SCHEMA, _CHANNEL, _MESSAGE, _CHUNK, _MESSAGE_INDEX = range(2, 8)
_RECORD = struct.Struct("<BQ")
_MESSAGE_HEAD = struct.Struct("<BQH4xQ8x")  # with the channel and the log time
_CHUNK_HEAD = struct.Struct("<24xII")  # the CRC, and the length of the compression's name
_LONGEST_DEFINITION = 1 << 24
_LOOSE_BYTES = 1 << 20
"""Messages that are in no chunk are read in runs of about this size."""


class McapStorage(ChunkedStorage):
    index_entry = struct.Struct("<8xQ")

    def __init__(self, file: File, notes: list[Note]) -> None:
        self._schemas: dict[int, tuple[str, str]] = {}
        super().__init__(file, notes)

    def outline(self, stream: BinaryIO, size: int) -> bool:
        at, loose = stream.seek(_MAGIC_SIZE), None
        while True:
            op, length = _RECORD.unpack(stream.read(_RECORD.size))
            start, end = stream.tell(), stream.tell() + length
            if op == _CHUNK:
                crc, name_length = _CHUNK_HEAD.unpack(stream.read(_CHUNK_HEAD.size))
                compression = stream.read(min(name_length, 64)).decode()
                (packed,) = struct.unpack("<Q", stream.read(8))
                present = min(packed, size - stream.tell())
                self.chunks.append(Chunk(stream.tell(), present, compression, crc if end <= size else 0))
            if end > size or op in (0, _FOOTER):
                return bool(op == _FOOTER)
            if op == _MESSAGE:
                if not loose or loose.size > _LOOSE_BYTES or loose.start + loose.size != at:
                    self.chunks.append(loose := Chunk(at, 0))
                loose.size = end - loose.start
            elif op == _MESSAGE_INDEX:
                channel, entries = struct.unpack("<HI", stream.read(6))
                if entries:
                    self.chunks[-1].indexes[channel] = start + 6, min(entries, length)
            elif op in (_SCHEMA, _CHANNEL):
                self._define(op, stream.read(min(length, _LONGEST_DEFINITION)))
            at = stream.seek(end)

    def scan(self, chunk: bytes) -> Iterator[tuple[int, int]]:
        at = 0
        while (start := at + _RECORD.size) <= len(chunk):
            op, length = _RECORD.unpack_from(chunk, at)
            if start + length > len(chunk):
                return
            if op == _MESSAGE:
                yield _MESSAGE_HEAD.unpack_from(chunk, at)[2], at
            elif op in (_SCHEMA, _CHANNEL):
                self._define(op, chunk[start : start + length])
            at = start + length

    def message(self, chunk: bytes, at: int) -> tuple[int, int, bytes]:
        op, length, channel, time = _MESSAGE_HEAD.unpack_from(chunk, at)
        if op != _MESSAGE:
            raise ValueError
        return channel, time, chunk[at + _MESSAGE_HEAD.size : at + _RECORD.size + length]

    def _define(self, op: int, record: bytes) -> None:
        number, schema = struct.unpack_from("<HH", record)
        if op == _SCHEMA:
            name, _, definition = _strings(record, 2, 3)
            self._schemas[number] = name, definition
        elif schema in self._schemas or not schema:  # or else its schema is in a chunk, and it is there too
            topic, encoding = _strings(record, 4, 2)
            self.connections.setdefault(number, Topic(topic, *self._schemas.get(schema, ("", "")), encoding))


def _strings(record: bytes, at: int, count: int) -> Iterator[str]:
    for _ in range(count):
        end = at + 4 + struct.unpack_from("<I", record, at)[0]
        yield record[at + 4 : end].decode(errors="replace")
        at = end
