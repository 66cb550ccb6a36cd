"""The steps of a batch of tracks, and what a run of them would have been had the motion been smooth.

step
    The rotation from key i to key i + 1, which has index i.
run
    A few consecutive steps.
prediction
    The poses that a run would have had if the angular velocity had changed linearly, from the step before
    the run to the step after it.
residual
    The angle between a key and its prediction.
roughness
    The second difference of the steps, so that speed and steady acceleration count for nothing.

Timestamps may jitter while the samples do not. So each measure is taken by the timestamps and again as if
the keys were evenly timed, and the smaller is used.
"""

from typing import NamedTuple

import numpy as np

from rotation import axis_angle, quaternion
from viewer.analysis.batch import TrackBatch
from viewer.arrays import Bools, Floats, Indices

MIN_SPARSE_STEPS = 12
"""A track with fewer steps may have been keyed by hand, so its timestamps are taken as they are."""
_ROUGHNESS_WINDOW_STEPS = 8
"""How many steps on each side of a run show how rough the motion is."""
_MEDIAN_WINDOW_STEPS = 4
"""How many steps on each side of a step give the median velocity there."""


class Prediction(NamedTuple):
    """How n runs of one length compare with their predictions. All values are degrees."""

    residuals: Floats
    """(n, length): the angle between the key at the end of each step and its predicted pose."""
    edge_roughness: Floats
    """(2, n): the roughness just before and just after each run, had it followed its prediction."""
    window_roughness: Floats
    """(n,): the median roughness of the steps around each run."""


class _StepTiming(NamedTuple):
    """The steps' durations, velocities and roughness, by the timestamps or as if evenly timed."""

    durations: Floats
    velocities: Floats
    roughness: Floats


