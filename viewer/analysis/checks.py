"""Runs every check on a set of channels, and collects the findings.

The checks for wraps and sign flips are here. The others have modules of their own: discontinuities.py,
missing_samples.py, near_lock.py and deviation.py.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from rotation import Track, motion, quaternion
from viewer.analysis.batch import TrackBatch, range_members
from viewer.analysis.deviation import check_deviation
from viewer.analysis.discontinuities import Discontinuities, find_discontinuities
from viewer.analysis.duplicates import mark_duplicates, without_duplicates
from viewer.analysis.finding import DROPPED, GAP, JUMP, SIGN_FLIP, SPIKE, WRAP, CheckedChannel
from viewer.analysis.findings import FindingRows, Findings, concatenate_rows, make_rows, sorted_worst_first
from viewer.analysis.missing_samples import find_dropped, find_gaps
from viewer.analysis.near_lock import check_near_lock
from viewer.analysis.severity import is_remark, merge_rest_poses
from viewer.arrays import Bools, Indices
from viewer.scene.panes import Pane

_KEYS_PER_BATCH = 100_000
"""About how many keys are checked at once, to bound the memory used."""
_WRAP_DEG = 180 + 1e-8
"""An angle wraps if it changes by more than this between two keys: half a turn, plus rounding."""
_LOCK_TIME_DECIMALS = 6
"""Two panes are nearest to lock at the same instant if the times in seconds agree to this many decimals."""
_NO_STEPS = np.empty(0, np.intp)


def run_checks(channels: Sequence[CheckedChannel], panes: Sequence[Pane], up: str) -> Findings:
    """Find the faults in the channels' keys, and in the way that each pane's method interpolates them.

    ``up`` is the world's up axis, such as "z", by which the findings name Euler angles.
    """
    panes = list(dict.fromkeys(panes))
    channels = mark_duplicates(channels)
    tables, gap_steps = _check_timing(channels)
    for members in _group_into_batches(channels, panes):
        batch_channels = [channels[index] for index in members]
        batch_gap_steps = [gap_steps[index] for index in members]
        for rows in _check_batch(batch_channels, batch_gap_steps, panes):
            rows["channel"] = np.take(members, rows["channel"])  # it was an index into the batch
            tables.append(rows)
    rows = merge_rest_poses(concatenate_rows(tables), channels)
    rows["is_remark"] = is_remark(rows, channels, panes)
    rows = without_duplicates(rows, channels)
    return Findings(sorted_worst_first(rows), channels, panes, up)


def _check_timing(channels: Sequence[CheckedChannel]) -> tuple[list[FindingRows], list[Indices]]:
    """Return the findings of gaps and dropped samples, and for each channel the steps that are gaps.

    Consecutive channels with the same times, such as the joints of a clip, get these findings only once.
    """
    tables: list[FindingRows] = []
    gap_steps = [_NO_STEPS] * len(channels)
    checked_times = None
    gaps = _NO_STEPS
    for index, channel in enumerate(channels):
        if not channel.is_sampled:
            continue
        if checked_times is None or not np.array_equal(checked_times, channel.samples.times):
            checked_times = channel.samples.times
            gaps = find_gaps(checked_times)
            tables += _missing_sample_rows(channel.samples, gaps, index)
        gap_steps[index] = gaps
    return tables, gap_steps


def _group_into_batches(channels: Sequence[CheckedChannel], panes: Sequence[Pane]) -> list[list[int]]:
    """Return groups of the indices of channels whose tracks can be concatenated.

    Concatenation replaces the times. A spline or a recording needs them, so such channels stay alone.
    """
    has_spline = any(pane.method == "spline" for pane in panes)
    batches = defaultdict[object, list[int]](list)
    keys_so_far = 0
    for index, channel in enumerate(channels):
        track = channel.track
        keys_so_far += len(track)
        if has_spline or channel.recording is not None or len(track) > _KEYS_PER_BATCH:
            batches[index].append(index)
        else:
            batches[track.convention, track.keyed_as, keys_so_far // _KEYS_PER_BATCH].append(index)
    return list(batches.values())


def _check_batch(
    channels: Sequence[CheckedChannel], gap_steps: Sequence[Indices], panes: Sequence[Pane]
) -> Iterator[FindingRows]:
    """Yield the findings of one batch. In these rows, ``channel`` is an index into the batch."""
    batch = TrackBatch([channel.track for channel in channels])
    recording = channels[0].recording  # a channel that has one is alone in its batch

    samples = batch if recording is None else TrackBatch([recording])
    discontinuities = find_discontinuities(samples)
    yield from _discontinuity_rows(samples, discontinuities)
    wraps = _real_steps(batch, motion.wraps(batch.track))
    yield _wrap_rows(batch, wraps)
    sign_flips = _real_steps(batch, motion.sign_flips(batch.track))
    yield _sign_flip_rows(batch, sign_flips)
    gaps = np.concatenate([steps + first for steps, first in zip(gap_steps, batch.first_keys, strict=True)])

    reported_locks: set[tuple[int, float]] = set()
    for pane_index, pane in enumerate(panes):
        if recording is None and pane.convention in (None, batch.track.convention):
            skip_steps = _steps_with_faulty_keys(batch, pane.method, discontinuities, wraps, sign_flips, gaps)
        else:
            skip_steps = np.zeros(len(batch.is_real_step), bool)
        deviations = check_deviation(batch, pane, recording, skip_steps)
        deviations["pane"] = pane_index
        yield deviations

        if pane.uses_angles:
            locks = check_near_lock(batch, pane)
            locks["pane"] = pane_index
            # Panes that come near lock in the same channel at the same instant share one finding.
            lock_times = locks["time"].round(_LOCK_TIME_DECIMALS)
            lock_ids = list(zip(locks["channel"].tolist(), lock_times.tolist(), strict=True))
            is_new = np.array([lock_id not in reported_locks for lock_id in lock_ids], bool)
            yield locks[is_new]
            reported_locks.update(lock_ids)


def _steps_with_faulty_keys(
    batch: TrackBatch,
    method: str,
    discontinuities: Discontinuities,
    wraps: Indices,
    sign_flips: Indices,
    gaps: Indices,
) -> Bools:
    """Mark the steps where a fault in the keys explains a method's deviation, which is then not reported."""
    is_faulty = np.zeros(len(batch.is_real_step), bool)
    is_faulty[range_members(discontinuities.key_before, discontinuities.key_after)] = True
    if method == "euler":
        is_faulty[wraps] = True
    if method == "slerp-naive":
        is_faulty[sign_flips] = True
    if method != "spline":
        is_faulty[gaps] = True
    return is_faulty


