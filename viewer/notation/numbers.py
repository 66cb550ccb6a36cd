"""Finds the numbers in free text, keeping their digits as typed.

Fractions, square roots and multiples of pi are worked out. Nothing is evaluated as code.
"""

import math
import re
from decimal import Decimal

from viewer.errors import InputError

MAX_MAGNITUDE = 1e15
"""The largest number accepted. Beyond it a float has too few decimals for an angle to mean a pose."""
_MAX_LITERAL_LENGTH = 30

DECIMAL_PATTERN = r"(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?"
"""An unsigned literal: 1, 1.5, .5 or 1e-3."""
_MATH_MODULE = r"(?:np\.|numpy\.|mathf?\.|std::)"
PI_PATTERN = rf"(?:(?:{_MATH_MODULE}|m_)?pi\b|π)"
"""Pi as programs spell it: pi, np.pi, Math.PI or M_PI."""
_ROOT = rf"(?:(?:{_MATH_MODULE}?sqrt|√)\(\s*{DECIMAL_PATTERN}\s*\)|√{DECIMAL_PATTERN})"
_CONSTANT = rf"(?:{PI_PATTERN}|{_ROOT})"
_TIMES = r"\s*\*\s*"
# A * between two literals is no part of a number, since it may stand between two rotations.
_NUMERATOR = (
    rf"(?:(?:(?>{DECIMAL_PATTERN})(?:{_TIMES})?)?{_CONSTANT}(?:{_TIMES}{DECIMAL_PATTERN})?|{DECIMAL_PATTERN})"
)
_DIVISOR = rf"\s*/\s*(?:{_ROOT}|{DECIMAL_PATTERN})(?:{_TIMES}{_CONSTANT})?"
NUMBER_PATTERN = rf"[-+]?{_NUMERATOR}(?:{_DIVISOR})?"
"""A signed literal, or a short expression such as 2/3, sqrt(2)/2 or -3*pi/2."""

NUMBER = re.compile(rf"(?<![\w.]){NUMBER_PATTERN}", re.IGNORECASE)
"""A number that is not the end of a name, as the 3 of Vector3 is."""
_FACTOR = re.compile(rf"(/?)\s*({_CONSTANT}|{DECIMAL_PATTERN})", re.IGNORECASE)
"""One factor of a number, and the slash before it if it divides."""
_MISTYPED_NUMBER = re.compile(rf"(?<![\w.])(?>{NUMBER_PATTERN})(?!f\b|deg|rad)[a-zπ]\w*", re.IGNORECASE)
"""A number that runs into letters, such as 3O, other than a unit or the f of a float."""
_UNSUPPORTED_MATH = re.compile(r"\b(?:nan|inf(?:inity)?|null|sqrt|sin|cos)\b|[*/^√]|\.\d", re.IGNORECASE)
"""Matches arithmetic that is left over once the numbers are removed, and so was not worked out."""

UNIT_PATTERNS = {
    "deg": r"(?<![a-z])deg(?:rees?)?(?![a-z]|\s*=\s*false)|°",
    "rad": r"(?<![a-z])rad(?:ians?)?(?![a-z])",
}
"""For "deg" and "rad", a regular expression for the ways in which text names that unit."""


def find_numbers(text: str) -> tuple[Decimal, ...]:
    """Return every number in the text, or raise InputError if something only looks like one."""
    invalid = _MISTYPED_NUMBER.search(text) or _UNSUPPORTED_MATH.search(NUMBER.sub(" ", text))
    if invalid:
        raise InputError(
            f"{invalid[0]!r} is not a number. Write each one like 0.707, 2/3, sqrt(2)/2 or 3*pi/4."
        )
    return tuple(parse_number(word) for word in NUMBER.findall(text))


def parse_number(word: str) -> Decimal:
    """Return the value of one match of ``NUMBER``. A plain literal keeps its digits as typed."""
    value = -1.0 if word.startswith("-") else 1.0
    for slash, factor in _FACTOR.findall(word.lower()):
        factor_value = _factor_value(factor)
        if slash and factor_value == 0:
            raise InputError(f"{word} divides by zero. Give a finite number.")
        value = value / factor_value if slash else value * factor_value
    if not abs(value) <= MAX_MAGNITUDE:
        raise InputError(f"{word} is too large. Give a number within ±{MAX_MAGNITUDE:g}.")
    is_literal = re.fullmatch(rf"[-+]?{DECIMAL_PATTERN}", word, re.IGNORECASE)
    exceeds_float = len(word) > _MAX_LITERAL_LENGTH or re.search(r"e[-+]?\d{3}", word, re.IGNORECASE)
    return Decimal(word if is_literal and not exceeds_float else repr(value))


def holds_pi(text: str) -> bool:
    """Return whether the text contains pi, in any of its spellings."""
    return bool(re.search(rf"(?<![a-z]){PI_PATTERN}", text, re.IGNORECASE))


def stated_units(text: str) -> str | None:
    """Return the unit of angle that the text names, "deg" or "rad". A multiple of pi implies radians."""
    for unit, pattern in UNIT_PATTERNS.items():
        if re.search(pattern, text, re.IGNORECASE):
            return unit
    return "rad" if holds_pi(text) else None


def _factor_value(factor: str) -> float:
    """Return the value of a literal, of its square root, or of pi."""
    literal = re.search(DECIMAL_PATTERN, factor)
    if not literal:
        return math.pi
    return float(factor) if literal[0] == factor else math.sqrt(float(literal[0]))
