"""Thinning a dense recording to keys."""

import numpy as np

from rotation import Track
from viewer.arrays import Flags
from viewer.io.rotation_rows import MIN_STEP_SECONDS


def thinned(track: Track, seconds: float) -> Track:
    """Keep the first key, the last, and the one nearest each multiple of ``seconds``, each as keyed."""
    position = track.times / max(seconds, MIN_STEP_SECONDS)
    multiple = np.rint(position)
    miss = np.abs(position - multiple)
    rivals = multiple[1:] == multiple[:-1]
    keep = np.ones(len(track), dtype=bool)
    keep[1:] &= ~(rivals & (miss[1:] >= miss[:-1]))
    keep[:-1] &= ~(rivals & (miss[:-1] > miss[1:]))
    keep[[0, -1]] = True
    return track if keep.all() else with_keys(track, keep)


def with_keys(track: Track, keep: Flags | slice) -> Track:
    """Return the track of just those keys, each as keyed."""
    if track.keyed_as == "euler":
        return Track.from_euler(track.times[keep], track.angles[keep], track.convention)
    return Track.from_quaternions(track.times[keep], track.wxyz[keep], track.convention)
