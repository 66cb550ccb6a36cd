"""A turn as an axis and an angle, or as a rotation vector (rotvec): the unit axis times the angle."""

import math

from numpy.typing import ArrayLike

from rotation._core import formulas, validation
from rotation._core.broadcasting import Operand, evaluate, require
from rotation._core.scalar_or_array import Floats, Lane, Lanes

__all__ = [
    "from_matrix",
    "from_quaternion",
    "from_vector",
    "to_matrix",
    "to_quaternion",
    "to_vector",
    "vector_to_matrix",
]


def to_matrix(axis: ArrayLike, angle: ArrayLike, degrees: bool = False) -> Floats:
    """Return Rodrigues' matrix, ``I + sin(angle) K + (1 - cos(angle)) K²`` with ``K v = axis x v``.

    The axis may have any length but zero. Shapes: (..., 3), (...) -> (..., 3, 3).
    """
    return evaluate(formulas.rodrigues, (3, 3), *_turn(axis, angle, degrees))


def from_matrix(r: ArrayLike, degrees: bool = False) -> tuple[Floats, Floats]:
    """Return the unit axis and the angle, in [0, pi]. With no turn, the axis is x.

    Shapes: (..., 3, 3) -> (..., 3), (...).
    """
    return _split(
        evaluate(lambda m: _packed(formulas.from_matrix(m)), (4,), validation.rotations(r)), degrees
    )


def to_quaternion(axis: ArrayLike, angle: ArrayLike, degrees: bool = False) -> Floats:
    """Return ``(cos(angle / 2), sin(angle / 2) axis)``. Shapes: (..., 3), (...) -> (..., 4)."""
    return evaluate(formulas.from_axis_angle, (4,), *_turn(axis, angle, degrees))


def from_quaternion(q: ArrayLike, degrees: bool = False) -> tuple[Floats, Floats]:
    """Return the axis and the angle as ``from_matrix`` does. Shapes: (..., 4) -> (..., 3), (...)."""
    both = evaluate(lambda own: _packed(formulas.canonical(own)), (4,), validation.unit_quaternions(q))
    return _split(both, degrees)


def to_vector(axis: ArrayLike, angle: ArrayLike) -> Floats:
    """Return the rotation vector, in the angle's unit. Shapes: (..., 3), (...) -> (..., 3)."""
    return evaluate(formulas.scaled, (3,), *_turn(axis, angle, degrees=False))


def from_vector(vector: ArrayLike) -> tuple[Floats, Floats]:
    """Return the axis (x, for a zero vector) and the angle. Shapes: (..., 3) -> (..., 3), (...)."""
    return _split(evaluate(lambda turn: (*turn[0], turn[1]), (4,), _rotvecs(vector, False)), degrees=False)


def vector_to_matrix(vector: ArrayLike, degrees: bool = False) -> Floats:
    """Return a rotation vector's matrix. Shapes: (..., 3) -> (..., 3, 3)."""
    return evaluate(lambda turn: formulas.rodrigues(*turn), (3, 3), _rotvecs(vector, degrees))


def _rotvecs(vector: ArrayLike, degrees: bool) -> Operand:
    """Rotation vectors that reach the formula as a unit axis and radians."""

    def prepare(v: Lanes) -> tuple[Lanes, Lane]:
        axis, angle = formulas.direction_and_length(v)
        require(angle < math.inf, "is so long that its length overflows")
        return axis, angle * (math.pi / 180.0) if degrees else angle

    return Operand(vector, "vector", (3,), prepare)


def _turn(axis: ArrayLike, angle: ArrayLike, degrees: bool) -> tuple[Operand, Operand]:
    return validation.directions(axis, "axis"), validation.angle(angle, degrees)


def _packed(q: Lanes) -> Lanes:
    axis, angle = formulas.axis_and_angle(q)
    return *axis, angle


def _split(both: Floats, degrees: bool) -> tuple[Floats, Floats]:
    return both[..., :3], validation.in_unit(both[..., 3], degrees)[()]
