"""Recognising rotation matrices and unit quaternions whose entries were rounded when they were saved."""

import numpy as np

from rotation import matrix
from viewer.arrays import Bools, Floats

# Both tolerances allow for entries that were rounded to two decimals.
_MATRIX_TOLERANCE = 0.049
_NORM_TOLERANCE = 0.02
_ZERO_TOLERANCE = 1e-6
"""For the entries of a 4×4 transform that should be exactly 0 or 1."""


def is_rotation(matrices: Floats) -> Bools:
    """Return which of the (..., 3, 3) matrices are rotations, up to rounding."""
    bounded = np.clip(np.nan_to_num(matrices), -2, 2)  # so that corrupt entries cannot overflow
    return matrix.is_rotation(bounded, tolerance=_MATRIX_TOLERANCE)


def has_unit_length(rows: Floats) -> Bools:
    """Return which rows have length 1, up to rounding."""
    return np.asarray(np.abs(np.linalg.norm(rows, axis=1) - 1) < _NORM_TOLERANCE)


def has_translation_in_last_row(matrices: Floats) -> bool:
    """Return whether (n, 4, 4) transforms have their translation in the last row, and so are transposed.

    That is how matrices look that were listed column by column.
    """
    last_column_is_0001 = (abs(matrices[:, :, 3] - [0, 0, 0, 1]) < _ZERO_TOLERANCE).all()
    last_row_has_translation = (abs(matrices[:, 3, :3]) > _ZERO_TOLERANCE).any()
    return bool(last_column_is_0001 and last_row_has_translation)
