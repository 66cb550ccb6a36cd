"""What every interpolation method provides.

A place on a curve is a segment ``i``, from key i to key i + 1, and a fraction ``u`` of its time.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property
from itertools import chain

import numpy as np

from rotation._core import formulas
from rotation._core.broadcasting import BLOCK, blocks
from rotation._core.conventions import Convention
from rotation._core.scalar_or_array import Floats, Indices, Lane, Lanes, clip, pick
from rotation._interpolation.key_lookup import Buckets


class Curve(ABC):
    def __init__(self, times: Floats, keys: Floats, convention: Convention) -> None:
        if len(times) == 1:  # A lone key is a segment that goes nowhere.
            times, keys = np.append(times, times + max(1.0, abs(times[0]))), keys.repeat(2, axis=0)
        self.times, self.keys, self.convention = times, keys, convention

    @abstractmethod
    def pose(self, i: Lane, u: Lane) -> Lanes:
        """Return the unit quaternion, whose sign is continuous along the whole curve."""

    @abstractmethod
    def angular_velocity(self, i: Lane, u: Lane) -> Lanes:
        """Return the world angular velocity, in radians a segment."""

    @abstractmethod
    def arc_length(self, i: Indices, u: Floats) -> Floats:
        """Return the path length from the start of the segment."""

    @abstractmethod
    def max_speed_bound(self, i: Indices) -> Lane:
        """Return the segment's highest speed, or a bound on it, in radians a segment."""

    def deviation_bound(self, i: Indices) -> Lane:
        """Return a bound on the segment's deviation from slerp."""
        return self.max_speed_bounds[i]  # Neither gets farther from the nearer key than half of this.

    def matrix(self, i: Lane, u: Lane) -> Lanes:
        return formulas.to_matrix(self.pose(i, u))

    def angles(self, i: Lane, u: Lane) -> Lanes:
        return self.convention.from_quaternion(self.pose(i, u))

    def arc_length_bound(self, i: Indices, u: Lane) -> Lane:
        """Return a cheap quantity that grows at least as fast as ``arc_length``."""
        return self.max_speed_bounds[i] * u

    def peak_speed(self) -> float:
        return float((self.max_speed_bounds / self.durations).max())

    def ends(self, i: Lane) -> tuple[Lanes, Lanes]:
        return pick(self.keys, i), pick(self.keys, i + 1)

    def segment_at(self, t: Lane) -> Lane:
        """Return the segment that holds a time: at a key the one that starts there, outside the nearest."""
        inner = self.times[1:-1]
        if isinstance(t, float):
            return int(inner.searchsorted(t, side="right"))
        return (
            self._buckets.count_up_to(t) if t.size > len(inner) > 1 else inner.searchsorted(t, side="right")
        )

    def fraction(self, i: Lane, t: Lane, later: Lane = 0.0) -> Lane:
        """Return how far through a segment ``t + later`` is; the parts are apart to keep their digits."""
        start = pick(self.times, i)
        return clip((t - start + later) / (pick(self.times, i + 1) - start), 0.0, 1.0)

    def locate(self, t: Lane) -> tuple[Lane, Lane]:
        i = self.segment_at(t)
        return i, self.fraction(i, t)

    def each_segment(self, formula: Callable[[Indices], Lane]) -> Floats:
        """Tabulate a formula, a row for each segment."""
        return tabulate(formula, len(self.times) - 1)

    @cached_property
    def key_margins(self) -> Floats:
        """Each key's margin from lock, for a curve whose keys are quaternions."""
        return tabulate(lambda k: self.convention.margin(pick(self.keys, k)), len(self.keys))

    @cached_property
    def _buckets(self) -> Buckets:
        return Buckets(self.times[1:-1])

    @cached_property
    def durations(self) -> Floats:
        return np.diff(self.times)

    @cached_property
    def max_speed_bounds(self) -> Floats:
        return self.each_segment(self.max_speed_bound)

    @cached_property
    def deviation_bounds(self) -> Floats:
        return self.each_segment(self.deviation_bound)

    @cached_property
    def cumulative_arc_length(self) -> Floats:
        """The path length up to each key."""
        return np.append(0.0, self.each_segment(lambda i: self.arc_length(i, np.ones(len(i)))).cumsum())


def tabulate(formula: Callable[[Indices], Lane], count: int) -> Floats:
    """Apply a formula to the row numbers below ``count``, a block at a time."""
    results = (np.transpose(formula(np.arange(n, min(n + BLOCK, count)))) for n in range(0, count, BLOCK))
    first = next(results)
    table = np.empty((count, *first.shape[1:]))
    for part, result in zip(blocks(table), chain([first], results), strict=True):
        part[:] = result
    return table
