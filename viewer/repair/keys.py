"""The mending of one channel's keys, whatever their format."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np

from rotation import Track, euler, quaternion
from viewer.analysis.discontinuities import find_spikes
from viewer.arrays import Floats, Indices

SAME_DEG = 1e-4
"""An angle that would change by less than this is left as it is written."""
_MOST_ROUNDS = 20
_LEAST_MOVE_DEG = 1.0
"""More than the rounding of a quaternion that is stored in bytes."""


class ReplacedKey(NamedTuple):
    place: str
    size_deg: float


@dataclass
class Change:
    channel: str
    wraps: int = 0
    sign_flips: int = 0
    spikes: list[ReplacedKey] = field(default_factory=list)

    def __bool__(self) -> bool:
        return bool(self.wraps or self.sign_flips or self.spikes)


class Repair(NamedTuple):
    files: dict[Path, bytes]
    """What to write. The one that names the others comes last."""
    changes: list[Change]


def continuous_angles(degrees: Floats, convention: str, free_axes: int = 3) -> tuple[Floats, int]:
    """Return the same poses as angles that never wrap, and how many steps that shortens.

    A joint with fewer than three axes has no second solution, so it only gains whole turns.
    """
    if free_axes == 3:
        unwrapped = euler.unwrap(degrees, convention, degrees=True)
    else:
        unwrapped = np.unwrap(degrees, period=360, axis=0)
    before, after = (np.linalg.norm(np.diff(each, axis=0), axis=1) for each in (degrees, unwrapped))
    # A step of exactly half a turn is as short either way, and must not change at every run.
    wraps = int(np.count_nonzero(after < before - 10 * SAME_DEG))
    return unwrapped if wraps else degrees, wraps


def continuous_signs(quaternions: Floats) -> tuple[Floats, int]:
    """Return the factor, 1 or -1, that puts each key beside the one before, and how many steps flipped."""
    flips = np.einsum("ij,ij->i", quaternions[:-1], quaternions[1:]) < 0
    return np.where(np.logical_xor.accumulate(np.append(False, flips)), -1.0, 1.0), int(flips.sum())


def despiked(track: Track) -> tuple[Indices, Track]:
    """Return the keys that are spikes, and the others, whose spline is the motion that they leave."""
    is_spike, sound, mended = np.zeros(len(track), bool), track, track
    for _ in range(_MOST_ROUNDS):  # a large spike can hide a small one beside it
        found = find_spikes(mended)
        if is_spike[found].all():
            break
        is_spike[found] = True
        sound = Track.from_quaternions(track.times[~is_spike], track.wxyz[~is_spike], track.convention)
        mended = Track.from_quaternions(
            track.times, sound.quaternions(track.times, "spline"), track.convention
        )
    # In violent motion a mended key may still pass for a spike, but it has nowhere to go.
    moves = quaternion.angle_between(track.wxyz, mended.wxyz, degrees=True) > _LEAST_MOVE_DEG
    return np.flatnonzero(is_spike & moves), sound


def despiked_angles(track: Track, free_axes: int = 3) -> tuple[Floats, Indices, Floats]:
    """Return the angles in degrees, the keys among them that were replaced, and how far each turned."""
    degrees = np.degrees(track.angles)
    spikes, sound = despiked(track)
    others, times = np.delete(np.arange(len(track)), spikes), track.times[spikes]
    last = others.searchsorted(spikes) - 1  # the sound key before each spike, among the others
    if free_axes == 3:
        found = sound.euler_angles(times, "spline", degrees=True)
        degrees[spikes] = euler.nearest(found, degrees[others[last]], track.convention, degrees=True)
    else:  # a spline would leave the joint's axes
        smooth = continuous_angles(degrees[others], track.convention, free_axes)[0]
        line = np.transpose([np.interp(times, track.times[others], column) for column in smooth.T])
        degrees[spikes] = line - smooth[last] + degrees[others[last]]
    mended = euler.to_quaternion(degrees[spikes], track.convention, degrees=True)
    return degrees, spikes, quaternion.angle_between(track.wxyz[spikes], mended, degrees=True)
