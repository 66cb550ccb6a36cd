"""Logs whose numbers carry their own labels: a serial monitor's lines, and the YAML of ``ros2 topic echo``.

A record may take one line or many. It ends where a label comes round again, or at a line of dashes.
"""

import re
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from viewer.arrays import Floats, Ints
from viewer.errors import InputError
from viewer.io.limits import CUT_IT_DOWN, MAX_COLUMNS, MAX_ROWS, refuse_over
from viewer.io.tables.cell_text import SECONDS_IN, parse_name
from viewer.io.tables.columns.by_name import find_rotations
from viewer.io.tables.columns.by_user import by_hand
from viewer.io.tables.csv_reader import tables_source
from viewer.io.tables.table import array_table
from viewer.io.tables.time_column import names_time, past_midnight
from viewer.io.text_logs.labelled_numbers import CLOCK, LEAD, Records
from viewer.options import Options
from viewer.scene.source import Source

_SURVEYED = 1 << 13
_PUNCTUATED = re.compile(r"[^\W\d][\w)\]\"']*\s*[:=>][\s\[(]*-?\s?\.?\d|\bq\d\s*[:=]")
_MOST_CELLS = 100_000_000


class Survey(NamedTuple):
    names_rotation: bool
    is_punctuated: bool
    """Whether most lines of numbers have a colon or the like after a label, as no table's rows do."""


def survey(text: str) -> Survey:
    """Look at the start of the text and at its middle."""
    middle = max(len(text) // 2, _SURVEYED)
    part = text[:_SURVEYED] + "\n" + text[middle : middle + _SURVEYED].partition("\n")[2]
    records = Records(part)
    names = [name for name, (rows, _) in records.columns.items() if 5 * len(rows) > records.unlabelled][:400]
    lines = [line for line in part.split("\n") if re.search(r"\d", line)]
    punctuated = sum(bool(_PUNCTUATED.search(line[:400])) for line in lines)
    has_bare_quaternion = set("wxyz") <= set(map(str.lower, names))
    names_rotation = has_bare_quaternion or any(each.named for each in find_rotations(names))
    outnumber_rows = punctuated > records.unlabelled * (0.2 if names_rotation else 10)
    return Survey(names_rotation, bool(names) and 4 * punctuated > len(lines) and outnumber_rows)


def read(text: str, path: Path, options: Options) -> Source:
    refuse_over(MAX_ROWS, text.count("\n"), "lines", path, CUT_IT_DOWN)
    records = Records(text)
    columns = _dense(records, path)
    present = np.isfinite(list(_rotation_columns(columns, path, options))).any(axis=0)
    lines, frames = np.array(records.lines), np.array(records.frames)
    tables = {}
    for frame in dict.fromkeys(frames[present].tolist()):
        (rows,) = (present & (frames == frame)).nonzero()
        place = partial(_place, lines[rows])
        tables[frame] = array_table(
            path, _with_time({name: each[rows] for name, each in columns.items()}), place
        )
        refuse_over(MAX_COLUMNS, len(tables), "frames", path, CUT_IT_DOWN)
    if not tables:
        raise InputError(f"{path}: no label is followed by a number. Check the capture.")
    return tables_source(tables, options)


def _place(lines: Ints, row: int) -> str:
    return f"line {lines[row]}"


def _dense(records: Records, path: Path) -> dict[str, Floats]:
    """Return a value or NaN for each record, leaving out the labels of banners and of garbled lines."""
    most = max((len(rows) for rows, _ in records.columns.values()), default=0)
    least = 0 if most < 10 else max(1, most / 200)
    kept = {name: each for name, each in records.columns.items() if len(each[0]) > least}
    refuse_over(_MOST_CELLS, len(kept) * len(records.lines), "values", path, CUT_IT_DOWN)
    columns = {name: np.full(len(records.lines), np.nan) for name in kept}
    for name, (rows, values) in kept.items():
        columns[name][np.asarray(rows)] = values
    return columns


def _rotation_columns(columns: dict[str, Floats], path: Path, options: Options) -> list[Floats]:
    """Records that hold none of these are another kind of message, and no sample is missing there."""
    columns = _with_time(columns)
    arrays, groups = list(columns.values()), find_rotations(list(columns))
    if options.columns and columns and (group := by_hand(array_table(path, columns), options.columns)[0]):
        groups = [group]
    groups = [each for each in groups if each.attitude and each.named] or groups
    return [arrays[column] for group in groups for column in group.columns] or arrays


def _with_time(columns: dict[str, Floats]) -> dict[str, Floats]:
    """Take a labelled time, or else a rising number that leads each line, or else the monitor's clock."""
    labelled = {name: values for name, values in columns.items() if not name.startswith(LEAD)}
    if any(map(names_time, labelled)):
        return labelled
    for name, values in columns.items():
        if name.startswith(LEAD) and name != CLOCK:
            steps, unit = np.diff(values[np.isfinite(values)]), name.removeprefix(LEAD)
            rises = (steps > 0).sum() > len(steps) / 2 and (steps != 1).any()  # and is no count of lines
            if rises or parse_name(unit).unit in SECONDS_IN:
                return {f"time{unit}": values, **labelled}
    return {"time (s)": past_midnight(columns[CLOCK]), **labelled} if CLOCK in columns else labelled
