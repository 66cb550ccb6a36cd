"""The pinhole camera, ``P = K [R | t]``.

The camera looks along its +z axis, with x to the right of the image and y down it.
"""

from numpy.typing import ArrayLike

from rotation._core import formulas, validation
from rotation._core.broadcasting import Operand, evaluate, require
from rotation._core.scalar_or_array import Components, Floats, ScalarOrArray

__all__ = ["extrinsics", "intrinsics", "project", "projection"]


def intrinsics(focal_length: ArrayLike, pixel_density: ArrayLike, principal_point: ArrayLike) -> Floats:
    """Return ``K = [[f mx, 0, px], [0, f my, py], [0, 0, 1]]``.

    The density (mx, my) is in pixels for each unit of the focal length, and the principal point in pixels.
    Shapes: (...), (..., 2), (..., 2) -> (..., 3, 3).
    """

    def formula(f: ScalarOrArray, density: Components, center: Components) -> Components:
        return f * density[0], 0.0, center[0], 0.0, f * density[1], center[1], 0.0, 0.0, 1.0

    return evaluate(
        formula,
        (3, 3),
        validation.positive_numbers(focal_length, "focal_length"),
        Operand(pixel_density, "pixel_density", (2,)),
        Operand(principal_point, "principal_point", (2,)),
    )


def extrinsics(camera_from_world: ArrayLike, position: ArrayLike) -> Floats:
    """Return the rigid motion ``[R | t]`` with ``t = -R C``, for a camera at C whose axes are the rows of R.

    Shapes: (..., 3, 3), (..., 3) -> (..., 4, 4).
    """
    rotation = validation.rotations(camera_from_world, "camera_from_world")
    return evaluate(
        formulas.translate_to_origin_then, (4, 4), rotation, validation.vectors(position, "position")
    )


def projection(k: ArrayLike, h: ArrayLike) -> Floats:
    """Return ``P = K [R | t]`` from the intrinsics and extrinsics.

    Shapes: (..., 3, 3), (..., 4, 4) -> (..., 3, 4).
    """

    def formula(k: Components, parts: formulas.Affine) -> Components:
        r, t = parts
        return formulas.homogeneous(formulas.product(k, r), formulas.transform(k, t))[:12]  # Three rows.

    return evaluate(formula, (3, 4), Operand(k, "k", (3, 3)), validation.affine_maps(h))


def project(p: ArrayLike, points: ArrayLike) -> Floats:
    """Return the pixel coordinates of world points. Shapes: (..., 3, 4), (..., 3) -> (..., 2).

    A point behind the camera goes through the pinhole like any other. One at zero depth is refused.
    """

    def formula(rows: Components, point: Components) -> Components:
        x, y, depth = formulas.apply_affine(formulas.affine_parts(rows), point)
        require(depth != 0.0, "is at zero depth, so it has no image")
        return x / depth, y / depth

    return evaluate(formula, (2,), Operand(p, "p", (3, 4)), validation.vectors(points, "points"))
