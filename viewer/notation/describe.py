"""Describes a rotation in words, such as "90° about z"."""

import math
from itertools import product

import numpy as np

from rotation import axis_angle, quaternion
from viewer.arrays import Floats
from viewer.formatting import format_fixed, format_vector

IDENTITY_QUATERNION = np.array([1.0, 0.0, 0.0, 0.0])
"""The identity quaternion, wxyz."""
_MIN_TOLERANCE_DEG = 1e-4
"""Exact input still gets this tolerance, so that floating-point error does not hide a round angle."""
_AXIS_DECIMALS = 3
_CUBE_AXES = sorted(
    (axis for axis in product((1, 0, -1), repeat=3) if axis > (0, 0, 0)), key=np.count_nonzero
)
"""The 13 symmetry axes of a cube: x, y and z first, then the face diagonals and the body diagonals."""


def rotation_angle_deg(q: Floats) -> float:
    """Return a quaternion's rotation angle in degrees, from 0 to 180."""
    return float(quaternion.angle_between(q, IDENTITY_QUATERNION, degrees=True))


def describe_rotation(q: Floats, tolerance_deg: float, *, brief: bool = False) -> str:
    """Describe the simplest rotation within ``tolerance_deg`` of the wxyz ``q``, such as "90° about z".

    With ``brief``, an axis whose coordinates need decimals is left out, and only the angle is given.
    """
    tolerance_deg = max(tolerance_deg, _MIN_TOLERANCE_DEG)
    max_decimals = 2 if rotation_angle_deg(q) > 1 else 4
    decimals = int(np.clip(-math.floor(math.log10(tolerance_deg)), 1, max_decimals))
    for axis in _CUBE_AXES:
        is_coordinate_axis = np.count_nonzero(axis) == 1
        twist = _twist_deg(q, axis)
        for angle in (45 * round(twist / 45), 30 * round(twist / 30), twist):
            is_simple = is_coordinate_axis or angle % 30 == 0
            if angle == 0 or not is_simple:
                continue
            candidate = axis_angle.to_quaternion(axis, angle, degrees=True)
            if quaternion.angle_between(q, candidate, degrees=True) <= tolerance_deg:
                axis_name = "xyz"[axis.index(1)] if is_coordinate_axis else format_vector(axis)
                return f"{format_fixed(180 if angle == -180 else angle, decimals)}° about {axis_name}"
    exact_axis, exact_angle = axis_angle.from_quaternion(q, degrees=True)
    angle_text = f"{format_fixed(float(exact_angle), decimals)}°"
    axis_needs_decimals = (exact_axis.round(_AXIS_DECIMALS) % 1).any()
    if brief and axis_needs_decimals:
        return angle_text
    return f"{angle_text} about {format_vector(exact_axis, _AXIS_DECIMALS)}"


def describe_axis_permutation(q: Floats, tolerance_deg: float) -> str:
    """Say where a rotation takes x, y and z if it only permutes and negates them, and otherwise return ""."""
    r = quaternion.to_matrix(q)
    if abs(r - r.round()).max() > math.radians(max(tolerance_deg, _MIN_TOLERANCE_DEG)):
        return ""
    if rotation_angle_deg(q) < 45:  # The identity, since every other permutation rotates by at least 90°.
        return ""
    return "x, y, z to " + ", ".join(signed_axis_names(r.T, "xyz"))


def signed_axis_names(rows: Floats, names: str) -> list[str]:
    """Return the axis that each row of a signed permutation matrix selects, such as ["y", "-x", "z"].

    ``names`` has a letter for each column, such as "xyz".
    """
    return [f"{'-' if row.sum() < 0 else ''}{names[abs(row).argmax()]}" for row in rows]


def _twist_deg(q: Floats, axis: tuple[int, ...]) -> float:
    """Return the signed angle by which ``q`` rotates about an axis, from -180 to 180."""
    _, twist = quaternion.swing_twist(q, axis)
    half_angle = math.atan2(twist[1:] @ axis / math.hypot(*axis), twist[0])
    return math.remainder(math.degrees(2 * half_angle), 360)
