"""A table, whatever it was read from: its cells, their names, and a sample to judge them by."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from viewer.arrays import Floats
from viewer.formatting import abridged
from viewer.io.rotation_rows import Place
from viewer.io.tables.cell_text import parse_name, to_number

Converters = Mapping[int, Callable[[str], float]]
"""For columns that are not plain numbers. Each raises ValueError for a cell that it cannot read."""


class Cells(Protocol):
    """What a table needs of its rows, whether they are text or arrays."""

    @property
    def path(self) -> Path: ...
    @property
    def width(self) -> int: ...
    @property
    def delimiter(self) -> str | None: ...
    @property
    def thousands(self) -> str: ...
    def numbers(
        self, columns: Sequence[int], converters: Converters | None = None
    ) -> tuple[Floats, Place]: ...


class Dialect(NamedTuple):
    """What a program's tables leave unsaid."""

    up: str | None = None
    name: str | None = None
    quat_order: str | None = None
    time_unit: str | None = None
    """That of times which are whole numbers."""
    angle_unit: str | None = None
    centidegrees: bool = False
    """Whether whole numbers beyond a turn are hundredths of a degree."""


@dataclass(frozen=True)
class Table:
    grid: Cells
    names: list[str]
    """Empty for a table with no header."""
    sample: list[list[str]]
    """The cells of some rows, in order, from all over the file."""
    preamble: str = ""
    """The text above the header."""
    cell_units: Mapping[int, str] = field(default_factory=dict)
    """Of the columns whose cells say it, as in "12.5 deg"."""
    known_dialect: Dialect | None = None

    def cells(self, column: int) -> list[str]:
        return [row[column].strip() if column < len(row) else "" for row in self.sample]

    def preview(self, columns: Sequence[int]) -> Floats:
        """Return those rows of the sample in which all of ``columns`` hold numbers, not all zero."""
        values = np.array(
            [[to_number(cell, self.grid.thousands) for cell in self.cells(n)] for n in columns]
        ).T
        return np.asarray(values[(np.abs(values) < 1e100).all(axis=1) & values.any(axis=1)])

    def name(self, column: int) -> str:
        return (self.names and self.names[column]) or f"column {column + 1}"

    def unit(self, column: int) -> str | None:
        return self.cell_units.get(column) or parse_name(self.name(column)).unit

    def label(self, columns: Sequence[int]) -> str:
        first, *_, last = columns = sorted(columns)
        if not self.names and (last - first == len(columns) - 1 or len(columns) == 9):
            return f"columns {first + 1} to {last + 1}"
        return abridged([self.name(column) for column in columns])


Columns = Mapping[str, NDArray[Any]] | Sequence[NDArray[Any]]
"""Integers or floats, all of one length; a sequence where they have no names."""

_SAMPLE_ROWS = 50


@dataclass(frozen=True)
class ArrayGrid:
    path: Path
    columns: Sequence[NDArray[Any]]
    place: Place
    delimiter: str | None = ","
    thousands: str = ""

    @property
    def width(self) -> int:
        return len(self.columns)

    def numbers(self, columns: Sequence[int], converters: Converters | None = None) -> tuple[Floats, Place]:
        values = np.empty((len(self.columns[0]), len(columns)))
        for index, column in enumerate(columns):
            cells = self.columns[column]
            if converters and column in converters:  # a count too long for a float, less its origin
                cells = (cells - cells[0]).astype(np.int64) + converters[column](str(cells[0]))
            values[:, index] = cells
        return values, self.place


def array_table(path: Path, columns: Columns, place: Place | None = None) -> Table:
    names, arrays = (list(columns), list(columns.values())) if isinstance(columns, Mapping) else ([], columns)
    count = len(arrays[0]) if len(arrays) else 0
    rows = sorted({*range(min(count, _SAMPLE_ROWS)), *range(0, count, 1 + count // _SAMPLE_ROWS)})
    sample = [list(map(str, row)) for row in zip(*(array[rows].tolist() for array in arrays), strict=True)]
    return Table(ArrayGrid(path, arrays, place or (lambda row: f"row {row + 1}")), names, sample)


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
