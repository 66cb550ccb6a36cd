"""What a table's quaternion columns mean: their order, and their scale."""

from pathlib import Path

import numpy as np

from viewer.arrays import Floats
from viewer.errors import InputError
from viewer.io.choices import ChoiceNeeded
from viewer.io.rotation_rows import Rows
from viewer.io.tables.columns.by_name import ColumnGroup
from viewer.io.tables.columns.cross_check import Pair
from viewer.io.tables.dialects import dialect_of
from viewer.io.tables.table import Table
from viewer.notes import Note
from viewer.options import Options


def component_order(
    table: Table, group: ColumnGroup, pair: Pair | None, options: Options, notes: list[Note]
) -> tuple[int, ...]:
    """Return the columns of w, x, y and z."""
    columns, order, names = group.columns, options.quat_order, table.label(group.columns)
    if group.by_hand:
        if order:
            notes.append(Note("--quat-order was ignored, since --columns gives each component."))
        return columns
    if group.numbered_from is None:
        spelled = "".join(letter for _, letter in sorted(zip(columns, "wxyz", strict=True)))
        if order is None or order == spelled:
            return columns
        if spelled not in ("wxyz", "xyzw"):
            notes.append(Note(f"--quat-order was ignored, since {names} are in neither order."))
            return columns
        notes.append(Note(f"--quat-order {order} overrides the names {names}."))
        columns = tuple(sorted(columns))
    elif not order:
        dialect = dialect_of(table)
        if pair and (order := pair.order()):
            reason = "which agrees with the angles beside it"
        elif order := dialect.quat_order:
            reason = f"as in {dialect.name}"
        elif group.numbered_from == 0:
            order, reason = "wxyz", "scalar first"
        else:
            raise ChoiceNeeded(
                f"{table.grid.path}: nothing says which of {names} is the quaternion's scalar. "
                "Say --quat-order wxyz if it is the first (ArduPilot, x-io, MATLAB, MPU-6050), "
                "or --quat-order xyzw if it is the last (ROS, SciPy).",
                "quat_order",
                f"Which of {names} is the quaternion's scalar?",
                {"wxyz": "The first (ArduPilot, x-io, MATLAB)", "xyzw": "The last (ROS, SciPy)"},
            )
        notes.append(Note(f"Read {names} as a quaternion {order}, {reason}; --quat-order changes that."))
    return tuple(columns[order.index(letter)] for letter in "wxyz")


def as_wxyz(path: Path, rows: Rows, notes: list[Note]) -> Rows:
    """Supply a scalar that was left out, and bring fixed-point numbers to unit length."""
    values = rows.values
    if values.shape[1] == 3:
        squares = np.einsum("ij,ij->i", values, values)
        if (too_long := np.isfinite(squares) & (squares > 1.01)).any():
            raise InputError(
                f"{path}, {rows.place(int(too_long.argmax()))}: qx, qy and qz are longer than 1, so no "
                "scalar completes them. If they are a rotation vector, give them the roles vx, vy and vz."
            )
        return rows._replace(values=np.column_stack([np.sqrt(np.maximum(1 - squares, 0)), values]))
    if found := fixed_point(values[:: 1 + len(values) // 1000]):
        one, span = found
        signs = ", with negative numbers written unsigned" if span else ""
        notes.append(
            Note(f"The quaternions are fixed-point, with {one:,.0f} for 1{signs}, and were normalised.")
        )
        return rows._replace(values=_signed(values, span) / one)
    return rows


def fixed_point(values: Floats) -> tuple[float, int] | None:
    """Return the power of two or ten that stands for 1, and where unsigned numbers wrap (0 if signed)."""
    values = values[np.isfinite(values).all(axis=1) & values.any(axis=1)]
    if not len(values) or (values % 1).any():
        return None
    for span in (0, 1 << 16, 1 << 32):
        lengths = np.linalg.norm(_signed(values, span), axis=1)
        if not 100 <= (usual := np.median(lengths)) < 1e10:
            continue
        for base in (2, 10):
            one = float(base ** np.rint(np.emath.logn(base, usual)))
            if (np.abs(lengths / one - 1) < 0.01).mean() > 0.9 and (span or values.max() < 1.5 * one):
                return one, span
    return None


def _signed(values: Floats, span: int) -> Floats:
    """Read as two's complement."""
    return np.where(values >= span / 2, values - span, values) if span else values
