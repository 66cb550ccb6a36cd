"""A table's times: which column holds them, and in what unit."""

import math
import re
from collections.abc import Callable, Sequence
from contextlib import suppress

import numpy as np

from viewer.arrays import Floats
from viewer.errors import InputError
from viewer.io.rotation_rows import Rows
from viewer.io.tables import dates
from viewer.io.tables.cell_text import SECONDS_IN, parse_name, to_number
from viewer.io.tables.table import Table
from viewer.io.tables.time_units import row_rate, seconds_a_tick
from viewer.io.tables.tokenizer import JUNK
from viewer.notes import Note
from viewer.options import Options

_TIME = re.compile(r"time|stamp|\b(?:t|ts|i?tow|sow|elapsed|epoch|date|utc|clock|zeit|temps|tiempo|tempo)\b")
_NOT_TIME = re.compile(
    r"\b(?:delta|dt|diff|step|interval|offset|exposure|zone|valid|year|month|day)\b|timeout"
)
_FINER: dict[str, dict[str, float]] = {
    "h": {"min": 60},
    "min": {"s": 61},
    "s": {"ms": 1e3, "us": 1e6, "ns": 1e9},
}
"""The units that may follow each in a column of their own, and the count that they stay under."""


def find_time(table: Table, beside: Sequence[int]) -> int | None:
    """Return the column likeliest to time the columns ``beside``."""
    names = [parse_name(name) for name in table.names]
    topic = {word for column in beside[:1] for word in names[column].words if len(word) > 2}
    split = {
        n for column in range(len(names)) if (finer := _finer_parts(table, column)) for n in (column, *finer)
    }
    ranks = {}
    for column, name in enumerate(names):
        is_time = names_time(table.names[column]) or table.cell_units.get(column) in SECONDS_IN
        if column in beside or not (is_time or column in split):
            continue
        if any(cell.lower() not in ("", "nan") for cell in table.cells(column)):
            times = _sampled_times(table, column)
            rises = 2 * np.count_nonzero(np.diff(times) > 0) >= len(times) - 1
            ranks[column] = (not times, not rises, not topic & set(name.words), name.unit not in SECONDS_IN)
    for column in list(ranks):
        if column in ranks and (popped := [ranks.pop(n) for n in _finer_parts(table, column) if n in ranks]):
            ranks[column] = min(popped)  # whole seconds hardly rise by themselves
    for column in list(ranks):  # as in a header whose stamp was never set
        parts = [column, *_finer_parts(table, column)]
        if _is_constant(table, parts) and _first_cell(table, column):
            del ranks[column]
    is_dated = dates.is_date(_first_cell(table, 0)) and not _is_constant(table, [0])
    if not ranks and 0 not in beside and is_dated:
        return 0
    return min(ranks, key=ranks.__getitem__, default=None)


def timed_rows(
    table: Table, time: int | None, columns: Sequence[int], options: Options, notes: list[Note]
) -> tuple[Rows, str | None]:
    """Read ``columns`` with their times. Also return the times' unit, if it is no more than a guess."""
    if time is None and table.names:
        time = find_time(table, columns)
    if time is None or options.rate:
        if options.time_unit:
            notes.append(Note("--time-unit was ignored, since no time column is read."))
        values, place = table.grid.numbers(columns)
        samples = np.cumsum(values[:, 0] != JUNK, dtype=np.float64) - 1
        return Rows(samples / (options.rate or row_rate(table.preamble, notes)), values, place), None
    first = _first_cell(table, time)
    if math.isnan(to_number(first)) and dates.is_date(first):
        if options.time_unit:
            notes.append(Note("--time-unit was ignored, since the times are dates."))
        return _dated_rows(table, time, columns, notes), None

    # Nanoseconds since 1970 have more digits than a float, so the first is taken off while they are whole.
    origin = int(first) if re.fullmatch("[0-9]{16,30}", first) else 0
    converters = {time: _counter_from(origin, table.grid.thousands)} if origin else {}
    finer = _finer_parts(table, time)
    values, place = table.grid.numbers([*columns, time, *finer], converters)
    ticks = values[:, len(columns)]
    known, start_s, guess = ticks[np.isfinite(ticks)], 0.0, None
    if len(known):
        seconds, guess = seconds_a_tick(table, time, known, origin, options, notes)
        start_s = float(known[0] + origin) * seconds
        ticks = _from_zero(ticks, known[0])
        ticks = ticks * seconds if seconds > 1 else ticks / float(f"{1 / seconds:.12g}")
    elif len(ticks) and not first:
        raise InputError(
            f"{table.grid.path}, {place(0)}: column {time + 1} holds no times that can be read. Write "
            "numbers or dates such as 2024-12-31 23:59:59.5, or say --rate."
        )
    for column, part in zip(finer, values.T[len(columns) + 1 :], strict=True):
        ticks = ticks + part * SECONDS_IN[str(table.unit(column))]
    if finer and table.unit(time) == "h":
        ticks = past_midnight(ticks)
    return Rows(ticks, values[:, : len(columns)], place, start_s), guess


