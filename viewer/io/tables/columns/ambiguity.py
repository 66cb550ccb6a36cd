"""Columns whose names fit more than one meaning: settled by the rest of the file, or refused."""

import re
from dataclasses import replace
from itertools import permutations, product

import numpy as np

from viewer.arrays import Floats
from viewer.io.choices import ChoiceNeeded
from viewer.io.rotation_rows import TRANSPOSED_NOTE
from viewer.io.rounded_rotations import is_for_row_vectors
from viewer.io.tables.cell_text import FULL_TURN
from viewer.io.tables.columns.by_name import POSE, ColumnGroup, as_phones
from viewer.io.tables.columns.euler_angles import stated_convention
from viewer.io.tables.columns.gravity import ACCELEROMETER, GRAVITY, agreeing_with_gravity
from viewer.io.tables.columns.suggestions import BNO055, offer, refusal, vector_or_angles
from viewer.io.tables.dialects import VICON, dialect_of
from viewer.io.tables.table import Table
from viewer.notes import Note
from viewer.options import Options
from viewer.scene.scene import DEFAULT_CONVENTION

_NAVIGATION = re.compile(r"gps.?(?:time|week|sec|tow)|\bweek\b|\bins\b|inspva|north|h-ell")
"""An inertial navigator's roll, pitch and azimuth are an aircraft's."""


def settled(table: Table, group: ColumnGroup, options: Options, notes: list[Note]) -> ColumnGroup:
    if group.kind == "matrix":
        return _by_rows_or_columns(table, group, notes)
    if group.doubt == "vector":
        return _vector_or_angles(table, group, options, notes)
    if group.doubt == "heading" or _leads_with_heading(table, group):
        return _heading_first_or_not(table, group, options, notes)
    if group.kind != "angles" or group.by_hand or group.numbered_from is not None or options.convention:
        return group
    if group.convention or stated_convention([table.label(group.columns), table.preamble]):
        return group
    if group.lettered:
        _refuse_unitys(table, group)
        return group
    return _aircrafts_or_phones(table, group, options, notes)


def _by_rows_or_columns(table: Table, group: ColumnGroup, notes: list[Note]) -> ColumnGroup:
    """A 4x4 matrix shows by its translation whether it is the transpose of ours."""
    first = group.columns[0]
    if group.columns != tuple(first + n for n in POSE) or first + 16 > table.grid.width:
        return group
    if not is_for_row_vectors(table.preview(range(first, first + 16)).reshape(-1, 4, 4)):
        return group
    notes.append(TRANSPOSED_NOTE)
    columns = tuple(column for n in range(3) for column in group.columns[n::3])
    return replace(group, columns=columns, numbered_from=None)


def _refuse_unitys(table: Table, group: ColumnGroup) -> None:
    """Unity's angles run from 0 to 360, and its x, the middle one, keeps within a quarter turn of 0."""
    values = table.preview(group.columns)
    if not len(values) or values.min() < 0 or values.max() > 360 or values[:, 0].max() < 270:
        return
    x_turns, y_turns, z_turns = abs(values - 180).min(axis=0) < 90
    if not x_turns and (y_turns or not z_turns):  # where z alone goes round, it is a yaw
        names = table.label(group.columns)
        raise ChoiceNeeded(
            f"{table.grid.path}: {names} run from 0 to 360 as a game engine's do, and nothing gives their "
            "order. Say --convention intrinsic-yxz --up y if they are Unity's, or --convention intrinsic-zyx "
            "if they are roll, pitch and yaw.",
            "convention",
            f"What are {names}?",
            {"intrinsic-yxz": "Unity's angles", DEFAULT_CONVENTION: "Roll, pitch and yaw"},
            {"intrinsic-yxz": {"up": "y"}},
        )


def _aircrafts_or_phones(
    table: Table, group: ColumnGroup, options: Options, notes: list[Note]
) -> ColumnGroup:
    """A phone pitches about x and rolls about y. An accelerometer will not tell: its axes may be a chip's."""
    readings = [group, *as_phones(group)]
    best = agreeing_with_gravity(table, readings, options, [GRAVITY])
    if best is None or best is group:
        return group
    notes.append(Note(f"Read {spelled_out(table, best)}, which fits the gravity in the file."))
    return best


