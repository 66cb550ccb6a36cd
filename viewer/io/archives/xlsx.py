"""An Excel workbook. Each sheet is read as the CSV that it would be saved as, with no digit lost."""

import csv
import io
import warnings
from dataclasses import replace
from datetime import timedelta
from functools import partial
from typing import Any, BinaryIO

from openpyxl import load_workbook

from viewer.errors import InputError
from viewer.io.archives.members import Member, combined
from viewer.io.binary import refuse_unpacked, refusing_damage
from viewer.io.file import File
from viewer.io.limits import CUT_IT_DOWN, MAX_ROWS, refuse_over
from viewer.io.progress import report_progress
from viewer.io.tables import csv_reader
from viewer.notes import Note
from viewer.options import Options
from viewer.scene.source import Source


def read_workbook(file: Member, stream: BinaryIO, options: Options) -> Source:
    # openpyxl warns of the styles and extensions that it leaves out.
    with warnings.catch_warnings(action="ignore"):
        with refusing_damage(file.path, "workbook"):
            book = load_workbook(stream, read_only=True, data_only=True, keep_links=False)
        sheets = sorted(book.worksheets, key=lambda sheet: sheet.sheet_state != "visible")
        parts = [(sheet.title, partial(_read_sheet, file, sheet)) for sheet in sheets]
        return combined(file.path, parts, "sheet", options)


def _read_sheet(file: Member, sheet: Any, options: Options) -> Source:
    path, text = file.path / sheet.title.lstrip("/"), io.StringIO()
    writer, claimed_rows = csv.writer(text, lineterminator="\n"), sheet.max_row
    sheet.reset_dimensions()  # some programs write them wrong
    with refusing_damage(path, "sheet"):
        for number, row in enumerate(sheet.iter_rows(values_only=True)):
            cells = [cell if type(cell) in (float, int) else _text(cell) for cell in row]
            if len(cells) == 1:  # CSV that was pasted into one column
                text.write(f"{cells[0]}\n")
            else:
                writer.writerow(cells)
            if not number % 1000:
                refuse_over(MAX_ROWS, number, "rows", path, CUT_IT_DOWN)
                refuse_unpacked(text.tell(), path, file.allowance.size)
                report_progress(min(number / claimed_rows, 1) if claimed_rows else 0)
    if not (data := text.getvalue().encode(errors="replace")).strip(b",\n"):
        raise InputError(
            f"{path}: this sheet is empty. If it has formulas, save it from a spreadsheet program."
        )
    file.allowance.size -= len(data)
    notes: list[Note] = []
    source = csv_reader.read(File(path, data), options, notes)
    return replace(source, notes=(*notes, *source.notes))


def _text(cell: object) -> str:
    """Keep each row on one line, so that a line's number is its row's."""
    if isinstance(cell, timedelta):
        minutes, rest = divmod(cell, timedelta(minutes=1))
        return f"{minutes // 60}:{minutes % 60:02}:{rest.total_seconds():09.6f}"
    return "" if cell is None else " ".join(str(cell).splitlines())
