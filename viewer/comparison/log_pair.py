"""Two logs, A and B: the error between them as they were logged, and the fit that aligns them."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from rotation import Track, alignment, quaternion
from viewer.arrays import Floats
from viewer.errors import InputError
from viewer.notes import Note
from viewer.scene.scene import Scene

_SPARSE_STEP_S = 0.1
"""Interpolation between keys that are closer than this adds no visible error."""
_SPARSE_RATIO = 4
"""One log is called sparser if its keys are this many times as far apart as the other's."""
_CLOCK_ROUNDING_S = 1e-6
"""The tolerance on times. A float holds a Unix timestamp to a quarter of this."""


@dataclass(frozen=True)
class ErrorStats:
    """A summary of the angles between paired samples."""

    sample_count: int
    rms_deg: float
    max_deg: float

    @classmethod
    def from_radians(cls, angles: Floats) -> "ErrorStats":
        """Summarise a non-empty array of angles in radians."""
        rms = np.sqrt(np.mean(angles**2))
        return cls(len(angles), rms_deg=float(np.degrees(rms)), max_deg=float(np.degrees(angles.max())))


@dataclass(frozen=True)
class LogPair:
    """Two scenes whose tracks are compared.

    Each track's times count from its own first key. A scene's ``start_s`` is that key's time in its file.
    """

    a: Scene
    b: Scene

    @property
    def b_start_s(self) -> float:
        """How long after A's first key B's first key comes, by the files' clocks."""
        return self.b.start_s - self.a.start_s

    @property
    def gap_s(self) -> float:
        """The time from the end of one log to the start of the other. Negative where they overlap."""
        return max(self.b_start_s - self.a.track.duration, -self.b_start_s - self.b.track.duration)

    @property
    def sparser_log(self) -> str | None:
        """The letter, "A" or "B", of a log with far sparser keys than the other. None if neither has."""
        step_a = _mean_step_s(self.a.track)
        step_b = _mean_step_s(self.b.track)
        if max(step_a, step_b) < max(_SPARSE_RATIO * min(step_a, step_b), _SPARSE_STEP_S):
            return None
        return "A" if step_a > step_b else "B"

    @cached_property
    def unaligned_errors(self) -> ErrorStats | None:
        """The angles between A and B at B's keys, with no fit. None if no key of B is within A's time."""
        times = self.b.track.times + self.b_start_s
        is_within_a = (times >= -_CLOCK_ROUNDING_S) & (times <= self.a.track.duration + _CLOCK_ROUNDING_S)
        if not is_within_a.any():
            return None
        poses_a = self.a.track.quaternions(times[is_within_a], "slerp")
        return ErrorStats.from_radians(quaternion.angle_between(poses_a, self.b.track.wxyz[is_within_a]))

    @cached_property
    def fit(self) -> alignment.Fit | alignment.Unsettled:
        """The fit that takes A to B, or the reason that there is none. Offsets are by the files' clocks."""
        try:
            fit = alignment.fit(self.a.track, self.b.track, -self.b_start_s)
        except alignment.Unsettled as failure:
            offset = None if failure.time_offset is None else failure.time_offset + self.b_start_s
            return alignment.Unsettled(failure.reason, offset)
        other_offsets = tuple(offset + self.b_start_s for offset in fit.other_offsets)
        return replace(fit, time_offset=fit.time_offset + self.b_start_s, other_offsets=other_offsets)


def labelled_notes(a: Scene, b: Scene) -> list[Note]:
    """Return the notes of both scenes, each starting with "A: " or "B: "."""
    return [*(Note("A: ", note) for note in a.notes), *(Note("B: ", note) for note in b.notes)]


def require_motion(scene: Scene) -> Scene:
    """Return the scene, or raise InputError if its source is only a mesh."""
    if not scene.has_own_track:
        raise InputError(f"{scene.title} is a mesh, and holds no motion to compare. Give a log or a clip.")
    return scene


def _mean_step_s(track: Track) -> float:
    return track.duration / max(len(track) - 1, 1)
