"""The error for a file that is ambiguous, and can be read once the user sets one option."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from viewer.errors import InputError
from viewer.notes import Part
from viewer.options import Options


class ChoiceNeeded(InputError):
    """A file cannot be read until the user answers a question, such as which unit its angles are in.

    The command line prints the message, which names the flag. The window asks ``question`` in a dialog.
    """

    def __init__(
        self,
        message: Part,
        field: str,
        question: str,
        choices: Mapping[str, str],
        implied: Mapping[str, Mapping[str, Any]] | None = None,
    ) -> None:
        """``field`` names the field of ``Options`` to set, and ``choices`` maps its values to labels.

        ``implied`` maps a value to the other options that must be set along with that value.
        """
        super().__init__(message)
        self.option_name = field
        """The name of the field of ``Options`` that the answer sets."""
        self.question = question
        self.choices = dict(choices)
        """The dialog's label for each value of the option.

        For ``--columns`` the values are only suggestions, and there may be none.
        """
        self._implied_options = implied or {}

    def apply_answer(self, options: Options, value: str) -> Options:
        """Return ``options`` with the answer ``value`` set, along with any options that it implies."""
        changes: dict[str, Any] = {self.option_name: value, **self._implied_options.get(value, {})}
        return replace(options, **changes)