class Steps:
    """Each step's rotation and duration, with predictions for runs of steps.

    Steps that only join two tracks hold NaN, as does whatever lies beyond the end of a track. ``np.fmin``
    and ``np.fmax`` ignore those.
    """

    def __init__(self, batch: TrackBatch) -> None:
        self.batch = batch
        wxyz = batch.track.wxyz
        step_wxyz = quaternion.multiply(quaternion.conjugate(wxyz[:-1]), wxyz[1:])
        axes, angles = axis_angle.from_quaternion(step_wxyz, degrees=True)
        self.rotvecs: Floats = axes * np.where(batch.is_real_step, angles, np.nan)[:, None]
        """Each step as a rotation vector in degrees. It is in body axes, so a heading reset keeps it."""
        self.durations: Floats = np.where(batch.is_real_step, np.diff(batch.times), np.nan)
        """Each step's duration in seconds."""
        is_long_track = batch.last_keys - batch.first_keys >= MIN_SPARSE_STEPS
        self.in_long_track: Bools = is_long_track[batch.track_of_key[:-1]]
        """For each step, whether its track has at least ``MIN_SPARSE_STEPS`` steps."""
        self.changes_deg = _norms(np.diff(self.rotvecs, axis=0, prepend=np.nan))
        """The length of the difference between each step's rotation vector and the previous step's."""
        even_durations = np.where(self.in_long_track & batch.is_real_step, 1.0, self.durations)
        self._timings = [self._make_timing(durations) for durations in (self.durations, even_durations)]

    def gather(self, values: Floats, steps: Indices, offsets: Indices) -> Floats:
        """Return ``values[step + offset]`` for each step and offset, with NaN outside the step's track."""
        tracks = self.batch.track_of_key[steps, None]
        indices = steps[:, None] + offsets
        gathered = values.take(indices, axis=0, mode="clip")
        is_outside = (indices < self.batch.first_keys[tracks]) | (indices >= self.batch.last_keys[tracks])
        gathered[is_outside] = np.nan
        return gathered

    def predict(self, starts: Indices, length: int) -> Prediction:
        """Compare the runs of ``length`` steps that begin at ``starts`` with their predictions."""
        by_time, by_count = (self._predict(timing, starts, length) for timing in self._timings)
        time_fits_better = by_time.residuals.max(axis=1) <= by_count.residuals.max(axis=1)
        return Prediction(
            residuals=np.where(time_fits_better[:, None], by_time.residuals, by_count.residuals),
            edge_roughness=np.fmin(by_time.edge_roughness, by_count.edge_roughness),
            window_roughness=np.fmin(by_time.window_roughness, by_count.window_roughness),
        )

    def window_roughness_deg(self, starts: Indices, length: int) -> Floats:
        """Return about the ``window_roughness`` of a prediction, at a fraction of its cost."""
        by_time, by_count = (
            self._window_roughness(timing, starts, length) * timing.durations[starts]
            for timing in self._timings
        )
        return np.fmin(by_time, by_count)

    def excess_over_median_deg(self, steps: Indices) -> Floats:
        """Return how much each step differs from a step at the median velocity around it."""
        offsets = np.arange(-_MEDIAN_WINDOW_STEPS, _MEDIAN_WINDOW_STEPS + 1)
        excesses = []
        for timing in self._timings:
            median_velocities = _median(self.gather(timing.velocities, steps, offsets).swapaxes(1, 2))
            excesses.append(_norms(self.rotvecs[steps] - median_velocities * timing.durations[steps, None]))
        smaller: Floats = np.fmin(*excesses)
        return smaller

    def _make_timing(self, durations: Floats) -> _StepTiming:
        velocities = self.rotvecs / durations[:, None]
        roughness = _norms(np.diff(velocities, 2, axis=0, prepend=np.nan, append=np.nan))
        return _StepTiming(durations, velocities, roughness)

    def _predict(self, timing: _StepTiming, starts: Indices, length: int) -> Prediction:
        sides = self.gather(timing.velocities, starts, np.array([-2, -1, length, length + 1]))
        two_before, before, after, two_after = sides.swapaxes(0, 1)

        # At an end of the track, the trend of the other side is extrapolated, and counts as roughness.
        is_missing = np.isnan([before[:, 0], after[:, 0]])
        before = np.where(np.isnan(before), after - (length + 1) * (two_after - after), before)
        after = np.where(np.isnan(after), before + (length + 1) * (before - two_before), after)
        slope = (after - before) / (length + 1)

        wxyz = self.batch.track.wxyz
        durations = self.gather(timing.durations, starts, np.arange(length))
        predicted = wxyz[starts]
        residuals = np.empty((len(starts), length))
        for step in range(length):
            rotvec = (before + (step + 1) * slope) * durations[:, step, None]
            step_wxyz = axis_angle.to_quaternion(*axis_angle.from_vector(rotvec), degrees=True)
            predicted = quaternion.multiply(predicted, step_wxyz)
            residuals[:, step] = quaternion.angle_between(predicted, wxyz[starts + step + 1], degrees=True)

        edge_roughness = _norms(np.array([before - two_before - slope, two_after - after - slope]))
        edge_roughness = np.where(is_missing, _norms(slope), edge_roughness)
        mean_durations = durations.mean(axis=1)  # converts a velocity to degrees
        return Prediction(
            residuals,
            edge_roughness=edge_roughness * mean_durations,
            window_roughness=self._window_roughness(timing, starts, length) * mean_durations,
        )

    def _window_roughness(self, timing: _StepTiming, starts: Indices, length: int) -> Floats:
        """Return the median roughness of the steps around each run that the run itself does not affect."""
        distances = np.arange(_ROUGHNESS_WINDOW_STEPS)
        offsets = np.concatenate([-2 - distances, length + 1 + distances])
        return _median(self.gather(timing.roughness, starts, offsets))


def _median(values: Floats) -> Floats:
    """Return the upper median along the last axis, leaving out NaN."""
    middle = (~np.isnan(values)).sum(axis=-1, keepdims=True) // 2
    return np.take_along_axis(np.sort(values), middle, axis=-1)[..., 0]  # NaN sorts last


def _norms(vectors: Floats) -> Floats:
    squares: Floats = np.einsum("...i,...i->...", vectors, vectors)
    return np.sqrt(squares)
