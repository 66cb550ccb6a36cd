"""Finding columns that hold a rotation from their numbers, in a table whose names do not say.

A matrix is orthonormal and a quaternion has unit length. Any three numbers are angles, so for those the
search rules out what is something else: counters, status codes, and the readings of an IMU.
"""

import re
from collections.abc import Sequence

import numpy as np

from viewer.arrays import Floats
from viewer.io.tables.cell_text import PER_SECOND, parse_column_name
from viewer.io.tables.table import Table
from viewer.io.tables.time_column import guess_time_column
from viewer.scene.rounded_rotations import has_unit_length, is_rotation

_MAX_COLUMNS_SEARCHED = 200
"""Columns beyond this many are not searched, so that a very wide table stays fast."""
_MIN_VALID_FRACTION = 0.9
"""Columns are a quaternion or a matrix if more of the sampled rows than this are one."""
_MAX_STATUS_CODE = 9
"""A column of whole numbers from 0 up to this is taken as a status code, and not an angle."""
_MIN_ROWS_FOR_COUNTER = 10
"""Fewer rising whole numbers than this may be angles that were typed by hand."""

_RATE_NAME = re.compile(
    r"\b(?:(?:g|gy|w) ?[xyz]$|gyr|omega)|(?:roll|pitch|yaw|ang\w*|rot\w*) ?(?:rate|speed|vel)"
)
_OTHER_QUANTITY_NAME = re.compile(
    r"\b(?:(?:[amptv]|ac) ?[xyz]$|pos|acc|mag|vel|grav|lat|lon|alt|temp|force"
    r"|frame|index|count|id\b)|speed|rate|\bm 2$"  # the last is m/s²
)
_BARE_AXIS_NAME = re.compile(r"\b[xyz]$")

_GRAVITY_MAGNITUDES = (9.81, 1.0)
"""The length of gravity, in m/s² and in g."""
_GRAVITY_TOLERANCE = 0.05
"""An accelerometer's median reading is within this fraction of gravity."""
_MIN_ROWS_FOR_IMU = 10
"""Fewer rows than this may follow an IMU's equation by chance."""
_MAX_RATE_AT_REST = 0.5
"""The most noise that a gyroscope at rest shows, in whatever unit the file has."""
_MIN_RATE_CORRELATION = 0.7
"""How closely the change in gravity must follow the change that three rates predict."""


def find_matrix(table: Table) -> tuple[int, ...]:
    """Return the nine adjacent columns that are nearest to a rotation matrix, or () if none are one."""
    errors = {}
    for columns, values in _adjacent_columns(table, 9).items():
        matrices = values.reshape(-1, 3, 3)
        if is_rotation(matrices).mean() > _MIN_VALID_FRACTION:
            errors[columns] = np.median(np.abs(matrices @ matrices.mT - np.eye(3)).max(axis=(1, 2)))
    return min(errors, key=errors.__getitem__, default=())


def find_quaternion(table: Table) -> tuple[int, ...]:
    """Return the four adjacent columns that are nearest to unit length, or () if none have it."""
    errors = {}
    for columns, values in _adjacent_columns(table, 4).items():
        are_flags = not (values % 1).any() and _has_fractions(table)
        if has_unit_length(values).mean() > _MIN_VALID_FRACTION and not are_flags:
            errors[columns] = np.abs(np.linalg.norm(values, axis=1) - 1).mean()
    return min(errors, key=errors.__getitem__, default=())


def find_rates(table: Table) -> list[int]:
    """Return the columns that hold rates of turn: by their names, or else by how they turn gravity."""
    names = [parse_column_name(name) for name in table.names[:_MAX_COLUMNS_SEARCHED]]
    named = [
        column
        for column, name in enumerate(names)
        if name.unit == PER_SECOND or _RATE_NAME.search(" ".join(name.words))
    ]
    column_of_words = {name.words: column for column, name in enumerate(names)}
    if all((letter,) in column_of_words for letter in "pqr"):  # an aircraft's body rates
        named += [column_of_words[letter,] for letter in "pqr"]
    if named:
        return named
    _, gyroscope = _find_imu(table)
    return list(gyroscope)


