"""Detecting a table's layout from its text: the delimiter, the decimal mark, and which line is the header.

Here ``head`` is the text's first lines, among which any header must be, and ``rows`` is a sample of its data
rows, split into cells. A delimiter of None means white space.
"""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

from viewer.errors import InputError
from viewer.io.limits import MAX_COLUMNS, MAX_LINE_LENGTH, check_limit
from viewer.io.long_text import LongText
from viewer.io.tables.cell_text import unit_after_number
from viewer.io.tables.columns.by_name import find_rotations
from viewer.io.tables.dialects import ros_csv_names
from viewer.io.tables.header_rows import parse_names, parse_stacked_names, parse_units
from viewer.io.tables.packed_cells import expand_packed_cells
from viewer.io.tables.table import Table
from viewer.io.tables.tokenizer import (
    TextGrid,
    is_comment,
    is_data_row,
    line_offset,
    refuse_long_line,
    split_cells,
    strip_trailing_comment,
    trimmed_length,
)
from viewer.notes import Option

_DELIMITERS = (";", "\t", ",", "|", None)
"""In order of preference."""
_HEAD_LINES = 500
_SAMPLE_LINES = 50
_HEAD_SAMPLE_STRIDE = 10
"""After the first ``_SAMPLE_LINES`` of the head, one line in this many is sampled."""
_WIDE_GAP = re.compile(r" {2,}|\t+")
_CELL_CONTENT = re.compile(r"[^\s,;]")
_NUMBER_WITH_MARK = re.compile(r"[-+−]?[\d.,]*([.,])\d+(?:[eE][-+]?\d+)?")
"""Captures a number's last point or comma."""
_NUMBER_WITH_AMBIGUOUS_MARK = re.compile(r"[-+−]?[1-9]\d{0,2}[.,]\d{3}")
_INTEGER_WITH_SEVERAL_GROUPS = re.compile(r"[-+−]?\d{1,3}([.,])\d{3}(?:\1\d{3})+")
_OTHER_MARK = {".": ",", ",": "."}


def sniff_table(text: LongText, path: Path, has_user_columns: bool = False) -> Table:
    """Return the table in ``text``, or raise InputError.

    The delimiter is the first that splits most lines into numbers and fits a header, where there is one.
    A header that does not fit the rows is an error, unless the user has given ``--columns``.
    """
    text = expand_packed_cells(text, _head_lines(text, path))
    head = _head_lines(text, path)
    rows_by_delimiter = _likely_delimiters(_sample_lines(text, head), path)

    mismatch = None
    for delimiter, rows in rows_by_delimiter.items():
        for header_index, names in _candidate_headers(head, delimiter):
            if _header_fits_rows(names, rows, delimiter):
                grid = TextGrid(path, text, 0, len(names), delimiter)
                return _table_below_header(grid, head, header_index, names, rows)
            if not (mismatch or has_user_columns or is_comment(head[header_index])):
                mismatch = _header_mismatch_error(path, header_index, names, rows)
    if mismatch:
        raise mismatch
    delimiter, rows = next(iter(rows_by_delimiter.items()))
    if not rows:
        raise InputError(
            f"{path}: there are no rows of three or more numbers. A track is a table such as CSV, BVH or "
            "glTF; a mesh is OBJ, STL, PLY or glTF; a scene ends in .toml."
        )
    grid = TextGrid(path, text, 0, _most_common_width(rows), delimiter)
    return _table_without_rotation_names(grid, head, rows)


# Sampling the text.


def _head_lines(text: LongText, path: Path) -> list[str]:
    """Return the first whole lines of the text."""
    lines = text[: MAX_LINE_LENGTH + 1].split("\n", _HEAD_LINES)
    refuse_long_line(len(lines[0]), path)
    is_whole_text = len(text) <= MAX_LINE_LENGTH and len(lines) <= _HEAD_LINES
    return lines if is_whole_text else lines[:-1]


