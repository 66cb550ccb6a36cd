"""Vectors against an axis. An axis may have any length but zero."""

from numpy.typing import ArrayLike

from rotation._core import formulas, validation
from rotation._core.broadcasting import evaluate
from rotation._core.scalar_or_array import Components, Floats

__all__ = ["across", "along", "basis"]


def along(v: ArrayLike, axis: ArrayLike) -> Floats:
    """Return ``(v · axis) axis``, the part that a turn about the axis leaves alone. Shapes: (..., 3) each."""
    return evaluate(formulas.along, (3,), validation.vectors(v, "v"), validation.directions(axis, "axis"))


def across(v: ArrayLike, axis: ArrayLike) -> Floats:
    """Return ``v - along(v, axis)``, the part that turns. Shapes: (..., 3) each."""
    return evaluate(formulas.across, (3,), validation.vectors(v, "v"), validation.directions(axis, "axis"))


def basis(axis: ArrayLike) -> Floats:
    """Return a rotation M whose first column is the unit axis, so that a turn about it is ``M Rx Mᵀ``.

    Shapes: (..., 3) -> (..., 3, 3).
    """

    def formula(unit: Components) -> Components:
        s, t = formulas.orthonormal_basis(unit)
        return formulas.transpose((*unit, *s, *t))

    return evaluate(formula, (3, 3), validation.directions(axis, "axis"))
