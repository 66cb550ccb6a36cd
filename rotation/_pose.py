"""A model's angles and centre, with the matrices that follow from them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from rotation import euler, rigid
from rotation._core.broadcasting import read_only
from rotation._core.scalar_or_array import Floats


@dataclass(frozen=True, eq=False)
class Pose:
    """A turn about a centre. Changing one of the two works out again only what depends on it.

    Make one with ``from_euler``. A pose never changes, and its arrays are read-only.
    """

    r: Floats
    """The 3x3 rotation matrix."""
    center: Floats
    matrix: Floats
    """The model matrix ``[r | e]``."""

    @classmethod
    def from_euler(
        cls, angles: ArrayLike, center: ArrayLike, convention: str, degrees: bool = False
    ) -> "Pose":
        """Shapes: (..., 3), (..., 3)."""
        return cls._from_matrix_and_center(read_only(euler.to_matrix(angles, convention, degrees)), center)

    @property
    def e(self) -> Floats:
        """The offset ``center - r @ center``."""
        return self.matrix[..., :3, 3]

    def with_angles(self, angles: ArrayLike, convention: str, degrees: bool = False) -> "Pose":
        """Return the pose with new angles about the same centre."""
        return self.from_euler(angles, self.center, convention, degrees)

    def with_center(self, center: ArrayLike) -> "Pose":
        """Return the pose about a new centre. It shares ``r``; only ``e`` is worked out again."""
        return self._from_matrix_and_center(self.r, center)

    @classmethod
    def _from_matrix_and_center(cls, r: Floats, center: ArrayLike) -> "Pose":
        matrix = read_only(rigid.about_center(r, center))
        return cls(r, read_only(np.array(center, dtype=np.float64)), matrix)