def _sample_lines(text: LongText, head: list[str]) -> list[str]:
    """Return lines from the top and from all the way down, since a log's first rows are often empty."""
    lines = [line for line in head if line.strip() and not is_comment(line)]
    lines = lines[:_SAMPLE_LINES] + lines[_SAMPLE_LINES::_HEAD_SAMPLE_STRIDE]
    head_end = line_offset(head, len(head)) - 1
    stride = max(1, (len(text) - head_end) // _SAMPLE_LINES)
    line_end = 0
    for offset in range(head_end, len(text), stride):
        line_start = text.find("\n", offset, offset + MAX_LINE_LENGTH) + 1
        if line_start > max(line_end, 0):  # a line was found, and it is a new one
            line_end = text.find("\n", line_start, line_start + MAX_LINE_LENGTH // _SAMPLE_LINES)
            if line_end > 0:
                lines.append(text[line_start:line_end])
    return lines


def _likely_delimiters(lines: list[str], path: Path) -> dict[str | None, list[list[str]]]:
    """Return each delimiter that finds at least half as many data rows as the best, with those rows."""
    rows_by_delimiter = {delimiter: _data_rows(lines, delimiter, path) for delimiter in _DELIMITERS}
    best_count = max(map(len, rows_by_delimiter.values()))
    return {delimiter: rows for delimiter, rows in rows_by_delimiter.items() if len(rows) >= best_count / 2}


def _data_rows(lines: list[str], delimiter: str | None, path: Path) -> list[list[str]]:
    rows = []
    for line in lines:
        cells = split_cells(strip_trailing_comment(line), delimiter)
        if is_data_row(line, cells):
            rows.append(cells)
    check_limit(MAX_COLUMNS, max(map(len, rows), default=0), "columns", path, "Export only those you need.")
    return rows


def _most_common_width(rows: list[list[str]]) -> int:
    counts = Counter(map(trimmed_length, rows))
    return max(counts, key=lambda width: (counts[width], width), default=0)


def _first_data_line(head: list[str], delimiter: str | None, width: int = 0) -> int:
    """Return the index of the first data row. Giving its ``width`` skips lines of numbers in a banner."""
    for index, line in enumerate(head):
        cells = split_cells(strip_trailing_comment(line), delimiter)
        if is_data_row(line, cells) and width in (0, trimmed_length(cells)):
            return index
    return len(head)


# Finding the header.


def _candidate_headers(head: list[str], delimiter: str | None) -> Iterator[tuple[int, list[str]]]:
    """Yield the index and the names of each line that names a rotation.

    The lines nearest above the rows come first, and comments last. Names that are only numbered, such as
    Marker1 to Marker4, come after names that say they are a rotation.
    """
    first_row = _first_data_line(head, delimiter)
    indices = [*reversed(range(first_row)), *range(first_row, len(head))]
    for wants_comments in (False, True):
        only_numbered = []
        for index in indices:
            line = head[index]
            if is_comment(line) != wants_comments or is_data_row(line, split_cells(line, delimiter)):
                continue
            for names in _ways_to_parse_header(head, index, delimiter):
                if not _names_a_rotation(tuple(names)):
                    continue
                if any(group.is_named_as_rotation for group in find_rotations(names)):
                    yield index, names
                else:
                    only_numbered.append((index, names))
        yield from only_numbered


def _ways_to_parse_header(head: list[str], index: int, delimiter: str | None) -> list[list[str]]:
    """Return each list of names that ``head[index]`` may stand for, the likeliest first."""
    line = head[index]
    next_line = head[index + 1] if index + 1 < len(head) else ""
    names = parse_names(line, delimiter)
    candidates = [names]
    if delimiter and index > 0 and not parse_units(line, delimiter) and _follows_header(next_line, delimiter):
        candidates.insert(0, parse_stacked_names(head, index, delimiter, _names_a_rotation(tuple(names))))
    if delimiter is None or is_comment(line):
        # A header that was typed by hand may not use the rows' delimiter.
        candidates.append(parse_names(_WIDE_GAP.sub("\t", line.strip()), "\t"))
        candidates.append(parse_names(line, ","))
        candidates.append(parse_names(line, None))
    return candidates


def _follows_header(line: str, delimiter: str) -> bool:
    """Return whether this line could come directly after a header's last row of names."""
    return (
        not _CELL_CONTENT.search(line)
        or line[0].isdigit()
        or is_comment(line)
        or is_data_row(line, split_cells(line, delimiter))
        or bool(parse_units(line, delimiter))
    )


@lru_cache(maxsize=8)
def _names_a_rotation(names: tuple[str, ...]) -> bool:
    return 3 <= len(names) <= MAX_COLUMNS and bool(find_rotations(names))


def _header_fits_rows(names: list[str], rows: list[list[str]], delimiter: str | None) -> bool:
    width = _most_common_width(rows)
    if not rows or len(names) == width:
        return True
    if not delimiter or len(names) < width:
        return False
    # Rows may leave their last cells empty; but stray empty names mean that tabs only line things up.
    return all(names[1:]) or len(names) <= max(map(len, rows))


def _header_mismatch_error(
    path: Path, header_index: int, names: list[str], rows: list[list[str]]
) -> InputError:
    return InputError(
        f"{path}, line {header_index + 1}: the header names {len(names)} columns, but the rows have "
        f"{_most_common_width(rows)}. Give each column one name, and use a separator that no name or "
        "number holds. Or number the columns from 1 in ",
        Option("columns"),
        ".",
    )


# Building the table.


def _table_below_header(
    grid: TextGrid, head: list[str], header_index: int, names: list[str], rows: list[list[str]]
) -> Table:
    """Return the table whose header is ``head[header_index]``. A row of units joins the names."""
    preamble = head[:header_index]
    rows = _drop_preamble_rows(rows, preamble, grid.delimiter)
    first_row = header_index + 1
    units = parse_units(head[first_row], grid.delimiter) if first_row < len(head) else []
    if units:
        first_row += 1
    for column, unit in enumerate(units[: len(names)]):
        if unit:
            names[column] += f" ({unit})"

    start = line_offset(head, first_row)
    below_header = grid.text[start : start + MAX_LINE_LENGTH]
    if len(below_header) < MAX_LINE_LENGTH and not _CELL_CONTENT.search(below_header):
        raise InputError(
            f"{grid.path}, line {header_index + 1}: no rows follow the header. Check the export."
        )
    short_rows = [row for row in rows if len(row) < len(names)]
    grid = replace(grid, start=start, is_ragged=len(short_rows) > len(rows) / 2)
    if "Sub Frame" in names:  # in a Vicon export, another section follows a blank line
        section_end = grid.text.find("\n\n", start)
        if section_end > 0:
            grid = replace(grid, text=grid.text[: section_end + 1])
    return _make_table(grid, names, rows, preamble)


def _table_without_rotation_names(grid: TextGrid, head: list[str], rows: list[list[str]]) -> Table:
    """Return a table in which no line names a rotation.

    A header that names other things is kept, so that its columns are not taken for a known layout.
    """
    delimiter = grid.delimiter
    first_row = _first_data_line(head, delimiter, grid.width)
    indices_above = [
        index
        for index, line in enumerate(head[:first_row])
        if line.strip() and (delimiter or not is_comment(line))
    ]
    if len(indices_above) > 1 and parse_units(head[indices_above[-1]], delimiter):
        indices_above.pop()
    if indices_above:
        header_index = indices_above[-1]
        names = parse_stacked_names(head, header_index, delimiter, names_rotation=True)
        if len(names) == grid.width:
            return _table_below_header(grid, head, header_index, names, rows)

    preamble = head[:first_row]
    rows = _drop_preamble_rows(rows, preamble, delimiter)
    names = ros_csv_names(rows, grid.width) if delimiter == "," else []
    return _make_table(replace(grid, start=line_offset(head, first_row)), names, rows, preamble)


def _drop_preamble_rows(rows: list[list[str]], preamble: list[str], delimiter: str | None) -> list[list[str]]:
    """Remove from the sample those lines above the table that only look like data rows."""
    preamble_rows = [split_cells(strip_trailing_comment(line), delimiter) for line in preamble]
    first = next((index for index, row in enumerate(rows) if row not in preamble_rows), 0)
    return rows[first:]


def _make_table(grid: TextGrid, names: list[str], rows: list[list[str]], preamble: list[str]) -> Table:
    cell_units: dict[int, str] = {}
    for row in rows:
        for column, cell in enumerate(row):
            if unit := unit_after_number(cell):
                cell_units.setdefault(column, unit)
    grid = replace(grid, thousands_separator=_thousands_separator(rows), cell_units=cell_units)
    return Table(grid, names, rows, "\n".join(preamble), cell_units)


def _thousands_separator(rows: list[list[str]]) -> str:
    """Return the point or comma that is never the decimal mark in these rows, or "" if that is unknown."""
    certain_decimal_marks: set[str] = set()
    possible_decimal_marks: set[str] = set()
    for cell in (cell.strip() for row in rows for cell in row):
        match = _NUMBER_WITH_MARK.fullmatch(cell)
        if not match:
            continue
        last_mark = match[1]
        if _INTEGER_WITH_SEVERAL_GROUPS.fullmatch(cell):  # 1,234,567
            certain_decimal_marks.add(_OTHER_MARK[last_mark])
        elif _NUMBER_WITH_AMBIGUOUS_MARK.fullmatch(cell):  # 1,234
            possible_decimal_marks.add(last_mark)
        else:
            certain_decimal_marks.add(last_mark)
    decimal_marks = certain_decimal_marks or possible_decimal_marks
    return _OTHER_MARK[decimal_marks.pop()] if len(decimal_marks) == 1 else ""
