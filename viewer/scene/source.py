"""What a reader returns: a file's rotation channels, each read when it is first wanted, and its model."""

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np

from rotation import Track
from viewer.arrays import Indices
from viewer.notes import Note
from viewer.scene.character.sampler import Sampler
from viewer.scene.character.skeleton import Skeleton
from viewer.scene.mesh import Mesh

MOST_NOTES = 3
"""Of one kind, since a clip may have a hundred joints."""


@dataclass(frozen=True, eq=False)
class Keys:
    track: Track
    """Its first key is at time 0, since a float cannot hold both a date and a nanosecond."""
    start_s: float = 0.0
    """The time of the first key on the file's own clock."""
    frames: Indices | None = None
    """Each key's frame, from 0, where the file has frames."""
    notes: tuple[Note, ...] = ()
    sampler: Sampler | None = None
    """The wxyz keys as the file plays them, where that is not by slerp."""
    up: str | None = None
    """Where it differs between the channels of a file."""
    has_signs: bool = True
    """False for matrices, whose quaternions were given signs that never flip."""


@dataclass(frozen=True, eq=False)
class Channel:
    name: str
    """Empty where the file names nothing."""
    read: Callable[[list[Note]], Keys]
    """Adds its assumptions to the notes that it is given. Use ``keys``, which does so once."""
    aliases: tuple[str, ...] = ()
    """What else ``--channel`` may call it. Other channels may share these."""
    is_attitude: bool = True
    """False for a rate or a set-point, which is read only when it is named."""
    clip: int = 0
    joint: int | None = None
    """Where the source has a rig: which of its clips this is in, and which of its nodes it turns."""

    @cached_property
    def keys(self) -> Keys:
        """Raise InputError if this channel is damaged or needs a flag; the others may be sound."""
        notes: list[Note] = []
        with np.errstate(all="ignore"):  # damaged numbers may overflow on their way to the clean-up
            return replace(self.read(notes), notes=tuple(notes))


def further_notes(channels: Iterable[Channel], told: Collection[str]) -> list[str]:
    """Return what the reading of some sound channels adds to ``told``, each under its first one's name."""
    firsts: dict[str, str] = {}
    for channel in channels:
        for note in channel.keys.notes:
            firsts.setdefault(note, channel.name)
    return [f"{name}: {note}" for note, name in firsts.items() if note not in told][:MOST_NOTES]


class Moves(NamedTuple):
    """What a clip does besides turning, by node."""

    translations: Mapping[int, Sampler]
    scales: Mapping[int, Sampler]


@dataclass(frozen=True, eq=False)
class Clip:
    name: str
    """Empty where a file can hold only one."""
    rotations: Mapping[int, Channel]
    """By node."""
    read_moves: Callable[[list[Note]], Moves]
    """Leaves out, with a note, what is damaged."""


@dataclass(frozen=True, eq=False)
class Rig:
    skeleton: Skeleton
    clips: tuple[Clip, ...]


@dataclass(frozen=True, eq=False)
class Source:
    channels: tuple[Channel, ...] = ()
    """The default comes first."""
    kind: str = "channel"
    """What the format calls a channel: a joint, a message, a column."""
    up: str | None = None
    menu: str = ""
    """The note for when no channel is named, where a plain list of the others would not do."""
    heeded: tuple[str, ...] = ("channel", "rate")
    """The reading options that apply to it."""
    model: Callable[[list[Note]], Mesh] | None = None
    path: Path = Path("track")
    notes: tuple[Note, ...] = ()
    rig: Rig | None = None


def source_of(track: Track) -> Source:
    """Wrap a track that no file holds. Its times are its clock."""
    keys = Keys(replace(track, times=track.times - track.times[0]), float(track.times[0]))
    return Source((Channel("", lambda _: keys),))
