"""The reader for JSON records: one object a line, or the longest array of them anywhere in a document.

Each record becomes a row of a table, whose columns are named by their paths: ``pose.orientation.x``.
The table is then read as a CSV file with that header would be.
"""

import json
import math
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from viewer.errors import InputError
from viewer.formatting import format_count
from viewer.io.limits import MAX_COLUMNS, MAX_ROWS, TRIM_FILE_ADVICE, check_limit
from viewer.io.long_text import LongText
from viewer.io.progress import report_progress
from viewer.io.tables.cell_text import parse_number
from viewer.io.tables.columns.by_name import find_rotations
from viewer.io.tables.csv_reader import source_from_table
from viewer.io.tables.table import Table, sample_indices
from viewer.io.tables.tokenizer import TextGrid
from viewer.io.text_logs import console_log
from viewer.io.text_logs.labelled_numbers import names_for_run
from viewer.notes import Note, NoteKind
from viewer.options import Options
from viewer.scene.source import Source

MAX_DOCUMENT_CHARS = 100_000_000
"""The longest text that is parsed as one JSON document, which takes many times its size in memory.

A longer text is read only if it has one object a line.
"""
_MAX_CELLS = 100_000_000
_MAX_DEPTH = 20
_MAX_LIST_LENGTH = 64
"""A longer list inside a record is an image, a scan or the like."""
_MAX_STRING_LENGTH = 100
_MATRIX_SHAPES = ((3, 3), (3, 4), (4, 4))
_LINES_PER_PROGRESS_REPORT = 256
_SURVEY_CHARS = 1 << 16

_START_OF_OBJECT = re.compile(r'[\s\[,]*\{\s*"')
_START_OF_JSON = re.compile(r'\s*(?:\{\s*"|\[\s*[\[{])')
_TABLE_SYNTAX = re.compile(r'[\0-\x1f"#%]|^[\s/]+')
"""What a string must not hold as a cell: it would split the cell, or start a comment."""

Row = dict[str, str]
"""The text of each of a record's cells, by column name."""


class _Number(str):
    """A JSON number as it was written, since a time in nanoseconds has more digits than a float."""


_DECODER = json.JSONDecoder(parse_float=_Number, parse_int=_Number, parse_constant=_Number)


def read(text: LongText, path: Path, options: Options, notes: list[Note]) -> Source | None:
    """Return the records' rotations. Return None unless a JSON record in the text holds a whole rotation."""
    if not (_START_OF_JSON.match(text[:_SURVEY_CHARS]) or _has_json_lines(text)):
        return None
    damage_notes: list[Note] = []
    document = _parse(str(text)) if len(text) <= MAX_DOCUMENT_CHARS else None
    if document is None:
        if not _has_json_lines(text):
            return None
        check_limit(MAX_ROWS, text.count("\n"), "lines", path, TRIM_FILE_ADVICE)
        table = _make_table(_rows_of_lines(text, damage_notes), path, "line")
    else:
        key, records = max(_arrays(document), key=lambda array: _score(*array), default=("", []))
        table = _make_table((_row(record, key) for record in records), path, "record")
        if table and records is document and _is_flat_list(records[0]):
            table = replace(table, names=[])  # rows of bare numbers are a table with no header
    if table is None:
        return None
    try:
        source = source_from_table(table, options)
    except InputError:
        # The labels may be inside strings, or the options may name them as a console log's.
        with suppress(InputError):
            return console_log.read(text, path, options)
        raise
    notes += damage_notes
    return source


def check_syntax(text: LongText, path: Path) -> None:
    """Raise InputError if the text starts as a JSON document, and is not one."""
    if not _START_OF_JSON.match(text[:_SURVEY_CHARS]) or len(text) > MAX_DOCUMENT_CHARS:
        return
    document = str(text)
    try:
        with suppress(RecursionError):
            _DECODER.raw_decode(document, len(document) - len(document.lstrip()))
    except json.JSONDecodeError as error:
        raise InputError(
            f"{path}, line {error.lineno}: this JSON is damaged or cut off ({error.msg}). "
            "Copy or save it again."
        ) from error


def _has_json_lines(text: LongText) -> bool:
    """Return whether at least half of the lines start a JSON object. The others may be a banner."""
    middle = len(text) // 2
    excerpt = text[:_SURVEY_CHARS] + "\n" + text[middle : middle + _SURVEY_CHARS]
    lines = [line for line in excerpt.split("\n") if line.strip()]
    object_count = sum(1 for line in lines if _START_OF_OBJECT.match(line))
    return 2 * object_count >= len(lines) > 0


def _is_flat_list(value: Any) -> bool:
    return isinstance(value, list) and not any(isinstance(item, dict | list) for item in value)


def _parse(text: str) -> Any:
    """Return the value of a JSON text, or None if it is not one."""
    with suppress(ValueError, RecursionError):
        return _DECODER.decode(text)
    return None


def _rows_of_lines(text: LongText, notes: list[Note]) -> Iterator[Row]:
    """Yield a row for each line, which is empty unless the line is a JSON object."""
    lines = text.lines()
    damaged_lines = []
    for number, line in enumerate(lines, 1):
        if number % _LINES_PER_PROGRESS_REPORT == 0:
            report_progress(number / len(lines))
        content = line.strip().strip("[],")  # an array that was never closed may have a record on each line
        record = _parse(content)
        if record is None and content.startswith("{"):
            damaged_lines.append(number)
        yield dict(_cells(record, "")) if isinstance(record, dict) else {}
    if damaged_lines:
        skipped = format_count(len(damaged_lines), "line")
        notes.append(
            Note(
                f"Skipped {skipped} with no valid JSON, from line {damaged_lines[0]}.", kind=NoteKind.DAMAGED
            )
        )


