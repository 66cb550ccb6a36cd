"""A typed motion as plain data: its turns and moves in time order, and the 4x4 matrix after each."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from rotation import axis_angle
from viewer.arrays import Floats
from viewer.notation.software import Software
from viewer.notation.typed_rotation import TypedRotation
from viewer.notes import Note
from viewer.scene.steps import Move, Step, Turn, apply_step, as_vector, product_order


@dataclass(frozen=True)
class TypedTurn(Turn):
    """A turn that keeps the numbers that it was made from, whose digits tell how exact it is."""

    typed: TypedRotation = field(kw_only=True, compare=False, repr=False)

    @property
    def inverse(self) -> "TypedTurn":
        return replace(self, angle_deg=-self.angle_deg, typed=self.typed.inverted)


@dataclass(frozen=True)
class Motion:
    """One or more steps, starting from the identity."""

    steps: tuple[Step, ...]
    """The turns and moves, in time order."""
    software: Software | None = None
    """The program whose axes the motion is in. None if no program is named."""
    notes: tuple[Note, ...] = ()
    """What was assumed in parsing the text."""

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


def product_text(steps: Sequence[Step]) -> str:
    """Return the product of steps that are in time order, such as "T(4, -3, 7) Ry(90°) Rz(90°)"."""
    return " ".join(step.label for step in product_order(steps))


def factors_of(typed: TypedRotation, notes: list[Note]) -> list[Step]:
    """Return a typed rotation as the factors of a matrix product: [turn], or [move, turn] for a whole pose.

    What was assumed in reading the rotation is appended to ``notes``.
    """
    r = typed.to_matrix(notes)
    if typed.form == "axis":
        axis, _ = axis_angle.from_vector(typed.values[:3])
        angle = typed.values[3]
    elif typed.form == "rotvec":
        axis, angle = axis_angle.from_vector(typed.values)
    else:
        axis, angle = axis_angle.from_matrix(r, degrees=typed.in_degrees)
    turn = TypedTurn(as_vector(axis), float(angle if typed.in_degrees else np.degrees(angle)), typed=typed)
    if typed.translation is None or not typed.translation.any():
        return [turn]
    return [Move(as_vector(typed.translation)), turn]
