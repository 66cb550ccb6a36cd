"""A column's name, taken apart into words and a unit."""

import math
import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

RADIANS_IN = {"deg": math.pi / 180, "rad": 1.0, "ddeg": math.pi / 1800, "cdeg": math.pi / 18000, "mrad": 1e-3}
SECONDS_IN = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "min": 60.0, "h": 3600.0, "d": 86400.0}
FULL_TURN = 6.29
"""In radians, rounded up as a logger might."""
RATE = "rate"
"""The unit of anything that is measured per second."""

_SPELLINGS = {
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
    RATE: "dps rps rpm",
}
_UNITS = {spelling: unit for unit, spellings in _SPELLINGS.items() for spelling in spellings.split()}
_GREEK = {"φ": "phi", "ϕ": "phi", "θ": "theta", "ψ": "psi", "α": "alpha", "β": "beta", "γ": "gamma"}
_SYMBOLS = {ord(symbol): f" {word} " for symbol, word in (_GREEK | dict.fromkeys("°º˚", "deg")).items()}
_SYMBOLS |= dict.fromkeys(map(ord, "µμ"), "u")
_CAMEL_HUMP = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})")
_PER_SECOND = re.compile(
    r"(?:deg|rad)[a-z]* (?:per )?s(?:ec|econd)?\b|(?:deg|rad)p?s(?:ec)?(?<!rads)(?<!degs)\b"
)
_JOINED_UNIT = re.compile(r"\b(time|timestamp|roll|pitch|yaw)(ms|us|ns|deg|rad)\b")
_LONGEST = 200


class Name(NamedTuple):
    words: tuple[str, ...]
    """In lower case, without the unit."""
    unit: str | None


@lru_cache(maxsize=4096)
def parse_name(name: str) -> Name:
    spaced = _CAMEL_HUMP.sub(" ", name[-_LONGEST:]).lower().translate(_SYMBOLS)
    text = " ".join(re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", spaced)))
    words = _JOINED_UNIT.sub(r"\1 \2", text).split()
    # The last is the unit, as in "seconds_since_boot (ms)"; a quaternion's frame may be called S or H.
    units = [_UNITS[word] for word in words if word in _UNITS]
    unit = RATE if _PER_SECOND.search(text) else units[-1] if units else None
    return Name(tuple(word for word in words if word not in _UNITS), unit)


def is_unit(cell: str) -> bool:
    name = parse_name(cell)
    return name.unit is not None and not name.words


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
