"""A question for the user, as data. The window shows it as a modal dialog."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from viewer.notes import Note


@dataclass(frozen=True)
class Question:
    """A text and its buttons."""

    text: str | Note
    choices: Mapping[str, Callable[[], object]]
    """Each button's action, by label. Enter presses the first and Esc the last, so neither may lose work."""
