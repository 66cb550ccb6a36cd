"""What a table's angles mean: their convention and their unit."""

import re
from collections.abc import Sequence

import numpy as np

from viewer.arrays import Floats
from viewer.errors import InputError
from viewer.io.choices import ChoiceNeeded
from viewer.io.plausibility import FEW_KEYS
from viewer.io.tables.cell_text import FULL_TURN, RADIANS_IN
from viewer.io.tables.columns.by_name import ColumnGroup
from viewer.io.tables.dialects import dialect_of
from viewer.io.tables.table import Table
from viewer.notes import Note
from viewer.options import Options
from viewer.scene.euler_names import axes_of, is_proper_euler
from viewer.scene.scene import DEFAULT_CONVENTION

_CONVENTION = re.compile(r"(intrinsic|extrinsic)[-_ ](([xyz])(?!\3)([xyz])(?!\4)[xyz])\b")
_ORDER = re.compile(r"(?:rotation|euler)[ _]?(?:type|order|sequence)\W{1,4}(xyz|xzy|yxz|yzx|zxy|zyx)\b")


def stated_convention(names: Sequence[str]) -> str | None:
    found = _CONVENTION.search(" ".join(names).lower())
    return f"{found[1]}-{found[2]}" if found else None


def convention_and_order(
    table: Table, rotation: ColumnGroup, options: Options, notes: list[Note]
) -> tuple[str, tuple[int, ...]]:
    """Return the convention, and the columns in the order of its letters."""
    names = table.label(rotation.columns)
    stated = stated_convention([names, table.preamble])
    convention = rotation.convention or options.convention or stated
    if stated and convention != stated:
        notes.append(Note(f"--convention {convention} overrides the {stated} in the header."))
    if rotation.numbered_from is not None:
        if not convention:
            raise ChoiceNeeded(
                f"{table.grid.path}: nothing says which axes {names} turn about. Name the columns roll, "
                "pitch and yaw, or say --convention: extrinsic-xyz if they are in that order, or "
                "intrinsic-zyx for yaw, pitch, roll.",
                "convention",
                f"Which angles are {names}?",
                {"extrinsic-xyz": "Roll, pitch, yaw", "intrinsic-zyx": "Yaw, pitch, roll"},
            )
        notes.append(Note(f"Read {names} as the first, second and third angle of {convention}."))
        return convention, rotation.columns
    if not convention and (order := _ORDER.search(table.preamble.lower())):
        raise ChoiceNeeded(
            f"{table.grid.path}: the order of {names} is given as {order[1]}, but not whether the axes move. "
            f"Say --convention intrinsic-{order[1]} if they do, or --convention extrinsic-{order[1]} if not.",
            "convention",
            f"Do the turns about {', '.join(order[1])} move the axes?",
            {
                f"intrinsic-{order[1]}": "Yes, each moves the next",
                f"extrinsic-{order[1]}": "No, they are fixed",
            },
        )
    if not convention:
        convention = DEFAULT_CONVENTION
        notes.append(
            Note(f"Angles are read as {convention} (yaw, then pitch, then roll); --convention changes that.")
        )
    axes = axes_of(convention)
    if is_proper_euler(convention):
        names = "x, y, z" if rotation.by_hand else names
        notes.append(Note(f"{convention} repeats an axis, so {names} are its three angles in that order."))
        return convention, rotation.columns if rotation.by_hand else tuple(sorted(rotation.columns))
    return convention, tuple(rotation.columns[axis] for axis in axes)


def to_radians(
    table: Table,
    group: ColumnGroup,
    columns: Sequence[int],
    values: Floats,
    options: Options,
    notes: list[Note],
) -> Floats:
    given = [table.unit(column) for column in columns]
    stated = {unit for unit in given if unit in RADIANS_IN}
    if options.units:
        if stated - {options.units}:
            notes.append(Note(f"--units {options.units} overrides the unit in the header."))
        return values * RADIANS_IN[options.units]
    if len(stated) == 1:
        unit = stated.pop()
        if bare := [place for place in range(3) if given[place] != unit]:
            names = " and ".join(table.name(columns[place]) for place in bare)
            if unit == "rad" and np.abs(values[:, bare]).max() > FULL_TURN:
                raise InputError(
                    f"{table.grid.path}: no unit is given for {names}, which passes ±6.28 while other angles "
                    "are in radians. Put (deg) or (rad) in the name, or say --units rad."
                )
            notes.append(Note(f"No unit is given for {names}, so the other angles' {unit} is assumed."))
        return values * RADIANS_IN[unit]
    if stated.issuperset(given):
        return np.asarray(values * [RADIANS_IN[str(unit)] for unit in given])

    path, largest = table.grid.path, np.abs(values).max()
    if stated:
        raise InputError(
            f"{path}: two angles have different units, and the third has none. Put one in its name."
        )
    dialect, is_whole = dialect_of(table), not (values % 1).any()
    centidegrees = dialect.centidegrees and largest > 360 and is_whole
    if dialect.angle_unit and not centidegrees:
        return values * RADIANS_IN[dialect.angle_unit]
    if largest <= FULL_TURN and group.kind == "vector":
        notes.append(
            Note(
                "No header gives the rotation vector's unit, so it is read as radians; --units changes that."
            )
        )
        return values
    if largest <= FULL_TURN:
        raise ChoiceNeeded(
            f"{path}: no header gives the angles' unit, and all lie within ±6.28 in {table.label(columns)}. "
            "Say --units deg or --units rad.",
            "units",
            "Are the angles degrees or radians?",
            {"deg": "Degrees", "rad": "Radians"},
        )
    reaches = np.abs(values).max(axis=0)  # one angle may be unwrapped, but a tilt stays within half a turn
    is_scaled = (reaches > 400).sum() > 1 or (largest > 400 and reaches[1] > 180 and values[:, 1].min() < 0)
    if not centidegrees and is_whole and len(values) >= FEW_KEYS and is_scaled:
        raise ChoiceNeeded(
            f"{path}: no header gives the angles' unit, and they are whole numbers up to {largest:,.0f}. Say "
            "--units cdeg for hundredths of a degree, --units ddeg for tenths, --units mrad or --units deg.",
            "units",
            "What unit are the angles in?",
            {"cdeg": "Hundredths of a degree", "ddeg": "Tenths", "mrad": "Milliradians", "deg": "Degrees"},
        )
    notes.append(
        Note(
            f"No header gives the angles' unit; they reach {largest:.5g}, so they are read as "
            f"{'hundredths of a degree' if centidegrees else 'degrees'}; --units changes that."
        )
    )
    return values * RADIANS_IN["cdeg" if centidegrees else "deg"]