def _arrays(value: Any, key: str = "value", depth: int = 0) -> Iterator[tuple[str, list[Any]]]:
    """Yield each array of objects or arrays that is not inside another array, with its key.

    An object's arrays of one length are also yielded together, as the columns of records.
    """
    if isinstance(value, list) and value and isinstance(value[0], dict | list):
        yield key, value
    elif isinstance(value, dict) and depth < _MAX_DEPTH:
        arrays = {name: inner for name, inner in value.items() if isinstance(inner, list)}
        length = max(map(len, arrays.values()), default=0)
        columns = {name: array for name, array in arrays.items() if len(array) == length}
        if length > 1 and len(columns) > 1:
            yield key, [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
        for inner_key, inner in value.items():
            yield from _arrays(inner, inner_key, depth + 1)


def _score(key: str, records: list[Any]) -> tuple[bool, int]:
    """Prefer an array whose records name a rotation, and then the longest."""
    names = list(_row(records[0], key))[:MAX_COLUMNS]
    return bool(find_rotations(names)), len(records)


def _row(record: Any, array_key: str) -> Row:
    """Return a record's cells. One that is a bare list is named after the array that holds it."""
    return dict(_cells(record, "" if isinstance(record, dict) else array_key))


def _cells(value: Any, name: str, depth: int = 0) -> Iterator[tuple[str, str]]:
    """Yield the name and the text of each number and short string in ``value``."""
    if isinstance(value, _Number):
        yield name, value
    elif isinstance(value, str) and len(value) <= _MAX_STRING_LENGTH:
        yield name, _TABLE_SYNTAX.sub("", value)
    elif isinstance(value, dict) and depth < _MAX_DEPTH:
        for key, inner in value.items():
            yield from _cells(inner, f"{name}.{key}" if name else key, depth + 1)
    elif isinstance(value, list) and 0 < len(value) <= _MAX_LIST_LENGTH and depth < _MAX_DEPTH:
        for item_name, item in _named_items(value, name):
            yield from _cells(item, item_name, depth + 1)


def _named_items(items: list[Any], name: str) -> Iterable[tuple[str, Any]]:
    """Name a matrix's entries by row and column, and other items by ``name``, as in "rpy", or by number."""
    if all(isinstance(row, list) and (len(items), len(row)) in _MATRIX_SHAPES for row in items):
        return (
            (f"{name}.r{row_number}{column_number}", entry)
            for row_number, row in enumerate(items, 1)
            for column_number, entry in enumerate(row, 1)
        )
    if isinstance(items[0], dict | list):
        return ((f"{name}.{number}", item) for number, item in enumerate(items, 1))
    return zip(names_for_run(name, re.findall(r"\w+", name), len(items)), items, strict=True)


def _make_table(rows: Iterable[Row], path: Path, line_noun: str) -> Table | None:
    """Return the rows as a table, or None if they are empty or no single row holds a whole rotation.

    A row with no part of a rotation is another kind of message, and becomes a blank line. ``line_noun`` is
    what messages call a row.
    """
    lines, is_text_by_name = _join_rows(rows, path)
    found_names = list(is_text_by_name)
    # Text goes last, so that ``--columns`` counts the numbers alone, as it does in a console log.
    order = sorted(range(len(found_names)), key=lambda column: is_text_by_name[found_names[column]])
    names = [found_names[column] for column in order]
    groups = find_rotations(names)
    attitudes = [group for group in groups if group.is_measured_orientation and group.is_named_as_rotation]
    column_sets = [group.columns for group in attitudes or groups]

    has_whole_rotation = not groups
    for index, line in enumerate(lines):
        found_cells = line.split("\t") + [""] * len(names)
        cells = [found_cells[column] for column in order]
        rotations = [[cells[column] for column in columns] for columns in column_sets] or [cells]
        has_whole_rotation = has_whole_rotation or any(map(all, rotations))
        lines[index] = "\t".join(cells) if any(map(any, rotations)) else ""
    filled_lines = list(filter(None, lines))
    if not (filled_lines and has_whole_rotation):
        return None
    sample = [filled_lines[index].split("\t") for index in sample_indices(len(filled_lines))]
    grid = TextGrid(path, "\n".join([*lines, ""]), 0, len(names), "\t", line_noun=line_noun)
    return Table(grid, names, sample)


def _join_rows(rows: Iterable[Row], path: Path) -> tuple[list[str], dict[str, bool]]:
    """Return the rows as tab-separated lines, and for each column in order whether it starts with text."""
    is_text_by_name: dict[str, bool] = {}
    lines: list[str] = []
    for row in rows:
        for name, cell in row.items():
            if name not in is_text_by_name:
                is_text_by_name[name] = math.isnan(parse_number(cell))
        check_limit(MAX_COLUMNS, len(is_text_by_name), "fields", path, TRIM_FILE_ADVICE)
        check_limit(_MAX_CELLS, len(is_text_by_name) * len(lines), "values", path, TRIM_FILE_ADVICE)
        lines.append("\t".join(row.get(name, "") for name in is_text_by_name))
    return lines, is_text_by_name
