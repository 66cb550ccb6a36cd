"""Elementary functions of a lane: one component of a value, as a float or as an array over a batch.

A formula written with these and with arithmetic serves one value at the speed of ``math``, and a block
of values at the speed of NumPy.
"""

import math
from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.intp]
Lane: TypeAlias = Any
Lanes: TypeAlias = Sequence[Lane]
"""The components of a vector, of a quaternion, or of a matrix row by row."""


def sincos(x: Lane) -> tuple[Lane, Lane]:
    if isinstance(x, float):
        return math.sin(x), math.cos(x)
    # One tangent costs a fraction of a sine and a cosine, and is as good to a few 1e-16.
    tangent = np.tan(0.5 * x)
    scale = 2.0 / (1.0 + tangent * tangent)
    return tangent * scale, scale - 1.0


def atan2(y: Lane, x: Lane) -> Lane:
    return math.atan2(y, x) if isinstance(y, float) and isinstance(x, float) else np.arctan2(y, x)


def sqrt(x: Lane) -> Lane:
    return math.sqrt(x) if isinstance(x, float) else np.sqrt(x)


def rint(x: Lane) -> Lane:
    return float(round(x)) if isinstance(x, float) else np.rint(x)


def sign(x: Lane) -> Lane:
    """Return -1 below zero and otherwise 1."""
    return 1.0 - 2.0 * (x < 0.0)


def at_least(x: Lane, low: Lane) -> Lane:
    return max(x, low) if isinstance(x, float) and isinstance(low, float) else np.maximum(x, low)


def clip(x: Lane, low: float, high: float) -> Lane:
    return min(max(x, low), high) if isinstance(x, float) else np.minimum(np.maximum(x, low), high)


def where(condition: Lane, yes: Lane, no: Lane) -> Lane:
    if isinstance(condition, np.ndarray):
        return np.where(condition, yes, no)
    return yes if condition else no


def every(condition: Lane) -> bool:
    return bool(condition.all() if isinstance(condition, np.ndarray) else condition)


def some(condition: Lane) -> bool:
    return bool(condition.any() if isinstance(condition, np.ndarray) else condition)


def pick(table: Floats, row: Lane) -> Lane:
    """Return one row of a table, or an array of its rows, as lanes."""
    return table[row].tolist() if isinstance(row, int) else table.take(row, axis=0).T
