"""Gathering labelled numbers, line by line, into records."""

import math
import re
from array import array
from contextlib import suppress

from viewer.io.limits import MAX_COLUMNS
from viewer.io.progress import report_progress
from viewer.io.tables import dates
from viewer.io.text_logs.labelled_numbers_key_values import LEAD, NUMBER, is_component, name_numbers

CLOCK = f"{LEAD}clock"
"""The time of day that a terminal or a logger put before a line."""

_LONGEST_LINE = 4000
_CLOCK = re.compile(r"\W{0,3}((?:\d{4}[-/]\d\d[-/]\d\d[ T])?\d\d?:\d\d:\d\d(?:[.,:]\d+)?)Z?\]?(?: ?->)? ?")
_CLEAN_UP = (
    (re.compile(r"\x1b\[[\d;]*m|\*[0-9A-F]{2}$", re.MULTILINE), ""),  # colours, and checksums
    (re.compile(r"(?<=[A-Za-z]) (\d\d?)(?=[:\]] *[A-Za-z])"), r"\1"),  # "IMU 2: yaw" has a name, not a number
    (re.compile("\N{MINUS SIGN}"), "-"),
)
_DECIMAL_COMMA = re.compile(r"(?<=\d),(?=\d)")
_NOT_DECIMAL_COMMAS = re.compile(r"(?<![:\d])\d+\.\d|\d,\d+,-?\d|\d,-\d")
_HEADING = re.compile(r'"?([^\W\d][\w ,/()]{0,80}?)"? *(?::|:? ?\{)$')
_FRAME = re.compile(r"child_frame_id: *['\"]?/?([^'\"]{0,120})")


class Records:
    def __init__(self, text: str) -> None:
        self.columns: dict[str, tuple[array[int], array[float]]] = {}
        """For each label, the records that have it and its values."""
        self.lines = array("q")
        """Where each record starts."""
        self.frames: list[str] = []
        """The tf frame that each record is of, if any."""
        self.unlabelled = 0
        """The count of lines like a table's rows."""
        self._seen: set[str] = set()
        self._headings: list[tuple[int, str]] = []
        self._items: dict[str, int] = {}
        self._above = ""
        """The line before, if it was a heading or a lone dash."""
        self._unindented = ""
        """A heading whose components follow it with no indent."""

        lines = _cleaned(text).split("\n")
        if _is_cut_short(lines):
            lines.pop()
        for number, line in enumerate(lines, 1):
            if not number % 4096:
                report_progress(number / len(lines))
            if line.startswith("--"):
                self._seen.clear()
            elif line and len(line) < _LONGEST_LINE:
                self._take(line, number)

    def _take(self, line: str, number: int) -> None:
        found: dict[str, float] = {}
        if clock := _CLOCK.match(line):
            line = line[clock.end() :]
            with suppress(ValueError):
                found[CLOCK] = dates.timestamp(clock[1], day_first=True)
        content, above, self._above = line.strip(), self._above, ""
        if content == "-":
            self._above = content
            return
        is_item, content = above == "-" or content.startswith("- "), content.removeprefix("- ")
        indent, parts = len(line.rstrip()) - len(content), NUMBER.split(content)
        names = name_numbers(tuple(parts[::2])) if len(parts) > 1 else ()
        if not names and len(parts) > 5 and above.strip("-"):  # the label had a line to itself
            names, above = name_numbers((self._headings.pop()[1], *parts[2::2])), ""
        prefix = self._prefix(indent, content if is_item else None)
        if prefix or not (names and all(is_component(name.partition(" (")[0]) for name in names)):
            self._unindented = ""
        elif heading := above or self._unindented:
            self._unindented, prefix = heading, f"{heading}."

        if frame := _FRAME.match(content):
            if self.frames:
                self.frames[-1] = frame[1]
        elif names:
            for name, numeral in zip(names, parts[1::2], strict=True):
                found[name if name[0] == LEAD else prefix + name] = _value(numeral)
            self._add(found, number)
        elif len(parts) == 3 and is_item and prefix:
            self._add({prefix.rstrip("."): _value(parts[1])}, number)
        elif len(parts) > 5:
            self.unlabelled += 1
        elif opening := _HEADING.match(content):
            self._above = opening[1]
            self._headings.append((indent, opening[1]))
            self._items.pop(prefix + opening[1], None)

    def _prefix(self, indent: int, item: str | None) -> str:
        """Return the path of the headings that a line is indented under, as in pose.orientation."""
        headings = self._headings
        while headings and headings[-1][0] >= indent - (item is not None):
            headings.pop()
        # An item with a header is a message in itself. Any other is known by its place in its list.
        if item is not None and headings and not item.startswith("header"):
            path = ".".join(name for _, name in headings)
            self._items[path] = self._items.get(path, -1 if headings[-1][1] == "q" else 0) + 1
            headings.append((indent - 1, str(self._items[path])))
        return "".join(f"{name}." for _, name in headings[-20:])

    def _add(self, found: dict[str, float], line: int) -> None:
        if not self._seen or any(name in self._seen for name in found if name[0] != LEAD):
            self._seen.clear()
            self.lines.append(line)
            self.frames.append("")
        for name, value in found.items():
            if name not in self._seen and (name in self.columns or len(self.columns) < MAX_COLUMNS):
                if name not in self.columns:
                    self.columns[name] = array("q"), array("d")
                rows, values = self.columns[name]
                rows.append(len(self.lines) - 1)
                values.append(value)
        self._seen.update(found)


def _value(numeral: str) -> float:
    try:
        return float(numeral)
    except ValueError:
        return math.nan


def _cleaned(text: str) -> str:
    for pattern, replacement in _CLEAN_UP:
        text = pattern.sub(replacement, text)
    middle = text[len(text) // 4 :][:4096]
    return text if _NOT_DECIMAL_COMMAS.search(middle) else _DECIMAL_COMMA.sub(".", text)


def _is_cut_short(lines: list[str]) -> bool:
    """Say whether the text stops inside a number, which shows where the lines before have fixed decimals."""
    *earlier, last = (
        len(end[1]) if (end := re.search(r"\.(\d*)$", line[-40:])) else 0 for line in lines[-11:]
    )
    return bool(lines[-1]) and len(earlier) == 10 and len(set(earlier)) == 1 and last < earlier[0]
