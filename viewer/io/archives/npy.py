"""NumPy's .npy, and the arrays of an .npz. Only numbers are taken from them: nothing is ever unpickled."""

import io
import math
import re
import warnings
from collections.abc import Iterable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.lib import format as npy_format
from numpy.typing import NDArray

from viewer.errors import InputError
from viewer.io.archives.members import Part, combined
from viewer.io.binary import cut_off, refusing_damage
from viewer.io.file import File
from viewer.io.limits import CUT_IT_DOWN, MAX_COLUMNS, MAX_ROWS, refuse_over
from viewer.io.rounded_rotations import has_unit_length, is_rotation
from viewer.io.tables.csv_reader import columns_source
from viewer.notes import Note
from viewer.options import Options
from viewer.scene.source import Source

Array = NDArray[Any]
_MATRICES = ((3, 3), (3, 4), (4, 4))
_WIDEST_LAYOUT = 17
_UNNAMED = re.compile(r"arr_\d+")
_TIME = re.compile(r"(?:.*_)?(?:t|ts|times?|timestamps?|stamps?|secs?|seconds)(?:_\w+)?", re.IGNORECASE)


def read(file: File, options: Options, notes: list[Note]) -> Source:
    array = _array(file, notes)
    if array.dtype.names:
        return columns_source(file.path, _fields(array), options)
    array = _one_sample_a_row(array, notes)
    if array.ndim == 2:
        return _read_part(file.path, "", array, {}, options)
    return combined(file.path, _parts(file.path, "", array, {}), "array", options)


def read_arrays(path: Path, members: Iterable[File], options: Options, notes: list[Note]) -> Source:
    arrays: dict[str, Array] = {}
    for member in members:
        try:
            arrays[member.path.relative_to(path).as_posix().removesuffix(".npy")] = _array(member, notes)
        except InputError as error:
            notes.append(Note(f"Skipped {error}"))
    if not arrays:
        raise InputError(notes[-1].removeprefix("Skipped "))
    flat = {key: each.ravel() for key, each in arrays.items() if each.ndim and each.size == len(each)}
    series = {key: each for key, each in flat.items() if not each.dtype.names}
    parts: list[Part] = []
    for key, array in arrays.items():
        if array.dtype.names:
            parts.append((key, partial(columns_source, path / key, _fields(array))))
        elif array.ndim and key not in series:
            array = _one_sample_a_row(array, notes)
            parts += _parts(path, key, array, _times(key, series, len(array)))
    for length in dict.fromkeys(map(len, series.values())):
        together = {key: each for key, each in series.items() if len(each) == length}
        if len(together) >= 3:
            columns = dict(_column(*item) for item in together.items())
            parts.append((", ".join(list(together)[:5]), partial(columns_source, path, columns)))
    return combined(path, parts, "array", options)


