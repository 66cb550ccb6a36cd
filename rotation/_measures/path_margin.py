"""How near a curve comes to gimbal lock, between its keys as well as at them.

The margin never changes faster than the pose turns, so the margins at the keys rule out most segments.
On arcs and for Euler angles the rest have closed forms; other curves are searched.
"""

import math
from collections.abc import Iterator
from typing import TypeAlias

import numpy as np

from rotation._core import formulas
from rotation._core.broadcasting import BLOCK, blocks
from rotation._core.conventions import BY_NAME, Convention
from rotation._core.scalar_or_array import Floats, Indices, Lane, sign
from rotation._core.subdivide import below, maximum
from rotation._interpolation.curve import Curve
from rotation._interpolation.euler_lerp import EulerCurve
from rotation._interpolation.slerp import Slerp

Pieces: TypeAlias = Iterator[tuple[Indices, Lane, Lane]]
"""Segments, and the fractions at which each comes near lock and leaves again."""

MAX_SPANS = 10_000_000
TIE = 1e-6
"""Conventions whose margins differ by fewer radians are equally safe."""


def min_margin(curve: Curve) -> float:
    if isinstance(curve, Slerp):
        return _min_margin_on_arcs(curve, curve.convention)
    if isinstance(curve, EulerCurve):
        middle = np.array([curve.keys[:, 1].min(), curve.keys[:, 1].max()])
        sides = np.floor((middle - curve.convention.aligned) / math.pi)
        return 0.0 if sides[0] != sides[1] else float(curve.convention.nearest_lock(middle)[1].min())

    def probe(i: Indices, u: Floats) -> tuple[Floats, Floats]:
        return -curve.convention.margin(curve.pose(i, u)), curve.arc_length_bound(i, u)

    at_keys = curve.key_margins
    return -maximum(probe, -_bounds(at_keys, curve.max_speed_bounds)[0], -float(at_keys.min()))


def spans(curve: Curve, margin: float) -> Floats:
    """Return the (k, 2) times between which the curve is nearer to lock than ``margin``."""
    level = min(margin, math.pi) - 1e-12  # A pose held at the margin itself must not flicker with rounding.
    if level <= 0.0:
        return np.empty((0, 2))
    if isinstance(curve, Slerp):
        pieces = _arc_pieces(curve, level)
    elif isinstance(curve, EulerCurve):
        pieces = _euler_pieces(curve, level)
    else:
        pieces = _searched_pieces(curve, level)
    found = [np.empty((0, 2))]
    for i, *fractions in pieces:
        found.append(_merged(*((1.0 - u) * curve.times[i] + u * curve.times[i + 1] for u in fractions)))
    return _merged(*np.concatenate(found).T)


def safest(curve: Slerp) -> tuple[Convention, float]:
    """Return the convention farthest from lock along the arcs, in a tie the curve's own, and its margin."""
    # The keys alone give an upper bound, which rules most conventions out without a look between them.
    upper_bounds = np.arccos(np.minimum(curve.largest_entries.max(axis=0), 1.0))
    candidates: dict[tuple[int, int], Convention] = {}
    for order in BY_NAME.values():  # Those that lock on one entry share their margin.
        candidates.setdefault(order.lock_entry, order)
    del candidates[curve.convention.lock_entry]
    best, widest = curve.convention, min_margin(curve)
    for entry in sorted(candidates, key=lambda entry: -np.rint(upper_bounds[entry] / TIE)):
        if upper_bounds[entry] > widest + TIE:
            margin = _min_margin_on_arcs(curve, candidates[entry])
            if margin > widest + TIE:
                best, widest = candidates[entry], margin
    return best, widest


def _bounds(at_keys: Floats, travel: Floats) -> tuple[Floats, Floats]:
    """Return the least and the most that the margin can be in each segment."""
    total = at_keys[:-1] + at_keys[1:]
    return 0.5 * (total - travel), 0.5 * (total + travel)


def _sinusoid(curve: Slerp, i: Indices, convention: Convention) -> tuple[Floats, Floats, Floats]:
    """Describe the lock entry along each arc as ``mean + swing * cos(turned - crest)``, crest in [0, pi]."""
    row, column = convention.lock_entry
    start, tangent, _ = curve.arc(i)
    axis, body_axis = formulas.arc_axis(start, tangent), formulas.to_matrix(start)[column::3]
    sin, cos = formulas.cross(axis, body_axis)[row], formulas.across(body_axis, axis)[row]
    phase = np.arctan2(sin, cos)
    return body_axis[row] - cos, sign(phase) * formulas.length((sin, cos)), phase + math.pi * (phase < 0.0)


