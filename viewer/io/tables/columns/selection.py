"""Choosing the groups of columns that hold a table's rotations, and which of them is opened by default."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from viewer.io.tables.columns.by_name import ROTATION_ENTRIES, ColumnGroup, RotationKind, find_rotations
from viewer.io.tables.columns.by_user import user_columns
from viewer.io.tables.columns.by_value import are_rates, find_matrix
from viewer.io.tables.columns.quaternions import detect_fixed_point
from viewer.io.tables.columns.suggestions import no_rotation_error
from viewer.io.tables.table import Table
from viewer.io.tables.time_column import guess_time_column
from viewer.options import Options
from viewer.scene.rounded_rotations import has_unit_length, is_rotation

_LAYOUTS_BY_WIDTH: dict[int, list[tuple[RotationKind, tuple[int, ...]]]] = {
    3: [("angles", (0, 1, 2))],
    4: [("quaternion", (0, 1, 2, 3))],
    7: [("quaternion", (3, 4, 5, 6))],  # after a position
    9: [("matrix", tuple(range(9)))],
    12: [("matrix", ROTATION_ENTRIES)],
    16: [("matrix", ROTATION_ENTRIES), ("quaternion", (3, 4, 5, 6))],  # a 4x4 matrix, or EuRoC's state
}
"""What a row with no header may hold and in which columns, by its width without any leading time."""
_KINDS_BY_PREFERENCE = ("quaternion", "matrix", "vector", "angles")
"""Quaternions and matrices need no unit or convention, so they come first."""
_PAYLOAD_WORDS = {"gimbal", "camera", "cam", "mount"}
"""Bodies that a vehicle carries, which its log may list before the vehicle itself."""
_MIN_QUATERNION_LENGTH = 0.5
"""Four columns whose median length is below this are not a quaternion, even an unnormalised one."""
_MAJORITY = 0.5
"""A test holds for most of the sampled rows if it holds for a larger share of them than this."""


class _Rank(NamedTuple):
    """A group's shortcomings as the default channel, the worst first. The lowest rank is opened."""

    is_not_attitude: bool
    is_empty: bool
    needs_an_option: bool
    is_not_named_as_rotation: bool
    is_ambiguous: bool
    kind_preference: int
    names_a_body: bool
    is_payload: bool


def select_rotation_groups(table: Table, options: Options) -> list[ColumnGroup]:
    """Return the table's rotations, the likeliest attitude first. Raise ChoiceNeeded if none is found."""
    user_group = None
    time_column = None
    if options.columns:
        user_group, time_column = user_columns(table, options.columns)

    if user_group:
        groups = [user_group]
    elif table.names:
        groups = _groups_from_header(table, options)
    else:
        groups = _groups_from_width(table)
    if not groups:
        matrix = find_matrix(table)
        if not matrix:
            raise no_rotation_error(table, options)
        groups = [
            ColumnGroup("matrix", matrix, numbered_from=1, time_column=guess_time_column(table, matrix))
        ]

    if user_group and time_column is None and not table.names:
        for layout in _groups_from_width(table):  # a known layout still says where the time is
            if layout.time_column not in user_group.columns:
                time_column = layout.time_column
    if time_column is None:
        return groups
    return [replace(group, time_column=time_column) for group in groups]


def _groups_from_header(table: Table, options: Options) -> list[ColumnGroup]:
    """Return the groups that the names suggest. Where the names leave doubt, the numbers must confirm it."""
    candidates = find_rotations(table.names)
    groups = [
        group
        for group in candidates
        if (group.is_named_as_rotation and not group.has_lone_w) or _holds_rotations(table, group)
    ]
    if not groups and len(candidates) == 1 and candidates[0].has_lone_w:
        groups = candidates  # the only candidate is accepted even if its length is not 1
    if not options.channel and all(_holds_rates(table, group) for group in groups):
        return []
    misnamed = [group for group in groups if _values_contradict_names(table, group)]
    has_other_attitude = any(group.is_measured_orientation and group not in misnamed for group in groups)
    if has_other_attitude:
        groups = [
            replace(group, is_measured_orientation=False) if group in misnamed else group for group in groups
        ]
    return sorted(groups, key=lambda group: _rank(table, group, options))


