"""Hamilton quaternions, scalar first: ``wxyz``.

The algebra (``multiply``, ``conjugate``, ``norm``, ``inverse``, ``exp``, ``log``, ``power``) keeps the norm
it is given. Whatever treats a quaternion as a rotation normalises it first.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from rotation._core import formulas, validation
from rotation._core.broadcasting import checked, evaluate, holds, require
from rotation._core.points import map_points
from rotation._core.scalar_or_array import Floats, Lane, Lanes, where

__all__ = [
    "angle_between",
    "between",
    "conjugate",
    "continuous",
    "exp",
    "from_matrix",
    "from_xyzw",
    "inverse",
    "log",
    "mean",
    "multiply",
    "norm",
    "normalize",
    "power",
    "rotate",
    "slerp",
    "swing_twist",
    "to_matrix",
    "to_xyzw",
]

_MAX_LOG = 709.0
_OVERFLOWS = "is so large that the result overflows"


def to_matrix(q: ArrayLike) -> Floats:
    """Return the rotation matrix. Shapes: (..., 4) -> (..., 3, 3)."""
    return evaluate(formulas.to_matrix, (3, 3), validation.unit_quaternions(q))


def from_matrix(r: ArrayLike) -> Floats:
    """Return the unit quaternion with w >= 0. Shapes: (..., 3, 3) -> (..., 4)."""
    return evaluate(formulas.from_matrix, (4,), validation.rotations(r))


def from_xyzw(xyzw: ArrayLike) -> Floats:
    """Move the scalar from last to first. Shapes: (..., 4) -> (..., 4)."""
    return evaluate(lambda q: (q[3], *q[:3]), (4,), validation.quaternions(xyzw, "xyzw"))


def to_xyzw(q: ArrayLike) -> Floats:
    """Move the scalar from first to last. Shapes: (..., 4) -> (..., 4)."""
    return evaluate(lambda own: (*own[1:], own[0]), (4,), validation.quaternions(q))


def multiply(a: ArrayLike, b: ArrayLike) -> Floats:
    """Return the Hamilton product, which turns by ``b`` and then by ``a``. Shapes: (..., 4) each."""
    return evaluate(formulas.multiply, (4,), validation.quaternions(a, "a"), validation.quaternions(b, "b"))


def conjugate(q: ArrayLike) -> Floats:
    """Return (w, -x, -y, -z), the opposite rotation. Shapes: (..., 4) -> (..., 4)."""
    return evaluate(formulas.conjugate, (4,), validation.quaternions(q))


def norm(q: ArrayLike) -> Floats:
    """Return the length. Shapes: (..., 4) -> (...)."""
    return evaluate(validation.norm, (), validation.quaternions(q))


def normalize(q: ArrayLike) -> Floats:
    """Scale to unit length. One that is unit but for rounding keeps every bit. Shapes: (..., 4)."""
    return checked(validation.unit_quaternions(q))


def inverse(q: ArrayLike) -> Floats:
    """Return the conjugate over the squared norm. Shapes: (..., 4) -> (..., 4)."""

    def formula(own: tuple[Lanes, Lane]) -> Lanes:
        unit, size = own
        return [x / size for x in formulas.conjugate(unit)]

    return evaluate(formula, (4,), validation.nonzero_quaternions(q))


def exp(q: ArrayLike) -> Floats:
    """Return ``e^w (cos |v|, sin |v| v / |v|)`` for q = (w, v). Shapes: (..., 4) -> (..., 4)."""

    def formula(own: Lanes) -> Lanes:
        axis, half = formulas.direction_and_length(own[1:])
        require((own[0] < _MAX_LOG) & (half < math.inf), _OVERFLOWS)
        return formulas.scaled(formulas.from_axis_angle(axis, 2.0 * half), np.exp(own[0]))

    return evaluate(formula, (4,), validation.quaternions(q))


def log(q: ArrayLike) -> Floats:
    """Return ``(ln |q|, axis * angle / 2)``, the inverse of ``exp``. Shapes: (..., 4) -> (..., 4).

    The sign of q counts: with w < 0 the angle is over half a turn. The axis of a negative real is x.
    """

    def formula(own: tuple[Lanes, Lane]) -> Lanes:
        unit, size = own
        axis, angle = formulas.axis_and_angle(unit)
        return np.log(size), *formulas.scaled(axis, 0.5 * angle)

    return evaluate(formula, (4,), validation.nonzero_quaternions(q))


def power(q: ArrayLike, t: ArrayLike) -> Floats:
    """Return ``exp(t log q)``: t times the turn, about the same axis. Shapes: (..., 4), (...) -> (..., 4)."""

    def formula(own: tuple[Lanes, Lane], exponent: Lane) -> Lanes:
        unit, size = own
        axis, angle = formulas.axis_and_angle(unit)
        growth = exponent * np.log(size)
        require(growth < _MAX_LOG, _OVERFLOWS)
        return formulas.scaled(formulas.from_axis_angle(axis, exponent * angle), np.exp(growth))

    return evaluate(formula, (4,), validation.nonzero_quaternions(q), validation.numbers(t, "t"))


def rotate(q: ArrayLike, points: ArrayLike) -> Floats:
    """Return ``q p q*``, the points turned about the origin. Shapes: (..., 4), (..., 3) -> (..., 3)."""
    operands = validation.unit_quaternions(q), validation.vectors(points, "points")
    return map_points(lambda own: (formulas.to_matrix(own), formulas.ORIGIN), *operands)


def angle_between(a: ArrayLike, b: ArrayLike, degrees: bool = False) -> Floats:
    """Return the smallest turn from one rotation to the other, in [0, pi]. Shapes: (..., 4) each -> (...)."""
    pair = validation.unit_quaternions(a, "a"), validation.unit_quaternions(b, "b")
    return validation.in_unit(evaluate(formulas.angle_between, (), *pair), degrees)


def between(source: ArrayLike, target: ArrayLike) -> Floats:
    """Return the smallest rotation that turns one direction into another. Shapes: (..., 3) each -> (..., 4).

    Opposite directions give half a turn about the second column of ``vector.basis(source)``.
    """

    def formula(a: Lanes, b: Lanes) -> Lanes:
        total, difference = formulas.add(a, b), formulas.subtract(a, b)
        # a x (a + b) equals a x b, but keeps its digits when the two nearly cancel.
        axis, sin = formulas.direction_and_length(formulas.across(formulas.cross(a, total), a))
        spare = formulas.orthonormal_basis(a)[0]
        axis = [where(sin < 1e-15, x, y) for x, y in zip(spare, axis, strict=True)]
        return 0.5 * formulas.length(total), *formulas.scaled(axis, 0.5 * formulas.length(difference))

    return evaluate(
        formula, (4,), validation.directions(source, "source"), validation.directions(target, "target")
    )


def slerp(a: ArrayLike, b: ArrayLike, t: ArrayLike) -> Floats:
    """Go the short way at constant speed, from ``a`` at t = 0 to the rotation of ``b`` at t = 1.

    Outside [0, 1] the turn carries on about the same axis. Keys half a turn apart have two ways of equal
    length: the one from ``a`` to ``b`` as signed is taken, so ``-b`` gives the other.
    Shapes: (..., 4), (..., 4), (...) -> (..., 4).
    """

    def formula(start: Lanes, end: Lanes, fraction: Lane) -> Lanes:
        tangent, angle = formulas.arc(start, formulas.align_hemisphere(start, end))
        return formulas.along_arc(start, tangent, fraction * angle)

    keys = validation.unit_quaternions(a, "a"), validation.unit_quaternions(b, "b")
    return evaluate(formula, (4,), *keys, validation.numbers(t, "t"))


def continuous(series: ArrayLike) -> Floats:
    """Normalise a series, and give each quaternion the sign nearest the one before. Shapes: (..., n, 4)."""
    out = checked(validation.series(validation.unit_quaternions(series, "series")))
    before, after = validation.quaternions(out[..., :-1, :]), validation.quaternions(out[..., 1:, :])
    flipped = np.logical_xor.accumulate(holds(formulas.opposite_hemispheres, before, after), axis=-1)
    np.negative(out[..., 1:, :], out=out[..., 1:, :], where=flipped[..., None])
    return out


def mean(q: ArrayLike, weights: ArrayLike | None = None) -> Floats:
    """Return the chordal mean, with w >= 0: the leading eigenvector of the sum of ``weight q qᵀ``.

    The signs of ``q`` do not count. Shapes: (..., n, 4), (..., n) -> (..., 4).
    """
    units = checked(validation.series(validation.unit_quaternions(q)))
    if not units.shape[-2]:
        raise ValueError("q is empty, so it has no mean.")
    weighted = units
    if weights is not None:
        shares = evaluate(_weight, (), validation.quaternions(units), validation.numbers(weights, "weights"))
        largest = shares.max(axis=-1, keepdims=True)
        if not largest.all():
            raise ValueError("weights are all zero, so there is no mean.")
        weighted = units * (shares / largest)[..., None]
    leading = np.linalg.eigh(weighted.mT @ units).eigenvectors[..., -1]
    return evaluate(formulas.canonical, (4,), validation.quaternions(leading))


def swing_twist(q: ArrayLike, axis: ArrayLike) -> tuple[Floats, Floats]:
    """Split q into ``swing * twist``: a turn about ``axis``, and then one about an axis square to it.

    The swing has w >= 0. A half turn that reverses the axis is all swing.
    Shapes: (..., 4), (..., 3) -> (..., 4), (..., 4).
    """

    def formula(own: Lanes, direction: Lanes) -> Lanes:
        (cos, sin, _), _ = formulas.direction_and_length((own[0], formulas.dot(own[1:], direction), 0.0))
        twist = cos, *formulas.scaled(direction, sin)
        return *formulas.multiply(own, formulas.conjugate(twist)), *twist

    both = evaluate(formula, (8,), validation.unit_quaternions(q), validation.directions(axis, "axis"))
    return both[..., :4], both[..., 4:]


def _weight(_: Lanes, weight: Lane) -> Lane:
    require(weight >= 0.0, "is negative")
    return weight
