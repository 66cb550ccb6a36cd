"""A table, whatever it was read from: its cells, their names, and a sample to judge them by."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple, Protocol

import numpy as np

from viewer.arrays import Floats
from viewer.formatting import abridged
from viewer.io.rotation_rows import Place
from viewer.io.tables.cell_text import parse_name
from viewer.io.tables.cell_text_numerals import to_number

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
