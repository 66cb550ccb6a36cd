"""A curve's largest deviation from slerp: the angle between the two poses at the same time."""

import math

import numpy as np

from rotation._core import formulas
from rotation._core.broadcasting import split_blocks
from rotation._core.scalar_or_array import Floats, Indices, ScalarOrArray, sign
from rotation._core.subdivide import find_maxima
from rotation._interpolation.curve import Curve, tabulate


def max_deviations(curve: Curve, slerp: Curve, floors: Floats) -> Floats:
    """Return the largest angle between the two curves, but no less than ``floors``.

    With one floor the result is one maximum over the whole curve. With a floor for each segment of ``curve``
    it is a maximum for each segment.

    Both curves keep their quaternions' signs continuous, so once the signs are matched the angle is measured
    without flipping either. Any sample past half a turn then proves that it was half a turn on the way.

    All angles are in radians.
    """
    same_keys = curve.times is slerp.times
    # The search runs over the intervals between these times, inside which neither curve has a key.
    times = curve.times if same_keys else np.union1d(curve.times, slerp.times)
    best = floors.copy()
    per_segment = len(floors) > 1
    # For each interval, the index of the result that it counts towards.
    if not per_segment:
        groups = np.zeros(len(times) - 1, np.intp)
    elif same_keys:
        groups = np.arange(len(best))
    else:
        groups = curve.segment_at(times[:-1])
    slerp_signs = np.ones(len(best))

    def match_signs(needed_groups: Indices) -> None:
        for block in split_blocks(needed_groups):
            start = curve.times[block]
            poses = curve.pose(*curve.locate(start)), slerp.pose(*slerp.locate(start))
            slerp_signs[block] = sign(formulas.dot(*poses))

    def locate(path: Curve, interval: Indices, u: Floats) -> tuple[Indices, Floats]:
        """Convert a fraction of an interval to a segment and a fraction of ``path``."""
        if same_keys:
            return interval, u
        start = times[interval]
        i = path.segment_at(start)
        return i, path.fraction(i, start, u * (times[interval + 1] - start))

    def sample_deviation(interval: Indices, u: Floats) -> tuple[Floats, Floats]:
        on_curve = locate(curve, interval, u)
        on_slerp = locate(slerp, interval, u)
        slerp_pose = formulas.scaled(slerp.pose(*on_slerp), slerp_signs[groups[interval]])
        angles = formulas.unflipped_angle_between(curve.pose(*on_curve), slerp_pose)
        arc_lengths = curve.arc_length_bound(*on_curve) + slerp.arc_length_bound(*on_slerp)
        return angles, np.asarray(arc_lengths)

    def lower_and_upper_bound(interval: Indices) -> ScalarOrArray:
        """Bound an interval's maximum from its ends: the angle changes no faster than the curves move."""
        angles, arc_lengths = sample_deviation(interval, np.array([[0.0], [1.0]]))
        return angles.max(axis=0), 0.5 * (angles[0] + angles[1] + arc_lengths[1] - arc_lengths[0])

    if same_keys:
        upper_bounds = curve.deviation_bounds
        match_signs(np.flatnonzero(upper_bounds > floors) if per_segment else np.arange(1))
    else:
        match_signs(np.arange(len(best)))
        lower_bounds, upper_bounds = tabulate(lower_and_upper_bound, len(times) - 1).T
        np.maximum.at(best, groups, lower_bounds)
    return find_maxima(sample_deviation, upper_bounds, groups, best, cap=math.pi)
