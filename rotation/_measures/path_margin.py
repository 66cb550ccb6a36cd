"""How near a curve comes to gimbal lock, between its keys as well as at them.

The margin is the angle between the middle Euler angle and the nearest lock. It never changes faster than
the pose rotates, so the margins at the keys rule out most segments. For slerp's arcs and for Euler
interpolation the remaining segments have closed forms; other curves are searched numerically.
"""

import math
from collections.abc import Iterator
from typing import TypeAlias

import numpy as np

from rotation._core import formulas
from rotation._core.broadcasting import BLOCK_SIZE, split_blocks
from rotation._core.conventions import CONVENTIONS_BY_NAME, Convention
from rotation._core.scalar_or_array import Floats, Indices, ScalarOrArray, sign
from rotation._core.subdivide import find_maximum, intervals_below
from rotation._interpolation.curve import Curve
from rotation._interpolation.euler_lerp import EulerLerp
from rotation._interpolation.slerp import Slerp, arc_axis, point_on_arc

Intervals: TypeAlias = Iterator[tuple[Indices, ScalarOrArray, ScalarOrArray]]
"""Batches of segments, with the fractions at which each comes near lock and leaves again."""

MAX_SPANS = 10_000_000
"""The most passes of gimbal lock that are listed. Huge Euler angles could otherwise exhaust memory."""
MARGIN_TOLERANCE = 1e-6
"""Conventions whose margins differ by fewer radians are equally safe."""


def min_margin(curve: Curve) -> float:
    """Return the smallest margin along the curve in its own convention, in radians."""
    if isinstance(curve, Slerp):
        return _min_margin_on_arcs(curve, curve.convention)
    if isinstance(curve, EulerLerp):
        return _min_margin_of_euler_lerp(curve)

    def sample_negated_margin(i: Indices, u: Floats) -> tuple[Floats, Floats]:
        return -curve.convention.margin(curve.pose(i, u)), curve.arc_length_bound(i, u)

    lower_bounds, _ = _margin_bounds(curve.key_margins, curve.max_speed_bounds)
    return -find_maximum(sample_negated_margin, -lower_bounds, -float(curve.key_margins.min()))


def near_lock_spans(curve: Curve, margin: float) -> Floats:
    """Return the (k, 2) start and end times of the spans within ``margin`` radians of gimbal lock."""
    threshold = min(margin, math.pi) - 1e-12  # A pose held at the margin must not flicker with rounding.
    if threshold <= 0.0:
        return np.empty((0, 2))
    if isinstance(curve, Slerp):
        intervals = _intervals_on_arcs(curve, threshold)
    elif isinstance(curve, EulerLerp):
        intervals = _intervals_of_euler_lerp(curve, threshold)
    else:
        intervals = _intervals_by_search(curve, threshold)

    def time_at(i: Indices, u: ScalarOrArray) -> ScalarOrArray:
        return (1.0 - u) * curve.times[i] + u * curve.times[i + 1]

    spans = [np.empty((0, 2))]
    for i, enter, leave in intervals:
        spans.append(_merge_spans(time_at(i, enter), time_at(i, leave)))
    return _merge_spans(*np.concatenate(spans).T)


def safest_convention(curve: Slerp) -> tuple[Convention, float]:
    """Return the convention farthest from lock along the arcs, in a tie the curve's own, and its margin."""
    # The keys alone give an upper bound, which rules most conventions out without a look between them.
    upper_bounds = np.arccos(np.minimum(curve.largest_matrix_entries.max(axis=0), 1.0))
    candidates: dict[tuple[int, int], Convention] = {}
    for convention in CONVENTIONS_BY_NAME.values():  # Those that lock on one matrix entry share their margin.
        candidates.setdefault(convention.lock_entry, convention)
    del candidates[curve.convention.lock_entry]
    best = curve.convention
    best_margin = min_margin(curve)
    for entry in sorted(candidates, key=lambda entry: -np.rint(upper_bounds[entry] / MARGIN_TOLERANCE)):
        if upper_bounds[entry] > best_margin + MARGIN_TOLERANCE:
            margin = _min_margin_on_arcs(curve, candidates[entry])
            if margin > best_margin + MARGIN_TOLERANCE:
                best = candidates[entry]
                best_margin = margin
    return best, best_margin


