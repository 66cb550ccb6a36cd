"""Finding a table's time column, and reading rows together with their times."""

import math
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from viewer.arrays import Floats
from viewer.errors import InputError
from viewer.io.checks.timed_rows import TimedRows
from viewer.io.tables import dates
from viewer.io.tables.cell_text import SECONDS_PER_UNIT, parse_column_name, parse_number
from viewer.io.tables.table import MAX_SAMPLE_VALUE, Table
from viewer.io.tables.time_order import has_wrong_times, in_time_order, runs_forward, steps_back
from viewer.io.tables.time_units import rows_per_second, seconds_per_tick
from viewer.io.tables.tokenizer import TEXT_LINE_MARKER
from viewer.notes import SAY_LOWER, Note, Option
from viewer.options import Options

_TIME_WORD = re.compile(
    r"time|stamp|\b(?:t|ts|i?tow|sow|elapsed|epoch|date|utc|clock|zeit|temps|tiempo|tempo)\b"
)
_NOT_A_CLOCK_WORD = re.compile(
    r"\b(?:delta|dt|diff|step|interval|offset|exposure|zone|valid|year|month|day)\b|timeout"
)
_SUBUNIT_LIMITS: dict[str, dict[str, float]] = {
    "h": {"min": 60},
    "min": {"s": 61},
    "s": {"ms": 1e3, "us": 1e6, "ns": 1e9},
}
"""For each unit, the finer units that may follow in a column of their own, and the count they stay under."""
_MIDNIGHT_DROP_DAYS = 0.9
"""A time of day that falls by more than this many days has passed midnight. A smaller fall is an error."""
_MAX_BACKWARD_FRACTION = 0.1
"""A column that decreases on more than this share of its steps holds durations, not times."""
_MAX_LEADING_COLUMNS = 3
"""A time column with no name is looked for among this many columns, since text may come before it."""
_MIN_ROUNDED_ORIGIN = 1e6
"""Subtracting a smaller first time leaves no noise worth rounding off."""
_MAX_ROUNDED_ORIGIN = 1e15
"""A larger first time has no exact decimals left in a 64-bit float."""


class _TimeRank(NamedTuple):
    """A column's shortcomings as the time column, the worst first. The lowest rank is chosen."""

    is_unreadable: bool
    often_falls: bool
    does_not_increase: bool
    shares_no_word_with_rotation: bool
    has_no_time_unit: bool


def is_time_name(name: str) -> bool:
    """Return whether a column's name says that it holds times, and not durations or the like."""
    words, unit, _ = parse_column_name(name)
    text = " ".join(words)
    is_only_a_unit = not text and unit in SECONDS_PER_UNIT and len(name) > 1
    return bool(is_only_a_unit or _TIME_WORD.search(text)) and not _NOT_A_CLOCK_WORD.search(text)


def guess_time_column(table: Table, rotation_columns: Sequence[int]) -> int | None:
    """Return the time column by its name, or else the first column of numbers if it looks like a clock."""
    named = _find_time_columns(table, rotation_columns) if table.names else []
    if named:
        return named[0]
    leading_columns = range(min(table.grid.width, _MAX_LEADING_COLUMNS))
    first = next((column for column in leading_columns if len(table.sample_values([column]))), None)
    if first is None or first in rotation_columns:
        return None
    steps = np.diff(table.sample_values([first]).ravel())
    increases = len(steps) > 0 and (steps > 0).all()
    return first if increases and np.median(steps) != 1 else None  # steps of 1 only count the rows


def _find_time_columns(table: Table, rotation_columns: Sequence[int]) -> list[int]:
    """Return the columns that may time ``rotation_columns`` in a table with a header, the likeliest first."""
    ranks = _rank_time_columns(table, rotation_columns)
    # A time split over columns counts as one. Whole seconds hardly increase, so it takes its subunits' rank.
    for column in list(ranks):
        if column not in ranks:
            continue
        subunit_ranks = [ranks.pop(other) for other in _subunit_columns(table, column) if other in ranks]
        if subunit_ranks:
            ranks[column] = min(subunit_ranks)
    # A constant time is no clock, as in a ROS header whose stamp was never set.
    for column in list(ranks):
        if _is_constant(table, [column, *_subunit_columns(table, column)]) and _first_time(table, column):
            del ranks[column]
    if ranks:
        return sorted(ranks, key=ranks.__getitem__)
    starts_with_dates = dates.is_date_or_time(_first_time(table, 0)) and not _is_constant(table, [0])
    return [0] if starts_with_dates and 0 not in rotation_columns else []


