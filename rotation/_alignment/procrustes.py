"""The two fixed rotations between paired rotations, by one orthogonal Procrustes step on their quaternions.

``q -> world q body`` is a rotation of four-dimensional space, and every such rotation is of that form.
Inverting q is a reflection of it. So the best orthogonal 4x4 map holds both rotations and the inverse.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rotation import quaternion
from rotation._core.scalar_or_array import Floats

_BASIS = np.eye(4)
_PRODUCTS = quaternion.multiply(quaternion.multiply(_BASIS[:, None, None], _BASIS[:, None]), _BASIS)
"""At [w, a, b], the quaternion product of basis elements w, a and b, where the basis is 1, i, j, k."""
_CONJUGATE = np.array([1.0, -1.0, -1.0, -1.0])


@dataclass(frozen=True)
class Procrustes:
    """The singular value decomposition of the mean of ``b aᵀ``, over pairs of quaternions a and b."""

    left: Floats
    """The 4x4 matrix U of the decomposition U S Vᵀ."""
    singular_values: Floats
    """The first is near 1. The others are the motion that both share about its main axes, largest first."""
    right: Floats
    """The 4x4 matrix Vᵀ of the decomposition U S Vᵀ."""

    @classmethod
    def solve(cls, a: Floats, b: Floats) -> "Procrustes":
        """Fit quaternions ``a`` to ``b``. Shapes: (..., n, 4) each, of unit length and any signs."""
        products = b[..., :, None] * a[..., None, :]
        rows = products.reshape(*products.shape[:-2], 16)
        # The map that maximises the sum of (b . map a)² does not depend on the signs, so it gives them.
        sign_free_map = np.linalg.eigh(rows.mT @ rows).eigenvectors[..., -1:]
        signed_b = b * np.copysign(1.0, rows @ sign_free_map)
        return cls(*np.linalg.svd(signed_b.mT @ a / rows.shape[-2]))

    @property
    def best_map(self) -> Floats:
        """The orthogonal 4x4 matrix that takes each a nearest to its b."""
        return self.left @ self.right

    @property
    def best_opposite_map(self) -> Floats:
        """The best map among those that differ from ``best_map`` in whether they invert."""
        return self.left @ np.diag([1.0, 1.0, 1.0, -1.0]) @ self.right


def split_map(orthogonal: Floats) -> tuple[Floats, Floats, NDArray[np.bool_]]:
    """Return the world and body quaternions of a (..., 4, 4) map, and whether it inverts."""
    inverse = np.linalg.det(orthogonal) < 0.0
    proper = orthogonal * np.where(inverse[..., None, None], _CONJUGATE, 1.0)
    world, _, body = np.linalg.svd(np.einsum("...ra,wabr->...wb", proper, _PRODUCTS))  # 4 world bodyᵀ
    return _canonical(world[..., :, 0]), _canonical(body[..., 0, :]), inverse


def _canonical(q: Floats) -> Floats:
    """Return whichever of q and -q has w >= 0, with no negative zeros."""
    return np.where(q[..., :1] < 0.0, -q, q) + 0.0
