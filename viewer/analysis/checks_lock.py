"""When an Euler pane is near gimbal lock along its own path: the middle angle is linear between keys."""

import math

import numpy as np

from rotation import Track, motion
from viewer.analysis.batch import largest_in_each, ranges
from viewer.arrays import Floats
from viewer.scene.euler_names import is_proper_euler
from viewer.scene.scene import NEAR_LOCK_DEG

_MOST_TURNS = 100


def lock_spans(track: Track, method: str) -> Floats:
    """Return (k, 2) times. A step that passes lock too often to list, as a corrupt one may, is one span."""
    middle = track.angles[:, 1]
    if method != "euler" or np.ptp(middle) <= _MOST_TURNS * math.tau:
        return motion.near_lock_spans(track, NEAR_LOCK_DEG, method, degrees=True)
    turns = np.rint(np.diff(middle) / math.tau)
    (wild,) = np.nonzero(abs(turns) > _MOST_TURNS)
    tamed = track.angles.copy()
    tamed[1:, 1] -= math.tau * np.where(abs(turns) > _MOST_TURNS, turns, 0).cumsum()
    spans = motion.near_lock_spans(
        Track.from_euler(track.times, tamed, track.convention), NEAR_LOCK_DEG, method, True
    )
    starts, ends = np.sort(np.concatenate([spans, track.times[wild[:, None] + np.arange(2)]]), axis=0).T
    apart = starts[1:] > ends[:-1]
    return np.column_stack([np.append(starts[:1], starts[1:][apart]), np.append(ends[:-1][apart], ends[-1:])])


def nearest_approaches(track: Track, method: str, spans: Floats) -> tuple[Floats, Floats]:
    """Return when each span is nearest to lock, and its margin then in degrees."""
    inner = ranges(track.times.searchsorted(spans[:, 0], "right"), track.times.searchsorted(spans[:, 1]))[1]
    t = np.sort(np.concatenate([spans.ravel(), track.times[inner]]))
    span = spans[:, 0].searchsorted(t, "right") - 1
    # Counted in half turns, the middle angle is at lock at each whole number.
    phase = track.euler_angles(t, method)[:, 1] / math.pi + 0.5 * (not is_proper_euler(track.convention))
    margin, side = 180 * abs(phase - np.rint(phase)), np.floor(phase)
    (i,) = np.nonzero((side[:-1] != side[1:]) & (span[:-1] == span[1:]))
    t[i] += (t[i + 1] - t[i]) * (side[i] + (side[i + 1] > side[i]) - phase[i]) / (phase[i + 1] - phase[i])
    margin[i] = 0
    nearest = largest_in_each(span, -margin)
    return t[nearest], margin[nearest]
