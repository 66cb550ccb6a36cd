"""A cubic Bézier spline on SO(3), in the cumulative form of Kim, Kim and Shin's unit quaternion curves.

Each segment is three turns about fixed world axes, the legs of its control polygon, eased in one after
another. The outer legs alone set the angular velocity at the keys, which is what makes it continuous.
"""

import math
from functools import cached_property

import numpy as np

from rotation._core import formulas
from rotation._core.scalar_or_array import Components, Floats, Indices, ScalarOrArray, take_rows
from rotation._core.subdivide import find_maximum, integral
from rotation._interpolation.curve import Curve, tabulate

UNEVEN_DURATION_RATIO = 4.0
"""A segment over this many times shorter than its neighbour has less weight in the key's velocity."""
MIN_ALLOWED_LEG = math.radians(1.0)
"""The control leg, in radians, that a segment far shorter than its neighbour may always have.

Without it, two equal samples beside a gap would stop the motion.
"""


class Spline(Curve):
    """The spline through a track's keys, which are unit quaternions with continuous signs."""

    def pose(self, i: ScalarOrArray, u: ScalarOrArray) -> Components:
        q: Components = take_rows(self.keys, i)
        for (axis, angle), weight in zip(self._legs(i), _cumulative_basis(u), strict=True):
            q = formulas.multiply(formulas.from_axis_angle(axis, angle * weight), q)
        return q

    def angular_velocity(self, i: ScalarOrArray, u: ScalarOrArray) -> Components:
        axis, angle = self._legs(i)[2]
        return formulas.rotate(
            formulas.from_axis_angle(axis, angle * _cumulative_basis(u)[2]),
            self._velocity_before_last_leg(i, u),
        )

    def arc_length(self, i: Indices, u: Floats) -> Floats:
        return integral(self._speed, i, u, 1e-6)

    def max_speed_bound(self, i: Indices) -> ScalarOrArray:
        return 3.0 * self._leg_table[i, 3::4].max(axis=1)

    def peak_speed(self) -> float:
        def sample_speed(i: Indices, u: Floats) -> tuple[Floats, Floats]:
            return self._speed(i, u) / self.durations[i], self.arc_length_bound(i, u)

        return find_maximum(sample_speed, self.max_speed_bounds / self.durations, 0.0)

    def _speed(self, i: Indices, u: Floats) -> ScalarOrArray:
        return formulas.length(self._velocity_before_last_leg(i, u))

    def _velocity_before_last_leg(self, i: ScalarOrArray, u: ScalarOrArray) -> Components:
        """Return the angular velocity before the last leg has rotated it, which keeps its length."""
        (first_axis, first_angle), (middle_axis, middle_angle), (last_axis, last_angle) = self._legs(i)
        middle_rotation = formulas.from_axis_angle(middle_axis, middle_angle * _cumulative_basis(u)[1])
        rotated_first_axis = formulas.rotate(middle_rotation, first_axis)
        # Each leg's speed is its angle times the derivative of its basis polynomial.
        first_speed = 3.0 * first_angle * (1.0 - u) ** 2
        middle_speed = 6.0 * middle_angle * u * (1.0 - u)
        last_speed = 3.0 * last_angle * u * u
        outer = formulas.weighted_sum(rotated_first_axis, first_speed, last_axis, last_speed)
        return formulas.add(outer, formulas.scaled(middle_axis, middle_speed))

    def _legs(self, i: ScalarOrArray) -> list[tuple[Components, ScalarOrArray]]:
        """Return the world axis and the angle of each of a segment's three legs."""
        row = take_rows(self._leg_table, i)
        return [(row[n : n + 3], row[n + 3]) for n in (0, 4, 8)]

    @cached_property
    def _leg_table(self) -> Floats:
        """(segments, 12): the axis and the angle of each segment's three legs."""
        velocities = self._key_velocities()

        def outer_leg(key: Indices, duration: Floats) -> tuple[Components, ScalarOrArray]:
            """A cubic Bézier curve's outer leg is a third of its velocity at that end."""
            return formulas.direction_and_length(formulas.scaled(take_rows(velocities, key), duration / 3.0))

        def legs(i: Indices) -> Components:
            first_axis, first_angle = outer_leg(i, self.durations[i])
            last_axis, last_angle = outer_leg(i + 1, self.durations[i])
            # The middle leg is what remains of the segment's rotation with the outer legs undone.
            undo_first = formulas.from_axis_angle(first_axis, -first_angle)
            undo_last = formulas.from_axis_angle(last_axis, -last_angle)
            middle = formulas.multiply(undo_last, formulas.multiply(self._segment_rotation(i), undo_first))
            middle_axis, middle_angle = formulas.axis_and_angle(middle)
            return *first_axis, first_angle, *middle_axis, middle_angle, *last_axis, last_angle

        return self.tabulate_segments(legs)

    def _key_velocities(self) -> Floats:
        """Return the world angular velocity at each key, in radians a second."""
        rotvecs = self.tabulate_segments(
            lambda i: formulas.scaled(*formulas.axis_and_angle(self._segment_rotation(i)))
        )

        def velocity(key: Indices) -> Components:
            sides = np.maximum(key - 1, 0), np.minimum(key, len(rotvecs) - 1)
            return _key_velocity([take_rows(rotvecs, i) for i in sides], [self.durations[i] for i in sides])

        return tabulate(velocity, len(self.times))

    def _segment_rotation(self, i: Indices) -> Components:
        """Return the world turn from a segment's first key to its second."""
        start, end = self.segment_keys(i)
        return formulas.multiply(end, formulas.conjugate(start))


def _key_velocity(rotvecs: list[Components], durations: list[Floats]) -> Components:
    """Return the angular velocity at a key, from the rotation and duration of the segment on each side."""
    # The mean over both segments' time. A far shorter one counts less, or it would bend the path in a gap.
    weights = [
        np.minimum(UNEVEN_DURATION_RATIO * duration / neighbour, 1.0)
        for duration, neighbour in (durations, durations[::-1])
    ]
    total = formulas.weighted_sum(rotvecs[0], weights[0], rotvecs[1], weights[1])
    velocity = formulas.scaled(total, 1.0 / formulas.dot(durations, weights))
    # As in a monotone cubic, an outer leg is no longer than its segment's turn, so equal keys hold still.
    scale = 1.0
    for rotvec, duration, weight in zip(rotvecs, durations, weights, strict=True):
        leg = np.maximum(formulas.length(velocity) * duration / 3.0, formulas.MIN_LENGTH)
        allowed = np.maximum(formulas.length(rotvec), 2.0 * MIN_ALLOWED_LEG * (1.0 - weight) - leg)
        scale = np.minimum(scale, allowed / leg)
    return formulas.scaled(velocity, scale)


def _cumulative_basis(u: ScalarOrArray) -> Components:
    """Return how much of each leg is done: the cumulative Bernstein polynomials."""
    squared = u * u
    cubed = squared * u
    return 3.0 * (u - squared) + cubed, 3.0 * squared - 2.0 * cubed, cubed
