"""How a table is laid out: its delimiter, its decimal mark, and which line names the columns."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

from viewer.errors import InputError
from viewer.io.limits import MAX_COLUMNS, MAX_LINE_LENGTH, refuse_over
from viewer.io.tables.cell_text import is_unit, to_number, unit_in
from viewer.io.tables.columns.by_name import find_rotations
from viewer.io.tables.dialects import ros_csv_names
from viewer.io.tables.table import Table
from viewer.io.tables.time_column import names_time
from viewer.io.tables.tokenizer import (
    Grid,
    filled,
    is_comment,
    is_row,
    refuse_long_line,
    split_cells,
    unpacked,
    without_remark,
)

_BRACKETED = r"\([^()]{0,40}\)|\[[^\[\]]{0,40}\]"
_SPACED_NAME = re.compile(rf'"[^"]*"|\S+(?:\s+(?:{_BRACKETED}))*')
_MARK = re.compile(r'^(\s*"?)(?:#|%|//)+ *(?:(?:format|columns|fields) *: *)?', re.IGNORECASE)
_SERIAL_NUMBER = re.compile(r"[0-9A-F]{8,}")
_LENGTHS = ("mm", "cm", "m")
_MOST_ROWS = 8


def names_in(line: str, delimiter: str | None) -> list[str]:
    line = _MARK.sub(r"\1", line)
    if delimiter is None:
        names = _SPACED_NAME.findall(line)
    else:
        line = re.sub(_BRACKETED, lambda found: found[0].replace(delimiter, " "), line)  # as in cov[0,1]
        names = split_cells(line, delimiter)
    names = [name.strip().strip("\"',").strip() for name in names]
    return names[: filled(names)]


def units_in(line: str, delimiter: str | None) -> list[str]:
    """Return the cells of a row of units."""
    cells = [cell.strip("()[] ") for cell in names_in(line, delimiter)]
    has_unit = any(is_unit(cell) or cell in _LENGTHS for cell in cells)
    return cells if has_unit and all(math.isnan(to_number(cell)) for cell in cells) else []


def stacked(head: Sequence[str], line: int, delimiter: str | None, is_enough: bool) -> list[str]:
    """Return the names in ``line``, each led by those above it, as in Wand/Rotation/X.

    A cell above spans the empty ones to its right. Where the line ``is_enough`` to find a rotation, the
    lines above are left as titles unless its names repeat, are missing or are bare letters.
    """
    names = names_in(head[line], delimiter)
    is_complete = (
        is_enough and all(names) and len(set(names)) == len(names) and "W" not in map(str.upper, names)
    )
    is_header = delimiter and sum(map(bool, names)) > 2 and all(math.isnan(to_number(name)) for name in names)
    rows, most, interrupted = list[list[str]](), len(split_cells(head[line], delimiter)), False
    for above in reversed(head[max(line - _MOST_ROWS, 0) : line] if is_header else []):
        cells = names_in(above, delimiter)
        is_aside = is_comment(above) or len(cells) <= 1
        if is_aside and not any(row[0] for row in (names, *rows)):  # the first column's name is yet to come
            interrupted = True
            continue
        if is_aside or (interrupted and not names_time(cells[0])):
            break
        if len(cells) > most or not math.isnan(to_number(cells[0])):
            break
        is_setting = len(cells) == 2 and any(names[:1])  # a name and its value, padded by a spreadsheet
        is_as_wide = len(split_cells(above, delimiter)) >= len(names) or not names[0]
        if cells[0] and (is_complete or is_setting or not is_as_wide):
            break
        rows.insert(0, cells)
    width = max(map(len, [names, *rows]))
    rows, names = [_spanned(cells, width) for cells in rows], names + [""] * (width - len(names))
    return ["/".join(filter(None, parts)) for parts in zip(*rows, names, strict=True)]


def _spanned(cells: list[str], width: int) -> list[str]:
    spanned, last = [], ""
    for cell in cells + [""] * (width - len(cells)):
        if cell:
            last = "" if _SERIAL_NUMBER.fullmatch(cell) or not math.isnan(to_number(cell)) else cell
        spanned.append(last)
    return spanned


_DELIMITERS = (";", "\t", ",", "|", None)
_HEAD_LINES = 500
_SAMPLE_LINES = 50
_GAP = re.compile(r" {2,}|\t+")
_ANYTHING = re.compile(r"[^\s,;]")
_DECIMAL = re.compile(r"[-+−]?[\d.,]*([.,])\d+(?:[eE][-+]?\d+)?")
_EITHER_WAY = re.compile(r"[-+−]?[1-9]\d{0,2}[.,]\d{3}")
_THOUSANDS = re.compile(r"[-+−]?\d{1,3}([.,])\d{3}(?:\1\d{3})+")


def find_table(text: str, path: Path, by_hand: bool = False) -> Table:
    """The delimiter is the first that parts most lines into numbers and fits a header, where there is one.

    If the columns are named ``by_hand``, a header that does not fit is passed over.
    """
    text = unpacked(text, _head(text, path))
    head = _head(text, path)
    lines = _sample(text, head)
    rows_by = {delimiter: _rows(lines, delimiter, path) for delimiter in _DELIMITERS}
    most = max(map(len, rows_by.values()))
    likely = {delimiter: rows for delimiter, rows in rows_by.items() if 2 * len(rows) >= most}

    misfit = None
    for delimiter, rows in likely.items():
        for line, names in _headers(head, delimiter):
            if _fits(names, rows, delimiter):
                grid = Grid(path, text, 0, len(names), delimiter)
                return _under_header(grid, head, line, names, _below(rows, head[:line], delimiter))
            if not (misfit or by_hand) and not is_comment(head[line]):
                misfit = InputError(
                    f"{path}, line {line + 1}: the header names {len(names)} columns, but the rows have "
                    f"{_usual_width(rows)}. Give each column one name, and use a separator that no name or "
                    "number holds. Or number the columns from 1 in --columns."
                )
    if misfit or not most:
        raise misfit or InputError(
            f"{path}: there are no rows of numbers, three or more wide. A track is a table such as CSV, "
            "BVH or glTF; a mesh is OBJ, STL, PLY or glTF; a scene ends in .toml."
        )
    delimiter, rows = next(iter(likely.items()))
    return _with_no_rotation_named(Grid(path, text, 0, _usual_width(rows), delimiter), head, rows)


def _under_header(grid: Grid, head: list[str], line: int, names: list[str], rows: list[list[str]]) -> Table:
    units = units_in(head[line + 1], grid.delimiter) if line + 1 < len(head) else []
    for column, unit in enumerate(units[: len(names)]):
        names[column] += f" ({unit})" if unit else ""
    start = _offset(head, line + (2 if units else 1))
    if not _ANYTHING.search(grid.text, start):
        raise InputError(f"{grid.path}, line {line + 1}: no rows follow the header. Check the export.")
    ragged = 2 * sum(len(row) < len(names) for row in rows) > len(rows)
    grid = replace(grid, start=start, ragged=ragged)
    if "Sub Frame" in names and (end := grid.text.find("\n\n", start)) > 0:  # Vicon's next section follows
        grid = replace(grid, text=grid.text[: end + 1])
    return _table(grid, names, rows, head[:line])


def _table(grid: Grid, names: list[str], rows: list[list[str]], above: list[str]) -> Table:
    units = {n: unit for row in reversed(rows) for n, cell in enumerate(row) if (unit := unit_in(cell))}
    return Table(
        replace(grid, thousands=_thousands(rows), cell_units=units), names, rows, "\n".join(above), units
    )


def _with_no_rotation_named(grid: Grid, head: list[str], rows: list[list[str]]) -> Table:
    """Keep a header that names other things, so that its columns are not taken for a known layout."""
    delimiter = grid.delimiter
    first = _first_row(head, delimiter, grid.width)
    above = [n for n in range(first) if head[n].strip() and (delimiter or not is_comment(head[n]))]
    for line in reversed(above[-2:]):
        if line == above[-1] and len(above) > 1 and units_in(head[line], delimiter):
            continue
        if len(names := stacked(head, line, delimiter, is_enough=True)) == grid.width:
            return _under_header(grid, head, line, names, _below(rows, head[:line], delimiter))
        break
    rows = _below(rows, head[:first], delimiter)
    names = ros_csv_names(rows, grid.width) if delimiter == "," else []
    return _table(replace(grid, start=_offset(head, first)), names, rows, head[:first])


def _below(rows: list[list[str]], above: list[str], delimiter: str | None) -> list[list[str]]:
    """Leave out of the sample those lines above the table that only look like rows."""
    titles = [split_cells(without_remark(line), delimiter) for line in above]
    count = next((n for n, row in enumerate(rows) if row not in titles), 0)
    return rows[count:]


def _head(text: str, path: Path) -> list[str]:
    """Return the first lines, among which any header must be."""
    lines = text[: MAX_LINE_LENGTH + 1].split("\n", _HEAD_LINES)
    refuse_long_line(len(lines[0]), path)
    return lines if len(text) <= MAX_LINE_LENGTH and len(lines) <= _HEAD_LINES else lines[:-1]


def _offset(head: list[str], line: int) -> int:
    return sum(map(len, head[:line])) + line


def _first_row(head: list[str], delimiter: str | None, width: int = 0) -> int:
    """Given the ``width``, pass over the lines of numbers in a banner."""
    split = ((n, line, split_cells(without_remark(line), delimiter)) for n, line in enumerate(head))
    return next(
        (n for n, line, cells in split if is_row(line, cells) and width in (0, filled(cells))), len(head)
    )


def _sample(text: str, head: list[str]) -> list[str]:
    """Take lines from the top and from all the way down, since a log's first rows are often empty."""
    lines = [line for line in head if line.strip() and not is_comment(line)]
    lines = lines[:_SAMPLE_LINES] + lines[_SAMPLE_LINES::10]
    rest, end = _offset(head, len(head)) - 1, 0
    for offset in range(rest, len(text), max(1, (len(text) - rest) // _SAMPLE_LINES)):
        start = text.find("\n", offset, offset + MAX_LINE_LENGTH) + 1
        if start > max(end, 0):
            end = text.find("\n", start, start + MAX_LINE_LENGTH // _SAMPLE_LINES)
            if end > 0:
                lines.append(text[start:end])
    return lines


def _rows(lines: list[str], delimiter: str | None, path: Path) -> list[list[str]]:
    split = [(line, split_cells(without_remark(line), delimiter)) for line in lines]
    rows = [cells for line, cells in split if is_row(line, cells)]
    refuse_over(MAX_COLUMNS, max(map(len, rows), default=0), "columns", path, "Export only those you need.")
    return rows


def _usual_width(rows: list[list[str]]) -> int:
    counts = Counter(map(filled, rows))
    return max(counts, key=lambda width: (counts[width], width), default=0)


def _fits(names: list[str], rows: list[list[str]], delimiter: str | None) -> bool:
    width = _usual_width(rows)
    if not rows or len(names) == width:
        return True
    # Rows may leave their last cells empty; but stray empty names mean that tabs only line things up.
    return bool(delimiter) and len(names) > width and (all(names[1:]) or len(names) <= max(map(len, rows)))


def _headers(head: list[str], delimiter: str | None) -> Iterator[tuple[int, list[str]]]:
    """Yield each line that names a rotation, with its names: nearest above the rows first, comments last."""
    first = _first_row(head, delimiter)
    for n in sorted([*reversed(range(first)), *range(first, len(head))], key=lambda n: is_comment(head[n])):
        line = head[n]
        if is_row(line, split_cells(line, delimiter)):
            continue
        readings = [names_in(line, delimiter)]
        below = head[n + 1] if n + 1 < len(head) else ""
        if delimiter and n and not units_in(line, delimiter) and _ends_header(below, delimiter):
            readings.insert(0, stacked(head, n, delimiter, _names_a_rotation(tuple(readings[0]))))
        if delimiter is None or is_comment(line):  # typed by hand, perhaps not as the rows are
            readings += [
                names_in(_GAP.sub("\t", line.strip()), "\t"),
                names_in(line, ","),
                names_in(line, None),
            ]
        yield from ((n, names) for names in readings if _names_a_rotation(tuple(names)))


def _ends_header(line: str, delimiter: str) -> bool:
    return (
        not _ANYTHING.search(line)
        or line[0].isdigit()
        or is_comment(line)
        or is_row(line, split_cells(line, delimiter))
        or bool(units_in(line, delimiter))
    )


@lru_cache(maxsize=8)
def _names_a_rotation(names: tuple[str, ...]) -> bool:
    return 3 <= len(names) <= MAX_COLUMNS and bool(find_rotations(names))


def _thousands(rows: list[list[str]]) -> str:
    """Return the point or comma that is never the decimal mark here; 1,234 alone could be either."""
    sure, unsure = set[str](), set[str]()
    for cell in (cell.strip() for row in rows for cell in row):
        if found := _DECIMAL.fullmatch(cell):
            if _THOUSANDS.fullmatch(cell):
                sure.add(".,".replace(found[1], ""))
            elif _EITHER_WAY.fullmatch(cell):
                unsure.add(found[1])
            else:
                sure.add(found[1])
    marks = sure or unsure
    return ".,".replace(marks.pop(), "") if len(marks) == 1 else ""
