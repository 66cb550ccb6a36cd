"""The 24 Euler conventions: their names, and their conversions to and from matrices and quaternions.

Relabelling the axes makes every convention intrinsic x-y-z (Tait-Bryan) or x-y-x (proper Euler), so only
those two are written out. A relabelling that changes the handedness negates each angle, and so does the
transposition that makes an extrinsic order intrinsic.
"""

import math
from operator import itemgetter

from rotation._core import formulas
from rotation._core.scalar_or_array import (
    Components,
    ScalarOrArray,
    any_true,
    atan2,
    rint,
    sincos,
    sqrt,
    where,
)

LOCK_TOLERANCE = 4e-15
"""Within this many radians of lock, the split between the outer angles is only rounding."""


class Convention:
    """One Euler convention, such as intrinsic-zyx. Its formulas take components, and angles in radians."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.intrinsic = name.startswith("intrinsic")
        self.axes = ["xyz".index(letter) for letter in name[-3:]]
        """The axis of each angle: 0 for x, 1 for y, 2 for z."""
        first, middle, last = self.axes
        self.is_proper_euler = first == last
        """Whether the first and last axes are the same, as in z-x-z. Otherwise it is Tait-Bryan."""
        is_cyclic = middle == (first + 1) % 3
        self.sign = 1.0 if is_cyclic == self.intrinsic else -1.0
        """-1 if relabelling the axes as x-y-z or x-y-x negates the angles, and otherwise 1."""
        self.aligned_angle = 0.0 if self.is_proper_euler else self.sign * math.pi / 2
        """The middle angle at which the outer axes point the same way. Lock recurs every half turn."""
        self.lock_entry = (first, last) if self.intrinsic else (last, first)
        """The row and column of the matrix entry that is ±1 at lock."""

        labels = (first, middle, 3 - first - middle)  # The axes that are relabelled as x, y and z.
        entry_order = [3 * i + j if self.intrinsic else 3 * j + i for i in labels for j in labels]
        self._relabel_matrix = itemgetter(*entry_order)
        self._restore_matrix = itemgetter(*map(entry_order.index, range(9)))
        self._restore_vector = itemgetter(*map(labels.index, range(3)))

    def to_matrix(self, angles: Components) -> Components:
        """Return Rx(a) Ry(b) Rx(c) or Rx(a) Ry(b) Rz(c), relabelled. ``sa`` is sin(a), and so on."""
        (sa, ca), (sb, cb), (sc, cc) = [sincos(self.sign * angle) for angle in angles]
        if self.is_proper_euler:
            p = cb * sc
            q = cb * cc
            m = (
                *(cb, sb * sc, sb * cc),
                *(sa * sb, ca * cc - sa * p, -ca * sc - sa * q),
                *(-ca * sb, sa * cc + ca * p, ca * q - sa * sc),
            )
        else:
            p = sb * sc
            q = sb * cc
            m = (
                *(cb * cc, -cb * sc, sb),
                *(ca * sc + sa * q, ca * cc - sa * p, -sa * cb),
                *(sa * sc - ca * q, sa * cc + ca * p, ca * cb),
            )
        restored: Components = self._restore_matrix(m)
        return restored

    def to_quaternion(self, angles: Components) -> Components:
        """Return the product of the three rotations. ``sa`` is sin(a / 2), and so on."""
        (sa, ca), (sb, cb), (sc, cc) = [sincos(0.5 * self.sign * angle) for angle in angles]
        w, x, y, z = ca * cb, sa * cb, ca * sb, sa * sb  # The first two turns.
        if self.is_proper_euler:
            w, x, y, z = w * cc - x * sc, x * cc + w * sc, y * cc + z * sc, z * cc - y * sc
        else:
            w, x, y, z = w * cc - z * sc, x * cc + y * sc, y * cc - x * sc, z * cc + w * sc
        return w, *formulas.scaled(self._restore_vector((x, y, z)), self.sign)

    def from_matrix(self, r: Components) -> Components:
        """Return the principal angles. At lock the first is 0."""
        m = self._relabel_matrix(r)
        sign = self.sign
        # The first angle's sine and cosine, both times the sine of the margin from lock.
        if self.is_proper_euler:
            sin = sign * m[3]
            cos = -sign * m[6]
        else:
            sin = -m[5]
            cos = m[8]
        sin_margin = sqrt(sin * sin + cos * cos)
        locked = sin_margin < LOCK_TOLERANCE
        if any_true(locked):
            sin = where(locked, 0.0, sin)
            cos = where(locked, 1.0, cos)
            sin_margin = where(locked, 0.0, sin_margin)
        # Read with the first turn undone, the last angle makes up for any error in it (Mike Day's method).
        last_cos = cos * m[4] + sin * m[7]
        if self.is_proper_euler:
            middle = atan2(sin_margin, m[0])
            last_sin = -cos * m[5] - sin * m[8]
        else:
            middle = atan2(sign * m[2] + 0.0, sin_margin)
            last_sin = cos * m[3] + sin * m[6]
        # Adding zero clears a negative zero, which would give -180 degrees for 180.
        return atan2(sign * sin + 0.0, cos), middle, atan2(sign * last_sin + 0.0, last_cos)

    def from_quaternion(self, q: Components) -> Components:
        return self.from_matrix(formulas.to_matrix(q))

    def gimbal_axes(self, angles: Components) -> tuple[Components, Components, Components]:
        """Return the world axis of each angle, in the order of the angles."""
        # The outer gimbal is fixed to the world: it is the first angle's if intrinsic, else the last's.
        outside_in = 1 if self.intrinsic else -1
        outer, middle, inner = self.axes[::outside_in]
        outer_angle, middle_angle, _ = angles[::outside_in]
        r_outer = formulas.basic_rotation(outer, outer_angle)
        r_middle = formulas.basic_rotation(middle, middle_angle)
        outer_axis = r_outer[outer::3]
        middle_axis = r_outer[middle::3]
        inner_axis = formulas.transform(r_outer, r_middle[inner::3])
        if self.intrinsic:
            return outer_axis, middle_axis, inner_axis
        return inner_axis, middle_axis, outer_axis

    def margin(self, q: Components) -> ScalarOrArray:
        """Return a quaternion's margin from lock: the angle between one matrix column and one world axis."""
        row, column = self.lock_entry
        axis = list(formulas.to_matrix(q)[column::3])
        along = axis.pop(row)
        return atan2(formulas.length(axis), abs(along))

    def nearest_lock(
        self, middle: ScalarOrArray, half_turn: float = math.pi
    ) -> tuple[ScalarOrArray, ScalarOrArray]:
        """Return the nearest lock, in half turns from ``aligned_angle``, and the margin from it.

        ``half_turn`` gives the unit of ``middle``: pi or 180.
        """
        offset = middle - self.aligned_angle / math.pi * half_turn
        count = rint(offset / half_turn)
        return count, abs(offset - count * half_turn)


