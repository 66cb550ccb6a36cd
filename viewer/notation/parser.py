"""Parses whatever may stand for one rotation: a single one, or a motion of several steps."""

from dataclasses import dataclass, field
from decimal import Decimal

from viewer.arrays import Floats
from viewer.notation.motion import Motion
from viewer.notation.motion_grammar import is_motion, parse_motion
from viewer.notation.single_rotation import AmbiguousFormError, parse_single_rotation
from viewer.notation.software import Software
from viewer.notation.typed_rotation import TypedRotation
from viewer.notes import Note

__all__ = ["AmbiguousFormError", "TypedMotion", "parse_rotation"]


@dataclass(frozen=True)
class TypedMotion(TypedRotation):
    """The pose at the end of a typed motion, as a 3x4 matrix, with the steps that lead there."""

    motion: Motion = field(kw_only=True)
    text: str = field(kw_only=True)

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


def parse_rotation(text: str, form: str | None = None, writer: Software | None = None) -> TypedRotation:
    """Parse ``text``, or raise InputError. For a motion, the result is a ``TypedMotion``.

    The caller may already know its ``form``, or the program that wrote it, ``writer``.
    """
    if form in (None, "matrix") and is_motion(text):
        return TypedMotion.from_motion(parse_motion(text, writer), text)
    return parse_single_rotation(text, form, writer)
