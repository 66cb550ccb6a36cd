"""Changes to the keys of a track. Each returns a new track that starts at time 0."""

import numpy as np

from rotation import Track, euler
from viewer.arrays import Floats

MIN_GAP_S = 1e-3


def key_at(track: Track, t: float) -> int | None:
    """Return the key that stands at time ``t``, if one does."""
    index = nearest_key(track, t)
    return index if abs(track.times[index] - t) < MIN_GAP_S / 2 else None


def nearest_key(track: Track, t: float) -> int:
    after = min(int(np.searchsorted(track.times, t)), len(track) - 1)
    return after - 1 if after and t - track.times[after - 1] < track.times[after] - t else after


def with_key(track: Track, t: float, angles_deg: Floats) -> Track:
    """Put a key at ``t``, in place of any that is there."""
    old = key_at(track, t)
    index = int(np.searchsorted(track.times, t)) if old is None else old
    value = np.radians(angles_deg)
    if track.keyed_as == "quaternion":
        value = euler.to_quaternion(value, track.convention)
        value = value * np.copysign(1, value @ track.wxyz[max(index - 1, 0)])  # add no sign flip
    if old is None:
        return _rebuilt(
            track, np.insert(track.times, index, t), np.insert(_values(track), index, value, axis=0)
        )
    values = _values(track).copy()
    values[index] = value
    return _rebuilt(track, track.times, values)


def without_key(track: Track, index: int) -> Track:
    return _rebuilt(track, np.delete(track.times, index), np.delete(_values(track), index, axis=0))


def retimed(track: Track, index: int, t: float) -> Track:
    """Move a key after the first to ``t``, or as near as its neighbours allow."""
    times = track.times.copy()
    times[index] = allowed_time(track, index, t)
    return _rebuilt(track, times, _values(track))


def allowed_time(track: Track, index: int, t: float) -> float:
    before, now = track.times[index - 1 : index + 1]
    after = track.times[index + 1] if index + 1 < len(track) else np.inf
    gap = min(MIN_GAP_S, (after - before) / 10)  # a log's keys may be closer than typed ones
    return float(np.clip(t, min(now, before + gap), max(now, after - gap)))


def _values(track: Track) -> Floats:
    return track.wxyz if track.keyed_as == "quaternion" else track.angles


def _rebuilt(track: Track, times: Floats, values: Floats) -> Track:
    build = Track.from_quaternions if track.keyed_as == "quaternion" else Track.from_euler
    return build(times - times[0], values, track.convention)
