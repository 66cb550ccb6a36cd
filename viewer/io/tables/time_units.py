"""Working out the unit of a table's time column, or the rate of its rows where it has none.

A tick is one unit of the time column, whatever that turns out to be.
"""

import re

import numpy as np

from viewer.arrays import Floats
from viewer.io.checks.timed_rows import DEFAULT_RATE
from viewer.io.checks.unit_checks import TIME_UNITS
from viewer.io.tables.cell_text import SECONDS_PER_UNIT
from viewer.io.tables.dialects import detect_dialect
from viewer.io.tables.table import Table
from viewer.notes import SAY_LOWER, ChangedBy, Note, NoteKind, Option
from viewer.options import Options

_RATE_NUMBER = r"(\d{1,6}(?:\.\d{1,9})?)"
_STATED_RATE_PATTERNS = tuple(
    re.compile(pattern, re.IGNORECASE | re.MULTILINE)
    for pattern in (
        rf"(?:rate|frequency)\W{{1,9}}{_RATE_NUMBER} ?hz",
        rf"export frame rate\W{{1,9}}{_RATE_NUMBER}",
        rf"(?:frame rate|fps|(?:rate|frequency)\W{{1,3}}hz)\W{{1,9}}{_RATE_NUMBER}",
        rf"^\W?(?:Objects|Segments|Joints|Model Outputs)\W*\n\W?{_RATE_NUMBER}\W*$",  # Vicon
    )
)

_ROWS_FOR_MEDIAN_STEP = 10_000
_XSENS_TICK_S = 1e-4
_MAX_XSENS_STEP = 5000
"""Xsens's SampleTimeFine counts at 10 kHz, but in microseconds on a DOT, whose steps are larger than this."""
_MIN_STEP_FOR_DIALECT_UNIT = 100
"""The dialect's time unit applies only to steps of more ticks than this. Smaller ones have been converted."""

_UNIX_TIME_RANGE_S = (9e8, 2.5e9)
"""The years 1998 to 2049."""
_MAX_UNIX_STEP_S = 600
"""Times are taken as Unix times only in a unit that puts the rows less than this far apart."""
_WINDOWS_EPOCHS_S = (-62_135_596_800, -11_644_473_600)
"""The years 1 and 1601 as Unix times. .NET and Windows count ticks of 100 ns from them."""
_SERIAL_DATE_RANGES = ((2e4, 8e4), (7e5, 8e5), (2.4e6, 2.5e6))
"""The ranges of present-day dates as counts of days: in a spreadsheet, in MATLAB, and as Julian dates."""

# The longest plausible step between rows, in each unit. Logs have a row about every second or faster.
# Keyframes typed by hand are few, start near zero, and may be further apart.
_MAX_LOG_STEP = {"s": 1.5, "ms": 900, "us": 9e5}
_MAX_KEYFRAME_STEP = {"s": 30, "ms": 3e3, "us": 3e6}
_MAX_TYPED_KEYFRAMES = 30
_MAX_FIRST_KEYFRAME_TIME = 100
_AMBIGUOUS_STEP_RANGES_S = ((0.9, 2.1), (0.9e-3, 1.1e-3))
"""About 1 Hz and about 1 kHz. Both are common, and their steps are the same number in neighbouring units."""
_ALWAYS_DAYS_STEP = 1e-4
"""A step below this is in days: as seconds, it would be a rate above 10 kHz."""
_MAX_DAYS_STEP = 1e-3
"""A step below this, about 86 s in days, is in days if that makes it whole quarter minutes."""
_QUARTER_MINUTE_TOLERANCE = 0.01


def rows_per_second(preamble: str, notes: list[Note]) -> float:
    """Return the rate that is stated in the text above a table with no times, or else the default rate."""
    for pattern in _STATED_RATE_PATTERNS:
        match = pattern.search(preamble)
        rate = float(match[1]) if match else 0.0
        if rate:
            notes.append(Note(f"There is no time column, so rows play at the {rate:g} Hz stated above them."))
            return rate
    notes.append(
        Note(
            f"There is no time column, so it plays at {DEFAULT_RATE:g} rows a second; ",
            Option("rate"),
            " changes that, or ",
            Option("columns", "time=COLUMN"),
            " names one.",
            kind=NoteKind.NO_TIMES,
        )
    )
    return DEFAULT_RATE


