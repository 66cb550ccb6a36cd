"""Dates and times of day, as seconds."""

import re
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime, timedelta

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_DATE = re.compile(
    r"""(?:(?:[a-z]{3,9},?\ )??
           (?P<a>\d{1,4}|[a-z]{3,9})[-/.\ ]+(?P<b>\d{1,2}|[a-z]{3,9})[-/.,\ ]+(?P<c>\d{1,4})(?:[t_,\ ]+|$))?
        (?:(?P<clock>\d{1,4}:\d\d?(?::\d\d?)?)(?:[.,:](?P<fraction>\d{1,12}))?\s*(?P<half>am|pm)?)?
        \s*(?:z|utc|gmt)?\s*(?:(?P<sign>[-+])(?P<hours>\d\d):?(?P<minutes>\d\d)?)?""",
    re.VERBOSE,
)
_YEAR_LAST = re.compile(r"\d\d?[-/]\d\d?[-/]\d{2,4}\b")
_SOME_DAY = datetime(2000, 1, 1, tzinfo=UTC)


def is_date(cell: str) -> bool:
    """Say whether this is a date, a time of day or both."""
    for day_first in (True, False):
        with suppress(ValueError):
            _parse(cell, day_first)
            return True
    return False


def has_day(cell: str) -> bool:
    return bool((found := _DATE.fullmatch(cell.lower())) and found["a"])


def may_swap_day_and_month(cell: str) -> bool:
    return bool(_YEAR_LAST.match(cell))


def timestamp(cell: str, day_first: bool) -> float:
    """Return the seconds since 1970, or since midnight for a time with no date."""
    moment = _parse(cell, day_first)
    return moment.timestamp() if has_day(cell.strip()) else (moment - _SOME_DAY).total_seconds()


def seconds_since(first: str, day_first: bool) -> Callable[[str], float]:
    """Return a reader of cells, or raise ValueError if ``first`` is not a date when read that way."""
    origin = _parse(first, day_first)
    return lambda cell: (_parse(cell, day_first) - origin).total_seconds()


def _parse(cell: str, day_first: bool) -> datetime:
    """Take a time with no zone as UTC, since only differences matter."""
    cell = cell.strip()
    if cell[4:5] == "-":
        try:
            moment = datetime.fromisoformat(cell)
            return moment if moment.tzinfo else moment.replace(tzinfo=UTC)
        except ValueError:
            pass
    found = _DATE.fullmatch(cell.lower())
    if not found or not (found["a"] or found["clock"]):
        raise ValueError(cell)
    day = _day(found["a"], found["b"], found["c"], day_first) if found["a"] else _SOME_DAY
    parts = [int(part) for part in (found["clock"] or "0:0").split(":")]
    if len(parts) == 2:  # hours and minutes on a calendar; minutes and seconds on a stopwatch
        parts = [*parts, 0] if (found["a"] or found["half"]) and not found["fraction"] else [0, *parts]
    hours, minutes, seconds = parts
    if found["half"]:
        hours = hours % 12 + 12 * (found["half"] == "pm")
    zone = (60 * int(found["hours"] or 0) + int(found["minutes"] or 0)) * (-1 if found["sign"] == "-" else 1)
    try:
        return day + timedelta(
            hours=hours, minutes=minutes - zone, seconds=seconds + float(f"0.{found['fraction'] or 0}")
        )
    except OverflowError:
        raise ValueError(cell) from None


def _day(a: str, b: str, c: str, day_first: bool) -> datetime:
    if a.isdigit() and len(a) > 2:
        year, month, day = a, b, c
    elif b.isalpha() or (day_first and a.isdigit()):
        day, month, year = a, b, c
    else:
        month, day, year = a, b, c
    number = int(month) if month.isdigit() else _MONTHS.index(month[:3]) + 1
    return datetime(int(year) + 2000 * (len(year) < 3), number, int(day), tzinfo=UTC)
