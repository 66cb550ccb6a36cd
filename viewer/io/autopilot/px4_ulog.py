"""PX4's ULog, through pyulog. Its quaternions are w, x, y, z, from the body (FRD) to the world (NED)."""

import io
import re
import struct
from collections import Counter
from contextlib import redirect_stdout
from functools import cache, partial
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from pyulog import ULog

from viewer.errors import InputError
from viewer.io.binary import cut_off, damaged, opened, refusing_damage
from viewer.io.file import File
from viewer.io.log_samples import instance, led_by_motion, timed_samples
from viewer.io.progress import report_progress
from viewer.io.rotation_rows import quaternion_keys
from viewer.notes import Note
from viewer.options import Options
from viewer.scene.source import Channel, Keys, Source

_QUATERNION = re.compile(r"q|q_\w+|\w+_q|\w*quat\w*")
_NOT_ATTITUDE = re.compile(r"setpoint|_set_|target|error|delta|reset|\.q_d")
_LONGEST_MESSAGE = 0xFFFF
_HEADER_SIZE, _SYNC_SEARCH_SIZE = 3, 512
"""The two reads of pyulog's that may reach the end of a file that is not cut."""


def read(file: File, options: Options, notes: list[Note]) -> Source:
    # pyulog prints its warnings, which would spoil --json.
    with opened(file) as (raw, size), refusing_damage(file.path, "ULog"), redirect_stdout(io.StringIO()):
        formats = ULog(_Watched(raw, size, stops_at_cut=True), parse_header_only=True).message_formats
        _refuse_oversized(formats)
        if raw.tell() == size:
            raise InputError(f"{file.path}: it is cut off before any data. Copy it again.")
        fields = {name: found for name, each in formats.items() if (found := _quaternions(each.fields))}
        log = ULog(stream := _Watched(raw, size), list(fields))
        if log.file_corruption:
            notes.append(damaged(file.path))
        if stream.is_cut:
            notes.append(cut_off(file.path))
        elif raw.tell() < size:
            notes.append(
                Note(f"{file.path.name} is damaged at byte {raw.tell():,}, and was read up to there.")
            )
    if lost_ms := sum(dropout.duration for dropout in log.dropouts):
        notes.append(
            Note(f"The logger says that it fell behind, and lost {lost_ms / 1000:g} s of data in all.")
        )

    channels, instances = [], Counter(topic.name for topic in log.data_list)
    for topic in sorted(log.data_list, key=lambda each: _rank(each.name)):
        if "timestamp" not in topic.data:
            continue
        for field in fields[topic.name]:
            name = topic.name if field == fields[topic.name][0] else f"{topic.name}.{field}"
            read_keys = partial(_keys, file.path, name, topic.data, field, options)
            channel = Channel(name, read_keys, (), not _NOT_ATTITUDE.search(f"{topic.name}.{field}"))
            channels.append(instance(channel, topic.multi_id, instances[topic.name] > 1))
    if not channels:
        cause = "it is cut off before any attitude" if stream.is_cut else "no topic in it holds a quaternion"
        raise InputError(f"{file.path}: {cause}. Use a log that has vehicle_attitude.")
    return Source(led_by_motion(channels, options), "topic")


class _Watched:
    """A stream that reports progress, and notices the cut that pyulog passes over in silence."""

    def __init__(self, stream: BinaryIO, size: int, stops_at_cut: bool = False) -> None:
        self._read, self.seek, self.tell = stream.read, stream.seek, stream.tell
        self._size, self._stops_at_cut, self._reads, self.is_cut = size, stops_at_cut, 0, False
        stream.seek(0)

    def read(self, count: int) -> bytes:
        data = self._read(count)
        if len(data) < count and (data or count != _HEADER_SIZE):
            if self._stops_at_cut:  # among the definitions, pyulog would step back and could loop for ever
                raise struct.error("it ends too soon")
            self.is_cut |= count != _SYNC_SEARCH_SIZE
        self._reads += 1
        if not self._reads & 0xFFFF:
            report_progress(self.tell() / self._size)
        return data

    def close(self) -> None:
        """The stream is read twice, so its owner closes it."""


def _quaternions(fields: list[tuple[str, int, str]]) -> list[str]:
    names = (name for kind, count, name in fields if kind in ("float", "double") and count == 4)
    found = [name for name in names if _QUATERNION.fullmatch(name) and "reset" not in name]
    return sorted(found, key=lambda name: name != "q")


def _refuse_oversized(formats: dict[str, Any]) -> None:
    """pyulog lists every element of nested arrays, however many a damaged format claims."""

    @cache
    def elements(kind: str) -> int:
        fields = formats[kind].fields if kind in formats else ()
        return sum(max(count, 1) * elements(inner) for inner, count, _ in fields) or 1

    if any(elements(name) > _LONGEST_MESSAGE for name in formats):
        raise ValueError("a format is longer than any message can be")


def _rank(topic: str) -> tuple[bool, ...]:
    return topic != "vehicle_attitude", "gimbal" in topic, "attitude" not in topic


def _keys(path: Path, name: str, data: Any, field: str, options: Options, notes: list[Note]) -> Keys:
    wxyz = np.column_stack([data[f"{field}[{part}]"] for part in range(4)]).astype(float)
    rows = timed_samples(path, name, data["timestamp"].astype(np.int64) * 1000, wxyz, options, notes)
    return quaternion_keys(rows, options, notes)
