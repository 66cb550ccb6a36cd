"""One file, compressed by gzip, bzip2, xz or Zstandard."""

from dataclasses import replace

from viewer.errors import InputError
from viewer.io.archives.members import Member
from viewer.io.binary import ZSTD_MAGIC, cut_off, opened, unpack
from viewer.io.file import File
from viewer.io.readers import read_source
from viewer.notes import Note
from viewer.options import Options
from viewer.scene.source import Source

_METHODS = {b"\x1f\x8b": "gzip", b"BZh": "bz2", b"\xfd7zXZ": "xz", ZSTD_MAGIC: "zstd"}
_SUFFIXES = (".gz", ".bz2", ".xz", ".zst", ".zstd")


def read(file: File, options: Options, notes: list[Note]) -> Source:
    outer, head = Member.of(file), file.head()
    method = next(method for magic, method in _METHODS.items() if head.startswith(magic))
    with opened(file) as (stream, size):
        data, is_whole = unpack(stream, method, file.path, outer.allowance.size, size)
    if not is_whole and b"\0" not in data[:4096]:
        data = data[: data.rfind(b"\n") + 1]  # half a number would pass for a whole one
    if not data:
        cause = "holds an empty file" if is_whole else "is cut off before anything can be unpacked"
        raise InputError(f"{file.path}: it {cause}. Copy or save it again.")
    name = file.path.stem if file.path.suffix.lower() in _SUFFIXES else file.path.name
    source = read_source(outer.inner(name, data), options)
    return source if is_whole else replace(source, notes=(cut_off(file.path), *source.notes))
