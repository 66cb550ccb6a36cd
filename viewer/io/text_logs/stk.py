"""The reader for STK's attitude file (.a), in which keywords above the rows say what the rows hold."""

import re
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from rotation import Track, euler
from viewer.errors import InputError
from viewer.io.checks.timed_rows import TimedRows, clean_rows, matrices_to_quaternions, quaternion_keyframes
from viewer.io.limits import MAX_ROWS, TRIM_FILE_ADVICE, check_limit
from viewer.io.long_text import LongText
from viewer.io.tables import dates
from viewer.io.tables.tokenizer import TextGrid, is_comment
from viewer.notes import SAY_LOWER, Note, Option
from viewer.options import Options
from viewer.scene.source import Channel, Keyframes, Source


class _RowLayout(NamedTuple):
    """The number of cells in a row, whose first is the time, and the columns that hold its rotation."""

    width: int
    columns: tuple[int, ...]


_TRANSPOSED_MATRIX = (1, 4, 7, 2, 5, 8, 3, 6, 9)  # STK's matrix takes reference coordinates to the body's
_LAYOUT_BY_FORMAT = {
    "quaternions": _RowLayout(5, (4, 1, 2, 3)),
    "quatscalarfirst": _RowLayout(5, (1, 2, 3, 4)),
    "quatangvels": _RowLayout(8, (4, 1, 2, 3)),
    "eulerangles": _RowLayout(4, (1, 2, 3)),
    "euleranglesandrates": _RowLayout(7, (1, 2, 3)),
    "yprangles": _RowLayout(4, (1, 2, 3)),
    "ypranglesandrates": _RowLayout(7, (1, 2, 3)),
    "dcm": _RowLayout(10, _TRANSPOSED_MATRIX),
    "dcmangvels": _RowLayout(13, _TRANSPOSED_MATRIX),
}
_SECONDS_PER_TIME_FORMAT = {"epsec": 1.0, "epmin": 60.0, "ephr": 3600.0, "epday": 86400.0, "jdate": 86400.0}

_BEGIN_SEARCH_CHARS = 1 << 14
_FORMAT_SEARCH_CHARS = 1 << 16
_FIRST_TIME_SEARCH_CHARS = 4096
_BEGIN_LINE = re.compile(r"^[ \t]*BEGIN[ \t]+Attitude\b", re.IGNORECASE | re.MULTILINE)
_END_LINE = re.compile(r"^[ \t]*END[ \t]+Attitude\b", re.IGNORECASE | re.MULTILINE)
_FORMAT_LINE = re.compile(r"^[ \t]*AttitudeTime(\w{1,40})[ \t]*$", re.IGNORECASE | re.MULTILINE)
_LEADING_DATE = re.compile(r"^[ \t]*(\d\d?)[ \t]+([a-z]{3})[ \t]+(\d{4})[ \t]+", re.IGNORECASE | re.MULTILINE)
_Z_DOWN_AXES = re.compile("vvlh|ned|northeastdown")
_EULER_SEQUENCE = re.compile(r"([123])(?!\1)([123])(?!\2)[123]")
"""Three axes, none the same as the one before."""
_YPR_SEQUENCE = re.compile(r"(?=.*1)(?=.*2)(?=.*3)...")
"""Each axis once."""


def can_read(text: LongText) -> bool:
    """Return whether the text is an STK attitude file."""
    return bool(_BEGIN_LINE.search(text[:_BEGIN_SEARCH_CHARS]))


def read(text: LongText, path: Path, options: Options) -> Source:
    """Read the keywords, and return the file's one channel."""
    format_line = _FORMAT_LINE.search(text[:_FORMAT_SEARCH_CHARS])
    advice = "Export quaternions, Euler angles, YPR angles or a DCM."
    if not format_line:
        raise InputError(f"{path}: no AttitudeTime line names the format. {advice}")
    row_format = format_line[1].lower()
    if row_format not in _LAYOUT_BY_FORMAT:
        raise InputError(f"{path}: AttitudeTime{format_line[1]} is not read. {advice}")
    keywords = _parse_keywords(text[: format_line.start()])

    if end_line := _END_LINE.search(str(text), format_line.end()):
        text = LongText.from_str(text[: end_line.start()])
    text = text.substituted(_LEADING_DATE, r"\1-\2-\3T")  # a date and its time become one cell
    grid = TextGrid(path, text, format_line.end(), _LAYOUT_BY_FORMAT[row_format].width)
    up = "-z" if _Z_DOWN_AXES.search(keywords.get("coordinateaxes", "")) else "z"
    channel = Channel("", partial(_read_keyframes, grid, row_format, keywords, options))
    return Source((channel,), up=up)


