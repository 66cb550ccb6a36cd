"""Checking a table's Euler angles against its quaternion, where it has both."""

from collections.abc import Sequence
from itertools import permutations, product

import numpy as np

from rotation import euler, quaternion
from viewer.arrays import Floats
from viewer.io.checks.timed_rows import MAX_VALUE
from viewer.io.tables.cell_text import FULL_TURN_RAD, RADIANS_PER_UNIT
from viewer.io.tables.columns.by_name import ColumnGroup, phone_interpretations
from viewer.io.tables.columns.euler_angles import stated_convention
from viewer.io.tables.table import Table
from viewer.notes import Note, Option, PerInterface
from viewer.options import Options
from viewer.scene.euler_names import axes_of, is_proper_euler
from viewer.scene.scene import DEFAULT_CONVENTION

_TOLERANCE_DEG = 2.0
"""Rotations closer than this agree. It allows for angles rounded to whole degrees."""
_ERROR_QUANTILE = 0.9
"""The quantile of the rows' errors that is taken as the table's, so that a few bad rows do not count."""
_MAX_ZERO_COMPONENT = 1e-6
"""A quaternion whose components are all this small is a missing sample."""
_AXIS_ASSIGNMENTS = ([0, 1, 2], [1, 0, 2], [1, 2, 0])
"""Which of roll, pitch and yaw may turn about x, y and z. Phones and game engines pitch about x."""