def _min_margin_on_arcs(curve: Slerp, convention: Convention) -> float:
    row, column = convention.lock_entry
    roughly = np.arccos(np.minimum(curve.largest_entries[:, row, column], 1.0))
    least = math.inf
    for block in np.argsort(roughly).tolist():
        first, turns = block * BLOCK, curve.turns[block * BLOCK : (block + 1) * BLOCK]
        if roughly[block] - 0.5 * turns.max() - TIE > least:
            continue
        at_keys = convention.margin(list(curve.keys[first : first + BLOCK + 1].T))
        least = min(least, float(at_keys.min()))
        i = first + np.flatnonzero(_bounds(at_keys, turns)[0] < least)
        mean, amplitude, phase = _sinusoid(curve, i, convention)
        # The entry is the margin's cosine: good for choosing arcs, but near lock too flat to measure by.
        for turned, entry in ((phase, mean + amplitude), (phase + math.pi, mean - amplitude)):
            nearer = (turned < curve.turns[i]) & (abs(entry) > math.cos(least - 1e-12) - 1e-14)
            if nearer.any():
                start, tangent, _ = curve.arc(i[nearer])
                margins = convention.margin(formulas.along_arc(start, tangent, turned[nearer]))
                least = min(least, float(margins.min()))
    return least


def _arc_pieces(curve: Slerp, level: float) -> Pieces:
    for i in blocks(np.flatnonzero(_bounds(curve.key_margins, curve.turns)[0] < level)):
        mean, amplitude, phase = _sinusoid(curve, i, curve.convention)
        turn = np.maximum(curve.turns[i], formulas.TINY)
        # Each extreme of the sinusoid within reach of the arc is the middle of a stretch, perhaps empty.
        for half_turns in range(-1, 3 if turn.max() > math.pi else 2):
            needed = math.cos(level) - mean * sign(amplitude) * (-1) ** half_turns
            ratio = needed / np.maximum(abs(amplitude), formulas.TINY)
            reach = np.where(ratio < -1.0, math.tau, np.arccos(ratio.clip(-1.0, 1.0)))
            shares = ((phase + half_turns * math.pi + np.array([-reach, reach])) / turn).clip(0.0, 1.0)
            (real,) = np.nonzero(shares[0] < shares[1])
            enter, leave = curve.timing(turn[real], shares[:, real])
            yield i[real], enter, leave


def _searched_pieces(curve: Curve, level: float) -> Pieces:
    def probe(i: Indices, u: Floats) -> tuple[Floats, Floats]:
        return curve.convention.margin(curve.pose(i, u)), curve.arc_length_bound(i, u)

    least, most = _bounds(curve.key_margins, curve.max_speed_bounds)
    yield np.flatnonzero(most < level), 0.0, 1.0
    yield from below(probe, np.flatnonzero((least < level) & (most >= level)), level)


def _euler_pieces(curve: EulerCurve, level: float) -> Pieces:
    # Counted in half turns, the middle angle is at lock at each whole number.
    phase, reach = (curve.keys[:, 1] - curve.convention.aligned) / math.pi, level / math.pi
    first = np.floor(np.minimum(phase[:-1], phase[1:]) - reach) + 1.0
    counts = np.maximum(np.ceil(np.maximum(phase[:-1], phase[1:]) + reach) - first, 0.0)
    if np.maximum(counts - 2.0, 0.0).sum() > MAX_SPANS:
        raise ValueError(f"The middle angle passes lock more than {MAX_SPANS:,} times, too many to list.")
    ends = counts.astype(np.intp).cumsum()
    for passes in blocks(np.arange(ends[-1])):
        i = ends.searchsorted(passes, side="right")
        to_lock = first[i] + counts[i] - (ends[i] - passes) - phase[i]
        step = phase[i + 1] - phase[i]
        step[abs(step) < formulas.TINY] = formulas.TINY
        edges = np.clip([(to_lock - reach) / step, (to_lock + reach) / step], 0.0, 1.0)
        yield i, edges.min(axis=0), edges.max(axis=0)


def _merged(starts: Floats, ends: Floats) -> Floats:
    """Join the spans that touch or overlap."""
    starts, ends = np.sort(starts), np.sort(ends)
    (breaks,) = np.nonzero(starts[1:] > ends[:-1])
    return np.transpose([np.append(starts[:1], starts[breaks + 1]), np.append(ends[breaks], ends[-1:])])
