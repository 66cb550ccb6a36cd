"""A curve's largest deviation from a slerp."""

import math

import numpy as np

from rotation._core import formulas
from rotation._core.broadcasting import blocks
from rotation._core.scalar_or_array import Floats, Indices, Lane, sign
from rotation._core.subdivide import maxima
from rotation._interpolation.curve import Curve, tabulate


def max_deviations(curve: Curve, slerp: Curve, floors: Floats) -> Floats:
    """Return the largest angle between the two at any one time, at least ``floors``: one, or one a segment.

    Both keep their quaternions' signs continuous, so once matched the angle is measured without flipping
    either. Any sample past half a turn then proves that the angle was half a turn on the way.
    """
    same_keys = curve.times is slerp.times
    times = curve.times if same_keys else np.union1d(curve.times, slerp.times)
    best, by_segment = floors.copy(), len(floors) > 1
    groups = np.zeros(len(times) - 1, np.intp)
    if by_segment:
        groups = np.arange(len(best)) if same_keys else curve.segment_at(times[:-1])
    sides = np.ones(len(best))

    def match_signs(needed: Indices) -> None:
        for group in blocks(needed):
            poses = [each.pose(*each.locate(curve.times[group])) for each in (curve, slerp)]
            sides[group] = sign(formulas.dot(*poses))

    def probe(j: Indices, u: Floats) -> tuple[Floats, Floats]:
        """Sample between neighbours in ``times``, where neither curve has a key."""
        poses, travel = [], 0.0
        for each in (curve, slerp):
            i = j if same_keys else each.segment_at(times[j])
            fraction = u if same_keys else each.fraction(i, times[j], u * (times[j + 1] - times[j]))
            poses.append(each.pose(i, fraction))
            travel = travel + each.arc_length_bound(i, fraction)
        return formulas.arc_angle(poses[0], formulas.scaled(poses[1], sides[groups[j]])), np.asarray(travel)

    def reached_and_bound(j: Indices) -> Lane:
        angles, travel = probe(j, np.array([[0.0], [1.0]]))
        return angles.max(axis=0), 0.5 * (angles[0] + angles[1] + travel[1] - travel[0])

    if same_keys:
        upper_bounds = curve.deviation_bounds
        match_signs(np.flatnonzero(upper_bounds > floors) if by_segment else np.arange(1))
    else:
        match_signs(np.arange(len(best)))
        reached, upper_bounds = tabulate(reached_and_bound, len(times) - 1).T
        np.maximum.at(best, groups, reached)
    return maxima(probe, upper_bounds, groups, best, cap=math.pi)
