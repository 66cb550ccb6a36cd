"""Parsing a console log into records: the labelled numbers of one sample or message.

A record may take one line or many. It ends where one of its labels comes again, or at a line of dashes.
Nested headings, as in YAML or indented JSON, become part of the label: ``pose.orientation.x``.
"""

import math
import re
from array import array
from contextlib import suppress
from typing import NamedTuple

from viewer.io.limits import MAX_COLUMNS
from viewer.io.long_text import LongText
from viewer.io.progress import report_progress
from viewer.io.tables import dates
from viewer.io.text_logs.labelled_numbers import (
    NUMBER,
    UNLABELLED_PREFIX,
    is_component,
    label_letter_wrapped_numbers,
    name_numbers,
)

TERMINAL_CLOCK = f"{UNLABELLED_PREFIX}clock"
"""The label for the time of day that a terminal or a logger put before a line."""

_MAX_LINE_LENGTH = 4000
_MAX_HEADING_DEPTH = 20
_LINES_PER_PROGRESS_REPORT = 256
_CLOCK_PREFIX = re.compile(
    r"\W{0,3}((?:\d{4}[-/]\d\d[-/]\d\d[ T])?\d\d?:\d\d:\d\d(?:[.,:]\d+)?)Z?\]?(?: ?->)? ?"
)
_HEADING = re.compile(r'"?([^\W\d][\w ,/()]{0,80}?)"? *(?::|:? ?\{)$')
_CHILD_FRAME_ID = re.compile(r"child_frame_id: *['\"]?/?([^'\"]{0,120})")

_COLOUR_CODE_OR_CHECKSUM = re.compile(r"\x1b\[[\d;]*m|\*[0-9A-F]{2}$", re.MULTILINE)
_NUMBER_IN_TAG = re.compile(r"(?<=[A-Za-z]) (\d\d?)(?=[:\]] *[A-Za-z])")
"""The 2 in "IMU 2: yaw", which is part of a name and not a value."""
_COMMA_BETWEEN_DIGITS = re.compile(r"(?<=\d),(?=\d)")
_NO_DECIMAL_COMMAS = re.compile(r"(?<![:\d])\d+\.\d|\d,\d+,-?\d|\d,-\d")
"""Text which shows that commas separate numbers: a decimal point, "1,2,3" or "1,-2"."""
_COMMA_CHECK_CHARS = 4096
_LINES_COMPARED_FOR_TRUNCATION = 10
_MAX_NUMBER_CHARS = 40


class SparseColumn(NamedTuple):
    """The values of one label, and the records in which they occur."""

    record_indices: "array[int]"
    values: "array[float]"