def _margin_bounds(key_margins: Floats, arc_lengths: Floats) -> tuple[Floats, Floats]:
    """Return a lower and an upper bound on the margin in each segment."""
    total = key_margins[:-1] + key_margins[1:]
    return 0.5 * (total - arc_lengths), 0.5 * (total + arc_lengths)


def _merge_spans(starts: Floats, ends: Floats) -> Floats:
    """Join the spans that touch or overlap, and return them sorted, with shape (k, 2)."""
    starts = np.sort(starts)
    ends = np.sort(ends)
    (breaks,) = np.nonzero(starts[1:] > ends[:-1])
    return np.transpose([np.append(starts[:1], starts[breaks + 1]), np.append(ends[breaks], ends[-1:])])


# Slerp's arcs


def _lock_entry_sinusoid(curve: Slerp, i: Indices, convention: Convention) -> tuple[Floats, Floats, Floats]:
    """Return the mean, amplitude and phase of the matrix entry that is ±1 at lock, along each arc.

    After rotating by ``angle`` the entry is ``mean + amplitude * cos(angle - phase)``. The phase is in
    [0, pi], so the amplitude may be negative.
    """
    row, column = convention.lock_entry
    q0, tangent, _ = curve.arc(i)
    axis = arc_axis(q0, tangent)
    body_axis = formulas.to_matrix(q0)[column::3]
    sin = formulas.cross(axis, body_axis)[row]
    cos = formulas.across(body_axis, axis)[row]
    phase = np.arctan2(sin, cos)
    mean = body_axis[row] - cos
    amplitude = sign(phase) * formulas.length((sin, cos))
    return mean, amplitude, np.where(phase < 0.0, phase + math.pi, phase)


def _min_margin_on_arcs(curve: Slerp, convention: Convention) -> float:
    """Check the keys and the sinusoid's extremes, a block at a time, the block nearest to lock first."""
    row, column = convention.lock_entry
    block_estimates = np.arccos(np.minimum(curve.largest_matrix_entries[:, row, column], 1.0))
    smallest = math.inf
    for block in np.argsort(block_estimates).tolist():
        first = block * BLOCK_SIZE
        segment_angles = curve.segment_angles[first : first + BLOCK_SIZE]
        if block_estimates[block] - 0.5 * segment_angles.max() - MARGIN_TOLERANCE > smallest:
            continue
        key_margins = convention.margin(list(curve.keys[first : first + BLOCK_SIZE + 1].T))
        smallest = min(smallest, float(key_margins.min()))
        lower_bounds, _ = _margin_bounds(key_margins, segment_angles)
        i = first + np.flatnonzero(lower_bounds < smallest)
        mean, amplitude, phase = _lock_entry_sinusoid(curve, i, convention)
        # The entry is the margin's cosine: good for choosing arcs, but near lock too flat to measure by.
        for angle, entry in ((phase, mean + amplitude), (phase + math.pi, mean - amplitude)):
            is_nearer = (angle < curve.segment_angles[i]) & (abs(entry) > math.cos(smallest - 1e-12) - 1e-14)
            if is_nearer.any():
                q0, tangent, _ = curve.arc(i[is_nearer])
                margins = convention.margin(point_on_arc(q0, tangent, angle[is_nearer]))
                smallest = min(smallest, float(margins.min()))
    return smallest


