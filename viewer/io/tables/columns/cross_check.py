"""Checking a table's angles against its quaternion, where it has both."""

from collections.abc import Sequence
from itertools import permutations, product

import numpy as np

from rotation import euler, quaternion
from viewer.arrays import Floats
from viewer.io.rotation_rows import MAX_VALUE
from viewer.io.tables.cell_text import FULL_TURN, RADIANS_IN
from viewer.io.tables.columns.by_name import ColumnGroup, as_phones
from viewer.io.tables.columns.euler_angles import stated_convention
from viewer.io.tables.table import Table
from viewer.options import Options
from viewer.scene.euler_names import axes_of, is_proper_euler
from viewer.scene.scene import DEFAULT_CONVENTION

_AGREE_DEG = 2.0
"""Allows for angles rounded to whole degrees."""
_AXES = ([0, 1, 2], [1, 0, 2], [1, 2, 0])
"""Which of roll, pitch and yaw may turn about x, y and z."""


class Pair:
    """The sampled rows of a quaternion and of the angles that should say the same."""

    def __init__(self, table: Table, pose: ColumnGroup, angles: ColumnGroup, options: Options) -> None:
        self._table, self._pose, self.angles = table, pose, angles
        stated = angles.convention or stated_convention([table.label(angles.columns)])
        self._convention = stated or options.convention or DEFAULT_CONVENTION
        # Beside a quaternion, --convention may be meant only for the display.
        self._usual = {self._convention, stated or DEFAULT_CONVENTION}
        values = table.preview([*pose.columns, *angles.columns])
        values[:, 4:] *= [-1 if column in angles.negated else 1 for column in angles.columns]
        self._values = values[
            (np.abs(values[:, :4]).max(axis=1) > 1e-6) & (np.abs(values) < MAX_VALUE).all(axis=1)
        ]
        units = [table.unit(column) for column in angles.columns]
        self._is_unstated = not any(unit in RADIANS_IN for unit in units)
        is_small = np.abs(self._values[:, 4:]).max(initial=0) <= FULL_TURN
        self._scales = {
            usual: [RADIANS_IN.get(unit or usual, RADIANS_IN[usual]) for unit in units]
            for usual in ("deg", "rad" if is_small else "cdeg")
        }

    def agrees(self) -> bool:
        return any(self._error(self._wxyz(order)) < _AGREE_DEG for order in self._orders(None))

    def unit(self) -> str | None:
        """Return the one unit in which angles that state none agree."""
        readings = [self._wxyz(order) for order in self._orders(None)]
        agreeing = [
            unit
            for unit in self._scales
            if self._is_unstated and any(self._error(wxyz, units=[unit]) < _AGREE_DEG for wxyz in readings)
        ]
        return agreeing[0] if len(agreeing) == 1 else None

    def order(self) -> str | None:
        """Return the one order of the quaternion's columns in which it agrees."""
        agreeing = [order for order in ("wxyz", "xyzw") if self._error(self._wxyz(order)) < _AGREE_DEG]
        return agreeing[0] if len(agreeing) == 1 else None

    def disagreement(self, order: str | None) -> str | None:
        """Say how far apart they are and, if that can be found, why. ``order`` is None if not yet known."""
        readings = [self._wxyz(each) for each in self._orders(order)]
        if not len(self._values) or (error := min(map(self._error, readings))) < _AGREE_DEG:
            return None
        label = self._table.label
        reason = self._reason(min(readings, key=self._error))
        return (
            f"The angles {label(self.angles.columns)} and the quaternion {label(self._pose.columns)} "
            f"disagree, by {error:.3g}° or more in a tenth of the rows sampled. {reason}"
        )

    def _reason(self, wxyz: Floats) -> str:
        if self._error(quaternion.conjugate(wxyz)) < _AGREE_DEG:
            return "One is the other's inverse; --invert turns over the one that is read."
        for shift, order in ((1, "xyzw"), (-1, "wxyz")):
            if self._error(np.roll(wxyz, shift, axis=1)) < _AGREE_DEG:
                return f"They would agree if the quaternion's columns were {order}."
        if reading := self._other_reading(wxyz):
            return f"They would agree as {reading}."
        if self._error(wxyz, but_for_heading=True) < _AGREE_DEG:
            return "They differ in heading alone, as when one counts from north and one from the start."
        if reading := self._other_reading(wxyz, but_for_heading=True):
            return f"They would agree but for the heading as {reading}."
        return (
            "No other order or sign of the angles fits. They may be in different frames, or from different "
            "filters: gimbal-lab compare, with this file twice and a --channel for each, looks for the turn."
        )

    def _other_reading(self, wxyz: Floats, but_for_heading: bool = False) -> str | None:
        """Phones and game engines call the turn about x pitch, and that about y roll or yaw."""
        for axes, signs, order in product(_AXES, product((1, -1), repeat=3), permutations("zyx")):
            convention, mixing = f"intrinsic-{''.join(order)}", np.eye(3)[:, axes] * signs
            if self._error(wxyz, [convention], mixing, but_for_heading=but_for_heading) < _AGREE_DEG:
                about = (
                    f"{'-' if sign < 0 else ''}{self._table.name(self.angles.columns[axis])} about {letter}"
                    for axis, sign, letter in zip(axes, signs, "xyz", strict=True)
                )
                return f"{convention}, with {', '.join(about)}"
        return None

    def _orders(self, known: str | None) -> tuple[str, ...]:
        if known:
            return (known,)
        return ("wxyz",) if self._pose.numbered_from is None else ("wxyz", "xyzw")

    def _wxyz(self, order: str) -> Floats:
        return np.take(self._values, [order.index(letter) for letter in "wxyz"], axis=1)

    def _error(
        self,
        wxyz: Floats,
        conventions: Sequence[str] = (),
        mixing: Floats | None = None,
        units: Sequence[str] = (),
        but_for_heading: bool = False,
    ) -> float:
        """Return the 90th percentile of the angle between them, in the unit that makes it least."""
        if not len(wxyz):
            return 180.0
        errors = [180.0]
        for unit, convention in product(units or self._scales, conventions or self._usual):
            radians = self._values[:, 4:] * self._scales[unit] @ (np.eye(3) if mixing is None else mixing)
            order = (
                np.argsort(self.angles.columns) if is_proper_euler(convention) else list(axes_of(convention))
            )
            read = euler.to_quaternion(radians[:, order], convention)
            if but_for_heading:
                w, x, y, z = quaternion.multiply(read, quaternion.conjugate(wxyz)).T
                between = np.degrees(2 * np.arctan2(np.hypot(x, y), np.hypot(w, z)))
            else:
                between = quaternion.angle_between(read, wxyz, True)
            errors.append(float(np.sort(between)[int(0.9 * len(between))]))
        return min(errors)


def pair_for(
    table: Table, group: ColumnGroup, groups: Sequence[ColumnGroup], options: Options
) -> Pair | None:
    """Find the other description of the same body as ``group``, if there is one."""
    poses = [each for each in groups if each.kind == "quaternion" and each.attitude]
    angles = [
        each
        for each in groups
        if each.kind == "angles" and each.attitude and each.numbered_from is None and not each.doubt
    ]
    for pose, triple in product(poses, angles):
        if group in (pose, triple) and (
            pose.body == triple.body or (len(poses) == len(angles) == 1 and not triple.body)
        ):
            pair = Pair(table, pose, triple, options)
            if pair.agrees() or triple.lettered or (options.convention and group is triple):
                return pair
            phones = (Pair(table, pose, each, options) for each in as_phones(triple))
            return next(filter(Pair.agrees, phones), pair)
    return None
