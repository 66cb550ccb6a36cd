"""3x3 rotation matrices, the group SO(3), which act on column vectors."""

from collections.abc import Sequence
from functools import reduce

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rotation._core import formulas, validation
from rotation._core.broadcasting import Operand, evaluate, evaluate_predicate
from rotation._core.composition import factor_order
from rotation._core.points import map_points
from rotation._core.scalar_or_array import Components, Floats, ScalarOrArray, all_true

__all__ = [
    "about_x",
    "about_y",
    "about_z",
    "angle_between",
    "compose",
    "in_frame",
    "inverse",
    "is_rotation",
    "nearest",
    "rotate",
]


def about_x(angle: ArrayLike, degrees: bool = False) -> Floats:
    """Return Rx, which turns y towards z. Shapes: (...) -> (..., 3, 3)."""
    return _about_axis(0, angle, degrees)


def about_y(angle: ArrayLike, degrees: bool = False) -> Floats:
    """Return Ry, which turns z towards x. Shapes: (...) -> (..., 3, 3)."""
    return _about_axis(1, angle, degrees)


def about_z(angle: ArrayLike, degrees: bool = False) -> Floats:
    """Return Rz, which turns x towards y. Shapes: (...) -> (..., 3, 3)."""
    return _about_axis(2, angle, degrees)


def is_rotation(m: ArrayLike, tolerance: float = 1e-6) -> NDArray[np.bool_]:
    """Say whether the rows are a right-handed orthonormal basis, within ``tolerance``.

    Shapes: (..., 3, 3) -> (...).
    """
    limit = validation.non_negative_number(tolerance, "tolerance")
    return evaluate_predicate(lambda m: formulas.orthogonality_error(m) <= limit, Operand(m, "m", (3, 3)))


def nearest(m: ArrayLike) -> Floats:
    """Return the rotation nearest to a drifted, scaled, sheared or singular matrix, in the Frobenius norm.

    A reflection is refused. Where several are as near, one of them is returned. Shapes: (..., 3, 3).
    """

    def formula(m: Components) -> ScalarOrArray:
        error = formulas.orthogonality_error(m)
        if all_true(error <= validation.MAX_ORTHOGONALITY_ERROR):
            return validation.orthonormalize(m, error)
        # Too far off for Newton's method, so use the SVD.
        entries = np.transpose(m)
        u, _, vt = np.linalg.svd(entries.reshape(-1, 3, 3))
        u[:, :, 2] *= np.sign(np.linalg.det(u @ vt))[:, None]
        return (u @ vt).reshape(entries.shape).T

    return evaluate(formula, (3, 3), validation.non_mirroring_matrices(m, "m"))


def inverse(r: ArrayLike) -> Floats:
    """Return the opposite rotation, the transpose. Shapes: (..., 3, 3) -> (..., 3, 3)."""
    return evaluate(formulas.transpose, (3, 3), validation.rotations(r))


def rotate(r: ArrayLike, points: ArrayLike) -> Floats:
    """Return ``r @ p`` for each point. Shapes: (..., 3, 3), (..., 3) -> (..., 3)."""
    return map_points(
        lambda m: (m, formulas.ORIGIN), validation.rotations(r), validation.vectors(points, "points")
    )


def compose(steps: Sequence[ArrayLike], frames: str | Sequence[str]) -> Floats:
    """Return the rotation made by taking the steps in order. Shapes: (..., 3, 3) each -> (..., 3, 3).

    A step about the ``"current"`` frame multiplies on the right, one about the ``"fixed"`` frame on the left.
    ``frames`` is one of these words, or one for each step.
    """
    factors = [validation.rotations(steps[n], f"step {n}") for n in factor_order(len(steps), frames)]
    return (
        evaluate(lambda *matrices: reduce(formulas.product, matrices), (3, 3), *factors)
        if factors
        else np.eye(3)
    )


def in_frame(a: ArrayLike, r: ArrayLike) -> Floats:
    """Return ``rᵀ a r``: the linear map ``a`` as seen from the frame whose axes are the columns of ``r``.

    Shapes: (..., 3, 3) each -> (..., 3, 3).
    """

    def formula(a: Components, frame: Components) -> Components:
        return formulas.product(formulas.transpose(frame), formulas.product(a, frame))

    return evaluate(formula, (3, 3), Operand(a, "a", (3, 3)), validation.rotations(r))


def angle_between(a: ArrayLike, b: ArrayLike, degrees: bool = False) -> Floats:
    """Return the geodesic distance, the smallest turn, in [0, pi]. Shapes: (..., 3, 3) each -> (...)."""

    def formula(first: Components, second: Components) -> ScalarOrArray:
        return formulas.angle_between(formulas.from_matrix(first), formulas.from_matrix(second))

    return validation.to_requested_unit(
        evaluate(formula, (), validation.rotations(a, "a"), validation.rotations(b, "b")), degrees
    )


def _about_axis(axis: int, angle: ArrayLike, degrees: bool) -> Floats:
    return evaluate(
        lambda radians: formulas.basic_rotation(axis, radians), (3, 3), validation.angle(angle, degrees)
    )
