"""The pose of one pane at one instant."""

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from rotation import euler
from viewer.arrays import Floats
from viewer.scene import gimbal_lock


@dataclass(frozen=True, eq=False)
class PanePose:
    """An orientation, as a matrix and as Euler angles, with how far and how fast it has turned."""

    r: Floats
    """The 3x3 part of the model matrix; a rotation, except under the matrix blend."""
    angles_deg: Floats
    """The three Euler angles, in the order of ``convention``."""
    convention: str
    """The Euler convention, such as "intrinsic-zyx"."""
    margin_deg: float
    """How far the middle Euler angle is from gimbal lock."""
    travelled_deg: float = 0.0
    """The total angle turned along the path, since the first keyframe or the start of the flight."""
    speed_deg_s: float = 0.0
    velocity_deg_s: Floats = field(default_factory=lambda: np.zeros(3))
    """The angular velocity in world axes. It is zero unless the pose is interpolated from keyframes."""
    is_blend: bool = False
    """Whether ``r`` is a linear blend of matrices, and so not a rotation."""

    @classmethod
    def from_angles(cls, angles_deg: ArrayLike, convention: str) -> "PanePose":
        angles = np.array(angles_deg, dtype=float)
        return cls._with_margin(euler.to_matrix(angles, convention, degrees=True), angles, convention)

    @classmethod
    def from_matrix(cls, r: Floats, convention: str) -> "PanePose":
        return cls._with_margin(r, euler.from_matrix(r, convention, degrees=True), convention)

    @classmethod
    def _with_margin(cls, r: Floats, angles_deg: Floats, convention: str) -> "PanePose":
        return cls(r, angles_deg, convention, float(euler.lock_margin(angles_deg, convention, degrees=True)))

    @property
    def rotation(self) -> Floats:
        """``r`` itself, or the rotation nearest to a blend."""
        return euler.to_matrix(self.angles_deg, self.convention, degrees=True) if self.is_blend else self.r

    @property
    def is_locked(self) -> bool:
        """Whether ``margin_deg`` is small enough to count as gimbal lock."""
        return gimbal_lock.is_locked(self.margin_deg)

    def angle_to_deg(self, other: "PanePose") -> float:
        """Return the angle of the rotation between the two poses."""
        chord = math.dist(self.rotation.ravel().tolist(), other.rotation.ravel().tolist())
        return angle_deg_of_chord(chord)


def angle_deg_of_chord(chord: float) -> float:
    """Return the angle between two rotation matrices from their Frobenius distance, √8 sin(angle / 2)."""
    return math.degrees(2 * math.asin(min(chord / math.sqrt(8), 1)))
