"""The reader for zip archives of tables or logs. Excel workbooks and .npz files are zips, and start here."""

from functools import partial
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile, ZipInfo

from viewer.errors import InputError
from viewer.io.archives.members import Member, NestedFile, merge_members
from viewer.io.damage import library_errors_as_damage
from viewer.io.decompress import check_unpacked_size
from viewer.io.input_file import InputFile
from viewer.io.limits import MAX_COLUMNS, TRIM_FILE_ADVICE, check_limit
from viewer.io.progress import report_progress
from viewer.io.readers import read_source
from viewer.notes import Note
from viewer.options import Options
from viewer.scene.source import Source

_MEDIA_SUFFIXES = (".jpg", ".jpeg", ".png", ".heic", ".mp4", ".mov", ".m4a", ".caf", ".3gp", ".wav", ".pdf")
"""Media that phone apps save beside their tables. Such files are neither unpacked nor counted for limits."""
_ENCRYPTED_FLAG = 1
_SUPPORTED_COMPRESSION = (ZIP_STORED, ZIP_DEFLATED)
"""zipfile decompresses the other methods with no bound on the size of the result."""
_XLSX_MARKER = "xl/workbook.xml"
_UNSUPPORTED_DOCUMENT_MARKERS = {"xl/workbook.bin", "content.xml"}
"""The members by which .xlsb and OpenDocument files are recognised."""


def read(file: InputFile, options: Options, notes: list[Note]) -> Source:
    """Read a zip as a workbook, as an .npz, or else as a set of files in any formats."""
    container = NestedFile.wrap(file)
    with file.open_stream() as (stream, _):
        with library_errors_as_damage(file.path, "zip archive"):
            archive = ZipFile(stream)
        entries = [entry for entry in archive.infolist() if _may_hold_data(entry)]
        _check_entries(container, entries)

        # The workbook and .npz readers are imported only when needed, since openpyxl is slow to import.
        names = {entry.filename for entry in entries}
        if _XLSX_MARKER in names:
            from viewer.io.archives.xlsx import read_workbook

            return read_workbook(container, stream, options)
        if names & _UNSUPPORTED_DOCUMENT_MARKERS:
            raise InputError(f"{file.path}: this kind of document is not read. Save it as .xlsx or CSV.")
        if names and all(name.endswith(".npy") for name in names):
            from viewer.io.archives.npy import read_npz

            npy_files = (_extract(container, archive, entry) for entry in entries)
            return read_npz(file.path, npy_files, options, notes)

        def read_entry(index: int, options: Options) -> Source:
            report_progress(index / len(entries))
            return read_source(_extract(container, archive, entries[index]), options)

        members = [Member(entry.filename, partial(read_entry, index)) for index, entry in enumerate(entries)]
        return merge_members(file.path, members, "file", options)


def _may_hold_data(entry: ZipInfo) -> bool:
    """Return False for folders, and for empty, hidden and media files."""
    *folders, name = entry.filename.split("/")
    is_hidden = name.startswith(".") or "__MACOSX" in folders
    is_media = name.lower().endswith(_MEDIA_SUFFIXES)
    return bool(name and entry.file_size) and not is_hidden and not is_media


def _check_entries(container: NestedFile, entries: list[ZipInfo]) -> None:
    """Raise InputError if the entries are too many, too large, encrypted or compressed unusually."""
    path = container.path
    check_limit(MAX_COLUMNS, len(entries), "files", path, TRIM_FILE_ADVICE)
    check_unpacked_size(sum(entry.file_size for entry in entries), path, container.budget.remaining_bytes)
    if any(entry.flag_bits & _ENCRYPTED_FLAG for entry in entries):
        raise InputError(f"{path}: it is locked by a password. Unpack it first.")
    if any(entry.compress_type not in _SUPPORTED_COMPRESSION for entry in entries):
        raise InputError(f"{path}: it is compressed by another method than Deflate. Unpack it first.")


def _extract(container: NestedFile, archive: ZipFile, entry: ZipInfo) -> NestedFile:
    """Unpack one entry into memory, reading no more than the size that it declares."""
    check_unpacked_size(entry.file_size, container.path, container.budget.remaining_bytes)
    entry_path = container.path / entry.filename.lstrip("/")
    with library_errors_as_damage(entry_path, "file"), archive.open(entry) as stream:
        return container.member(entry.filename, stream.read(entry.file_size))