def _rank_time_columns(table: Table, rotation_columns: Sequence[int]) -> dict[int, _TimeRank]:
    """Rank each column that is not empty, and whose name or unit suggests a time."""
    names = [parse_column_name(name) for name in table.names]
    rotation_words = set()
    if rotation_columns:
        rotation_words = {word for word in names[rotation_columns[0]].words if len(word) > 2}
    split_time_columns: set[int] = set()
    for column in range(len(names)):
        if subunits := _subunit_columns(table, column):
            split_time_columns.update([column, *subunits])

    ranks = {}
    for column, name in enumerate(names):
        is_time = is_time_name(table.names[column]) or table.cell_units.get(column) in SECONDS_PER_UNIT
        if column in rotation_columns or not (is_time or column in split_time_columns):
            continue
        if all(cell.lower() in ("", "nan") for cell in table.sample_cells(column)):
            continue
        times = _sample_times(table, column)
        mostly_increases = np.count_nonzero(np.diff(times) > 0) >= (len(times) - 1) / 2
        ranks[column] = _TimeRank(
            is_unreadable=not times,
            often_falls=bool(np.count_nonzero(np.diff(times) < 0) > _MAX_BACKWARD_FRACTION * len(times)),
            does_not_increase=not mostly_increases,
            shares_no_word_with_rotation=rotation_words.isdisjoint(name.words),
            has_no_time_unit=name.unit not in SECONDS_PER_UNIT,
        )
    return ranks


def _is_constant(table: Table, columns: Sequence[int]) -> bool:
    return len(table.sample) > 2 and all(len(set(table.sample_cells(column))) == 1 for column in columns)


def _first_time(table: Table, column: int) -> str:
    """Return the column's first sampled cell that holds a number or a date, or "" if none does."""
    for cell in table.sample_cells(column):
        if math.isfinite(parse_number(cell)) or dates.is_date_or_time(cell):
            return cell
    return ""


def _sample_times(table: Table, column: int) -> list[float]:
    """Return the column's sampled numbers. Dates are only numbered: it is enough to know if they change."""
    first_time = _first_time(table, column)
    if not first_time:
        return []
    if math.isnan(parse_number(first_time)):
        cells = [cell for cell in table.sample_cells(column) if cell]
        ordinals = {cell: float(ordinal) for ordinal, cell in enumerate(dict.fromkeys(cells))}
        return [ordinals[cell] for cell in cells]
    numbers = (parse_number(cell, table.grid.thousands_separator) for cell in table.sample_cells(column))
    return [number for number in numbers if abs(number) < MAX_SAMPLE_VALUE]


def _subunit_columns(table: Table, column: int) -> list[int]:
    """Return the columns that hold the rest of a split time: nanosec for sec, minute and second for hour."""
    name = parse_column_name(table.column_name(column))
    if name.unit not in _SUBUNIT_LIMITS:
        return []
    for neighbour in (column + 1, column - 1):
        if not 0 <= neighbour < len(table.names):
            continue
        neighbour_name = parse_column_name(table.names[neighbour])
        limit = _SUBUNIT_LIMITS[name.unit].get(neighbour_name.unit or "")
        if neighbour_name.words != name.words or not limit:
            continue
        holds_integers = not (table.sample_values([column]) % 1).any()
        if holds_integers and (table.sample_values([neighbour]) < limit).all():
            return [neighbour, *_subunit_columns(table, neighbour)]
    return []


def read_timed_rows(
    table: Table, time_column: int | None, columns: Sequence[int], options: Options, notes: list[Note]
) -> tuple[TimedRows, str | None]:
    """Read ``columns`` of every row, with times in seconds. A ``time_column`` of None is looked for.

    Also return the unit of the times if it was only guessed, so that the caller can check the result.
    """
    if time_column is not None:
        clocks = [time_column]
    else:
        clocks = _find_time_columns(table, columns) if table.names else []
    if not clocks or options.rate:
        return _read_at_fixed_rate(table, columns, options, notes), None

    clock_notes: list[Note] = []
    rows, guessed_unit = _read_with_clock(table, clocks[0], columns, options, clock_notes)
    if steps_back(rows):
        name = table.column_name(clocks[0])
        other_clocks = clocks[1:] if has_wrong_times(rows) else []
        for clock in other_clocks:
            other_notes = [Note(f"{name} steps back, so the column {table.column_name(clock)} is the clock.")]
            other_rows, other_unit = _read_with_clock(table, clock, columns, options, other_notes)
            if runs_forward(other_rows):
                notes += other_notes
                return other_rows, other_unit
        rows = in_time_order(name, rows, clock_notes)
    notes += clock_notes
    return rows, guessed_unit


def _read_with_clock(
    table: Table, time_column: int, columns: Sequence[int], options: Options, notes: list[Note]
) -> tuple[TimedRows, str | None]:
    first_time = _first_time(table, time_column)
    if math.isnan(parse_number(first_time)) and dates.is_date_or_time(first_time):
        if options.time_unit:
            notes.append(Note(Option("time_unit"), " was ignored, since the times are dates."))
        return _read_with_dates(table, time_column, columns, notes), None
    return _read_with_numeric_times(table, time_column, columns, options, notes)


def _read_at_fixed_rate(
    table: Table, columns: Sequence[int], options: Options, notes: list[Note]
) -> TimedRows:
    if options.time_unit:
        notes.append(Note(Option("time_unit"), " was ignored, since no time column is read."))
    values, locate_row = table.grid.numbers(columns)
    sample_indices = np.cumsum(values[:, 0] != TEXT_LINE_MARKER, dtype=np.float64) - 1
    rate = options.rate or rows_per_second(table.preamble, notes)
    return TimedRows(sample_indices / rate, values, locate_row)


