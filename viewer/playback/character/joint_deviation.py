"""Which joint of a character strays farthest from another way of playing it."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from rotation import Track, quaternion
from viewer.analysis.batch import Batch
from viewer.analysis.discontinuities import find_pops
from viewer.arrays import Floats
from viewer.playback.playback import Playback
from viewer.scene.scene import DEFAULT_CONVENTION
from viewer.scene.source import Keys

_SAMPLES_A_JOINT = 800


class Stray(NamedTuple):
    joint: int
    size_deg: float


class Straying:
    def __init__(
        self, own: Mapping[int, Playback], others: Mapping[int, Playback], starts_s: Mapping[int, float]
    ) -> None:
        self._gaps: dict[int, tuple[Floats, Floats]] = {}
        for joint, playback in own.items():
            keys = max(playback.track.times, others[joint].track.times, key=len)
            parts = 2 * int(np.clip(_SAMPLES_A_JOINT // len(keys) // 2, 1, 10))  # even, to include halfway
            times = np.interp(np.arange((len(keys) - 1) * parts + 1) / parts, np.arange(len(keys)), keys)
            a, b = (each.track.quaternions(times, each.method) for each in (playback, others[joint]))
            self._gaps[joint] = starts_s[joint] + times, quaternion.angle_between(a, b, degrees=True)

    def widest_deg(self, joint: int, start_s: float, end_s: float) -> float:
        """Look between two times on the file's own clock."""
        return float(self._between(joint, start_s, end_s)[1].max(initial=0))

    def widest_at_s(self, joint: int, start_s: float, end_s: float) -> float:
        """Say when that is."""
        times, gaps = self._between(joint, start_s, end_s)
        return float(times[gaps.argmax()]) if len(times) else start_s

    def worst(self, start_s: float, end_s: float, levers: Floats) -> Stray:
        """Of joints that stray about as far, choose the one with the longest lever."""
        strays = [Stray(joint, self.widest_deg(joint, start_s, end_s)) for joint in self._gaps]
        strays = sorted(strays, key=lambda stray: -stray.size_deg) or [Stray(0, 0.0)]
        rivals = [each for each in strays if each.size_deg >= max(0.95 * strays[0].size_deg, 1)] or strays[:1]
        return max(rivals, key=lambda stray: float(levers[stray.joint]))

    def _between(self, joint: int, start_s: float, end_s: float) -> tuple[Floats, Floats]:
        times, gaps = self._gaps.get(joint, (np.empty(0), np.empty(0)))
        inside = slice(times.searchsorted(start_s), times.searchsorted(end_s, "right"))
        return times[inside], gaps[inside]


class Spike(NamedTuple):
    joint: int
    size_deg: float
    time_s: float
    start_s: float
    end_s: float
    """On the file's own clock: its middle key, and the sound keys on either side."""
    wxyz: Floats
    """Those two."""

    def bridged(self, t: float) -> Floats:
        """Return the joint's matrix as it would be without the spike."""
        bridge = Track.from_quaternions([self.start_s, self.end_s], self.wxyz, DEFAULT_CONVENTION)
        return bridge.matrices(t, "slerp")


def spikes_of(turns: Mapping[int, Keys]) -> list[Spike]:
    if not turns:
        return []
    joints, tracks = list(turns), (keys.track for keys in turns.values())
    batch = Batch([Track.from_quaternions(each.times, each.wxyz, DEFAULT_CONVENTION) for each in tracks])
    spikes = []
    for before, after, size_deg, is_spike in zip(*(part.tolist() for part in find_pops(batch)), strict=True):
        if is_spike:
            joint = joints[batch.owners[before]]
            time, start, end = turns[joint].start_s + batch.times[[(before + after) // 2, before, after]]
            spikes.append(Spike(joint, size_deg, time, start, end, batch.track.wxyz[[before, after]]))
    return spikes
