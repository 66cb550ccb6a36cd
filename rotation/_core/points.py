"""Applies affine maps to points."""

from collections.abc import Callable

import numpy as np

from rotation._core import formulas
from rotation._core.broadcasting import BLOCK, Operand, blocks, checked, evaluate
from rotation._core.scalar_or_array import Floats, Lane


def map_points(parts_of: Callable[[Lane], formulas.Parts], maps: Operand, points: Operand) -> Floats:
    """Apply the matrix and translation that ``parts_of`` finds in each of ``maps``."""
    if maps.batch or len(points.batch) != 1:
        return evaluate(lambda own, point: formulas.apply_affine(parts_of(own), point), (3,), maps, points)
    # One map for a whole cloud is a matrix product, which beats taking the points apart.
    m, translation = parts_of(maps.single())
    by_rows, out = np.kron(np.eye(2), np.reshape(formulas.transpose(m), (3, 3))), np.empty(points.array.shape)
    shift = np.tile(translation, (min(BLOCK, len(out)), 1))  # Adding a lone row of three is slow.
    for block, moved in zip(blocks(points.array), blocks(out), strict=True):
        if not np.isfinite(block).all():
            checked(points)  # It names the first bad point.
        width = 3 if len(block) % 2 else 6  # BLAS is quicker with two points to a row.
        np.matmul(block.reshape(-1, width), by_rows[:width, :width], out=moved.reshape(-1, width))
        if any(translation):
            moved += shift[: len(moved)]
    return out
