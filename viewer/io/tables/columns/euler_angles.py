"""Working out the convention and the unit of a table's Euler angles."""

import re
from collections.abc import Sequence

import numpy as np

from viewer.arrays import Floats
from viewer.errors import InputError
from viewer.io.checks.unit_checks import MIN_RECORDING_KEYFRAMES
from viewer.io.choice_needed import ChoiceNeeded
from viewer.io.tables.cell_text import FULL_TURN_RAD, RADIANS_PER_UNIT
from viewer.io.tables.columns.by_name import ColumnGroup
from viewer.io.tables.dialects import MOTIVE, detect_dialect
from viewer.io.tables.table import Table
from viewer.notes import SAY, SAY_LOWER, ChangedBy, Note, Option
from viewer.options import Options
from viewer.scene.euler_names import axes_of, is_proper_euler
from viewer.scene.scene import DEFAULT_CONVENTION

_STATED_CONVENTION = re.compile(r"(intrinsic|extrinsic)[-_ ](([xyz])(?!\3)([xyz])(?!\4)[xyz])\b")
"""Matches a convention such as "intrinsic-zyx", in which no axis follows itself."""
_STATED_AXIS_ORDER = re.compile(
    r"(?:rotation|euler)[ _]?(?:type|order|sequence)\W{1,4}(xyz|xzy|yxz|yzx|zxy|zyx)\b"
)
_OTHER_MEANING_OF_ORDER = {"zyx": "extrinsic-zyx", "xyz": "intrinsic-xyz"}
"""For each axis order that may mean the default convention, the other convention that it may mean.

Both orders may mean the default, since intrinsic-zyx equals extrinsic-xyz.
"""
_MAX_WRAPPED_DEG = 400
"""A full turn and a margin. A larger angle is either unwrapped or in a finer unit than degrees."""


def stated_convention(texts: Sequence[str]) -> str | None:
    """Return a convention that is written out in column names or comments, such as "intrinsic-zyx"."""
    match = _STATED_CONVENTION.search(" ".join(texts).lower())
    return f"{match[1]}-{match[2]}" if match else None


def convention_and_order(
    table: Table, angles: ColumnGroup, options: Options, notes: list[Note]
) -> tuple[str, tuple[int, ...]]:
    """Return the angles' convention, and their columns in the order of its axes."""
    names = table.describe_columns(angles.columns)
    stated = stated_convention([names, table.preamble])
    convention = angles.convention or options.convention or stated
    if convention and stated and convention != stated:
        notes.append(Note(Option("convention", convention), f" overrides the {stated} in the header."))

    if angles.numbered_from is not None:
        if not convention:
            raise _unknown_axes_error(table, names)
        notes.append(Note(f"Read {names} as the first, second and third angle of {convention}."))
        return convention, angles.columns

    if not convention:
        if stated_order := _STATED_AXIS_ORDER.search(table.preamble.lower()):
            _check_stated_order(table, names, stated_order[1], notes)
        convention = DEFAULT_CONVENTION
        assumption = f"Angles are read as {convention} (yaw, then pitch, then roll); "
        notes.append(Note(assumption, ChangedBy("convention")))
    if not is_proper_euler(convention):
        return convention, tuple(angles.columns[axis] for axis in axes_of(convention))

    columns = tuple(sorted(angles.columns))
    if angles.is_from_user:
        names = "x, y, z"
        columns = angles.columns
    notes.append(Note(f"{convention} repeats an axis, so {names} are its three angles in that order."))
    return convention, columns


def _check_stated_order(table: Table, names: str, order: str, notes: list[Note]) -> None:
    """Note the other meaning of an order that the default convention fits. Ask about any other order."""
    other_meaning = _OTHER_MEANING_OF_ORDER.get(order)
    if not other_meaning or detect_dialect(table) == MOTIVE:
        raise _intrinsic_or_extrinsic_error(table, names, order)
    doubt = (
        f"The order of {names} is given as {order}, but not whether the axes move. For its other meaning, "
    )
    notes.append(Note(doubt, SAY_LOWER, " ", Option("convention", other_meaning), "."))


def _unknown_axes_error(table: Table, names: str) -> ChoiceNeeded:
    message = Note(
        f"{table.grid.path}: nothing says which axes {names} turn about. ",
        Note("Name the columns roll, pitch and yaw, or ", SAY_LOWER, " ", Option("convention")),
        ": extrinsic-xyz if they are in that order, or intrinsic-zyx for yaw, pitch, roll.",
    )
    choices = {"extrinsic-xyz": "Roll, pitch, yaw", "intrinsic-zyx": "Yaw, pitch, roll"}
    return ChoiceNeeded(message, "convention", f"Which angles are {names}?", choices)


def _intrinsic_or_extrinsic_error(table: Table, names: str, order: str) -> ChoiceNeeded:
    intrinsic = f"intrinsic-{order}"
    extrinsic = f"extrinsic-{order}"
    message = Note(
        f"{table.grid.path}: the order of {names} is given as {order}, but not whether the axes move. ",
        Note(SAY, " ", Option("convention", intrinsic), " if they do, "),
        Note("or ", Option("convention", extrinsic), " if not."),
    )
    question = f"Do the turns about {', '.join(order)} move the axes?"
    choices = {intrinsic: "Yes, each moves the next", extrinsic: "No, they are fixed"}
    return ChoiceNeeded(message, "convention", question, choices)


