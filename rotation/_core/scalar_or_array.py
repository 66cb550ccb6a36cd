"""Elementary functions that take a float or a NumPy array, so that each formula is written only once.

The formulas in this package do not work on (..., 4) or (..., 3, 3) arrays. They take a value apart into
its components, and use only arithmetic and the functions below:

    def conjugate(q):
        w, x, y, z = q
        return w, -x, -y, -z

For one quaternion, ``w`` is a Python float. For a batch of n quaternions, ``w`` is an array of shape (n,)
that holds the w of each. The same code then serves one value at the speed of ``math``, with none of NumPy's
overhead for each call, and a batch at the speed of NumPy.

Two rules follow. A formula cannot branch on a component with ``if``, so it uses ``where``. And it must not
change a component in place, since an array may be shared.

``broadcasting.evaluate`` takes the caller's arrays apart, calls the formula, and assembles the result.
"""

import math
from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.intp]
ScalarOrArray: TypeAlias = Any
"""One number (float, int or bool), or an array that holds that number for each value in a batch."""
Components: TypeAlias = Sequence[ScalarOrArray]
"""The components of a vector, of a quaternion, or of a matrix row by row."""


def sincos(x: ScalarOrArray) -> tuple[ScalarOrArray, ScalarOrArray]:
    """Return the sine and the cosine."""
    if isinstance(x, float):
        return math.sin(x), math.cos(x)
    # One tangent costs a fraction of a sine and a cosine, and is as good to a few 1e-16.
    tangent = np.tan(0.5 * x)
    scale = 2.0 / (1.0 + tangent * tangent)
    return tangent * scale, scale - 1.0


def atan2(y: ScalarOrArray, x: ScalarOrArray) -> ScalarOrArray:
    return math.atan2(y, x) if isinstance(y, float) and isinstance(x, float) else np.arctan2(y, x)


def sqrt(x: ScalarOrArray) -> ScalarOrArray:
    return math.sqrt(x) if isinstance(x, float) else np.sqrt(x)


def rint(x: ScalarOrArray) -> ScalarOrArray:
    """Round to the nearest whole number, as a float."""
    return float(round(x)) if isinstance(x, float) else np.rint(x)


def sign(x: ScalarOrArray) -> ScalarOrArray:
    """Return -1 below zero and otherwise 1."""
    return 1.0 - 2.0 * (x < 0.0)  # Arithmetic, because np.where is several times slower on a batch.


def maximum(x: ScalarOrArray, low: ScalarOrArray) -> ScalarOrArray:
    return max(x, low) if isinstance(x, float) and isinstance(low, float) else np.maximum(x, low)


def clip(x: ScalarOrArray, low: float, high: float) -> ScalarOrArray:
    return min(max(x, low), high) if isinstance(x, float) else np.minimum(np.maximum(x, low), high)


def where(condition: ScalarOrArray, if_true: ScalarOrArray, if_false: ScalarOrArray) -> ScalarOrArray:
    """Choose between two values, for each element if the condition is an array."""
    if isinstance(condition, np.ndarray):
        return np.where(condition, if_true, if_false)
    return if_true if condition else if_false


def all_true(condition: ScalarOrArray) -> bool:
    return bool(condition.all() if isinstance(condition, np.ndarray) else condition)


def any_true(condition: ScalarOrArray) -> bool:
    return bool(condition.any() if isinstance(condition, np.ndarray) else condition)


def take_rows(table: Floats, row: ScalarOrArray) -> ScalarOrArray:
    """Return ``table[row]`` of an (n, k) table as k components, one for each column.

    For an int ``row`` each component is a float. For an array of m row indices each is an (m,) array.
    """
    return table[row].tolist() if isinstance(row, int) else table.take(row, axis=0).T
