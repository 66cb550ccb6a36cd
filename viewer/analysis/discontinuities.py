"""Finds jumps and spikes: the places where the pose leaves the motion around it.

The terms used here:

step
    The rotation from key i to key i + 1, which has index i.
run
    One to four consecutive steps that are tested together.
prediction
    The poses that a run would have had if the angular velocity had changed linearly, from the step before
    the run to the step after it.
residual
    The angle between a key and its prediction.
roughness
    The second difference of the steps, so that speed and steady acceleration count for nothing.

A run is a discontinuity if its residuals are large beside the roughness around it. It is a spike if its last
key is back at the prediction, and otherwise a jump.

The thresholds are empirical. tests/viewer/analysis/test_discontinuities.py holds the motions that they must
tell apart.
"""

from typing import NamedTuple

import numpy as np

from rotation import Track, axis_angle, quaternion
from viewer.analysis.batch import TrackBatch, expand_ranges, range_members
from viewer.analysis.missing_samples import DENSE_STEP_S
from viewer.arrays import Bools, Floats, Indices

_MIN_SIZE_DEG = 5.0
"""The smallest discontinuity that is reported."""
_IMPLAUSIBLE_SPEED_DEG_S = 1000.0
"""No gesture departs this fast from the motion around it."""
_MAX_RUN_STEPS = 4
_MIN_SPARSE_STEPS = 12
"""A track with fewer steps may have been keyed by hand, so only its dense steps are tested."""

_ROUGHNESS_WINDOW_STEPS = 8
"""How many steps on each side of a run show how rough the motion is."""
_ROUGHNESS_FACTOR = 5.0
"""A discontinuity is this many times the roughness, for each step of its run."""
_SINGLE_SPIKE_ROUGHNESS_FACTOR = 2.5
"""A spike of one sample need only be this many times the roughness."""
_PREFILTER_SHARE = 0.6
"""A step is not tested if its change is below this share of what a spike of one sample needs."""

_SPIKE_RETURN_SHARE = 0.35
"""A run is a spike if its last residual is below this share of its largest."""
_ABRUPT_SHARE = 0.8
"""A run is abrupt if its first residual, and its last but one, reach this share of its largest."""

_ERRATIC_DEG = 45.0
"""A step this large that is very fast and unlike its neighbours is a jump, however rough the motion is."""
_ERRATIC_SPEED_DEG_S = 2 * _IMPLAUSIBLE_SPEED_DEG_S
_ERRATIC_CHANGE_SHARE = 0.9
"""A step is unlike a neighbour if they differ by this share of its angle."""

_STILL_DEG = 1e-6
"""A step smaller than this repeats the same reading."""
_SIMILAR_STEP_SHARE = 0.3
"""A step resembles a jump if their dot product exceeds this share of the jump's size squared."""

_STEPS_PER_CHUNK = 20_000
"""How many steps are tested at once, to bound the memory used."""


class Discontinuities(NamedTuple):
    """Jumps and spikes, as parallel arrays."""

    key_before: Indices
    """The last good key before each."""
    key_after: Indices
    """The first good key after each. A spike's bad keys lie between the two."""
    size_deg: Floats
    is_spike: Bools

    def select(self, mask: Bools) -> "Discontinuities":
        return Discontinuities._make(column[mask] for column in self)

    @staticmethod
    def concatenate(parts: "list[Discontinuities]") -> "Discontinuities":
        return Discontinuities._make(np.concatenate(columns) for columns in zip(*parts, strict=True))


def find_discontinuities(batch: TrackBatch) -> Discontinuities:
    """Return the jumps and spikes in a batch of tracks."""
    if _has_only_small_steps(batch):
        return Discontinuities(np.empty(0, np.intp), np.empty(0, np.intp), np.empty(0), np.empty(0, bool))
    detector = _Detector(batch)
    candidates = detector.candidate_steps()
    chunks = np.split(candidates, range(_STEPS_PER_CHUNK, len(candidates), _STEPS_PER_CHUNK))
    chunks = [detector.without_ordinary_noise(chunk) for chunk in chunks]
    by_length = [
        Discontinuities.concatenate([detector.test_runs(chunk, length) for chunk in chunks])
        for length in range(1, _MAX_RUN_STEPS + 1)
    ]
    # Each edge of a spike may pass for a jump, so spikes take priority. A short run fits inside a longer
    # one, so short runs take priority too.
    spikes = [runs.select(runs.is_spike) for runs in by_length]
    jumps = [runs.select(~runs.is_spike) for runs in by_length]
    found = _resolve_overlaps([*spikes, *jumps, detector.erratic_steps()], len(batch.is_real_step))
    return found.select(~detector.is_sample_and_hold(found))


