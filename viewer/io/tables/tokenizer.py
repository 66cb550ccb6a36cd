"""Rows of cells in a text, turned into numbers: by NumPy where they are clean, and one by one where not."""

import csv
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from viewer.arrays import Floats, Indices
from viewer.io.limits import CUT_IT_DOWN, MAX_COLUMNS, MAX_LINE_LENGTH, MAX_ROWS, refuse_over
from viewer.io.progress import report_progress
from viewer.io.rotation_rows import Place
from viewer.io.tables.cell_text import RADIANS_IN, SECONDS_IN, UNIT, to_number, unit_in
from viewer.io.tables.table import Converters

JUNK = -math.inf
"""Fills a line of words among the rows. Unlike a damaged row, it stands for no sample."""
COMMENT_MARKS = ("#", "%", "//")
_BLOCK = 1 << 16  # characters, so that one bad row slows only its neighbours
_REMARK = re.compile(r"(?<=\d) +#")
_SPACED_UNIT = re.compile(rf" (?=[^-\d])(?<=\d )({UNIT})(?!\S)", re.IGNORECASE)
_WORD = re.compile(r"(?!nan|inf|null|none)(?<![^\W\d])[^\W\d]{3}", re.IGNORECASE)


def split_cells(line: str, delimiter: str | None, has_units: bool = True) -> list[str]:
    """Split at ``delimiter``, or at white space for None, but not inside quotes nor before a unit."""
    if '"' in line:
        with suppress(csv.Error):
            line = line if delimiter else " ".join(line.split())
            return next(csv.reader([line], delimiter=delimiter or " ", skipinitialspace=True))
    return (line if delimiter or not has_units else _SPACED_UNIT.sub(r"\1", line)).split(delimiter)


def filled(cells: Sequence[str]) -> int:
    """Count the cells up to the last that holds anything."""
    count = len(cells)
    while count and not cells[count - 1].strip():
        count -= 1
    return count


def refuse_long_line(length: int, path: Path) -> None:
    refuse_over(MAX_LINE_LENGTH, length, "characters in a line", path, "Put each row on a line of its own.")


def is_comment(line: str) -> bool:
    return line.lstrip(' \t"').startswith(COMMENT_MARKS)


def without_remark(line: str) -> str:
    return _REMARK.split(line, maxsplit=1)[0] if "#" in line else line


def is_row(line: str, cells: list[str]) -> bool:
    """A rotation takes at least three numbers."""
    numbers = (
        cell for cell in cells[:MAX_COLUMNS] if cell.lower() == "nan" or not math.isnan(to_number(cell))
    )
    return not is_comment(line) and all(next(numbers, None) for _ in range(3))


@dataclass(frozen=True)
class Grid:
    path: Path
    text: str = field(repr=False)
    start: int
    """Where in ``text`` the rows begin."""
    width: int
    delimiter: str | None = None
    thousands: str = ""
    ragged: bool = False
    """Whether rows leave out their empty last cells. Otherwise a short row has lost one, and is shifted."""
    cell_units: Mapping[int, str] = field(default_factory=dict)
    """For a column whose cells have units, the one to which all of them are brought."""

    def numbers(self, columns: Sequence[int], converters: Converters | None = None) -> tuple[Floats, Place]:
        """Return those columns, with NaN for what is missing or in a damaged row, and each row's line."""
        most = self.text.count("\n", self.start) + 1
        refuse_over(MAX_ROWS, most - self.text.endswith("\n"), "lines", self.path, CUT_IT_DOWN)
        converters = converters or {}
        table, line_of = np.empty((most, len(columns))), np.empty(most, dtype=np.int32)
        count, first = 0, self.text.count("\n", 0, self.start) + 1
        for block in self._blocks():
            lines = block.split("\n")
            try:
                part, rows = self._all_at_once(block, lines, columns, converters), np.arange(len(lines))
            except ValueError:
                part, rows = self._one_by_one(lines, columns, converters)
            table[count : count + len(rows)] = part
            line_of[count : count + len(rows)] = first + rows
            count, first = count + len(rows), first + len(lines)
        if count and line_of[count - 1] == first - 1 and self._ends_cut_short(columns):
            table[count - 1] = np.nan
        return table[:count], lambda row: f"line {line_of[row]}"

    def _blocks(self) -> Iterator[str]:
        start, stop = self.start, len(self.text) - self.text.endswith("\n")
        while start < stop:
            end = self.text.find("\n", start + _BLOCK, stop)
            end = stop if end < 0 else end
            refuse_long_line(end - max(start, self.text.rfind("\n", start, end) + 1), self.path)
            report_progress(start / stop)
            yield self.text[start:end]
            start = end + 1

    def _all_at_once(
        self, block: str, lines: list[str], columns: Sequence[int], converters: Converters
    ) -> Floats:
        """Raise ValueError unless every line is a row as wide as the rest, and plainly written."""
        spare = split_cells(lines[0], self.delimiter)[self.width :]  # after a trailing separator
        if block.isspace() or not block or len(spare) > 1 or (self.thousands == "." and "." in block):
            raise ValueError
        if any(mark[0] in block for mark in COMMENT_MARKS) and any(map(is_comment, lines)):
            raise ValueError
        if self.delimiter != "," and self.thousands != "," and "," in block:
            lines = block.replace(",", ".").split("\n")
        # Unwanted cells cost little as one letter each, and naming them makes NumPy check every row's width.
        rows = np.loadtxt(
            lines,
            dtype=[(f"c{n}", "f8" if n in columns else "U1") for n in range(self.width + len(spare))],
            comments=None,
            delimiter=self.delimiter,
            converters={n: converters[n] for n in converters},
            quotechar='"' if '"' in block else None,
            ndmin=1,
        )
        if len(rows) != len(lines) or (spare and (rows[f"c{self.width}"] != "").any()):
            raise ValueError
        return np.array([rows[f"c{column}"] for column in columns]).T

    def _one_by_one(
        self, lines: list[str], columns: Sequence[int], converters: Converters
    ) -> tuple[Floats, Indices]:
        least = max(columns) + 1 if self.ragged else self.width
        missing = [math.nan] * len(columns)
        values, rows = [], []
        for row, line in enumerate(lines):
            if not line.strip(' \t,;|"\xa0') or is_comment(line):
                continue
            cells = split_cells(without_remark(line), self.delimiter, bool(self.cell_units))
            whole = least <= len(cells) and (len(cells) <= self.width or filled(cells) <= self.width)
            found = self._values(cells, columns, converters) if whole else missing
            is_junk = (
                math.isnan(found[0])
                and all(map(math.isnan, found))
                and _WORD.search(line)
                and not is_row(line, cells)
            )
            values.append([JUNK] * len(columns) if is_junk else found)
            rows.append(row)
        return np.array(values).reshape(-1, len(columns)), np.array(rows, dtype=np.intp)

    def _values(self, cells: list[str], columns: Sequence[int], converters: Converters) -> list[float]:
        try:
            if not (converters or self.cell_units):
                return [to_number(cells[n], self.thousands) for n in columns]
            return [
                converters[n](cells[n]) if n in converters else self._number(cells[n], n) for n in columns
            ]
        except ValueError:
            return [math.nan] * len(columns)

    def _number(self, cell: str, column: int) -> float:
        number = to_number(cell, self.thousands)
        if (usual := self.cell_units.get(column)) and (unit := unit_in(cell)) not in (None, usual):
            sizes = RADIANS_IN if usual in RADIANS_IN else SECONDS_IN
            return number * sizes.get(str(unit), math.nan) / sizes[usual]
        return number

    def _ends_cut_short(self, columns: Sequence[int]) -> bool:
        """Say whether the text stops inside a wanted cell, as a log does when the power fails."""
        if self.text.endswith("\n"):
            return False
        tail = self.text[max(self.start, len(self.text) - _BLOCK) :].split("\n")[-200:]
        *earlier, last = (split_cells(line, self.delimiter) for line in tail)
        if len(last) - 1 not in columns or not earlier:
            return False
        if len(last) < min(map(filled, earlier[-10:])):
            return True
        # Inside the last cell, it shows only where decimals are padded with zeros to a fixed number.
        ends = [cells[-1].strip() for cells in earlier if cells]
        decimals = set(map(_decimals, ends))
        padded = len(ends) >= 10 and len(decimals) == 1 and any(end.endswith("0") for end in ends)
        return padded and _decimals(last[-1]) < min(decimals) > 2


