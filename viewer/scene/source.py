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

MAX_CHANNEL_NOTES = 3
"""The limit on notes about other channels, since a clip may have a hundred joints."""


class CameraAxes(NamedTuple):
    """Which of its own axes a camera looks along, and which points to the top of its picture."""

    forward: str
    up: str
    is_assumed: bool = False
    """True where the format is also used for bodies that are not cameras."""


OPTICAL_AXES = CameraAxes("z", "-y")
"""The camera axes of OpenCV, COLMAP, KITTI, TUM and ROS's optical frames."""
OPENGL_AXES = CameraAxes("-z", "y")
"""The camera axes of OpenGL, Blender and NeRF."""


@dataclass(frozen=True, eq=False)
class Keyframes:
    """The keyframes of one channel, with what the file says about them."""

    track: Track
    """The keys, shifted so that the first is at time 0, since a float cannot hold a date to a nanosecond."""
    start_s: float = 0.0
    """The time of the first key on the file's own clock."""
    frame_numbers: Indices | None = None
    """Each key's frame, from 0, where the file has frames."""
    notes: tuple[Note, ...] = ()
    """The assumptions made while reading this channel."""
    sampler: Sampler | None = None
    """The wxyz keys with the file's own interpolation, such as steps or a spline. None if that is slerp."""
    up: str | None = None
    """The up axis, where it differs between the channels of a file."""
    has_signs: bool = True
    """Whether the quaternions' signs come from the file. False for matrices, whose signs never flip."""
    camera_axes: CameraAxes | None = None
    """Set where this channel, unlike others of its file, holds a camera's poses."""


@dataclass(frozen=True, eq=False)
class Channel:
    """One rotation over time in a file: a joint, a topic, or a group of columns."""

    name: str
    """The name that ``--channel`` selects it by. Empty where the file names nothing."""
    read: Callable[[list[Note]], Keyframes]
    """Reads the keyframes, and appends its assumptions to the list. Use ``keys``, which caches the result."""
    aliases: tuple[str, ...] = ()
    """Other names that ``--channel`` accepts for this channel. Other channels may share them."""
    is_measured_orientation: bool = True
    """False for a rate or a set-point, which is read only when it is named."""
    clip: int = 0
    """The index in ``Rig.clips`` of the clip that holds this channel. 0 where the source has no rig."""
    joint: int | None = None
    """The skeleton node that this channel rotates. None where the source has no rig."""
    description: str = ""
    """The channel's name in messages, where ``name`` is only that of its first column. Otherwise empty."""

    @cached_property
    def keys(self) -> Keyframes:
        """The keyframes. Raises InputError if this channel is damaged or needs a flag; others may be fine."""
        notes: list[Note] = []
        with np.errstate(all="ignore"):  # damaged numbers may overflow on their way to the clean-up
            return replace(self.read(notes), notes=tuple(notes))


def unreported_channel_notes(channels: Iterable[Channel], known: Collection[Note]) -> list[Note]:
    """Return the channels' notes that are not yet ``known``, each under the first channel that has it."""
    first_channel: dict[Note, str] = {}
    for channel in channels:
        for note in channel.keys.notes:
            first_channel.setdefault(note, channel.name)
    new_notes = [Note(f"{name}: ", note) for note, name in first_channel.items() if note not in known]
    return new_notes[:MAX_CHANNEL_NOTES]


class NodeSamplers(NamedTuple):
    """A clip's translation and scale animations, by node."""

    translations: Mapping[int, Sampler]
    scales: Mapping[int, Sampler]


@dataclass(frozen=True, eq=False)
class Clip:
    """One skeletal animation."""

    name: str
    """The clip's name. Empty in a format that holds only one clip."""
    rotations: Mapping[int, Channel]
    """The rotation channel of each animated node, by node index."""
    read_node_samplers: Callable[[list[Note]], NodeSamplers]
    """Reads the translations and scales. A damaged one is left out, with a note."""


@dataclass(frozen=True, eq=False)
class Rig:
    """A skeleton and its animations."""

    skeleton: Skeleton
    clips: tuple[Clip, ...]


@dataclass(frozen=True, eq=False)
class Source:
    """Everything that one file holds."""

    channels: tuple[Channel, ...] = ()
    """The file's rotation channels, with the default one first."""
    channel_noun: str = "channel"
    """What the format calls a channel: a joint, a message, a column."""
    up: str | None = None
    """The world's up axis, such as "z", or None if the file does not say."""
    channels_note: Note | None = None
    """The note shown when the user names no channel. None gives a plain list of the other channels."""
    applicable_options: tuple[str, ...] = ("channel", "rate")
    """The names of the fields of ``Options`` that affect how this file is read."""
    read_mesh: Callable[[list[Note]], Mesh] | None = None
    """Reads the file's mesh, if it has one."""
    path: Path = Path("track")
    notes: tuple[Note, ...] = ()
    rig: Rig | None = None
    camera_axes: CameraAxes | None = None
    """Set where the file holds a camera's poses."""


def source_from_track(track: Track) -> Source:
    """Return a source with ``track`` as its one channel. The track's times stand for the file's clock."""
    keys = Keyframes(replace(track, times=track.times - track.times[0]), float(track.times[0]))
    return Source((Channel("", lambda _: keys),))