def _read_with_numeric_times(
    table: Table, time_column: int, columns: Sequence[int], options: Options, notes: list[Note]
) -> tuple[TimedRows, str | None]:
    first_time = _first_time(table, time_column)
    # Nanoseconds since 1970 have more digits than a float, so the first is subtracted from them as integers.
    origin = int(first_time) if re.fullmatch("[0-9]{16,30}", first_time) else 0
    converters = {time_column: _ticks_since(origin, table.grid.thousands_separator)} if origin else {}
    subunit_columns = _subunit_columns(table, time_column)
    values, locate_row = table.grid.numbers([*columns, time_column, *subunit_columns], converters)

    ticks = values[:, len(columns)]
    valid_ticks = ticks[np.isfinite(ticks)]
    times = ticks
    start_s = 0.0
    guessed_unit = None
    if len(valid_ticks):
        tick_s, guessed_unit = seconds_per_tick(table, time_column, valid_ticks, origin, options, notes)
        start_s = float(valid_ticks[0] + origin) * tick_s
        times = _ticks_to_seconds(_subtract_first(ticks, valid_ticks[0]), tick_s)
    elif len(ticks) and not first_time:
        raise InputError(
            f"{table.grid.path}, {locate_row(0)}: column {time_column + 1} holds no times that can be read. "
            "Write numbers or dates such as 2024-12-31 23:59:59.5, or ",
            Note(SAY_LOWER, " ", Option("rate"), "."),
        )

    for column, counts in zip(subunit_columns, values.T[len(columns) + 1 :], strict=True):
        times = times + counts * SECONDS_PER_UNIT[str(table.column_unit(column))]
    if subunit_columns and table.column_unit(time_column) == "h":
        times = unwrap_midnight(times)
    return TimedRows(times, values[:, : len(columns)], locate_row, start_s), guessed_unit


def _ticks_since(origin: int, thousands_separator: str) -> Callable[[str], float]:
    """Return a converter that subtracts ``origin`` from a cell's integer with no loss of digits."""

    def convert(cell: str) -> float:
        try:
            return float(int(cell) - origin)
        except (ValueError, OverflowError):
            return parse_number(cell, thousands_separator) - origin

    return convert


def _subtract_first(ticks: Floats, first: float) -> Floats:
    """Subtract the first time, and round off the floating-point noise that a large one leaves behind."""
    if not _MIN_ROUNDED_ORIGIN < abs(first) < _MAX_ROUNDED_ORIGIN:
        return ticks - first
    exact_decimals = math.floor(-math.log10(2 * math.ulp(first)))
    return np.round(ticks - first, exact_decimals)


def _ticks_to_seconds(ticks: Floats, tick_s: float) -> Floats:
    """Convert counts of the time column's unit, which is ``tick_s`` seconds long, to seconds.

    A unit under a second is applied by dividing, since 1000 is exact as a float and 0.001 is not.
    """
    if tick_s > 1:
        return ticks * tick_s
    ticks_per_second = float(f"{1 / tick_s:.12g}")
    return ticks / ticks_per_second


def _read_with_dates(table: Table, time_column: int, columns: Sequence[int], notes: list[Note]) -> TimedRows:
    """Read rows timed by dates or times of day. Where day and month could be swapped, try both orders."""
    first_time = _first_time(table, time_column)
    day_first_choices = (True, False) if dates.may_swap_day_and_month(first_time) else (True,)
    converters = {}
    for day_first in day_first_choices:
        with suppress(ValueError):
            converters[day_first] = dates.seconds_since(first_time, day_first)
    parsed = {
        day_first: table.grid.numbers([time_column, *columns], {time_column: converter})
        for day_first, converter in converters.items()
    }

    costs = {day_first: _date_order_cost(values[:, 0]) for day_first, (values, _) in parsed.items()}
    day_first = min(costs, key=costs.__getitem__)
    if len(set(costs.values())) > 1:
        first_field = "day" if day_first else "month"
        notes.append(Note(f"Dates are read with the {first_field} first, which fits them best."))
    values, locate_row = parsed[day_first]
    times = values[:, 0] if dates.has_date(first_time) else unwrap_midnight(values[:, 0])
    return TimedRows(times, values[:, 1:], locate_row, dates.timestamp(first_time, day_first))


def _date_order_cost(times: Floats) -> tuple[int, float]:
    """Return the count of unreadable dates, and the sum of the steps between the others.

    With day and month swapped, some dates are impossible, or a step over midnight lasts a month.
    """
    valid_times = times[np.isfinite(times)]
    return len(times) - len(valid_times), float(np.abs(np.diff(valid_times)).sum())


def unwrap_midnight(times: Floats) -> Floats:
    """Add a day wherever a time of day, in seconds, starts again from zero."""
    day_s = SECONDS_PER_UNIT["d"]
    valid_rows = np.flatnonzero(np.isfinite(times))
    passes_midnight = np.diff(times[valid_rows]) < -_MIDNIGHT_DROP_DAYS * day_s
    days = np.zeros(len(times))
    days[valid_rows[1:]] = np.cumsum(passes_midnight)
    return times + day_s * days
