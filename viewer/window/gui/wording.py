"""Messages are worded for the command line. In the window they name its controls instead."""

import re

from viewer.formatting import printable

READING = {
    "channel": "Channel",
    "columns": "Columns",
    "units": "Angle unit",
    "quat_order": "Quaternion order",
    "convention": "Convention",
    "time_unit": "Time unit",
    "rate": "Rows a second",
    "invert": "Invert",
}
"""The fields of File > Read as, by option."""
_PHRASES = {
    r"gimbal-lab repair(?: --despike)?": "File > Repair",
    r",? (?:as|or make the rate even with) gimbal-lab resample(?: does)?": "",
    r"(?m)^ +gimbal-lab .*\n?": "",
    r"--(?:convention|units|rate|time-unit|quat-order) changes that\.$": "File > Read as changes that.",
    r"--key-every \S+ keeps": "Thinning keeps",
    r"lower --key-every": "undo the thinning",
    r"name them with --methods": "choose them under Compare",
    r"--methods file,slerp also plays": "The method “file”, under Compare, plays",
    r"--mesh takes its place": "your model takes its place",
    r"name another with --mesh \(.*?\)": "take that line out of the scene",
    r"(?:, or )?show the motion alone with --mesh aircraft": "",
    r" Or leave out --aligned\.": "",
    r"--channel says why": "Choose one under Channel to see why",
}
_ELSEWHERE = {"mesh": "View > Model", "up": "View > Up", "methods": "Compare"}
_FLAG = re.compile(r"(?:\b([Ss])ay |(?<![^\s(]))--([a-z][a-z-]*)\b(?![./\\]\w)")


def for_window(text: str) -> str:
    for pattern, words in _PHRASES.items():
        text = re.sub(pattern, words, text)
    named = [READING.get(match[2].replace("-", "_")) for match in _FLAG.finditer(text)]
    where = " See File > Read as." if any(named) else ""
    return printable(_FLAG.sub(_control, text) + where)


def _control(match: re.Match[str]) -> str:
    option, verb = match[2].replace("-", "_"), f"{match[1]}et " if match[1] else ""
    if option in READING:
        return f"{verb}“{READING[option]}”"
    return verb + _ELSEWHERE.get(option, match[2])
