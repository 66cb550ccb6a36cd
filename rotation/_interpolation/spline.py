"""A cubic Bézier spline on SO(3), in the cumulative form of Kim, Kim and Shin's unit quaternion curves.

Each segment is three turns about fixed world axes, the legs of its control polygon, eased in one after
another. The outer legs alone set the angular velocity at the keys, which is what makes it continuous.
"""

import math
from functools import cached_property

import numpy as np

from rotation._core import formulas
from rotation._core.scalar_or_array import Floats, Indices, Lane, Lanes, pick
from rotation._core.subdivide import integral, maximum
from rotation._interpolation.curve import Curve, tabulate

UNEVEN = 4.0
"""A segment over this many times shorter than its neighbour has less say in the velocity between them."""
SHORT_LEG = math.radians(1.0)
"""Such a segment may have a leg this long, so that two equal samples do not stop the motion in a dropout."""


class Spline(Curve):
    """Its keys are unit quaternions with continuous signs."""

    def pose(self, i: Lane, u: Lane) -> Lanes:
        q: Lanes = pick(self.keys, i)
        for (axis, angle), share in zip(self._legs(i), _basis(u), strict=True):
            q = formulas.multiply(formulas.from_axis_angle(axis, angle * share), q)
        return q

    def angular_velocity(self, i: Lane, u: Lane) -> Lanes:
        axis, angle = self._legs(i)[2]
        return formulas.rotate(
            formulas.from_axis_angle(axis, angle * _basis(u)[2]), self._inner_velocity(i, u)
        )

    def arc_length(self, i: Indices, u: Floats) -> Floats:
        return integral(self._speed, i, u, 1e-6)

    def max_speed_bound(self, i: Indices) -> Lane:
        return 3.0 * self._table[i, 3::4].max(axis=1)

    def peak_speed(self) -> float:
        def probe(i: Indices, u: Floats) -> tuple[Floats, Floats]:
            return self._speed(i, u) / self.durations[i], self.arc_length_bound(i, u)

        return maximum(probe, self.max_speed_bounds / self.durations, 0.0)

    def _speed(self, i: Indices, u: Floats) -> Lane:
        return formulas.length(self._inner_velocity(i, u))

    def _inner_velocity(self, i: Lane, u: Lane) -> Lanes:
        """Return the angular velocity before the last leg has turned it."""
        (first, a), (middle, b), (last, c) = self._legs(i)
        carried = formulas.rotate(formulas.from_axis_angle(middle, b * _basis(u)[1]), first)
        outer = formulas.mix(carried, 3.0 * a * (1.0 - u) ** 2, last, 3.0 * c * u * u)
        return formulas.add(outer, formulas.scaled(middle, 6.0 * b * u * (1.0 - u)))

    def _legs(self, i: Lane) -> list[tuple[Lanes, Lane]]:
        row = pick(self._table, i)
        return [(row[n : n + 3], row[n + 3]) for n in (0, 4, 8)]

    @cached_property
    def _table(self) -> Floats:
        """The axis and the angle of each segment's three legs."""
        chords = self.each_segment(lambda i: formulas.scaled(*formulas.axis_and_angle(self._step(i))))

        def velocity(key: Indices) -> Lanes:
            sides = np.maximum(key - 1, 0), np.minimum(key, len(chords) - 1)
            return _key_velocity([pick(chords, i) for i in sides], [self.durations[i] for i in sides])

        velocities = tabulate(velocity, len(self.times))

        def legs(i: Indices) -> Lanes:
            third = self.durations[i] / 3.0
            (first, a), (last, c) = (
                formulas.direction_and_length(formulas.scaled(pick(velocities, k), third)) for k in (i, i + 1)
            )
            rest = formulas.multiply(self._step(i), formulas.from_axis_angle(first, -a))
            middle, b = formulas.axis_and_angle(formulas.multiply(formulas.from_axis_angle(last, -c), rest))
            return *first, a, *middle, b, *last, c

        return self.each_segment(legs)

    def _step(self, i: Indices) -> Lanes:
        """Return the world turn from a segment's first key to its second."""
        start, end = self.ends(i)
        return formulas.multiply(end, formulas.conjugate(start))


def _key_velocity(chords: list[Lanes], durations: list[Floats]) -> Lanes:
    """Return the angular velocity at a key, from the turn and the time of the segment on each side."""
    # The mean over both segments' time. A far shorter one counts for less, or it would bend a dropout.
    weights = [np.minimum(UNEVEN * own / other, 1.0) for own, other in (durations, durations[::-1])]
    total = formulas.mix(chords[0], weights[0], chords[1], weights[1])
    velocity = formulas.scaled(total, 1.0 / formulas.dot(durations, weights))
    # As in a monotone cubic, an outer leg is no longer than its segment's turn, so equal keys hold still.
    share = 1.0
    for chord, duration, weight in zip(chords, durations, weights, strict=True):
        leg = np.maximum(formulas.length(velocity) * duration / 3.0, formulas.TINY)
        allowed = np.maximum(formulas.length(chord), 2.0 * SHORT_LEG * (1.0 - weight) - leg)
        share = np.minimum(share, allowed / leg)
    return formulas.scaled(velocity, share)


def _basis(u: Lane) -> Lanes:
    """Return how much of each leg is done: the cumulative Bernstein polynomials."""
    squared = u * u
    cubed = squared * u
    return 3.0 * (u - squared) + cubed, 3.0 * squared - 2.0 * cubed, cubed
