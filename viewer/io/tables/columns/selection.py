"""Choosing the columns of a table that hold its rotations, and the time of each."""

from dataclasses import replace

from viewer.io.rounded_rotations import has_unit_length, is_rotation
from viewer.io.tables.columns.by_name import POSE, ColumnGroup, Kind, find_rotations
from viewer.io.tables.columns.by_user import by_hand
from viewer.io.tables.columns.quaternions import fixed_point
from viewer.io.tables.columns.suggestions import no_rotation
from viewer.io.tables.table import Table
from viewer.options import Options

_BY_WIDTH: dict[int, tuple[tuple[Kind, tuple[int, ...]], ...]] = {
    3: (("angles", (0, 1, 2)),),
    4: (("quaternion", (0, 1, 2, 3)),),
    7: (("quaternion", (3, 4, 5, 6)),),
    9: (("matrix", tuple(range(9))),),
    12: (("matrix", POSE),),
    16: (("matrix", POSE), ("quaternion", (3, 4, 5, 6))),
}
"""What a row with no header may hold, by its width, after the time that may lead it."""
_CARRIED = {"gimbal", "camera", "cam", "mount"}
"""What a vehicle's log may list before the vehicle."""


def find_groups(table: Table, options: Options) -> list[ColumnGroup]:
    """Return the table's rotations, the likeliest attitude first, or refuse it."""
    given, time = by_hand(table, options.columns) if options.columns else (None, None)
    if given:
        groups = [given]
    elif table.names:
        groups = _named(table, options)
    else:
        groups = _unnamed(table)
    if not groups:
        raise no_rotation(table)
    if time is None and not table.names and given:  # a known layout still says where the time is
        time = next((each.time for each in _unnamed(table) if each.time not in given.columns), None)
    return groups if time is None else [replace(group, time=time) for group in groups]


def _named(table: Table, options: Options) -> list[ColumnGroup]:
    candidates = find_rotations(table.names)
    found = [each for each in candidates if (each.named and not each.bare) or _holds_rotations(table, each)]
    if not found and len(candidates) == 1 and candidates[0].bare:
        found = candidates  # with nothing else to be, it may have any length
    return sorted(found, key=lambda each: _rank(table, each, options))


def _unnamed(table: Table) -> list[ColumnGroup]:
    """Go by the width and the numbers, after a tag that may lead each row."""
    tags = set(table.cells(0))
    first = int(len(tags) == 1 and tags.pop().lstrip("$#").isalpha())
    for start in (first, first + 1):
        for kind, columns in _BY_WIDTH.get(table.grid.width - start, ()):
            group = ColumnGroup(
                kind, tuple(n + start for n in columns), 1, time=first if start > first else None
            )
            if _holds_rotations(table, group):
                return [group]
    return []


def _holds_rotations(table: Table, group: ColumnGroup) -> bool:
    values = table.preview(group.columns)
    if group.kind == "quaternion":
        fits = has_unit_length(values) | bool(fixed_point(values))
    elif group.kind == "matrix":
        fits = is_rotation(values.reshape(-1, 3, 3))
    else:
        return True
    return bool(2 * fits.sum() > len(fits))


def _rank(table: Table, group: ColumnGroup, options: Options) -> tuple[int, ...]:
    """Rank a rotation; the lowest is read. Quaternions and matrices need no convention, so they lead."""
    flag = {"quaternion": options.quat_order, "angles": options.convention}.get(group.kind, "none needed")
    would_be_refused = (group.numbered_from == 1 or bool(group.doubt)) and not flag
    return (
        not group.attitude,
        group.kind != "angles" and not len(table.preview(group.columns)),
        would_be_refused,
        not group.named and not options.quat_order,
        bool(group.doubt),
        ("quaternion", "matrix", "vector", "angles").index(group.kind),
        bool(group.body),
        bool(group.body & _CARRIED),
    )
