"""The methods that follow the geodesic between keys: the slerps, nlerp and the matrix blend.

A blend of two quaternions, or of two matrices, is a chord across the arc. Its nearest rotation lies on the
arc, so they differ from slerp only in their timing.
"""

import math
from functools import cached_property

import numpy as np

from rotation._core import formulas
from rotation._core.broadcasting import BLOCK
from rotation._core.scalar_or_array import Floats, Indices, Lane, Lanes, at_least, atan2, sincos, where
from rotation._interpolation.curve import Curve


class Slerp(Curve):
    """Shoemake, Animating Rotation with Quaternion Curves (1985). Its keys have continuous signs."""

    def progress(self, turn: Lane, u: Lane) -> Lane:
        """Return how much of a turn is done."""
        return turn * u

    def rate(self, turn: Lane, u: Lane) -> Lane:
        """Return the derivative of ``progress``."""
        return turn

    def timing(self, turn: Floats, share: Floats) -> Lane:
        """Return when a share of a turn is done: the inverse of ``progress``."""
        return share

    def arc(self, i: Lane) -> tuple[Lanes, Lanes, Lane]:
        """Return the first key, the tangent there, and the turn."""
        if isinstance(i, int) or i.size <= len(self.keys):
            return self._arc(i)
        lanes = [column.take(i) for column in self._arcs]  # many samples share each arc
        return lanes[:4], lanes[4:8], lanes[8]

    @cached_property
    def _arcs(self) -> Floats:
        start, tangent, turn = self._arc(np.arange(len(self.durations)))
        return np.array([*start, *tangent, turn])

    def _arc(self, i: Lane) -> tuple[Lanes, Lanes, Lane]:
        start, end = self.ends(i)
        return start, *formulas.arc(start, end)

    @cached_property
    def turns(self) -> Floats:
        return self.each_segment(lambda i: formulas.arc_angle(*self.ends(i)))

    @cached_property
    def largest_entries(self) -> Floats:
        """(blocks, 3, 3): each matrix entry's largest size among the keys of each block of segments."""
        starts = range(0, len(self.durations), BLOCK)
        matrices = (formulas.to_matrix(list(self.keys[n : n + BLOCK + 1].T.copy())) for n in starts)
        return np.reshape([[abs(entry).max() for entry in entries] for entries in matrices], (-1, 3, 3))

    def pose(self, i: Lane, u: Lane) -> Lanes:
        start, tangent, turn = self.arc(i)
        return formulas.along_arc(start, tangent, self.progress(turn, u))

    def angular_velocity(self, i: Lane, u: Lane) -> Lanes:
        start, tangent, turn = self.arc(i)
        return formulas.scaled(formulas.arc_axis(start, tangent), self.rate(turn, u))

    def arc_length(self, i: Indices, u: Floats) -> Floats:
        done: Floats = self.progress(self.turns[i], u)
        return done

    def arc_length_bound(self, i: Indices, u: Lane) -> Lane:
        return self.arc_length(i, u)

    def max_speed_bound(self, i: Indices) -> Lane:
        return self.rate(self.turns[i], 0.5)

    def deviation_bound(self, i: Indices) -> Lane:
        # The lead is zero at both keys and halfway, and changes no faster than the top speed's excess.
        return np.minimum(0.5 * (self.max_speed_bounds[i] - self.turns[i]), self.turns[i])


class NaiveSlerp(Slerp):
    """Slerp with no sign check: between keys in opposite hemispheres it goes the long way round."""

    ANTIPODAL = 1e-12
    """Keys this near to q and -q lie on every great circle, so the turn is about the body's z axis."""

    def _arc(self, i: Lane) -> tuple[Lanes, Lanes, Lane]:
        # The short arc keeps its digits where the keys nearly cancel; the long one is the rest of its circle.
        start, end = self.ends(i)
        long = formulas.opposite_hemispheres(start, end)
        tangent, turn = formulas.arc(start, formulas.align_hemisphere(start, end))
        about_z, antipodal = formulas.multiply(start, (0.0, 0.0, 0.0, 1.0)), long & (turn < self.ANTIPODAL)
        tangent = [where(antipodal, z, where(long, -x, x)) for x, z in zip(tangent, about_z, strict=True)]
        return start, tangent, where(long, math.tau - turn, turn)

    def deviation_bound(self, i: Indices) -> Lane:
        return math.pi * formulas.opposite_hemispheres(*self.ends(i))


class Nlerp(Slerp):
    SPAN = 0.5
    """The angle between the ends of the chord, for each radian of turn."""

    def progress(self, turn: Lane, u: Lane) -> Lane:
        sin, cos = sincos(self.SPAN * turn)
        return atan2(u * abs(sin), 1.0 - u + u * cos) / self.SPAN

    def rate(self, turn: Lane, u: Lane) -> Lane:
        sin, cos = sincos(0.5 * self.SPAN * turn)
        cos = at_least(cos, 1e-16)  # A chord through the centre jumps; its speed stays a finite number.
        return 2.0 * sin * cos / (cos * cos + (sin * (1.0 - 2.0 * u)) ** 2) / self.SPAN

    def timing(self, turn: Floats, share: Floats) -> Lane:
        done, left = (abs(np.sin(self.SPAN * turn * part)) for part in (share, 1.0 - share))
        return done / (done + left)


class MatrixBlend(Nlerp):
    SPAN = 1.0

    def matrix(self, i: Lane, u: Lane) -> Lanes:
        start, end = self.ends(i)
        return formulas.mix(formulas.to_matrix(start), 1.0 - u, formulas.to_matrix(end), u)
