"""The entry point for text files: tells a table from each kind of log by content, and calls its reader."""

import re
from collections import Counter

from viewer.errors import InputError
from viewer.io.adjust import saved_view
from viewer.io.autopilot import ardupilot_text
from viewer.io.input_file import InputFile
from viewer.io.long_text import LongText
from viewer.io.tables.csv_reader import source_from_table
from viewer.io.tables.csv_writer import csv_header
from viewer.io.tables.sniffer import sniff_table
from viewer.io.tables.table import Table
from viewer.io.text_logs import colmap, console_log, json_records, qualisys, sketches, stk
from viewer.notes import Note
from viewer.options import Options
from viewer.scene.scene import DEFAULT_CONVENTION
from viewer.scene.source import Source

_CONTROL_CHARACTER = re.compile("[\0-\x08]")
_BINARY_CHECK_CHARS = 512
_MAX_CONTROLS_AT_START = 3
_MAX_CONTROLS_IN_MIDDLE = 1

_START_OF_JSON_ARRAY = re.compile(r'\s*\[\{"')
_JSON_SEARCH_CHARS = 1 << 16
_BETWEEN_JSON_OBJECTS = re.compile(r"\}, ?\{")

_MESSAGE_TAG = re.compile(r"\W?[A-Za-z]\w*\W?")
_ARDUINO_CLOCK = re.compile(r"^(?P<time>\d\d:\d\d:\d\d[.:]\d+) -> (?=(?P<number>\s*[-+.\d])?)", re.MULTILINE)
_CLOCK_SEARCH_CHARS = 4096


def read(file: InputFile, options: Options, notes: list[Note], is_stream: bool = False) -> Source:
    """Read a file that no other reader has claimed. ``is_stream`` says that more lines may follow."""
    path = file.path
    text = file.read_long_text(notes)
    if _is_binary(text):
        raise InputError(
            f"{path}: this is neither text nor a binary format that Gimbal Lab reads. Export the attitude "
            "as CSV, or the animation as glTF or BVH."
        )
    for reader in (stk, ardupilot_text):
        if reader.can_read(text):
            source: Source = reader.read(text, path, options)
            return source
    if colmap.can_read(text):
        return colmap.read(str(text), path, options, is_stream)

    if bodies := qualisys.read(text, path, options):
        return bodies
    if _START_OF_JSON_ARRAY.match(text[:_JSON_SEARCH_CHARS]):  # it may be all on one line, and cut off
        text = text.substituted(_BETWEEN_JSON_OBJECTS, "},\n{")
    if records := json_records.read(text, path, options, notes):
        return records

    excerpt = console_log.excerpt_of(text)
    if stock_sketches := sketches.recognise(excerpt, options):
        return console_log.read(text, path, options, stock_sketches)
    survey = console_log.survey_labels(excerpt)
    if survey.names_rotation and survey.is_punctuated:
        return console_log.read(text, path, options)

    # With weaker signs of labels than that, a table with a header is preferred.
    may_have_labels = survey.names_rotation or survey.is_punctuated
    try:
        table = sniff_table(_arduino_clock_to_column(text), path, has_user_columns=bool(options.columns))
    except InputError:
        if may_have_labels:
            return console_log.read(text, path, options)
        json_records.check_syntax(text, path)
        raise
    if not table.names and (may_have_labels or _has_several_message_tags(table)):
        return console_log.read(text, path, options)
    source = source_from_table(table, options)
    if table.names[-1:] == [saved_view.COLUMN_NAME] and table.names[0] == csv_header(DEFAULT_CONVENTION)[0]:
        return saved_view.with_saved_view(source, str(text), options)
    return source


def _is_binary(text: LongText) -> bool:
    """Look at the middle as well as the start, since a serial port gives noise until its speed is set."""
    middle = len(text) // 2
    controls_at_start = len(_CONTROL_CHARACTER.findall(text[:_BINARY_CHECK_CHARS]))
    controls_in_middle = len(_CONTROL_CHARACTER.findall(text[middle : middle + _BINARY_CHECK_CHARS]))
    return controls_at_start > _MAX_CONTROLS_AT_START and controls_in_middle > _MAX_CONTROLS_IN_MIDDLE


def _has_several_message_tags(table: Table) -> bool:
    """Return whether the rows are messages of several kinds, each of which starts with its name."""
    tag_counts = Counter(cell for cell in table.sample_cells(0) if _MESSAGE_TAG.fullmatch(cell))
    recurring_tags = [tag for tag, count in tag_counts.items() if count > 1]
    return len(recurring_tags) > 1 and tag_counts.total() == len(table.sample)


def _arduino_clock_to_column(text: LongText) -> LongText:
    """Make a first column of the "12:34:56.789 -> " that Arduino's serial monitor puts before each line."""
    if not _ARDUINO_CLOCK.search(text[:_CLOCK_SEARCH_CHARS]):
        return text
    last_line = _ARDUINO_CLOCK.sub("", text[-_CLOCK_SEARCH_CHARS:].rstrip().rpartition("\n")[2])
    delimiter = next((delimiter for delimiter in ";\t,|" if delimiter in last_line), " ")

    def first_cell(prefix: re.Match[str]) -> str:
        # A line that does not start with a number may be the header, so it gets a name for the column.
        cell = prefix["time"] if prefix["number"] else "clock"
        return cell + delimiter

    return text.substituted(_ARDUINO_CLOCK, first_cell)
