"""Formatting of numbers, lists and names for messages and labels."""

import math
import re
import shlex
import sys
import unicodedata
from collections.abc import Collection, Iterable, Sequence
from difflib import get_close_matches

from viewer import windows_names

MAX_NAME_LENGTH = 120
"""A name from a file is cut to this many characters in a message."""
_MAX_NAMES_LISTED = 80


def format_significant(value: float, digits: int = 4) -> str:
    """Format with about ``digits`` significant digits, no trailing zeros, and no exponent if avoidable."""
    if not 1e-4 <= abs(value) < 1e12:
        return f"{value + 0.0:.{digits}g}"  # adding zero turns -0.0 into 0.0
    exponent = math.floor(math.log10(abs(value)))
    decimals = max(digits - 1 - exponent, 0)
    return format_fixed(value, decimals, ",")


def format_fixed(value: float, decimals: int, grouping: str = "") -> str:
    """Format with at most ``decimals`` decimals, and never as -0. ``grouping`` separates thousands."""
    text = f"{value:z{grouping}.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals else text


def format_count(count: int, noun: str) -> str:
    """Format a count with its noun: "1 key", "1,200 keys"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def format_degrees(value: float) -> str:
    """Format an angle in degrees, with one decimal, or two if it is under 1°."""
    return f"{format_fixed(value, 2 if abs(value) < 1 else 1, ',')}°"


def format_vector(values: Iterable[float], decimals: int = 6) -> str:
    """Format numbers as "(1, 0, 0.5)"."""
    return f"({', '.join(format_fixed(value, decimals) for value in values)})"


def join_words(words: Sequence[str], conjunction: str = "and") -> str:
    """Join words as "a, b and c", with ``conjunction`` before the last."""
    parts = [", ".join(words[:-1]), *words[-1:]]
    return f" {conjunction} ".join(part for part in parts if part)


def join_abridged(names: Sequence[str]) -> str:
    """Join names with commas. Long names are cut, and a long list ends in "and 5 more"."""
    shown = ", ".join(name[:MAX_NAME_LENGTH] for name in names[:_MAX_NAMES_LISTED])
    omitted = len(names) - _MAX_NAMES_LISTED
    return f"{shown} and {omitted:,} more" if omitted > 0 else shown


def capitalised(text: str) -> str:
    """Make the first letter a capital. Unlike ``str.capitalize``, leave the others as they are."""
    return text[:1].upper() + text[1:]


def escape_control_characters(text: str) -> str:
    """Escape control characters and lone surrogates, so that a name cannot inject terminal commands."""
    return "".join(
        ascii(char)[1:-1] if char != "\n" and unicodedata.category(char) in ("Cc", "Cs") else char
        for char in text
    )


def did_you_mean(word: str, choices: Collection[str]) -> str:
    """Suggest the choice nearest to ``word``, or return "" if none is near."""
    near = get_close_matches(word, choices, 1)
    return f"Did you mean {near[0]}?" if near else ""


def suggest_choice(word: str, choices: Collection[str]) -> str:
    """Suggest the choice nearest to ``word``, or list them all if none is near."""
    return did_you_mean(word, choices) or f"Choose from {', '.join(choices)}."


def format_command(arguments: Sequence[str]) -> str:
    """Return a ``gimbal-lab`` command with these arguments, quoted for this system's shell."""
    quote = windows_names.quote_argument if sys.platform == "win32" else _quote_for_posix
    return " ".join(["gimbal-lab", *map(quote, arguments)])


def _quote_for_posix(argument: str) -> str:
    """Quote as ``shlex.quote`` does, but take the letters of every script as plain."""
    return argument if re.fullmatch(r"[\w@%+=:,./-]+", argument) else shlex.quote(argument)
