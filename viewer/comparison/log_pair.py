"""Two logs: how far apart they are as they stand, and what makes one of the other."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from rotation import alignment, quaternion
from viewer.arrays import Floats
from viewer.errors import InputError
from viewer.scene.scene import Scene

_SPARSE_STEP_S = 0.1
_CLOCK_ROUNDING_S = 1e-6
"""A date in seconds is held to a quarter of this."""


@dataclass(frozen=True)
class Errors:
    samples: int
    rms: float
    max: float

    @classmethod
    def of(cls, radians: Floats) -> "Errors":
        return cls(
            len(radians), float(np.degrees(np.sqrt(np.mean(radians**2)))), float(np.degrees(radians.max()))
        )


@dataclass(frozen=True)
class Comparison:
    a: Scene
    b: Scene

    @property
    def head_start(self) -> float:
        """How long after A's first key B's first key comes, by their clocks."""
        return self.b.start_s - self.a.start_s

    @property
    def gap_s(self) -> float:
        """The time from the end of one to the start of the other; negative where they overlap."""
        return max(self.head_start - self.a.track.duration, -self.head_start - self.b.track.duration)

    @property
    def sparser(self) -> str | None:
        """Name the log whose keys are so much farther apart than the other's that it shows."""
        a, b = (each.track.duration / max(len(each.track) - 1, 1) for each in (self.a, self.b))
        if max(a, b) < max(4 * min(a, b), _SPARSE_STEP_S):
            return None
        return "A" if a > b else "B"

    @cached_property
    def errors(self) -> Errors | None:
        """As they stand, at B's times; None if none of those is within A's."""
        times = self.b.track.times + self.head_start
        inside = (times >= -_CLOCK_ROUNDING_S) & (times <= self.a.track.duration + _CLOCK_ROUNDING_S)
        if not inside.any():
            return None
        poses = self.a.track.quaternions(times[inside], "slerp")
        return Errors.of(quaternion.angle_between(poses, self.b.track.wxyz[inside]))

    @cached_property
    def fit(self) -> alignment.Fit | alignment.Unsettled:
        """Its offsets are on the logs' own clocks."""
        try:
            found = alignment.fit(self.a.track, self.b.track, -self.head_start)
        except alignment.Unsettled as doubt:
            offset = None if doubt.time_offset is None else doubt.time_offset + self.head_start
            return alignment.Unsettled(doubt.reason, offset)
        others = tuple(each + self.head_start for each in found.other_offsets)
        return replace(found, time_offset=found.time_offset + self.head_start, other_offsets=others)


def notes_of_both(a: Scene, b: Scene) -> list[str]:
    return [f"{name}: {note}" for name, scene in (("A", a), ("B", b)) for note in scene.notes]


def require_motion(scene: Scene) -> Scene:
    if not scene.has_own_track:
        raise InputError(f"{scene.title} is a mesh, and holds no motion to compare. Give a log or a clip.")
    return scene