def _array(file: File, notes: list[Note]) -> Array:
    data = file.data()
    with refusing_damage(file.path, "array"), warnings.catch_warnings(action="ignore"):
        version = npy_format.read_magic(stream := io.BytesIO(data))
        header = npy_format.read_array_header_1_0 if version < (2, 0) else npy_format.read_array_header_2_0
        shape, is_by_column, dtype = header(stream)
        if dtype.hasobject:
            raise InputError(
                f"{file.path}: it holds pickled Python objects, which are never loaded, since they can run "
                "code. Save the numbers as an array of floats."
            )
        if not (dtype.names or dtype.kind in "fiuM") or not dtype.itemsize or min(shape, default=1) < 1:
            raise InputError(f"{file.path}: it holds no real numbers, being {dtype} of shape {shape}.")
        room = (len(data) - stream.tell()) // dtype.itemsize
        if math.prod(shape) > room and not is_by_column and (rows := room // math.prod(shape[1:])):
            shape = (rows, *shape[1:])
            notes.append(cut_off(file.path))
        refuse_over(MAX_ROWS, max(shape, default=1), "rows", file.path, CUT_IT_DOWN)
        flat = np.frombuffer(data, dtype, math.prod(shape), stream.tell())
        return flat.reshape(shape, order="F" if is_by_column else "C")


def _one_sample_a_row(array: Array, notes: list[Note]) -> Array:
    if array.ndim < 2 or _is_matrix(array[np.newaxis]):
        return array.reshape(1, *array.shape or (1,))
    if array.ndim == 2 and len(array) <= _WIDEST_LAYOUT < array.shape[1]:
        notes.append(Note(f"An array of shape {array.shape} is read with one sample in each column."))
        return array.T
    if array.ndim == 3 and not _is_matrix(array) and _is_matrix(stacked := np.moveaxis(array, 2, 0)):
        return stacked  # as MATLAB stacks them
    return array


def _parts(path: Path, key: str, array: Array, times: dict[str, Array]) -> Iterator[Part]:
    """An array of (samples, bodies, ...) has a part for each body."""
    if array.ndim == 2 or array.shape[1:] == (3, 3) or _is_matrix(array):
        yield key or path.stem, partial(_read_part, path / key, key, array, times)
    elif array.ndim == 3 or array.shape[2:] in _MATRICES:
        refuse_over(MAX_COLUMNS, array.shape[1], "bodies", path, CUT_IT_DOWN)
        for body in range(array.shape[1]):
            name = f"{key}[{body}]" if key else str(body)
            yield name, partial(_read_part, path / name, key, array[:, body], times)


def _read_part(path: Path, key: str, array: Array, times: dict[str, Array], options: Options) -> Source:
    if array.dtype.kind == "M":
        raise InputError(f"{path}: these are dates, and no rotation. Save the rotations with them.")
    rows = array.reshape(len(array), -1)
    refuse_over(MAX_COLUMNS, rows.shape[1], "columns", path, CUT_IT_DOWN)
    if options.columns and times:
        columns = {f"{key} {number}": column for number, column in enumerate(rows.T, 1)}
    elif options.columns or not (columns := _named(key, array, bool(times))):
        return columns_source(path, [*times.values(), *rows.T], options)
    return columns_source(path, times | columns, options)


def _named(key: str, array: Array, is_timed: bool) -> dict[str, Array]:
    """Name the columns, as far as the shape, the numbers and the key settle them."""
    width, words = array.shape[1], key.lower()
    if array.ndim == 3:
        side = 4 if width == array.shape[2] == 4 else 3  # a translation shows if it is transposed
        return {f"r{row + 1}{column + 1}": array[:, row, column] for row, column in np.ndindex(side, side)}
    if width == 4 or (width == 7 and is_timed):
        fits = has_unit_length(array[:: 1 + len(array) // 100, -4:].astype(float))
        if 2 * fits.sum() > len(fits) or "quat" in words:
            order = next((each for each in ("wxyz", "xyzw") if each in words), "1234")
            return {f"q{part}": column for part, column in zip(order, array.T[-4:], strict=True)}
    if not key or _UNNAMED.fullmatch(key) or width not in (3, 4) or (width == 4 and not is_timed):
        return {}
    parts: Iterable[object] = range(1, width + 1)
    if width == 3 and (found := re.search("rpy|ypr", words)):
        parts = ("roll", "pitch", "yaw")[:: 1 if found[0] == "rpy" else -1]
    elif width == 3 and "vec" in words:
        parts = "xyz"
    return {f"{key} {part}": column for part, column in zip(parts, array.T, strict=True)}


def _times(key: str, series: dict[str, Array], length: int) -> dict[str, Array]:
    """Return the column that times the array ``key``, if there is one. A name like its own counts most."""
    found = [
        name
        for name, each in series.items()
        if len(each) == length
        and (
            each.dtype.kind == "M"
            or _TIME.fullmatch(name)
            or (_UNNAMED.fullmatch(name) and (each[1:] > each[:-1]).all())
        )
    ]
    found.sort(key=lambda name: -len(set(name.split("_")) & set(key.split("_"))))
    return dict(
        _column(name if "time" in name.lower() else f"time {name}", series[name]) for name in found[:1]
    )


def _fields(array: Array) -> dict[str, Array]:
    """Count a field's elements from 1, since names counted from 0 are taken for a scalar-first quaternion."""
    columns, records = dict[str, Array](), array.ravel()
    for name in array.dtype.names or ():
        values = records[name]
        if values.dtype.kind in "fiuM" and values.ndim == 1:
            columns.update([_column(name, values)])
        elif values.dtype.kind in "fiu" and (values.ndim == 2 or values.shape[1:] in _MATRICES):
            named = _named(name, values, is_timed=True)
            columns |= {label if name in label else f"{name} {label}": each for label, each in named.items()}
    return columns


def _column(name: str, values: Array) -> tuple[str, Array]:
    if values.dtype.kind == "M":
        return "time (ns)", values.astype("datetime64[ns]").astype(np.int64)
    return name, values


def _is_matrix(stack: Array) -> bool:
    if stack.dtype.kind == "M" or stack.shape[1:] not in _MATRICES:
        return False
    rotations = is_rotation(stack[:: 1 + len(stack) // 100, :3, :3].astype(float))
    return bool(2 * rotations.sum() > len(rotations))
