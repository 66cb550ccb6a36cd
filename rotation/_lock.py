"""How near a curve comes to gimbal lock, between its keys as well as at them.

A convention locks where one column of the matrix lies along one world axis, and the margin is the angle
between the two. So the margin never changes faster than the pose turns.
"""

import math
from collections.abc import Iterator

import numpy as np

from rotation import _algebra as algebra
from rotation._arcs import Slerp
from rotation._batch import BLOCK
from rotation._convention import BY_NAME, Convention
from rotation._curve import Curve, tabulate
from rotation._euler_curve import EulerCurve
from rotation._lanes import Floats, Indices, Lane, Lanes, atan2, pick
from rotation._subdivide import below, maximum

MAX_SPANS = 10_000_000
TIE = 1e-6
"""Conventions whose margins differ by fewer radians are equally safe."""


def min_margin(curve: Curve) -> float:
    if isinstance(curve, Slerp):
        return _min_margin_on_arcs(curve, curve.convention)
    if isinstance(curve, EulerCurve):
        middle = curve.keys[:, 1]
        sides = np.floor((middle - curve.convention.aligned) / math.pi)
        return 0.0 if (sides != sides[0]).any() else float(curve.convention.nearest_lock(middle)[1].min())

    def probe(i: Indices, u: Floats) -> tuple[Floats, Floats]:
        return -_margin(curve.pose(i, u), curve.convention), curve.odometer(i, u)

    at_keys = _key_margins(curve, curve.convention)
    return -maximum(probe, -_bounds(at_keys, curve.paces)[0], -float(at_keys.min()))


def spans(curve: Curve, margin: float) -> Floats:
    """Return the (k, 2) times between which the curve is nearer to lock than ``margin``."""
    level = margin - 1e-13  # A pose held at the margin itself must not flicker with rounding.
    pieces = _euler_pieces(curve, level) if isinstance(curve, EulerCurve) else _searched_pieces(curve, level)
    found = [np.empty((0, 2))]
    for i, *fractions in pieces:
        found.append(_merged(*((1.0 - u) * curve.times[i] + u * curve.times[i + 1] for u in fractions)))
    return _merged(*np.concatenate(found).T)


def safest(curve: Slerp) -> Convention:
    """Return the convention with the widest margin along the arcs; in a tie, the curve's own."""
    largest = np.zeros(9)
    for start in range(0, len(curve.keys), BLOCK):
        entries = algebra.to_matrix(list(curve.keys[start : start + BLOCK].T.copy()))
        largest = np.maximum(largest, [abs(entry).max() for entry in entries])
    # The keys alone give an upper bound, which rules most conventions out without a look between them.
    hopes = np.arccos(np.minimum(largest, 1.0)).reshape(3, 3)
    rivals = {order.lock_entry: order for order in reversed(BY_NAME.values())}
    ranked = [order for order in BY_NAME.values() if rivals[order.lock_entry] is order]
    ranked.sort(key=lambda order: -round(hopes[order.lock_entry] / TIE))
    best, widest = curve.convention, min_margin(curve)
    for order in ranked:
        if order.lock_entry != curve.convention.lock_entry and hopes[order.lock_entry] > widest + TIE:
            margin = _min_margin_on_arcs(curve, order)
            if margin > widest + TIE:
                best, widest = order, margin
    return best


def _margin(q: Lanes, convention: Convention) -> Lane:
    row, column = convention.lock_entry
    axis = list(algebra.to_matrix(q)[column::3])
    along = axis.pop(row)
    return atan2(algebra.length(axis), abs(along))


def _key_margins(curve: Curve, convention: Convention) -> Floats:
    return tabulate(lambda k: _margin(pick(curve.keys, k), convention), np.arange(len(curve.keys)))


def _bounds(at_keys: Floats, travel: Floats) -> tuple[Floats, Floats]:
    """Return the least and the most that the margin can be in each segment."""
    total = at_keys[:-1] + at_keys[1:]
    return 0.5 * (total - travel), 0.5 * (total + travel)


def _min_margin_on_arcs(curve: Slerp, convention: Convention) -> float:
    row, column = convention.lock_entry

    def at_turning_point(i: Indices) -> Lane:
        # Along an arc the lock entry is a sinusoid, which turns at most once in half a turn.
        start, tangent, turn = curve.arc(i)
        axis = algebra.arc_axis(start, tangent)
        velocity = algebra.cross(axis, algebra.to_matrix(start)[column::3])
        angle = np.arctan2(velocity[row], -algebra.cross(axis, velocity)[row])
        angle += math.pi * (angle < 0.0)
        return _margin(algebra.along_arc(start, tangent, np.minimum(angle, turn)), convention)

    at_keys = _key_margins(curve, convention)
    least = float(at_keys.min())
    (nearer,) = np.nonzero(_bounds(at_keys, curve.turns)[0] < least)
    return min(least, float(tabulate(at_turning_point, nearer).min())) if nearer.size else least


def _searched_pieces(curve: Curve, level: float) -> Iterator[tuple[Indices, Lane, Lane]]:
    def probe(i: Indices, u: Floats) -> tuple[Floats, Floats]:
        return _margin(curve.pose(i, u), curve.convention), curve.odometer(i, u)

    travel = curve.turns if isinstance(curve, Slerp) else curve.paces
    least, most = _bounds(_key_margins(curve, curve.convention), travel)
    yield np.flatnonzero(most < level), 0.0, 1.0
    yield from below(probe, np.flatnonzero((least < level) & (most >= level)), level)


def _euler_pieces(curve: EulerCurve, level: float) -> Iterator[tuple[Indices, Lane, Lane]]:
    # Counted in half turns, the middle angle is at lock at each whole number.
    phase, reach = (curve.keys[:, 1] - curve.convention.aligned) / math.pi, min(level / math.pi, 1.0)
    first = np.floor(np.minimum(phase[:-1], phase[1:]) - reach) + 1.0
    counts = np.maximum(np.ceil(np.maximum(phase[:-1], phase[1:]) + reach) - first, 0.0) * (reach > 0.0)
    if np.maximum(counts - 2.0, 0.0).sum() > MAX_SPANS:
        raise ValueError(f"The middle angle passes lock more than {MAX_SPANS:,} times, too many to list.")
    ends = counts.astype(np.intp).cumsum()
    for start in range(0, ends[-1], BLOCK):
        passes = np.arange(start, min(start + BLOCK, ends[-1]))
        i = ends.searchsorted(passes, side="right")
        to_lock = first[i] + counts[i] - (ends[i] - passes) - phase[i]
        step = phase[i + 1] - phase[i]
        step[abs(step) < algebra.TINY] = algebra.TINY
        edges = np.clip([(to_lock - reach) / step, (to_lock + reach) / step], 0.0, 1.0)
        yield i, edges.min(axis=0), edges.max(axis=0)


def _merged(starts: Floats, ends: Floats) -> Floats:
    """Join the spans that touch or overlap."""
    starts, ends = np.sort(starts), np.sort(ends)
    (gaps,) = np.nonzero(starts[1:] > ends[:-1])
    return np.transpose([np.append(starts[:1], starts[gaps + 1]), np.append(ends[gaps], ends[-1:])])
