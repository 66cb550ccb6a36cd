"""Working out the component order and the scale of a table's quaternions."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from viewer.arrays import Floats
from viewer.errors import InputError
from viewer.io.checks.timed_rows import TimedRows
from viewer.io.choice_needed import ChoiceNeeded
from viewer.io.tables.columns.by_name import ColumnGroup
from viewer.io.tables.columns.cross_check import CrossCheck
from viewer.io.tables.dialects import detect_dialect
from viewer.io.tables.table import Table
from viewer.notes import SAY, ChangedBy, Note, Option
from viewer.options import Options

_MAX_VECTOR_PART_SQUARED = 1.01
"""The squared length of qx, qy, qz is at most 1, with an allowance for rounding."""

# Integers are fixed-point quaternions if nearly all rows have a length close to one power of two or ten.
_FIXED_POINT_SAMPLE_ROWS = 1000
"""About how many rows are tested."""
_MIN_SCALE = 100
"""The smallest integer that may stand for 1. It gives two decimals."""
_MAX_SCALE = 1e10
"""The integer that stands for 1 is below this, which is more than 32 bits hold."""
_LENGTH_TOLERANCE = 0.01
"""A row fits a scale if its length is within this fraction of it."""
_MIN_FITTING_FRACTION = 0.9
"""More of the rows than this must fit the scale."""
_MAX_SIGNED_COMPONENT = 1.5
"""The largest signed component, in multiples of the scale. More may be a negative written unsigned."""


class FixedPointFormat(NamedTuple):
    """How a sensor encodes quaternion components as integers."""

    scale: float
    """The integer that stands for 1."""
    modulus: int
    """2¹⁶ or 2³² where negative numbers are written unsigned, in two's complement. Otherwise 0."""


def wxyz_columns(
    table: Table, group: ColumnGroup, check: CrossCheck | None, options: Options, notes: list[Note]
) -> tuple[int, ...]:
    """Return the columns of w, x, y and z, or raise ChoiceNeeded if nothing shows which is the scalar.

    ``check`` compares the quaternion with Euler angles in the same table, and is None if there are none.
    """
    if group.is_from_user:
        if options.quat_order:
            reason = Note(Option("columns"), " gives each component.")
            notes.append(Note(Option("quat_order"), " was ignored, since ", reason))
        return group.columns
    if group.numbered_from is None:
        return _order_lettered_columns(table, group, options.quat_order, notes)
    order = options.quat_order or _infer_order(table, group, check, notes)
    return _reorder_to_wxyz(group.columns, order)


def _order_lettered_columns(
    table: Table, group: ColumnGroup, user_order: str | None, notes: list[Note]
) -> tuple[int, ...]:
    """Return the columns of w, x, y and z by their names, unless ``--quat-order`` contradicts them."""
    letter_of_column = dict(zip(group.columns, "wxyz", strict=True))
    left_to_right = tuple(sorted(group.columns))
    named_order = "".join(letter_of_column[column] for column in left_to_right)
    if user_order is None or user_order == named_order:
        return group.columns
    names = table.describe_columns(group.columns)
    if named_order not in ("wxyz", "xyzw"):
        notes.append(Note(Option("quat_order"), f" was ignored, since {names} are in neither order."))
        return group.columns
    notes.append(Note(Option("quat_order", user_order), f" overrides the names {names}."))
    return _reorder_to_wxyz(left_to_right, user_order)


def _infer_order(table: Table, group: ColumnGroup, check: CrossCheck | None, notes: list[Note]) -> str:
    """Return "wxyz" or "xyzw" for columns that are only numbered, and note the reason."""
    names = table.describe_columns(group.columns)
    dialect = detect_dialect(table)
    order = check.infer_quaternion_order() if check else None
    if order:
        reason = "which agrees with the angles beside it"
    elif dialect.quat_order:
        order = dialect.quat_order
        reason = f"as in {dialect.name}"
    elif group.numbered_from == 0:
        order = "wxyz"
        reason = "scalar first"
    else:
        raise _unknown_order_error(table.grid.path, names)
    notes.append(Note(f"Read {names} as a quaternion {order}, {reason}; ", ChangedBy("quat_order")))
    return order


