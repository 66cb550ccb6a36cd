"""Rigid motions as 4x4 matrices ``[r | e]``, which take a point p to ``r @ p + e``."""

from collections.abc import Sequence
from functools import reduce

import numpy as np
from numpy.typing import ArrayLike

from rotation._core import formulas, validation
from rotation._core.broadcasting import checked_copy, evaluate
from rotation._core.composition import factor_order
from rotation._core.points import map_points
from rotation._core.scalar_or_array import Components, Floats, ScalarOrArray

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
    cloud = validation.require_series(validation.vectors(points, "points"))
    if cloud.batch_shape[-1] == 0:
        raise ValueError("points is empty, so it has no bounding box.")
    # One axis at a time, since NumPy is slow to reduce down the rows of a narrow array.
    corners = [[extreme(cloud.array[..., n], axis=-1) for n in range(3)] for extreme in (np.min, np.max)]
    low, high = np.moveaxis(np.array(corners, dtype=np.float64), 1, -1)
    if not np.isfinite([low, high]).all():
        checked_copy(cloud)  # Raises the error that names the first bad point.
    center: Floats = 0.5 * low + 0.5 * high
    return center


def about_center(r: ArrayLike, center: ArrayLike) -> Floats:
    """Return the 4x4 matrix that applies ``r`` about ``center``.

    Moving to the origin, turning and moving back folds into one offset, ``e = center - r @ center``.
    ``r`` is used as it is, so that a blend of matrices still shrinks and shears; a reflection is refused.
    Shapes: (..., 3, 3), (..., 3) -> (..., 4, 4).
    """

    def formula(r: Components, t: Components) -> Components:
        e = formulas.subtract(t, formulas.transform(r, t))  # e = t - r t, with t the centre
        return formulas.homogeneous(r, e)  # [r | e]

    return evaluate(
        formula, (4, 4), validation.non_mirroring_matrices(r, "r"), validation.vectors(center, "center")
    )


def about_line(point: ArrayLike, direction: ArrayLike, angle: ArrayLike, degrees: bool = False) -> Floats:
    """Return the turn about the line through ``point``. Shapes: (..., 3), (..., 3), (...) -> (..., 4, 4)."""

    def formula(center: Components, axis: Components, radians: ScalarOrArray) -> Components:
        return formulas.about_center(formulas.rodrigues(axis, radians), center)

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

    def formula(parts: formulas.Affine) -> Components:
        r, e = parts
        return formulas.translate_to_origin_then(formulas.transpose(r), e)

    return evaluate(formula, (4, 4), validation.rigid_motions(h))


def compose(steps: Sequence[ArrayLike], frames: str | Sequence[str]) -> Floats:
    """Chain any affine maps, with ``frames`` as in ``matrix.compose``. Shapes: (..., 4, 4) each."""

    def multiply(a: formulas.Affine, b: formulas.Affine) -> formulas.Affine:
        a_matrix, _ = a
        b_matrix, b_translation = b
        return formulas.product(a_matrix, b_matrix), formulas.apply_affine(a, b_translation)

    def formula(*maps: formulas.Affine) -> Components:
        return formulas.homogeneous(*reduce(multiply, maps))

    factors = [validation.affine_maps(steps[n], f"step {n}") for n in factor_order(len(steps), frames)]
    return evaluate(formula, (4, 4), *factors) if factors else np.eye(4)