def _real_steps(batch: TrackBatch, steps: Indices) -> Indices:
    """Leave out the steps that only join one track of the batch to the next."""
    return steps[batch.is_real_step[steps]]


def _missing_sample_rows(track: Track, gaps: Indices, channel_index: int) -> Iterator[FindingRows]:
    times = track.times
    gap_durations = times[gaps + 1] - times[gaps]
    yield make_rows(GAP, start=times[gaps], end=times[gaps + 1], size=gap_durations, channel=channel_index)
    steps, counts = find_dropped(track, gaps)
    yield make_rows(DROPPED, start=times[steps], end=times[steps + 1], size=counts, channel=channel_index)


def _discontinuity_rows(batch: TrackBatch, discontinuities: Discontinuities) -> Iterator[FindingRows]:
    jumps = discontinuities.select(~discontinuities.is_spike)
    spikes = discontinuities.select(discontinuities.is_spike)
    for kind, found, key_to_show in ((JUMP, jumps, jumps.key_before), (SPIKE, spikes, spikes.key_before + 1)):
        yield make_rows(
            kind,
            start=batch.times[found.key_before],
            end=batch.times[found.key_after],
            time=batch.times[key_to_show],
            size=found.size_deg,
            channel=batch.track_of_key[found.key_before],
        )


def _wrap_rows(batch: TrackBatch, steps: Indices) -> FindingRows:
    """Return a finding for each step. Its size is the largest change of an Euler angle, in degrees."""
    changes_deg = np.degrees(abs(batch.track.angles[steps + 1] - batch.track.angles[steps]))
    return make_rows(
        WRAP,
        start=batch.times[steps],
        end=batch.times[steps + 1],
        size=changes_deg.max(axis=1),
        channel=batch.track_of_key[steps],
        wrapped_angles=np.packbits(changes_deg > _WRAP_DEG, axis=1, bitorder="little")[:, 0],
    )


def _sign_flip_rows(batch: TrackBatch, steps: Indices) -> FindingRows:
    """Return a finding for each step. Its size is the angle of the long way round, in degrees."""
    wxyz = batch.track.wxyz
    short_way_deg = quaternion.angle_between(wxyz[steps], wxyz[steps + 1], degrees=True)
    return make_rows(
        SIGN_FLIP,
        start=batch.times[steps],
        end=batch.times[steps + 1],
        size=360 - short_way_deg,
        channel=batch.track_of_key[steps],
    )
