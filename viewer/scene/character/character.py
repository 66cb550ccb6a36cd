"""A rigged character in a scene, and its animation clips."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from rotation import Track, matrix, quaternion
from viewer.arrays import Floats
from viewer.errors import InputError
from viewer.notes import Note
from viewer.scene.character.pose_evaluator import PoseEvaluator, normalize_or_identity
from viewer.scene.character.sampler import STEP, subdivide
from viewer.scene.character.skeleton import Skeleton
from viewer.scene.mesh import Mesh
from viewer.scene.source import Channel, Clip, Keyframes, Rig

STEP_SECONDS = 1e-6
"""How long the jump of a STEP channel takes in its ``Track``, which has to be continuous."""
_MAX_SUBDIVISIONS = 64
"""A cubic spline is approximated by up to this many slerps between each two keys."""
_MAX_BAKED_KEYS = 200_000
"""A long spline gets fewer subdivisions, so that it has about this many keys at most."""


class Animation:
    """A clip, read in full. A joint with a damaged channel keeps its rest pose, with a note."""

    def __init__(self, skeleton: Skeleton, clip: Clip) -> None:
        self.skeleton = skeleton
        self.notes: list[Note] = []
        """The assumptions made, and the damage found, while reading the clip."""
        self.translation_scale = clip.read_node_samplers(self.notes)
        """The samplers of translation and of scale, by node."""
        self.rotation_keys: dict[int, Keyframes] = {}
        """The rotation keys, by node."""
        for node, channel in clip.rotations.items():
            try:
                self.rotation_keys[node] = channel.keys
            except InputError as error:
                self.notes.append(Note(f"{channel.name} is shown at rest. ", error.note))
        self.start_s, self.end_s = self._time_range()
        """The times of the first and the last key of any channel, on the file's clock."""

    @cached_property
    def file_evaluator(self) -> PoseEvaluator:
        """The evaluator that plays the clip with every key, and by the file's own interpolation."""
        return PoseEvaluator(self.skeleton.rest, self.rotation_keys, self.translation_scale, "slerp")

    @property
    def translating_nodes(self) -> list[int]:
        """The nodes whose translation changes during the clip."""
        translations = self.translation_scale.translations
        return [node for node, sampler in translations.items() if np.ptp(sampler.values, axis=0).any()]

    def world_matrices(self, t: float) -> Floats:
        """Return every node's 4x4 world matrix as the file defines it, at a time on the file's clock."""
        return self.skeleton.world_matrices(self.file_evaluator.local_transforms(t))

    def _time_range(self) -> tuple[float, float]:
        spans = [(keys.start_s, keys.start_s + keys.track.duration) for keys in self.rotation_keys.values()]
        for samplers in (self.translation_scale.translations, self.translation_scale.scales):
            spans += [(sampler.times[0], sampler.times[-1]) for sampler in samplers.values()]
        if not spans:
            return 0.0, 0.0
        return float(np.min(spans)), float(np.max(spans))


@dataclass(frozen=True, eq=False)
class Character:
    """A rig, its mesh, and the settings that apply to the keys of all its joints."""

    rig: Rig
    mesh: Mesh | None
    """A skinned mesh, or None to draw the bones."""
    convention: str | None = None
    """The Euler convention for every joint. None keeps each joint's own."""
    key_every: float | None = None
    """Decimate every joint to one key in this many seconds. None keeps all keys."""
    second_clip_tracks: Mapping[int, Track] | None = None
    """A second file's rotations of the same joints, played in the pane that has a track of its own."""
    _animations: dict[int, Animation] = field(default_factory=dict)
    """The clips read so far, by index. Copies made with ``replace`` share it."""

    def animation(self, clip: int) -> Animation:
        """Return the clip with this index, reading it on first use."""
        if clip not in self._animations:
            self._animations[clip] = Animation(self.rig.skeleton, self.rig.clips[clip])
        return self._animations[clip]

    def channel(self, clip: int, joint: int, convention: str) -> Channel:
        """Return a joint's rotation channel or, if the clip has none, one that holds its rest pose.

        ``convention`` is the Euler convention of that rest-pose channel.
        """
        animation = self.animation(clip)
        if joint in animation.rotation_keys:
            return self.rig.clips[clip].rotations[joint]
        skeleton = self.rig.skeleton
        times = np.unique([0, animation.end_s - animation.start_s])
        rest_wxyz = quaternion.from_matrix(matrix.nearest(skeleton.rest.rotations[joint]))
        keys = Keyframes(
            Track.from_quaternions(times, [rest_wxyz] * len(times), convention), animation.start_s
        )
        name = f"{self.rig.clips[clip].name}/{skeleton.names[joint]}".removeprefix("/")
        return Channel(name, lambda _: keys, clip=clip, joint=joint)


def bake_file_interpolation(keys: Keyframes) -> Track:
    """Bake a channel's STEP or CUBICSPLINE interpolation into a track that moves the same way under slerp."""
    track = keys.track
    sampler = keys.sampler
    if sampler is None or len(track) == 1:
        return track
    if sampler.interpolation == STEP:
        just_before_keys = track.times[1:] - np.minimum(STEP_SECONDS, np.diff(track.times) / 2)
        times = np.unique(np.append(track.times, just_before_keys))
    else:
        subdivisions = int(np.clip(_MAX_BAKED_KEYS // len(track), 2, _MAX_SUBDIVISIONS))
        times = np.unique(subdivide(track.times, subdivisions))
    on_track_clock = replace(sampler, times=track.times)
    return Track.from_quaternions(times, normalize_or_identity(on_track_clock.at(times)), track.convention)