def _unknown_order_error(path: Path, names: str) -> ChoiceNeeded:
    message = Note(
        f"{path}: nothing says which of {names} is the quaternion's scalar. ",
        Note(SAY, " ", Option("quat_order", "wxyz")),
        " if it is the first (ArduPilot, x-io, MATLAB, MPU-6050), or ",
        Option("quat_order", "xyzw"),
        " if it is the last (ROS, SciPy).",
    )
    choices = {"wxyz": "The first (ArduPilot, x-io, MATLAB)", "xyzw": "The last (ROS, SciPy)"}
    return ChoiceNeeded(message, "quat_order", f"Which of {names} is the quaternion's scalar?", choices)


def _reorder_to_wxyz(columns: tuple[int, ...], order: str) -> tuple[int, ...]:
    return tuple(columns[order.index(letter)] for letter in "wxyz")


def decode_quaternions(path: Path, rows: TimedRows, notes: list[Note]) -> TimedRows:
    """Return rows of w, x, y, z: supply a scalar that was left out, or scale fixed-point integers."""
    if rows.values.shape[1] == 3:
        return _with_derived_scalar(path, rows)
    stride = 1 + len(rows.values) // _FIXED_POINT_SAMPLE_ROWS
    fixed_point = detect_fixed_point(rows.values[::stride])
    if fixed_point is None:
        return rows
    scale, modulus = fixed_point
    unsigned = ", with negative numbers written unsigned" if modulus else ""
    notes.append(
        Note(
            f"The quaternions are fixed-point, with {scale:,.0f} standing for 1{unsigned}, and were "
            "normalised."
        )
    )
    return rows._replace(values=_from_twos_complement(rows.values, modulus) / scale)


def _with_derived_scalar(path: Path, rows: TimedRows) -> TimedRows:
    """Put w = sqrt(1 - x² - y² - z²) before each row of x, y, z."""
    xyz = rows.values
    squared_lengths = np.einsum("ij,ij->i", xyz, xyz)
    is_too_long = np.isfinite(squared_lengths) & (squared_lengths > _MAX_VECTOR_PART_SQUARED)
    if is_too_long.any():
        raise InputError(
            f"{path}, {rows.locate(int(is_too_long.argmax()))}: qx, qy and qz are longer than 1, so no "
            "scalar completes them. If they are a rotation vector, give them the roles vx, vy and vz."
        )
    w = np.sqrt(np.maximum(1 - squared_lengths, 0))
    return rows._replace(values=np.column_stack([w, xyz]))


def detect_fixed_point(values: Floats) -> FixedPointFormat | None:
    """Return the format in which the (n, 4) ``values`` are unit quaternions, if they are all integers."""
    values = values[np.isfinite(values).all(axis=1) & values.any(axis=1)]
    if not len(values) or (values % 1).any():
        return None
    for modulus in (0, 1 << 16, 1 << 32):
        lengths = np.linalg.norm(_from_twos_complement(values, modulus), axis=1)
        median_length = np.median(lengths)
        if not _MIN_SCALE <= median_length < _MAX_SCALE:
            continue
        for base in (2, 10):
            scale = float(base ** np.rint(np.emath.logn(base, median_length)))
            fitting_fraction = (np.abs(lengths / scale - 1) < _LENGTH_TOLERANCE).mean()
            is_in_range = modulus > 0 or values.max() < _MAX_SIGNED_COMPONENT * scale
            if fitting_fraction > _MIN_FITTING_FRACTION and is_in_range:
                return FixedPointFormat(scale, modulus)
    return None


def _from_twos_complement(values: Floats, modulus: int) -> Floats:
    if not modulus:
        return values
    return np.where(values >= modulus / 2, values - modulus, values)