def _decimals(cell: str) -> int:
    return len(cell.strip().replace(",", ".").partition(".")[2])


_NUMBER = r"(?:[-+]?\d{1,30}(?:\.\d{0,30})?(?:[eE][-+]?\d{1,3})?|nan)"
_BRACKETED = (
    rf'"?[\[(]{{1,2}} {{0,20}}{_NUMBER}(?:[\[\](), ]{{1,20}}{_NUMBER}){{2,15}} {{0,20}}[\])]{{1,2}}"?'
)
_BARE = r"-?\d{1,30}\.[-\d.eE]{1,30}(?:, ?[-\d.eE]{1,30}){2,15}"
_PACKED = {
    "\t": re.compile(rf"{_BRACKETED}|(?<![^\t\n]){_BARE}"),
    ";": re.compile(rf"{_BRACKETED}|(?<![^;\n]){_BARE}"),
    ",": re.compile(rf'{_BRACKETED}|"{_BARE}"'),
}
_ROWS_TRIED = 5
"""Units or an empty sample may come first."""
_PART = re.compile(r'[^][(), "]+')


def unpacked(text: str, head: list[str]) -> str:
    """Give each number of such a cell its own column, named from 1. Any other text is returned as it is."""
    for line, header in enumerate(head):
        if not header.lstrip(' "#')[:1].isalpha() and not header.startswith(","):
            continue
        for delimiter, pattern in _PACKED.items():
            rows = head[line + 1 : line + 1 + _ROWS_TRIED] if delimiter in header else []
            if names := next(filter(None, (_names(header, row, delimiter) for row in rows)), None):
                body = text[sum(map(len, head[: line + 1])) + line + 1 :]
                return "\n".join([*head[:line], delimiter.join(names), _spread(body, pattern, delimiter)])
    return text


def _spread(body: str, pattern: re.Pattern[str], delimiter: str) -> str:
    return pattern.sub(lambda cell: delimiter.join(_PART.findall(cell[0])), body)


def _names(header: str, row: str, delimiter: str) -> list[str]:
    """Return a name for each number of ``row``, if it has packed cells and ``header`` names its cells."""
    pattern = _PACKED[delimiter]
    if not pattern.search(row) or pattern.search(header):
        return []
    names = split_cells(header, delimiter)
    cells = split_cells(pattern.sub(lambda cell: "\0" * len(_PART.findall(cell[0])), row), delimiter)
    names, cells = names[: filled(names)], cells[: max(filled(cells), filled(names))]
    if len(cells) != len(names) or any("\0" in cell and cell.strip("\0 ") for cell in cells):
        return []
    counts = (cell.count("\0") for cell in cells)
    return [
        part
        for name, count in zip(names, counts, strict=True)
        for part in [f"{name.strip()} {n + 1}" for n in range(count)] or [name]
    ]