def are_rates(table: Table, columns: Sequence[int]) -> bool:
    """Return whether ``columns`` are three columns of rates of turn."""
    return len(columns) == 3 and set(columns) <= set(find_rates(table))


def find_angle_candidates(table: Table) -> dict[int, str]:
    """Return the columns that may be angles, each with the words of its name.

    A bare x, y and z are likelier a position, so they are left out if there are three other candidates.
    """
    accelerometer, gyroscope = _find_imu(table)
    excluded = {guess_time_column(table, ()), *find_rates(table), *accelerometer, *gyroscope}
    has_fractions = _has_fractions(table)
    candidates = {}
    for column in range(min(table.grid.width, _MAX_COLUMNS_SEARCHED)):
        words = " ".join(parse_column_name(table.column_name(column)).words)
        values = table.sample_values([column]).ravel()
        if column in excluded or not len(values) or _OTHER_QUANTITY_NAME.search(words):
            continue
        if not (has_fractions and _is_counter_or_status(values)):
            candidates[column] = words
    others = {column: words for column, words in candidates.items() if not _BARE_AXIS_NAME.search(words)}
    return others if len(others) >= 3 else candidates


def _adjacent_columns(table: Table, count: int) -> dict[tuple[int, ...], Floats]:
    """Return the sampled values of each run of ``count`` columns that holds numbers."""
    width = min(table.grid.width, _MAX_COLUMNS_SEARCHED)
    runs = (tuple(range(first, first + count)) for first in range(width - count + 1))
    return {columns: values for columns in runs if len(values := table.sample_values(columns))}


def _has_fractions(table: Table) -> bool:
    """Return whether some column other than the first, which may be the time, is not whole numbers."""
    columns = range(1, min(table.grid.width, _MAX_COLUMNS_SEARCHED))
    return any((table.sample_values([column]) % 1).any() for column in columns)


def _is_counter_or_status(values: Floats) -> bool:
    if (values % 1).any() or values.min() < 0:
        return False
    steps = np.diff(values)
    is_counter = len(values) >= _MIN_ROWS_FOR_COUNTER and (steps > 0).all() and steps.min() == 1
    return bool(is_counter or values.max() <= _MAX_STATUS_CODE)


def _find_imu(table: Table) -> tuple[tuple[int, ...], tuple[int, ...]]:
    """Return the columns of an accelerometer and of the gyroscope beside it, or two empty tuples."""
    for columns, values in _adjacent_columns(table, 6).items():
        if len(values) < _MIN_ROWS_FOR_IMU:
            continue
        if _rates_turn_gravity(values[:, 3:], values[:, :3]):
            return columns[:3], columns[3:]
        if _rates_turn_gravity(values[:, :3], values[:, 3:]):
            return columns[3:], columns[:3]
    return (), ()


def _rates_turn_gravity(rates: Floats, gravity: Floats) -> bool:
    """Test dg/dt = g × ω, by which a vector that is fixed in the world moves in the body's frame.

    At rest nothing moves, and a gyroscope gives only noise.
    """
    magnitude = np.median(np.linalg.norm(gravity, axis=1))
    if all(abs(magnitude / expected - 1) > _GRAVITY_TOLERANCE for expected in _GRAVITY_MAGNITUDES):
        return False
    is_white_noise = np.diff(rates, axis=0).std(axis=0) > rates.std(axis=0)
    if is_white_noise.all() and np.abs(rates).max() < _MAX_RATE_AT_REST:
        return True
    measured = np.diff(gravity, axis=0)
    predicted = np.cross(gravity, rates)[:-1]
    lengths = np.linalg.norm(measured, axis=1) * np.linalg.norm(predicted, axis=1)
    return bool(np.vecdot(measured, predicted).sum() > _MIN_RATE_CORRELATION * lengths.sum())
