"""Decompressing gzip, bzip2, xz, LZ4 and Zstandard streams, with a limit on the size of the result."""

import io
import sys
from importlib import import_module
from pathlib import Path
from typing import BinaryIO

from viewer.errors import InputError
from viewer.io.damage import library_errors_as_damage
from viewer.io.limits import MAX_FILE_BYTES, TRIM_FILE_ADVICE
from viewer.io.optional_libraries import explain_missing_library
from viewer.io.progress import report_progress

ZSTD_MAGIC = b"\x28\xb5\x2f\xfd"
_CODEC_MODULES = {
    "gzip": "gzip",
    "bz2": "bz2",
    "xz": "lzma",
    "lz4": "lz4.frame",
    "zstd": "compression.zstd" if sys.version_info >= (3, 14) else "backports.zstd",
}
"""The module that decompresses each codec. It is imported only when a file needs it."""
_BLOCK_BYTES = 1 << 18


class TooLargeError(InputError):
    """Decompressed data would be over the size limit. Unlike damage, this is never skipped."""


def decompress(
    compressed: BinaryIO, codec: str, path: Path, max_bytes: int | None = None, compressed_size: int = 0
) -> tuple[bytes, bool]:
    """Return the decompressed bytes, and whether the stream was complete and not cut off.

    ``codec`` is "gzip", "bz2", "xz", "lz4" or "zstd". ``path`` names the file in errors. A result of more
    than ``max_bytes`` (None for ``MAX_FILE_BYTES``) raises TooLargeError. Progress is reported if
    ``compressed_size``, in bytes, is given.
    """
    if codec not in _CODEC_MODULES:
        raise InputError(f"{path}: compression by {codec[:20]!r} is not read. Save it uncompressed.")
    with explain_missing_library(path):
        codec_module = import_module(_CODEC_MODULES[codec])
    output = io.BytesIO()
    with library_errors_as_damage(path, f"{codec} stream"), codec_module.open(compressed) as stream:
        try:
            while block := stream.read1(_BLOCK_BYTES):
                output.write(block)
                check_unpacked_size(output.tell(), path, max_bytes)
                if compressed_size:
                    report_progress(compressed.tell() / compressed_size)
        except EOFError:
            return output.getvalue(), False
    return output.getvalue(), True


def check_unpacked_size(size: int, path: Path, max_bytes: int | None = None) -> None:
    """Raise TooLargeError if ``size`` is over the limit on one file.

    ``max_bytes`` is what remains of that limit, if other members of an archive have used part of it.
    """
    if max_bytes is None:
        max_bytes = MAX_FILE_BYTES
    if size > max_bytes:
        raise TooLargeError(
            f"{path}: unpacked, it is more than the limit of {MAX_FILE_BYTES:,} bytes. {TRIM_FILE_ADVICE}"
        )
