"""The reader for logs whose numbers carry their own labels: a serial monitor's lines, or ``ros2 topic echo``.

records.py gathers the numbers into a column for each label. Here those columns become a table, which is then
read as a CSV file with that header would be.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from viewer.arrays import Floats, Ints
from viewer.errors import InputError
from viewer.io.limits import MAX_COLUMNS, MAX_ROWS, TRIM_FILE_ADVICE, check_limit
from viewer.io.long_text import LongText
from viewer.io.tables.cell_text import SECONDS_PER_UNIT, parse_column_name
from viewer.io.tables.columns.by_name import find_rotations
from viewer.io.tables.columns.by_user import user_columns
from viewer.io.tables.csv_reader import source_from_tables
from viewer.io.tables.table import array_table
from viewer.io.tables.time_column import is_time_name, unwrap_midnight
from viewer.io.text_logs.labelled_numbers import UNLABELLED_PREFIX
from viewer.io.text_logs.records import TERMINAL_CLOCK, LogRecords
from viewer.io.text_logs.sketch_formats import Sketch
from viewer.io.text_logs.sketches import prepare_text, rename_columns
from viewer.options import Options
from viewer.scene.source import Source

_SURVEY_CHARS = 1 << 13
_SURVEY_LABELS = 400
_SURVEY_LINE_CHARS = 400
_PUNCTUATED_LABEL = re.compile(r"[^\W\d][\w)\]\"']*\s*[:=>][\s\[(]*-?\s?\.?\d|\bq\d\s*[:=]")
"""A label, then a colon or the like, then a number. No table's rows have this."""
_MIN_PUNCTUATED_FRACTION = 0.25
# How many labelled lines there must be for each line like a table's row. More if they name no rotation.
_MIN_ROTATION_LINES_PER_ROW = 0.2
_MIN_OTHER_LINES_PER_ROW = 10

_MAX_VALUES = 100_000_000
_MIN_RECORDS_TO_DROP_LABELS = 10
_RARE_LABEL_RATIO = 200
"""A label that is this many times rarer than the commonest comes from a banner or a garbled line."""


class LabelSurvey(NamedTuple):
    """The signs that a text is a console log and not a table."""

    names_rotation: bool
    """Whether the text's labels name the components of a rotation."""
    is_punctuated: bool
    """Whether many of the text's lines of numbers have a colon or the like after a label."""


