"""The rotation in a matrix that may also scale."""

import numpy as np

from rotation import matrix
from viewer.arrays import Floats
from viewer.errors import InputError
from viewer.formatting import significant
from viewer.io.rounded_rotations import is_rotation

ROUNDING = 1e-3
"""A quaternion or matrix that is off by more than this is normalised with a note."""


def without_scale(given: Floats, notes: list[str]) -> Floats:
    """Split off a scale along the body's axes, which are the columns, or else along the world's."""
    for axis, frame in ((0, "body"), (1, "world")):
        scale = np.linalg.norm(given, axis=axis, keepdims=True)
        unit = given / np.where(scale > 0, scale, 1.0)
        if is_rotation(-unit):
            raise InputError(
                "The matrix is a mirror, a reflection with a negative determinant, so no rotation equals it. "
                "Most likely one axis was negated or two were swapped to go between right- and "
                "left-handed axes (Unity, Unreal), on one side only; or an object has a negative scale. "
                "Give the matrix from before that step, with --from and --to."
            )
        if is_rotation(unit):
            is_scaled = abs(scale - 1).max() > 0.015  # more than rounding to two decimals can do
            r = matrix.nearest(unit if is_scaled else given)
            if is_scaled:
                sizes = [significant(each) for each in scale.ravel()]
                along = f"{', '.join(sizes)} along the {frame}'s x, y, z" if len({*sizes}) > 1 else sizes[0]
                notes.append(f"The matrix also holds a scale of {along}, which was split off.")
            elif (change := np.abs(r - given).max()) > ROUNDING:
                notes.append(
                    f"The matrix is not quite a rotation, by rounding or a slight scale; "
                    f"the nearest one differs by up to {change:.2g}."
                )
            return r
    raise InputError(
        "The matrix is not a rotation, even with its scale split off: it shears or flattens, since its axes "
        "are not square to each other. Check the numbers, and that they are typed row by row."
    )
