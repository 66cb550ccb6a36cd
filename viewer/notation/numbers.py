"""Finds the numbers in free text, keeping their digits as typed. Multiples of pi are evaluated."""

import math
import re
from decimal import Decimal

from viewer.errors import InputError

MAX_MAGNITUDE = 1e15
"""Beyond this a float has hardly any digits after the point, so an angle no longer says what pose it is."""
_MAX_LITERAL_LENGTH = 30

DECIMAL_PATTERN = r"(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?"
"""An unsigned literal: 1, 1.5, .5 or 1e-3."""
PI_PATTERN = r"(?:(?:np|math|mathf)\.|m_)?pi\b"
"""Pi as programs spell it: pi, np.pi, Math.PI or M_PI."""
_PI_MULTIPLE = rf"(?:{DECIMAL_PATTERN}(?:\s*\*\s*)?)?{PI_PATTERN}(?:\s*/\s*{DECIMAL_PATTERN})?"
NUMBER_PATTERN = rf"[-+]?(?:{_PI_MULTIPLE}|{DECIMAL_PATTERN})"
"""A signed literal, or a multiple of pi such as -3*pi/2."""

NUMBER = re.compile(rf"(?<![\w.]){NUMBER_PATTERN}", re.IGNORECASE)
"""A number that is not the end of a name, as the 3 of Vector3 is."""
_MISTYPED_NUMBER = re.compile(rf"(?<![\w.])(?>{NUMBER_PATTERN})(?!f\b|deg|rad)[a-z]\w*", re.IGNORECASE)
"""A number that runs into letters, such as 3O, other than a unit or the f of a float."""
_UNSUPPORTED_MATH = re.compile(r"\b(?:nan|inf(?:inity)?|null|sqrt|sin|cos)\b|[*/^]|\.\d", re.IGNORECASE)


def find_numbers(text: str) -> tuple[Decimal, ...]:
    """Return every number in the text, or raise InputError if something only looks like one."""
    invalid = _MISTYPED_NUMBER.search(text) or _UNSUPPORTED_MATH.search(NUMBER.sub(" ", text))
    if invalid:
        raise InputError(
            f"{invalid[0]!r} is not a number. Write each one out, such as 0.707; only pi is worked out."
        )
    return tuple(parse_number(word) for word in NUMBER.findall(text))


def parse_number(word: str) -> Decimal:
    """Convert one match of ``NUMBER``."""
    compact = re.sub(r"[\s*/]", "", word.lower())
    # "3*pi/2" has become "3pi2". The space gives the pattern the word boundary that it needs.
    literal, *after_pi = re.split(PI_PATTERN, compact.replace("pi", "pi "))
    value = _multiple_of_pi(literal, after_pi[0].strip()) if after_pi else float(literal)
    if not abs(value) <= MAX_MAGNITUDE:
        raise InputError(f"{word} is too large. Give a number within ±{MAX_MAGNITUDE:g}.")
    exceeds_float = len(literal) > _MAX_LITERAL_LENGTH or re.search(r"e[-+]?\d{3}", literal)
    if after_pi or exceeds_float:
        return Decimal(repr(value))
    return Decimal(literal)


def _multiple_of_pi(factor_text: str, divisor_text: str) -> float:
    """Return factor * pi / divisor. Either may be left out, and the factor may be just a sign."""
    if factor_text in ("", "+", "-"):
        factor_text += "1"
    divisor = float(divisor_text or 1)
    if divisor == 0:
        return math.inf
    return float(factor_text) * math.pi / divisor
