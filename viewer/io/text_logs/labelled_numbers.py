"""Naming each number in one line of a console log, from the labels around it.

    ypr 10.0 2.0 3.0            yaw, pitch, roll
    Gyro: x=1 y=2 z=3           Gyro x, Gyro y, Gyro z
    quat 1.0 0.0 0.0 0.0        quat 1, quat 2, quat 3, quat 4

A label is the text that the log prints before a number or a run of numbers, such as "ypr" or "x" above. A
name is what this module calls one number, as on the right above. It becomes the name of that number's column.

A component is a word that picks one number of a rotation or a vector: an axis such as x, or an angle such as
yaw. A tag, such as Gyro, is a word before a component that also applies to the components after it.
"""

import re
from collections import Counter
from dataclasses import dataclass
from functools import lru_cache

from viewer.io.long_text import LongText
from viewer.io.tables.cell_text import UNIT_PATTERN

NUMBER = re.compile(
    r"(?<![\w.^])(?<!\w\[)([-+]?(?:(?:\d++\.?+\d*+|\.\d++)(?:[eE][-+]?\d++)?|\.?(?i:nan|inf|ovf)\b))(?![x.]\w)"
)
"""Matches a number, but not the digits in q0, q[0], s^2, 0x68 or v1.2.3."""
UNLABELLED_PREFIX = "\0"
"""Starts the column name of a number that opens its line with no label, and so may be the time.

It is a NUL character, so that it differs from any printed label.
"""

_UNIT_AFTER_NUMBER = re.compile(
    rf"\s*[(\[]?({UNIT_PATTERN}(?:/s\w*|[CF])?|dps|m?g|[uµμ]T|m/s\S*|hz|%)[)\]]?(?!\w|\s*[:=])", re.IGNORECASE
)
_BRACKETED_UNIT = re.compile(rf"[(\[]{UNIT_PATTERN}[)\]]?", re.IGNORECASE)
_UNIT_IN_LABEL = re.compile(rf"[(\[]({UNIT_PATTERN})\b", re.IGNORECASE)
_PUNCTUATION = " \t,;|:=>\"'#$*-{}"
_TAG_AND_LABEL = re.compile(r"(.*\w)\W*[:=>{\]]\W*(\w.*)")
_AXIS = re.compile(r"q?[wxyzijk]|q[0-4]|real|re", re.IGNORECASE)
_ANGLE = re.compile(r"roll|pitch|yaw|heading|azimuth|[rpyh]", re.IGNORECASE)
_ANGLE_OF_INITIAL = {"y": "yaw", "h": "heading", "p": "pitch", "r": "roll"}
_LONE_ANGLE_INITIAL = re.compile(r"(?<!\S)[yhpr](?=$| \()", re.IGNORECASE)
"""Matches y, h, p or r (yaw, heading, pitch, roll) as a name's last word, or before a unit: "Y (deg)"."""
_COMPONENT_LETTERS_SUFFIX = re.compile(
    r"(?:ypr|yrp|rpy|ryp|pry|pyr|hpr|hrp|prh|rph|wxyz|xyzw|xyz)$", re.IGNORECASE
)
"""Matches the end of a label that names several numbers with a letter each, as in "ypr" or "quat_wxyz"."""

_LETTER_WRAPPED_NUMBER = re.compile(r"([a-z])(-?\d{1,12}(?:\.\d{1,20})?|nan|ovf)\1")
_LETTER_WRAPPED_RUN = re.compile(rf"(?:{_LETTER_WRAPPED_NUMBER.pattern}){{3,}}")
_LABEL_OF_WRAPPING_LETTER = {"w": "qw", "a": "qx", "b": "qy", "c": "qz"}
_LETTER_WRAP_SEARCH_CHARS = 4096
"""How many characters, at a log's start and at its middle, are searched for numbers such as "y12.5y"."""


@dataclass
class _LabelledRun:
    """A label, the count of the numbers that follow it, and the unit after them."""

    label: str
    """The text before the run's first number, without the punctuation around it, or "" if there is none."""
    count: int = 1
    unit: str = ""


def is_component(word: str) -> bool:
    """Return whether the word is an axis, an angle or an angle's initial."""
    return bool(_AXIS.fullmatch(word) or _ANGLE.fullmatch(word))


def label_letter_wrapped_numbers(text: LongText) -> LongText:
    """Rewrite numbers that stand between two copies of a letter, as "y10.5yp2pr3r", as "y: 10.5 p: 2 r: 3".

    PyTeapot's sketch prints these, and calls the parts of a quaternion w, a, b and c.
    """
    middle = len(text) // 2
    if not _LETTER_WRAPPED_RUN.search(
        text[:_LETTER_WRAP_SEARCH_CHARS] + text[middle : middle + _LETTER_WRAP_SEARCH_CHARS]
    ):
        return text

    def with_labels(run: re.Match[str]) -> str:
        numbers = _LETTER_WRAPPED_NUMBER.findall(run[0])
        return " ".join(
            f"{_LABEL_OF_WRAPPING_LETTER.get(letter, letter)}: {number}" for letter, number in numbers
        )

    return text.substituted(_LETTER_WRAPPED_RUN, with_labels)