def excerpt_of(text: LongText) -> str:
    """Return the start of the text and its middle, which are enough to tell its layout."""
    middle = max(len(text) // 2, _SURVEY_CHARS)
    return text[:_SURVEY_CHARS] + "\n" + text[middle : middle + _SURVEY_CHARS].partition("\n")[2]


def survey_labels(excerpt: str) -> LabelSurvey:
    """Look for labelled numbers in an excerpt of a text."""
    records = LogRecords(LongText.from_str(excerpt))
    table_rows = records.unlabelled_line_count
    labels = [
        label
        for label, column in records.columns.items()
        if len(column.values) > _MIN_ROTATION_LINES_PER_ROW * table_rows
    ][:_SURVEY_LABELS]
    has_wxyz = set("wxyz") <= set(map(str.lower, labels))
    names_rotation = has_wxyz or any(group.is_named_as_rotation for group in find_rotations(labels))

    numeric_lines = [line for line in excerpt.split("\n") if re.search(r"\d", line)]
    punctuated_lines = [line for line in numeric_lines if _PUNCTUATED_LABEL.search(line[:_SURVEY_LINE_CHARS])]
    min_lines_per_row = _MIN_ROTATION_LINES_PER_ROW if names_rotation else _MIN_OTHER_LINES_PER_ROW
    min_punctuated = max(_MIN_PUNCTUATED_FRACTION * len(numeric_lines), min_lines_per_row * table_rows)
    return LabelSurvey(names_rotation, bool(labels) and len(punctuated_lines) > min_punctuated)


def read(text: LongText, path: Path, options: Options, sketches: Sequence[Sketch] = ()) -> Source:
    """Return a channel for each rotation in the log, and for each tf frame if it names any.

    ``sketches`` are the stock sketches whose lines have been recognised in the text.
    """
    check_limit(MAX_ROWS, text.count("\n"), "lines", path, TRIM_FILE_ADVICE)
    records = LogRecords(prepare_text(text, sketches))
    columns, up, sketch_notes = rename_columns(_dense_columns(records, path), sketches)
    # A record with no part of a rotation is another kind of message, and not a missing sample.
    has_rotation = np.isfinite(_rotation_columns(columns, path, options)).any(axis=0)
    line_numbers = np.array(records.line_numbers)
    frame_ids = np.array(records.frame_ids)
    tables = {}
    for frame_id in dict.fromkeys(frame_ids[has_rotation].tolist()):
        rows = np.flatnonzero(has_rotation & (frame_ids == frame_id))
        frame_columns = {label: values[rows] for label, values in columns.items()}
        locate_row = partial(_line_of_row, line_numbers[rows])
        tables[frame_id] = array_table(path, _with_time_column(frame_columns), locate_row)
        check_limit(MAX_COLUMNS, len(tables), "frames", path, TRIM_FILE_ADVICE)
    if not tables:
        raise InputError(f"{path}: no label is followed by a number. Check the capture.")
    source = source_from_tables(tables, options)
    return replace(source, up=up or source.up, notes=(*sketch_notes, *source.notes))


def _line_of_row(line_numbers: Ints, row: int) -> str:
    return f"line {line_numbers[row]}"


def _dense_columns(records: LogRecords, path: Path) -> dict[str, Floats]:
    """Return an array for each label, with a value or NaN for every record. Rare labels are left out."""
    commonest_count = max((len(column.values) for column in records.columns.values()), default=0)
    rare_count = 0.0
    if commonest_count >= _MIN_RECORDS_TO_DROP_LABELS:
        rare_count = max(1, commonest_count / _RARE_LABEL_RATIO)
    sparse = {label: column for label, column in records.columns.items() if len(column.values) > rare_count}
    record_count = len(records.line_numbers)
    check_limit(_MAX_VALUES, len(sparse) * record_count, "values", path, TRIM_FILE_ADVICE)
    dense = {}
    for label, column in sparse.items():
        dense[label] = np.full(record_count, np.nan)
        dense[label][np.asarray(column.record_indices)] = column.values
    return dense


def _rotation_columns(columns: dict[str, Floats], path: Path, options: Options) -> list[Floats]:
    """Return the arrays that hold attitudes, or else any rotation, or else all of them."""
    columns = _with_time_column(columns)
    groups = find_rotations(list(columns))
    if options.columns and columns:
        user_group, _ = user_columns(array_table(path, columns), options.columns)
        if user_group:
            groups = [user_group]
    attitudes = [group for group in groups if group.is_measured_orientation and group.is_named_as_rotation]
    arrays = list(columns.values())
    return [arrays[column] for group in attitudes or groups for column in group.columns] or arrays


def _with_time_column(columns: dict[str, Floats]) -> dict[str, Floats]:
    """Return the labelled columns, with a time among them if one can be found.

    That is a labelled time, or else an increasing number that starts each line, or else the terminal's clock.
    """
    labelled = {label: values for label, values in columns.items() if not label.startswith(UNLABELLED_PREFIX)}
    if any(map(is_time_name, labelled)):
        return labelled
    for label, values in columns.items():
        if label in labelled or label == TERMINAL_CLOCK:
            continue
        unit_suffix = label.removeprefix(UNLABELLED_PREFIX)
        steps = np.diff(values[np.isfinite(values)])
        mostly_increases = np.count_nonzero(steps > 0) > len(steps) / 2
        counts_lines = (steps == 1).all()
        if (mostly_increases and not counts_lines) or parse_column_name(unit_suffix).unit in SECONDS_PER_UNIT:
            return {f"time{unit_suffix}": values, **labelled}
    if TERMINAL_CLOCK in columns:
        return {"time (s)": unwrap_midnight(columns[TERMINAL_CLOCK]), **labelled}
    return labelled
