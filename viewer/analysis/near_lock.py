"""The check for gimbal lock: when an interpolation method comes near lock, and how near."""

import math

import numpy as np

from rotation import Track, motion
from viewer.analysis.batch import TrackBatch, argmax_by_group, range_members
from viewer.analysis.finding import NEAR_LOCK
from viewer.analysis.findings import FindingRows, make_rows
from viewer.arrays import Floats
from viewer.scene.gimbal_lock import NEAR_LOCK_DEG, lock_angle_deg
from viewer.scene.panes import Pane

_MAX_REVOLUTIONS_PER_STEP = 100
"""A middle angle that changes by more than this is corrupt, and passes lock too often to list each time."""


def check_near_lock(batch: TrackBatch, pane: Pane) -> FindingRows:
    """Return a finding for each span of time in which a pane's Euler angles are near gimbal lock."""
    track = pane.track_from(batch.track)
    spans = batch.split_at_track_ends(near_lock_spans(track, pane.method))
    nearest_times, margins_deg = _nearest_approaches(track, pane.method, spans)
    start, end = batch.original_times(spans).T
    return make_rows(
        NEAR_LOCK,
        start=start,
        end=end,
        time=batch.original_times(nearest_times),
        size=margins_deg,
        channel=batch.track_of_key[track.times.searchsorted(spans[:, 0])],
    )


def near_lock_spans(track: Track, method: str) -> Floats:
    """Return the (k, 2) start and end times of the spans within ``NEAR_LOCK_DEG`` of gimbal lock.

    ``method`` names the interpolation. A step over which the middle angle makes more than
    ``_MAX_REVOLUTIONS_PER_STEP`` revolutions is corrupt, and counts as one span.
    """
    middle_angles = track.angles[:, 1]
    if method != "euler" or np.ptp(middle_angles) <= _MAX_REVOLUTIONS_PER_STEP * math.tau:
        return motion.near_lock_spans(track, NEAR_LOCK_DEG, method, degrees=True)

    # Take the whole revolutions out of the corrupt steps. That leaves every key's pose as it was.
    revolutions = np.rint(np.diff(middle_angles) / math.tau)
    is_corrupt = abs(revolutions) > _MAX_REVOLUTIONS_PER_STEP
    reduced_angles = track.angles.copy()
    reduced_angles[1:, 1] -= math.tau * np.where(is_corrupt, revolutions, 0).cumsum()
    reduced_track = Track.from_euler(track.times, reduced_angles, track.convention)

    spans = motion.near_lock_spans(reduced_track, NEAR_LOCK_DEG, method, degrees=True)
    corrupt_steps = np.flatnonzero(is_corrupt)
    corrupt_spans = np.column_stack([track.times[corrupt_steps], track.times[corrupt_steps + 1]])
    return _merge_overlapping(np.concatenate([spans, corrupt_spans]))


def _merge_overlapping(spans: Floats) -> Floats:
    """Return the union of (k, 2) intervals, as disjoint intervals in order."""
    starts, ends = np.sort(spans, axis=0).T
    is_break = starts[1:] > ends[:-1]
    merged_starts = np.append(starts[:1], starts[1:][is_break])
    merged_ends = np.append(ends[:-1][is_break], ends[-1:])
    return np.column_stack([merged_starts, merged_ends])


def _nearest_approaches(track: Track, method: str, spans: Floats) -> tuple[Floats, Floats]:
    """Return the time at which each span is nearest to lock, and its margin then in degrees."""
    # The nearest approach is at an end of the span, at a key inside it, or where lock is crossed.
    starts, ends = spans.T
    inner_keys = range_members(track.times.searchsorted(starts, "right"), track.times.searchsorted(ends))
    times = np.sort(np.concatenate([spans.ravel(), track.times[inner_keys]]))
    span_of_time = starts.searchsorted(times, "right") - 1

    # The phase is the middle angle in half turns, shifted so that lock is at every whole number.
    phase_shift = lock_angle_deg(track.convention) / 180
    phase = track.euler_angles(times, method)[:, 1] / math.pi + phase_shift
    margins_deg = 180 * abs(phase - np.rint(phase))

    # Where the phase passes a whole number between two times, move the earlier time to that crossing.
    lock_below = np.floor(phase)
    in_same_span = span_of_time[:-1] == span_of_time[1:]
    before = np.flatnonzero((lock_below[:-1] != lock_below[1:]) & in_same_span)
    after = before + 1
    is_rising = lock_below[after] > lock_below[before]
    lock_crossed = np.where(is_rising, lock_below[before] + 1, lock_below[before])
    durations = times[after] - times[before]
    times[before] += durations * (lock_crossed - phase[before]) / (phase[after] - phase[before])
    margins_deg[before] = 0

    nearest = argmax_by_group(span_of_time, -margins_deg)
    return times[nearest], margins_deg[nearest]