class CrossCheck:
    """Compares a quaternion with the Euler angles that should be the same rotation, in the sampled rows."""

    def __init__(
        self, table: Table, quaternion_group: ColumnGroup, angles: ColumnGroup, options: Options
    ) -> None:
        self._table = table
        self.quaternion_group = quaternion_group
        self.angles = angles

        stated = angles.convention or stated_convention([table.describe_columns(angles.columns)])
        # Beside a quaternion, --convention may be meant only for the display, so the default is tried too.
        assumed_conventions = {DEFAULT_CONVENTION, options.convention or DEFAULT_CONVENTION}
        self._conventions = {stated} if stated else assumed_conventions

        values = table.sample_values([*quaternion_group.columns, *angles.columns])
        has_quaternion = np.abs(values[:, :4]).max(axis=1) > _MAX_ZERO_COMPONENT
        values = values[has_quaternion & (np.abs(values) < MAX_VALUE).all(axis=1)]
        self._quaternion_values = values[:, :4]
        self._angle_values = values[:, 4:] * angles.signs(angles.columns)

        stated_units = [table.column_unit(column) for column in angles.columns]
        self._has_stated_unit = any(unit in RADIANS_PER_UNIT for unit in stated_units)
        could_be_radians = np.abs(self._angle_values).max(initial=0) <= FULL_TURN_RAD
        self._scales_by_unit: dict[str, list[float]] = {}
        """For each unit that may be assumed where none is stated, each angle's factor to radians."""
        for assumed in ("deg", "rad" if could_be_radians else "cdeg"):
            scales = [
                RADIANS_PER_UNIT.get(unit or assumed, RADIANS_PER_UNIT[assumed]) for unit in stated_units
            ]
            self._scales_by_unit[assumed] = scales

    def agrees(self) -> bool:
        """Return whether the angles and the quaternion agree, in some plausible unit and component order."""
        return any(map(self._matches, self._candidate_quaternions()))

    def infer_angle_unit(self) -> str | None:
        """Return the angles' unit, if the file states none and exactly one unit fits the quaternion."""
        if self._has_stated_unit:
            return None
        candidates = self._candidate_quaternions()
        units = [
            unit
            for unit in self._scales_by_unit
            if any(self._error_deg(wxyz, units=[unit]) < _TOLERANCE_DEG for wxyz in candidates)
        ]
        return units[0] if len(units) == 1 else None

    def infer_quaternion_order(self) -> str | None:
        """Return the order of the quaternion's columns, "wxyz" or "xyzw", if exactly one fits the angles."""
        orders = [order for order in ("wxyz", "xyzw") if self._matches(self._wxyz(order))]
        return orders[0] if len(orders) == 1 else None

    def disagreement(self, order: str | None) -> Note | None:
        """Return a note on how far the angles are from the quaternion, and why. None if they agree.

        ``order`` is the order of the quaternion's columns, such as "xyzw", or None if it is not known.
        """
        if not len(self._quaternion_values):
            return None
        candidates = [self._wxyz(order)] if order else self._candidate_quaternions()
        closest = min(candidates, key=self._error_deg)
        error_deg = self._error_deg(closest)
        if error_deg < _TOLERANCE_DEG:
            return None
        angle_names = self._table.describe_columns(self.angles.columns)
        quaternion_names = self._table.describe_columns(self.quaternion_group.columns)
        return Note(
            f"The angles {angle_names} and the quaternion {quaternion_names} "
            f"disagree, by {error_deg:.3g}° or more in a tenth of the rows sampled. ",
            self._explain_disagreement(closest),
        )

    def _explain_disagreement(self, wxyz: Floats) -> Note:
        """Try the usual mistakes, and name the first whose correction makes the two agree."""
        if self._matches(quaternion.conjugate(wxyz)):
            return Note("One is the other's inverse; ", Option("invert"), " inverts the one that is read.")
        for shift, order in ((1, "xyzw"), (-1, "wxyz")):
            if self._matches(np.roll(wxyz, shift, axis=1)):
                return Note(f"They would agree if the quaternion's columns were {order}.")
        if axes := self._describe_matching_axes(wxyz):
            return Note(f"They would agree as {axes}.")
        if self._error_deg(wxyz, ignore_heading=True) < _TOLERANCE_DEG:
            return Note("They differ in heading alone, as when one counts from north and one from the start.")
        if axes := self._describe_matching_axes(wxyz, ignore_heading=True):
            return Note(f"Apart from the heading, they would agree as {axes}.")
        compare_advice = Note(
            "gimbal-lab compare, with this file twice and a ",
            Option("channel"),
            " for each, looks for the turn",
        )
        return Note(
            "No other order or sign of the angles fits. They may be in different frames, or from different "
            "filters",
            PerInterface(Note(": ", compare_advice)),
            ".",
        )

    def _describe_matching_axes(self, wxyz: Floats, ignore_heading: bool = False) -> str | None:
        """Search for other axes, signs and an order in which the angles agree, and describe the first."""
        choices = list(product(_AXIS_ASSIGNMENTS, product((1, -1), repeat=3)))
        axis_maps = np.array([np.eye(3)[:, assignment] * signs for assignment, signs in choices])
        conventions = [f"intrinsic-{''.join(order)}" for order in permutations("zyx")]
        # All the maps are tried in one call, since a live source repeats this search for each batch.
        errors = [
            self._errors_deg(wxyz, axis_maps, conventions=[convention], ignore_heading=ignore_heading)
            for convention in conventions
        ]
        matches = np.argwhere(np.transpose(errors) < _TOLERANCE_DEG)
        if not len(matches):
            return None
        choice_index, convention_index = matches[0]
        assignment, signs = choices[choice_index]
        phrases = []
        for angle, sign, axis in zip(assignment, signs, "xyz", strict=True):
            name = self._table.column_name(self.angles.columns[angle])
            phrases.append(f"{'-' if sign < 0 else ''}{name} about {axis}")
        return f"{conventions[convention_index]}, with {', '.join(phrases)}"

    def _candidate_quaternions(self) -> list[Floats]:
        """Return the sampled quaternions, once for each order of components that their names allow."""
        if self.quaternion_group.numbered_from is None:
            return [self._wxyz("wxyz")]
        return [self._wxyz("wxyz"), self._wxyz("xyzw")]

    def _wxyz(self, column_order: str) -> Floats:
        """Return the sampled quaternions as w, x, y, z, given that their columns are in ``column_order``."""
        return np.take(self._quaternion_values, [column_order.index(letter) for letter in "wxyz"], axis=1)

    def _matches(self, wxyz: Floats) -> bool:
        return self._error_deg(wxyz) < _TOLERANCE_DEG

    def _error_deg(self, wxyz: Floats, units: Sequence[str] = (), ignore_heading: bool = False) -> float:
        """Return the angle between ``wxyz`` and the Euler angles, in the best unit and convention."""
        identity_map = np.eye(3)[np.newaxis]
        (error_deg,) = self._errors_deg(wxyz, identity_map, units=units, ignore_heading=ignore_heading)
        return float(error_deg)

    def _errors_deg(
        self,
        wxyz: Floats,
        axis_maps: Floats,
        *,
        conventions: Sequence[str] = (),
        units: Sequence[str] = (),
        ignore_heading: bool,
    ) -> Floats:
        """Return the angle between ``wxyz`` and the Euler angles, once for each of ``axis_maps``.

        ``axis_maps`` are (m, 3, 3) signed permutation matrices, which are applied to the three angles.
        ``conventions`` and ``units``, unless empty, replace those that are tried by default.
        """
        least_errors = np.full(len(axis_maps), 180.0)
        if not len(wxyz):
            return least_errors
        for unit, convention in product(units or self._scales_by_unit, conventions or self._conventions):
            radians = (self._angle_values * self._scales_by_unit[unit]) @ axis_maps
            if is_proper_euler(convention):  # an axis repeats, so the angles are in the file's order
                radians = radians[..., np.argsort(self.angles.columns)]
            else:
                radians = radians[..., list(axes_of(convention))]
            from_angles = euler.to_quaternion(radians, convention)
            if ignore_heading:
                errors = _tilt_between_deg(from_angles, wxyz)
            else:
                errors = quaternion.angle_between(from_angles, wxyz, degrees=True)
            quantile_errors = np.sort(errors)[:, int(_ERROR_QUANTILE * len(wxyz))]
            least_errors = np.minimum(least_errors, quantile_errors)
        return least_errors


