"""3D rotations as functions over plain arrays, one module a representation.

Right-handed, active, column vectors. Radians unless ``degrees=True``. Quaternions are ``wxyz``.
Functions take one value or any batch shape, broadcast, return float64 and leave their input alone.
"""

from rotation import (
    alignment,
    axis_angle,
    camera,
    euler,
    homogeneous,
    matrix,
    motion,
    quaternion,
    rigid,
    vector,
)
from rotation._interpolation.track import METHODS, Track
from rotation._pose import Pose

__all__ = [
    "METHODS",
    "Pose",
    "Track",
    "alignment",
    "axis_angle",
    "camera",
    "euler",
    "homogeneous",
    "matrix",
    "motion",
    "quaternion",
    "rigid",
    "vector",
]
