"""A rig as a scene plays it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from rotation import Track, matrix, quaternion
from viewer.arrays import Floats
from viewer.errors import InputError
from viewer.notes import Note
from viewer.scene.character.pose_evaluator import Poser, unit_wxyz
from viewer.scene.character.sampler import STEP
from viewer.scene.character.skeleton import Skeleton
from viewer.scene.mesh import Mesh
from viewer.scene.source import Channel, Clip, Keys, Rig

STEP_SECONDS = 1e-6
"""How long a STEP channel's jump takes in its track, which cannot jump."""
_PARTS_A_SEGMENT, _MOST_SAMPLES = 64, 200_000


class Animation:
    """A clip, read whole. A joint whose channel is damaged rests, with a note."""

    def __init__(self, skeleton: Skeleton, clip: Clip) -> None:
        self.skeleton = skeleton
        self.notes: list[Note] = []
        self.turns: dict[int, Keys] = {}
        self.moves = clip.read_moves(self.notes)
        for node, channel in clip.rotations.items():
            try:
                self.turns[node] = channel.keys
            except InputError as error:
                self.notes.append(Note(f"{channel.name} is shown at rest. {error}"))
        spans = [(keys.start_s, keys.start_s + keys.track.duration) for keys in self.turns.values()]
        spans += [(each.times[0], each.times[-1]) for moves in self.moves for each in moves.values()]
        self.start_s, self.end_s = (float(np.min(spans)), float(np.max(spans))) if spans else (0.0, 0.0)
        """On the file's own clock."""

    @cached_property
    def as_filed(self) -> Poser:
        """Every key, by the file's own interpolation."""
        return Poser(self.skeleton.rest, self.turns, self.moves, "slerp")

    def world_matrices(self, t: float) -> Floats:
        return self.skeleton.world_matrices(self.as_filed.local(t))


@dataclass(frozen=True, eq=False)
class Character:
    rig: Rig
    mesh: Mesh | None
    """With a skin; None where the bones are drawn."""
    convention: str | None = None
    key_every: float | None = None
    """What is done to every joint's keys."""
    rival: Mapping[int, Track] | None = None
    """A second file's turns of the same joints, for the pane that has a track of its own."""
    _animations: dict[int, Animation] = field(default_factory=dict)

    def animation(self, clip: int) -> Animation:
        if clip not in self._animations:
            self._animations[clip] = Animation(self.rig.skeleton, self.rig.clips[clip])
        return self._animations[clip]

    def channel(self, clip: int, joint: int, convention: str) -> Channel:
        """Return a joint's channel or, if the clip does not turn it, one that holds it at rest."""
        skeleton, animation = self.rig.skeleton, self.animation(clip)
        if joint in animation.turns:
            return self.rig.clips[clip].rotations[joint]
        times = np.unique([0, animation.end_s - animation.start_s])
        wxyz = quaternion.from_matrix(matrix.nearest(skeleton.rest.rotations[joint]))
        keys = Keys(Track.from_quaternions(times, [wxyz] * len(times), convention), animation.start_s)
        name = f"{self.rig.clips[clip].name}/{skeleton.names[joint]}".removeprefix("/")
        return Channel(name, lambda _: keys, clip=clip, joint=joint)


def as_filed(keys: Keys) -> Track:
    """Return a track that, by slerp, moves as the file says."""
    track, sampler = keys.track, keys.sampler
    if sampler is None or len(track) == 1:
        return track
    if sampler.interpolation == STEP:
        eves = track.times[1:] - np.minimum(STEP_SECONDS, np.diff(track.times) / 2)
        times = np.unique(np.append(track.times, eves))
    else:
        parts = int(np.clip(_MOST_SAMPLES // len(track), 2, _PARTS_A_SEGMENT))
        steps = np.arange((len(track) - 1) * parts + 1) / parts
        times = np.unique(np.interp(steps, np.arange(len(track)), track.times))
    wxyz = unit_wxyz(replace(sampler, times=track.times).at(times))
    return Track.from_quaternions(times, wxyz, track.convention)
