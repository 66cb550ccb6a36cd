"""What the readers of binary files share: a stream, unpacking within a limit, and words for damage."""

import io
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from typing import BinaryIO

from viewer.errors import InputError, LabError
from viewer.io.file import File, unreadable
from viewer.io.limits import CUT_IT_DOWN, MAX_FILE_BYTES
from viewer.io.progress import report_progress
from viewer.notes import Note, NoteKind

ZSTD_MAGIC = b"\x28\xb5\x2f\xfd"
_MODULES = {
    "gzip": "gzip",
    "bz2": "bz2",
    "xz": "lzma",
    "lz4": "lz4.frame",
    "zstd": "compression.zstd" if sys.version_info >= (3, 14) else "backports.zstd",
}
_BLOCK = 1 << 18


class Damaged(InputError):
    """Where this is one part of a file, the other parts may be sound."""


class TooLarge(InputError):
    """It unpacks to more than a file may hold."""


@contextmanager
def opened(file: File) -> Iterator[tuple[BinaryIO, int]]:
    """Give a stream and its size, for a file that need not fit in memory."""
    try:
        with file.path.open("rb") if file.unpacked is None else io.BytesIO(file.unpacked) as stream:
            size = stream.seek(0, io.SEEK_END)
            stream.seek(0)
            yield stream, size
    except OSError as error:
        raise unreadable(file.path, error) from error


@contextmanager
def refusing_damage(path: Path, kind: str) -> Iterator[None]:
    """Turn a library's failure into a refusal. On damaged input they raise errors of every type."""
    try:
        yield
    except LabError:
        raise
    except Exception as error:
        cause = " ".join(str(error).split())[:120] or type(error).__name__
        raise Damaged(
            f"{path}: this {kind} is damaged or cut off ({cause}). Copy or save it again."
        ) from error


def unpack(
    packed: BinaryIO, method: str, path: Path, limit: int | None = None, size: int = 0
) -> tuple[bytes, bool]:
    """Return what a compressed stream holds, and whether it was whole. With its ``size``, report progress."""
    if method not in _MODULES:
        raise InputError(f"{path}: compression by {method[:20]!r} is not read. Save it uncompressed.")
    unpacked = io.BytesIO()
    with refusing_damage(path, f"{method} stream"), import_module(_MODULES[method]).open(packed) as stream:
        try:
            while block := stream.read1(_BLOCK):
                unpacked.write(block)
                refuse_unpacked(unpacked.tell(), path, limit)
                if size:
                    report_progress(packed.tell() / size)
        except EOFError:
            return unpacked.getvalue(), False
    return unpacked.getvalue(), True


def refuse_unpacked(size: int, path: Path, limit: int | None = None) -> None:
    """``limit`` is what is left of the limit on a file, where part of that is spent."""
    if size > (MAX_FILE_BYTES if limit is None else limit):
        raise TooLarge(
            f"{path}: unpacked, it is more than the limit of {MAX_FILE_BYTES:,} bytes. {CUT_IT_DOWN}"
        )


def cut_off(path: Path) -> Note:
    return Note(f"{path.name} is cut off; what it holds up to there was read.", kind=NoteKind.CUT_OFF)


def damaged(path: Path) -> Note:
    return Note(
        f"{path.name} is damaged in places, which were skipped; samples beside them may be wrong.",
        kind=NoteKind.DAMAGED,
    )
