"""The reader for Excel workbooks. Each sheet is converted to CSV, with no digit lost, and read as that."""

import csv
import io
import warnings
from dataclasses import replace
from datetime import timedelta
from functools import partial
from pathlib import Path
from typing import Any, BinaryIO

from openpyxl import load_workbook

from viewer.errors import InputError
from viewer.io.archives.members import Member, NestedFile, merge_members
from viewer.io.damage import library_errors_as_damage
from viewer.io.decompress import check_unpacked_size
from viewer.io.input_file import InputFile
from viewer.io.limits import MAX_ROWS, TRIM_FILE_ADVICE, check_limit
from viewer.io.progress import report_progress
from viewer.io.tables import csv_reader
from viewer.notes import Note
from viewer.options import Options
from viewer.scene.source import Source

_ROWS_PER_LIMIT_CHECK = 1000


def read_workbook(file: NestedFile, stream: BinaryIO, options: Options) -> Source:
    """Return a channel for each sheet that holds a rotation, with hidden sheets last."""
    # openpyxl warns of the styles and extensions that it leaves out.
    with warnings.catch_warnings(action="ignore"):
        with library_errors_as_damage(file.path, "workbook"):
            workbook = load_workbook(stream, read_only=True, data_only=True, keep_links=False)
        sheets = sorted(workbook.worksheets, key=lambda sheet: sheet.sheet_state != "visible")
        members = [Member(sheet.title, partial(_read_sheet, file, sheet)) for sheet in sheets]
        return merge_members(file.path, members, "sheet", options)


def _read_sheet(file: NestedFile, sheet: Any, options: Options) -> Source:
    path = file.path / sheet.title.lstrip("/")
    data = _sheet_to_csv(sheet, path, file.budget.remaining_bytes)
    if not data.strip(b",\n"):
        raise InputError(
            f"{path}: this sheet is empty. If it has formulas, save it from a spreadsheet program."
        )
    file.budget.remaining_bytes -= len(data)
    notes: list[Note] = []
    source = csv_reader.read(InputFile(path, data), options, notes)
    return replace(source, notes=(*notes, *source.notes))


def _sheet_to_csv(sheet: Any, path: Path, max_bytes: int) -> bytes:
    """Return a sheet as CSV with one line per row, so that line numbers in messages are row numbers."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    declared_rows = sheet.max_row
    sheet.reset_dimensions()  # some programs declare them wrongly
    with library_errors_as_damage(path, "sheet"):
        for index, row in enumerate(sheet.iter_rows(values_only=True)):
            cells = [cell if type(cell) in (float, int) else _cell_text(cell) for cell in row]
            if len(cells) == 1:  # CSV that was pasted into one column, and must not be quoted
                text.write(f"{cells[0]}\n")
            else:
                writer.writerow(cells)
            if index % _ROWS_PER_LIMIT_CHECK == 0:
                check_limit(MAX_ROWS, index, "rows", path, TRIM_FILE_ADVICE)
                check_unpacked_size(text.tell(), path, max_bytes)
                report_progress(min(index / declared_rows, 1) if declared_rows else 0)
    return text.getvalue().encode(errors="replace")


def _cell_text(cell: object) -> str:
    """Return a cell that is not a number as one line of text. A duration becomes h:mm:ss.ssssss."""
    if cell is None:
        return ""
    if isinstance(cell, timedelta):
        minutes, remainder = divmod(cell, timedelta(minutes=1))
        return f"{minutes // 60}:{minutes % 60:02}:{remainder.total_seconds():09.6f}"
    return " ".join(str(cell).splitlines())
