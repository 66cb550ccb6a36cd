"""STK's attitude file (.a), whose keywords say what its rows hold."""

import re
from functools import partial
from pathlib import Path

import numpy as np

from rotation import Track, euler
from viewer.errors import InputError
from viewer.io.limits import CUT_IT_DOWN, MAX_ROWS, refuse_over
from viewer.io.rotation_rows import Rows, matrix_quaternions, quaternion_keys, usable_rows
from viewer.io.tables import dates
from viewer.io.tables.tokenizer import Grid, is_comment
from viewer.notes import Note
from viewer.options import Options
from viewer.scene.source import Channel, Keys, Source

_BEGIN = re.compile(r"^[ \t]*BEGIN[ \t]+Attitude\b", re.IGNORECASE | re.MULTILINE)
_END = re.compile(r"^[ \t]*END[ \t]+Attitude\b", re.IGNORECASE | re.MULTILINE)
_FORMAT = re.compile(r"^[ \t]*AttitudeTime(\w{1,40})[ \t]*$", re.IGNORECASE | re.MULTILINE)
_CALENDAR = re.compile(r"^[ \t]*(\d\d?)[ \t]+([a-z]{3})[ \t]+(\d{4})[ \t]+", re.IGNORECASE | re.MULTILINE)
_TRANSPOSED = (1, 4, 7, 2, 5, 8, 3, 6, 9)  # STK's matrix takes reference coordinates to the body's
_LAYOUTS = {
    "quaternions": (5, (4, 1, 2, 3)),
    "quatscalarfirst": (5, (1, 2, 3, 4)),
    "quatangvels": (8, (4, 1, 2, 3)),
    "eulerangles": (4, (1, 2, 3)),
    "euleranglesandrates": (7, (1, 2, 3)),
    "yprangles": (4, (1, 2, 3)),
    "ypranglesandrates": (7, (1, 2, 3)),
    "dcm": (10, _TRANSPOSED),
    "dcmangvels": (13, _TRANSPOSED),
}
"""Each format's width, and the columns of its rotation."""
_SECONDS_IN = {"epsec": 1.0, "epmin": 60.0, "ephr": 3600.0, "epday": 86400.0, "jdate": 86400.0}


def recognises(text: str) -> bool:
    return bool(_BEGIN.search(text, 0, 1 << 14))


def read(text: str, path: Path, options: Options) -> Source:
    found = _FORMAT.search(text, 0, 1 << 16)
    if not found or found[1].lower() not in _LAYOUTS:
        cause = f"AttitudeTime{found[1]} is not read" if found else "no AttitudeTime line names the format"
        raise InputError(f"{path}: {cause}. Export quaternions, Euler angles, YPR angles or a DCM.")
    lines = (line.lower().split(None, 1) for line in text[: found.start()].split("\n"))
    keywords = {words[0]: words[1].strip() for words in lines if len(words) == 2 and not is_comment(words[0])}
    end = _END.search(text, found.end())
    body = _CALENDAR.sub(r"\1-\2-\3T", text[: end.start()] if end else text)  # a date becomes one cell
    grid = Grid(path, body, found.end(), _LAYOUTS[found[1].lower()][0])
    up = "-z" if re.search("vvlh|ned|northeastdown", keywords.get("coordinateaxes", "")) else "z"
    return Source((Channel("", partial(_read_keys, grid, found[1].lower(), keywords, options)),), up=up)


def _read_keys(grid: Grid, form: str, keywords: dict[str, str], options: Options, notes: list[Note]) -> Keys:
    columns, convention = _LAYOUTS[form][1], None
    if len(columns) == 3:
        convention = _convention(grid.path, form, keywords, notes)
        if form.startswith("ypr"):  # always written as yaw, pitch, roll, whatever the sequence
            columns = tuple(1 + "zyx".index(axis) for axis in convention[-3:])
    rows = _rows(grid, columns, keywords, options, notes)
    rows, _ = usable_rows(
        grid.path, matrix_quaternions(grid.path, rows) if len(columns) == 9 else rows, notes
    )
    if convention:
        return Keys(Track.from_euler(rows.times, rows.values, convention, degrees=True), rows.start_s)
    return quaternion_keys(rows, options, notes)


def _convention(path: Path, form: str, keywords: dict[str, str], notes: list[Note]) -> str:
    """STK's Euler angles turn about the moved axes, and its YPR angles about the fixed ones."""
    kind, usual = ("extrinsic", "321") if form.startswith("ypr") else ("intrinsic", "313")
    sequence = keywords.get("sequence", usual)
    pattern = r"([123])(?!\1)([123])(?!\2)[123]" if kind == "intrinsic" else r"(?=.*1)(?=.*2)(?=.*3)..."
    if not re.fullmatch(pattern, sequence):
        raise InputError(f"{path}: Sequence {sequence[:20]} is no order of axes. Write one such as {usual}.")
    convention = euler.canonical(f"{kind}-{sequence.translate(str.maketrans('123', 'xyz'))}")
    stated = "Sequence" if "sequence" in keywords else "STK's default sequence"
    notes.append(Note(f"By {stated} {sequence}, the angles are {convention}."))
    return convention


def _rows(
    grid: Grid, columns: tuple[int, ...], keywords: dict[str, str], options: Options, notes: list[Note]
) -> Rows:
    refuse_over(MAX_ROWS, grid.text.count("\n"), "lines", grid.path, CUT_IT_DOWN)
    time_format = keywords.get("timeformat", "epsec")
    if options.rate:
        values, place = grid.numbers(columns)
        rows = Rows(np.arange(len(values), dtype=np.float64) / options.rate, values, place)
    elif time_format in _SECONDS_IN:
        values, place = grid.numbers([0, *columns])
        rows = Rows(values[:, 0] * _SECONDS_IN[time_format], values[:, 1:], place)
    elif dates.is_date(first := next(iter(grid.text[grid.start :][:4096].split()), "")):
        values, place = grid.numbers([0, *columns], {0: dates.seconds_since(first, day_first=True)})
        rows = Rows(values[:, 0], values[:, 1:], place, dates.timestamp(first, day_first=True))
    else:
        raise InputError(
            f"{grid.path}: TimeFormat {time_format[:20]} is not read. Export EpSec or UTCG, or say --rate."
        )
    claimed = keywords.get("numberofattitudepoints", "")
    if re.fullmatch("[0-9]{1,15}", claimed) and 0 < (most := int(claimed)) < len(rows.times):
        notes.append(
            Note(f"As in STK, NumberOfAttitudePoints keeps {most:,} of the {len(rows.times):,} rows.")
        )
        return rows._replace(times=rows.times[:most], values=rows.values[:most])
    return rows
