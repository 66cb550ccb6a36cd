"""Columns of numbers that a binary format or a parser has already read, as a table."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from viewer.arrays import Floats
from viewer.io.rotation_rows import Place
from viewer.io.tables.table import Converters, Table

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
