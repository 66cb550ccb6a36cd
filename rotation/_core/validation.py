"""The kinds of argument: what each refuses, and what it puts right."""

import math
from functools import reduce
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from rotation._core import formulas
from rotation._core.broadcasting import Operand, require
from rotation._core.scalar_or_array import Floats, Lane, Lanes, at_least, every, sqrt, where

Result = TypeVar("Result", float, Floats)

UNIT_ROUNDING = 2e-15
"""A squared length this near 1 is left alone, so that normalising twice changes no bit."""
MATRIX_ROUNDING = 4e-15
MAX_ORTHOGONALITY_ERROR = 0.05
"""Lets in a rotation printed to two decimals."""
REFLECTION = "is a reflection, not a rotation: its determinant is negative"


def numbers(value: ArrayLike, name: str) -> Operand:
    return Operand(value, name, ())


def angle(value: ArrayLike, degrees: bool, name: str = "angle") -> Operand:
    return Operand(value, name, (), _radians if degrees else None)


def angles(value: ArrayLike, degrees: bool, name: str = "angles") -> Operand:
    return Operand(value, name, (3,), _all_radians if degrees else None)


def positive_numbers(value: ArrayLike, name: str) -> Operand:
    return Operand(value, name, (), _positive)


def vectors(value: ArrayLike, name: str) -> Operand:
    return Operand(value, name, (3,))


def directions(value: ArrayLike, name: str) -> Operand:
    return Operand(value, name, (3,), _unit)


def quaternions(value: ArrayLike, name: str = "q") -> Operand:
    return Operand(value, name, (4,))


def unit_quaternions(value: ArrayLike, name: str = "q") -> Operand:
    return Operand(value, name, (4,), _unit)


def nonzero_quaternions(value: ArrayLike, name: str = "q") -> Operand:
    """Quaternions that reach the formula as a unit quaternion and a norm."""
    return Operand(value, name, (4,), _unit_and_norm)


def rotations(value: ArrayLike, name: str = "r") -> Operand:
    return Operand(value, name, (3, 3), _rotation)


def blends(value: ArrayLike, name: str) -> Operand:
    """Matrices that may shrink, shear or collapse, as a blend of rotations does, but do not mirror."""
    return Operand(value, name, (3, 3), _not_reflection)


def affine_maps(value: ArrayLike, name: str = "h") -> Operand:
    """4x4 matrices that reach the formula as a 3x3 matrix and a translation."""
    return Operand(value, name, (4, 4), _affine)


def rigid_motions(value: ArrayLike, name: str = "h") -> Operand:
    """4x4 matrices that reach the formula as a rotation and a translation."""
    return Operand(value, name, (4, 4), _rigid)


def series(operand: Operand) -> Operand:
    """Check that an operand has a batch axis for a series to run along."""
    if not operand.batch:
        raise ValueError(
            f"{operand.name} must have shape (..., n, {operand.core[0]}), not {operand.array.shape}."
        )
    return operand


def limit(value: float, name: str) -> float:
    """Check a tolerance or a margin."""
    if np.shape(value) != ():
        raise ValueError(f"{name} must be one number, not of shape {np.shape(value)}.")
    checked: float = numbers(value, name).single()
    if checked < 0.0:
        raise ValueError(f"{name} is {checked:g}, and cannot be negative.")
    return checked


def in_unit(radians: Result, degrees: bool) -> Result:
    """Put a fresh result into the caller's unit, in place."""
    if degrees:
        radians *= 180.0 / math.pi
    return radians


def norm(v: Lanes) -> Lane:
    """Return a length, also where its square would overflow or underflow."""
    squared = formulas.dot(v, v)
    if every((squared > 1e-290) & (squared < 1e290)):
        return sqrt(squared)
    largest = _largest(v)
    return largest * formulas.length([x / largest for x in v])


def orthonormalize(m: Lanes, error: Lane) -> Lanes:
    """Return the rotation nearest to a matrix whose orthogonality error is small."""
    while not every(error <= MATRIX_ROUNDING):
        m, error = formulas.polar_newton_step(m), error * error
    return m


def _radians(x: Lane) -> Lane:
    return x * (math.pi / 180.0)


def _all_radians(v: Lanes) -> Lanes:
    return [_radians(x) for x in v]


def _positive(x: Lane) -> Lane:
    require(x > 0.0, "must be more than zero")
    return x


def _largest(v: Lanes) -> Lane:
    return reduce(at_least, map(abs, v), math.ulp(0.0))


def _unit(v: Lanes) -> Lanes:
    squared = formulas.dot(v, v)
    exact = abs(squared - 1.0) <= UNIT_ROUNDING
    if every(exact):
        return v
    ordinary = (squared > 1e-290) & (squared < 1e290)
    if not every(ordinary):
        largest = where(ordinary, 1.0, _largest(v))
        v = [x / largest for x in v]
        squared = formulas.dot(v, v)
        require(squared > 0.0, "is zero, so it has no direction")
    size = where(exact, 1.0, sqrt(squared))
    return [x / size for x in v]


def _unit_and_norm(q: Lanes) -> tuple[Lanes, Lane]:
    return _unit(q), norm(q)


def _rotation(m: Lanes) -> Lanes:
    error = formulas.orthogonality_error(m)
    near = error <= MAX_ORTHOGONALITY_ERROR
    if not every(near):
        mirrored = np.ravel(_is_reflection(m))[np.argmin(near)]
        require(near, REFLECTION if mirrored else "is far from any rotation: its axes are scaled or sheared")
    return orthonormalize(m, error)


def _is_reflection(m: Lanes) -> Lane:
    largest = _largest(m)
    # The determinant of a collapsed blend is zero but for rounding, of either sign.
    return formulas.determinant([x / largest for x in m]) < -1e-6


def _not_reflection(m: Lanes) -> Lanes:
    if not every(formulas.determinant(m) > 0.0):
        require(np.logical_not(_is_reflection(m)), REFLECTION)
    return m


def _affine(h: Lanes) -> formulas.Parts:
    excess = abs(h[12]) + abs(h[13]) + abs(h[14]) + abs(h[15] - 1.0)
    require(excess < 1e-6, "has a last row other than 0 0 0 1. If it is meant for row vectors, transpose it")
    return formulas.parts(h)


def _rigid(h: Lanes) -> formulas.Parts:
    m, translation = _affine(h)
    return _rotation(m), translation
