"""Slerp, spherical linear interpolation: constant speed along the great circle between two quaternions.

With Ω the angle between the unit quaternions q0 and q1, and u from 0 to 1:

    slerp(q0, q1, u) = (sin((1 - u) Ω) q0 + sin(u Ω) q1) / sin Ω
                     = cos(u Ω) q0 + sin(u Ω) tangent,    where tangent = (q1 - cos(Ω) q0) / sin Ω

The code uses the second form, which needs no special case for close keys. The model rotates by twice
the angle between its quaternions, so ``angle`` in the code is 2 Ω.

Source: Shoemake, Animating Rotation with Quaternion Curves (1985).
"""

import math
from functools import cached_property

import numpy as np

from rotation._core import formulas
from rotation._core.scalar_or_array import (
    Components,
    Floats,
    Indices,
    ScalarOrArray,
    atan2,
    maximum,
    sincos,
    where,
)
from rotation._interpolation.curve import Curve

ANTIPODAL_TOLERANCE = 1e-12
"""In radians. Keys this near to q and -q lie on every great circle, so one has to be chosen."""


def slerp(q0: Components, q1: Components, u: ScalarOrArray) -> Components:
    """Interpolate between unit quaternions the short way round."""
    q1 = formulas.align_hemisphere(q0, q1)  # q1 and -q1 are the same rotation: take the nearer one.
    tangent, angle = great_arc(q0, q1)
    return point_on_arc(q0, tangent, u * angle)


def great_arc(q0: Components, q1: Components) -> tuple[Components, ScalarOrArray]:
    """Return the unit tangent at q0 of the great circle to q1, and the rotation angle 2 Ω."""
    # The difference of close keys is exact, so working from it keeps the digits of a small angle.
    chord = formulas.subtract(q1, q0)
    cos_omega_minus_1 = formulas.dot(chord, q0)
    perpendicular = formulas.subtract(chord, formulas.scaled(q0, cos_omega_minus_1))  # q1 - cos(Ω) q0
    sin_omega = formulas.length(perpendicular)
    tangent = formulas.scaled(perpendicular, 1.0 / maximum(sin_omega, formulas.MIN_LENGTH))
    omega = atan2(sin_omega, 1.0 + cos_omega_minus_1)
    return tangent, 2.0 * omega


def point_on_arc(q0: Components, tangent: Components, angle: ScalarOrArray) -> Components:
    """Return ``cos(angle / 2) q0 + sin(angle / 2) tangent``: q0 after rotating by ``angle`` along the arc."""
    sin, cos = sincos(0.5 * angle)
    return formulas.weighted_sum(q0, cos, tangent, sin)


def arc_axis(q0: Components, tangent: Components) -> Components:
    """Return the world axis about which the model rotates along an arc."""
    return formulas.multiply(tangent, formulas.conjugate(q0))[1:]


class Slerp(Curve):
    """Slerp through a track's keys, which are unit quaternions already in each other's hemisphere.

    Nlerp and the matrix blend follow the same arcs at an uneven speed. They override ``angle_at``,
    ``speed_at`` and ``fraction_at``.
    """

    def pose(self, i: ScalarOrArray, u: ScalarOrArray) -> Components:
        q0, tangent, angle = self.arc(i)
        return point_on_arc(q0, tangent, self.angle_at(angle, u))

    def angle_at(self, angle: ScalarOrArray, u: ScalarOrArray) -> ScalarOrArray:
        """Return the angle covered at fraction ``u`` of a segment that rotates by ``angle`` in all."""
        return angle * u

    def speed_at(self, angle: ScalarOrArray, u: ScalarOrArray) -> ScalarOrArray:
        """Return the derivative of ``angle_at`` with respect to ``u``."""
        return angle

    def fraction_at(self, angle: Floats, arc_fraction: Floats) -> ScalarOrArray:
        """Return the ``u`` at which ``arc_fraction`` of the angle is covered: the inverse of ``angle_at``."""
        return arc_fraction

    def angular_velocity(self, i: ScalarOrArray, u: ScalarOrArray) -> Components:
        q0, tangent, angle = self.arc(i)
        return formulas.scaled(arc_axis(q0, tangent), self.speed_at(angle, u))

    def arc_length(self, i: Indices, u: Floats) -> Floats:
        covered: Floats = self.angle_at(self.segment_angles[i], u)
        return covered

    def arc_length_bound(self, i: Indices, u: ScalarOrArray) -> ScalarOrArray:
        return self.arc_length(i, u)

    def max_speed_bound(self, i: Indices) -> ScalarOrArray:
        return self.speed_at(self.segment_angles[i], 0.5)  # The subclasses are fastest halfway.

    def deviation_bound(self, i: Indices) -> ScalarOrArray:
        # A subclass agrees with slerp at both keys and halfway. In between, the gap grows no faster
        # than its top speed exceeds slerp's.
        excess_speed = self.max_speed_bounds[i] - self.segment_angles[i]
        return np.minimum(0.5 * excess_speed, self.segment_angles[i])

    @cached_property
    def segment_angles(self) -> Floats:
        """The rotation angle from each key to the next."""
        return self.tabulate_segments(lambda i: formulas.unflipped_angle_between(*self.segment_keys(i)))

    def arc(self, i: ScalarOrArray) -> tuple[Components, Components, ScalarOrArray]:
        """Return a segment's first key, the tangent there, and its rotation angle."""
        if isinstance(i, int) or i.size <= len(self.keys):
            return self._compute_arc(i)
        # With more samples than segments, it is cheaper to compute each arc once and look it up.
        components = [row.take(i) for row in self._arc_table]
        return components[:4], components[4:8], components[8]

    def _compute_arc(self, i: ScalarOrArray) -> tuple[Components, Components, ScalarOrArray]:
        q0, q1 = self.segment_keys(i)
        tangent, angle = great_arc(q0, q1)
        return q0, tangent, angle

    @cached_property
    def _arc_table(self) -> Floats:
        """(9, segments): the first key, the tangent and the angle of every segment."""
        q0, tangent, angle = self._compute_arc(np.arange(len(self.durations)))
        return np.array([*q0, *tangent, angle])


class NaiveSlerp(Slerp):
    """Slerp with no sign check: between keys in opposite hemispheres it goes the long way round."""

    def _compute_arc(self, i: ScalarOrArray) -> tuple[Components, Components, ScalarOrArray]:
        # The short arc keeps its digits where the keys nearly cancel; the long one is the rest of its circle.
        q0, q1 = self.segment_keys(i)
        short_tangent, short_angle = great_arc(q0, formulas.align_hemisphere(q0, q1))
        is_long = formulas.opposite_hemispheres(q0, q1)
        tangent = [where(is_long, -x, x) for x in short_tangent]
        angle = where(is_long, math.tau - short_angle, short_angle)

        # From q to -q any axis would do, so the full turn is about the body's z axis.
        is_antipodal = is_long & (short_angle < ANTIPODAL_TOLERANCE)
        about_z = formulas.multiply(q0, (0.0, 0.0, 0.0, 1.0))
        tangent = [where(is_antipodal, z, x) for x, z in zip(tangent, about_z, strict=True)]
        return q0, tangent, angle

    def deviation_bound(self, i: Indices) -> ScalarOrArray:
        return where(formulas.opposite_hemispheres(*self.segment_keys(i)), math.pi, 0.0)
