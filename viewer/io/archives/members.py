"""One source from the parts of a file: an archive's members, a workbook's sheets, or several arrays."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from viewer.errors import InputError
from viewer.formatting import abridged
from viewer.io.binary import Damaged, TooLarge
from viewer.io.choices import ChoiceNeeded
from viewer.io.file import File
from viewer.io.limits import MAX_FILE_BYTES
from viewer.io.log_samples import led_by_motion
from viewer.notes import Note
from viewer.options import Options
from viewer.scene.source import Channel, Keys, Source

Part = tuple[str, Callable[[Options], Source]]
"""Its name, and how to read it."""

_DEEPEST = 3
_LIKELY = re.compile(r"orient|attitude|quat|rot|pose|euler|rpy", re.IGNORECASE)


@dataclass
class Allowance:
    """What may yet be unpacked from one file, however its archives nest."""

    size: int = field(default_factory=lambda: MAX_FILE_BYTES)


@dataclass(frozen=True)
class Member(File):
    depth: int = 0
    allowance: Allowance = field(default_factory=Allowance)

    @classmethod
    def of(cls, file: File) -> "Member":
        return file if isinstance(file, Member) else cls(file.path, file.unpacked)

    def inner(self, name: str, data: bytes) -> "Member":
        if self.depth >= _DEEPEST:
            raise InputError(f"{self.path}: archives are nested too deeply here. Unpack it first.")
        self.allowance.size -= len(data)
        return Member(self.path / name.lstrip("/"), data, self.depth + 1, self.allowance)


def combined(path: Path, parts: Iterable[Part], kind: str, options: Options) -> Source:
    """Make channels of the parts that hold rotations; ``kind`` is what the format calls a part."""
    sources: dict[str, Source] = {}
    refusals: dict[str, InputError] = {}
    for name, read in sorted(parts, key=lambda part: _rank(part[0])):
        try:
            sources[name] = read(replace(options, channel=None))
        except InputError as error:
            if isinstance(error, TooLarge) or options.channel in _names(name):
                raise
            refusals[name] = error
    moving = {name: source for name, source in sources.items() if source.channels}
    if not moving:
        if sources:
            return next(iter(sources.values()))  # a mesh
        raise _refusal(path, refusals, kind)
    lost = tuple(f"Skipped {error}" for error in refusals.values() if isinstance(error, Damaged))
    if len(moving) == 1:
        ((name, source),) = moving.items()
        if options.channel not in _names(name):
            which = (f"Read {name}, the only {kind} with a rotation.",) if refusals else ()
            return replace(source, notes=(*lost, *which, *source.notes))
    stems = [_names(name)[0] for name in moving]
    renamed = [
        _renamed(channel, source, name, stem if stems.count(stem) == 1 else name)
        for (name, source), stem in zip(moving.items(), stems, strict=True)
        for channel in source.channels
    ]
    heeded = tuple(dict.fromkeys(flag for source in moving.values() for flag in source.heeded))
    return Source(led_by_motion(renamed, options), kind, heeded=heeded, notes=lost)


def _renamed(channel: Channel, source: Source, part: str, short: str) -> Channel:
    """A part's default goes by the part's name."""
    own = [f"{each}/{channel.name}" for each in (short, part)]
    name, *aliases = (short, *_names(part), *own) if channel is source.channels[0] else own
    aliases += (channel.name, *channel.aliases)
    return Channel(name, partial(_keys, channel, source), tuple(filter(None, aliases)), channel.is_attitude)


def _keys(channel: Channel, source: Source, notes: list[Note]) -> Keys:
    notes += (*source.notes, *channel.keys.notes)
    return replace(channel.keys, up=channel.keys.up or source.up)


def _names(part: str) -> tuple[str, str, str]:
    last = part.rpartition("/")[2]
    return re.sub(r"(?:\.[A-Za-z]\w{0,3})+$", "", last) or last, last, part


def _rank(part: str) -> tuple[bool, bool]:
    """Sensor Logger saves Orientation beside GameOrientation and WatchOrientation."""
    stem = _names(part)[0]
    return not _LIKELY.match(stem), not _LIKELY.search(stem)


def _refusal(path: Path, refusals: dict[str, InputError], kind: str) -> InputError:
    if not refusals:
        return InputError(f"{path}: it has no {kind} that could hold a rotation. Check the export.")
    likeliest = min(
        refusals.values(), key=lambda error: not isinstance(error, ChoiceNeeded) or not error.choices
    )
    if len(refusals) > 1:
        # Only its words change, so that a question stays one.
        likeliest.note = Note(
            f"{path}: no {kind} holds a rotation, of {abridged(list(refusals))}. ", likeliest.note
        )
        likeliest.args = (likeliest.note.text,)
    return likeliest
