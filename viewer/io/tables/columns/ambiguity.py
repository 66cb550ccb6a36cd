"""Resolving columns whose names fit more than one meaning.

Three such columns are read as angles about x, y and z, with a note that gives the other reading and its flag.
Only evidence in the file changes that reading, or turns the note into a question.
"""

import re
from dataclasses import replace
from itertools import permutations, product

import numpy as np

from viewer.io.checks.timed_rows import TRANSPOSED_NOTE
from viewer.io.choice_needed import ChoiceNeeded
from viewer.io.tables.cell_text import FULL_TURN_RAD, parse_column_name
from viewer.io.tables.columns.by_name import ROTATION_ENTRIES, ColumnGroup, phone_interpretations
from viewer.io.tables.columns.euler_angles import sampled_degrees, stated_convention
from viewer.io.tables.columns.gravity import (
    ACCELEROMETER_NAME,
    GRAVITY_NAME,
    best_fit_to_gravity,
    contradicts_gravity,
)
from viewer.io.tables.columns.suggestions import (
    MAX_HALF_TURN_DEG,
    MAX_VECTOR_PART_LENGTH,
    Suggestion,
    alternatives_note,
    choose_columns_error,
    suggest,
    suggest_bno055,
    suggest_vector_or_angles,
)
from viewer.io.tables.dialects import VICON, detect_dialect
from viewer.io.tables.table import Table
from viewer.notes import SAY, SAY_LOWER, Note, Option
from viewer.options import Options
from viewer.scene.rounded_rotations import has_translation_in_last_row
from viewer.scene.scene import DEFAULT_CONVENTION

_INERTIAL_NAVIGATION_NAME = re.compile(r"gps.?(?:time|week|sec|tow)|\bweek\b|\bins\b|inspva|north|h-ell")
"""Marks the log of an inertial navigation system, whose roll, pitch and azimuth are an aircraft's."""
_MIN_WRAPPED_X_DEG = 270
"""Unity writes an x from -90° to 0° as 270° to 360°, so its logs reach at least this."""
_MAX_QUARTER_TURN_DEG = 90.1
"""A quarter turn, plus an allowance for radians that were rounded to 1.571."""


def resolve_ambiguity(table: Table, group: ColumnGroup, options: Options, notes: list[Note]) -> ColumnGroup:
    """Return the group with the kind, axes and signs that the file supports, or raise ChoiceNeeded."""
    if group.kind == "matrix":
        return _resolve_matrix_layout(table, group, notes)
    if group.ambiguity == "vector":
        return _resolve_vector_or_angles(table, group, options, notes)
    if group.ambiguity == "heading" or _x_looks_like_heading(table, group):
        return _resolve_heading_and_tilts(table, group, options, notes)
    if group.kind != "angles" or group.is_from_user or group.numbered_from is not None or options.convention:
        return group
    if group.convention or stated_convention([table.describe_columns(group.columns), table.preamble]):
        return group
    if group.is_named_xyz:
        _check_for_unity_angles(table, group, notes)
        return group
    return _resolve_aircraft_or_phone(table, group, options, notes)


def describe_axes(table: Table, angles: ColumnGroup) -> str:
    """Return a phrase such as "-pitch about x, roll about y, -yaw about z, intrinsic-zxy"."""
    phrases = []
    for axis, column in zip("xyz", angles.columns, strict=True):
        sign = "-" if column in angles.negated else ""
        phrases.append(f"{sign}{table.column_name(column)} about {axis}")
    return f"{', '.join(phrases)}, {angles.convention}"


def _resolve_matrix_layout(table: Table, group: ColumnGroup, notes: list[Note]) -> ColumnGroup:
    """Transpose 4x4 matrices whose translation is in the last row, since they are for row vectors."""
    first = group.columns[0]
    has_rows_of_four = group.columns == tuple(first + entry for entry in ROTATION_ENTRIES)
    if not has_rows_of_four or first + 16 > table.grid.width:
        return group
    if not has_translation_in_last_row(table.sample_values(range(first, first + 16)).reshape(-1, 4, 4)):
        return group
    notes.append(TRANSPOSED_NOTE)
    transposed = (*group.columns[0::3], *group.columns[1::3], *group.columns[2::3])
    return replace(group, columns=transposed, numbered_from=None)


