"""Whether two typed rotations could be one, given the digits that were typed."""

from itertools import combinations

import numpy as np

from rotation import axis_angle, matrix
from viewer.arrays import Floats
from viewer.notation.typed_rotation import Typed

_SINGLE_PRECISION = 1e-6
_FINE, _FINE_DEG = 0.005, 0.05
"""Numbers with fewer digits than these are as likely to be meant exactly as to be rounded."""


def rounding_turns(typed: Typed, coarse: bool = False) -> Floats:
    """Return the turn, as a world rotation vector, that each number's rounding may hide. Shape: (n, 3)."""
    r, half_steps = typed.rotation(), _half_steps(typed, coarse)
    nudged = np.array([typed.rotation_of(typed.values + 1e-3 * each) for each in np.diag(half_steps)])
    return 1e3 * _vector(nudged @ r.T)


def within(a: Floats, b: Floats, hidden: Floats) -> bool:
    """Say whether the turn from ``a`` to ``b`` is a sum of parts of ``hidden``.

    Such sums fill a zonotope, whose faces lie along pairs of them. Its very edge is left out, since
    10.1 and 10.2 are not one number rounded.
    """
    edges = np.vstack([0.98 * hidden, _SINGLE_PRECISION * np.eye(3)])
    first, second = np.transpose(list(combinations(range(len(edges)), 2)))
    normals = np.cross(edges[first], edges[second])
    return bool((abs(normals @ _vector(b @ a.T)) <= abs(normals @ edges.T).sum(axis=1)).all())


def _vector(r: Floats) -> Floats:
    return axis_angle.to_vector(*axis_angle.from_matrix(r))


def _half_steps(typed: Typed, coarse: bool) -> Floats:
    if typed.form == "axis":
        axis = _printed(typed, slice(3), False, coarse)
        angle = _printed(typed, slice(3, 4), typed.in_degrees, coarse)
        return np.append(axis, angle)
    if typed.is_quaternion and abs(typed.values @ typed.values - 1) < 1e-12:
        return np.zeros(4)
    if len(typed.values) == 9 and matrix.is_rotation(typed.values.reshape(3, 3), 1e-12):
        return np.zeros(9)
    return _printed(typed, slice(None), typed.form in ("euler", "rotvec") and typed.in_degrees, coarse)


def _printed(typed: Typed, part: slice, in_degrees: bool, coarse: bool) -> Floats:
    """Programs print so many decimals or so many digits, and people leave out trailing zeros."""
    numbers = [each for each in typed.numbers[part] if abs(each) > 1e-12]
    decimals = max((-int(each.as_tuple().exponent) for each in numbers), default=0)
    digits = max((len(each.as_tuple().digits) for each in numbers), default=1)
    values = typed.values[part]
    if not (values % (5 if in_degrees else 1)).any():
        return np.zeros(len(values))
    sizes = np.floor(np.log10(np.maximum(abs(values), 1e-300))) + 1
    halves: Floats = 0.5 * 10.0 ** np.maximum(sizes - digits, -decimals)
    return halves if coarse else np.minimum(halves, _FINE_DEG if in_degrees else _FINE)
