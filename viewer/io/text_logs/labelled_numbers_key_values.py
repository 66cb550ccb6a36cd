"""Naming the numbers in a line such as "[50 ms] Yaw: 20 Pitch: 1" or "ypr 20 1 12"."""

import re
from collections import Counter
from dataclasses import dataclass
from functools import lru_cache

from viewer.io.tables.cell_text_numerals import UNIT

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