@lru_cache(maxsize=1024)
def name_numbers(gaps: tuple[str, ...]) -> tuple[str, ...]:
    """Return a name for each number in a line, or () if none has a label.

    ``gaps`` is the text before, between and after the numbers. It repeats from line to line, hence the cache.
    """
    runs = _labelled_runs(gaps)
    if not any(run.label for run in runs):
        return ()
    names = []
    if _starts_with_unlabelled_number(runs, gaps[0]):
        names.append(UNLABELLED_PREFIX + _unit_suffix(runs[0].unit))
        runs = runs[1:]

    tag = ""
    previous_was_axis = False
    for run in runs:
        label = run.label
        tagged = _TAG_AND_LABEL.fullmatch(label)
        if tagged:
            tag, label = tagged.groups()
        words = re.findall(r"\w+", _BRACKETED_UNIT.sub("", label))
        is_axis = bool(words and _AXIS.fullmatch(words[-1]))
        if run.count == 1 and len(words) > 1 and is_component(words[-1]):
            tag = " ".join(words[:-1])
            label = label[label.rindex(words[-1]) :]
        elif previous_was_axis and not (is_axis or tagged or len(label) == 1):
            tag = ""  # in "Gyro x=1 y=2 z=3 yaw=4", the yaw is not the gyro's
        previous_was_axis = is_axis
        for name in names_for_run(label, words, run.count):
            names.append(f"{tag} {name}{_unit_suffix(run.unit)}".strip())
    return _make_unique(_expand_initials(names))


def _labelled_runs(gaps: tuple[str, ...]) -> list[_LabelledRun]:
    """Group a line's numbers into runs. A label or a closing bracket starts a new one."""
    runs: list[_LabelledRun] = []
    for index, gap in enumerate(gaps):
        unit = _UNIT_AFTER_NUMBER.match(gap)
        if runs and unit:
            runs[-1].unit = unit[1]
            gap = gap[unit.end() :]
        if index == len(gaps) - 1:  # no number follows the last gap
            break
        label = gap.lstrip(_PUNCTUATION + "()[]").rstrip(_PUNCTUATION + "([")
        if runs and not label and "]" not in gap[:2]:
            runs[-1].count += 1
        else:
            runs.append(_LabelledRun(label if re.search(r"\w", label) else ""))
    return runs


def _starts_with_unlabelled_number(runs: list[_LabelledRun], first_gap: str) -> bool:
    """Return whether the first number stands alone, or in a logger's brackets as in "[INFO] [12.5]"."""
    first = runs[0]
    is_bracketed = first_gap.rstrip().endswith(("[", "(")) and len(runs) > 1
    return first.count == 1 and (not first.label or (is_bracketed and "time" not in first.label.lower()))


def _unit_suffix(unit: str) -> str:
    return f" ({unit})" if unit else ""


def names_for_run(label: str, words: list[str], count: int) -> list[str]:
    """Name the ``count`` numbers after one label: by the components that it lists, or else by number.

    ``label`` is the text before the numbers, such as "Gyro xyz", and ``words`` are the label's words.
    """
    if count == 1:
        return [label or "value"]
    stem = words[:-count]
    components = words[-count:]
    joined = _COMPONENT_LETTERS_SUFFIX.search(words[-1]) if words else None
    if joined and len(joined[0]) == count:
        stem = [*words[:-1], words[-1][: joined.start()]]
        components = list(joined[0].lower())
        if "p" in components:
            components = [_ANGLE_OF_INITIAL[initial] for initial in components]
    if len(components) == count and all(map(is_component, components)):
        unit = _UNIT_IN_LABEL.search(label)
        suffix = _unit_suffix(unit[1]) if unit else ""
        return [" ".join([*filter(None, stem), component]) + suffix for component in components]
    return [f"{label or 'value'} {number}" for number in range(1, count + 1)]


def _expand_initials(names: list[str]) -> list[str]:
    """Spell out Y, P and R as yaw, pitch and roll, if all are there and no X shows that Y is an axis."""
    initials = {initial.lower() for name in names for initial in _LONE_ANGLE_INITIAL.findall(name)}
    has_three_angles = initials > {"p", "r"}
    if not has_three_angles or any(name.lower().endswith("x") for name in names):
        return names
    return [
        _LONE_ANGLE_INITIAL.sub(lambda initial: _ANGLE_OF_INITIAL[initial[0].lower()], name) for name in names
    ]


def _make_unique(names: list[str]) -> tuple[str, ...]:
    """Add a prime to a name each time that it comes again."""
    counts: Counter[str] = Counter()
    unique = []
    for name in names:
        unique.append(name + "'" * counts[name])
        counts[name] += 1
    return tuple(unique)