def _holds_rates(table: Table, group: ColumnGroup) -> bool:
    return not group.is_measured_orientation and are_rates(table, group.columns)


def _values_contradict_names(table: Table, group: ColumnGroup) -> bool:
    """Return whether the numbers are no rotation despite the names, as in a camera's intrinsic matrix."""
    values = table.sample_values(group.columns)
    if not len(values):
        return False
    if group.kind == "quaternion":
        return bool(np.median(np.linalg.norm(values, axis=1)) < _MIN_QUATERNION_LENGTH)
    return not _holds_rotations(table, group)


def _groups_from_width(table: Table) -> list[ColumnGroup]:
    """Return the one group, or none, that fits the width and the numbers of a table with no header.

    Each row may start with a constant tag such as "$QUAT", and then with a time.
    """
    first_cells = set(table.sample_cells(0))
    has_tag = len(first_cells) == 1 and first_cells.pop().lstrip("$#").isalpha()
    first_number = 1 if has_tag else 0
    if _is_quaternion_and_accuracy(table):
        return [ColumnGroup("quaternion", (0, 1, 2, 3), numbered_from=1)]
    for time_column, start in ((None, first_number), (first_number, first_number + 1)):
        for kind, offsets in _LAYOUTS_BY_WIDTH.get(table.grid.width - start, []):
            columns = tuple(start + offset for offset in offsets)
            group = ColumnGroup(kind, columns, numbered_from=1, time_column=time_column)
            if _holds_rotations(table, group):
                return [group]
    return []


def _is_quaternion_and_accuracy(table: Table) -> bool:
    """Return whether five columns are a BNO08x's quaternion and accuracy, and not a time and a quaternion.

    Near level, the first four and the last four may both have unit length, so a rising first column decides.
    """
    if table.grid.width != 5:
        return False
    values = table.sample_values(range(5))
    steps = np.diff(values[:, 0])
    if not len(steps):
        return False
    starts_with_time = (steps >= 0).all() and (steps > 0).mean() > _MAJORITY
    if starts_with_time:
        return False
    unit_share_of_first_four = has_unit_length(values[:, :4]).mean()
    unit_share_of_last_four = has_unit_length(values[:, 1:]).mean()
    return bool(unit_share_of_first_four > _MAJORITY and unit_share_of_first_four >= unit_share_of_last_four)


def _holds_rotations(table: Table, group: ColumnGroup) -> bool:
    """Return whether most sampled rows are valid rotations. Any three numbers are."""
    if group.kind in ("angles", "vector"):
        return True
    values = table.sample_values(group.columns)
    if group.kind == "matrix":
        is_valid = is_rotation(values.reshape(-1, 3, 3))
    elif detect_fixed_point(values):
        return True
    else:
        is_valid = has_unit_length(values)
    return bool(is_valid.sum() > _MAJORITY * len(is_valid))


def _rank(table: Table, group: ColumnGroup, options: Options) -> _Rank:
    is_unclear = group.numbered_from == 1 or bool(group.ambiguity)
    lacks_order = group.kind == "quaternion" and not options.quat_order
    lacks_convention = group.kind == "angles" and not options.convention
    return _Rank(
        is_not_attitude=not group.is_measured_orientation,
        is_empty=group.kind != "angles" and not len(table.sample_values(group.columns)),
        needs_an_option=is_unclear and (lacks_order or lacks_convention),
        is_not_named_as_rotation=not group.is_named_as_rotation and not options.quat_order,
        is_ambiguous=bool(group.ambiguity),
        kind_preference=_KINDS_BY_PREFERENCE.index(group.kind),
        names_a_body=bool(group.body_words),
        is_payload=bool(group.body_words & _PAYLOAD_WORDS),
    )
