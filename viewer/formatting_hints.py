"""What to say after a name that is not known."""

from collections.abc import Collection
from difflib import get_close_matches


def did_you_mean(word: str, choices: Collection[str]) -> str:
    """Ask after the nearest choice, or return nothing if none is near."""
    near = get_close_matches(word, choices, 1)
    return f"Did you mean {near[0]}?" if near else ""


def nearest_or_all(word: str, choices: Collection[str]) -> str:
    return did_you_mean(word, choices) or f"Choose from {', '.join(choices)}."
