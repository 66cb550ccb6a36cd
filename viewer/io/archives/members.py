"""What container formats share: limits on nested unpacking, and merging their members into one source.

A member is a file in an archive, a sheet of a workbook, or an array in a NumPy file.
"""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from viewer.errors import InputError
from viewer.formatting import join_abridged
from viewer.io.channels import put_default_first
from viewer.io.choice_needed import ChoiceNeeded
from viewer.io.damage import DamagedFileError
from viewer.io.decompress import TooLargeError
from viewer.io.input_file import InputFile
from viewer.io.limits import MAX_FILE_BYTES
from viewer.notes import Note, NoteKind
from viewer.options import Options
from viewer.scene.source import Channel, Keyframes, Source

_MAX_ARCHIVE_DEPTH = 3
_ROTATION_WORD = re.compile(r"orient|attitude|quat|rot|pose|euler|rpy", re.IGNORECASE)
_FILE_SUFFIXES = re.compile(r"(?:\.[A-Za-z]\w{0,3})+$")


class Member(NamedTuple):
    """One member of a container, and the function that reads it."""

    name: str
    read: Callable[[Options], Source]


@dataclass
class UnpackBudget:
    """How much more may be unpacked from one file on disk. Its nested archives share one budget."""

    remaining_bytes: int = field(default_factory=lambda: MAX_FILE_BYTES)


@dataclass(frozen=True)
class NestedFile(InputFile):
    """A file that knows how many archives deep it is, so that a zip bomb can be refused."""

    depth: int = 0
    budget: UnpackBudget = field(default_factory=UnpackBudget)

    @classmethod
    def wrap(cls, file: InputFile) -> "NestedFile":
        """Return ``file`` itself if it is a NestedFile, or else as one of depth 0 with a full budget."""
        return file if isinstance(file, NestedFile) else cls(file.path, file.extracted_bytes)

    def member(self, name: str, data: bytes) -> "NestedFile":
        """Return a file that was unpacked from this one, and charge its size to the budget."""
        if self.depth >= _MAX_ARCHIVE_DEPTH:
            raise InputError(f"{self.path}: archives are nested too deeply here. Unpack it first.")
        self.budget.remaining_bytes -= len(data)
        return NestedFile(self.path / name.lstrip("/"), data, self.depth + 1, self.budget)


def merge_members(path: Path, members: Iterable[Member], kind: str, options: Options) -> Source:
    """Return one source with the channels of all the members that hold rotations.

    ``kind`` is what messages call a member: "file", "sheet" or "array".
    """
    sources, errors = _read_members(members, options)
    if not sources:
        raise _no_rotation_error(path, errors, kind)
    with_channels = {name: source for name, source in sources.items() if source.channels}
    if not with_channels:
        return next(iter(sources.values()))  # a mesh

    notes = [
        Note("Skipped ", error.note, kind=NoteKind.DAMAGED)
        for error in errors.values()
        if isinstance(error, DamagedFileError)
    ]
    if len(with_channels) == 1:
        name, source = next(iter(with_channels.items()))
        # A lone member keeps its own channel names, unless --channel asks for it by the member's name.
        if options.channel not in _spellings(name):
            if errors:
                notes.append(Note(f"Read {name}, the only {kind} with a rotation."))
            return replace(source, notes=(*notes, *source.notes))

    stems = [_stem(name) for name in with_channels]
    channels = []
    applicable_options: list[str] = []
    for name, source in with_channels.items():
        short_name = _stem(name) if stems.count(_stem(name)) == 1 else name
        channels += [_rename_channel(channel, source, name, short_name) for channel in source.channels]
        applicable_options += source.applicable_options
    return Source(
        put_default_first(channels, options),
        kind,
        applicable_options=tuple(dict.fromkeys(applicable_options)),
        notes=tuple(notes),
    )


def _read_members(
    members: Iterable[Member], options: Options
) -> tuple[dict[str, Source], dict[str, InputError]]:
    """Read every member, and return the sources and the errors, each by member name.

    Members whose names suggest a rotation, such as "orientation.csv", come first in both.
    """
    sources = {}
    errors = {}
    for name, read in sorted(members, key=lambda member: _member_sort_key(member.name)):
        try:
            sources[name] = read(replace(options, channel=None))
        except InputError as error:
            was_asked_for = options.channel in _spellings(name)
            if was_asked_for or isinstance(error, TooLargeError):
                raise
            errors[name] = error
    return sources, errors


def _rename_channel(channel: Channel, source: Source, member_name: str, short_name: str) -> Channel:
    """Name a member's default channel after the member, and its other channels "member/channel"."""
    names = [f"{short_name}/{channel.name}", f"{member_name}/{channel.name}", channel.name, *channel.aliases]
    if channel is source.channels[0]:
        names = [short_name, *_spellings(member_name), *names]
    aliases = tuple(alias for alias in names[1:] if alias)
    return Channel(
        names[0], partial(_read_keyframes, channel, source), aliases, channel.is_measured_orientation
    )


def _read_keyframes(channel: Channel, source: Source, notes: list[Note]) -> Keyframes:
    """Return a channel's keyframes with its member's notes and up axis, which the merged source lacks."""
    notes += (*source.notes, *channel.keys.notes)
    keys = channel.keys
    return replace(keys, up=keys.up or source.up, camera_axes=keys.camera_axes or source.camera_axes)


def _spellings(member_name: str) -> tuple[str, str, str]:
    """Return the ways to name a member: imu, imu.csv and logs/imu.csv."""
    return _stem(member_name), member_name.rpartition("/")[2], member_name


def _stem(member_name: str) -> str:
    """Return a member's name without its folders and suffixes."""
    file_name = member_name.rpartition("/")[2]
    return _FILE_SUFFIXES.sub("", file_name) or file_name


def _member_sort_key(member_name: str) -> tuple[bool, bool]:
    """Sort names that start with a rotation word first, and then names that contain one.

    The Sensor Logger app saves Orientation beside GameOrientation and WatchOrientation.
    """
    stem = _stem(member_name)
    return not _ROTATION_WORD.match(stem), not _ROTATION_WORD.search(stem)


def _no_rotation_error(path: Path, errors: dict[str, InputError], kind: str) -> InputError:
    """Return the most useful of the members' errors: the first that offers choices, or else the first."""
    if not errors:
        return InputError(f"{path}: it has no {kind} that could hold a rotation. Check the export.")
    questions = [error for error in errors.values() if isinstance(error, ChoiceNeeded) and error.choices]
    error = questions[0] if questions else next(iter(errors.values()))
    if len(errors) > 1:
        # Reworded in place, so that a ChoiceNeeded keeps its type and its choices.
        error.note = Note(
            f"{path}: no {kind} holds a rotation, of {join_abridged(list(errors))}. ", error.note
        )
        error.args = (error.note.text,)
    return error
