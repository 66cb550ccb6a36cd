"""Finds jumps and spikes: the places where the pose leaves the motion around it.

Each run of one to four steps is compared with the smooth motion that the steps on its two sides predict. It
is a discontinuity if it leaves that prediction suddenly, and by several times the roughness of the motion
nearby. It is a spike if its last key is back at the prediction, and otherwise a jump. A step that is too
violent for a limb is a discontinuity however rough the motion is. A size is the distance from the
prediction, but never more than the pose turned.

steps.py defines the terms. The thresholds are empirical: benchmarks/glitch_detection.py measures them on
real motion, and tests/viewer/analysis/test_discontinuities.py holds the motions that they must tell apart.
"""

from typing import NamedTuple

import numpy as np

from rotation import Track, quaternion
from viewer.analysis.batch import TrackBatch, expand_ranges, range_members
from viewer.analysis.missing_samples import DENSE_STEP_S
from viewer.analysis.steps import MIN_SPARSE_STEPS, Prediction, Steps
from viewer.arrays import Bools, Floats, Indices

_MIN_SIZE_DEG = 5.0
"""The smallest discontinuity that is reported."""
_MIN_STEP_DEG = _MIN_SIZE_DEG / 2
"""A discontinuity needs a step, and a change from the step before, of at least this."""
_MIN_PREDICTING_STEPS = 2
"""A run is predicted from at least this many other steps of its track."""
_MAX_RUN_STEPS = 4
"""The most consecutive steps that one jump or spike may span."""
_RETURN_SHARE = 0.35
"""A run is a spike if its last residual is below this share of its largest."""

_ROUGHNESS_FACTOR = 4.5
"""A discontinuity is this many times the roughness, for each step of its run."""
_SINGLE_SPIKE_ROUGHNESS_FACTOR = 2.4
"""A spike of one sample need only be this many times the roughness."""
_ONE_SIDED_FACTOR = 2
"""A run at an end of its track is predicted from one side only, so its threshold is this much higher."""
_SHARP_SHARE = 0.7
"""A one-sample spike is sharp if both its steps differ from their neighbours by this share of its size."""
_PREFILTER_SHARE = 0.6
"""A step is not tested if its change is below this share of what a spike of one sample needs."""

_ABRUPT_SHARE = 0.8
"""A run is abrupt if its first residual, and its last but one, reach this share of its largest."""
_IMPLAUSIBLE_SPEED_DEG_S = 1000.0
"""No gesture departs this fast from the motion around it."""
_EASE_IN_SHARE = 0.5
"""A run eases in if its first step departs by less than this share of the step that departs most."""

_VIOLENT_SPEED_DEG_S = 2 * _IMPLAUSIBLE_SPEED_DEG_S
"""A step that departs this fast from the median velocity around it is violent: always a discontinuity."""
_MIN_VIOLENT_DEG = 45.0
"""A step that departs by less than this is never violent, however brief it is."""
_ALWAYS_VIOLENT_DEG = 110.0
"""Between dense keys, a step that departs by this much is violent, even below that speed."""

_DELIBERATE_STEP_S = 1.5
"""The least duration of a deliberate step: one that an animator gave time to make a large turn."""
_DELIBERATE_RATIO = 1.25
"""A deliberate step also lasts at least this many times as long as its neighbours."""

_STILL_DEG = 1e-6
"""A step smaller than this repeats the same reading."""
_MAX_HOLD_S = 2 * DENSE_STEP_S
"""A sensor that is logged faster than it measures gives its next reading within this time."""
_SIMILAR_STEP_SHARE = 0.3
"""A step resembles a jump if their dot product exceeds this share of the jump's size squared."""

_STEPS_PER_CHUNK = 20_000
"""How many steps are tested at once, to bound the memory used."""


