"""Editing and resampling a track. Each edit returns a new track that starts at time 0."""

import math

import numpy as np

from rotation import Track, euler
from viewer.arrays import Floats
from viewer.scene.panes import Pane

MIN_GAP_S = 1e-3
"""The least time between two keyframes that are set by hand."""
_END_TOLERANCE = 0.01
"""A last keyframe within this fraction of a step of a sample replaces it, since files round their times."""


def key_at(track: Track, t: float) -> int | None:
    """Return the index of the keyframe at time ``t``, to within half of ``MIN_GAP_S``, or None."""
    index = nearest_key(track, t)
    return index if abs(track.times[index] - t) < MIN_GAP_S / 2 else None


def nearest_key(track: Track, t: float) -> int:
    """Return the index of the keyframe nearest to time ``t``."""
    after = min(int(np.searchsorted(track.times, t)), len(track) - 1)
    is_earlier_nearer = after > 0 and t - track.times[after - 1] < track.times[after] - t
    return after - 1 if is_earlier_nearer else after


def with_key(track: Track, t: float, angles_deg: Floats) -> Track:
    """Return the track with a key at ``t``, replacing any there. The angles are in the track's convention."""
    existing = key_at(track, t)
    index = int(np.searchsorted(track.times, t)) if existing is None else existing
    value = np.radians(angles_deg)
    if track.keyed_as == "quaternion":
        value = euler.to_quaternion(value, track.convention)
        # q and -q are the same rotation. Take the one nearer its neighbour, so as to add no sign flip.
        if value @ track.wxyz[max(index - 1, 0)] < 0:
            value = -value
    if existing is None:
        return _build_track(
            track, np.insert(track.times, index, t), np.insert(_key_values(track), index, value, axis=0)
        )
    values = _key_values(track).copy()
    values[index] = value
    return _build_track(track, track.times, values)


def without_key(track: Track, index: int) -> Track:
    return _build_track(track, np.delete(track.times, index), np.delete(_key_values(track), index, axis=0))


def retimed(track: Track, index: int, t: float) -> Track:
    """Move a key after the first to ``t``, or as near as its neighbours allow."""
    times = track.times.copy()
    times[index] = allowed_time(track, index, t)
    return _build_track(track, times, _key_values(track))


def allowed_time(track: Track, index: int, t: float) -> float:
    """Return the time nearest to ``t`` that keeps a keyframe between its neighbours."""
    before, now = track.times[index - 1 : index + 1]
    after = track.times[index + 1] if index + 1 < len(track) else np.inf
    gap = min(MIN_GAP_S, (after - before) / 10)  # a log's keys may be closer than typed ones
    return float(np.clip(t, min(now, before + gap), max(now, after - gap)))


def _key_values(track: Track) -> Floats:
    return track.wxyz if track.keyed_as == "quaternion" else track.angles


def _build_track(track: Track, times: Floats, values: Floats) -> Track:
    build = Track.from_quaternions if track.keyed_as == "quaternion" else Track.from_euler
    return build(times - times[0], values, track.convention)


def sample_count(duration: float, fps: float) -> int:
    """Return how many samples cover ``duration`` seconds: one at each i / fps, and one at the end."""
    steps = math.ceil(min(duration * fps, 1e18) - _END_TOLERANCE)
    return 1 + max(steps, 1 if duration > 0 else 0)


def resampled(track: Track, pane: Pane, fps: float, convention: str) -> Track:
    """Sample the motion of ``pane`` at ``fps``, as Euler angles in ``convention`` that never wrap."""
    track = pane.track_from(track)
    times = np.append(np.arange(sample_count(track.duration, fps) - 1) / fps, track.duration)
    if pane.uses_angles and convention == track.convention:
        angles = track.euler_angles(times, pane.method)
    else:
        angles = euler.from_quaternion(track.quaternions(times, pane.method), convention)
    return Track.from_euler(times, euler.unwrap(angles, convention), convention)
