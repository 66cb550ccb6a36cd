"""Parsing the text of one cell: a column's name into words and a unit, or a value into a number."""

import math
import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

RADIANS_PER_UNIT = {
    "deg": math.pi / 180,
    "rad": 1.0,
    "ddeg": math.pi / 1800,
    "cdeg": math.pi / 18000,
    "mrad": 1e-3,
}
"""The size of each angle unit, in radians."""
SECONDS_PER_UNIT = {
    "s": 1.0,
    "ms": 1e-3,
    "us": 1e-6,
    "100ns": 1e-7,
    "ns": 1e-9,
    "min": 60.0,
    "h": 3600.0,
    "d": 86400.0,
}
"""The size of each time unit, in seconds."""
FULL_TURN_RAD = 6.29
"""2π, rounded up as a logger might. Angles beyond this are unlikely to be in radians."""
PER_SECOND = "rate"
"""Stands for the unit of any quantity that is measured per second, such as deg/s."""
UNIT_PATTERN = r"(?:[°º˚]|deg(?:rees?|s)?|m?rad(?:ians?|s)?|[mnuµμ]?s(?:ecs?)?|seconds?)"
"""A regular expression for an angle or time unit that is written after a number."""

# Column names.
_MAX_NAME_LENGTH = 200
_SPELLINGS_OF_UNIT = {
    "deg": "deg degs degree degrees",
    "rad": "rad rads radian radians",
    "ddeg": "ddeg decideg decidegrees",
    "cdeg": "cdeg cd centideg centidegrees",
    "mrad": "mrad milliradians",
    "s": "s sec secs second seconds",
    "ms": "ms msec msecs millis millisec millisecond milliseconds",
    "us": "us usec usecs micros microsec microsecond microseconds",
    "ns": "ns nsec nsecs nanos nanosec nanosecond nanoseconds",
    "min": "min minute minutes",
    "h": "h hour hours",
    "d": "days",
    PER_SECOND: "dps rps rpm",
}
_UNIT_OF_SPELLING = {
    spelling: unit for unit, spellings in _SPELLINGS_OF_UNIT.items() for spelling in spellings.split()
}
_SYMBOLS_TO_WORDS = str.maketrans(
    {
        **dict.fromkeys("φϕ", " phi "),
        "θ": " theta ",
        "ψ": " psi ",
        "α": " alpha ",
        "β": " beta ",
        "γ": " gamma ",
        **dict.fromkeys("°º˚", " deg "),
        **dict.fromkeys("µμ", "u"),
    }
)
_CAMEL_CASE_BOUNDARY = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})")
_ANGLE_PER_SECOND = re.compile(
    r"(?:deg|rad)[a-z]* (?:per )?s(?:ec|econd)?\b|(?:deg|rad)p?s(?:ec)?(?<!rads)(?<!degs)\b"
)
_WORD_JOINED_TO_UNIT = re.compile(r"\b(time|timestamp|roll|pitch|yaw)(ms|us|ns|deg|rad)\b")
_LENGTH_UNIT = re.compile(r"[(\[](?:[mc]?m|(?:milli|centi)?met(?:er|re)s?)[)\]]$|[_ ][mc]m$")
"""A lone m counts only in brackets, since it may also stand for "measured"."""

# Numbers.
_TRAILING_UNIT = re.compile(rf"(?<=[\d.]) ?({UNIT_PATTERN})$", re.IGNORECASE)
_REMOVE_DECORATION = str.maketrans("\N{MINUS SIGN}\N{EN DASH}", "--", '°"()[]=\u200b\u200e\ufeff')
_GROUPED_DIGITS = re.compile(
    r"[-+]?[1-9]\d{0,2}(?P<separator>[.,'’ ])\d{3}(?P<rest>(?:\1\d{3})*(?:(?!\1)[.,]\d*)?)"
)


class ColumnName(NamedTuple):
    """A column's name, parsed: ``imuRoll (°)`` has the words ("imu", "roll") and the unit "deg"."""

    words: tuple[str, ...]
    """The name's words in lower case, without the unit."""
    unit: str | None
    """A key of ``RADIANS_PER_UNIT`` or ``SECONDS_PER_UNIT``, or ``PER_SECOND``. None if none is named."""
    is_length: bool
    """Whether the name ends in a unit of length, as ``TX (mm)`` does."""


@lru_cache(maxsize=4096)
def parse_column_name(name: str) -> ColumnName:
    """Split a name at punctuation and camel case, spell out its symbols, and separate its unit."""
    spaced = _CAMEL_CASE_BOUNDARY.sub(" ", name[-_MAX_NAME_LENGTH:]).lower().translate(_SYMBOLS_TO_WORDS)
    text = " ".join(re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", spaced)))
    words = _WORD_JOINED_TO_UNIT.sub(r"\1 \2", text).split()
    units = [_UNIT_OF_SPELLING[word] for word in words if word in _UNIT_OF_SPELLING]
    unit = None
    if _ANGLE_PER_SECOND.search(text):
        unit = PER_SECOND
    elif units:
        # The last is the unit, as in "seconds_since_boot (ms)"; a quaternion's frame may be called S or H.
        unit = units[-1]
    other_words = tuple(word for word in words if word not in _UNIT_OF_SPELLING)
    return ColumnName(other_words, unit, is_length=bool(_LENGTH_UNIT.search(spaced)))


def is_unit(cell: str) -> bool:
    """Return whether the cell holds a unit and nothing else."""
    name = parse_column_name(cell)
    return name.unit is not None and not name.words


def parse_number(cell: str, thousands_separator: str = "") -> float:
    """Parse a number, ignoring any unit after it. Return NaN if the cell holds none.

    ``thousands_separator`` is the point or comma that groups digits in this file. Any other point or comma
    is the decimal mark.
    """
    if thousands_separator != ".":
        try:
            return float(cell)
        except ValueError:
            pass
    cell = unicodedata.normalize("NFKC", _TRAILING_UNIT.sub("", cell.strip())).strip()
    if not cell:
        return math.nan
    if cell[0] + cell[-1] == "()" or cell[-1] == "-":  # a negative number, as accountants write it
        cell = "-" + cell.strip("()-")
    cell = cell.translate(_REMOVE_DECORATION)
    if grouped := _GROUPED_DIGITS.fullmatch(cell):
        separator = grouped["separator"]
        # The comma in 1,234 may be a decimal mark, but not that in 1,234,567 or 1,234.5.
        if separator in (thousands_separator, " ", "'", "’") or grouped["rest"]:
            cell = cell.replace(separator, "")
    try:
        return float(cell.replace(",", ".").lstrip("'"))
    except ValueError:
        return math.nan


def unit_after_number(cell: str) -> str | None:
    """Return the angle or time unit that follows a cell's number, as in "12.5 deg"."""
    match = _TRAILING_UNIT.search(cell.strip())
    return parse_column_name(match[1]).unit if match else None
