"""Telling the kinds of text log apart, by their content."""

import re
from collections import Counter

from viewer.errors import InputError
from viewer.io.autopilot import ardupilot_text
from viewer.io.file import File
from viewer.io.tables.csv_reader import table_source
from viewer.io.tables.sniffer import find_table
from viewer.io.tables.table import Table
from viewer.io.text_logs import colmap, console_log, stk
from viewer.notes import Note
from viewer.options import Options
from viewer.scene.source import Source

_CONTROL = re.compile("[\0-\x08]")
_MONITOR_CLOCK = re.compile(r"^(\d\d:\d\d:\d\d[.:]\d+) -> (?=(\s*[-+.\d])?)", re.MULTILINE)


def read(file: File, options: Options, notes: list[Note]) -> Source:
    path, text = file.path, file.text(notes)
    middle = text[len(text) // 2 :][:512]
    # A serial port gives noise until its speed is set, so the start alone does not decide.
    if len(_CONTROL.findall(text[:512])) > 3 and len(_CONTROL.findall(middle)) > 1:
        raise InputError(
            f"{path}: this is not text, nor a kind of binary file that is read. "
            "Export the attitude as CSV, or the animation as glTF or BVH."
        )
    for kind in (stk, ardupilot_text, colmap):
        if kind.recognises(text):
            source: Source = kind.read(text, path, options)
            return source

    if re.match(r'\s*\[\{"', text):  # a JSON array, which may be all on one line
        text = re.sub(r"\}, ?\{", "}\n{", text)
    look = console_log.survey(text)
    if look.names_rotation and look.is_punctuated:
        return console_log.read(text, path, options)
    has_labels = look.names_rotation or look.is_punctuated
    try:
        table = find_table(_with_clock_column(text), path, by_hand=bool(options.columns))
    except InputError:
        if has_labels:
            return console_log.read(text, path, options)
        raise
    if not table.names and (has_labels or _has_several_tags(table)):
        return console_log.read(text, path, options)
    return table_source(table, options)


def _has_several_tags(table: Table) -> bool:
    """Say whether the rows are messages of several kinds, each led by its name."""
    tags = Counter(cell for cell in table.cells(0) if re.fullmatch(r"\W?[A-Za-z]\w*\W?", cell))
    return sum(count > 1 for count in tags.values()) > 1 and tags.total() == len(table.sample)


def _with_clock_column(text: str) -> str:
    """Make a first column of the time that Arduino's serial monitor puts before each line."""
    if not _MONITOR_CLOCK.search(text, 0, 4096):
        return text
    last = _MONITOR_CLOCK.sub("", text[-4096:].rstrip().rpartition("\n")[2])
    delimiter = next((each for each in ";\t,|" if each in last), " ")
    return _MONITOR_CLOCK.sub(lambda found: (found[1] if found[2] else "clock") + delimiter, text)