def find_spikes(track: Track) -> Indices:
    """Return the keys that belong to spikes, in order. The first and the last key never do."""
    found = find_discontinuities(TrackBatch([track]))
    spikes = found.select(found.is_spike)
    return np.sort(range_members(spikes.key_before + 1, spikes.key_after))


def has_testable_steps(times: Floats) -> bool:
    """Return whether a discontinuity could be detected at all. A few sparse keys set by hand show none."""
    durations = np.diff(times)
    return len(durations) >= _MIN_SPARSE_STEPS or bool((durations <= DENSE_STEP_S).any())


def largest_undetectable_spike_deg(track: Track) -> float:
    """Estimate the largest spike of one sample that would pass for motion where the track is roughest."""
    if len(track) < 4 or not has_testable_steps(track.times):
        return 0.0
    batch = TrackBatch([track])
    if _has_only_small_steps(batch):
        return 0.0
    starts = np.arange(0, len(track) - 2, 1 + len(track) // _STEPS_PER_CHUNK)
    by_time, by_count = _Detector(batch).predict_by_both_clocks(starts, length=2)
    residuals = np.fmin(by_time.residuals, by_count.residuals)
    edge_roughness = np.fmin(by_time.edge_roughness, by_count.edge_roughness)
    window_roughness = np.fmin(by_time.window_roughness, by_count.window_roughness)
    thresholds = _single_spike_threshold(edge_roughness, window_roughness) + residuals[:, 0]
    return float(np.nanmax(thresholds, initial=0.0))


def _has_only_small_steps(batch: TrackBatch) -> bool:
    """Return whether every step is less than half of ``_MIN_SIZE_DEG``, so that nothing can be found."""
    wxyz = batch.track.wxyz
    half_angle_cosines = abs(np.einsum("ij,ij->i", wxyz[:-1], wxyz[1:]))
    is_large = half_angle_cosines <= np.cos(np.radians(_MIN_SIZE_DEG / 4))
    return not (batch.is_real_step & is_large).any()


def _resolve_overlaps(by_priority: list[Discontinuities], step_count: int) -> Discontinuities:
    """Keep each run that shares no step with a run that was kept from an earlier group."""
    is_claimed = np.zeros(step_count, bool)
    accepted = []
    for runs in by_priority:
        run_of_step, steps = expand_ranges(runs.key_before, runs.key_after)
        is_free = np.bincount(run_of_step, weights=is_claimed[steps], minlength=len(runs.key_before)) == 0
        has_long_runs = len(steps) > len(is_free)
        if has_long_runs:
            # Runs of one group may overlap each other. The first then stands for all.
            overlaps_previous = runs.key_before[1:] < runs.key_after[:-1]
            is_free[1:] &= ~(is_free[:-1] & overlaps_previous)
        is_claimed[steps[is_free[run_of_step]]] = True
        accepted.append(runs.select(is_free))
    return Discontinuities.concatenate(accepted)


class _Clock(NamedTuple):
    """One way to time the steps, and the roughness that follows from it."""

    durations: Floats
    roughness: Floats
    """At each step, the length of the second difference of the angular velocity."""


class _Prediction(NamedTuple):
    """How n runs of one length compare with their predictions. All values are degrees."""

    residuals: Floats
    """(n, length): one for the key at the end of each step."""
    edge_roughness: Floats
    """(2, n): the roughness just before each run and just after it, had the run followed its prediction."""
    window_roughness: Floats
    """(n,): the median roughness around each run."""


class _Detector:
    """The steps of a batch of tracks, and the tests on them.

    Steps that only join two tracks hold NaN, as does whatever lies beyond the end of a track. ``np.fmin``
    and ``np.fmax`` ignore those.
    """

    def __init__(self, batch: TrackBatch) -> None:
        self._batch = batch
        self._wxyz = batch.track.wxyz
        step_wxyz = quaternion.multiply(quaternion.conjugate(self._wxyz[:-1]), self._wxyz[1:])
        axes, angles = axis_angle.from_quaternion(step_wxyz, degrees=True)
        self._rotvecs: Floats = axes * np.where(batch.is_real_step, angles, np.nan)[:, None]
        """Each step as a rotation vector in degrees. It is in body axes, so a heading reset keeps it."""
        self._durations: Floats = np.where(batch.is_real_step, np.diff(batch.times), np.nan)
        is_long_track = batch.last_keys - batch.first_keys >= _MIN_SPARSE_STEPS
        self._in_long_track: Bools = is_long_track[batch.track_of_key[:-1]]

        self._change_at_key = _norms(_padded_diff(self._rotvecs, order=1))
        """How much the steps on the two sides of each key differ."""
        self._change_into_step = self._change_at_key[:-1].copy()
        """How much each step differs from the one before. A track's first step borrows from the next keys."""
        first_steps = batch.first_keys[batch.first_keys < batch.last_keys]
        next_changes = self._gather(self._change_at_key, first_steps, np.array([1, 2]))
        self._change_into_step[first_steps] = np.fmax(next_changes[:, 0], next_changes[:, 1])

        # Timestamps may jitter while the samples do not, so both the timestamps and the key count are tried.
        self._by_time = self._make_clock(self._durations)
        self._by_count = self._make_clock(np.where(self._in_long_track, 1.0, self._durations))

    def candidate_steps(self) -> Indices:
        """Return the steps at which a discontinuity may start."""
        changes_suddenly = self._change_into_step >= _MIN_SIZE_DEG / 2
        is_large_in_short_track = ~self._in_long_track & (self._batch.step_angles_deg > _MIN_SIZE_DEG)
        is_testable = self._batch.is_real_step & (self._in_long_track | (self._durations <= DENSE_STEP_S))
        return np.flatnonzero((changes_suddenly | is_large_in_short_track) & is_testable)

    def without_ordinary_noise(self, steps: Indices) -> Indices:
        """Leave out the steps that are plainly no rougher than their surroundings, as in a noisy log."""
        by_time, by_count = (
            self._window_roughness(clock, steps, length=2) * clock.durations[steps]
            for clock in (self._by_time, self._by_count)
        )
        threshold = _PREFILTER_SHARE * _SINGLE_SPIKE_ROUGHNESS_FACTOR * np.fmin(by_time, by_count)
        is_noise = (self._change_into_step[steps] < threshold) & self._in_long_track[steps]
        return steps[~is_noise]

    def test_runs(self, starts: Indices, length: int) -> Discontinuities:
        """Return the discontinuities among the runs of ``length`` steps that begin at ``starts``."""
        # A run must fit in its track, and have a step on at least one side to predict from.
        starts = starts[starts + length <= self._batch.last_keys[self._batch.track_of_key[starts]]]
        side_durations = self._gather(self._durations, starts, np.array([-1, length]))
        has_side = ~np.isnan(side_durations).all(axis=1)
        starts = starts[has_side]
        side_durations = side_durations[has_side]
        durations = self._gather(self._durations, starts, np.arange(length))

        prediction = self._best_prediction(starts, length)
        residuals = prediction.residuals
        size_deg = residuals.max(axis=1)
        is_spike = residuals[:, -1] < _SPIKE_RETURN_SHARE * size_deg

        # The run must be implausibly fast, or else be an abrupt spike or a single step.
        residual_changes = abs(np.diff(residuals, prepend=0.0))
        is_too_fast = (residual_changes >= _IMPLAUSIBLE_SPEED_DEG_S * durations).any(axis=1)
        edge_residuals = np.minimum(residuals[:, 0], residuals[:, max(length - 2, 0)])
        is_abrupt = edge_residuals >= _ABRUPT_SHARE * size_deg
        is_sudden = is_too_fast | (is_abrupt & (is_spike | (length == 1)))
        is_testable = self._in_long_track[starts] | (durations <= DENSE_STEP_S).all(axis=1)

        # Anything may have happened during an unusually long step, unless it would have been too fast.
        longer_side = np.fmax(side_durations[:, 0], side_durations[:, 1])
        duration_ratio = np.maximum(durations.max(axis=1) / longer_side, 1.0)
        is_large = size_deg >= np.where(is_too_fast, _MIN_SIZE_DEG, _MIN_SIZE_DEG * duration_ratio**2)

        is_at_track_end = np.isnan(side_durations[:, 0]) | np.isnan(side_durations[:, 1])
        stands_out = size_deg >= _roughness_threshold(prediction, length, is_spike, is_at_track_end)

        runs = Discontinuities(starts, starts + length, size_deg, is_spike)
        return runs.select(is_sudden & is_testable & is_large & stands_out)

    def erratic_steps(self) -> Discontinuities:
        """Return the steps that are jumps however rough the motion is, as between random poses."""
        angles = self._batch.step_angles_deg
        is_extreme = angles >= np.maximum(_ERRATIC_DEG, _ERRATIC_SPEED_DEG_S * self._durations)
        smaller_change = np.fmin(self._change_at_key[:-1], self._change_at_key[1:])
        steps = np.flatnonzero(is_extreme & (smaller_change >= _ERRATIC_CHANGE_SHARE * angles))
        return Discontinuities(steps, steps + 1, angles[steps], is_spike=np.zeros(len(steps), bool))

    def is_sample_and_hold(self, found: Discontinuities) -> Bools:
        """Mark the jumps that are only the next reading of a sensor that is logged faster than it measures.

        The pose is held on both sides of such a jump, and a similar step comes soon before or after it.
        """
        batch = self._batch
        steps = found.key_before
        moving_steps = np.flatnonzero(batch.step_angles_deg > _STILL_DEG)
        positions = moving_steps.searchsorted(steps)
        has_similar_neighbour = np.zeros(len(steps), bool)
        for direction in (-1, 1):
            neighbours = moving_steps.take(positions + direction, mode="clip")
            exists = (neighbours != steps) & (batch.track_of_key[neighbours] == batch.track_of_key[steps])
            is_soon = abs(batch.times[neighbours] - batch.times[steps]) <= 2 * DENSE_STEP_S
            dot_products = (self._rotvecs[neighbours] * self._rotvecs[steps]).sum(axis=1)
            is_similar = dot_products > _SIMILAR_STEP_SHARE * found.size_deg**2
            has_similar_neighbour |= exists & is_soon & is_similar
        side_angles = self._gather(batch.step_angles_deg, steps, np.array([-1, 1]))
        is_held = ~(side_angles > _STILL_DEG).any(axis=1)
        return is_held & has_similar_neighbour & (found.size_deg < _ERRATIC_DEG) & ~found.is_spike

    def predict_by_both_clocks(self, starts: Indices, length: int) -> tuple[_Prediction, _Prediction]:
        """Predict runs by their timestamps, and again as if the keys were evenly timed."""
        return self._predict(self._by_time, starts, length), self._predict(self._by_count, starts, length)

    def _best_prediction(self, starts: Indices, length: int) -> _Prediction:
        """Return each run's smaller residuals and smaller roughness, by either clock."""
        by_time, by_count = self.predict_by_both_clocks(starts, length)
        time_fits_better = by_time.residuals.max(axis=1) <= by_count.residuals.max(axis=1)
        return _Prediction(
            residuals=np.where(time_fits_better[:, None], by_time.residuals, by_count.residuals),
            edge_roughness=np.fmin(by_time.edge_roughness, by_count.edge_roughness),
            window_roughness=np.fmin(by_time.window_roughness, by_count.window_roughness),
        )

    def _predict(self, clock: _Clock, starts: Indices, length: int) -> _Prediction:
        """Compare each run with a motion whose angular velocity changes linearly across it."""
        offsets = np.array([-2, -1, length, length + 1])
        side_durations = self._gather(clock.durations, starts, offsets)
        velocities = self._gather(self._rotvecs, starts, offsets) / side_durations[..., None]
        two_before, before, after, two_after = velocities.swapaxes(0, 1)

        # At an end of the track, the trend of the other side is extrapolated, and counts as roughness.
        is_missing = np.isnan([before[:, 0], after[:, 0]])
        before = np.where(np.isnan(before), after - (length + 1) * np.nan_to_num(two_after - after), before)
        after = np.where(np.isnan(after), before + (length + 1) * np.nan_to_num(before - two_before), after)
        slope = (after - before) / (length + 1)

        durations = self._gather(clock.durations, starts, np.arange(length))
        predicted = self._wxyz[starts]
        residuals = np.empty((len(starts), length))
        for step in range(length):
            rotvec = (before + (step + 1) * slope) * durations[:, step, None]
            step_wxyz = axis_angle.to_quaternion(*axis_angle.from_vector(rotvec), degrees=True)
            predicted = quaternion.multiply(predicted, step_wxyz)
            actual = self._wxyz[starts + step + 1]
            residuals[:, step] = quaternion.angle_between(predicted, actual, degrees=True)

        edge_roughness = _norms(np.array([before - two_before - slope, two_after - after - slope]))
        edge_roughness = np.where(is_missing, _norms(slope), edge_roughness)
        window_roughness = self._window_roughness(clock, starts, length)
        mean_durations = durations.mean(axis=1)  # converts a velocity to degrees
        return _Prediction(residuals, edge_roughness * mean_durations, window_roughness * mean_durations)

    def _make_clock(self, durations: Floats) -> _Clock:
        velocities = self._rotvecs / durations[:, None]
        return _Clock(durations, roughness=_norms(_padded_diff(velocities, order=2)))

    def _window_roughness(self, clock: _Clock, starts: Indices, length: int) -> Floats:
        """Return the median roughness of the steps around each run that the run itself does not affect."""
        distances = np.arange(_ROUGHNESS_WINDOW_STEPS)
        offsets = np.concatenate([-2 - distances, length + 1 + distances])
        window = self._gather(clock.roughness, starts, offsets)
        valid_counts = (~np.isnan(window)).sum(axis=1)
        medians: Floats = np.sort(window)[np.arange(len(starts)), valid_counts // 2]  # NaN sorts last
        return medians

    def _gather(self, values: Floats, steps: Indices, offsets: Indices) -> Floats:
        """Return ``values[step + offset]`` for each step and offset, with NaN outside the step's track."""
        tracks = self._batch.track_of_key[steps, None]
        indices = steps[:, None] + offsets
        gathered = values.take(indices, axis=0, mode="clip")
        is_outside = (indices < self._batch.first_keys[tracks]) | (indices >= self._batch.last_keys[tracks])
        gathered[is_outside] = np.nan
        return gathered


def _roughness_threshold(
    prediction: _Prediction, length: int, is_spike: Bools, is_at_track_end: Bools
) -> Floats:
    """Return the size in degrees that each run needs to stand out from the roughness around it."""
    rougher_edge = np.fmax(*prediction.edge_roughness)
    threshold = _ROUGHNESS_FACTOR * length * np.fmax(rougher_edge, prediction.window_roughness)
    # At an end of the track the prediction rests on one side only, and is less sure.
    threshold = np.where(is_at_track_end, 2 * threshold, threshold)
    if length == 2:
        spike_threshold = _single_spike_threshold(prediction.edge_roughness, prediction.window_roughness)
        return np.where(is_spike, spike_threshold, threshold)
    return threshold


def _single_spike_threshold(edge_roughness: Floats, window_roughness: Floats) -> Floats:
    """Return the size that a spike of one sample needs. It is so distinct that one smooth edge will do."""
    smoother_edge = np.fmin(*edge_roughness)
    threshold: Floats = _SINGLE_SPIKE_ROUGHNESS_FACTOR * np.fmax(smoother_edge, window_roughness)
    return threshold


def _norms(vectors: Floats) -> Floats:
    squares: Floats = np.einsum("...i,...i->...", vectors, vectors)
    return np.sqrt(squares)


def _padded_diff(rows: Floats, order: int) -> Floats:
    """Return the differences of rows, with a row of NaN added before the first and after the last."""
    return np.diff(rows, order, axis=0, prepend=np.nan, append=np.nan)