def _check_for_unity_angles(table: Table, group: ColumnGroup, notes: list[Note]) -> None:
    """Note that angles called x, y and z look like Unity's, or ask if y is too large to be a pitch.

    Unity's run from 0 to 360, and x, the middle rotation, stays within a quarter turn of 0.
    """
    degrees = table.sample_values(group.columns)
    is_0_to_360 = len(degrees) > 0 and degrees.min() >= 0 and degrees.max() <= 360
    if not is_0_to_360 or degrees[:, 0].max() < _MIN_WRAPPED_X_DEG:
        return
    is_past_quarter_turn = (degrees > 90) & (degrees < 270)
    x_passes_90, y_passes_90, z_passes_90 = map(np.any, is_past_quarter_turn.T)
    z_is_yaw = z_passes_90 and not y_passes_90
    if x_passes_90 or z_is_yaw:
        return
    names = table.describe_columns(group.columns)
    as_unity = Note(Option("convention", "intrinsic-yxz"), " ", Option("up", "y"))
    if not y_passes_90:
        notes.append(Note(f"{names} run from 0 to 360. If they are Unity's, ", SAY_LOWER, " ", as_unity, "."))
        return
    message = Note(
        f"{table.grid.path}: {names} run from 0 to 360 as a game engine's do, "
        "and nothing gives their order. ",
        Note(SAY, " ", as_unity),
        " if they are Unity's, or ",
        Option("convention", "intrinsic-zyx"),
        " if they are roll, pitch and yaw.",
    )
    choices = {"intrinsic-yxz": "Unity's angles", DEFAULT_CONVENTION: "Roll, pitch and yaw"}
    implied_options = {"intrinsic-yxz": {"up": "y"}}
    raise ChoiceNeeded(message, "convention", f"What are {names}?", choices, implied_options)


def _resolve_aircraft_or_phone(
    table: Table, group: ColumnGroup, options: Options, notes: list[Note]
) -> ColumnGroup:
    """Read roll, pitch and yaw as a phone's, which pitches about x and rolls about y, if gravity says so.

    An accelerometer is not consulted, since its axes may be those of its chip.
    """
    best = best_fit_to_gravity(table, [group, *phone_interpretations(group)], options, [GRAVITY_NAME])
    if best is None or best is group:
        return group
    notes.append(_fits_gravity_note(table, best))
    return best


def _fits_gravity_note(table: Table, angles: ColumnGroup) -> Note:
    return Note(f"Read {describe_axes(table, angles)}, which fits the gravity in the file.")


def _resolve_vector_or_angles(
    table: Table, group: ColumnGroup, options: Options, notes: list[Note]
) -> ColumnGroup:
    """Decide whether three columns are a rotation vector, Euler angles, or a quaternion with no scalar."""
    names = table.describe_columns(group.columns)
    values = table.sample_values(group.columns)
    max_length = np.linalg.norm(values, axis=1).max(initial=0)
    has_unit = any(map(table.column_unit, group.columns)) or options.units
    if group.kind == "vector":
        if max_length > MAX_VECTOR_PART_LENGTH or has_unit:
            return group  # it cannot be part of a quaternion
    elif options.convention:
        return group
    elif max_length <= FULL_TURN_RAD and "tcp_pose" in names.lower():
        notes.append(Note(f"Read {names} as a rotation vector, as Universal Robots writes a tool's pose."))
        return replace(group, kind="vector")
    elif group.is_named_as_rotation and detect_dialect(table) != VICON:  # Vicon's are a rotation vector
        exceeds_full_turn_rad = np.abs(values).max(initial=0) > FULL_TURN_RAD
        if has_unit or exceeds_full_turn_rad:
            as_vector = suggest(table, "they are a rotation vector", ("vx", "vy", "vz"), group.columns)
            notes.append(alternatives_note(f"{names} are taken as three angles.", [as_vector]))
            return group
    cause = f"nothing says what kind of rotation {names} are"
    suggestions = suggest_vector_or_angles(table, group.columns)
    raise choose_columns_error(table, cause, suggestions, f"What are {names}?", options)


def _x_looks_like_heading(table: Table, group: ColumnGroup) -> bool:
    """Return whether the Euler angle called x runs from 0 to 360 beside two signed ones, as on a BNO055."""
    if group.kind != "angles" or group.is_from_user or not group.is_named_xyz:
        return False
    if not re.search("eul|orient", table.column_name(group.columns[0]).lower()):
        return False
    x, *tilts = table.sample_values(group.columns).T
    is_heading = len(x) > 0 and x.min() >= 0 and MAX_HALF_TURN_DEG < x.max() <= 360
    if not is_heading:
        return False
    are_signed_tilts = np.min(tilts) < 0 and np.abs(tilts).max() <= 180
    return bool(are_signed_tilts)


