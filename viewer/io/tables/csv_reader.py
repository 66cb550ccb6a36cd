"""The CSV reader: turns a delimited table of quaternions, matrices, angles or rotation vectors into channels.

A file may have any delimiter, any header or none, and rotations in any form. The steps, in order:

1. ``text_logs/detect.py`` decides that the text is a table and no other kind of log.
2. ``sniffer.py`` finds the delimiter, the decimal mark and the header (with ``header_rows.py`` and
   ``packed_cells.py``). The result is a ``Table`` (``table.py``): column names, and a sample of the rows.
3. ``columns/selection.py`` finds the groups of columns that hold a rotation: from ``--columns``
   (``by_user.py``), from their names (``by_name.py``), or from the width of a table with no header.
   If there are none, ``by_value.py`` looks at the numbers, and ``suggestions.py`` words the refusal.
4. ``source_from_tables``, here, makes a channel of each group. ``dialects.py`` recognises the program
   that wrote the file, and so the up axis.

So far only the sample has been parsed. ``_read_keyframes`` does the rest when a channel is first opened:

5. ``columns/cross_check.py`` compares angles with a quaternion beside them, and ``ambiguity.py`` resolves
   names that have several meanings. ``quaternions.py`` or ``euler_angles.py`` puts the columns in order.
6. ``time_column.py`` finds the times, ``tokenizer.py`` parses every row, and ``time_units.py`` or
   ``dates.py`` converts the times to seconds.
7. ``viewer/io/checks/timed_rows.py`` drops damaged rows, and the others become a ``Track``. ``gyro_rates.py``
   integrates rates first.

Every assumption is reported in a note. Where none is safe, ``ChoiceNeeded`` asks the user.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from rotation import Track, quaternion
from viewer.arrays import Floats
from viewer.formatting import join_abridged
from viewer.io.adjust import saved_view
from viewer.io.checks.timed_rows import (
    MAX_VALUE,
    RowLocator,
    TimedRows,
    clean_rows,
    matrices_to_quaternions,
    quaternion_keyframes,
)
from viewer.io.checks.unit_checks import check_guessed_time_unit
from viewer.io.input_file import InputFile
from viewer.io.tables.columns.ambiguity import describe_axes, resolve_ambiguity
from viewer.io.tables.columns.by_name import ColumnGroup
from viewer.io.tables.columns.by_value import are_rates
from viewer.io.tables.columns.cross_check import CrossCheck, find_cross_check
from viewer.io.tables.columns.euler_angles import convention_and_order, stated_convention, to_radians
from viewer.io.tables.columns.quaternions import decode_quaternions, wxyz_columns
from viewer.io.tables.columns.selection import select_rotation_groups
from viewer.io.tables.csv_writer import RATE_NAMES, csv_header
from viewer.io.tables.dialects import detect_camera_axes, detect_dialect, detect_up_axis
from viewer.io.tables.gyro_rates import integrate_rows
from viewer.io.tables.sniffer import sniff_table
from viewer.io.tables.table import ColumnArrays, Table, array_table, split_instances
from viewer.io.tables.time_column import read_timed_rows
from viewer.notes import Note, NoteKind, Option
from viewer.options import READER_OPTIONS, Options
from viewer.scene.scene import DEFAULT_CONVENTION
from viewer.scene.source import Channel, Keyframes, Source

# Tolerances on the dot product of two quaternions, for the 12 decimals that csv_writer.py writes.
_SIGN_FLIP_TOLERANCE = 1e-9
_SAME_ROTATION_TOLERANCE = 1e-10


def read(file: InputFile, options: Options, notes: list[Note]) -> Source:
    """Read a text file that is known to be a table."""
    table = sniff_table(file.read_long_text(notes), file.path, has_user_columns=bool(options.columns))
    return source_from_table(table, options)


def source_from_arrays(
    path: Path, columns: ColumnArrays, options: Options, place: RowLocator | None = None
) -> Source:
    """Read arrays of numbers as a CSV file with the same column names would be read.

    ``place`` says where a row is in the file, for messages. With None, rows are called "row 1" and so on.
    """
    return source_from_table(array_table(path, columns, place), options)


def source_from_table(table: Table, options: Options) -> Source:
    """Return a source with a channel for each rotation in the table."""
    return source_from_tables({"": table}, options)


def source_from_tables(tables: Mapping[str, Table], options: Options) -> Source:
    """Return a source with a channel for each rotation of each body, such as a sensor or a tf frame.

    The tables have the same columns. Each is keyed by its body's name, or by "" if it has none.
    """
    groups = select_rotation_groups(next(iter(tables.values())), options)
    default_group = groups[0]
    table_of_body: dict[str, Table] = {}
    for body, table in tables.items():
        for instance, instance_table in split_instances(table, default_group.columns).items():
            table_of_body[body or instance] = instance_table
    default_body, default_table = next(iter(table_of_body.items()))

    convention = stated_convention(default_table.names) or DEFAULT_CONVENTION
    is_overridden = options.channel or options.units or options.quat_order or options.columns
    own_header = csv_header(convention)
    own_headers = (own_header, own_header + RATE_NAMES, [*own_header, saved_view.COLUMN_NAME])
    if default_table.names in own_headers and not is_overridden:
        channels = [Channel("qw", partial(_read_own_format, default_table, convention, groups, options))]
    else:
        channels = [
            _make_channel(table, body, group, groups, options)
            for body, table in table_of_body.items()
            for group in groups
        ]

    default_description = default_table.describe_columns(default_group.columns)
    if default_body:
        default_description += f" of {default_body}"
    other_channels_note = _other_channels_note(default_description, channels[1:])
    notes: list[Note] = []
    up = detect_up_axis(default_table, default_group, options, notes)
    path = default_table.grid.path
    return Source(
        tuple(channels),
        "column",
        up,
        other_channels_note,
        READER_OPTIONS,
        path=path,
        notes=tuple(notes),
        camera_axes=detect_camera_axes(default_table, up),
    )


def _other_channels_note(default_description: str, others: Sequence[Channel]) -> Note:
    names = join_abridged([channel.name for channel in others if channel.is_measured_orientation])
    return Note(
        f"Read {default_description}, though the file has more rotations. ",
        Option("channel"),
        f" takes {names}.",
        kind=NoteKind.OTHER_CHANNELS,
    )


def _make_channel(
    table: Table, body: str, group: ColumnGroup, groups: Sequence[ColumnGroup], options: Options
) -> Channel:
    """Return a channel named after its body or its first column. Its other columns' names are aliases."""
    column_names = [table.column_name(column) for column in sorted(group.columns)] if table.names else []
    name = column_names[0] if column_names else ""
    aliases = column_names
    description = f"{group.kind.capitalize()} ({name} to {column_names[-1]})" if column_names else ""
    if body:
        description = body if group is groups[0] else f"{body}/{description}"
        name = body if group is groups[0] else f"{body}/{name}"
        aliases = [body, *column_names]
    elif group.is_measured_orientation:
        # A body's name may be in an upper header row, as Wand is in Wand/Rotation/X.
        upper_cells = [cell for column_name in column_names for cell in column_name.split("/")[:-1] if cell]
        aliases = [*column_names, *dict.fromkeys(upper_cells)]
    read_keyframes = partial(_read_keyframes, table, group, groups, options)
    return Channel(
        name, read_keyframes, tuple(aliases), group.is_measured_orientation, description=description
    )


