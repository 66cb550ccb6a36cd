"""ArduPilot's binary (DataFlash) log.

A message is the bytes A3 95, a type, and packed little-endian fields. FMT messages give each type's length,
name and fields; FMTU messages add units, and mark the field that tells instances apart.
"""

import struct
from array import array
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rotation import Track
from viewer.errors import InputError
from viewer.io.binary import cut_off, damaged
from viewer.io.file import File
from viewer.io.log_samples import instance, led_by_motion, timed_samples
from viewer.io.progress import report_progress
from viewer.io.rotation_rows import quaternion_keys
from viewer.io.tables.columns.cross_check import pair_for
from viewer.io.tables.columns.selection import find_groups
from viewer.io.tables.table import array_table
from viewer.notes import Note
from viewer.options import Options
from viewer.scene.source import Channel, Keys, Source

_MARK = b"\xa3\x95"
_FMT_TYPE = 0x80
_FMT = struct.Struct("<3xBB4s16s64s")
_NUMBERS = {"b": "i1", "B": "u1", "M": "u1", "h": "i2", "H": "u2", "i": "i4", "I": "u4", "L": "i4"}
_NUMBERS |= {"q": "i8", "Q": "u8", "g": "f2", "f": "f4", "d": "f8"}
_HUNDREDTHS = {"c": "i2", "C": "u2", "e": "i4", "E": "u4"}
_DTYPES = _NUMBERS | _HUNDREDTHS | {"n": "S4", "N": "S16", "Z": "S64", "a": "S64"}
_NANOSECONDS_IN = {"TimeUS": 1000, "TimeMS": 1000_000}
_ANGLES, _DESIRED = ("Yaw", "Pitch", "Roll"), ("DesYaw", "DesPitch", "DesRoll")
_QUATERNION = ("Q1", "Q2", "Q3", "Q4")
_ROTATIONS = (("", _ANGLES), ("Q", _QUATERNION), ("Des", _DESIRED))
_SET_POINTS = ("GUIA",)
_BLOCK = 1 << 20


@dataclass
class _Message:
    name: str
    codes: dict[str, str]
    """Each field's letter in the format, in order."""
    starts: "array[int]" = field(default_factory=lambda: array("q"))
    units: dict[str, str] = field(default_factory=dict)
    multipliers: dict[str, str] = field(default_factory=dict)

    @property
    def dtype(self) -> np.dtype[np.void]:
        return np.dtype([(name, f"<{_DTYPES[code]}") for name, code in self.codes.items()])

    def has_numbers(self, *names: str) -> bool:
        return all(self.codes.get(name) in _NUMBERS | _HUNDREDTHS for name in names)

    def records(self, data: bytes) -> NDArray[np.void]:
        windows = np.lib.stride_tricks.sliding_window_view(np.frombuffer(data, np.uint8), self.dtype.itemsize)
        return np.frombuffer(windows[np.asarray(self.starts) + 3], self.dtype)


def read(file: File, options: Options, notes: list[Note]) -> Source:
    data = file.data()
    messages = _index(data, file.path, notes)
    _add_units(data, messages)
    ranked = sorted(messages.values(), key=lambda each: (each.name != "ATT", -len(each.starts)))
    channels = [each for message in ranked for each in _channels(file.path, message, data, options)]
    if not channels:
        raise InputError(
            f"{file.path}: no message in this log holds an attitude and its time (TimeUS or TimeMS). "
            "Switch on the logging of ATT, or export the attitude as CSV."
        )
    return Source(led_by_motion(channels, options), "message")


def _index(data: bytes, path: Path, notes: list[Note]) -> dict[int, _Message]:
    """Return the types of message that matter, each with the places where it occurs."""
    messages: dict[int, _Message] = {}
    lengths = [0] * 256
    lengths[_FMT_TYPE] = _FMT.size
    size, end = len(data), len(data.rstrip(b"\0\xff"))  # unwritten flash is neither a message nor damage
    at, pause = 0, 0
    while at < end:
        if at >= pause:
            report_progress(at / size)
            pause = at + _BLOCK
        kind = data[at + 2] if at + 2 < size else _FMT_TYPE
        after = at + lengths[kind]
        if after > size and _MARK.startswith(data[at : at + 2]):
            notes.append(cut_off(path))
            break
        # With no checksum, the sign that a message is whole is that another follows.
        if after > at and data[at] == 0xA3 and data[at + 1] == 0x95 and (after >= end or data[after] == 0xA3):
            if kind in messages:
                messages[kind].starts.append(at)
            elif kind == _FMT_TYPE:
                _declare(data, at, lengths, messages)
            at = after
        else:
            if damaged(path) not in notes:
                notes.append(damaged(path))
            at = found if (found := data.find(_MARK, at + 1)) > 0 else end
    return {kind: message for kind, message in messages.items() if message.starts}


