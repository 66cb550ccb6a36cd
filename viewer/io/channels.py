"""Choosing one of a source's channels, whatever its format."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from difflib import get_close_matches

import numpy as np

from rotation import Track, quaternion
from viewer.errors import InputError
from viewer.formatting import LONGEST_NAME, abridged
from viewer.io.choices import ChoiceNeeded
from viewer.notes import Note, NoteKind, Option
from viewer.scene.euler_names import other_kind
from viewer.scene.source import Channel, Keys, Source

_MATCHES: tuple[Callable[[Channel, str], bool], ...] = (
    lambda channel, wanted: channel.name == wanted,
    lambda channel, wanted: wanted.casefold() in map(str.casefold, (channel.name, *channel.aliases)),
    lambda channel, wanted: wanted.casefold() in _short_names(channel),
)
"""From the strictest to the loosest."""


def choose_channel(source: Source, wanted: str | None, notes: list[Note]) -> Channel:
    """Return the channel that ``--channel`` names, or the default, with a note that lists its rivals."""
    if wanted and not source.channels[0].name:
        notes.append(Note("--channel was ignored, since no header names the columns."))
        wanted = None
    first, *others = source.channels if wanted is None else matching_channels(source, wanted)
    if wanted is None and not first.is_attitude:
        raise ChoiceNeeded(
            f"{source.path}: {abridged(first.aliases or [first.name])} look like rates, errors or "
            f"set-points, and no other columns hold an attitude. {_takes(source)}",
            "channel",
            "These look like rates, errors or set-points. Which should be shown?",
            {channel.name: abridged(channel.aliases or [channel.name]) for channel in source.channels},
        )
    if names := [each.name for each in others if each.is_attitude]:
        plain = Note(
            f"Read the {source.kind} {first.name}. ", Option("channel"), f" also takes {abridged(names)}."
        )
        notes.append(
            Note(source.menu if source.menu and wanted is None else plain, kind=NoteKind.OTHER_CHANNELS)
        )
    return first


def matching_channels(source: Source, wanted: str) -> list[Channel]:
    for matches in (*_MATCHES, _is_part_of_alias) if source.kind == "column" else _MATCHES:
        if found := [channel for channel in source.channels if matches(channel, wanted)]:
            return found
    names = {
        spelling[:LONGEST_NAME]: each.name[:LONGEST_NAME]
        for each in reversed(source.channels)
        for spelling in (each.name.casefold(), *_short_names(each))
    }
    near = get_close_matches(wanted.casefold(), names, 1)
    hint = f"Did you mean {names[near[0]]}? " if near else ""
    raise InputError(f"{source.path}: no rotating {source.kind} is named {wanted!r}. {hint}{_takes(source)}")


def _short_names(channel: Channel) -> list[str]:
    """Rigs put a namespace before each joint, as in mixamorig:Hips. It may be left out, but not changed."""
    in_clip = channel.joint is not None and channel.aliases
    clip, joint = channel.aliases if in_clip else ("", channel.name)
    bare = joint.casefold().rpartition(":")[2]
    return [bare, f"{clip.casefold()}/{bare}"] if in_clip else [bare]


def _is_part_of_alias(channel: Channel, wanted: str) -> bool:
    return any(wanted.strip().casefold() in alias.casefold() for alias in channel.aliases)


def _takes(source: Source) -> str:
    return f"--channel takes {abridged([channel.name for channel in source.channels])}."


def inverted(track: Track) -> Track:
    """Return each pose's inverse, keyed in the same way and convention."""
    if track.keyed_as == "quaternion":
        return Track.from_quaternions(track.times, quaternion.conjugate(track.wxyz), track.convention)
    # (ABC)⁻¹ = C⁻¹B⁻¹A⁻¹
    inverse = Track.from_euler(track.times, -track.angles, other_kind(track.convention))
    return inverse.with_convention(track.convention)


def inverted_source(source: Source) -> Source:
    """A source that is loaded again with the same flags is not turned back."""
    channels = (
        each if isinstance(each.read, _Inverse) else replace(each, read=_Inverse(each))
        for each in source.channels
    )
    return replace(source, channels=tuple(channels))


@dataclass(frozen=True)
class _Inverse:
    channel: Channel

    def __call__(self, notes: list[Note]) -> Keys:
        notes += self.channel.keys.notes
        keys, signs = self.channel.keys, np.array([1, -1, -1, -1])
        if own := keys.sampler:
            tangents = None if own.tangents is None else own.tangents * signs
            keys = replace(keys, sampler=replace(own, values=own.values * signs, tangents=tangents))
        return replace(keys, track=inverted(keys.track))