_TAIT_BRYAN_ORDERS = ("zyx", "xyz", "yxz", "zxy", "yzx", "xzy")
_PROPER_EULER_ORDERS = ("zxz", "zyz", "xyx", "xzx", "yxy", "yzy")
_NAMES = [
    f"{kind}-{order}"
    for orders in (_TAIT_BRYAN_ORDERS, _PROPER_EULER_ORDERS)
    for kind in ("intrinsic", "extrinsic")
    for order in orders
]
CONVENTIONS_BY_NAME = {name: Convention(name) for name in _NAMES}


def parse_convention(name: str) -> Convention:
    """Look up a convention by its name in any letter case, or raise ValueError."""
    spelling = name.lower() if isinstance(name, str) else ""
    if spelling in CONVENTIONS_BY_NAME:
        return CONVENTIONS_BY_NAME[spelling]
    if f"intrinsic-{spelling}" in CONVENTIONS_BY_NAME:
        raise ValueError(
            f"The convention {name!r} has two readings. Say intrinsic-{spelling} for turns about the "
            f"body's moving axes, or extrinsic-{spelling} for turns about the world's fixed axes."
        )
    raise ValueError(
        f"{name!r} is not a convention. Write intrinsic- or extrinsic- and three of x, y, z with no letter "
        "twice in a row, such as intrinsic-zyx."
    )