def to_radians(
    table: Table,
    group: ColumnGroup,
    columns: Sequence[int],
    values: Floats,
    options: Options,
    notes: list[Note],
) -> Floats:
    """Convert the (n, 3) ``values`` of ``columns``, which are angles or a rotation vector, to radians.

    The unit comes from ``--units``, or else from the header, or else is inferred from the values.
    """
    column_units = [table.column_unit(column) for column in columns]
    stated_units = {unit for unit in column_units if unit in RADIANS_PER_UNIT}
    if options.units:
        if stated_units - {options.units}:
            notes.append(Note(Option("units", options.units), " overrides the unit in the header."))
        return values * RADIANS_PER_UNIT[options.units]
    if not stated_units:
        return values * RADIANS_PER_UNIT[_infer_unit(table, group, values, notes)]
    if len(stated_units) == 1:
        unit = stated_units.pop()
        _check_shared_unit(table, columns, values, unit, notes)
        return values * RADIANS_PER_UNIT[unit]
    if not stated_units.issuperset(column_units):
        raise InputError(
            f"{table.grid.path}: two angles have different units, and the third has none. "
            "Put one in its name."
        )
    return np.asarray(values * [RADIANS_PER_UNIT[str(unit)] for unit in column_units])


def sampled_degrees(table: Table, columns: Sequence[int], values: Floats, options: Options) -> Floats:
    """Convert sampled ``values`` of angle ``columns`` to degrees, by their likeliest unit.

    Unlike ``to_radians``, this notes nothing and never refuses, so it can be used to test a reading.
    """
    stated_units = [unit for unit in map(table.column_unit, columns) if unit in RADIANS_PER_UNIT]
    unit_by_size = "deg" if np.abs(values).max(initial=0) > FULL_TURN_RAD else "rad"
    unit = options.units or (stated_units[0] if stated_units else unit_by_size)
    return values * (RADIANS_PER_UNIT[unit] / RADIANS_PER_UNIT["deg"])


def _check_shared_unit(
    table: Table, columns: Sequence[int], values: Floats, unit: str, notes: list[Note]
) -> None:
    """Note that angles with no unit take the others' ``unit``, or refuse if they are too large for it."""
    unitless = [index for index, column in enumerate(columns) if table.column_unit(column) != unit]
    if not unitless:
        return
    names = " and ".join(table.column_name(columns[index]) for index in unitless)
    if unit == "rad" and np.abs(values[:, unitless]).max() > FULL_TURN_RAD:
        raise InputError(
            f"{table.grid.path}: no unit is given for {names}, which passes ±6.28 while other angles "
            "are in radians. ",
            Note("Put (deg) or (rad) in the name, or ", SAY_LOWER, " ", Option("units", "rad"), "."),
        )
    notes.append(Note(f"No unit is given for {names}, so the other angles' {unit} is assumed."))


def _infer_unit(table: Table, group: ColumnGroup, values: Floats, notes: list[Note]) -> str:
    """Return the unit of values that state none, from the dialect or their size, or raise ChoiceNeeded."""
    dialect = detect_dialect(table)
    largest = np.abs(values).max()
    are_integers = not (values % 1).any()
    are_centidegrees = dialect.may_use_centidegrees and largest > 360 and are_integers
    if dialect.angle_unit and not are_centidegrees:
        return dialect.angle_unit

    if largest <= FULL_TURN_RAD:
        if group.kind != "vector":
            raise _degrees_or_radians_error(table, group)
        assumption = "No header gives the rotation vector's unit, so it is read as radians; "
        notes.append(Note(assumption, ChangedBy("units")))
        return "rad"

    may_be_scaled = are_integers and not are_centidegrees and len(values) >= MIN_RECORDING_KEYFRAMES
    if may_be_scaled and _too_large_for_degrees(values):
        raise _scaled_integers_error(table, largest)
    unit_in_words = "hundredths of a degree" if are_centidegrees else "degrees"
    evidence = f"No header gives the angles' unit; they reach {largest:.5g}"
    notes.append(Note(f"{evidence}, so they are read as {unit_in_words}; ", ChangedBy("units")))
    return "cdeg" if are_centidegrees else "deg"


def _too_large_for_degrees(values: Floats) -> bool:
    """Return whether (n, 3) angles are too large to be in degrees.

    In degrees one angle may be unwrapped, but not two, and a signed tilt stays within half a turn.
    """
    largest_by_angle = np.abs(values).max(axis=0)
    unwrapped_count = np.count_nonzero(largest_by_angle > _MAX_WRAPPED_DEG)
    tilt_passes_half_turn = largest_by_angle[1] > 180 and values[:, 1].min() < 0
    return bool(unwrapped_count > 1 or (unwrapped_count == 1 and tilt_passes_half_turn))


def _degrees_or_radians_error(table: Table, group: ColumnGroup) -> ChoiceNeeded:
    names = table.describe_columns(group.columns)
    message = Note(
        f"{table.grid.path}: no header gives the angles' unit, and all lie within ±6.28 in {names}. ",
        Note(SAY, " ", Option("units", "deg"), " or ", Option("units", "rad"), "."),
    )
    choices = {"deg": "Degrees", "rad": "Radians"}
    return ChoiceNeeded(message, "units", "Are the angles degrees or radians?", choices)


def _scaled_integers_error(table: Table, largest: float) -> ChoiceNeeded:
    message = Note(
        f"{table.grid.path}: no header gives the angles' unit, and they are whole numbers up to ",
        f"{largest:,.0f}. ",
        Note(SAY, " ", Option("units", "cdeg"), " for hundredths of a degree, "),
        Note(Option("units", "ddeg"), " for tenths, "),
        Note(Option("units", "mrad"), " or ", Option("units", "deg"), "."),
    )
    choices = {"cdeg": "Hundredths of a degree", "ddeg": "Tenths", "mrad": "Milliradians", "deg": "Degrees"}
    return ChoiceNeeded(message, "units", "What unit are the angles in?", choices)
