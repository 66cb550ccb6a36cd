"""The spikes of all a clip's joints, which every pane shares and so no pane's straying shows."""

from collections.abc import Mapping
from typing import NamedTuple

from rotation import Track
from viewer.analysis.batch import Batch
from viewer.analysis.discontinuities import find_pops
from viewer.arrays import Floats
from viewer.scene.scene import DEFAULT_CONVENTION
from viewer.scene.source import Keys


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
