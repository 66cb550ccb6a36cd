"""Homogeneous coordinates, and the 4x4 maps that are not rotations.

``rigid.compose`` chains these maps and ``rigid.apply`` applies them.
"""

from numpy.typing import ArrayLike

from rotation._core import formulas, validation
from rotation._core.broadcasting import Operand, evaluate, real_array, require
from rotation._core.scalar_or_array import Components, Floats

__all__ = ["from_points", "reflection", "scale", "shear", "to_points", "translation"]


def from_points(points: ArrayLike) -> Floats:
    """Append a 1 to each point, in the plane or in space. Shapes: (..., d) -> (..., d + 1), d = 2 or 3."""
    width = _coordinate_count(points, "points", (2, 3))
    return evaluate(lambda point: (*point, 1.0), (width + 1,), Operand(points, "points", (width,)))


def to_points(coordinates: ArrayLike) -> Floats:
    """Divide by the last coordinate and drop it. Shapes: (..., d + 1) -> (..., d), d = 2 or 3."""

    def formula(coordinates: Components) -> Components:
        require(coordinates[-1] != 0.0, "ends in 0, so it is a direction and not a point")
        return [x / coordinates[-1] for x in coordinates[:-1]]

    width = _coordinate_count(coordinates, "coordinates", (3, 4))
    return evaluate(formula, (width - 1,), Operand(coordinates, "coordinates", (width,)))


def translation(offset: ArrayLike) -> Floats:
    """Return the map that adds ``offset``. Shapes: (..., 3) -> (..., 4, 4)."""
    return evaluate(
        lambda v: formulas.homogeneous(formulas.IDENTITY, v), (4, 4), validation.vectors(offset, "offset")
    )


def scale(factors: ArrayLike) -> Floats:
    """Return the map that multiplies x, y and z each by its factor. Shapes: (..., 3) -> (..., 4, 4)."""

    def formula(v: Components) -> Components:
        return formulas.homogeneous((v[0], 0.0, 0.0, 0.0, v[1], 0.0, 0.0, 0.0, v[2]), formulas.ORIGIN)

    return evaluate(formula, (4, 4), validation.vectors(factors, "factors"))


def shear(normal: ArrayLike, slide: ArrayLike) -> Floats:
    """Return the map that moves each point by ``slide`` times its height over a plane through the origin.

    Only the part of ``slide`` in the plane counts, so volume is kept. Shapes: (..., 3) each -> (..., 4, 4).
    """

    def formula(unit: Components, v: Components) -> Components:
        return formulas.homogeneous(_identity_plus_outer(formulas.across(v, unit), unit), formulas.ORIGIN)

    return evaluate(
        formula, (4, 4), validation.directions(normal, "normal"), validation.vectors(slide, "slide")
    )


def reflection(normal: ArrayLike, point: ArrayLike = formulas.ORIGIN) -> Floats:
    """Return the mirror image in the plane through ``point``. Shapes: (..., 3) each -> (..., 4, 4)."""

    def formula(unit: Components, center: Components) -> Components:
        return formulas.about_center(_identity_plus_outer(formulas.scaled(unit, -2.0), unit), center)

    return evaluate(
        formula, (4, 4), validation.directions(normal, "normal"), validation.vectors(point, "point")
    )


def _identity_plus_outer(displacement: Components, normal: Components) -> Components:
    """Return ``I + displacement normalᵀ``, which moves a point in proportion to its height over a plane."""
    return formulas.add(formulas.IDENTITY, [x * y for x in displacement for y in normal])


def _coordinate_count(value: ArrayLike, name: str, allowed: tuple[int, int]) -> int:
    """Return the length of the last axis, or raise ValueError if it is not one of ``allowed``."""
    shape: tuple[int, ...] = real_array(value, name).shape
    if not shape or shape[-1] not in allowed:
        raise ValueError(f"{name} must have shape (..., {allowed[0]}) or (..., {allowed[1]}), not {shape}.")
    return shape[-1]
