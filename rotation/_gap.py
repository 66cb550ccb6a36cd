"""The widest gap between a curve and a slerp."""

import math

import numpy as np

from rotation import _algebra as algebra
from rotation._curve import Curve, tabulate
from rotation._lanes import Floats, Indices, Lane, sign
from rotation._subdivide import maximum


def widest_gap(curve: Curve, slerp: Curve) -> float:
    """Return the largest angle between the two at any one time.

    Both keep their quaternions' signs continuous, so once matched the gap is measured without flipping
    either. Any sample past half a turn then proves that the gap was half a turn on the way.
    """
    same_keys = curve.times is slerp.times
    times = curve.times if same_keys else np.union1d(curve.times, slerp.times)
    side = sign(algebra.dot(curve.pose(0, 0.0), slerp.pose(0, 0.0)))

    def probe(j: Indices, u: Floats) -> tuple[Floats, Floats]:
        """Sample between neighbours in ``times``, where neither curve has a key."""
        poses, odometer = [], 0.0
        for each in (curve, slerp):
            i = j if same_keys else each.segment_at(times[j])
            fraction = u if same_keys else each.fraction(i, times[j], u * (times[j + 1] - times[j]))
            poses.append(each.pose(i, fraction))
            odometer = odometer + each.odometer(i, fraction)
        return algebra.separation(poses[0], algebra.scaled(poses[1], side)), np.asarray(odometer)

    if same_keys:
        return maximum(probe, curve.each_segment(curve.stray), 0.0, cap=math.pi)

    def reached_and_ceiling(j: Indices) -> Lane:
        gaps, odometer = probe(j, np.array([[0.0], [1.0]]))
        return gaps.max(axis=0), 0.5 * (gaps[0] + gaps[1] + odometer[1] - odometer[0])

    reached, ceilings = tabulate(reached_and_ceiling, len(times) - 1).T
    return maximum(probe, ceilings, float(reached.max()), cap=math.pi)
