"""Finds where a recording lacks samples: long gaps, and single dropped samples.

A step is the interval from one key to the next, and has the index of its first key.
"""

import numpy as np

from rotation import Track, quaternion
from viewer.arrays import Bools, Floats, Indices

DENSE_STEP_S = 0.11
"""Keys this close together were recorded or baked, not set by hand. It is 10 Hz, with room for jitter."""

_MIN_RECORDING_STEPS = 20
"""Fewer steps than this are too few to show a sample rate."""
_ALWAYS_RECORDING_STEPS = 500
"""Nobody sets this many keys by hand, so they are a recording however uneven they are."""
_SHORT_TRACK_STEPS = 100
"""A track with fewer steps is short: more likely keyed by hand, so it must be more evenly timed."""
_SHORT_TRACK_SPREAD = 1.25
"""A short track is evenly timed if its steps' upper quartile is at most this many times the lower."""
_LONG_TRACK_SPREAD = 2.1
"""A long track is evenly timed if its steps' upper quartile is at most this many times the lower."""

_GAP_STEPS = 5
"""A gap is longer than this many of the recording's ordinary steps."""
_ORDINARY_STEP_PERCENTILE = 90
"""The step that gaps are measured against. Against the median, each pause between bursts would be a gap."""
_GAP_MIN_S = 0.05
"""A pause must be longer than this to be a gap, since a shorter one cannot be seen."""

_LOW_MEDIAN_PERCENTILE = 45
"""Used in place of the median, so that it falls on an ordinary step even if half of the steps are long."""
_LONG_STEP_PERIODS = 1.5
"""A step of this many sample periods is nearer to two than to one."""
_JITTER_SIGMAS = 6
"""A step with a dropped sample also exceeds the period by this many standard deviations of the jitter."""
_MAD_TO_SIGMA = 1.4826
"""The standard deviation of a normal distribution, in median absolute deviations."""
_UNEVEN_STEP_PERIODS = 0.15
"""A step is uneven if it is off the sample period by this many periods, and by ``_CLOCK_TICK_S``."""
_CLOCK_TICK_S = 0.016
"""The resolution of Windows' clock. A step that is off the sample period by less is not uneven."""
_MAX_UNEVEN_SHARE = 0.2
"""With a larger share of uneven steps a log has no sample rate, as with SLAM's keyframes."""
_MAX_DROPPED_SHARE = 0.45
"""A log that seems to lack more of its samples than this arrives in bursts, or changes its rate."""
_CATCH_UP_KEYS = 8
"""After a late sample, the timestamps are back on schedule within this many keys."""
_SAME_ROTATION_SHARE = 0.2
"""Two steps rotate alike if they differ by less than this share of the step's angle."""
_ROUNDING_RAD = 1e-12
"""A difference between two angles of less than this is floating-point error."""


def is_recording(times: Floats) -> bool:
    """Return whether the keys are evenly timed, or too close or too many to have been set by hand."""
    durations = np.diff(times)
    if len(durations) < _MIN_RECORDING_STEPS:
        return False
    if len(durations) >= _ALWAYS_RECORDING_STEPS:
        return True
    lower_quartile = _percentile(durations, 25)
    upper_quartile = _percentile(durations, 75)
    max_spread = _SHORT_TRACK_SPREAD if len(durations) < _SHORT_TRACK_STEPS else _LONG_TRACK_SPREAD
    return upper_quartile <= DENSE_STEP_S or upper_quartile <= lower_quartile * max_spread


def has_sample_rate(times: Floats) -> bool:
    """Return whether the keys are a recording whose ordinary steps are even, so that it can lack samples."""
    if not is_recording(times):
        return False
    ordinary = _ordinary_durations(np.diff(times))
    period = ordinary.mean()
    is_uneven = abs(ordinary - period) > max(_UNEVEN_STEP_PERIODS * period, _CLOCK_TICK_S)
    return bool(is_uneven.mean() <= _MAX_UNEVEN_SHARE)


def find_gaps(times: Floats) -> Indices:
    """Return the indices of the steps in which a recording pauses for many sample periods."""
    if not is_recording(times):
        return np.empty(0, np.intp)
    durations = np.diff(times)
    ordinary_duration = _percentile(durations, _ORDINARY_STEP_PERCENTILE)
    return np.flatnonzero(durations > max(_GAP_STEPS * ordinary_duration, _GAP_MIN_S))


def find_dropped(track: Track, gaps: Indices) -> tuple[Indices, Floats]:
    """Return the steps, other than ``gaps``, in which samples are missing, and how many each one lacks."""
    durations = np.diff(track.times)
    if not has_sample_rate(track.times) or durations.max() < _LONG_STEP_PERIODS * durations.min():
        return np.empty(0, np.intp), np.empty(0)

    period = float(_ordinary_durations(durations).mean())
    jitter = _MAD_TO_SIGMA * _percentile(abs(durations - period), _LOW_MEDIAN_PERCENTILE)
    tolerance = max((_LONG_STEP_PERIODS - 1) * period, _JITTER_SIGMAS * jitter)
    long_steps = np.setdiff1d(np.flatnonzero(durations > period + tolerance), gaps)
    missing_counts = np.maximum(np.rint(durations[long_steps] / period) - 1, 1)

    total_missing = missing_counts.sum()
    arrives_in_bursts = total_missing > _MAX_DROPPED_SHARE * (len(durations) + total_missing)
    has_coarse_clock = _rotates_like_neighbours(track, long_steps).sum() > len(long_steps) / 2
    if arrives_in_bursts or has_coarse_clock:
        return np.empty(0, np.intp), np.empty(0)
    is_dropped = ~_is_only_late(track.times, long_steps, period)
    return long_steps[is_dropped], missing_counts[is_dropped]


def _ordinary_durations(durations: Floats) -> Floats:
    """Return the durations of the steps that are too short to lack a sample."""
    return durations[durations < _LONG_STEP_PERIODS * _percentile(durations, _LOW_MEDIAN_PERCENTILE)]


def _is_only_late(times: Floats, long_steps: Indices, period: float) -> Bools:
    """Mark the long steps after which the timestamps catch up, so that no sample is missing."""

    def least_delay(keys: Indices) -> Floats:
        """Return how far the most punctual key of each row lags behind an even clock."""
        keys = keys.clip(0, len(times) - 1)
        delays: Floats = (times[keys] - keys * period).min(axis=1)
        return delays

    offsets = np.arange(_CATCH_UP_KEYS)
    delay_before = least_delay(long_steps[:, None] - offsets)
    delay_after = least_delay(long_steps[:, None] + 1 + offsets)
    return delay_after - delay_before < 0.5 * period


def _rotates_like_neighbours(track: Track, long_steps: Indices) -> Bools:
    """Mark the long steps that rotate just as the steps on both sides do.

    No sample is missing there. A coarse clock has ticked twice between two samples.
    """
    wxyz = track.wxyz.take(long_steps + np.arange(-1, 3)[:, None], axis=0, mode="clip")  # (4 keys, n, 4)
    previous, current, following = quaternion.multiply(wxyz[1:], quaternion.conjugate(wxyz[:-1]))
    difference = np.maximum(
        quaternion.angle_between(current, previous), quaternion.angle_between(current, following)
    )
    step_angles = quaternion.angle_between(wxyz[1], wxyz[2])
    return difference < _SAME_ROTATION_SHARE * step_angles - _ROUNDING_RAD


def _percentile(values: Floats, percent: int) -> float:
    """Return a percentile that is one of the values, with no interpolation."""
    rank = len(values) * percent // 100
    return float(np.partition(values, rank)[rank])
