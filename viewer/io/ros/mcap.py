"""The MCAP storage format: a sequence of records, each an opcode, a 64-bit length and the content."""

import struct
from collections.abc import Iterator
from typing import BinaryIO

from viewer.io.input_file import InputFile
from viewer.io.ros.storage import Chunk, ChunkedStorage, Topic
from viewer.notes import Note

_MAGIC_SIZE = 8

_OP_INVALID = 0
_OP_FOOTER = 2
_OP_SCHEMA = 3
_OP_CHANNEL = 4
_OP_MESSAGE = 5
_OP_CHUNK = 6
_OP_MESSAGE_INDEX = 7

_RECORD_HEADER = struct.Struct("<BQ")
"""The opcode and the content's length."""
_MESSAGE_HEADER = struct.Struct("<BQH4xQ8x")
"""The opcode, the content's length, the channel id and the log time."""
_CHUNK_HEADER = struct.Struct("<24xII")
"""The CRC, and the length of the compression's name."""
_INDEX_HEADER = struct.Struct("<HI")
"""The channel id, and the size in bytes of the entries."""

# These two keep a damaged length from causing a huge read.
_MAX_DEFINITION_BYTES = 1 << 24
_MAX_COMPRESSION_NAME_BYTES = 64
_PSEUDO_CHUNK_BYTES = 1 << 20
"""Consecutive messages that are in no chunk are grouped into pseudo-chunks of about this size."""


class McapStorage(ChunkedStorage):
    """An .mcap file."""

    index_entry = struct.Struct("<8xQ")

    def __init__(self, file: InputFile, notes: list[Note]) -> None:
        self._schemas: dict[int, tuple[str, str]] = {}
        """The type name and the definition for each schema id."""
        super().__init__(file, notes)

    def locate_chunks(self, stream: BinaryIO, size: int) -> bool:
        record_start = stream.seek(_MAGIC_SIZE)
        pseudo_chunk = None
        while True:
            op, length = _RECORD_HEADER.unpack(stream.read(_RECORD_HEADER.size))
            record_end = stream.tell() + length
            is_cut_off = record_end > size
            if op == _OP_CHUNK:
                self.chunks.append(_read_chunk_header(stream, size, is_cut_off))
            if op == _OP_FOOTER:
                return True
            if is_cut_off or op == _OP_INVALID:
                return False

            if op == _OP_MESSAGE:
                if pseudo_chunk is None or not _can_extend(pseudo_chunk, record_start):
                    pseudo_chunk = Chunk(record_start, 0)
                    self.chunks.append(pseudo_chunk)
                pseudo_chunk.size = record_end - pseudo_chunk.start
            elif op == _OP_MESSAGE_INDEX:
                channel_id, entries_size = _INDEX_HEADER.unpack(stream.read(_INDEX_HEADER.size))
                if entries_size:
                    self.chunks[-1].indexes[channel_id] = stream.tell(), min(entries_size, length)
            elif op in (_OP_SCHEMA, _OP_CHANNEL):
                self._register_schema_or_channel(op, stream.read(min(length, _MAX_DEFINITION_BYTES)))
            record_start = stream.seek(record_end)

    def scan_chunk(self, data: bytes) -> Iterator[tuple[int, int]]:
        offset = 0
        while offset + _RECORD_HEADER.size <= len(data):
            op, length = _RECORD_HEADER.unpack_from(data, offset)
            start = offset + _RECORD_HEADER.size
            end = start + length
            if end > len(data):
                return
            if op == _OP_MESSAGE:
                _, _, channel_id, _ = _MESSAGE_HEADER.unpack_from(data, offset)
                yield channel_id, offset
            elif op in (_OP_SCHEMA, _OP_CHANNEL):
                self._register_schema_or_channel(op, data[start:end])
            offset = end

    def parse_message(self, data: bytes, offset: int) -> tuple[int, int, bytes]:
        op, length, channel_id, time_ns = _MESSAGE_HEADER.unpack_from(data, offset)
        if op != _OP_MESSAGE:
            raise ValueError("the index does not point to a message")
        payload = data[offset + _MESSAGE_HEADER.size : offset + _RECORD_HEADER.size + length]
        return channel_id, time_ns, payload

    def _register_schema_or_channel(self, op: int, content: bytes) -> None:
        if op == _OP_SCHEMA:
            (schema_id,) = struct.unpack_from("<H", content)
            type_name, _, definition = _parse_strings(content, offset=2, count=3)
            self._schemas[schema_id] = type_name, definition
            return
        channel_id, schema_id = struct.unpack_from("<HH", content)
        if schema_id and schema_id not in self._schemas:
            return  # its schema is inside a chunk, where this channel is declared again
        topic_name, encoding = _parse_strings(content, offset=4, count=2)
        type_name, definition = self._schemas.get(schema_id, ("", ""))
        self.connections.setdefault(channel_id, Topic(topic_name, type_name, definition, encoding))


def _read_chunk_header(stream: BinaryIO, file_size: int, is_cut_off: bool) -> Chunk:
    """Read the start of a chunk record. A cut-off chunk keeps the bytes that exist, and has no CRC."""
    crc, name_length = _CHUNK_HEADER.unpack(stream.read(_CHUNK_HEADER.size))
    compression = stream.read(min(name_length, _MAX_COMPRESSION_NAME_BYTES)).decode()
    (compressed_size,) = struct.unpack("<Q", stream.read(8))
    start = stream.tell()
    return Chunk(start, min(compressed_size, file_size - start), compression, 0 if is_cut_off else crc)


def _can_extend(pseudo_chunk: Chunk, record_start: int) -> bool:
    """Return whether a pseudo-chunk has room, and ends where the next record starts."""
    return pseudo_chunk.size <= _PSEUDO_CHUNK_BYTES and pseudo_chunk.start + pseudo_chunk.size == record_start


def _parse_strings(content: bytes, offset: int, count: int) -> Iterator[str]:
    """Yield ``count`` consecutive strings, each preceded by its 32-bit length."""
    for _ in range(count):
        (length,) = struct.unpack_from("<I", content, offset)
        start = offset + 4
        yield content[start : start + length].decode(errors="replace")
        offset = start + length
