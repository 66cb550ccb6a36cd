"""A table's channels: its quaternions, matrices, angles and rotation vectors."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from rotation import Track, quaternion
from viewer.formatting import abridged
from viewer.io.file import File
from viewer.io.plausibility import refuse_wrong_time_unit
from viewer.io.rotation_rows import MAX_VALUE, Place, matrix_quaternions, quaternion_keys, usable_rows
from viewer.io.tables.columns.ambiguity import settled, spelled_out
from viewer.io.tables.columns.by_name import ColumnGroup
from viewer.io.tables.columns.cross_check import pair_for
from viewer.io.tables.columns.euler_angles import convention_and_order, stated_convention, to_radians
from viewer.io.tables.columns.quaternions import as_wxyz, component_order
from viewer.io.tables.columns.selection import find_groups
from viewer.io.tables.csv_writer import header
from viewer.io.tables.dialects import dialect_of, up_axis
from viewer.io.tables.sniffer import find_table
from viewer.io.tables.table import Columns, Table, array_table, split_instances
from viewer.io.tables.time_column import timed_rows
from viewer.notes import Note
from viewer.options import READING_FLAGS, Options
from viewer.scene.scene import DEFAULT_CONVENTION
from viewer.scene.source import Channel, Keys, Source


def read(file: File, options: Options, notes: list[Note]) -> Source:
    """Read text that is known to be a table."""
    return table_source(find_table(file.text(notes), file.path, bool(options.columns)), options)


def columns_source(path: Path, columns: Columns, options: Options, place: Place | None = None) -> Source:
    """Read columns of numbers as a table with those names would be read."""
    return table_source(array_table(path, columns, place), options)


def table_source(table: Table, options: Options) -> Source:
    return tables_source({"": table}, options)


def tables_source(tables: Mapping[str, Table], options: Options) -> Source:
    """Make a channel of each rotation of each body. A table's key is its body's name, if it has one."""
    groups = find_groups(next(iter(tables.values())), options)
    bodies = {
        name or part: each
        for name, table in tables.items()
        for part, each in split_instances(table, groups[0].columns).items()
    }
    first = next(iter(bodies.values()))
    channels = [
        _channel(table, body, group, groups, options) for body, table in bodies.items() for group in groups
    ]
    convention = stated_convention(first.names) or DEFAULT_CONVENTION
    is_overridden = options.channel or options.units or options.quat_order or options.columns
    if first.names == header(convention) and not is_overridden:
        channels = [Channel("qw", partial(_as_written, first, convention, groups, options))]
    others = abridged([each.name for each in channels[1:] if each.is_attitude])
    whose = f" of {name}" if (name := next(iter(bodies))) else ""
    chosen = first.label(groups[0].columns) + whose
    menu = f"Read {chosen}, though the file has more rotations. --channel takes {others}."
    notes: list[Note] = []
    up = up_axis(first, groups[0], options, notes)
    return Source(
        tuple(channels), "column", up, menu, READING_FLAGS, path=first.grid.path, notes=tuple(notes)
    )


def _channel(
    table: Table, body: str, group: ColumnGroup, groups: Sequence[ColumnGroup], options: Options
) -> Channel:
    names = [table.name(column) for column in sorted(group.columns) if table.names]
    name = names[0] if names else ""
    if body:
        name = body if group is groups[0] else f"{body}/{name}"
        names.insert(0, body)
    elif group.attitude:  # a body's name may be one of several header rows
        names += dict.fromkeys(part for each in names if "/" in each for part in each.split("/")[:-1] if part)
    return Channel(name, partial(_read_group, table, group, groups, options), tuple(names), group.attitude)


def _read_group(
    table: Table, group: ColumnGroup, groups: Sequence[ColumnGroup], options: Options, notes: list[Note]
) -> Keys:
    path, names, pair = table.grid.path, table.label(group.columns), pair_for(table, group, groups, options)
    if pair and pair.angles.convention:
        group = pair.angles if group.kind == "angles" else group
        notes.append(
            Note(f"The angles are a phone's, and fit the quaternion: {spelled_out(table, pair.angles)}.")
        )
    group = settled(table, group, options, notes)
    if options.units and group.kind not in ("angles", "vector"):
        notes.append(Note(f"--units was ignored, since {names} are not angles."))
    if options.quat_order and group.kind != "quaternion":
        notes.append(Note(f"--quat-order was ignored, since {names} are not a quaternion."))

    if pair and group.kind == "angles" and not options.units and (unit := pair.unit()):
        table = replace(table, cell_units={**dict.fromkeys(group.columns, unit), **table.cell_units})
        notes.append(Note(f"No header gives the unit of {names}; in {unit} they agree with the quaternion."))

    columns, order = group.columns, None
    if group.kind == "angles":
        convention, columns = convention_and_order(table, group, options, notes)
    elif group.kind == "quaternion":
        columns = component_order(table, group, pair, options, notes)
        order = "".join("wxyz"[columns.index(column)] for column in group.columns)
    elif group.kind == "matrix" and group.numbered_from is not None:
        notes.append(Note(f"Read {names} as {dialect_of(table).name or 'a matrix'}, row by row."))
    if pair and (disagreement := pair.disagreement(order)):
        notes.append(disagreement)

    rows, guessed_unit = timed_rows(table, group.time, columns, options, notes)
    if group.negated:
        rows = rows._replace(
            values=rows.values * [-1 if column in group.negated else 1 for column in columns]
        )
    if group.kind == "matrix":
        rows = matrix_quaternions(path, rows)
    elif group.kind == "quaternion":
        rows = as_wxyz(path, rows, notes)
    rows, _ = usable_rows(path, rows, notes)
    if group.kind in ("angles", "vector"):
        rows = rows._replace(values=to_radians(table, group, columns, rows.values, options, notes))
    if group.kind == "vector":
        halves = np.pad(rows.values / 2, ((0, 0), (1, 0)))
        rows = rows._replace(values=quaternion.continuous(quaternion.exp(halves)))
    if group.kind == "angles":
        keys = Keys(Track.from_euler(rows.times, rows.values, convention), rows.start_s)
    else:
        keys = replace(quaternion_keys(rows, options, notes), has_signs=group.kind != "matrix")
    if guessed_unit:
        refuse_wrong_time_unit(keys.track, guessed_unit, path)
    return keys


def _as_written(
    table: Table, convention: str, groups: Sequence[ColumnGroup], options: Options, notes: list[Note]
) -> Keys:
    """Read a table in our own layout by its angles, which know of whole turns, if its quaternions agree."""
    raw, _ = timed_rows(table, 0, range(1, 8), options, notes)
    rows, kept = usable_rows(table.grid.path, raw._replace(values=raw.values[:, :4]), notes)
    wxyz, degrees = rows.values, raw.values[kept, 4:]
    if (np.abs(degrees) < MAX_VALUE).all() and (np.vecdot(wxyz[1:], wxyz[:-1]) > -1e-9).all():
        track = Track.from_euler(rows.times, degrees, convention, degrees=True)
        if np.allclose(np.abs(np.vecdot(wxyz, track.wxyz)), 1, rtol=0, atol=1e-10):
            return Keys(track, rows.start_s)
    if (pair := pair_for(table, groups[0], groups, options)) and (disagreement := pair.disagreement("wxyz")):
        notes.append(disagreement)
    return quaternion_keys(rows, options, notes)
