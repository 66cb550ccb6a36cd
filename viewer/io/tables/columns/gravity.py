"""Choosing among readings of three angles by the gravity that the table also holds."""

import re
from collections.abc import Sequence

import numpy as np

from rotation import euler, quaternion
from viewer.arrays import Floats
from viewer.io.tables.cell_text import FULL_TURN, parse_name
from viewer.io.tables.columns.by_name import ColumnGroup
from viewer.io.tables.table import Table
from viewer.options import Options
from viewer.scene.euler_names import axes_of
from viewer.scene.scene import DEFAULT_CONVENTION

GRAVITY = re.compile(r"grav")
ACCELEROMETER = re.compile(r"^(?!.*(?:user|linear|free))(?:.*\bacc|a[xyz]$)")
_FITS_DEG = 6.0
_SAME_POSE_DEG = 3.0


def agreeing_with_gravity(
    table: Table, readings: list[ColumnGroup], options: Options, sensors: Sequence[re.Pattern[str]]
) -> ColumnGroup | None:
    """Return the reading that puts measured gravity on the vertical, if no different one does as well."""
    columns, gravity = readings[0].columns, _gravity_columns(table, sensors)
    if not gravity or not len(values := table.preview([*columns, *gravity])):
        return None
    values = values[np.linalg.norm(values[:, 3:], axis=1) > 0]
    unit = options.units or table.unit(columns[0])
    in_degrees = unit == "deg" or (unit is None and np.abs(values[:, :3]).max(initial=0) > FULL_TURN)
    if not len(values) or np.abs(values).max() > 1e9:
        return None
    poses = [_poses(each, dict(zip(columns, values.T, strict=False)), in_degrees) for each in readings]
    up = values[:, 3:] / np.linalg.norm(values[:, 3:], axis=1, keepdims=True)
    tilts = [np.degrees(np.arccos(np.clip(quaternion.rotate(q, up)[:, 2], -1, 1))) for q in poses]
    # Android's gravity points up, and Apple's down.
    misfits = [float(np.percentile([tilt, 180 - tilt], 75, axis=1).min()) for tilt in tilts]
    best = int(np.argmin(misfits))
    rivals = (q for q, misfit in zip(poses, misfits, strict=True) if misfit < 1.5 * misfits[best] + 0.3)
    spread = max(np.percentile(quaternion.angle_between(q, poses[best], degrees=True), 90) for q in rivals)
    return readings[best] if misfits[best] < _FITS_DEG and spread < _SAME_POSE_DEG else None


def _poses(reading: ColumnGroup, values: dict[int, Floats], in_degrees: bool) -> Floats:
    convention = reading.convention or DEFAULT_CONVENTION
    columns = [reading.columns[axis] for axis in axes_of(convention)]
    angles = np.transpose([-values[n] if n in reading.negated else values[n] for n in columns])
    return euler.to_quaternion(angles, convention, in_degrees)


def _gravity_columns(table: Table, patterns: Sequence[re.Pattern[str]]) -> list[int]:
    spoken = [" ".join(parse_name(name).words) for name in table.names]
    for pattern in patterns:
        by_axis: dict[str, int] = {}
        for column, name in enumerate(spoken):
            if pattern.search(name) and (axis := re.search(r"[xyz]\b", name.replace("gravity", ""))):
                by_axis.setdefault(axis[0], column)
        if len(by_axis) == 3:
            return [by_axis[axis] for axis in "xyz"]
    return []
