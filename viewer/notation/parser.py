"""Parses whatever may stand for one rotation: a single one, or a motion of several steps."""

import os
import re
from dataclasses import dataclass, field
from decimal import Decimal

from viewer.arrays import Floats
from viewer.notation.motion import Motion
from viewer.notation.motion_grammar import is_motion, parse_motion
from viewer.notation.single_rotation import AmbiguousFormError, parse_single_rotation
from viewer.notation.software import Software
from viewer.notation.typed_rotation import NUMBER_COUNTS_BY_FORM, TypedRotation
from viewer.notes import Note

__all__ = ["AmbiguousFormError", "TypedMotion", "looks_like_rotation", "parse_rotation"]

_FILE_EXTENSION = re.compile(r"\.(?!pi$|T$)[a-z]\w{0,7}$", re.IGNORECASE)
"""The ends of "z np.pi" and "Rz(90).T" are not extensions."""
_STARTS_WITH_FORM = re.compile(rf"(?:--)?(?:{'|'.join(NUMBER_COUNTS_BY_FORM)})\b", re.IGNORECASE)
"""Matches text that begins with the name of a representation, such as "wxyz" or "--euler"."""
_NUMBER_START = re.compile(r"(?:^|[\s,;=:(\[])[-+\N{MINUS SIGN}]?\.?\d")


@dataclass(frozen=True)
class TypedMotion(TypedRotation):
    """The pose at the end of a typed motion, as a 3x4 matrix, with the steps that lead there."""

    motion: Motion = field(kw_only=True)
    text: str = field(kw_only=True)
    """The motion as typed, which ``with_defaults`` parses again."""

    @staticmethod
    def from_motion(motion: Motion, text: str) -> "TypedMotion":
        numbers = tuple(Decimal(repr(value)) for value in motion.matrices[-1][:3].ravel().tolist())
        return TypedMotion("matrix", numbers, software=motion.software, motion=motion, text=text)

    def with_defaults(
        self, convention: str | None, units: str | None, software: Software | None = None
    ) -> "TypedMotion":
        """Parse the text again, with these options for the steps that state none."""
        return self.from_motion(parse_motion(self.text, software, convention, units), self.text)

    @property
    def inverted(self) -> "TypedMotion":
        return self.from_motion(self.motion.inverse, f"inv({self.text})")

    def to_matrix(self, notes: list[Note] | None = None) -> Floats:
        if notes is not None:
            notes.extend(self.motion.notes)
        return self.values.reshape(3, 4)[:, :3].copy()


def looks_like_rotation(text: str) -> bool:
    """Return whether an argument is a typed rotation, and not a path or the name of a lesson."""
    if os.path.lexists(text) or _FILE_EXTENSION.search(text):
        return False
    if is_motion(text):
        return True
    return bool(_STARTS_WITH_FORM.match(text.strip())) or len(_NUMBER_START.findall(text)) >= 3


def parse_rotation(text: str, form: str | None = None, writer: Software | None = None) -> TypedRotation:
    """Parse ``text``, or raise InputError. For a motion, the result is a ``TypedMotion``.

    ``form`` is a key of ``NUMBER_COUNTS_BY_FORM``, and ``writer`` is the program that wrote the text. Either
    is inferred from the text if it is None.
    """
    if form in (None, "matrix") and is_motion(text, writer):
        return TypedMotion.from_motion(parse_motion(text, writer), text)
    return parse_single_rotation(text, form, writer)
