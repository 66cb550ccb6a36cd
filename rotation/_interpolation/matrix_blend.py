"""Linear interpolation of rotation matrices, entry by entry.

    m(u) = (1 - u) r0 + u r1

The blend is not a rotation: it shrinks the model towards the axis of the turn. The rotation nearest to it
lies on slerp's arc, with nlerp's timing for a chord that spans the whole angle instead of half of it.
"""

from rotation._core import formulas
from rotation._core.scalar_or_array import Components, ScalarOrArray
from rotation._interpolation.nlerp import Nlerp


class MatrixBlend(Nlerp):
    """The matrix blend through a track's keys. ``matrix`` is the blend, and ``pose`` its nearest rotation."""

    OMEGA_PER_RADIAN = 1.0
    """The angle Ω between the chord's ends, for each radian of rotation. Matrices move by all of it."""

    def matrix(self, i: ScalarOrArray, u: ScalarOrArray) -> Components:
        q0, q1 = self.segment_keys(i)
        r0 = formulas.to_matrix(q0)
        r1 = formulas.to_matrix(q1)
        return formulas.weighted_sum(r0, 1.0 - u, r1, u)