def seconds_per_tick(
    table: Table, time_column: int, ticks: Floats, origin: int, options: Options, notes: list[Note]
) -> tuple[float, str | None]:
    """Return the length of a tick in seconds, and the name of the unit if it was only guessed.

    A tick is one unit of the time column. ``ticks`` are the column's valid values, from which ``origin``
    has been subtracted.
    """
    name = table.column_name(time_column)
    stated_unit = table.column_unit(time_column)
    if options.time_unit:
        if stated_unit in SECONDS_PER_UNIT and stated_unit != options.time_unit:
            notes.append(Note(Option("time_unit", options.time_unit), f" overrides the unit of {name}."))
        return SECONDS_PER_UNIT[options.time_unit], None
    if stated_unit in SECONDS_PER_UNIT:
        return SECONDS_PER_UNIT[stated_unit], None

    step = _median_step(ticks)
    guessed_unit = None
    if "fine" in name.lower() and 0 < step < _MAX_XSENS_STEP:
        tick_s = _XSENS_TICK_S
        unit_in_words = "ticks of 0.1 ms"
    else:
        first = ticks[0] + origin
        unit = detect_dialect(table).time_unit
        if not unit or step <= _MIN_STEP_FOR_DIALECT_UNIT:
            unit = _unit_from_date(first, step, name)
        if not unit:
            unit = guessed_unit = _guess_unit_from_step(first, step, len(ticks))
        tick_s = SECONDS_PER_UNIT[unit]
        unit_in_words = TIME_UNITS[unit]
    duration_s = abs(ticks[-1] - ticks[0]) * tick_s
    notes.append(
        Note(
            f"No unit is given for {name}, so it is read as {unit_in_words}, {duration_s:.4g} s in all; ",
            ChangedBy("time_unit"),
        )
    )
    if guessed_unit and len(ticks) > _MAX_TYPED_KEYFRAMES:
        _note_other_plausible_unit(name, step, guessed_unit, notes)
    return tick_s, guessed_unit


def _note_other_plausible_unit(name: str, step: float, guessed_unit: str, notes: list[Note]) -> None:
    """Add a note if another unit than the guessed one gives the rows a common rate too."""
    for unit in _MAX_LOG_STEP:
        step_s = step * SECONDS_PER_UNIT[unit]
        if unit != guessed_unit and any(low <= step_s <= high for low, high in _AMBIGUOUS_STEP_RANGES_S):
            guessed_rate = 1 / (step * SECONDS_PER_UNIT[guessed_unit])
            notes.append(
                Note(
                    f"The times may be wrong by a factor of 1,000: steps of {step:g} in {name} fit "
                    f"{guessed_rate:.4g} Hz in {TIME_UNITS[guessed_unit]}, as read, and "
                    f"{1 / step_s:.4g} Hz in {TIME_UNITS[unit]}. For the second, ",
                    Note(SAY_LOWER, " ", Option("time_unit", unit), "."),
                )
            )


def _median_step(ticks: Floats) -> float:
    """Return the median of the steps forward in time, or 0 if there are none."""
    steps = np.diff(ticks[:_ROWS_FOR_MEDIAN_STEP])
    forward_steps = steps[steps > 0]
    return float(np.median(forward_steps)) if len(forward_steps) else 0.0


def _unit_from_date(first: float, step: float, column_name: str) -> str | None:
    """Return the unit in which the first time is a recent date: Unix time, Windows ticks or days."""
    earliest_s, latest_s = _UNIX_TIME_RANGE_S
    for unit in ("s", "ms", "us", "ns"):
        unit_s = SECONDS_PER_UNIT[unit]
        if earliest_s < first * unit_s < latest_s and step * unit_s < _MAX_UNIX_STEP_S:
            return unit
    if any(
        earliest_s < epoch_s + first * SECONDS_PER_UNIT["100ns"] < latest_s for epoch_s in _WINDOWS_EPOCHS_S
    ):
        return "100ns"
    is_serial_date = any(earliest < first < latest for earliest, latest in _SERIAL_DATE_RANGES)
    steps_like_days = _is_step_in_days(step)
    is_called_date = step <= 1 and "date" in column_name.lower()
    return "d" if is_serial_date and (steps_like_days or is_called_date) else None


def _is_step_in_days(step: float) -> bool:
    """Tell a count of days from the seconds since midnight, which are as large.

    A step in days is too small to be seconds, or is small and a whole number of quarter minutes.
    """
    if 0 < step < _ALWAYS_DAYS_STEP:
        return True
    quarter_minutes = step * SECONDS_PER_UNIT["d"] / 15
    return (
        0 < step < _MAX_DAYS_STEP
        and abs(quarter_minutes - round(quarter_minutes)) < _QUARTER_MINUTE_TOLERANCE
    )


def _guess_unit_from_step(first: float, step: float, row_count: int) -> str:
    """Return the coarsest unit that puts the rows a plausible time apart."""
    are_keyframes = abs(first) < _MAX_FIRST_KEYFRAME_TIME and row_count <= _MAX_TYPED_KEYFRAMES
    max_steps = _MAX_KEYFRAME_STEP if are_keyframes else _MAX_LOG_STEP
    return next((unit for unit, max_step in max_steps.items() if step <= max_step), "ns")
