"""Splitting lines into cells and parsing them as numbers: with NumPy where they are clean, else by line."""

import csv
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from viewer.arrays import Floats, Indices
from viewer.io.checks.timed_rows import RowLocator
from viewer.io.limits import MAX_COLUMNS, MAX_LINE_LENGTH, MAX_ROWS, TRIM_FILE_ADVICE, check_limit
from viewer.io.long_text import LongText
from viewer.io.progress import is_on_background_thread, report_progress
from viewer.io.tables.cell_text import (
    RADIANS_PER_UNIT,
    SECONDS_PER_UNIT,
    UNIT_PATTERN,
    parse_number,
    unit_after_number,
)
from viewer.io.tables.table import Converters

TEXT_LINE_MARKER = -math.inf
"""The value of every cell for a line of words among the data. Unlike NaN, it marks no lost sample."""

_COMMENT_PREFIXES = ("#", "%", "//")
_BLOCK_CHARS = 1 << 16
"""The text is parsed in blocks of this size, so that one bad row slows only its neighbours."""
_BACKGROUND_BLOCK_CHARS = 1 << 14
"""Blocks are smaller behind the window, which waits for one each time that a frame releases the GIL."""
_TRAILING_COMMENT = re.compile(r"(?<=\d) +#")
_SPACE_BEFORE_UNIT = re.compile(rf" (?=[^-\d])(?<=\d )({UNIT_PATTERN})(?!\S)", re.IGNORECASE)
_PROSE_WORD = re.compile(r"(?!nan|inf|null|none)(?<![^\W\d])[^\W\d]{3}", re.IGNORECASE)

# For telling whether the last line was cut off.
_TAIL_LINES = 200
_ROWS_COMPARED = 10
_MIN_FIXED_DECIMALS = 3


def split_cells(line: str, delimiter: str | None, keep_unit_with_number: bool = True) -> list[str]:
    """Split at ``delimiter``, or at white space for None, but not inside quotes.

    With ``keep_unit_with_number``, white space does not split a number from its unit, as in "12.5 deg".
    """
    if '"' in line:
        if not delimiter:
            line = " ".join(line.split())
        with suppress(csv.Error):
            return next(csv.reader([line], delimiter=delimiter or " ", skipinitialspace=True))
    if keep_unit_with_number and not delimiter:
        line = _SPACE_BEFORE_UNIT.sub(r"\1", line)
    return line.split(delimiter)


def trimmed_length(cells: Sequence[str]) -> int:
    """Return the number of cells, not counting empty ones at the end."""
    count = len(cells)
    while count and not cells[count - 1].strip():
        count -= 1
    return count


def line_offset(lines: Sequence[str], index: int) -> int:
    """Return where ``lines[index]`` starts in the text that was split into ``lines``."""
    return sum(len(line) + 1 for line in lines[:index])


def refuse_long_line(length: int, path: Path) -> None:
    """Raise InputError if a line of ``length`` characters is over the limit."""
    check_limit(MAX_LINE_LENGTH, length, "characters in a line", path, "Put each row on a line of its own.")


def is_comment(line: str) -> bool:
    """Return whether a line starts with #, % or //, even inside a spreadsheet's quotes."""
    return line.lstrip(' \t"').startswith(_COMMENT_PREFIXES)


def strip_trailing_comment(line: str) -> str:
    """Return the line without a # comment that follows its last number."""
    return _TRAILING_COMMENT.split(line, maxsplit=1)[0] if "#" in line else line


def is_data_row(line: str, cells: list[str]) -> bool:
    """Return whether a line is not a comment and holds at least three numbers, as any rotation needs."""
    if is_comment(line):
        return False
    number_count = 0
    for cell in cells[:MAX_COLUMNS]:
        if cell.lower() == "nan" or not math.isnan(parse_number(cell)):
            number_count += 1
            if number_count == 3:
                return True
    return False


