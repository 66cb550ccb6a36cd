"""How long a tick of a table's clock lasts, or one of its rows where it has no clock."""

import re

import numpy as np

from viewer.arrays import Floats
from viewer.io.plausibility import TIME_UNITS
from viewer.io.rotation_rows import DEFAULT_RATE
from viewer.io.tables.cell_text import SECONDS_IN
from viewer.io.tables.dialects import dialect_of
from viewer.io.tables.table import Table
from viewer.notes import Note
from viewer.options import Options

_RATE = r"(\d{1,6}(?:\.\d{1,9})?)"
_STATED_RATES = tuple(
    re.compile(pattern, re.IGNORECASE | re.MULTILINE)
    for pattern in (
        rf"(?:rate|frequency)\W{{1,9}}{_RATE} ?hz",
        rf"export frame rate\W{{1,9}}{_RATE}",
        rf"(?:frame rate|fps|(?:rate|frequency)\W{{1,3}}hz)\W{{1,9}}{_RATE}",
        rf"^(?:Objects|Segments|Joints|Model Outputs)\W*\n{_RATE}\W*$",  # Vicon
    )
)


def row_rate(preamble: str, notes: list[Note]) -> float:
    for pattern in _STATED_RATES:
        if (stated := pattern.search(preamble)) and (rate := float(stated[1])):
            notes.append(Note(f"There is no time column, so rows play at the {rate:g} Hz stated above them."))
            return rate
    notes.append(
        Note(
            f"There is no time column, so it plays at {DEFAULT_RATE:g} rows a second; --rate changes that, "
            "or --columns time=COLUMN names one."
        )
    )
    return DEFAULT_RATE


def seconds_a_tick(
    table: Table, time: int, ticks: Floats, origin: int, options: Options, notes: list[Note]
) -> tuple[float, str | None]:
    """Also return the unit, if it is no more than a guess."""
    spelled, stated, guess = table.name(time), table.unit(time), None
    if options.time_unit:
        if stated in SECONDS_IN and stated != options.time_unit:
            notes.append(Note(f"--time-unit {options.time_unit} overrides the unit of {spelled}."))
        return SECONDS_IN[options.time_unit], None
    if stated in SECONDS_IN:
        return SECONDS_IN[stated], None

    steps = np.diff(ticks[:10_000])
    step = float(np.median(steps[steps > 0])) if (steps > 0).any() else 0.0
    if "fine" in spelled.lower() and 0 < step < 5000:  # Xsens counts at 10 kHz, but in microseconds on a DOT
        seconds, in_words = 1e-4, "ticks of 0.1 ms"
    else:
        first, usual_unit = ticks[0] + origin, dialect_of(table).time_unit
        unit = usual_unit if usual_unit and step > 100 else _calendar_unit(first, step, spelled)
        if not unit:
            unit = guess = _likely_unit(step, keyframes=abs(first) < 100 and len(ticks) <= 30)
        seconds, in_words = SECONDS_IN[unit], TIME_UNITS[unit]
    duration = (ticks[-1] - ticks[0]) * seconds
    notes.append(
        Note(
            f"No unit is given for {spelled}, so it is read as {in_words}, {duration:.4g} s in all; "
            "--time-unit changes that."
        )
    )
    return seconds, guess


def _calendar_unit(first: float, step: float, name: str) -> str | None:
    """Return the unit that makes the first time a date in our age."""
    for unit in ("s", "ms", "us", "ns"):
        if 9e8 < first * SECONDS_IN[unit] < 2.5e9 and step * SECONDS_IN[unit] < 600:
            return unit
    is_serial_date = 2e4 < first < 8e4 or 7e5 < first < 8e5 or 2.4e6 < first < 2.5e6  # or MATLAB's, or Julian
    # Seconds of the day are as large, but not so close together, nor apart by whole quarter minutes of a day.
    quarters = step * SECONDS_IN["d"] / 15
    is_close = 0 < step < 1e-4 or (0 < step < 1e-3 and abs(quarters - round(quarters)) < 0.01)
    return "d" if is_serial_date and (is_close or (step <= 1 and "date" in name.lower())) else None


def _likely_unit(step: float, keyframes: bool) -> str:
    """Take the unit that puts the rows a likely time apart."""
    longest = {"s": 30, "ms": 3e3, "us": 3e6} if keyframes else {"s": 1.5, "ms": 900, "us": 9e5}
    return next((unit for unit, ticks in longest.items() if step <= ticks), "ns")
