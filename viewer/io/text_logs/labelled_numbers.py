"""Gathering labelled numbers, line by line, into records."""

import math
import re
from array import array
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache

from viewer.io.limits import MAX_COLUMNS
from viewer.io.progress import report_progress
from viewer.io.tables import dates
from viewer.io.tables.cell_text import UNIT

NUMBER = re.compile(
    r"(?<![\w.^])(?<!\w\[)([-+]?(?:(?:\d++\.?+\d*+|\.\d++)(?:[eE][-+]?\d++)?|\.?(?i:nan|inf|ovf)\b))(?![x.]\w)"
)
"""But not the digits in q0, q[0], s^2, 0x68 or v1.2.3."""
LEAD = "\0"
"""Starts the name of a number that leads its line with no label, which may be the time."""

_UNIT = re.compile(
    rf"\s*[(\[]?({UNIT}(?:/s\w*|[CF])?|dps|m?g|[uµμ]T|m/s\S*|hz|%)[)\]]?(?!\w|\s*[:=])", re.IGNORECASE
)
_PUNCTUATION = " \t,;|:=>\"'#$*-{}"
_TAGGED = re.compile(r"(.*\w)\W*[:=>{\]]\W*(\w.*)")
_AXIS = re.compile(r"q?[wxyzijk]|q[0-4]|real|re", re.IGNORECASE)
_ANGLE = re.compile(r"roll|pitch|yaw|heading|azimuth|[rpyh]", re.IGNORECASE)
_INITIALS = {"y": "yaw", "h": "heading", "p": "pitch", "r": "roll"}
_SPELLED = re.compile(r"(?:ypr|yrp|rpy|ryp|pry|pyr|hpr|hrp|prh|rph|wxyz|xyzw|xyz)$", re.IGNORECASE)


@dataclass
class _LabelledRun:
    """A label and the numbers that follow it."""

    label: str
    count: int = 1
    unit: str = ""


@lru_cache(maxsize=1024)
def name_numbers(gaps: tuple[str, ...]) -> tuple[str, ...]:
    """``gaps`` is the text around a line's numbers. Return no names if none has a label."""
    runs, names, tag, after_axis = _labelled_runs(gaps), list[str](), "", False
    for index, run in enumerate(runs):
        own, unit = run.label, f" ({run.unit})" if run.unit else ""
        is_bracketed = gaps[len(names)].rstrip().endswith(("[", "(")) and len(runs) > 1
        if index == 0 and run.count == 1 and (not own or (is_bracketed and "time" not in own.lower())):
            names.append(LEAD + unit)
            continue
        if tagged := _TAGGED.fullmatch(own):
            tag, own = tagged[1], tagged[2]
        words = re.findall(r"\w+", re.sub(rf"[(\[]{UNIT}[)\]]?", "", own, flags=re.IGNORECASE))
        is_axis = bool(words and _AXIS.fullmatch(words[-1]))
        if run.count == 1 and len(words) > 1 and is_component(words[-1]):
            tag, own = " ".join(words[:-1]), own[own.rindex(words[-1]) :]
        elif after_axis and not (is_axis or tagged or len(own) == 1):  # as in "Gyro x=1 y=2 z=3 yaw=4"
            tag = ""
        after_axis = is_axis
        names += [f"{tag} {name}{unit}".strip() for name in _spread(own, words, run.count)]
    return _distinct(_with_initials_spelled(names)) if any(run.label for run in runs) else ()


def _labelled_runs(gaps: tuple[str, ...]) -> list[_LabelledRun]:
    runs: list[_LabelledRun] = []
    for index, gap in enumerate(gaps):
        if runs and (unit := _UNIT.match(gap)):
            runs[-1].unit, gap = unit[1], gap[unit.end() :]
        if index < len(gaps) - 1:
            label = gap.lstrip(_PUNCTUATION + "()[]").rstrip(_PUNCTUATION + "([")
            if runs and not label and "]" not in gap[:2]:
                runs[-1].count += 1
            else:
                runs.append(_LabelledRun(label if re.search(r"\w", label) else ""))
    return runs


def is_component(word: str) -> bool:
    return bool(_AXIS.fullmatch(word) or _ANGLE.fullmatch(word))


def _spread(label: str, words: list[str], count: int) -> list[str]:
    """Name each of the numbers after one label."""
    if count == 1:
        return [label or "value"]
    unit = "".join(f" ({each})" for each in re.findall(rf"[(\[]({UNIT})\b", label, re.IGNORECASE)[:1])
    stem, parts = words[:-count], words[-count:]
    if words and (spelled := _SPELLED.search(words[-1])) and len(spelled[0]) == count:
        stem, parts = [*words[:-1], words[-1][: spelled.start()]], list(spelled[0].lower())
        parts = [_INITIALS[part] for part in parts] if "p" in parts else parts
    if len(parts) == count and all(map(is_component, parts)):
        return [" ".join([*filter(None, stem), part]) + unit for part in parts]
    return [f"{label or 'value'} {number}" for number in range(1, count + 1)]


def _with_initials_spelled(names: list[str]) -> list[str]:
    """Y is yaw beside a P and an R."""
    initial = re.compile(r"(?<!\S)[yhpr](?=$| \()", re.IGNORECASE)
    found = {letter.lower() for name in names for letter in initial.findall(name)}
    if not ({"p", "r"} < found) or any(name.lower().endswith("x") for name in names):
        return names
    return [initial.sub(lambda letter: _INITIALS[letter[0].lower()], name) for name in names]


def _distinct(names: list[str]) -> tuple[str, ...]:
    """Add a prime to a name each time that it comes again."""
    seen, distinct = Counter[str](), []
    for name in names:
        distinct.append(name + "'" * seen[name])
        seen[name] += 1
    return tuple(distinct)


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