def names_time(spelled: str) -> bool:
    name = parse_name(spelled)
    text = " ".join(name.words)
    only_a_unit = not text and name.unit in SECONDS_IN and len(spelled) > 1
    return bool(only_a_unit or _TIME.search(text)) and not _NOT_TIME.search(text)


def _is_constant(table: Table, columns: Sequence[int]) -> bool:
    return len(table.sample) > 2 and all(len(set(table.cells(column))) == 1 for column in columns)


def _first_cell(table: Table, column: int) -> str:
    cells = table.cells(column)
    return next((cell for cell in cells if math.isfinite(to_number(cell)) or dates.is_date(cell)), "")


def _sampled_times(table: Table, column: int) -> list[float]:
    first = _first_cell(table, column)
    if math.isnan(to_number(first)):  # for dates, it is enough to know whether they change
        cells = [cell for cell in table.cells(column) if first and cell]
        order = {cell: float(rank) for rank, cell in enumerate(dict.fromkeys(cells))}
        return [order[cell] for cell in cells]
    numbers = (to_number(cell, table.grid.thousands) for cell in table.cells(column))
    return [number for number in numbers if abs(number) < 1e100]


def _finer_parts(table: Table, column: int) -> list[int]:
    """Return the columns that complete a whole count, as nanosec does sec, or minute and second an hour."""
    whole = parse_name(table.name(column))
    if whole.unit not in _FINER:
        return []
    for other in (column + 1, column - 1):
        if 0 <= other < len(table.names) and (part := parse_name(table.names[other])).words == whole.words:
            count = _FINER[whole.unit].get(part.unit or "")
            if count and not (table.preview([column]) % 1).any() and (table.preview([other]) < count).all():
                return [other, *_finer_parts(table, other)]
    return []


def _counter_from(origin: int, thousands: str) -> Callable[[str], float]:
    def count(cell: str) -> float:
        try:
            return float(int(cell) - origin)
        except (ValueError, OverflowError):
            return to_number(cell, thousands) - origin

    return count


def _from_zero(ticks: Floats, first: float) -> Floats:
    """Subtract the first, and round off the noise that a large one leaves behind."""
    if not 1e6 < abs(first) < 1e15:
        return ticks - first
    return np.round(ticks - first, math.floor(-math.log10(2 * math.ulp(first))))


def _dated_rows(table: Table, time: int, columns: Sequence[int], notes: list[Note]) -> Rows:
    first = _first_cell(table, time)
    readings = {}
    for day_first in (True, False) if dates.may_swap_day_and_month(first) else (True,):
        with suppress(ValueError):
            readings[day_first] = {time: dates.seconds_since(first, day_first)}
    read = {order: table.grid.numbers([time, *columns], converters) for order, converters in readings.items()}

    # The wrong way round, dates are impossible or a midnight lasts a month.
    misfits = {order: _misfit(values[:, 0]) for order, (values, _) in read.items()}
    day_first = min(misfits, key=misfits.__getitem__)
    if len(set(misfits.values())) > 1:
        notes.append(
            Note(f"Dates are read with the {'day' if day_first else 'month'} first, which fits them best.")
        )
    values, place = read[day_first]
    times = values[:, 0] if dates.has_day(first) else past_midnight(values[:, 0])
    return Rows(times, values[:, 1:], place, dates.timestamp(first, day_first))


def past_midnight(times: Floats) -> Floats:
    """Add a day wherever a time of day starts again."""
    known, days, day = np.flatnonzero(np.isfinite(times)), np.zeros(len(times)), SECONDS_IN["d"]
    days[known[1:]] = np.cumsum(np.diff(times[known]) < -0.9 * day)
    return times + day * days


def _misfit(times: Floats) -> tuple[int, float]:
    known = times[np.isfinite(times)]
    return len(times) - len(known), float(np.abs(np.diff(known)).sum())
