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
