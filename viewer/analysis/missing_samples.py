"""Where a recording lacks samples: long gaps, and single ones dropped."""

import numpy as np

from rotation import Track, quaternion
from viewer.arrays import Flags, Floats, Indices

GAP_STEPS, GAP_SECONDS = 5, 0.05
"""A gap is longer than this many of a recording's ordinary steps, and long enough to be seen."""
DENSE_STEP_S = 0.11
"""Keys this close together were recorded or baked, not set by hand."""
FEWEST_STEPS = 20
_FEWEST_UNEVEN_STEPS = 500
_JITTERS = 6
"""A step is long if it exceeds the period by this many standard deviations of the jitter."""
_CATCH_UP_KEYS = 8
_MOST_DROPPED = 0.45
"""A log that seems to lack more of its samples comes in bursts, or changes its rate."""


def is_recording(times: Floats) -> bool:
    """Say whether keys are evenly timed, or too close or too many to have been set by hand."""
    steps = np.diff(times)
    if len(steps) < FEWEST_STEPS:
        return False
    if len(steps) >= _FEWEST_UNEVEN_STEPS:
        return True
    short, long = _ranked(steps, 25), _ranked(steps, 75)
    return long <= DENSE_STEP_S or long <= short * (1.25 if len(steps) < 5 * FEWEST_STEPS else 2.1)


def find_gaps(times: Floats) -> Indices:
    """Return the steps that are gaps."""
    if not is_recording(times):
        return np.empty(0, np.intp)
    # Loggers deliver in bursts, so the median would make a gap of each pause between them.
    steps = np.diff(times)
    return np.flatnonzero(steps > max(GAP_STEPS * _ranked(steps, 90), GAP_SECONDS))


def find_dropped(track: Track, gaps: Indices) -> tuple[Indices, Floats]:
    """Return the steps, other than ``gaps``, in which samples are missing, and how many are in each."""
    steps = np.diff(track.times)
    if not is_recording(track.times) or steps.max() < 1.5 * steps.min():
        return np.empty(0, np.intp), np.empty(0)
    median = _ranked(steps, 45)
    ordinary = steps[steps < 1.5 * median]
    period = float(ordinary.mean())
    jitter = 1.4826 * _ranked(abs(steps - period), 45)  # the median absolute deviation, as a standard one
    long = np.setdiff1d(np.flatnonzero(steps > period + max(0.5 * period, _JITTERS * jitter)), gaps)
    missing = np.maximum(np.rint(steps[long] / period) - 1, 1)
    in_bursts = missing.sum() > _MOST_DROPPED * (len(steps) + missing.sum())
    coarse_clock = _turns_as_usual(track, long).sum() > len(long) / 2
    real = ~(_catches_up(track.times, long, period) | in_bursts | coarse_clock)
    return long[real], missing[real]


def _catches_up(times: Floats, long: Indices, period: float) -> Flags:
    """Say where a sample was only late: the keys after it are soon as early as those before."""
    reach = np.arange(_CATCH_UP_KEYS)
    before, after = (
        (times[keys] - keys * period).min(axis=1)
        for keys in np.clip([long[:, None] - reach, long[:, None] + 1 + reach], 0, len(times) - 1)
    )
    caught_up: Flags = after - before < 0.5 * period
    return caught_up


def _turns_as_usual(track: Track, long: Indices) -> Flags:
    """Say where only a coarse clock ticked twice: the pose turns just as in the steps on both sides."""
    wxyz = track.wxyz.take(long + np.arange(-1, 3)[:, None], axis=0, mode="clip")
    before, own, after = quaternion.multiply(wxyz[1:], quaternion.conjugate(wxyz[:-1]))
    change = np.maximum(quaternion.angle_between(own, before), quaternion.angle_between(own, after))
    return change < 0.2 * quaternion.angle_between(wxyz[1], wxyz[2]) - 1e-12


def _ranked(values: Floats, percent: int) -> float:
    place = len(values) * percent // 100
    return float(np.partition(values, place)[place])
