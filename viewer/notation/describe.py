"""A turn in words."""

import math
from itertools import product

import numpy as np

from rotation import axis_angle, quaternion
from viewer.arrays import Floats
from viewer.formatting import fixed, vector

NO_TURN = np.array([1.0, 0.0, 0.0, 0.0])
_CUBE_AXES = sorted(
    (each for each in product((1, 0, -1), repeat=3) if each > (0, 0, 0)), key=np.count_nonzero
)


def angle_of(q: Floats) -> float:
    return float(quaternion.angle_between(q, NO_TURN, degrees=True))


def named_turn(q: Floats, doubt_deg: float) -> str:
    """Give the plainest turn that is within ``doubt_deg`` of ``q``, such as "90° about z"."""
    doubt_deg = max(doubt_deg, 1e-4)
    decimals = int(np.clip(-math.floor(math.log10(doubt_deg)), 1, 2 if angle_of(q) > 1 else 4))
    for axis in _CUBE_AXES:
        twist = quaternion.swing_twist(q, axis)[1]
        angle = math.remainder(
            math.degrees(2 * math.atan2(twist[1:] @ axis / math.hypot(*axis), twist[0])), 360
        )
        for plain in (45 * round(angle / 45), 30 * round(angle / 30), angle):
            candidate = axis_angle.to_quaternion(axis, plain, degrees=True)
            is_plain = np.count_nonzero(axis) == 1 or plain % 30 == 0
            if plain and is_plain and quaternion.angle_between(q, candidate, degrees=True) <= doubt_deg:
                name = "xyz"[axis.index(1)] if np.count_nonzero(axis) == 1 else vector(axis)
                return f"{fixed(180 if plain == -180 else plain, decimals)}° about {name}"
    direction, size = axis_angle.from_quaternion(q, degrees=True)
    return f"{fixed(float(size), decimals)}° about {vector(direction, 3)}"


def swapped_axes(q: Floats, doubt_deg: float) -> str:
    """Say where a turn takes x, y and z, if it takes each to an axis."""
    r = quaternion.to_matrix(q)
    if abs(r - r.round()).max() > math.radians(max(doubt_deg, 1e-4)) or angle_of(q) < 45:
        return ""
    return "x, y, z to " + ", ".join(signed_names(r.T, "xyz"))


def signed_names(rows: Floats, names: str) -> list[str]:
    """Name what each row of a signed permutation picks."""
    return [f"{'-' if row.sum() < 0 else ''}{names[abs(row).argmax()]}" for row in rows]
