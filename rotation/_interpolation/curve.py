"""The base class of the interpolation methods.

A point on a curve is given by a segment ``i``, from key i to key i + 1, and the fraction ``u`` of that
segment's time that has passed. Both may be single numbers or arrays. Speeds are per unit of ``u``.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property
from itertools import chain

import numpy as np

from rotation._core import formulas
from rotation._core.broadcasting import BLOCK_SIZE, split_blocks
from rotation._core.conventions import Convention
from rotation._core.scalar_or_array import Components, Floats, Indices, ScalarOrArray, clip, take_rows
from rotation._interpolation.key_lookup import BucketSearch


class Curve(ABC):
    """The path of one interpolation method through a track's keys: a row of ``keys`` for each time."""

    def __init__(self, times: Floats, keys: Floats, convention: Convention) -> None:
        if len(times) == 1:  # A lone key is a segment that goes nowhere.
            times = np.append(times, times + max(1.0, abs(times[0])))
            keys = keys.repeat(2, axis=0)
        self.times = times
        self.keys = keys
        self.convention = convention

    @abstractmethod
    def pose(self, i: ScalarOrArray, u: ScalarOrArray) -> Components:
        """Return the unit quaternion, whose sign is continuous along the whole curve."""

    @abstractmethod
    def angular_velocity(self, i: ScalarOrArray, u: ScalarOrArray) -> Components:
        """Return the world angular velocity, in radians a segment."""

    @abstractmethod
    def arc_length(self, i: Indices, u: Floats) -> Floats:
        """Return the angle travelled from the start of segment ``i`` to fraction ``u``, in radians."""

    @abstractmethod
    def max_speed_bound(self, i: Indices) -> ScalarOrArray:
        """Return the segment's highest speed, or a bound on it, in radians a segment."""

    def deviation_bound(self, i: Indices) -> ScalarOrArray:
        """Return an upper bound on the angle between this curve and slerp in a segment, in radians."""
        # Neither this curve nor slerp gets farther from the nearer key than half of this.
        return self.max_speed_bounds[i]

    def matrix(self, i: ScalarOrArray, u: ScalarOrArray) -> Components:
        """Return the 3x3 matrix that is applied to the model."""
        return formulas.to_matrix(self.pose(i, u))

    def angles(self, i: ScalarOrArray, u: ScalarOrArray) -> Components:
        """Return the Euler angles in the curve's convention, in radians."""
        return self.convention.from_quaternion(self.pose(i, u))

    def arc_length_bound(self, i: Indices, u: ScalarOrArray) -> ScalarOrArray:
        """Return a cheap quantity that grows at least as fast as ``arc_length``."""
        return self.max_speed_bounds[i] * u

    def peak_speed(self) -> float:
        """Return the highest angular speed, in radians a second. This assumes an exact speed bound."""
        return float((self.max_speed_bounds / self.durations).max())

    def segment_keys(self, i: ScalarOrArray) -> tuple[Components, Components]:
        """Return the keys at the start and the end of a segment."""
        return take_rows(self.keys, i), take_rows(self.keys, i + 1)

    def segment_at(self, t: ScalarOrArray) -> ScalarOrArray:
        """Return the segment that holds a time: at a key the one that starts there.

        Before the first key or after the last, it is the nearest segment.
        """
        inner_times = self.times[1:-1]
        if isinstance(t, float):
            return int(inner_times.searchsorted(t, side="right"))
        if t.size > len(inner_times) > 1:  # Enough times to repay building the buckets.
            return self._bucket_search.searchsorted(t)
        return inner_times.searchsorted(t, side="right")

    def fraction(self, i: ScalarOrArray, t: ScalarOrArray, offset: ScalarOrArray = 0.0) -> ScalarOrArray:
        """Return the ``u`` of time ``t + offset``. A separate small offset keeps its digits."""
        start = take_rows(self.times, i)
        return clip((t - start + offset) / (take_rows(self.times, i + 1) - start), 0.0, 1.0)

    def locate(self, t: ScalarOrArray) -> tuple[ScalarOrArray, ScalarOrArray]:
        """Return the segment ``i`` and the fraction ``u`` of a time."""
        i = self.segment_at(t)
        return i, self.fraction(i, t)

    def tabulate_segments(self, formula: Callable[[Indices], ScalarOrArray]) -> Floats:
        """Return a table of ``formula(i)``, with a row for each segment index ``i``."""
        return tabulate(formula, len(self.times) - 1)

    @cached_property
    def key_margins(self) -> Floats:
        """Each key's distance from gimbal lock in radians, for a curve whose keys are quaternions."""
        return tabulate(lambda k: self.convention.margin(take_rows(self.keys, k)), len(self.keys))

    @cached_property
    def largest_matrix_entries(self) -> Floats:
        """(blocks, 3, 3): each matrix entry's largest magnitude among the quaternion keys of each block."""
        largest = []
        for start in range(0, len(self.durations), BLOCK_SIZE):
            keys = self.keys[start : start + BLOCK_SIZE + 1]
            entries = formulas.to_matrix(list(keys.T.copy()))
            largest.append([abs(entry).max() for entry in entries])
        return np.reshape(largest, (-1, 3, 3))

    @cached_property
    def _bucket_search(self) -> BucketSearch:
        return BucketSearch(self.times[1:-1])

    @cached_property
    def durations(self) -> Floats:
        """Each segment's length in seconds."""
        return np.diff(self.times)

    @cached_property
    def max_speed_bounds(self) -> Floats:
        """``max_speed_bound`` of every segment, in radians a segment."""
        return self.tabulate_segments(self.max_speed_bound)

    @cached_property
    def deviation_bounds(self) -> Floats:
        """``deviation_bound`` of every segment, in radians."""
        return self.tabulate_segments(self.deviation_bound)

    @cached_property
    def cumulative_arc_length(self) -> Floats:
        """The angle travelled from the first key to each key, in radians."""
        return np.append(0.0, self.tabulate_segments(lambda i: self.arc_length(i, np.ones(len(i)))).cumsum())


def tabulate(formula: Callable[[Indices], ScalarOrArray], count: int) -> Floats:
    """Apply a formula to the row numbers below ``count``, a block at a time."""
    results = (
        np.transpose(formula(np.arange(n, min(n + BLOCK_SIZE, count)))) for n in range(0, count, BLOCK_SIZE)
    )
    first = next(results)
    table = np.empty((count, *first.shape[1:]))
    for part, result in zip(split_blocks(table), chain([first], results), strict=True):
        part[:] = result
    return table
