"""One cell's number, as people, spreadsheets and sensors write it."""

import math
import re
import unicodedata

from viewer.io.tables.cell_text import parse_name

UNIT = r"(?:[°º˚]|deg(?:rees?|s)?|m?rad(?:ians?|s)?|[mnuµμ]?s(?:ecs?)?|seconds?)"
_WITH_UNIT = re.compile(rf"(?<=[\d.]) ?({UNIT})$", re.IGNORECASE)
_DECORATION = str.maketrans("\N{MINUS SIGN}\N{EN DASH}", "--", '°"()[]=\u200b\u200e\ufeff')
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([.,'’ ])\d{3}((?:\1\d{3})*(?:(?!\1)[.,]\d*)?)")


def to_number(cell: str, thousands: str = "") -> float:
    """Read a number, without any unit after it, or return NaN.

    ``thousands`` is the point or comma that groups digits in this file; any other is the decimal mark.
    """
    if thousands != ".":
        try:
            return float(cell)
        except ValueError:
            pass
    if not (cell := unicodedata.normalize("NFKC", _WITH_UNIT.sub("", cell.strip())).strip()):
        return math.nan
    if cell[0] + cell[-1] == "()" or cell[-1] == "-":  # minus, as accountants write it
        cell = "-" + cell.strip("()-")
    cell = cell.translate(_DECORATION)
    if (grouped := _GROUPED.fullmatch(cell)) and (grouped[1] in (thousands, " ", "'", "’") or grouped[2]):
        cell = cell.replace(grouped[1], "")
    try:
        return float(cell.replace(",", ".").lstrip("'"))
    except ValueError:
        return math.nan


def unit_in(cell: str) -> str | None:
    """Return the unit of angle or time that follows a cell's number."""
    found = _WITH_UNIT.search(cell.strip())
    return parse_name(found[1]).unit if found else None
