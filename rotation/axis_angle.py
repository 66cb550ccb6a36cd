"""A turn as an axis and an angle, or as a rotation vector (rotvec): the unit axis times the angle."""

import math

from numpy.typing import ArrayLike

from rotation._core import formulas, validation
from rotation._core.broadcasting import Operand, evaluate, require
from rotation._core.scalar_or_array import Components, Floats, ScalarOrArray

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
    return evaluate(formulas.rodrigues, (3, 3), *_axis_angle_operands(axis, angle, degrees))


def from_matrix(r: ArrayLike, degrees: bool = False) -> tuple[Floats, Floats]:
    """Return the unit axis and the angle, in [0, pi]. With no turn, the axis is x.

    Shapes: (..., 3, 3) -> (..., 3), (...).
    """
    return _unpack_axis_angle(
        evaluate(lambda m: _pack_axis_angle(formulas.from_matrix(m)), (4,), validation.rotations(r)), degrees
    )


def to_quaternion(axis: ArrayLike, angle: ArrayLike, degrees: bool = False) -> Floats:
    """Return ``(cos(angle / 2), sin(angle / 2) axis)``. Shapes: (..., 3), (...) -> (..., 4)."""
    return evaluate(formulas.from_axis_angle, (4,), *_axis_angle_operands(axis, angle, degrees))


def from_quaternion(q: ArrayLike, degrees: bool = False) -> tuple[Floats, Floats]:
    """Return the axis and the angle as ``from_matrix`` does. Shapes: (..., 4) -> (..., 3), (...)."""
    packed = evaluate(lambda q: _pack_axis_angle(formulas.canonical(q)), (4,), validation.unit_quaternions(q))
    return _unpack_axis_angle(packed, degrees)


def to_vector(axis: ArrayLike, angle: ArrayLike) -> Floats:
    """Return the rotation vector, in the angle's unit. Shapes: (..., 3), (...) -> (..., 3)."""
    return evaluate(formulas.scaled, (3,), *_axis_angle_operands(axis, angle, degrees=False))


def from_vector(vector: ArrayLike) -> tuple[Floats, Floats]:
    """Return the axis (x, for a zero vector) and the angle. Shapes: (..., 3) -> (..., 3), (...)."""
    return _unpack_axis_angle(
        evaluate(lambda axis_angle: (*axis_angle[0], axis_angle[1]), (4,), _rotvecs(vector, False)),
        degrees=False,
    )


def vector_to_matrix(vector: ArrayLike, degrees: bool = False) -> Floats:
    """Return a rotation vector's matrix. Shapes: (..., 3) -> (..., 3, 3)."""
    return evaluate(lambda axis_angle: formulas.rodrigues(*axis_angle), (3, 3), _rotvecs(vector, degrees))


def _rotvecs(vector: ArrayLike, degrees: bool) -> Operand:
    """Rotation vectors that reach the formula as a unit axis and radians."""

    def prepare(v: Components) -> tuple[Components, ScalarOrArray]:
        axis, angle = formulas.direction_and_length(v)
        require(angle < math.inf, "is so long that its length overflows")
        if degrees:
            return axis, angle * (math.pi / 180.0)
        return axis, angle

    return Operand(vector, "vector", (3,), prepare)


def _axis_angle_operands(axis: ArrayLike, angle: ArrayLike, degrees: bool) -> tuple[Operand, Operand]:
    return validation.directions(axis, "axis"), validation.angle(angle, degrees)


def _pack_axis_angle(q: Components) -> Components:
    """Return a quaternion's axis and angle as four components, since a formula has one result."""
    axis, angle = formulas.axis_and_angle(q)
    return *axis, angle


def _unpack_axis_angle(packed: Floats, degrees: bool) -> tuple[Floats, Floats]:
    """Split a (..., 4) array of axes and radians into the axes, and the angles in the unit asked for."""
    return packed[..., :3], validation.to_requested_unit(packed[..., 3], degrees)[()]
