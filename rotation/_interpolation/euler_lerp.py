"""The methods that move each Euler angle linearly."""

import math

import numpy as np

from rotation._core import formulas
from rotation._core.scalar_or_array import Floats, Indices, Lane, Lanes
from rotation._core.subdivide import integral
from rotation._interpolation.curve import Curve

_GAUSS_NODES = 0.5 - math.sqrt(1 / 12), 0.5 + math.sqrt(1 / 12)


class EulerCurve(Curve):
    """Its keys are angles in radians."""

    def angles(self, i: Lane, u: Lane) -> Lanes:
        start, end = self.ends(i)
        return formulas.mix(start, 1.0 - u, end, u)

    def pose(self, i: Lane, u: Lane) -> Lanes:
        return self.convention.to_quaternion(self.angles(i, u))

    def matrix(self, i: Lane, u: Lane) -> Lanes:
        return self.convention.to_matrix(self.angles(i, u))

    def angular_velocity(self, i: Lane, u: Lane) -> Lanes:
        axes, steps = self.convention.gimbal_axes(self.angles(i, u)), self._steps(i)[1]
        return [formulas.dot(row, steps) for row in zip(*axes, strict=True)]

    def arc_length(self, i: Indices, u: Floats) -> Floats:
        phase, steps = self._steps(i)
        phase -= math.tau * np.rint(phase / math.tau)
        terms = np.array([phase, steps[1], *_squared_speeds(steps)])

        def speed(rows: Indices, at: Floats) -> Lane:
            start, step, same, opposite = terms.take(rows, axis=1)
            return _speed(start + at * step, same, opposite)

        # Where the speed changes by under a hundredth, Gauss's two-point rule is well within the tolerance.
        early, late = (_speed(phase + node * u * steps[1], terms[2], terms[3]) for node in _GAUSS_NODES)
        total: Floats = 0.5 * u * (early + late)
        steady = (abs(steps[1]) < 1e-2) & (abs(steps[0] * steps[1] * steps[2]) <= 1e-2 * early * early)
        (rows,) = np.nonzero(~steady)

        # The speed repeats with each full turn of the middle angle, so one turn is integrated for all.
        period = math.tau / np.maximum(abs(steps[1][rows]), 1.0)
        periods = np.floor(u[rows] / period)
        total[rows] = integral(speed, rows, u[rows] - periods * period, 1e-8)
        (long,) = np.nonzero(periods)
        total[rows[long]] += periods[long] * integral(speed, rows[long], period[long], 1e-8)
        return total

    def max_speed_bound(self, i: Indices) -> Lane:
        phase, steps = self._steps(i)
        # The speed peaks at the lock where the outer turns add up, or else at the end nearer to it.
        middle = phase + 0.5 * steps[1]
        peak = math.pi * (steps[0] * steps[2] < 0.0)
        peak += math.tau * np.rint((middle - peak) / math.tau)
        reach = 0.5 * abs(steps[1])
        return _speed(np.minimum(np.maximum(peak, middle - reach), middle + reach), *_squared_speeds(steps))

    def deviation_bound(self, i: Indices) -> Lane:
        a, b, c = map(abs, self._steps(i)[1])
        # A curve leaves its chord by an eighth of its acceleration; a seventh allows for the sphere.
        return np.where(a + b + c < 1.0, (a * b + b * c + c * a) / 7.0, self.max_speed_bounds[i])

    def _steps(self, i: Lane) -> tuple[Lane, Lanes]:
        """Return the angle between the outer axes at the first key, and the change in each angle."""
        start, end = self.ends(i)
        return start[1] - self.convention.aligned, formulas.subtract(end, start)


def _squared_speeds(steps: Lanes) -> tuple[Lane, Lane]:
    """Return the squared speed where the outer axes point the same way, and where they are opposite."""
    first, middle, last = steps
    return middle**2 + (first + last) ** 2, middle**2 + (first - last) ** 2


def _speed(phase: Lane, same: Lane, opposite: Lane) -> Lane:
    """Return the speed with the outer axes ``phase`` apart. Nothing is subtracted, so it is exact at lock."""
    weight = np.tan(0.5 * phase) ** 2
    return np.sqrt((same + opposite * weight) / (1.0 + weight))
