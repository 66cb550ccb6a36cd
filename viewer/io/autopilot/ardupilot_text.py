"""The reader for ArduPilot's text (.log) logs.

Such a log interleaves many comma-separated tables. Each line starts with its message type, and an FMT line
declares each type's column names.
"""

import re
from dataclasses import replace
from functools import partial
from pathlib import Path

from viewer.errors import InputError
from viewer.io.channels import choose_channel
from viewer.io.long_text import LongText
from viewer.io.tables.columns.by_name import find_rotations
from viewer.io.tables.columns.by_user import has_requested_columns
from viewer.io.tables.csv_reader import source_from_table
from viewer.io.tables.table import Dialect, Table, split_instances
from viewer.io.tables.tokenizer import TextGrid
from viewer.notes import Note, Option
from viewer.options import READER_OPTIONS, Options
from viewer.scene.source import Channel, Keyframes, Source

_FMT_LINE = re.compile(r"^FMT, *\d+, *\d+, *(\w{1,16}), *\w+, *(.{1,500})$", re.MULTILINE)
"""Captures a message type's name, and its comma-separated column names."""
_MAX_MESSAGE_TYPES = 256
"""The most message types that a log can declare, since a type's id is one byte."""
_DETECTION_CHARS = 1 << 16
"""How far into the file an FMT line is looked for, since a banner may come first."""
_SAMPLE_LINES = 100
_SAMPLE_SEARCH_CHARS = 1_000_000
_ARDUPILOT_DIALECT = Dialect("-z", "an ArduPilot log", "wxyz", angle_unit="deg", may_use_centidegrees=True)


def can_read(text: LongText) -> bool:
    """Return whether ``text`` is an ArduPilot text log."""
    return bool(_FMT_LINE.search(text[:_DETECTION_CHARS]))


def read(text: LongText, path: Path, options: Options) -> Source:
    """Return a channel for each instance of each message type that holds an attitude, ATT first.

    An instance is one of several sensors or estimator cores that log the same type of message.
    """
    declarations = list(dict(text.find_all(_FMT_LINE)).items())[:_MAX_MESSAGE_TYPES]
    declarations.sort(key=lambda declaration: declaration[0] != "ATT")
    channels = []
    for type_name, fields in declarations:
        column_names = [type_name, *re.split(" *, *", fields.strip())]
        if not _has_wanted_columns(column_names, options):
            continue
        sample = _sample_rows(text, type_name)
        if not sample:
            continue
        # The rows are filled in only when the channel is read.
        empty_grid = TextGrid(path, "", 0, len(column_names), ",")
        table = Table(empty_grid, column_names, sample, known_dialect=_ARDUPILOT_DIALECT)
        for instance in split_instances(table):
            name = f"{type_name}[{instance}]" if instance else type_name
            read_keyframes = partial(_read_keyframes, table, text, instance, options)
            channels.append(Channel(name, read_keyframes, aliases=(type_name,)))
    if not channels:
        if options.columns:
            advice = Note("Check ", Option("columns"), " against its FMT lines.")
        else:
            advice = Note("Switch on the logging of ATT.")
        raise InputError(f"{path}: no message in this log holds an attitude. ", advice)
    return Source(tuple(channels), "message", up="-z", applicable_options=READER_OPTIONS)


def _has_wanted_columns(column_names: list[str], options: Options) -> bool:
    """Return whether a message type has the columns that the user named, or else an attitude."""
    if options.columns:
        return has_requested_columns(options.columns, column_names)
    return any(
        group.is_measured_orientation and group.is_named_as_rotation for group in find_rotations(column_names)
    )


def _sample_rows(text: LongText, type_name: str) -> list[list[str]]:
    """Return the cells of the first lines of one message type."""
    start = text.find(f"\n{type_name},")
    if start < 0:
        return []
    lines = re.findall(rf"^{type_name},.*", text[start : start + _SAMPLE_SEARCH_CHARS], re.MULTILINE)
    return [line.split(",") for line in lines[:_SAMPLE_LINES]]


def _read_keyframes(
    table: Table, text: LongText, instance: str, options: Options, notes: list[Note]
) -> Keyframes:
    """Read one instance of one message type as a CSV table."""
    type_name = table.names[0]
    # Other types' lines are emptied, not removed, so that line numbers in messages stay right.
    other_line = re.compile(rf"^(?!{type_name},).+", re.MULTILINE)
    own_lines = text.substituted(other_line, "")
    table = replace(table, grid=TextGrid(table.grid.path, own_lines, 0, len(table.names), ","))
    source = source_from_table(split_instances(table)[instance], options)
    return choose_channel(source, None, notes).read(notes)
