"""Choosing among interpretations of three angles by the gravity vector that the table also holds.

Gravity is measured in the body's frame. Rotated by the right attitude, it is vertical in every row.
"""

import re
from collections.abc import Sequence

import numpy as np

from rotation import euler, quaternion
from viewer.arrays import Floats
from viewer.io.tables.cell_text import parse_column_name
from viewer.io.tables.columns.by_name import ColumnGroup
from viewer.io.tables.columns.euler_angles import sampled_degrees
from viewer.io.tables.table import Table
from viewer.options import Options
from viewer.scene.euler_names import axes_of
from viewer.scene.scene import DEFAULT_CONVENTION

GRAVITY_NAME = re.compile(r"grav")
"""Matches the name of a column of the gravity vector."""
ACCELEROMETER_NAME = re.compile(r"^(?!.*(?:user|linear|free))(?:.*\bacc|a[xyz]$)")
"""Matches the name of an accelerometer's column, unless the name says that gravity has been removed."""

_MAX_PLAUSIBLE_VALUE = 1e9
"""A larger number is neither an angle nor an acceleration, so its table is not tested."""
_TILT_PERCENTILE = 75
"""The percentile of the rows' tilt errors that counts, which leaves out rows where the body accelerates."""
_MAX_TILT_ERROR_DEG = 6.0
"""An interpretation fits if it leaves gravity closer than this to the vertical."""
_TIE_FACTOR = 1.5
_TIE_MARGIN_DEG = 0.3
"""An interpretation ties with the best if its error is under ``_TIE_FACTOR`` times the best's, plus this."""
_SAME_ATTITUDE_DEG = 3.0
_SAME_ATTITUDE_PERCENTILE = 90
"""A tie does no harm if the two attitudes are within ``_SAME_ATTITUDE_DEG`` in this share of the rows."""


def best_fit_to_gravity(
    table: Table, candidates: list[ColumnGroup], options: Options, sensor_names: Sequence[re.Pattern[str]]
) -> ColumnGroup | None:
    """Return the candidate that makes measured gravity vertical, if no different one does so as well.

    The candidates interpret the same three columns. ``sensor_names`` match the columns that may measure
    gravity, in order of preference.
    """
    attitudes, errors = _fit_to_gravity(table, candidates, options, sensor_names)
    if not errors:
        return None
    best = int(np.argmin(errors))
    if errors[best] >= _MAX_TILT_ERROR_DEG:
        return None

    for wxyz, error in zip(attitudes, errors, strict=True):
        if error < _TIE_FACTOR * errors[best] + _TIE_MARGIN_DEG:
            differences = quaternion.angle_between(wxyz, attitudes[best], degrees=True)
            if np.percentile(differences, _SAME_ATTITUDE_PERCENTILE) >= _SAME_ATTITUDE_DEG:
                return None
    return candidates[best]


def contradicts_gravity(
    table: Table, candidates: list[ColumnGroup], options: Options, sensor_names: Sequence[re.Pattern[str]]
) -> bool:
    """Return whether measured gravity rules out the first candidate, while it fits another."""
    _, errors = _fit_to_gravity(table, candidates, options, sensor_names)
    return bool(errors) and min(errors) < _MAX_TILT_ERROR_DEG <= errors[0]


def _fit_to_gravity(
    table: Table, candidates: list[ColumnGroup], options: Options, sensor_names: Sequence[re.Pattern[str]]
) -> tuple[list[Floats], list[float]]:
    """Return each candidate's sampled quaternions and its tilt error, or nothing if there is no gravity."""
    angle_columns = candidates[0].columns
    gravity_columns = _find_vector_columns(table, sensor_names)
    if not gravity_columns:
        return [], []
    values = table.sample_values([*angle_columns, *gravity_columns])
    values = values[np.linalg.norm(values[:, 3:], axis=1) > 0]
    if not len(values) or np.abs(values).max() > _MAX_PLAUSIBLE_VALUE:
        return [], []
    angles_deg = sampled_degrees(table, angle_columns, values[:, :3], options)
    gravity = values[:, 3:] / np.linalg.norm(values[:, 3:], axis=1, keepdims=True)

    degrees_by_column = dict(zip(angle_columns, angles_deg.T, strict=True))
    attitudes = [_to_quaternions(candidate, degrees_by_column) for candidate in candidates]
    return attitudes, [_tilt_error_deg(wxyz, gravity) for wxyz in attitudes]


def _to_quaternions(group: ColumnGroup, degrees_by_column: dict[int, Floats]) -> Floats:
    convention = group.convention or DEFAULT_CONVENTION
    columns = [group.columns[axis] for axis in axes_of(convention)]
    angles = np.transpose([degrees_by_column[column] for column in columns]) * group.signs(columns)
    return euler.to_quaternion(angles, convention, degrees=True)


def _tilt_error_deg(wxyz: Floats, gravity: Floats) -> float:
    """Return how far the unit vectors ``gravity`` are from the z axis, once rotated into the world."""
    world_z = quaternion.rotate(wxyz, gravity)[:, 2]
    tilt = np.degrees(np.arccos(np.clip(world_z, -1, 1)))
    # Android's gravity points up, and Apple's down.
    return float(np.percentile([tilt, 180 - tilt], _TILT_PERCENTILE, axis=1).min())


def _find_vector_columns(table: Table, patterns: Sequence[re.Pattern[str]]) -> list[int]:
    """Return the x, y and z columns of the first pattern that matches all three, or []."""
    names = [" ".join(parse_column_name(name).words) for name in table.names]
    for pattern in patterns:
        column_of_axis: dict[str, int] = {}
        for column, name in enumerate(names):
            axis = re.search(r"[xyz]\b", name.replace("gravity", ""))  # the y of "gravity" is no axis
            if axis and pattern.search(name):
                column_of_axis.setdefault(axis[0], column)
        if len(column_of_axis) == 3:
            return [column_of_axis[axis] for axis in "xyz"]
    return []
