"""Recognising rotations in numbers that were rounded when they were written down."""

import numpy as np

from rotation import matrix
from viewer.arrays import Flags, Floats


def is_rotation(matrices: Floats) -> Flags:
    """Say which of (..., 3, 3) are rotations, allowing for entries rounded to two decimals."""
    return matrix.is_rotation(np.clip(np.nan_to_num(matrices), -2, 2), tolerance=0.049)


def has_unit_length(rows: Floats) -> Flags:
    """Say which rows could be unit quaternions, allowing for entries rounded to two decimals."""
    return np.asarray(np.abs(np.linalg.norm(rows, axis=1) - 1) < 0.02)


def is_for_row_vectors(matrices: Floats) -> bool:
    """Say whether (n, 4, 4) have their translation in the last row, as when listed column by column."""
    return bool(
        (abs(matrices[:, :, 3] - [0, 0, 0, 1]) < 1e-6).all() and (abs(matrices[:, 3, :3]) > 1e-6).any()
    )
