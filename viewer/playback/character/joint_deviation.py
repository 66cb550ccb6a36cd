"""Measures a character's joints: how far each deviates between two playbacks, and where each has spikes.

All times are on the file's clock.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from rotation import Track, quaternion
from viewer.analysis.batch import TrackBatch
from viewer.analysis.discontinuities import find_discontinuities
from viewer.arrays import Floats
from viewer.playback.playback import Playback
from viewer.scene.character.sampler import subdivide
from viewer.scene.scene import DEFAULT_CONVENTION
from viewer.scene.source import Keyframes

_SAMPLES_PER_JOINT = 800
"""The number of samples aimed at. Each interval between keys gets from 2 to 20 of them."""
_TIE_SHARE = 0.95
"""Joints that deviate by this share of the largest deviation count as tied."""
_MIN_TIE_DEG = 1
"""A joint must deviate by at least this to count as tied, since less is too slight to see.

Of tied joints, the one with the longest limb is chosen. With none, the one that deviates most is.
"""


class JointDeviation(NamedTuple):
    """A joint, and its largest deviation during some span of time."""

    joint: int
    size_deg: float


class DeviationCurves:
    """For each joint, the angle between two playbacks of it, sampled over time."""

    def __init__(
        self,
        playbacks: Mapping[int, Playback],
        references: Mapping[int, Playback],
        starts_s: Mapping[int, float],
    ) -> None:
        """All three are keyed by joint. ``starts_s`` has the time at which each joint's track starts."""
        self._curves: dict[int, tuple[Floats, Floats]] = {}
        for joint, playback in playbacks.items():
            reference = references[joint]
            key_times = max(playback.track.times, reference.track.times, key=len)
            # An even number of parts includes the midpoint, where methods tend to differ most.
            parts = 2 * int(np.clip(_SAMPLES_PER_JOINT // len(key_times) // 2, 1, 10))
            times = subdivide(key_times, parts)
            poses = playback.track.quaternions(times, playback.method)
            reference_poses = reference.track.quaternions(times, reference.method)
            angles_deg = quaternion.angle_between(poses, reference_poses, degrees=True)
            self._curves[joint] = (starts_s[joint] + times, angles_deg)

    def peak_deg(self, joint: int, start_s: float, end_s: float) -> float:
        """Return a joint's largest deviation between two times."""
        _, angles_deg = self._samples_between(joint, start_s, end_s)
        return float(angles_deg.max(initial=0))

    def peak_time_s(self, joint: int, start_s: float, end_s: float) -> float:
        """Return the time of a joint's largest deviation between two times."""
        times, angles_deg = self._samples_between(joint, start_s, end_s)
        return float(times[angles_deg.argmax()]) if len(times) else start_s

    def worst_joint(self, start_s: float, end_s: float, limb_lengths: Floats) -> JointDeviation:
        """Return the joint that deviates most between two times. In a near tie, the longest limb wins."""
        peaks = [JointDeviation(joint, self.peak_deg(joint, start_s, end_s)) for joint in self._curves]
        if not peaks:
            return JointDeviation(0, 0.0)
        peaks.sort(key=lambda peak: -peak.size_deg)
        tie_deg = max(_TIE_SHARE * peaks[0].size_deg, _MIN_TIE_DEG)
        tied = [peak for peak in peaks if peak.size_deg >= tie_deg]
        return max(tied, key=lambda peak: float(limb_lengths[peak.joint]), default=peaks[0])

    def _samples_between(self, joint: int, start_s: float, end_s: float) -> tuple[Floats, Floats]:
        """Return the times and angles of part of a joint's curve. They are empty if it is not animated."""
        times, angles_deg = self._curves.get(joint, (np.empty(0), np.empty(0)))
        inside = slice(times.searchsorted(start_s), times.searchsorted(end_s, "right"))
        return times[inside], angles_deg[inside]


class JointSpike(NamedTuple):
    """A few keys at which a joint leaves its motion, and then comes back."""

    joint: int
    size_deg: float
    """How far the joint leaves its motion."""
    time_s: float
    """The time of the spike's middle key."""
    start_s: float
    """The time of the last good key before the spike."""
    end_s: float
    """The time of the first good key after the spike."""
    good_wxyz: Floats
    """The quaternions of the keys at ``start_s`` and ``end_s``, shape (2, 4)."""

    def despiked_matrix(self, t: float) -> Floats:
        """Return the joint's rotation matrix as it would be without the spike."""
        track = Track.from_quaternions([self.start_s, self.end_s], self.good_wxyz, DEFAULT_CONVENTION)
        return track.matrices(t, "slerp")


def find_joint_spikes(rotations: Mapping[int, Keyframes]) -> list[JointSpike]:
    """Return the spikes in the rotation keys of all joints."""
    if not rotations:
        return []
    joints = list(rotations)
    # A batch needs one convention and one kind of key.
    batch = TrackBatch(
        [
            Track.from_quaternions(keys.track.times, keys.track.wxyz, DEFAULT_CONVENTION)
            for keys in rotations.values()
        ]
    )
    found = find_discontinuities(batch)
    spikes = []
    for index in np.flatnonzero(found.is_spike):
        before = int(found.key_before[index])
        after = int(found.key_after[index])
        joint = joints[batch.track_of_key[before]]
        track_start_s = rotations[joint].start_s
        spike = JointSpike(
            joint=joint,
            size_deg=float(found.size_deg[index]),
            time_s=track_start_s + batch.times[(before + after) // 2],
            start_s=track_start_s + batch.times[before],
            end_s=track_start_s + batch.times[after],
            good_wxyz=batch.track.wxyz[[before, after]],
        )
        spikes.append(spike)
    return spikes