def _read_keyframes(
    table: Table, group: ColumnGroup, groups: Sequence[ColumnGroup], options: Options, notes: list[Note]
) -> Keyframes:
    """Read the rotations in ``group``, one of the table's ``groups``: steps 5 to 7 of the module's list."""
    check = find_cross_check(table, group, groups, options)
    if check and check.angles.convention:
        if group.kind == "angles":
            group = check.angles
        axes = describe_axes(table, check.angles)
        notes.append(Note(f"The angles are a phone's, and fit the quaternion: {axes}."))
    group = resolve_ambiguity(table, group, options, notes)
    _note_ignored_options(table, group, options, notes)
    may_be_rates = group.is_from_user or not group.is_measured_orientation
    if may_be_rates and group.kind != "rates" and are_rates(table, group.columns):
        names = table.describe_columns(group.columns)
        notes.append(
            Note(
                f"{names} seem to be rates of turn. Read as poses, they are not the body's motion. ",
                "To integrate them, give them the roles wx, wy and wz in ",
                Option("columns"),
                ".",
            )
        )
    if check and group.kind == "angles" and not options.units:
        table = _with_inferred_angle_unit(table, group, check, notes)

    columns = group.columns
    convention = DEFAULT_CONVENTION
    quaternion_order = None
    if group.kind == "angles":
        convention, columns = convention_and_order(table, group, options, notes)
    elif group.kind == "quaternion":
        columns = wxyz_columns(table, group, check, options, notes)
        quaternion_order = "".join("wxyz"[columns.index(column)] for column in group.columns)
    elif group.kind == "matrix" and group.numbered_from is not None:
        layout = detect_dialect(table).name or "a matrix"
        notes.append(Note(f"Read {table.describe_columns(group.columns)} as {layout}, row by row."))
    if check and (disagreement := check.disagreement(quaternion_order)):
        notes.append(disagreement)

    quaternion_beside = check.quaternion_group.columns if check and group.kind == "angles" else ()
    all_columns = (*columns, *quaternion_beside)
    rows, guessed_time_unit = read_timed_rows(table, group.time_column, all_columns, options, notes)
    if quaternion_beside:
        rows = rows._replace(values=_without_unset_angles(rows.values[:, :3], rows.values[:, 3:]))
    if group.negated:
        rows = rows._replace(values=rows.values * group.signs(columns))
    keyframes = _rows_to_keyframes(table, group, columns, convention, rows, options, notes)
    if guessed_time_unit:
        check_guessed_time_unit(keyframes.track, guessed_time_unit, table.grid.path)
    return keyframes


