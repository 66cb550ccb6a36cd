"""The records of a ROS 1 bag, format 2.0: a header of name=value fields, then data, each after its length."""

import struct
from collections.abc import Iterator
from typing import BinaryIO

from viewer.errors import InputError
from viewer.io.ros.storage import Chunk, ChunkedStorage, Topic

_MAGIC = b"#ROSBAG V2.0\n"
_MESSAGE, _BAG_HEADER, _INDEX, _CHUNK, _CHUNK_INFO, _CONNECTION = (bytes([op]) for op in range(2, 8))
_LENGTH = struct.Struct("<I")
_TIME = struct.Struct("<II")
_LONGEST_HEADER = 1 << 24


class Ros1Storage(ChunkedStorage):
    index_entry = struct.Struct("<8xI")

    def outline(self, stream: BinaryIO, size: int) -> bool:
        if stream.read(len(_MAGIC)) != _MAGIC:
            raise InputError(f"{self.file.path}: only bags of format 2.0 are read. Update it: rosbag fix.")
        unlisted = -1  # chunks that the index at the end has yet to list
        while stream.tell() < size:
            header = _fields(_read(stream, _number(stream.read(4))))
            length, start, op = _number(stream.read(4)), stream.tell(), header[b"op"]
            if op == _CHUNK:
                length = length or size  # the chunk that was being written has no length yet
                compression = header[b"compression"].decode().replace("none", "")
                self.chunks.append(Chunk(start, min(length, size - start), compression))
            elif op == _INDEX and start + length <= size:
                self.chunks[-1].indexes[_number(header[b"conn"])] = start, length
            elif op == _CONNECTION:
                self._connect(header, _read(stream, length))
            elif op == _CHUNK_INFO:
                unlisted -= 1
            elif op == _BAG_HEADER:
                if header.get(b"encryptor", b"").removesuffix(b"rosbag/NoEncryptor"):
                    raise InputError(f"{self.file.path}: this bag is encrypted. Run rosbag decrypt on it.")
                unlisted = _number(header[b"chunk_count"]) if any(header[b"index_pos"]) else -1
            if start + length > size:
                return False
            stream.seek(start + length)
        return unlisted == 0

    def scan(self, chunk: bytes) -> Iterator[tuple[int, int]]:
        at = 0
        while record := _record(chunk, at):
            header, start, end = record
            if header[b"op"] == _MESSAGE:
                yield _number(header[b"conn"]), at
            elif header[b"op"] == _CONNECTION:
                self._connect(header, chunk[start:end])
            at = end

    def message(self, chunk: bytes, at: int) -> tuple[int, int, bytes]:
        while (record := _record(chunk, at)) and record[0][b"op"] == _CONNECTION:
            at = record[2]  # some writers index the connection that comes before a first message
        if not record:
            raise ValueError
        header, start, end = record
        seconds, nanoseconds = _TIME.unpack(header[b"time"])
        return _number(header[b"conn"]), seconds * 10**9 + nanoseconds, chunk[start:end]

    def _connect(self, header: dict[bytes, bytes], data: bytes) -> None:
        fields = _fields(data)
        texts = (header[b"topic"], fields[b"type"], fields[b"message_definition"])
        name, kind, definition = (text.decode(errors="replace") for text in texts)
        self.connections.setdefault(_number(header[b"conn"]), Topic(name, kind, definition, "ros1"))


def _record(chunk: bytes, at: int) -> tuple[dict[bytes, bytes], int, int] | None:
    """Return the header and the span of the data, or None where the chunk ends first."""
    if at + 4 > len(chunk) or (start := at + 8 + _LENGTH.unpack_from(chunk, at)[0]) > len(chunk):
        return None
    end = start + _LENGTH.unpack_from(chunk, start - 4)[0]
    return (_fields(chunk[at + 4 : start - 4]), start, end) if end <= len(chunk) else None


def _fields(header: bytes) -> dict[bytes, bytes]:
    fields, at = {}, 0
    while at < len(header):
        end = at + 4 + _LENGTH.unpack_from(header, at)[0]
        name, value = header[at + 4 : end].split(b"=", 1)
        fields[name], at = value, end
    return fields


def _read(stream: BinaryIO, count: int) -> bytes:
    if count > _LONGEST_HEADER or len(data := stream.read(count)) < count:
        raise ValueError
    return data


def _number(data: bytes) -> int:
    number: int = _LENGTH.unpack(data)[0]
    return number