def _resolve_heading_and_tilts(
    table: Table, group: ColumnGroup, options: Options, notes: list[Note]
) -> ColumnGroup:
    """Interpret angles that may be a clockwise heading and two tilts, as phones and some sensors write.

    The axes and the signs of the tilts vary from one program to another.
    """
    x, y, z = group.columns
    is_roll_pitch_yaw = not group.is_named_xyz and x < y < z
    if is_roll_pitch_yaw and _INERTIAL_NAVIGATION_NAME.search(" ".join(table.names).lower()):
        return group

    heading_first = (x, y, z) if group.is_named_xyz else (z, y, x)
    as_named = replace(group, convention=options.convention or DEFAULT_CONVENTION)
    candidates = [as_named, *_heading_interpretations(group, heading_first)]
    sensor_names = [GRAVITY_NAME, ACCELEROMETER_NAME]
    if best := best_fit_to_gravity(table, candidates, options, sensor_names):
        notes.append(_fits_gravity_note(table, best))
        return best

    names = table.describe_columns(group.columns)
    *as_heading, as_aircraft = _suggest_heading_layouts(table, group, heading_first, options)
    says_pitch_is_about_x = not group.is_named_xyz and "x" in parse_column_name(table.column_name(y)).words
    is_contradicted = (
        says_pitch_is_about_x
        or _x_looks_like_heading(table, group)
        or contradicts_gravity(table, candidates, options, sensor_names)
    )
    if is_contradicted and not options.convention:
        cause = f"nothing says which axes {names} turn about"
        raise choose_columns_error(table, cause, [*as_heading, as_aircraft], f"What are {names}?", options)
    x_name, y_name, z_name = map(table.column_name, group.columns)
    assumption = f"{x_name} is taken to turn about x, {y_name} about y and {z_name} about z."
    notes.append(alternatives_note(assumption, as_heading))
    return group


def _heading_interpretations(group: ColumnGroup, heading_first: tuple[int, int, int]) -> list[ColumnGroup]:
    """Return the group with a clockwise heading about z, for every axis, sign and order of the tilts."""
    heading, *tilts = heading_first
    interpretations = []
    for about_x, about_y in permutations(tilts):
        negated_tilt_choices: list[list[int]] = [[about_x, about_y], [about_x], [about_y], []]
        for negated_tilts, convention in product(negated_tilt_choices, ("intrinsic-zxy", "intrinsic-zyx")):
            columns = (about_x, about_y, heading)
            negated = frozenset([heading, *negated_tilts])
            interpretations.append(replace(group, columns=columns, negated=negated, convention=convention))
    return interpretations


def _suggest_heading_layouts(
    table: Table, group: ColumnGroup, heading_first: tuple[int, int, int], options: Options
) -> list[Suggestion]:
    """Return the usual meanings of a heading and two tilts, and last the reading as an aircraft's."""
    names = table.describe_columns(group.columns)
    x_name, y_name, z_name = map(table.column_name, group.columns)
    _, pitch_deg, _ = sampled_degrees(table, heading_first, table.sample_values(heading_first), options).T
    # Only the innermost tilt can pass a quarter turn.
    pitch_is_innermost = np.abs(pitch_deg).max(initial=0) > _MAX_QUARTER_TURN_DEG
    phone_convention = "intrinsic-zyx" if pitch_is_innermost else "intrinsic-zxy"
    phone = f"{names} are a phone's azimuth, pitch and roll, with roll falling as its right edge dips"
    android = "they are those of Android's getOrientation, with roll rising as it dips"
    aircraft = f"{x_name} is an aircraft's roll, {y_name} its pitch and {z_name} its yaw"
    bno055 = [suggest_bno055(table, heading_first)] if group.is_named_xyz else []
    return [
        suggest(table, phone, ("-z", "-x", "-y"), heading_first, phone_convention),
        suggest(table, android, ("-z", "-x", "y"), heading_first, "intrinsic-zxy"),
        *bno055,
        suggest(table, aircraft, "xyz", group.columns),
    ]
