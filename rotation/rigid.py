"""Rigid motions as 4x4 matrices ``[r | e]``, which take a point p to ``r @ p + e``."""

from collections.abc import Sequence
from functools import reduce

import numpy as np
from numpy.typing import ArrayLike

from rotation._core import formulas, validation
from rotation._core.broadcasting import checked, evaluate
from rotation._core.composition import factor_order
from rotation._core.points import map_points
from rotation._core.scalar_or_array import Floats, Lane, Lanes

__all__ = [
    "about_center",
    "about_line",
    "apply",
    "apply_to_directions",
    "box_center",
    "compose",
    "from_parts",
    "inverse",
    "to_parts",
]


def from_parts(r: ArrayLike, translation: ArrayLike) -> Floats:
    """Return the matrix that turns by ``r``, then moves. Shapes: (..., 3, 3), (..., 3) -> (..., 4, 4)."""
    return evaluate(
        formulas.homogeneous, (4, 4), validation.rotations(r), validation.vectors(translation, "translation")
    )


def to_parts(h: ArrayLike) -> tuple[Floats, Floats]:
    """Return the rotation and the translation. Shapes: (..., 4, 4) -> (..., 3, 3), (..., 3)."""
    rigid = evaluate(lambda parts: formulas.homogeneous(*parts), (4, 4), validation.rigid_motions(h))
    return rigid[..., :3, :3], rigid[..., :3, 3]


def box_center(points: ArrayLike) -> Floats:
    """Return the middle of the bounding box, not the mean. Shapes: (..., n, 3) -> (..., 3)."""
    cloud = validation.series(validation.vectors(points, "points"))
    if cloud.batch[-1] == 0:
        raise ValueError("points is empty, so it has no bounding box.")
    # One axis at a time, since NumPy is slow to reduce down the rows of a narrow array.
    corners = [[end(cloud.array[..., n], axis=-1) for n in range(3)] for end in (np.min, np.max)]
    low, high = np.moveaxis(np.array(corners, dtype=np.float64), 1, -1)
    if not np.isfinite([low, high]).all():
        checked(cloud)  # It names the first bad point.
    center: Floats = 0.5 * low + 0.5 * high
    return center


def about_center(r: ArrayLike, center: ArrayLike) -> Floats:
    """Return the 4x4 matrix that applies ``r`` about ``center``.

    Moving to the origin, turning and moving back folds into one offset, ``e = center - r @ center``.
    ``r`` is used as it is, so that a blend of matrices still shrinks and shears; a reflection is refused.
    Shapes: (..., 3, 3), (..., 3) -> (..., 4, 4).
    """
    return evaluate(
        formulas.about_center, (4, 4), validation.blends(r, "r"), validation.vectors(center, "center")
    )


def about_line(point: ArrayLike, direction: ArrayLike, angle: ArrayLike, degrees: bool = False) -> Floats:
    """Return the turn about the line through ``point``. Shapes: (..., 3), (..., 3), (...) -> (..., 4, 4)."""

    def formula(center: Lanes, axis: Lanes, turn: Lane) -> Lanes:
        return formulas.about_center(formulas.rodrigues(axis, turn), center)

    line = validation.vectors(point, "point"), validation.directions(direction, "direction")
    return evaluate(formula, (4, 4), *line, validation.angle(angle, degrees))


def apply(h: ArrayLike, points: ArrayLike) -> Floats:
    """Return ``r @ p + e``: nine multiplies and nine adds a point. ``h`` may be any affine map.

    Shapes: (..., 4, 4), (..., 3) -> (..., 3).
    """
    return map_points(lambda parts: parts, validation.affine_maps(h), validation.vectors(points, "points"))


def apply_to_directions(h: ArrayLike, directions: ArrayLike) -> Floats:
    """Return ``r @ d``, leaving out the translation. Shapes: (..., 4, 4), (..., 3) -> (..., 3)."""
    operands = validation.affine_maps(h), validation.vectors(directions, "directions")
    return map_points(lambda parts: (parts[0], formulas.ORIGIN), *operands)


def inverse(h: ArrayLike) -> Floats:
    """Return ``[rᵀ | -rᵀ e]``. Shapes: (..., 4, 4) -> (..., 4, 4)."""

    def formula(parts: formulas.Parts) -> Lanes:
        return formulas.from_origin_at(formulas.transpose(parts[0]), parts[1])

    return evaluate(formula, (4, 4), validation.rigid_motions(h))


def compose(steps: Sequence[ArrayLike], frames: str | Sequence[str]) -> Floats:
    """Chain any affine maps, with ``frames`` as in ``matrix.compose``. Shapes: (..., 4, 4) each."""

    def chain(a: formulas.Parts, b: formulas.Parts) -> formulas.Parts:
        return formulas.product(a[0], b[0]), formulas.apply_affine(a, b[1])

    def formula(*each: formulas.Parts) -> Lanes:
        return formulas.homogeneous(*reduce(chain, each))

    factors = [validation.affine_maps(steps[n], f"step {n}") for n in factor_order(len(steps), frames)]
    return evaluate(formula, (4, 4), *factors) if factors else np.eye(4)