class Discontinuities(NamedTuple):
    """Jumps and spikes, as parallel arrays."""

    key_before: Indices
    """The index of the last good key before each discontinuity."""
    key_after: Indices
    """The index of the first good key after each discontinuity. A spike's bad keys lie in between."""
    size_deg: Floats
    """The largest angle between the pose and the smooth motion predicted for it."""
    is_spike: Bools
    """True where the pose comes back to the motion, and False for a jump."""

    def select(self, mask: Bools) -> "Discontinuities":
        """Return the discontinuities for which ``mask`` is true."""
        return Discontinuities._make(column[mask] for column in self)

    @staticmethod
    def concatenate(parts: "list[Discontinuities]") -> "Discontinuities":
        """Join several sets of discontinuities into one, in the order given."""
        return Discontinuities._make(np.concatenate(columns) for columns in zip(*parts, strict=True))


def find_discontinuities(batch: TrackBatch) -> Discontinuities:
    """Return the jumps and spikes in a batch of tracks."""
    if _has_only_small_steps(batch):
        return Discontinuities(np.empty(0, np.intp), np.empty(0, np.intp), np.empty(0), np.empty(0, bool))
    steps = Steps(batch)
    chunks = _candidate_chunks(steps)
    by_length = [
        Discontinuities.concatenate([_test_runs(steps, chunk, length) for chunk in chunks])
        for length in range(1, _MAX_RUN_STEPS + 1)
    ]
    # Each edge of a spike may pass for a jump, so spikes take priority. A short run fits inside a longer
    # one, so short runs take priority too.
    spikes = [runs.select(runs.is_spike) for runs in by_length]
    jumps = [runs.select(~runs.is_spike) for runs in by_length]
    found = _resolve_overlaps([*spikes, *jumps], len(batch.is_real_step))
    found = found.select(~_is_sample_and_hold(steps, found))
    return Discontinuities.concatenate([found, _violent_runs(steps, found)])


def find_spikes(track: Track) -> Indices:
    """Return the keys that belong to spikes, in order. The first and the last key never do."""
    found = find_discontinuities(TrackBatch([track]))
    spikes = found.select(found.is_spike)
    return np.sort(range_members(spikes.key_before + 1, spikes.key_after))


def has_testable_steps(times: Floats) -> bool:
    """Return whether a discontinuity could be detected at all. A few sparse keys set by hand show none."""
    durations = np.diff(times)
    return len(durations) >= MIN_SPARSE_STEPS or bool((durations <= DENSE_STEP_S).any())


