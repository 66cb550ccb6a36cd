"""Rows of cells in a text, turned into numbers: by NumPy where they are clean, and one by one where not."""

import csv
import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from viewer.files.limits import MAX_LINE_LENGTH, MAX_ROWS, refuse_over
from viewer.files.tracks.reading import Floats, Place

Converters = Mapping[int, Callable[[str], float]]
"""For columns that are not plain numbers. Each raises ValueError for a cell that it cannot read."""

COMMENT_MARKS = ("#", "%", "//")
_BLOCK = 1 << 16  # characters, so that one bad row slows only its neighbours
_DRESSING = str.maketrans(
    {",": ".", "\N{MINUS SIGN}": "-", "\N{EN DASH}": "-"} | dict.fromkeys("°º\"'()[]=\u200b\u200e\ufeff")
)
_REMARK = re.compile(r"(?<=\d) +#")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([.,'’ \xa0\u202f])\d{3}(?:\1\d{3})*(?:[.,]\d*)?")


def split_cells(line: str, delimiter: str | None) -> list[str]:
    """Split at ``delimiter``, or at white space for None, but not inside quotes."""
    if '"' in line:
        with suppress(csv.Error):
            line = line if delimiter else " ".join(line.split())
            return next(csv.reader([line], delimiter=delimiter or " ", skipinitialspace=True))
    return line.split(delimiter)


def filled(cells: Sequence[str]) -> int:
    """Count the cells up to the last that holds anything."""
    count = len(cells)
    while count and not cells[count - 1].strip():
        count -= 1
    return count


def is_comment(line: str) -> bool:
    return line.lstrip(' \t"').startswith(COMMENT_MARKS)


def without_remark(line: str) -> str:
    return _REMARK.split(line, maxsplit=1)[0] if "#" in line else line


def to_number(cell: str, thousands: str = "") -> float:
    """Read a number as people and spreadsheets write it, or return NaN.

    ``thousands`` is the point or comma that groups digits in this file; any other is the decimal mark.
    """
    if thousands != ".":
        try:
            return float(cell)
        except ValueError:
            pass
    if not (cell := cell.strip()):
        return math.nan
    if (grouped := _GROUPED.fullmatch(cell)) and (grouped[1] == thousands or grouped[1] not in ".,"):
        cell = cell.replace(grouped[1], "")
    try:
        return float(cell.translate(_DRESSING))
    except ValueError:
        return math.nan


@dataclass(frozen=True)
class Grid:
    path: Path
    text: str = field(repr=False)
    start: int
    """Where in ``text`` the rows begin."""
    width: int
    delimiter: str | None = None
    thousands: str = ""

    def numbers(self, columns: Sequence[int], converters: Converters | None = None) -> tuple[Floats, Place]:
        """Return those columns, with NaN for what is missing or in a damaged row, and each row's line."""
        if len(self.text) > MAX_ROWS:
            count = self.text.count("\n", self.start)
            refuse_over(MAX_ROWS, count, "lines", self.path, "Cut it down to the part you need.")
        converters = converters or {}
        first = self.text.count("\n", 0, self.start) + 1
        values, places = [np.empty((0, len(columns)))], [np.empty(0, dtype=np.intp)]
        for block in self._blocks():
            lines = block.split("\n")
            try:
                part, rows = self._all_at_once(block, lines, columns, converters), np.arange(len(lines))
            except ValueError:
                part, rows = self._one_by_one(lines, columns, converters)
            values.append(part)
            places.append(first + rows)
            first += len(lines)
        table, line_of = np.concatenate(values), np.concatenate(places)
        if len(table) and line_of[-1] == first - 1 and self._ends_cut_short(columns):
            table[-1] = np.nan
        return table, lambda row: f"line {line_of[row]}"

    def _blocks(self) -> Iterator[str]:
        start, stop = self.start, len(self.text) - self.text.endswith("\n")
        while start < stop:
            end = self.text.find("\n", start + _BLOCK, stop)
            end = stop if end < 0 else end
            length = end - max(start, self.text.rfind("\n", start, end) + 1)
            refuse_over(MAX_LINE_LENGTH, length, "characters in a line", self.path, "Put each row on a line.")
            yield self.text[start:end]
            start = end + 1

    def _all_at_once(
        self, block: str, lines: list[str], columns: Sequence[int], converters: Converters
    ) -> Floats:
        """Raise ValueError unless every line is a row as wide as the rest, and plainly written."""
        spare = split_cells(lines[0], self.delimiter)[self.width :]
        dressed = self.thousands == "." and "." in block
        if (
            dressed
            or block.isspace()
            or not block
            or len(spare) > 1
            or any(map(is_comment, _marked(block, lines)))
        ):
            raise ValueError
        if self.delimiter != "," and self.thousands != "," and "," in block:
            lines = block.replace(",", ".").split("\n")
        # Unwanted cells cost little as one letter each, and naming them makes NumPy check every row's width.
        cell_types = [(f"c{n}", "f8" if n in columns else "U1") for n in range(self.width + len(spare))]
        rows = np.loadtxt(lines, cell_types, None, self.delimiter, {**converters}, quotechar='"', ndmin=1)
        if len(rows) != len(lines) or (spare and (rows[f"c{self.width}"] != "").any()):
            raise ValueError
        return np.column_stack([rows[f"c{column}"] for column in columns])

    def _one_by_one(
        self, lines: list[str], columns: Sequence[int], converters: Converters
    ) -> tuple[Floats, NDArray[np.intp]]:
        # Without a delimiter to mark its place, a missing cell shifts those after it.
        least = max(columns) + 1 if self.delimiter else self.width
        missing = [math.nan] * len(columns)
        values, rows = [], []
        for row, line in enumerate(lines):
            if not line.strip(' \t,;|"\xa0') or is_comment(line):
                continue
            cells = split_cells(without_remark(line), self.delimiter)
            whole = least <= len(cells) and (len(cells) <= self.width or filled(cells) <= self.width)
            values.append([self._value(cells[n], converters.get(n)) for n in columns] if whole else missing)
            rows.append(row)
        return np.array(values).reshape(-1, len(columns)), np.array(rows, dtype=np.intp)

    def _value(self, cell: str, convert: Callable[[str], float] | None) -> float:
        try:
            return convert(cell) if convert else to_number(cell, self.thousands)
        except ValueError:
            return math.nan

    def _ends_cut_short(self, columns: Sequence[int]) -> bool:
        """Say whether the text stops inside a wanted cell, as a log does when the power fails."""
        if self.text.endswith("\n"):
            return False
        tail = self.text[max(self.start, len(self.text) - _BLOCK) :].split("\n")[-11:]
        *earlier, last = (split_cells(line, self.delimiter) for line in tail)
        if len(last) - 1 not in columns or not earlier:
            return False
        if len(last) < min(map(filled, earlier)):
            return True
        # Inside the last cell, it shows only against rows that all have the same number of decimals.
        decimals = {_decimals(cells[-1]) if cells else 0 for cells in earlier}
        return len(earlier) == 10 and len(decimals) == 1 and _decimals(last[-1]) < min(decimals) > 2


def _marked(block: str, lines: list[str]) -> list[str]:
    """Return the lines only if some may be comments, since looking at each takes time."""
    return lines if any(mark[0] in block for mark in COMMENT_MARKS) else []


def _decimals(cell: str) -> int:
    return len(cell.strip().replace(",", ".").partition(".")[2])
