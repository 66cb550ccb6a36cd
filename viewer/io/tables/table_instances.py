"""A table whose rows take turns among several bodies, as one table for each."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path

import numpy as np

from viewer.arrays import Floats
from viewer.io.rotation_rows import Place
from viewer.io.tables.cell_text import parse_name
from viewer.io.tables.cell_text_numerals import to_number
from viewer.io.tables.table import Cells, Converters, Table

_BODY = r"(?:sensor|imu|device|body|object|marker|tag|tracker|joint|bone|segment|node|instance|core)"
_IDENTITY = re.compile(rf"(?:.* )?(?:{_BODY}(?: ?(?:id|name|index|no|number))?|child frame id)|id|name|type")
_MOST_BODIES = 64


@dataclass(frozen=True)
class OneBody:
    """Those rows of ``whole`` that have ``value`` in ``column``."""

    whole: Cells
    column: int
    value: str
    path: Path
    width: int
    delimiter: str | None
    thousands: str

    def numbers(self, columns: Sequence[int], converters: Converters | None = None) -> tuple[Floats, Place]:
        converters, wanted = dict(converters or {}), to_number(self.value)
        if math.isnan(wanted):  # a name, not a number
            converters[self.column], wanted = lambda cell: float(cell.strip() == self.value), 1.0
        values, place = self.whole.numbers([*columns, self.column], converters)
        (rows,) = (values[:, -1] == wanted).nonzero()
        return values[rows, :-1], lambda row: place(int(rows[row]))


def split_instances(table: Table, rotation: Sequence[int] = ()) -> dict[str, Table]:
    """Return each body's table by its id, or the table as it is under an empty name."""
    for column, name in enumerate(table.names):
        is_ardupilots = table.known_dialect and column == 2 and name in ("C", "I")
        if not (is_ardupilots or _IDENTITY.fullmatch(" ".join(parse_name(name).words))):
            continue
        ids = [cell for cell in table.cells(column) if cell]
        bodies = [each for each in dict.fromkeys(ids) if ids.count(each) > 1]
        turns = sum(a != b for a, b in pairwise(ids))
        recurring = sum(map(ids.count, bodies)) > 0.9 * len(ids)
        if 1 < len(bodies) <= _MOST_BODIES and recurring and turns >= max(2 * len(bodies) - 1, len(ids) / 4):
            parts = {body.removesuffix(".0"): _only(table, column, body) for body in bodies}
            # A rolling counter takes turns too, but parting the rows by it makes their motion no smoother.
            apart = np.concatenate([_steps(part, rotation) for part in parts.values()])
            if is_ardupilots or (len(apart) and np.median(apart) < np.median(_steps(table, rotation))):
                return parts
    return {"": table}


def _steps(table: Table, columns: Sequence[int]) -> Floats:
    return np.linalg.norm(np.diff(table.preview(columns), axis=0), axis=1) if columns else np.empty(0)


def _only(table: Table, column: int, value: str) -> Table:
    grid = table.grid
    sample = [row for row, cell in zip(table.sample, table.cells(column), strict=True) if cell == value]
    rows = OneBody(grid, column, value, grid.path, grid.width, grid.delimiter, grid.thousands)
    return replace(table, grid=rows, sample=sample)
