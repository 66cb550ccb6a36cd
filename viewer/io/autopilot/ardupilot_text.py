"""ArduPilot's text log, whose lines belong to many tables, each declared by an FMT line."""

import re
from dataclasses import replace
from functools import partial
from pathlib import Path

from viewer.errors import InputError
from viewer.io.channels import choose_channel
from viewer.io.tables.columns.by_name import find_rotations
from viewer.io.tables.columns.by_user import names_all_columns
from viewer.io.tables.csv_reader import table_source
from viewer.io.tables.table import Dialect, Table, split_instances
from viewer.io.tables.tokenizer import Grid
from viewer.notes import Note
from viewer.options import READING_FLAGS, Options
from viewer.scene.source import Channel, Keys, Source

_FORMAT = re.compile(r"^FMT, *\d+, *\d+, *(\w{1,16}), *\w+, *(.{1,500})$", re.MULTILINE)
_MOST_FORMATS = 256  # each is known by one byte
_ARDUPILOT = Dialect("-z", "an ArduPilot log", "wxyz", angle_unit="deg", centidegrees=True)


def recognises(text: str) -> bool:
    """A banner may come first."""
    return bool(_FORMAT.search(text, 0, 1 << 16))


def read(text: str, path: Path, options: Options) -> Source:
    """Each message that holds an attitude is a channel, or one for each of its instances; ATT comes first."""
    formats = list(dict(_FORMAT.findall(text)).items())[:_MOST_FORMATS]
    channels = []
    for message, fields in sorted(formats, key=lambda each: each[0] != "ATT"):
        names = [message, *re.split(" *, *", fields.strip())]
        if _is_wanted(names, options) and (start := text.find(f"\n{message},")) >= 0:
            lines = re.findall(rf"^{message},.*", text[start : start + 1_000_000], re.MULTILINE)[:100]
            sample = [line.split(",") for line in lines]
            table = Table(Grid(path, "", 0, len(names), ","), names, sample, known_dialect=_ARDUPILOT)
            for instance in split_instances(table):
                read_keys = partial(_read_keys, table, text, instance, options)
                channels.append(
                    Channel(f"{message}[{instance}]" if instance else message, read_keys, (message,))
                )
    if not channels:
        way_out = (
            "Check --columns against its FMT lines." if options.columns else "Switch on the logging of ATT."
        )
        raise InputError(f"{path}: no message in this log holds an attitude. {way_out}")
    return Source(tuple(channels), "message", "-z", heeded=READING_FLAGS)


def _is_wanted(names: list[str], options: Options) -> bool:
    if options.columns:
        return names_all_columns(options.columns, names)
    return any(each.attitude and each.named for each in find_rotations(names))


def _read_keys(table: Table, text: str, instance: str, options: Options, notes: list[Note]) -> Keys:
    # Other lines are emptied, not removed, so that line numbers stay true.
    rows = re.sub(rf"^(?!{table.names[0]},).+", "", text, flags=re.MULTILINE)
    table = replace(table, grid=Grid(table.grid.path, rows, 0, len(table.names), ","))
    source = table_source(split_instances(table)[instance], options)
    return choose_channel(source, None, notes).read(notes)