def largest_undetectable_spike_deg(track: Track, has_rest_pose: bool) -> float:
    """Estimate the largest spike of one sample that would pass for motion where the track is roughest.

    With ``has_rest_pose``, the first key is left out. The result is 0 for a track that is too short or too
    slow to test.
    """
    if len(track) < 4 or not has_testable_steps(track.times):
        return 0.0
    if has_rest_pose:
        track = Track.from_quaternions(track.times[1:], track.wxyz[1:], track.convention)
    batch = TrackBatch([track])
    if _has_only_small_steps(batch):
        return 0.0
    starts = np.arange(0, len(track) - 2, 1 + len(track) // _STEPS_PER_CHUNK)
    prediction = Steps(batch).predict(starts[_is_predictable(batch, starts, 2)], length=2)
    thresholds = _single_spike_threshold(prediction, is_sharp=True) + prediction.residuals[:, 0]
    return float(np.nanmax(thresholds, initial=0.0))


def _has_only_small_steps(batch: TrackBatch) -> bool:
    """Return whether every step is less than ``_MIN_STEP_DEG``, so that nothing can be found."""
    wxyz = batch.track.wxyz
    half_angle_cosines = abs(np.einsum("ij,ij->i", wxyz[:-1], wxyz[1:]))
    is_large = half_angle_cosines <= np.cos(np.radians(_MIN_STEP_DEG / 2))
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


def _candidate_chunks(steps: Steps) -> list[Indices]:
    """Return the steps at which a discontinuity may start, in chunks. This only saves time."""
    batch = steps.batch
    is_testable = batch.is_real_step & (steps.in_long_track | (steps.durations <= DENSE_STEP_S))
    # A track's first step has no change, and NaN passes both of the tests on it.
    is_steady = steps.in_long_track & (steps.changes_deg < _MIN_STEP_DEG)
    candidates = np.flatnonzero(is_testable & ~is_steady)
    chunks = []
    for chunk in np.split(candidates, range(_STEPS_PER_CHUNK, len(candidates), _STEPS_PER_CHUNK)):
        spike_threshold = _SINGLE_SPIKE_ROUGHNESS_FACTOR * steps.window_roughness_deg(chunk, length=2)
        is_noise = steps.changes_deg[chunk] < _PREFILTER_SHARE * spike_threshold
        chunks.append(chunk[~(is_noise & steps.in_long_track[chunk])])
    return chunks


def _is_predictable(batch: TrackBatch, starts: Indices, length: int) -> Bools:
    """Mark the runs that fit in their track, with enough other steps to predict them from."""
    tracks = batch.track_of_key[starts]
    steps_before = starts - batch.first_keys[tracks]
    steps_after = batch.last_keys[tracks] - starts - length
    is_predictable: Bools = (steps_after >= 0) & (steps_before + steps_after >= _MIN_PREDICTING_STEPS)
    return is_predictable


def _test_runs(steps: Steps, starts: Indices, length: int) -> Discontinuities:
    """Return the discontinuities among the runs of ``length`` steps that begin at ``starts``."""
    starts = starts[_is_predictable(steps.batch, starts, length)]
    durations = steps.gather(steps.durations, starts, np.arange(length))
    side_durations = steps.gather(steps.durations, starts, np.array([-1, length]))
    is_testable = steps.in_long_track[starts] | (durations <= DENSE_STEP_S).all(axis=1)

    prediction = steps.predict(starts, length)
    residuals = prediction.residuals
    peak_deg = residuals.max(axis=1)
    is_spike = residuals[:, -1] < _RETURN_SHARE * peak_deg
    size_deg = np.minimum(peak_deg, _farthest_turn_deg(steps.batch, starts, starts + length))

    # A run is sudden if it is an abrupt spike or a single step, or else implausibly fast from its start.
    departures = abs(np.diff(residuals, prepend=0.0))
    eases_in = departures[:, 0] < _EASE_IN_SHARE * departures.max(axis=1)
    is_too_fast = (departures >= _IMPLAUSIBLE_SPEED_DEG_S * durations).any(axis=1) & ~eases_in
    edge_residuals = np.minimum(residuals[:, 0], residuals[:, max(length - 2, 0)])
    is_abrupt = edge_residuals >= _ABRUPT_SHARE * peak_deg
    is_sudden = is_too_fast | (is_abrupt & (is_spike | (length == 1)))

    # Anything may have happened during an unusually long step, unless it would have been too fast.
    duration_ratio = np.maximum(durations.max(axis=1) / np.fmax(*side_durations.T), 1.0)
    is_large = size_deg >= np.where(is_too_fast, _MIN_SIZE_DEG, _MIN_SIZE_DEG * duration_ratio**2)
    is_deliberate_move = (durations.max(axis=1) >= _DELIBERATE_STEP_S) & (duration_ratio >= _DELIBERATE_RATIO)

    rougher_edge = np.fmax(*prediction.edge_roughness)
    threshold = _ROUGHNESS_FACTOR * length * np.fmax(rougher_edge, prediction.window_roughness)
    is_at_track_end = np.isnan(side_durations).any(axis=1)
    threshold[is_at_track_end] *= _ONE_SIDED_FACTOR
    if length == 2:
        corners_deg = steps.gather(steps.changes_deg, starts, np.array([0, length]))
        is_sharp = np.fmin(*corners_deg.T) >= _SHARP_SHARE * peak_deg
        threshold = np.where(is_spike, _single_spike_threshold(prediction, is_sharp), threshold)

    runs = Discontinuities(starts, starts + length, size_deg, is_spike)
    return runs.select(is_testable & is_sudden & is_large & ~is_deliberate_move & (peak_deg >= threshold))


def _single_spike_threshold(prediction: Prediction, is_sharp: Bools | bool) -> Floats:
    """Return the size that a spike of one sample needs.

    A sharp one is so distinct that one smooth edge will do. An overshoot at a sudden stop is not sharp.
    """
    edge = np.where(is_sharp, np.fmin(*prediction.edge_roughness), np.fmax(*prediction.edge_roughness))
    threshold: Floats = _SINGLE_SPIKE_ROUGHNESS_FACTOR * np.fmax(edge, prediction.window_roughness)
    return threshold


def _violent_runs(steps: Steps, found: Discontinuities) -> Discontinuities:
    """Return the runs of violent steps that are not yet ``found``. A wheel's steady spin has none."""
    batch = steps.batch
    thresholds = _VIOLENT_SPEED_DEG_S * steps.durations
    max_thresholds = np.where(steps.durations <= DENSE_STEP_S, _ALWAYS_VIOLENT_DEG, np.inf)
    thresholds = thresholds.clip(_MIN_VIOLENT_DEG, max_thresholds)
    is_large = batch.step_angles_deg >= thresholds
    is_large[range_members(found.key_before, found.key_after)] = False
    large = np.flatnonzero(is_large)
    chunks = np.split(large, range(_STEPS_PER_CHUNK, len(large), _STEPS_PER_CHUNK))
    excess_deg = np.concatenate([steps.excess_over_median_deg(chunk) for chunk in chunks])
    violent = large[excess_deg >= thresholds[large]]

    # Consecutive steps make one run, which is cut where it grows too long.
    streak_starts = np.where(np.diff(violent, prepend=-2) > 1, violent, 0)
    position_in_streak = violent - np.maximum.accumulate(streak_starts)
    starts_run = position_in_streak % _MAX_RUN_STEPS == 0
    key_before = violent[starts_run]
    ends_run = np.roll(starts_run, -1)
    key_after = violent[ends_run] + 1

    size_deg = _farthest_turn_deg(batch, key_before, key_after)
    wxyz = batch.track.wxyz
    net_turn_deg = quaternion.angle_between(wxyz[key_before], wxyz[key_after], degrees=True)
    # Only one key that goes out and back is surely a spike, and not a whole revolution or random poses.
    is_spike = (key_after - key_before == 2) & (net_turn_deg < _RETURN_SHARE * size_deg)
    return Discontinuities(key_before, key_after, size_deg, is_spike)


def _farthest_turn_deg(batch: TrackBatch, key_before: Indices, key_after: Indices) -> Floats:
    """Return the largest angle from the first or the last key of each run to any of its keys."""
    wxyz = batch.track.wxyz
    keys = np.minimum(key_before + np.arange(_MAX_RUN_STEPS + 1)[:, None], key_after)
    ends = np.array([key_before, key_after])[:, None]
    farthest: Floats = quaternion.angle_between(wxyz[ends], wxyz[keys], degrees=True).max(axis=(0, 1))
    return farthest


def _is_sample_and_hold(steps: Steps, found: Discontinuities) -> Bools:
    """Mark the jumps that are only the next reading of a sensor that is logged faster than it measures.

    The pose is held on both sides of such a jump, and a similar step comes soon before or after it.
    """
    batch = steps.batch
    jumps = found.key_before
    moving_steps = np.flatnonzero(batch.step_angles_deg > _STILL_DEG)
    positions = moving_steps.searchsorted(jumps)
    has_similar_neighbour = np.zeros(len(jumps), bool)
    for direction in (-1, 1):
        neighbours = moving_steps.take(positions + direction, mode="clip")
        exists = (neighbours != jumps) & (batch.track_of_key[neighbours] == batch.track_of_key[jumps])
        is_soon = abs(batch.times[neighbours] - batch.times[jumps]) <= _MAX_HOLD_S
        dot_products = (steps.rotvecs[neighbours] * steps.rotvecs[jumps]).sum(axis=1)
        is_similar = dot_products > _SIMILAR_STEP_SHARE * found.size_deg**2
        has_similar_neighbour |= exists & is_soon & is_similar
    side_angles = steps.gather(batch.step_angles_deg, jumps, np.array([-1, 1]))
    is_held = ~(side_angles > _STILL_DEG).any(axis=1)
    return is_held & has_similar_neighbour & (found.size_deg < _MIN_VIOLENT_DEG) & ~found.is_spike
