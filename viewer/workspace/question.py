"""Something that only the user can decide."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class Question:
    text: str
    choices: Mapping[str, Callable[[], object]]
    """What each button does. Enter takes the first and Esc the last, so neither may lose anything."""
