"""Scales for plot axes: round tick values, and the pixel columns that time intervals cover."""

import numpy as np

from viewer.arrays import Floats
from viewer.figure.rect import Span

_TARGET_INTERVALS = 3
"""A tick step is at least the range of the values divided by this."""
_MIN_RANGE = 1e-3
"""Values within a narrower range count as constant, and get the ticks of a range of 1."""
_ANGLE_STEPS_DEG = (45, 90, 180, 360)
_MIN_RANGE_FOR_ANGLE_STEPS_DEG = 60


def round_step(minimum: float) -> float:
    """Return the smallest number of the form 1, 2 or 5 times a power of ten that is at least ``minimum``."""
    if minimum <= 0:
        return 1.0
    power = 10.0 ** np.floor(np.log10(minimum))
    steps = (factor * power for factor in (1, 2, 5, 10))
    return float(next(step for step in steps if step >= minimum * (1 - 1e-9)))


def tick_values(low: float, high: float, are_degrees: bool = False) -> list[float]:
    """Return up to five evenly spaced round values that cover ``low`` to ``high``.

    A wide range of degrees gets multiples of 45°.
    """
    value_range = high - low if high - low > _MIN_RANGE else 1.0
    min_step = value_range / _TARGET_INTERVALS
    step = round_step(min_step)
    if are_degrees and value_range > _MIN_RANGE_FOR_ANGLE_STEPS_DEG:
        step = next((angle for angle in _ANGLE_STEPS_DEG if angle >= min_step), step)
    # The tolerances keep a rounding error from adding a tick.
    first = np.floor(low / step + 1e-6)
    last = max(np.ceil(high / step - 1e-6), first + 1)
    return [float(multiple * step) for multiple in np.arange(first, last + 1)]


def pixel_runs(intervals: Floats, span: Span, width: int) -> list[tuple[int, int]]:
    """Return the runs of pixel columns that time intervals touch, on an axis that shows ``span``.

    Each row of ``intervals`` is a start and an end time. Each run is a half-open range of columns.
    """
    start, end = span
    visible = intervals[(intervals[:, 1] >= start) & (intervals[:, 0] <= end)]
    columns = np.clip((visible - start) / (end - start) * width, 0, width - 1).astype(int)
    openings = np.bincount(columns[:, 0], minlength=width + 1)
    closings = np.bincount(columns[:, 1] + 1, minlength=width + 1)
    is_covered = np.cumsum(openings - closings) > 0
    edges = np.flatnonzero(np.diff(is_covered, prepend=False))
    return list(zip(edges[::2].tolist(), edges[1::2].tolist(), strict=True))
