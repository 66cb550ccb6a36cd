"""Parsing dates and times of day into seconds."""

import re
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime, timedelta

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_DATE_TIME = re.compile(
    r"""
    (?:                                             # the date, whose three fields are in any usual order
        (?:[a-z]{3,9},?\ )??                        # a weekday
        (?P<field1>\d{1,4}|[a-z]{3,9}) [-/.\ ]+
        (?P<field2>\d{1,2}|[a-z]{3,9}) [-/.,\ ]+
        (?P<field3>\d{1,4}) (?:[t_,\ ]+|$)
    )?
    (?:                                             # the time of day
        (?P<clock>\d{1,4}:\d\d?(?::\d\d?)?) (?:[.,:](?P<fraction>\d{1,12}))? \s* (?P<am_pm>am|pm)?
    )?
    \s* (?:z|utc|gmt)? \s*                          # the time zone
    (?:(?P<zone_sign>[-+]) (?P<zone_hours>\d\d) :? (?P<zone_minutes>\d\d)?)?
    """,
    re.VERBOSE,
)
_DATE_WITH_YEAR_LAST = re.compile(r"\d\d?[-/]\d\d?[-/]\d{2,4}\b")
_PLACEHOLDER_DATE = datetime(2000, 1, 1, tzinfo=UTC)
"""The date given to a time of day that has none."""


def is_date_or_time(cell: str) -> bool:
    """Return whether the cell holds a date, a time of day or both."""
    for day_first in (True, False):
        with suppress(ValueError):
            _parse_datetime(cell, day_first)
            return True
    return False


def has_date(cell: str) -> bool:
    """Return whether the cell holds a date, and not only a time of day."""
    match = _DATE_TIME.fullmatch(cell.lower())
    return bool(match and match["field1"])


def may_swap_day_and_month(cell: str) -> bool:
    """Return whether the date is written like 01/02/2024, where either number may be the month."""
    return bool(_DATE_WITH_YEAR_LAST.match(cell))


def timestamp(cell: str, day_first: bool) -> float:
    """Return the seconds since 1970, or since midnight for a time with no date.

    ``day_first`` says whether 01/02/2024 is the first of February. Raises ValueError for a cell that holds
    neither a date nor a time.
    """
    moment = _parse_datetime(cell, day_first)
    if has_date(cell.strip()):
        return moment.timestamp()
    return (moment - _PLACEHOLDER_DATE).total_seconds()


def seconds_since(first_cell: str, day_first: bool) -> Callable[[str], float]:
    """Return a function that converts a cell to the seconds since ``first_cell``.

    ``day_first`` says whether 01/02/2024 is the first of February. Raise ValueError if ``first_cell`` is no
    date or time when read that way.
    """
    origin = _parse_datetime(first_cell, day_first)
    return lambda cell: (_parse_datetime(cell, day_first) - origin).total_seconds()


def _parse_datetime(cell: str, day_first: bool) -> datetime:
    """Parse a cell, or raise ValueError. A time with no zone is taken as UTC: only differences matter."""
    cell = cell.strip()
    if cell[4:5] == "-":
        try:
            moment = datetime.fromisoformat(cell)
            return moment if moment.tzinfo else moment.replace(tzinfo=UTC)
        except ValueError:
            pass
    match = _DATE_TIME.fullmatch(cell.lower())
    if not match or not (match["field1"] or match["clock"]):
        raise ValueError(cell)
    midnight = _parse_date(match, day_first) if match["field1"] else _PLACEHOLDER_DATE
    try:
        return midnight + _utc_time_of_day(match)
    except OverflowError:
        raise ValueError(cell) from None


def _parse_date(match: re.Match[str], day_first: bool) -> datetime:
    """Decide which of the date's three fields is the year, the month and the day."""
    fields = match.group("field1", "field2", "field3")
    if fields[0].isdigit() and len(fields[0]) > 2:
        year, month, day = fields
    elif fields[1].isalpha() or (day_first and fields[0].isdigit()):
        day, month, year = fields
    else:
        month, day, year = fields
    month_number = int(month) if month.isdigit() else _MONTHS.index(month[:3]) + 1
    full_year = int(year) if len(year) > 2 else 2000 + int(year)
    return datetime(full_year, month_number, int(day), tzinfo=UTC)


def _utc_time_of_day(match: re.Match[str]) -> timedelta:
    clock = [int(part) for part in (match["clock"] or "0:0").split(":")]
    if len(clock) == 2:
        # 12:34 is hours and minutes beside a date, but minutes and seconds on a stopwatch.
        starts_with_hours = (match["field1"] or match["am_pm"]) and not match["fraction"]
        clock = [*clock, 0] if starts_with_hours else [0, *clock]
    hours, minutes, seconds = clock
    if match["am_pm"]:
        hours %= 12
        if match["am_pm"] == "pm":
            hours += 12
    zone_minutes = 60 * int(match["zone_hours"] or 0) + int(match["zone_minutes"] or 0)
    if match["zone_sign"] == "-":
        zone_minutes = -zone_minutes
    fraction = float(f"0.{match['fraction'] or 0}")
    return timedelta(hours=hours, minutes=minutes - zone_minutes, seconds=seconds + fraction)
