"""A typed motion as plain data: its turns and moves in time order, and the 4x4 matrix after each."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, TypeAlias

import numpy as np

from rotation import axis_angle, rigid
from viewer.arrays import Floats
from viewer.formatting import format_fixed, format_vector
from viewer.notation.software import Software
from viewer.notation.typed_rotation import TypedRotation
from viewer.notes import Note

Frame: TypeAlias = Literal["fixed", "body"]
"""The axes of a step. One in the fixed frame multiplies on the left, one in the body frame on the right."""
Vector: TypeAlias = tuple[float, float, float]

_LABEL_DECIMALS = 3
_AXIS_TOLERANCE = 1e-9
"""A unit axis whose other components are below this is called x, y or z."""


@dataclass(frozen=True)
class Turn:
    """A rotation about an axis through the origin of its frame."""

    axis: Vector
    """Of unit length, in the coordinates of ``frame``."""
    angle_deg: float
    """Signed, and not wrapped: a step of 270° is not one of -90°."""
    frame: Frame = "fixed"
    typed: TypedRotation | None = field(default=None, compare=False, repr=False)
    """The numbers that it was made from, whose digits tell how exact it is."""

    @property
    def label(self) -> str:
        """The factor as a textbook writes it: "Rz(90°)", or "R(45° about (0.6, 0.8, 0))"."""
        nonzero = np.flatnonzero(np.abs(self.axis) > _AXIS_TOLERANCE)
        if len(nonzero) == 1:
            index = nonzero[0]
            return f"R{'xyz'[index]}({format_fixed(self.angle_deg * self.axis[index], _LABEL_DECIMALS)}°)"
        angle = format_fixed(self.angle_deg, _LABEL_DECIMALS)
        return f"R({angle}° about {format_vector(self.axis, _LABEL_DECIMALS)})"

    @property
    def inverse(self) -> "Turn":
        return replace(self, angle_deg=-self.angle_deg, typed=self.typed and self.typed.inverted)

    def matrix(self, fraction: float = 1.0) -> Floats:
        """Return the 4x4 matrix of this step alone, or of a fraction of it."""
        r = axis_angle.to_matrix(self.axis, fraction * self.angle_deg, degrees=True)
        return rigid.from_parts(r, (0, 0, 0))


@dataclass(frozen=True)
class Move:
    """A translation."""

    translation: Vector
    """In the coordinates of ``frame``."""
    frame: Frame = "fixed"

    @property
    def label(self) -> str:
        """The factor as a textbook writes it: "T(4, -3, 7)"."""
        return f"T{format_vector(self.translation)}"

    @property
    def inverse(self) -> "Move":
        return replace(self, translation=as_vector(np.negative(self.translation)))

    def matrix(self, fraction: float = 1.0) -> Floats:
        """Return the 4x4 matrix of this step alone, or of a fraction of it."""
        return rigid.from_parts(np.eye(3), np.multiply(fraction, self.translation))


Step: TypeAlias = Turn | Move


@dataclass(frozen=True)
class Motion:
    """One or more steps, starting from the identity."""

    steps: tuple[Step, ...]
    """In time order."""
    software: Software | None = None
    """The program whose axes it is in, if one is named."""
    notes: tuple[Note, ...] = ()
    """What was assumed in reading it."""

    @property
    def matrices(self) -> list[Floats]:
        """The body-to-world 4x4 matrix after each step. The last is the whole motion's."""
        matrices = [np.eye(4)]
        for step in self.steps:
            matrices.append(apply_step(matrices[-1], step))
        return matrices[1:]

    @property
    def inverse(self) -> "Motion":
        """The motion that undoes this one, as steps in the fixed frame."""
        steps = tuple(replace(step.inverse, frame="fixed") for step in product_order(self.steps))
        return replace(self, steps=steps)


def apply_step(model: Floats, step: Step, fraction: float = 1.0) -> Floats:
    """Return the 4x4 matrix ``model`` after a step, or after a fraction of it."""
    factor = step.matrix(fraction)
    return model @ factor if step.frame == "body" else factor @ model


def product_order(steps: Sequence[Step]) -> list[Step]:
    """Reorder steps from time order to the order of the factors in their product, left to right."""
    fixed = [step for step in steps if step.frame == "fixed"]
    body = [step for step in steps if step.frame == "body"]
    return fixed[::-1] + body


def product_text(steps: Sequence[Step]) -> str:
    """Return the product of steps that are in time order, such as "T(4, -3, 7) Ry(90°) Rz(90°)"."""
    return " ".join(step.label for step in product_order(steps))


def factors_of(typed: TypedRotation, notes: list[Note]) -> list[Step]:
    """Return one typed rotation as factors: a turn, with a move on its left if it is a 4x4 that has one."""
    r = typed.to_matrix(notes)
    if typed.form == "axis":
        axis, _ = axis_angle.from_vector(typed.values[:3])
        angle = typed.values[3]
    elif typed.form == "rotvec":
        axis, angle = axis_angle.from_vector(typed.values)
    else:
        axis, angle = axis_angle.from_matrix(r, degrees=typed.in_degrees)
    turn = Turn(as_vector(axis), float(angle if typed.in_degrees else np.degrees(angle)), typed=typed)
    if typed.translation is None or not typed.translation.any():
        return [turn]
    return [Move(as_vector(typed.translation)), turn]


def as_vector(values: Floats) -> Vector:
    x, y, z = (values + 0.0).tolist()  # adding zero turns -0 into 0
    return x, y, z
