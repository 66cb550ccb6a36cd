"""Choosing the columns of a table that hold the rotation."""

from collections.abc import Iterator

import numpy as np

from viewer.errors import InputError
from viewer.files.options import Options
from viewer.files.tracks.columns import Kind, Rotation, find_rotations
from viewer.files.tracks.layout import Table
from viewer.files.tracks.reading import is_rotation, listed

_POSE = (0, 1, 2, 4, 5, 6, 8, 9, 10)
_BY_WIDTH: dict[int, tuple[tuple[Kind, tuple[int, ...]], ...]] = {
    3: (("angles", (0, 1, 2)),),
    4: (("quaternion", (0, 1, 2, 3)),),
    7: (("quaternion", (3, 4, 5, 6)),),
    9: (("matrix", tuple(range(9))),),
    12: (("matrix", _POSE),),
    16: (("matrix", _POSE), ("quaternion", (3, 4, 5, 6))),
}
"""What a row with no header may hold, by its width, after the time that may lead it."""


def choose_named(table: Table, options: Options, notes: list[str]) -> Rotation:
    """Take the rotation that ``--channel`` picks, or the likeliest attitude."""
    path = table.grid.path
    candidates = find_rotations(table.names)
    found = [each for each in candidates if (each.named and not each.bare) or _holds_rotations(table, each)]
    if not found and len(candidates) == 1 and candidates[0].bare:
        found = candidates  # with nothing else to be, it may have any length
    found.sort(key=lambda each: _doubt(table, each, options))
    if not found:
        raise InputError(
            f"{path}: no columns name a rotation among {listed(table.names)}. Name them qw, qx, qy, qz, "
            "or roll, pitch, yaw, or r11 to r33."
        )
    if options.channel is not None:
        if not (picked := _picked(table, found, options.channel)):
            raise InputError(f"{path}: no rotation has a column {options.channel!r}. {_menu(table, found)}")
        return picked
    best, *others = found
    if not best.attitude:
        raise InputError(
            f"{path}: {label(table, best)} look like rates, errors or set-points, and no other columns hold "
            f"an attitude. {_menu(table, found)}"
        )
    if others := [each for each in others if each.attitude]:
        notes.append(f"Read {label(table, best)}, though the file has more rotations. {_menu(table, others)}")
    return best


def choose_unnamed(table: Table) -> tuple[Rotation, bool]:
    """Go by the width and the numbers. Also say whether the first column is the time."""
    for rotation, timed in _by_width(table.grid.width):
        if _holds_rotations(table, rotation):
            return rotation, timed
    raise InputError(
        f"{table.grid.path}: there is no header, and the {table.grid.width} columns are in no known layout. "
        "Add a first line that names them, such as time,qw,qx,qy,qz or time,roll,pitch,yaw."
    )


def label(table: Table, rotation: Rotation) -> str:
    columns = sorted(rotation.columns)
    if not table.names:
        return f"columns {columns[0] + 1} to {columns[-1] + 1}"
    return listed([table.names[column] for column in columns])


def _by_width(width: int) -> Iterator[tuple[Rotation, bool]]:
    for timed in (False, True):
        for kind, columns in _BY_WIDTH.get(width - timed, ()):
            yield Rotation(kind, tuple(column + timed for column in columns), numbered_from=1), timed


def _holds_rotations(table: Table, rotation: Rotation) -> bool:
    values = table.preview(rotation.columns)
    if rotation.kind == "quaternion":
        fits = np.abs(np.linalg.norm(values, axis=1) - 1) < 0.02
    elif rotation.kind == "matrix":
        fits = is_rotation(values.reshape(-1, 3, 3))
    else:
        return True
    return bool(2 * fits.sum() > len(fits))


def _doubt(table: Table, rotation: Rotation, options: Options) -> tuple[int, ...]:
    """Rank a rotation; the lowest is read. Quaternions and matrices need no convention, so they lead."""
    flag = {"quaternion": options.quat_order, "angles": options.convention, "matrix": "none needed"}
    would_be_refused = rotation.numbered_from == 1 and not flag[rotation.kind]
    return (
        not rotation.attitude,
        rotation.kind != "angles" and not len(table.preview(rotation.columns)),
        would_be_refused,
        not rotation.named and not options.quat_order,
        ("quaternion", "matrix", "angles").index(rotation.kind),
        rotation.qualified,
    )


def _picked(table: Table, found: list[Rotation], wanted: str) -> Rotation | None:
    """Take a whole name before part of one."""
    wanted = wanted.strip().casefold()
    for matches in (str.__eq__, str.__contains__):
        for rotation in found:
            if any(matches(table.names[column].casefold(), wanted) for column in rotation.columns):
                return rotation
    return None


def _menu(table: Table, rotations: list[Rotation]) -> str:
    return f"--channel takes {listed([table.names[min(each.columns)] for each in rotations])}."
