"""Linear interpolation of Euler angles: each of the three moves at its own constant rate.

    angles(u) = (1 - u) angles0 + u angles1

The rest of this module measures that motion. With the angles changing by a, b and c over a segment,

    speed² = a² + b² + c² + 2 a c cos(phase)

where ``phase`` is the angle between the first and the last gimbal axis, which follows the middle angle.
"""

import math

import numpy as np

from rotation._core import formulas
from rotation._core.scalar_or_array import Components, Floats, Indices, ScalarOrArray
from rotation._core.subdivide import integral
from rotation._interpolation.curve import Curve

_GAUSS_NODES = 0.5 - math.sqrt(1 / 12), 0.5 + math.sqrt(1 / 12)
_ARC_LENGTH_TOLERANCE = 1e-8
_STEADY_SPEED_CHANGE = 1e-2
"""Where the speed changes by a smaller fraction, Gauss's two-point rule is well within the tolerance."""


class EulerLerp(Curve):
    """Euler interpolation through a track's keys, which are angles in radians."""

    def angles(self, i: ScalarOrArray, u: ScalarOrArray) -> Components:
        angles0, angles1 = self.segment_keys(i)
        return [(1.0 - u) * a0 + u * a1 for a0, a1 in zip(angles0, angles1, strict=True)]

    def pose(self, i: ScalarOrArray, u: ScalarOrArray) -> Components:
        return self.convention.to_quaternion(self.angles(i, u))

    def matrix(self, i: ScalarOrArray, u: ScalarOrArray) -> Components:
        return self.convention.to_matrix(self.angles(i, u))

    def angular_velocity(self, i: ScalarOrArray, u: ScalarOrArray) -> Components:
        """Return the sum of the three gimbal axes, each times its angle's rate."""
        axes = self.convention.gimbal_axes(self.angles(i, u))
        _, deltas = self._phase_and_deltas(i)
        return [formulas.dot(row, deltas) for row in zip(*axes, strict=True)]

    def arc_length(self, i: Indices, u: Floats) -> Floats:
        phase, deltas = self._phase_and_deltas(i)
        a, b, c = deltas
        phase -= math.tau * np.rint(phase / math.tau)
        parallel, antiparallel = _squared_speeds_at_lock(deltas)

        early, late = (_speed(phase + node * u * b, parallel, antiparallel) for node in _GAUSS_NODES)
        total: Floats = 0.5 * u * (early + late)
        is_steady = (abs(b) < _STEADY_SPEED_CHANGE) & (abs(a * b * c) <= _STEADY_SPEED_CHANGE * early * early)
        (unsteady,) = np.nonzero(~is_steady)

        terms = np.array([phase, b, parallel, antiparallel])

        def speed(rows: Indices, fraction: Floats) -> ScalarOrArray:
            start, delta, *squared_speeds = terms.take(rows, axis=1)
            return _speed(start + fraction * delta, *squared_speeds)

        # The speed repeats with each full turn of the middle angle, so one turn is integrated for all.
        period = math.tau / np.maximum(abs(b[unsteady]), 1.0)
        whole_periods = np.floor(u[unsteady] / period)
        remainder = u[unsteady] - whole_periods * period
        total[unsteady] = integral(speed, unsteady, remainder, _ARC_LENGTH_TOLERANCE)
        (repeating,) = np.nonzero(whole_periods)
        one_period = integral(speed, unsteady[repeating], period[repeating], _ARC_LENGTH_TOLERANCE)
        total[unsteady[repeating]] += whole_periods[repeating] * one_period
        return total

    def max_speed_bound(self, i: Indices) -> ScalarOrArray:
        phase, deltas = self._phase_and_deltas(i)
        a, b, c = deltas
        # The speed peaks at the lock where the outer rotations add up, or else at the end nearer to it.
        halfway = phase + 0.5 * b
        peak = np.where(a * c < 0.0, math.pi, 0.0)
        peak += math.tau * np.rint((halfway - peak) / math.tau)
        half_range = 0.5 * abs(b)
        fastest_phase = np.minimum(np.maximum(peak, halfway - half_range), halfway + half_range)
        return _speed(fastest_phase, *_squared_speeds_at_lock(deltas))

    def deviation_bound(self, i: Indices) -> ScalarOrArray:
        _, deltas = self._phase_and_deltas(i)
        a, b, c = map(abs, deltas)
        # A curve leaves its chord by an eighth of its acceleration; a seventh allows for the sphere.
        return np.where(a + b + c < 1.0, (a * b + b * c + c * a) / 7.0, self.max_speed_bounds[i])

    def _phase_and_deltas(self, i: ScalarOrArray) -> tuple[ScalarOrArray, Components]:
        """Return the angle between the outer axes at the first key, and the change in each Euler angle."""
        angles0, angles1 = self.segment_keys(i)
        return angles0[1] - self.convention.aligned_angle, formulas.subtract(angles1, angles0)


def _squared_speeds_at_lock(deltas: Components) -> tuple[ScalarOrArray, ScalarOrArray]:
    """Return the squared speed where the outer axes are parallel, and where they are antiparallel."""
    a, b, c = deltas
    return b**2 + (a + c) ** 2, b**2 + (a - c) ** 2


def _speed(phase: ScalarOrArray, parallel: ScalarOrArray, antiparallel: ScalarOrArray) -> ScalarOrArray:
    """Return the speed with the outer axes ``phase`` apart, from its squares at the two locks.

    This is the module's formula as a weighted mean. Nothing is subtracted, so it is exact at lock.
    """
    weight = np.tan(0.5 * phase) ** 2
    return np.sqrt((parallel + antiparallel * weight) / (1.0 + weight))
