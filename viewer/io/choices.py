"""The refusal of a file that one answer would make readable."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from viewer.errors import InputError
from viewer.notes import Part
from viewer.options import Options


class ChoiceNeeded(InputError):
    """Its text names the flag; its attributes let a dialog ask instead."""

    def __init__(
        self,
        message: Part,
        field: str,
        question: str,
        choices: Mapping[str, str],
        implied: Mapping[str, Mapping[str, Any]] | None = None,
    ) -> None:
        super().__init__(message)
        self.field = field
        """Of Options."""
        self.question = question
        self.choices = dict(choices)
        """Each value for ``field``, with a label. For ``columns`` there may be none, and others will do."""
        self._implied = implied or {}

    def answered(self, options: Options, value: str) -> Options:
        """Return ``options`` with the answer, and with any other option that goes with it."""
        changes: dict[str, Any] = {self.field: value, **self._implied.get(value, {})}
        return replace(options, **changes)
