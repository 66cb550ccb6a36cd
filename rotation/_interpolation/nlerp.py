"""Nlerp, normalised linear interpolation of quaternions.

    nlerp(q0, q1, u) = normalise((1 - u) q0 + u q1)

The blend moves along the chord from q0 to q1, and normalising projects it onto slerp's arc. So nlerp is
slerp with another timing, slow at the keys and fast halfway, and it is computed that way. With Ω the angle
between the ends of the chord, the blend is at this angle from q0:

    atan2(u sin Ω, 1 - u + u cos Ω)
"""

import numpy as np

from rotation._core.scalar_or_array import Floats, ScalarOrArray, atan2, maximum, sincos
from rotation._interpolation.slerp import Slerp


class Nlerp(Slerp):
    """Nlerp through a track's keys: slerp's arcs, with the timing of their chords."""

    OMEGA_PER_RADIAN = 0.5
    """Ω for each radian that the model rotates. Quaternions move by half the angle."""

    def angle_at(self, angle: ScalarOrArray, u: ScalarOrArray) -> ScalarOrArray:
        sin, cos = sincos(self.OMEGA_PER_RADIAN * angle)
        return atan2(u * abs(sin), 1.0 - u + u * cos) / self.OMEGA_PER_RADIAN

    def speed_at(self, angle: ScalarOrArray, u: ScalarOrArray) -> ScalarOrArray:
        sin, cos = sincos(0.5 * self.OMEGA_PER_RADIAN * angle)
        cos = maximum(cos, 1e-16)  # On a chord through the centre the pose jumps. Keep its speed finite.
        squared_norm = cos * cos + (sin * (1.0 - 2.0 * u)) ** 2
        return 2.0 * sin * cos / squared_norm / self.OMEGA_PER_RADIAN

    def fraction_at(self, angle: Floats, arc_fraction: Floats) -> ScalarOrArray:
        omega = self.OMEGA_PER_RADIAN * angle
        covered = abs(np.sin(omega * arc_fraction))
        remaining = abs(np.sin(omega * (1.0 - arc_fraction)))
        return covered / (covered + remaining)
