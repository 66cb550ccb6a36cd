"""Applies affine maps to points."""

from collections.abc import Callable

import numpy as np

from rotation._core import formulas
from rotation._core.broadcasting import (
    BLOCK_SIZE,
    FormulaValue,
    Operand,
    checked_copy,
    evaluate,
    split_blocks,
)
from rotation._core.scalar_or_array import Floats


def map_points(
    to_affine: Callable[[FormulaValue], formulas.Affine], maps: Operand, points: Operand
) -> Floats:
    """Apply the matrix and translation that ``to_affine`` makes of each of ``maps``."""
    if maps.batch_shape or len(points.batch_shape) != 1:
        return evaluate(
            lambda value, point: formulas.apply_affine(to_affine(value), point), (3,), maps, points
        )
    # One map for a whole cloud is a matrix product, which is faster than working on components.
    m, translation = to_affine(maps.single_value())
    two_point_matrix = np.kron(np.eye(2), np.reshape(formulas.transpose(m), (3, 3)))
    out = np.empty(points.array.shape)
    shift = np.tile(translation, (min(BLOCK_SIZE, len(out)), 1))  # Broadcasting one short row is slow.
    for block, moved in zip(split_blocks(points.array), split_blocks(out), strict=True):
        if not np.isfinite(block).all():
            checked_copy(points)  # Raises the error that names the first bad point.
        width = 3 if len(block) % 2 else 6  # BLAS is quicker with two points to a row.
        np.matmul(block.reshape(-1, width), two_point_matrix[:width, :width], out=moved.reshape(-1, width))
        if any(translation):
            moved += shift[: len(moved)]
    return out