def _without_unset_angles(angles: Floats, quaternions: Floats) -> Floats:
    """Mark angles of zero as missing where the quaternion is zero too, as before the first estimate."""
    has_quaternion = quaternions.any(axis=1)
    if not has_quaternion.any():
        return angles
    is_set = np.asarray(has_quaternion | angles.any(axis=1))
    return np.where(is_set[:, np.newaxis], angles, np.nan)


def _note_ignored_options(table: Table, group: ColumnGroup, options: Options, notes: list[Note]) -> None:
    names = table.describe_columns(group.columns)
    if options.units and group.kind not in ("angles", "vector", "rates"):
        notes.append(Note(Option("units"), f" was ignored, since {names} are not angles."))
    if options.quat_order and group.kind != "quaternion":
        notes.append(Note(Option("quat_order"), f" was ignored, since {names} are not a quaternion."))


def _with_inferred_angle_unit(
    table: Table, angles: ColumnGroup, check: CrossCheck, notes: list[Note]
) -> Table:
    """Return the table with a unit for angles that state none, if just one unit fits the quaternion."""
    unit = check.infer_angle_unit()
    if not unit:
        return table
    names = table.describe_columns(angles.columns)
    notes.append(Note(f"No header gives the unit of {names}; in {unit} they agree with the quaternion."))
    return replace(table, cell_units={**dict.fromkeys(angles.columns, unit), **table.cell_units})


def _rows_to_keyframes(
    table: Table,
    group: ColumnGroup,
    columns: Sequence[int],
    convention: str,
    rows: TimedRows,
    options: Options,
    notes: list[Note],
) -> Keyframes:
    """Drop damaged rows, and convert the others to a track. ``convention`` applies only to angles."""
    path = table.grid.path
    if group.kind == "matrix":
        rows = matrices_to_quaternions(path, rows)
    elif group.kind == "quaternion":
        rows = decode_quaternions(path, rows, notes)
    rows, _ = clean_rows(path, rows, notes)

    if group.kind == "angles":
        radians = to_radians(table, group, columns, rows.values, options, notes)
        return Keyframes(Track.from_euler(rows.times, radians, convention), rows.start_s)
    if group.kind == "vector":
        vectors = to_radians(table, group, columns, rows.values, options, notes)
        logarithms = np.pad(vectors / 2, ((0, 0), (1, 0)))  # q = exp((0, v / 2))
        rows = rows._replace(values=quaternion.continuous(quaternion.exp(logarithms)))
    elif group.kind == "rates":
        rows = integrate_rows(table, columns, rows, options, notes)
    return replace(quaternion_keyframes(rows, options, notes), has_signs=group.kind != "matrix")


def _read_own_format(
    table: Table, convention: str, groups: Sequence[ColumnGroup], options: Options, notes: list[Note]
) -> Keyframes:
    """Read a table that csv_writer.py wrote: a time, a quaternion and three angles in each row.

    The angles are preferred, since they keep whole turns. If they no longer agree with the quaternions,
    the quaternions are read.
    """
    all_rows, _ = read_timed_rows(table, 0, range(1, 8), options, notes)
    rows, usable = clean_rows(table.grid.path, all_rows._replace(values=all_rows.values[:, :4]), notes)
    wxyz = rows.values
    degrees = all_rows.values[usable, 4:]
    has_all_angles = (np.abs(degrees) < MAX_VALUE).all()
    has_continuous_signs = (np.vecdot(wxyz[1:], wxyz[:-1]) > -_SIGN_FLIP_TOLERANCE).all()
    if has_all_angles and has_continuous_signs:
        track = Track.from_euler(rows.times, degrees, convention, degrees=True)
        if np.allclose(np.abs(np.vecdot(wxyz, track.wxyz)), 1, rtol=0, atol=_SAME_ROTATION_TOLERANCE):
            return Keyframes(track, rows.start_s)
    check = find_cross_check(table, groups[0], groups, options)
    if check and (disagreement := check.disagreement("wxyz")):
        notes.append(disagreement)
    return quaternion_keyframes(rows, options, notes)
