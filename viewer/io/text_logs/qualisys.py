"""The reader for Qualisys Track Manager's export of rigid bodies: a TSV file of "6D" data.

Lines of settings come first. A row may start with a frame and a time, and then has 16 numbers for each body:
a position, three angles, a residual, and a rotation matrix by columns. The header may name only the first
body's. The matrix is read, since the meaning of the angles is a setting that the file does not record.
"""

import math
import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from viewer.io.long_text import LongText
from viewer.io.tables.cell_text import parse_number
from viewer.io.tables.csv_reader import source_from_tables
from viewer.io.tables.table import Dialect, array_table
from viewer.io.tables.tokenizer import TextGrid, line_offset, split_cells
from viewer.options import Options
from viewer.scene.source import Source

_HEAD_CHARS = 1 << 18
_BODY_NAMES = re.compile(r'^"?BODY_NAMES"?([\t;,])(.*\S)', re.MULTILINE)
_FREQUENCY = re.compile(r'^"?FREQUENCY\W{1,3}([\d.]+)', re.MULTILINE)
_NUMBERS_PER_BODY = 16
_MATRIX_OFFSET = 7
_MATRIX_NAMES = ("r11", "r21", "r31", "r12", "r22", "r32", "r13", "r23", "r33")
_FRAME_AND_TIME = 2
"""How many numbers lead a row that has a time."""


def read(text: LongText, path: Path, options: Options) -> Source | None:
    """Return a channel for each body. Return None for any other text, or if the options ask for columns."""
    head = text[:_HEAD_CHARS]
    body_names = _BODY_NAMES.search(head)
    if not body_names or options.columns:
        return None
    delimiter = body_names[1]  # a tab, unless a spreadsheet saved it again
    bodies = [name.strip() for name in split_cells(body_names[2], delimiter) if name.strip()]
    if options.channel and options.channel.casefold() not in map(str.casefold, bodies):
        return None
    lines = head.split("\n")
    first_row = _first_row(lines, delimiter, len(bodies))
    if first_row is None or not bodies:
        return None

    filled_columns = _filled_columns(split_cells(lines[first_row], delimiter))
    grid = TextGrid(path, text, line_offset(lines, first_row), filled_columns[-1] + 1, delimiter)
    values, locate_row = grid.numbers(filled_columns)
    leading_count = len(filled_columns) - _NUMBERS_PER_BODY * len(bodies)
    times = {"time (s)": values[:, 1]} if leading_count == _FRAME_AND_TIME else {}
    frequency = _FREQUENCY.search(head)
    if not times and frequency and parse_number(frequency[1]) > 0:
        times = {"time (s)": np.arange(len(values)) / parse_number(frequency[1])}

    tables = {}
    for index, body in enumerate(bodies):
        first = leading_count + index * _NUMBERS_PER_BODY + _MATRIX_OFFSET
        matrix = dict(zip(_MATRIX_NAMES, values.T[first:], strict=False))
        tables[body] = replace(array_table(path, times | matrix, locate_row), known_dialect=Dialect(up="z"))
    return replace(source_from_tables(tables, options), channel_noun="body", channels_note=None)


def _first_row(lines: list[str], delimiter: str, body_count: int) -> int | None:
    """Return the index of the first line that starts with a number, and is wide enough for the bodies."""
    for index, line in enumerate(lines):
        cells = split_cells(line, delimiter) or [""]
        leading_count = len(_filled_columns(cells)) - _NUMBERS_PER_BODY * body_count
        first_cell = cells[0].strip().lower()
        is_number = first_cell in ("nan", "null") or math.isfinite(parse_number(first_cell))
        if is_number and 0 <= leading_count <= _FRAME_AND_TIME:
            return index
    return None


def _filled_columns(cells: list[str]) -> list[int]:
    """Return the columns that are not empty. An empty one separates the bodies."""
    return [column for column, cell in enumerate(cells) if cell.strip()]