def _declare(data: bytes, at: int, lengths: list[int], messages: dict[int, _Message]) -> None:
    kind, length, *texts = _FMT.unpack_from(data, at)
    if lengths[kind] or length < 3:
        return
    lengths[kind] = length
    name, codes, labels = (_text(each) for each in texts)
    message = _Message(name, dict(zip(labels.split(","), codes, strict=False)))
    matters = name == "FMTU" or any(message.has_numbers(*names) for _, names in _ROTATIONS)
    is_sound = set(codes) <= set(_DTYPES) and "" not in message.codes and len(message.codes) == len(codes)
    if name and matters and is_sound and message.dtype.itemsize == length - 3:
        messages[kind] = message


def _add_units(data: bytes, messages: dict[int, _Message]) -> None:
    for each in messages.values():
        if each.name == "FMTU" and list(each.codes.values()) == list("QBNN"):
            for _, kind, units, multipliers in each.records(data).tolist():
                if message := messages.get(kind):
                    message.units = dict(zip(message.codes, _text(units), strict=False))
                    message.multipliers = dict(zip(message.codes, _text(multipliers), strict=False))


def _channels(path: Path, message: _Message, data: bytes, options: Options) -> Iterator[Channel]:
    clock = next(filter(message.has_numbers, _NANOSECONDS_IN), None)
    rotations = [
        (suffix, names)
        for suffix, names in _ROTATIONS
        if message.has_numbers(*names) and not {"k", "E"} & set(map(message.units.get, names))  # deg/s, rad/s
    ]
    if not (clock and rotations):
        return
    records = message.records(data)
    marked = [name for name, unit in message.units.items() if unit == "#"] if message.units else ["C", "I"]
    which = next((records[name] for name in marked if message.codes.get(name) in ("B", "b")), None)
    numbers = [0] if which is None else np.unique(which).tolist()
    for number in numbers:
        own = records if which is None else records[which == number]
        for suffix, names in rotations:
            name = f"{message.name}.{suffix}" if suffix != rotations[0][0] else message.name
            is_attitude = suffix != "Des" and message.name not in _SET_POINTS
            read_keys = partial(_keys, path, message, own, clock, names, options)
            yield instance(Channel(name, read_keys, (), is_attitude), number, len(numbers) > 1)


def _keys(
    path: Path,
    message: _Message,
    records: NDArray[Any],
    clock: str,
    names: tuple[str, ...],
    options: Options,
    notes: list[Note],
) -> Keys:
    ticks = records[clock].astype(np.int64) * _NANOSECONDS_IN[clock]
    values = np.column_stack([records[name].astype(float) / _divisor(message, name) for name in names])
    rows = timed_samples(path, message.name, ticks, values, options, notes)
    if names != _DESIRED and message.has_numbers(*_ANGLES, *_QUATERNION):
        notes += _disagreement(path, message, records)
    if len(names) == 4:
        return quaternion_keys(rows, options, notes)
    in_degrees = message.units.get(names[0]) != "r"
    return Keys(Track.from_euler(rows.times, rows.values, "intrinsic-zyx", degrees=in_degrees), rows.start_s)


def _disagreement(path: Path, message: _Message, records: NDArray[Any]) -> list[str]:
    columns = {name: records[name] / _divisor(message, name) for name in (*_ANGLES, *_QUATERNION)}
    groups = find_groups(table := array_table(path, columns), Options())
    pair = pair_for(table, groups[0], groups, Options())
    return [f"{message.name}: {note}"] if pair and (note := pair.disagreement("wxyz")) else []


def _divisor(message: _Message, name: str) -> int:
    """A format's letter and the multiplier B say the same thing, and often both do."""
    return 100 if message.codes[name] in _HUNDREDTHS or message.multipliers.get(name) == "B" else 1


def _text(padded: bytes) -> str:
    return padded.partition(b"\0")[0].decode("ascii", "replace")