@dataclass(frozen=True)
class TextGrid:
    """A ``CellGrid`` whose rows are lines of text."""

    path: Path
    text: str | LongText = field(repr=False)
    start: int
    """Where in ``text`` the rows begin."""
    width: int
    """The number of columns."""
    delimiter: str | None = None
    """The character between cells, or None for white space."""
    thousands_separator: str = ""
    """The point or comma that groups digits, or "" if none is known."""
    is_ragged: bool = False
    """Whether rows leave out their empty last cells. Otherwise a short row is a damaged one."""
    cell_units: Mapping[int, str] = field(default_factory=dict)
    """For each column whose cells state units, the unit to which all its cells are converted."""
    line_noun: str = "line"
    """What messages call a line, where the text was made from something else, such as JSON records."""

    def numbers(
        self, columns: Sequence[int], converters: Converters | None = None
    ) -> tuple[Floats, RowLocator]:
        """Return ``columns`` of every row, and a function that names a row's line in the file.

        Missing values and damaged rows are NaN. Blank lines and comments give no row.
        """
        # A block at a time, since one count over a long log would hold the GIL for several frames.
        block_starts = range(self.start, len(self.text), _BLOCK_CHARS)
        max_rows = 1 + sum(self.text.count("\n", start, start + _BLOCK_CHARS) for start in block_starts)
        line_count = max_rows - 1 if self.text.endswith("\n") else max_rows
        check_limit(MAX_ROWS, line_count, "lines", self.path, TRIM_FILE_ADVICE)
        converters = converters or {}
        values = np.empty((max_rows, len(columns)))
        line_numbers = np.empty(max_rows, dtype=np.int32)
        row_count = 0
        next_line_number = self.text.count("\n", 0, self.start) + 1
        for block in self._blocks():
            lines = block.split("\n")
            try:
                block_values = self._parse_with_numpy(block, lines, columns, converters)
                line_indices = np.arange(len(lines))
            except ValueError:
                block_values, line_indices = self._parse_line_by_line(lines, columns, converters)
            rows = slice(row_count, row_count + len(line_indices))
            values[rows] = block_values
            line_numbers[rows] = next_line_number + line_indices
            row_count += len(line_indices)
            next_line_number += len(lines)

        last_line_is_row = row_count > 0 and line_numbers[row_count - 1] == next_line_number - 1
        if last_line_is_row and self._is_last_line_truncated(columns):
            values[row_count - 1] = np.nan
        return values[:row_count], lambda row: f"{self.line_noun} {line_numbers[row]}"

    def _blocks(self) -> Iterator[str]:
        """Yield the rows' text in blocks of whole lines, and report progress."""
        block_chars = _BACKGROUND_BLOCK_CHARS if is_on_background_thread() else _BLOCK_CHARS
        start = self.start
        text_end = len(self.text) - 1 if self.text.endswith("\n") else len(self.text)
        while start < text_end:
            end = self.text.find("\n", start + block_chars, text_end)
            if end < 0:
                end = text_end
            last_line_start = max(start, self.text.rfind("\n", start, end) + 1)
            refuse_long_line(end - last_line_start, self.path)
            report_progress(start / text_end)
            yield self.text[start:end]
            start = end + 1

    def _parse_with_numpy(
        self, block: str, lines: list[str], columns: Sequence[int], converters: Converters
    ) -> Floats:
        """The fast path. Raise ValueError unless every line is a plainly written row of the full width."""
        extra_cells = split_cells(lines[0], self.delimiter)[self.width :]  # one, after a trailing delimiter
        has_grouping_points = self.thousands_separator == "." and "." in block
        if block.isspace() or not block or len(extra_cells) > 1 or has_grouping_points:
            raise ValueError
        if any(prefix[0] in block for prefix in _COMMENT_PREFIXES) and any(map(is_comment, lines)):
            raise ValueError
        has_decimal_commas = self.delimiter != "," and self.thousands_separator != "," and "," in block
        if has_decimal_commas:
            lines = block.replace(",", ".").split("\n")
        # Unwanted cells cost little as one letter each, and naming them makes NumPy check every row's width.
        all_columns = range(self.width + len(extra_cells))
        rows = np.loadtxt(
            lines,
            dtype=[(f"c{column}", "f8" if column in columns else "U1") for column in all_columns],
            comments=None,
            delimiter=self.delimiter,
            converters={column: converters[column] for column in converters},
            quotechar='"' if '"' in block else None,
            ndmin=1,
        )
        if len(rows) != len(lines) or (extra_cells and (rows[f"c{self.width}"] != "").any()):
            raise ValueError
        return np.array([rows[f"c{column}"] for column in columns]).T

    def _parse_line_by_line(
        self, lines: list[str], columns: Sequence[int], converters: Converters
    ) -> tuple[Floats, Indices]:
        """The slow path, which copes with any line. Also return the index in ``lines`` of each row."""
        min_width = max(columns) + 1 if self.is_ragged else self.width
        damaged_row = [math.nan] * len(columns)
        rows = []
        line_indices = []
        for index, line in enumerate(lines):
            if not line.strip(' \t,;|"\xa0') or is_comment(line):
                continue
            cells = split_cells(strip_trailing_comment(line), self.delimiter, bool(self.cell_units))
            is_too_wide = len(cells) > self.width and trimmed_length(cells) > self.width
            if len(cells) < min_width or is_too_wide:
                row = damaged_row
            else:
                row = self._parse_cells(cells, columns, converters)
            is_unreadable = math.isnan(row[0]) and all(map(math.isnan, row))
            if is_unreadable and _PROSE_WORD.search(line) and not is_data_row(line, cells):
                row = [TEXT_LINE_MARKER] * len(columns)
            rows.append(row)
            line_indices.append(index)
        return np.array(rows).reshape(-1, len(columns)), np.array(line_indices, dtype=np.intp)

    def _parse_cells(self, cells: list[str], columns: Sequence[int], converters: Converters) -> list[float]:
        if not (converters or self.cell_units):
            return [parse_number(cells[column], self.thousands_separator) for column in columns]
        row = []
        for column in columns:
            if column not in converters:
                row.append(self._parse_in_column_unit(cells[column], column))
                continue
            try:
                row.append(converters[column](cells[column]))
            except ValueError:
                return [math.nan] * len(columns)
        return row

    def _parse_in_column_unit(self, cell: str, column: int) -> float:
        """Parse a cell, and convert it if it states another unit than its column's."""
        number = parse_number(cell, self.thousands_separator)
        column_unit = self.cell_units.get(column)
        if not column_unit:
            return number
        unit = unit_after_number(cell)
        if unit is None or unit == column_unit:
            return number
        unit_sizes = RADIANS_PER_UNIT if column_unit in RADIANS_PER_UNIT else SECONDS_PER_UNIT
        return number * unit_sizes.get(unit, math.nan) / unit_sizes[column_unit]

    def _is_last_line_truncated(self, columns: Sequence[int]) -> bool:
        """Return whether the text stops inside one of ``columns``, as a log does when the power fails."""
        if self.text.endswith("\n"):
            return False
        tail = self.text[max(self.start, len(self.text) - _BLOCK_CHARS) :].split("\n")[-_TAIL_LINES:]
        *earlier_rows, last_row = (split_cells(line, self.delimiter) for line in tail)
        if len(last_row) - 1 not in columns or not earlier_rows:
            return False
        if len(last_row) < min(map(trimmed_length, earlier_rows[-_ROWS_COMPARED:])):
            return True

        # A cut inside the last cell shows only where decimals are padded with zeros to a fixed number.
        last_cells = [cells[-1].strip() for cells in earlier_rows if cells]
        decimal_counts = set(map(_count_decimals, last_cells))
        if len(last_cells) < _ROWS_COMPARED or len(decimal_counts) != 1:
            return False
        decimals = decimal_counts.pop()
        is_zero_padded = decimals >= _MIN_FIXED_DECIMALS and any(cell.endswith("0") for cell in last_cells)
        return is_zero_padded and _count_decimals(last_row[-1]) < decimals


def _count_decimals(cell: str) -> int:
    return len(cell.strip().replace(",", ".").partition(".")[2])