def spelled_out(table: Table, angles: ColumnGroup) -> str:
    about = (
        f"{'-' if n in angles.negated else ''}{table.name(n)} about {axis}"
        for axis, n in zip("xyz", angles.columns, strict=True)
    )
    return f"{', '.join(about)}, {angles.convention}"


def _vector_or_angles(table: Table, group: ColumnGroup, options: Options, notes: list[Note]) -> ColumnGroup:
    names, values = table.label(group.columns), table.preview(group.columns)
    lengths = np.linalg.norm(values, axis=1)
    if group.kind == "vector":
        if lengths.max(initial=0) > 1.001 or any(map(table.unit, group.columns)) or options.units:
            return group  # too long to be part of a quaternion
    elif options.convention:
        return group
    elif lengths.max(initial=0) <= FULL_TURN and "tcp_pose" in names.lower():
        notes.append(Note(f"Read {names} as a rotation vector, as Universal Robots writes a tool's pose."))
        return replace(group, kind="vector")
    elif group.named and dialect_of(table) != VICON and _are_angles_in_degrees(values):
        notes.append(
            Note(f"{names} are taken as three angles. If they are a rotation vector, say --columns.")
        )
        return group
    cause = f"nothing says what kind of rotation {names} are"
    raise refusal(table, cause, vector_or_angles(table, group.columns), f"What are {names}?")


def _are_angles_in_degrees(values: Floats) -> bool:
    """Few programs write a vector in degrees. It would stay within half a turn, as a pitch does a quarter."""
    if np.abs(values).max(initial=0) <= FULL_TURN:
        return False
    return bool(np.abs(values[:, 1]).max() <= 90 or np.linalg.norm(values, axis=1).max() > 181)


def _leads_with_heading(table: Table, group: ColumnGroup) -> bool:
    """Say whether the Euler angle called x runs from 0 to 360 beside two signed ones, as a BNO055's does."""
    if group.kind != "angles" or group.by_hand or not group.lettered:
        return False
    if "eul" not in table.name(group.columns[0]).lower():
        return False
    x, *others = table.preview(group.columns).T
    is_heading = len(x) > 0 and x.min() >= 0 and 181 < x.max() <= 360
    return bool(is_heading and np.min(others) < 0 and np.abs(others).max() <= 180)


def _heading_first_or_not(
    table: Table, group: ColumnGroup, options: Options, notes: list[Note]
) -> ColumnGroup:
    """Phones and some sensors give a clockwise heading, then two tilts whose axes and signs vary."""
    names = table.label(group.columns)
    x, y, z = group.columns
    heading, first, second = (x, y, z) if group.lettered else (z, y, x)
    readings = [replace(group, convention=options.convention or DEFAULT_CONVENTION)]
    for tilts, signs, order in product(
        permutations((first, second)), product((1, 0), repeat=2), ("zxy", "zyx")
    ):
        negated = frozenset([heading, *(column for column, minus in zip(tilts, signs, strict=True) if minus)])
        readings.append(
            replace(group, columns=(*tilts, heading), negated=negated, convention=f"intrinsic-{order}")
        )
    if not group.lettered and x < y < z and _NAVIGATION.search(" ".join(table.names).lower()):
        return group
    if best := agreeing_with_gravity(table, readings, options, [GRAVITY, ACCELEROMETER]):
        notes.append(Note(f"Read {spelled_out(table, best)}, which fits the gravity in the file."))
        return best
    if options.convention:
        notes.append(
            Note(f"{names} are taken to turn about x, y and z. If one is a compass heading, say --columns.")
        )
        return group
    phone = (heading, first, second)
    # Only the innermost tilt can pass a quarter turn.
    order = "zyx" if np.abs(table.preview([first])).max(initial=0) > 90 else "zxy"
    offers = [
        offer(
            table,
            f"{names} are a phone's azimuth, pitch and roll, with roll falling as its right edge dips",
            ("-z", "-x", "-y"),
            phone,
            f"intrinsic-{order}",
        ),
        offer(
            table,
            "they are those of Android's getOrientation, with roll rising as it dips",
            ("-z", "-x", "y"),
            phone,
            "intrinsic-zxy",
        ),
        offer(table, *BNO055, phone),
        offer(
            table,
            f"{table.name(x)} is an aircraft's roll, {table.name(y)} its pitch and {table.name(z)} its yaw",
            "xyz",
            group.columns,
        ),
    ]
    raise refusal(table, f"nothing says which axes {names} turn about", offers, f"What are {names}?")
