"""Recognising the output of a stock sketch: an example program that comes with an IMU library for Arduino.

``sketch_formats.py`` lists the known lines, and ``console_log.py`` parses them like any others. Here they
are found in a log, and their columns get names that say what they hold.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from viewer.arrays import Floats
from viewer.io.long_text import LongText
from viewer.io.tables.columns.by_name import find_rotations
from viewer.io.text_logs.labelled_numbers import NUMBER
from viewer.io.text_logs.sketch_formats import BARE_LABEL, MIN_FITTING_FRACTION, ROW_START, SKETCHES, Sketch
from viewer.notes import ChangedBy, Note, NoteKind
from viewer.options import Options

_Z_UP_TO_Z_DOWN = np.array([-1, -1, 1])
"""The signs of yaw, pitch and roll once the body's axes and the world's are both half turned about x."""

_BARE_ROW = re.compile(rf"{ROW_START}-?\d[\d.]*[,\t]", re.MULTILINE)
_POSSIBLE_HEADER = re.compile(
    r"^(?!.*Output in form)(?=.*[A-Za-z])(?:.*[,\t].*[,\t]|.*\b(?:q?w|yaw)\b)", re.MULTILINE | re.IGNORECASE
)
_PROMPT = re.compile(r"Send any character[ \w]*:")
_HEADER_ROWS = 2
"""How many lines above the numbers may be a header. A row of units may follow the names."""
_MAX_HEADER_CHARS = 200


class _PrintedColumns(NamedTuple):
    """The numbers of one sketch's rotation, as they were printed."""

    sketch: Sketch
    prefix: str
    """The heading that starts their labels, such as "Left.", or "" if there is none."""
    values: Floats


class SketchColumns(NamedTuple):
    """A log's columns once those of stock sketches are renamed."""

    columns: dict[str, Floats]
    up: str | None
    """The up axis of the renamed columns, or None if none was renamed."""
    notes: tuple[Note, ...]


def recognise(excerpt: str, options: Options) -> list[Sketch]:
    """Return the sketches whose lines are in an excerpt of a log, unless an option says how to read them."""
    if options.columns:
        return []
    return [
        sketch
        for sketch in SKETCHES
        if not _is_overridden(sketch, options) and _matches_excerpt(sketch, excerpt)
    ]


def prepare_text(text: LongText, sketches: Sequence[Sketch]) -> LongText:
    """Return the text with the sketches' lines made ready for parsing.

    Bare rows get a label, and a prompt is removed, since it would be parsed as a heading. The numbers of a
    garbled line become missing values, since a number that has lost its last digits still looks whole.
    """
    if sketches:
        text = text.substituted(_PROMPT, "")
    for sketch in sketches:
        if sketch.marker is None:
            text = text.substituted(re.compile(sketch.line, re.MULTILINE), rf"{BARE_LABEL}: \g<0>")
        else:
            garbled = re.compile(rf"^(?=.*{re.escape(sketch.marker)})(?!.*{sketch.line}).*", re.MULTILINE)
            text = text.substituted(garbled, lambda line: NUMBER.sub("nan", line[0]))
    return text


def rename_columns(columns: dict[str, Floats], sketches: Sequence[Sketch]) -> SketchColumns:
    """Replace the sketches' columns by a quaternion, or by yaw, pitch and roll, with names that say so."""
    others = dict(columns)
    printed: list[_PrintedColumns] = []
    # An edited sketch may print a heading, such as a sensor's name, above each line.
    prefixes = dict.fromkeys(name[: name.rfind(".") + 1] for name in columns)
    for sketch in sketches:
        for prefix in prefixes:
            labels = [prefix + label for label in sketch.labels]
            if all(label in others for label in labels):
                values = np.column_stack([others.pop(label) for label in labels])
                printed.append(_PrintedColumns(sketch, prefix, values))
    if not printed:
        return SketchColumns(columns, None, ())

    # A chip's quaternion has z up, and all of a log's rotations must have the same axes.
    other_rotations = [group for group in find_rotations(list(others)) if group.is_named_as_rotation]
    has_other_quaternion = any(group.kind == "quaternion" for group in other_rotations)
    is_z_down = not has_other_quaternion and all(each.sketch.has_clockwise_heading for each in printed)
    renamed: dict[str, Floats] = {}
    for sketch, prefix, values in printed:
        if not sketch.is_quaternion:
            values = sketch.to_z_up(values)
            if is_z_down:
                values = values * _Z_UP_TO_Z_DOWN
        renamed.update(zip([prefix + name for name in sketch.column_names], values.T, strict=True))

    first = printed[0].sketch
    changed_by = ChangedBy("quat_order" if first.is_quaternion else "convention")
    assumption = f"The lines look like those of {first.name}, so they are read as {first.meaning}; "
    note = Note(assumption, changed_by, kind=NoteKind.STOCK_SKETCH)
    return SketchColumns({**others, **renamed}, "-z" if is_z_down else "z", (note,))


def _is_overridden(sketch: Sketch, options: Options) -> bool:
    """Say whether an option asks for another reading of the numbers than the sketch's own."""
    if options.channel in sketch.labels and not any(options.channel in name for name in sketch.column_names):
        return True
    if not sketch.is_quaternion:
        return bool(options.convention) or options.units not in (None, "deg")
    is_scalar_last = sketch.column_names[-1].endswith("w")
    return options.quat_order not in (None, "xyzw" if is_scalar_last else "wxyz")


def _matches_excerpt(sketch: Sketch, excerpt: str) -> bool:
    """Say whether most of the lines that might be the sketch's have its form and its numbers."""
    candidate_count = excerpt.count(sketch.marker) if sketch.marker else len(_BARE_ROW.findall(excerpt))
    if not candidate_count:
        return False
    rows = re.findall(sketch.line, excerpt, re.MULTILINE)
    if len(rows) < MIN_FITTING_FRACTION * candidate_count:
        return False
    if _has_header(sketch, excerpt):
        return False
    return sketch.fits(np.array(rows, dtype=np.float64), excerpt)


def _has_header(sketch: Sketch, excerpt: str) -> bool:
    """Say whether a line just above the sketch's lines names their columns, as in an ordinary table."""
    first_match = re.search(sketch.line, excerpt, re.MULTILINE)
    assert first_match
    row_start = excerpt.rfind("\n", 0, first_match.start()) + 1
    first_row = excerpt[row_start:].partition("\n")[0]
    lines_above = excerpt[:row_start].rstrip().split("\n")[-_HEADER_ROWS:]
    if sketch.marker is None:
        return any(_POSSIBLE_HEADER.match(line[:_MAX_HEADER_CHARS]) for line in lines_above)
    # A marker is good evidence of a sketch, so only a header that is certain outranks it.
    return any(_names_rotation_in_row(line, first_row) for line in lines_above)


def _names_rotation_in_row(header: str, row: str) -> bool:
    """Say whether ``header`` names each tab-separated cell of ``row``, with a rotation among them."""
    names = header.rstrip().split("\t")
    if len(names) != len(row.rstrip().split("\t")) or NUMBER.search(header):
        return False
    return bool(find_rotations(names))
