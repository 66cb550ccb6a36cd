"""The 24 Euler conventions: their names, and their formulas over lanes.

Relabelling the axes makes every convention intrinsic x-y-z (Tait-Bryan) or x-y-x (proper Euler). One that
mirrors reverses each turn, and so does the transposition that makes an extrinsic order intrinsic.
"""

import math
from operator import itemgetter

from rotation._core import formulas
from rotation._core.scalar_or_array import Lane, Lanes, atan2, rint, sincos, some, sqrt, where

AT_LOCK = 4e-15
"""Within this many radians of lock, the split between the outer angles is only rounding."""


class Convention:
    def __init__(self, name: str) -> None:
        self.name = name
        self.intrinsic = name.startswith("intrinsic")
        self.axes = ["xyz".index(letter) for letter in name[-3:]]
        first, middle, last = self.axes
        self.is_proper_euler = first == last
        self.sign = 1.0 if (middle == (first + 1) % 3) == self.intrinsic else -1.0
        self.aligned = 0.0 if self.is_proper_euler else self.sign * math.pi / 2
        """The middle angle at which the outer axes point the same way. Lock recurs every half turn."""
        self.lock_entry = (first, last) if self.intrinsic else (last, first)
        """The row and column of the matrix entry that is ±1 at lock."""

        labels = (first, middle, 3 - first - middle)
        places = [3 * i + j if self.intrinsic else 3 * j + i for i in labels for j in labels]
        self._relabel_matrix = itemgetter(*places)
        self._restore_matrix = itemgetter(*map(places.index, range(9)))
        self._restore_vector = itemgetter(*map(labels.index, range(3)))

    def to_matrix(self, angles: Lanes) -> Lanes:
        (sa, ca), (sb, cb), (sc, cc) = [sincos(self.sign * angle) for angle in angles]
        if self.is_proper_euler:
            p, q = cb * sc, cb * cc
            m = (
                *(cb, sb * sc, sb * cc),
                *(sa * sb, ca * cc - sa * p, -ca * sc - sa * q),
                *(-ca * sb, sa * cc + ca * p, ca * q - sa * sc),
            )
        else:
            p, q = sb * sc, sb * cc
            m = (
                *(cb * cc, -cb * sc, sb),
                *(ca * sc + sa * q, ca * cc - sa * p, -sa * cb),
                *(sa * sc - ca * q, sa * cc + ca * p, ca * cb),
            )
        restored: Lanes = self._restore_matrix(m)
        return restored

    def to_quaternion(self, angles: Lanes) -> Lanes:
        (sa, ca), (sb, cb), (sc, cc) = [sincos(0.5 * self.sign * angle) for angle in angles]
        w, x, y, z = ca * cb, sa * cb, ca * sb, sa * sb  # The first two turns.
        if self.is_proper_euler:
            w, x, y, z = w * cc - x * sc, x * cc + w * sc, y * cc + z * sc, z * cc - y * sc
        else:
            w, x, y, z = w * cc - z * sc, x * cc + y * sc, y * cc - x * sc, z * cc + w * sc
        return w, *formulas.scaled(self._restore_vector((x, y, z)), self.sign)

    def from_matrix(self, r: Lanes) -> Lanes:
        m, sign = self._relabel_matrix(r), self.sign
        # The first angle's sine and cosine, both times the sine of the margin from lock.
        sin, cos = (sign * m[3], -sign * m[6]) if self.is_proper_euler else (-m[5], m[8])
        clearance = sqrt(sin * sin + cos * cos)
        locked = clearance < AT_LOCK
        if some(locked):
            sin, cos, clearance = (
                where(locked, 0.0, sin),
                where(locked, 1.0, cos),
                where(locked, 0.0, clearance),
            )
        # Read with the first turn undone, the last angle makes up for any error in it (Mike Day's method).
        last_cos = cos * m[4] + sin * m[7]
        if self.is_proper_euler:
            middle, last_sin = atan2(clearance, m[0]), -cos * m[5] - sin * m[8]
        else:
            middle, last_sin = atan2(sign * m[2] + 0.0, clearance), cos * m[3] + sin * m[6]
        # Adding zero clears a negative zero, which would give -180 degrees for 180.
        return atan2(sign * sin + 0.0, cos), middle, atan2(sign * last_sin + 0.0, last_cos)

    def from_quaternion(self, q: Lanes) -> Lanes:
        return self.from_matrix(formulas.to_matrix(q))

    def gimbal_axes(self, angles: Lanes) -> tuple[Lanes, Lanes, Lanes]:
        """Return the world axis of each angle."""
        inward = 1 if self.intrinsic else -1
        (outer, middle, inner), (outer_angle, middle_angle, _) = self.axes[::inward], angles[::inward]
        r_outer, r_middle = map(formulas.basic_rotation, (outer, middle), (outer_angle, middle_angle))
        axes = r_outer[outer::3], r_outer[middle::3], formulas.transform(r_outer, r_middle[inner::3])
        return axes[1 - inward], axes[1], axes[1 + inward]

    def margin(self, q: Lanes) -> Lane:
        """Return a pose's margin from lock: the angle between one column of its matrix and one world axis."""
        row, column = self.lock_entry
        axis = list(formulas.to_matrix(q)[column::3])
        along = axis.pop(row)
        return atan2(formulas.length(axis), abs(along))

    def nearest_lock(self, middle: Lane, half_turn: float = math.pi) -> tuple[Lane, Lane]:
        """Return the nearest lock's count of half turns from ``aligned``, and the margin from it."""
        offset = middle - self.aligned / math.pi * half_turn
        count = rint(offset / half_turn)
        return count, abs(offset - count * half_turn)


_ORDERS = (("zyx", "xyz", "yxz", "zxy", "yzx", "xzy"), ("zxz", "zyz", "xyx", "xzx", "yxy", "yzy"))
_NAMES = [f"{kind}-{order}" for orders in _ORDERS for kind in ("intrinsic", "extrinsic") for order in orders]
BY_NAME = {name: Convention(name) for name in _NAMES}


def parse(name: str) -> Convention:
    spelling = name.lower() if isinstance(name, str) else ""
    if spelling in BY_NAME:
        return BY_NAME[spelling]
    if f"intrinsic-{spelling}" in BY_NAME:
        raise ValueError(
            f"The convention {name!r} has two readings. Say intrinsic-{spelling} for turns about the "
            f"body's moving axes, or extrinsic-{spelling} for turns about the world's fixed axes."
        )
    raise ValueError(
        f"{name!r} is not a convention. Write intrinsic- or extrinsic- and three of x, y, z with no letter "
        "twice in a row, such as intrinsic-zyx."
    )
