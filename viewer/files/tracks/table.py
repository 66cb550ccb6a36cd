"""Tables of quaternions, matrices or angles, with a header or in a known layout."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from rotation import Track, quaternion
from viewer.errors import InputError
from viewer.files.options import Options
from viewer.files.text import read_text
from viewer.files.tracks import dataflash
from viewer.files.tracks.angles import convention_and_order, stated_convention, to_radians
from viewer.files.tracks.choice import choose_named, choose_unnamed, label
from viewer.files.tracks.clock import find_time, timed_rows
from viewer.files.tracks.columns import Rotation
from viewer.files.tracks.layout import Table, find_table
from viewer.files.tracks.origins import Origin, origin_of
from viewer.files.tracks.reading import (
    MAX_VALUE,
    Place,
    Reading,
    clean,
    convention_for_poses,
    is_rotation,
    usable_rows,
)
from viewer.files.tracks.write import header
from viewer.scene.mesh import Floats
from viewer.scene.scene import DEFAULT_CONVENTION


def read(path: Path, options: Options, notes: list[str]) -> Reading:
    text = read_text(path, notes)
    if len(re.findall("[\0-\x08]", text[:512])) > 3:
        raise InputError(
            f"{path}: this is not text, nor a kind of binary file that is read (GLB, STL, PLY). "
            "Export the attitude as CSV, or the animation as glTF or BVH."
        )
    channel = None
    if dataflash.is_dataflash(text):
        table, channel = dataflash.message_table(text, path, options.channel, notes)
        options = replace(options, channel=None)
    else:
        table = find_table(text, path)
    return _as_written(table, options, notes) or _read(table, options, channel, notes)


def _read(table: Table, options: Options, channel: str | None, notes: list[str]) -> Reading:
    if table.names:
        rotation = choose_named(table, options, notes)
        time = find_time(table, rotation.columns)
        channel = channel or options.channel
    else:
        rotation, timed = choose_unnamed(table)
        time = 0 if timed else None
        if options.channel:
            notes.append("--channel was ignored, since no header names the columns.")
    origin = origin_of(table, rotation)
    if options.units and rotation.kind != "angles":
        notes.append(f"--units was ignored, since {label(table, rotation)} are not angles.")
    if options.quat_order and rotation.kind != "quaternion":
        notes.append(f"--quat-order was ignored, since {label(table, rotation)} are not a quaternion.")

    columns = rotation.columns
    if rotation.kind == "angles":
        convention, columns = convention_and_order(table, rotation, options, notes)
    elif rotation.kind == "quaternion":
        columns = _wxyz_columns(table, rotation, origin, options, notes)
    elif rotation.numbered_from is not None:
        notes.append(f"Read {label(table, rotation)} as {origin.name or 'a matrix'}, row by row.")

    path = table.grid.path
    times, values, place = timed_rows(table, time, columns, options, origin.time_unit, notes)
    if rotation.kind == "matrix":
        values = _matrix_quaternions(values, path, place)
    times, values = clean(path, times, values, place, notes)
    if rotation.kind == "angles":
        track = Track.from_euler(
            times, to_radians(table, columns, values, origin, options, notes), convention
        )
    else:
        track = _quaternion_track(times, values, options, notes)
    return Reading(track, origin.up, channel)


def _as_written(table: Table, options: Options, notes: list[str]) -> Reading | None:
    """Read a table in our own layout by its angles, which know of whole turns, if its quaternions agree."""
    convention = stated_convention(table.names) or DEFAULT_CONVENTION
    if table.names != header(convention) or options.channel or options.units or options.quat_order:
        return None
    times, values, place = timed_rows(table, 0, range(1, 8), options, None, notes)
    times, rows = usable_rows(table.grid.path, times, values[:, :4], place, notes)
    wxyz, degrees = values[rows, :4], values[rows, 4:]
    if (np.abs(degrees) < MAX_VALUE).all() and (np.vecdot(wxyz[1:], wxyz[:-1]) > -1e-9).all():
        track = Track.from_euler(times, degrees, convention, degrees=True)
        if np.allclose(np.abs(np.vecdot(wxyz, track.wxyz)), 1, rtol=0, atol=1e-10):
            return Reading(track)
    return Reading(_quaternion_track(times, wxyz, options, notes))


def _wxyz_columns(
    table: Table, rotation: Rotation, origin: Origin, options: Options, notes: list[str]
) -> tuple[int, ...]:
    columns, order, names = rotation.columns, options.quat_order, label(table, rotation)
    if rotation.numbered_from is None:
        spelled = "".join(letter for _, letter in sorted(zip(columns, "wxyz", strict=True)))
        if order in (None, spelled):
            return columns
        if spelled not in ("wxyz", "xyzw"):
            notes.append(f"--quat-order was ignored, since {names} are in neither order.")
            return columns
        notes.append(f"--quat-order {order} overrides the names {names}.")
        columns = tuple(sorted(columns))
    elif not order:
        order = origin.quat_order or ("wxyz" if rotation.numbered_from == 0 else None)
        if not order:
            raise InputError(
                f"{table.grid.path}: nothing says which of {names} is the quaternion's scalar. "
                "Say --quat-order wxyz if it is the first (ArduPilot, x-io, MATLAB), "
                "or --quat-order xyzw if it is the last (ROS, SciPy)."
            )
        reason = f", as in {origin.name}" if origin.name else ", scalar first"
        notes.append(f"Read {names} as a quaternion {order}{reason}; --quat-order changes that.")
    assert order
    return tuple(columns[order.index(letter)] for letter in "wxyz")


def _matrix_quaternions(values: Floats, path: Path, place: Place) -> Floats:
    """A matrix of zeros is a missing one; any other that is no rotation is a mistake."""
    matrices = values.reshape(-1, 3, 3)
    present = np.isfinite(values).all(axis=1) & values.any(axis=1)
    if (wrong := present & ~is_rotation(matrices)).any():
        raise InputError(
            f"{path}, {place(int(wrong.argmax()))}: the matrix scales, shears or mirrors, so it is no "
            "rotation. Export it without scale, or remove the row."
        )
    wxyz = np.full((len(values), 4), np.nan)
    wxyz[present] = quaternion.from_matrix(matrices[present])
    return wxyz


def _quaternion_track(times: Floats, wxyz: Floats, options: Options, notes: list[str]) -> Track:
    squares = np.einsum("ij,ij->i", wxyz, wxyz)
    shortest, longest = np.sqrt([squares.min(), squares.max()])
    if shortest < 0.99 or longest > 1.01:
        notes.append(
            f"The quaternions have lengths from {shortest:.4g} to {longest:.4g}, and were normalised."
        )
    return Track.from_quaternions(times, wxyz, convention_for_poses(options, notes))