def _parse_keywords(header: str) -> dict[str, str]:
    """Return the value of each line "Keyword value", all in lower case."""
    keywords = {}
    for line in header.split("\n"):
        words = line.lower().split(maxsplit=1)
        if len(words) == 2 and not is_comment(words[0]):
            keywords[words[0]] = words[1].strip()
    return keywords


def _read_keyframes(
    grid: TextGrid, row_format: str, keywords: dict[str, str], options: Options, notes: list[Note]
) -> Keyframes:
    columns = _LAYOUT_BY_FORMAT[row_format].columns
    convention = None
    if row_format.startswith(("euler", "ypr")):
        convention = _euler_convention(grid.path, row_format, keywords, notes)
        if row_format.startswith("ypr"):  # always written as yaw, pitch, roll, whatever the sequence
            columns = tuple(1 + "zyx".index(axis) for axis in convention[-3:])
    rows = _read_timed_rows(grid, columns, keywords, options)
    rows = _limit_to_stated_count(rows, keywords, notes)
    if row_format.startswith("dcm"):
        rows = matrices_to_quaternions(grid.path, rows)
    rows, _ = clean_rows(grid.path, rows, notes)
    if convention:
        return Keyframes(Track.from_euler(rows.times, rows.values, convention, degrees=True), rows.start_s)
    return quaternion_keyframes(rows, options, notes)


def _euler_convention(path: Path, row_format: str, keywords: dict[str, str], notes: list[Note]) -> str:
    """Return the convention that the Sequence keyword gives. Only STK's YPR angles are extrinsic."""
    is_ypr = row_format.startswith("ypr")
    default_sequence = "321" if is_ypr else "313"
    sequence = keywords.get("sequence", default_sequence)
    valid_sequence = _YPR_SEQUENCE if is_ypr else _EULER_SEQUENCE
    if not valid_sequence.fullmatch(sequence):
        raise InputError(
            f"{path}: Sequence {sequence[:20]} is no order of axes. Write one such as {default_sequence}."
        )
    axes = sequence.translate(str.maketrans("123", "xyz"))
    convention = euler.canonical(f"extrinsic-{axes}" if is_ypr else f"intrinsic-{axes}")
    origin = "Sequence" if "sequence" in keywords else "STK's default sequence"
    notes.append(Note(f"By {origin} {sequence}, the angles are {convention}."))
    return convention


def _read_timed_rows(
    grid: TextGrid, columns: tuple[int, ...], keywords: dict[str, str], options: Options
) -> TimedRows:
    """Read ``columns`` of every row, with times in seconds."""
    check_limit(MAX_ROWS, grid.text.count("\n"), "lines", grid.path, TRIM_FILE_ADVICE)
    if options.rate:
        values, locate_row = grid.numbers(columns)
        return TimedRows(np.arange(len(values), dtype=np.float64) / options.rate, values, locate_row)

    time_format = keywords.get("timeformat", "epsec")
    if time_format in _SECONDS_PER_TIME_FORMAT:
        values, locate_row = grid.numbers([0, *columns])
        return TimedRows(values[:, 0] * _SECONDS_PER_TIME_FORMAT[time_format], values[:, 1:], locate_row)

    first_cells = grid.text[grid.start : grid.start + _FIRST_TIME_SEARCH_CHARS].split()
    first_time = first_cells[0] if first_cells else ""
    if not dates.is_date_or_time(first_time):
        raise InputError(
            f"{grid.path}: TimeFormat {time_format[:20]} is not read. ",
            Note("Export EpSec or UTCG, or ", SAY_LOWER, " ", Option("rate"), "."),
        )
    values, locate_row = grid.numbers([0, *columns], {0: dates.seconds_since(first_time, day_first=True)})
    return TimedRows(values[:, 0], values[:, 1:], locate_row, dates.timestamp(first_time, day_first=True))


def _limit_to_stated_count(rows: TimedRows, keywords: dict[str, str], notes: list[Note]) -> TimedRows:
    """Drop the rows beyond NumberOfAttitudePoints, as STK does."""
    stated = keywords.get("numberofattitudepoints", "")
    count = int(stated) if re.fullmatch("[0-9]{1,15}", stated) else 0
    if not 0 < count < len(rows.times):
        return rows
    notes.append(Note(f"As in STK, NumberOfAttitudePoints keeps {count:,} of the {len(rows.times):,} rows."))
    return rows._replace(times=rows.times[:count], values=rows.values[:count])
