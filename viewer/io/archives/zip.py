"""A zip archive: of tables or logs, or the kind that is a workbook or NumPy's .npz."""

from collections.abc import Iterator
from functools import partial
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile, ZipInfo

from viewer.errors import InputError
from viewer.io.archives.members import Member, Part, combined
from viewer.io.binary import opened, refuse_unpacked, refusing_damage
from viewer.io.file import File
from viewer.io.limits import CUT_IT_DOWN, MAX_COLUMNS, refuse_over
from viewer.io.progress import report_progress
from viewer.io.readers import read_source
from viewer.notes import Note
from viewer.options import Options
from viewer.scene.source import Source

_MEDIA = (".jpg", ".jpeg", ".png", ".heic", ".mp4", ".mov", ".m4a", ".caf", ".3gp", ".wav", ".pdf")
"""Phones save these beside their tables. They are not unpacked, and do not count towards the limit."""
_ENCRYPTED = 1
_BOUNDED = (ZIP_STORED, ZIP_DEFLATED)
"""zipfile unpacks the others with no bound on their size."""


def read(file: File, options: Options, notes: list[Note]) -> Source:
    outer = Member.of(file)
    with opened(file) as (stream, _):
        with refusing_damage(file.path, "zip archive"):
            archive = ZipFile(stream)
        entries = [entry for entry in archive.infolist() if _may_hold_data(entry)]
        names = {entry.filename for entry in entries}
        refuse_over(MAX_COLUMNS, len(entries), "files", file.path, CUT_IT_DOWN)
        refuse_unpacked(sum(entry.file_size for entry in entries), file.path, outer.allowance.size)
        if any(entry.flag_bits & _ENCRYPTED for entry in entries):
            raise InputError(f"{file.path}: it is locked by a password. Unpack it first.")
        if any(entry.compress_type not in _BOUNDED for entry in entries):
            raise InputError(
                f"{file.path}: it is compressed by another method than Deflate. Unpack it first."
            )
        if "xl/workbook.xml" in names:
            from viewer.io.archives.xlsx import read_workbook

            return read_workbook(outer, stream, options)
        if names & {"xl/workbook.bin", "content.xml"}:
            raise InputError(f"{file.path}: this kind of document is not read. Save it as .xlsx or CSV.")
        if names and all(name.endswith(".npy") for name in names):
            from viewer.io.archives.npy import read_arrays

            return read_arrays(file.path, (_member(outer, archive, each) for each in entries), options, notes)
        return combined(file.path, _parts(outer, archive, entries), "file", options)


def _may_hold_data(entry: ZipInfo) -> bool:
    *folders, name = entry.filename.split("/")
    is_hidden = name.startswith(".") or "__MACOSX" in folders
    return bool(name and entry.file_size) and not is_hidden and not name.lower().endswith(_MEDIA)


def _parts(outer: Member, archive: ZipFile, entries: list[ZipInfo]) -> Iterator[Part]:
    def read_member(entry: ZipInfo, options: Options) -> Source:
        report_progress(entries.index(entry) / len(entries))
        return read_source(_member(outer, archive, entry), options)

    return ((entry.filename, partial(read_member, entry)) for entry in entries)


def _member(outer: Member, archive: ZipFile, entry: ZipInfo) -> Member:
    refuse_unpacked(entry.file_size, outer.path, outer.allowance.size)
    with refusing_damage(outer.path / entry.filename.lstrip("/"), "file"), archive.open(entry) as stream:
        return outer.inner(entry.filename, stream.read(entry.file_size))  # and no more than it claims
