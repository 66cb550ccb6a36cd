"""The names in a table's header, which may take several rows."""

import math
import re
from collections.abc import Sequence

from viewer.io.tables.cell_text import is_unit
from viewer.io.tables.cell_text_numerals import to_number
from viewer.io.tables.time_column import names_time
from viewer.io.tables.tokenizer import filled, is_comment, split_cells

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