def _intervals_on_arcs(curve: Slerp, threshold: float) -> Intervals:
    """Solve for where the lock entry's magnitude exceeds the cosine of the threshold."""
    lower_bounds, _ = _margin_bounds(curve.key_margins, curve.segment_angles)
    for i in split_blocks(np.flatnonzero(lower_bounds < threshold)):
        mean, amplitude, phase = _lock_entry_sinusoid(curve, i, curve.convention)
        angle = np.maximum(curve.segment_angles[i], formulas.MIN_LENGTH)
        # Each extreme of the sinusoid on or near the arc is the middle of an interval, perhaps empty.
        for half_turns in range(-1, 3 if angle.max() > math.pi else 2):
            extreme = phase + half_turns * math.pi
            needed = math.cos(threshold) - mean * sign(amplitude) * (-1) ** half_turns
            ratio = needed / np.maximum(abs(amplitude), formulas.MIN_LENGTH)
            half_width = np.where(ratio < -1.0, math.tau, np.arccos(ratio.clip(-1.0, 1.0)))
            arc_fractions = ((extreme + np.array([-half_width, half_width])) / angle).clip(0.0, 1.0)
            (nonempty,) = np.nonzero(arc_fractions[0] < arc_fractions[1])
            enter, leave = curve.fraction_at(angle[nonempty], arc_fractions[:, nonempty])
            yield i[nonempty], enter, leave


# Euler interpolation


def _min_margin_of_euler_lerp(curve: EulerLerp) -> float:
    """The middle angle takes every value between its extremes, so only those two matter."""
    extremes = np.array([curve.keys[:, 1].min(), curve.keys[:, 1].max()])
    lock_below = np.floor((extremes - curve.convention.aligned_angle) / math.pi)
    if lock_below[0] != lock_below[1]:
        return 0.0
    _, margins = curve.convention.nearest_lock(extremes)
    return float(margins.min())


def _intervals_of_euler_lerp(curve: EulerLerp, threshold: float) -> Intervals:
    """Yield an interval for each time that the middle angle comes near a lock."""
    # Counted in half turns, the middle angle is at lock at each whole number.
    middle = (curve.keys[:, 1] - curve.convention.aligned_angle) / math.pi
    half_width = threshold / math.pi
    first_lock = np.floor(np.minimum(middle[:-1], middle[1:]) - half_width) + 1.0
    lock_counts = np.maximum(np.ceil(np.maximum(middle[:-1], middle[1:]) + half_width) - first_lock, 0.0)
    if np.maximum(lock_counts - 2.0, 0.0).sum() > MAX_SPANS:
        raise ValueError(f"The middle angle passes lock more than {MAX_SPANS:,} times, too many to list.")
    cumulative_counts = lock_counts.astype(np.intp).cumsum()
    for passes in split_blocks(np.arange(cumulative_counts[-1])):
        i = cumulative_counts.searchsorted(passes, side="right")
        lock = first_lock[i] + lock_counts[i] - (cumulative_counts[i] - passes)
        to_lock = lock - middle[i]
        step = middle[i + 1] - middle[i]
        step[abs(step) < formulas.MIN_LENGTH] = formulas.MIN_LENGTH
        edges = np.clip([(to_lock - half_width) / step, (to_lock + half_width) / step], 0.0, 1.0)
        yield i, edges.min(axis=0), edges.max(axis=0)


# Any other curve


def _intervals_by_search(curve: Curve, threshold: float) -> Intervals:
    """Yield the segments that are wholly near lock, and subdivide those that may be so in part."""

    def sample_margin(i: Indices, u: Floats) -> tuple[Floats, Floats]:
        return curve.convention.margin(curve.pose(i, u)), curve.arc_length_bound(i, u)

    lower_bounds, upper_bounds = _margin_bounds(curve.key_margins, curve.max_speed_bounds)
    yield np.flatnonzero(upper_bounds < threshold), 0.0, 1.0
    undecided = np.flatnonzero((lower_bounds < threshold) & (upper_bounds >= threshold))
    yield from intervals_below(sample_margin, undecided, threshold)
