"""Removing wraps, sign flips and spikes from one channel's keyframes, whatever the file format."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np

from rotation import Track, euler, quaternion
from viewer.analysis.discontinuities import find_spikes
from viewer.arrays import Bools, Floats, Indices

ANGLE_TOLERANCE_DEG = 1e-4
"""An angle that would change by less than this is left as it is written."""
_MIN_WRAP_SAVING_DEG = 10 * ANGLE_TOLERANCE_DEG
"""A step counts as a wrap if unwrapping shortens it by more than this.

A step of exactly half a turn is as short either way, and must not change at every run.
"""
_MAX_DESPIKE_PASSES = 20
"""The most times that spike detection is repeated, since a large spike can hide a small one."""
_MIN_SPIKE_CORRECTION_DEG = 1.0
"""A smaller correction is not made. This is more than the rounding of a quaternion stored in bytes."""


class ReplacedSpike(NamedTuple):
    """A spike that was replaced, as the report lists it."""

    place: str
    """When the spike was, such as "frame 12" or "0.4 s"."""
    size_deg: float
    """The angle between the old pose and the new."""


@dataclass
class ChannelChanges:
    """What a repair changed in one channel. It is false if nothing changed."""

    channel: str
    """What the report calls the channel. Empty for a log's only track."""
    wrap_count: int = 0
    """How many angle wraps were removed."""
    sign_flips: int = 0
    """How many quaternion sign flips were removed."""
    replaced_spikes: list[ReplacedSpike] = field(default_factory=list)

    def __bool__(self) -> bool:
        return bool(self.wrap_count or self.sign_flips or self.replaced_spikes)


class RepairResult(NamedTuple):
    """A repaired clip that has not been written yet."""

    files: dict[Path, bytes]
    """The files to write, in order. The one that refers to the others comes last."""
    changes: list[ChannelChanges]
    """An entry for each channel that was examined, changed or not."""


def unwrap_angles(degrees: Floats, convention: str, free_axes: int = 3) -> tuple[Floats, int]:
    """Return the same poses as Euler angles that never wrap, and the number of wraps removed.

    ``degrees`` is (n, 3). ``free_axes`` is how many axes the joint rotates about. With fewer than three it
    has no second Euler solution, so it only gains whole turns.
    """
    if free_axes == 3:
        unwrapped = euler.unwrap(degrees, convention, degrees=True)
    else:
        unwrapped = np.unwrap(degrees, period=360, axis=0)
    steps_before = np.linalg.norm(np.diff(degrees, axis=0), axis=1)
    steps_after = np.linalg.norm(np.diff(unwrapped, axis=0), axis=1)
    wrap_count = int(np.count_nonzero(steps_after < steps_before - _MIN_WRAP_SAVING_DEG))
    if wrap_count == 0:
        return degrees, 0
    return unwrapped, wrap_count


def find_sign_flips(quaternions: Floats) -> tuple[Bools, int]:
    """Return which quaternions to negate so that neighbours share a hemisphere, and the number of flips."""
    is_flip = np.einsum("ij,ij->i", quaternions[:-1], quaternions[1:]) < 0
    follows_odd_flips = np.logical_xor.accumulate(np.append(False, is_flip))
    return follows_odd_flips, int(is_flip.sum())


def split_off_spikes(track: Track) -> tuple[Indices, Track]:
    """Return the indices of the spikes, and the track without them, whose spline gives their new poses."""
    is_spike = np.zeros(len(track), bool)
    without_spikes = track
    repaired = track
    for _ in range(_MAX_DESPIKE_PASSES):  # a large spike can hide a small one beside it
        spikes = find_spikes(repaired)
        if is_spike[spikes].all():
            break
        is_spike[spikes] = True
        without_spikes = Track.from_quaternions(
            track.times[~is_spike], track.wxyz[~is_spike], track.convention
        )
        repaired_wxyz = without_spikes.quaternions(track.times, "spline")
        repaired = Track.from_quaternions(track.times, repaired_wxyz, track.convention)

    # In violent motion a keyframe that was repaired before may still pass for a spike, but it would not move.
    corrections_deg = quaternion.angle_between(track.wxyz, repaired.wxyz, degrees=True)
    return np.flatnonzero(is_spike & (corrections_deg > _MIN_SPIKE_CORRECTION_DEG)), without_spikes


def despike_angles(track: Track, free_axes: int = 3) -> tuple[Floats, Indices, Floats]:
    """Return the (n, 3) despiked Euler angles, the replaced keys' indices, and how far each key moved.

    All angles are in degrees. ``free_axes`` is how many axes the joint rotates about.
    """
    degrees = np.degrees(track.angles)
    spikes, without_spikes = split_off_spikes(track)
    spike_times = track.times[spikes]
    good_keyframes = np.delete(np.arange(len(track)), spikes)
    good_degrees = degrees[good_keyframes]
    previous = good_keyframes.searchsorted(spikes) - 1  # among the good ones, the last before each spike

    # Of all the angles that give its new pose, a spike gets those nearest to the previous keyframe's.
    if free_axes == 3:
        on_spline = without_spikes.euler_angles(spike_times, "spline", degrees=True)
        degrees[spikes] = euler.nearest(on_spline, good_degrees[previous], track.convention, degrees=True)
    else:  # a spline would rotate about axes that the joint does not have
        unwrapped, _ = unwrap_angles(good_degrees, track.convention, free_axes)
        good_times = track.times[good_keyframes]
        interpolated = np.transpose([np.interp(spike_times, good_times, column) for column in unwrapped.T])
        degrees[spikes] = interpolated - unwrapped[previous] + good_degrees[previous]

    new_wxyz = euler.to_quaternion(degrees[spikes], track.convention, degrees=True)
    return degrees, spikes, quaternion.angle_between(track.wxyz[spikes], new_wxyz, degrees=True)
