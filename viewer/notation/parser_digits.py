"""The numbers in a text, each with the digits that it was written with."""

import math
import re
from decimal import Decimal

from viewer.errors import InputError

MAX_NUMBER = 1e15
PLAIN = r"(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?"
PI = r"(?:(?:np|math|mathf)\.|m_)?pi\b"
VALUE = rf"[-+]?(?:(?:{PLAIN}(?:\s*\*\s*)?)?{PI}(?:\s*/\s*{PLAIN})?|{PLAIN})"
NUMBER = re.compile(rf"(?<![\w.]){VALUE}", re.IGNORECASE)
_NOT_NUMBERS = re.compile(r"\b(?:nan|inf(?:inity)?|null|sqrt|sin|cos)\b|[*/^]|\.\d", re.I)


def numbers_in(text: str) -> tuple[Decimal, ...]:
    misspelt = re.search(rf"(?<![\w.])(?>{VALUE})(?!f\b|deg|rad)[a-z]\w*", text, re.I)
    if odd := misspelt or _NOT_NUMBERS.search(NUMBER.sub(" ", text)):
        raise InputError(
            f"{odd[0]!r} is not a number. Write each one out, such as 0.707; only pi is worked out."
        )
    return tuple(number_of(each) for each in NUMBER.findall(text))


def number_of(word: str) -> Decimal:
    times, *over = re.split(PI, re.sub(r"[\s*/]", "", word.lower()).replace("pi", "pi "))
    if over:
        factor = float(times + "1" if times in ("", "+", "-") else times)
        value = factor * math.pi / divisor if (divisor := float(over[0].strip() or 1)) else math.inf
    else:
        value = float(times)
    if not abs(value) <= MAX_NUMBER:
        raise InputError(f"{word} is too large. Give a number within ±{MAX_NUMBER:g}.")
    return Decimal(repr(value) if over or len(times) > 30 or re.search(r"e[-+]?\d{3}", times) else times)
