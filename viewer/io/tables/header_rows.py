"""Parsing a table's header: a row of column names, a row of units, or several rows stacked."""

import math
import re
from collections.abc import Sequence

from viewer.io.tables.cell_text import is_unit, parse_number
from viewer.io.tables.time_column import is_time_name
from viewer.io.tables.tokenizer import is_comment, split_cells, trimmed_length

_BRACKETED_TEXT = r"\([^()]{0,40}\)|\[[^\[\]]{0,40}\]"
_SPACE_DELIMITED_NAME = re.compile(rf'"[^"]*"|\S+(?:\s+(?:{_BRACKETED_TEXT}))*')
"""A quoted name, or a word with any bracketed units after it."""
_COMMENT_PREFIX = re.compile(r'^(\s*"?)(?:#|%|//)+ *(?:(?:format|columns|fields) *: *)?', re.IGNORECASE)
_SERIAL_NUMBER = re.compile(r"[0-9A-F]{8,}")
_LENGTH_UNITS = ("mm", "cm", "m")
_MAX_UPPER_ROWS = 8


def parse_names(line: str, delimiter: str | None) -> list[str]:
    """Return the column names in one line, which may be commented out. A delimiter of None is white space."""
    line = _COMMENT_PREFIX.sub(r"\1", line)
    if delimiter is None:
        names = _SPACE_DELIMITED_NAME.findall(line)
    else:
        # A delimiter in brackets, as in cov[0,1], is part of the name.
        line = re.sub(_BRACKETED_TEXT, lambda match: match[0].replace(delimiter, " "), line)
        names = split_cells(line, delimiter)
    names = [name.strip().strip("\"',").strip() for name in names]
    return names[: trimmed_length(names)]


def parse_units(line: str, delimiter: str | None) -> list[str]:
    """Return the cells of a row of units, or [] if the line is not one."""
    cells = [cell.strip("()[] ") for cell in parse_names(line, delimiter)]
    has_unit = any(is_unit(cell) or cell in _LENGTH_UNITS for cell in cells)
    return cells if has_unit and not any(map(_is_number, cells)) else []


def parse_stacked_names(
    lines: Sequence[str], index: int, delimiter: str | None, names_rotation: bool
) -> list[str]:
    """Return the names in ``lines[index]``, each prefixed by the cells above it, as in Wand/Rotation/X.

    ``names_rotation`` says that this line alone is enough to find a rotation. The lines above are then taken
    as titles, unless this line's names repeat, are missing or are bare letters.
    """
    names = parse_names(lines[index], delimiter)
    upper_rows = _upper_header_rows(lines, index, names, delimiter, names_rotation)
    width = max(map(len, [names, *upper_rows]))
    rows = [_fill_merged_cells(_padded(cells, width)) for cells in upper_rows]
    rows.append(_padded(names, width))
    return ["/".join(filter(None, column)) for column in zip(*rows, strict=True)]


def _upper_header_rows(
    lines: Sequence[str], index: int, names: list[str], delimiter: str | None, names_rotation: bool
) -> list[list[str]]:
    """Return the cells of those lines above ``lines[index]`` that are part of the header, from the top."""
    if not delimiter or sum(map(bool, names)) < 3 or any(map(_is_number, names)):
        return []
    are_distinct = all(names) and len(set(names)) == len(names)
    is_self_contained = names_rotation and are_distinct and "W" not in map(str.upper, names)
    max_width = len(split_cells(lines[index], delimiter))

    rows: list[list[str]] = []
    has_skipped_line = False
    for line in reversed(lines[max(index - _MAX_UPPER_ROWS, 0) : index]):
        cells = parse_names(line, delimiter)
        if is_comment(line) or len(cells) <= 1:
            is_first_column_named = any(row[0] for row in (names, *rows))
            if is_first_column_named:
                break
            has_skipped_line = True  # its name may be further up
            continue
        if has_skipped_line and not is_time_name(cells[0]):
            break
        if len(cells) > max_width or _is_number(cells[0]):
            break
        is_setting = len(cells) == 2 and bool(names[0])  # a name and its value, padded by a spreadsheet
        is_wide_enough = len(split_cells(line, delimiter)) >= len(names) or not names[0]
        if cells[0] and (is_self_contained or is_setting or not is_wide_enough):
            break
        rows.insert(0, cells)
    return rows


def _fill_merged_cells(cells: list[str]) -> list[str]:
    """Repeat each cell over the empty ones to its right. Numbers and serial numbers are left out."""
    filled = []
    current = ""
    for cell in cells:
        if cell:
            current = "" if _SERIAL_NUMBER.fullmatch(cell) or _is_number(cell) else cell
        filled.append(current)
    return filled


def _padded(cells: list[str], width: int) -> list[str]:
    return cells + [""] * (width - len(cells))


def _is_number(cell: str) -> bool:
    return not math.isnan(parse_number(cell))