def _tilt_between_deg(first: Floats, second: Floats) -> Floats:
    """Return the angle between rotations, leaving out any turn about the world's z axis."""
    w, x, y, z = np.moveaxis(quaternion.multiply(first, quaternion.conjugate(second)), -1, 0)
    return np.asarray(np.degrees(2 * np.arctan2(np.hypot(x, y), np.hypot(w, z))))


def find_cross_check(
    table: Table, group: ColumnGroup, groups: Sequence[ColumnGroup], options: Options
) -> CrossCheck | None:
    """Pair ``group`` with the angles or the quaternion of the same body, if ``groups`` has them.

    If the angles agree only when they are read as a phone's, the result holds them read that way.
    """
    attitudes = [other for other in groups if other.is_measured_orientation]
    quaternion_groups = [other for other in attitudes if other.kind == "quaternion"]
    angle_groups = [
        other
        for other in attitudes
        if other.kind == "angles" and other.numbered_from is None and not other.ambiguity
    ]
    is_only_pair = len(quaternion_groups) == len(angle_groups) == 1
    for quaternion_group, angles in product(quaternion_groups, angle_groups):
        is_same_body = quaternion_group.body_words == angles.body_words
        may_be_same_body = is_same_body or (is_only_pair and not angles.body_words)
        if group not in (quaternion_group, angles) or not may_be_same_body:
            continue
        check = CrossCheck(table, quaternion_group, angles, options)
        if check.agrees() or angles.is_named_xyz or (options.convention and group is angles):
            return check
        for phone_angles in phone_interpretations(angles):
            phone_check = CrossCheck(table, quaternion_group, phone_angles, options)
            if phone_check.agrees():
                return phone_check
        return check
    return None