class LogRecords:
    """All the records of a text, which is parsed on construction."""

    def __init__(self, text: LongText) -> None:
        self.columns: dict[str, SparseColumn] = {}
        """The values under each label, such as ``pose.orientation.x``."""
        self.line_numbers = array("q")
        """The line on which each record starts."""
        self.frame_ids: list[str] = []
        """Each record's ROS ``child_frame_id``, or ""."""
        self.unlabelled_line_count = 0
        """How many lines hold three or more numbers and no label, as a table's rows do."""

        self._labels_in_record: set[str] = set()
        self._open_headings: list[tuple[int, str]] = []
        """The indent and the name of each heading that the current line is under, outermost first."""
        self._last_item_numbers: dict[str, int] = {}
        """For each list, by its path of headings, the number of its latest item."""
        self._previous_line_opener = ""
        """The previous line's heading, or "-" if that line was a lone dash that starts a list item, or ""."""
        self._unindented_heading = ""
        """A heading whose components follow it with no indent."""

        lines = _normalise(text).lines()
        if _is_last_line_truncated(lines):
            lines.pop()
        for line_number, line in enumerate(lines, 1):
            if line_number % _LINES_PER_PROGRESS_REPORT == 0:
                report_progress(line_number / len(lines))
            if line.startswith("--"):
                self._labels_in_record.clear()
            elif line and len(line) < _MAX_LINE_LENGTH:
                self._parse_line(line, line_number)

    def _parse_line(self, line: str, line_number: int) -> None:
        values: dict[str, float] = {}
        if clock := _CLOCK_PREFIX.match(line):
            line = line[clock.end() :]
            with suppress(ValueError):
                values[TERMINAL_CLOCK] = dates.timestamp(clock[1], day_first=True)

        content = line.strip()
        if content == "-":
            self._previous_line_opener = content
            return
        opener = self._previous_line_opener
        self._previous_line_opener = ""
        is_list_item = opener == "-" or content.startswith("- ")
        content = content.removeprefix("- ")
        indent = len(line.rstrip()) - len(content)

        pieces = NUMBER.split(content)
        gaps = tuple(pieces[::2])
        numerals = pieces[1::2]
        labels = name_numbers(gaps) if numerals else ()
        if not labels and len(numerals) >= 3 and opener not in ("", "-"):
            # The heading above was really these numbers' label, on a line of its own.
            _, label = self._open_headings.pop()
            labels = name_numbers((label, *gaps[1:]))
            opener = ""
        prefix = self._heading_path(indent, content if is_list_item else None)
        prefix = self._apply_unindented_heading(prefix, labels, opener)

        if frame_id := _CHILD_FRAME_ID.match(content):
            if self.frame_ids:
                self.frame_ids[-1] = frame_id[1]
        elif labels:
            for label, numeral in zip(labels, numerals, strict=True):
                full_label = label if label[0] == UNLABELLED_PREFIX else prefix + label
                values[full_label] = _to_float(numeral)
            self._add_values(values, line_number)
        elif len(numerals) == 1 and is_list_item and prefix:
            self._add_values({prefix.rstrip("."): _to_float(numerals[0])}, line_number)
        elif len(numerals) >= 3:
            self.unlabelled_line_count += 1
        elif heading := _HEADING.match(content):
            self._previous_line_opener = heading[1]
            self._open_headings.append((indent, heading[1]))
            self._last_item_numbers.pop(prefix + heading[1], None)

    def _heading_path(self, indent: int, list_item: str | None) -> str:
        """Close the headings that a line is not under, and return the others, as in "pose.orientation.".

        ``list_item`` is the line's content if it starts an item of a list.
        """
        headings = self._open_headings
        if list_item is not None:
            indent -= 1  # an item opens a level of its own, between its dash and its content
        while headings and headings[-1][0] >= indent:
            headings.pop()
        # An item with a ROS header is a message in itself. Any other is known by its number in the list.
        if list_item is not None and headings and not list_item.startswith("header"):
            path = ".".join(name for _, name in headings)
            first_number = 0 if headings[-1][1] == "q" else 1  # so that the scalar of PX4's q is q.0
            number = self._last_item_numbers.get(path, first_number - 1) + 1
            self._last_item_numbers[path] = number
            headings.append((indent, str(number)))
        return "".join(f"{name}." for _, name in headings[-_MAX_HEADING_DEPTH:])

    def _apply_unindented_heading(self, prefix: str, labels: tuple[str, ...], opener: str) -> str:
        """Return the prefix for a line's labels. Bare components stay under a heading without an indent."""
        if prefix or not labels or not all(is_component(label.partition(" (")[0]) for label in labels):
            self._unindented_heading = ""
            return prefix
        if opener:
            self._unindented_heading = opener
        return f"{self._unindented_heading}." if self._unindented_heading else ""

    def _add_values(self, values: dict[str, float], line_number: int) -> None:
        """Add a line's values to the current record, or start a new record if a label repeats."""
        labels_in_record = self._labels_in_record
        repeats_label = any(label in labels_in_record for label in values if label[0] != UNLABELLED_PREFIX)
        if repeats_label or not labels_in_record:
            labels_in_record.clear()
            self.line_numbers.append(line_number)
            self.frame_ids.append("")
        record_index = len(self.line_numbers) - 1
        for label, value in values.items():
            if label in labels_in_record:
                continue
            if label not in self.columns:
                if len(self.columns) >= MAX_COLUMNS:
                    continue
                self.columns[label] = SparseColumn(array("q"), array("d"))
            column = self.columns[label]
            column.record_indices.append(record_index)
            column.values.append(value)
        labels_in_record.update(values)


def _to_float(numeral: str) -> float:
    """Return NaN for a numeral that Python does not read, such as Arduino's "ovf"."""
    try:
        return float(numeral)
    except ValueError:
        return math.nan


def _normalise(text: LongText) -> LongText:
    """Remove colour codes and checksums, and write minus signs and decimal marks as Python does."""
    text = text.substituted(_COLOUR_CODE_OR_CHECKSUM, "")
    text = label_letter_wrapped_numbers(text)
    text = text.substituted(_NUMBER_IN_TAG, r"\1")
    text = text.edited(lambda block: block.replace("\N{MINUS SIGN}", "-"))
    past_banner = len(text) // 4
    if _NO_DECIMAL_COMMAS.search(text[past_banner : past_banner + _COMMA_CHECK_CHARS]):
        return text
    return text.substituted(_COMMA_BETWEEN_DIGITS, ".")


def _is_last_line_truncated(lines: list[str]) -> bool:
    """Return whether the text stops inside a number. That shows if the lines before have fixed decimals."""
    if not lines[-1] or len(lines) <= _LINES_COMPARED_FOR_TRUNCATION:
        return False
    *earlier, last = map(_count_trailing_decimals, lines[-_LINES_COMPARED_FOR_TRUNCATION - 1 :])
    return len(set(earlier)) == 1 and last < earlier[0]


def _count_trailing_decimals(line: str) -> int:
    decimals = re.search(r"\.(\d*)$", line[-_MAX_NUMBER_CHARS:])
    return len(decimals[1]) if decimals else 0
