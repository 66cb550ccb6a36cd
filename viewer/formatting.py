"""Numbers and lists as a person reads them."""

import math
import os
import shlex
import subprocess
import unicodedata
from collections.abc import Collection, Iterable, Sequence
from difflib import get_close_matches

LONGEST_NAME = 120
_MOST_LISTED = 80


def significant(value: float, digits: int = 4) -> str:
    """Keep about ``digits`` that count, with no exponent at ordinary sizes and no trailing zeros."""
    if not 1e-4 <= abs(value) < 1e12:
        return f"{value + 0.0:.{digits}g}"
    return fixed(value, max(digits - 1 - math.floor(math.log10(abs(value))), 0), ",")


def fixed(value: float, decimals: int, grouping: str = "") -> str:
    """Keep at most ``decimals``, and never write -0."""
    text = f"{value:z{grouping}.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals else text


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def degrees(value: float) -> str:
    return f"{fixed(value, 2 if abs(value) < 1 else 1, ',')}°"


def vector(values: Iterable[float], decimals: int = 6) -> str:
    return f"({', '.join(fixed(value, decimals) for value in values)})"


def listed(words: Sequence[str], last: str = "and") -> str:
    return f" {last} ".join(filter(None, (", ".join(words[:-1]), *words[-1:])))


def abridged(names: Sequence[str]) -> str:
    shown = ", ".join(name[:LONGEST_NAME] for name in names[:_MOST_LISTED])
    return f"{shown} and {len(names) - _MOST_LISTED:,} more" if len(names) > _MOST_LISTED else shown


def capitalised(text: str) -> str:
    """Unlike ``str.capitalize``, leave the other letters as they are."""
    return text[:1].upper() + text[1:]


def printable(text: str) -> str:
    """Spell out control characters and stray surrogates, so that a name cannot steer a terminal."""
    return "".join(
        ascii(char)[1:-1] if char != "\n" and unicodedata.category(char) in ("Cc", "Cs") else char
        for char in text
    )


def did_you_mean(word: str, choices: Collection[str]) -> str:
    """Ask after the nearest choice, or return nothing if none is near."""
    near = get_close_matches(word, choices, 1)
    return f"Did you mean {near[0]}?" if near else ""


def nearest_or_all(word: str, choices: Collection[str]) -> str:
    return did_you_mean(word, choices) or f"Choose from {', '.join(choices)}."


def command_line(words: Sequence[str]) -> str:
    words = ["gimbal-lab", *words]
    return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)
