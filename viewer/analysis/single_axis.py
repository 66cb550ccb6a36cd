"""Detecting a motion that turns about one fixed axis, as a hinge does, and measuring its angle."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from rotation import Track, motion, quaternion
from viewer.arrays import Floats
from viewer.formatting import format_degrees, format_vector
from viewer.io.checks.unit_checks import MIN_RECORDING_KEYFRAMES

_MIN_KEYS = 3
"""The fewest keys that can show a fixed axis, since any two poses differ by a turn about one axis."""
_MIN_RANGE_DEG = 1.0
"""A motion with a smaller range is too slight to have an axis."""
_MAX_OFF_AXIS_SHARE = 0.15
"""The largest rms rotation off the axis, as a share of the standard deviation of the angle about it."""
_MAX_OFF_AXIS_RMS_DEG = 4.0
"""The largest rms rotation off the axis. It allows for a knee, measured by sensors on the skin."""
_MAX_OFF_AXIS_DEG = 12.0
"""No key may lie farther off the axis, however brief the excursion."""
_MIN_ZERO_TOLERANCE_DEG = 0.5
"""Angles count from the identity if it lies this near the motion's great circle, or as near as a key."""
_NAMED_AXIS_TOLERANCE = 0.005
"""A unit axis is called x, y or z if its other two components are smaller than this."""


@dataclass(frozen=True)
class SingleAxis:
    """A motion about one axis. Angles follow the right-hand rule, and count whole turns."""

    body_axis: Floats
    """The unit axis in body coordinates, with its largest component positive."""
    world_axis: Floats
    """The unit axis in world coordinates."""
    min_deg: float
    """The smallest angle about the axis. ``is_from_identity`` says where zero is."""
    max_deg: float
    """The largest angle about the axis."""
    is_from_identity: bool
    """True if the angle 0 is the identity rotation, and False if it is the first key's pose."""
    off_axis_rms_deg: float
    """The rms angle between each key and the nearest pose that turns only about the axis."""

    @property
    def range_deg(self) -> float:
        """The angle between the two extremes of the motion."""
        return self.max_deg - self.min_deg

    def describe(self, world: str = "the world", body: str = "the body") -> str:
        """Return a phrase such as "about y, from -10° to 60°", with these names for the two frames."""
        axis = _axis_name(self.body_axis)
        span = f"from {format_degrees(self.min_deg)} to {format_degrees(self.max_deg)}"
        if self.is_from_identity:
            return f"about {axis}, {span}"
        axes = f"{axis} in {body} and {_axis_name(self.world_axis)} in {world}"
        return f"about {axes}, {span}, with the first pose at 0°"

    def as_json(self) -> dict[str, Any]:
        """Return the dictionary that ``--json`` prints for the motion."""
        return {
            "body_axis": (self.body_axis + 0.0).tolist(),  # adding zero turns -0 into 0
            "world_axis": (self.world_axis + 0.0).tolist(),
            "range_deg": [self.min_deg, self.max_deg],
            "zero": "identity" if self.is_from_identity else "first",
            "off_axis_rms_deg": self.off_axis_rms_deg,
        }


def single_axis_of(track: Track) -> SingleAxis | None:
    """Return the one axis that a track turns about, or None if there is none."""
    if len(track) < MIN_RECORDING_KEYFRAMES and len(motion.wraps(track)):
        return None  # Typed angles may mean the long way round, which the poses alone do not show.
    return find_single_axis(track.wxyz)


def find_single_axis(wxyz: Floats) -> SingleAxis | None:
    """Return the one axis that a series of unit quaternions turns about, or None if there is none.

    The turns about a body axis n are q = u (cos θ/2 + n sin θ/2): a great circle, in the plane of u and u n.
    The two leading eigenvectors of Σ q qᵀ span the plane that fits best.
    """
    if len(wxyz) < _MIN_KEYS:
        return None
    basis = np.linalg.eigh(wxyz.T @ wxyz).eigenvectors
    off_axis_deg = _angle_from_plane_deg(wxyz, basis)
    off_axis_rms_deg = float(np.sqrt(np.mean(off_axis_deg**2)))
    if off_axis_rms_deg > _MAX_OFF_AXIS_RMS_DEG or off_axis_deg.max() > _MAX_OFF_AXIS_DEG:
        return None

    # eigh sorts the eigenvalues in rising order, so the leading eigenvectors are the last.
    u = basis[:, 3]
    v = basis[:, 2]
    axis = quaternion.multiply(quaternion.conjugate(u), v)[1:]
    if axis[np.abs(axis).argmax()] < 0:
        axis = -axis
        v = -v
    angles = np.unwrap(2 * np.arctan2(wxyz @ v, wxyz @ u))

    identity = np.array([1.0, 0.0, 0.0, 0.0])
    zero_tolerance_deg = max(off_axis_deg.max(), _MIN_ZERO_TOLERANCE_DEG)
    is_from_identity = bool(_angle_from_plane_deg(identity, basis) <= zero_tolerance_deg)
    first_angle = 0.0
    if is_from_identity:
        from_identity = angles[0] - 2 * np.arctan2(v[0], u[0])
        first_angle = np.arctan2(np.sin(from_identity), np.cos(from_identity))
    angles_deg = np.degrees(angles - angles[0] + first_angle)
    if np.ptp(angles_deg) < _MIN_RANGE_DEG or off_axis_rms_deg > _MAX_OFF_AXIS_SHARE * angles_deg.std():
        return None
    return SingleAxis(
        body_axis=axis,
        world_axis=quaternion.rotate(u, axis),
        min_deg=float(angles_deg.min()),
        max_deg=float(angles_deg.max()),
        is_from_identity=is_from_identity,
        off_axis_rms_deg=off_axis_rms_deg,
    )


def _angle_from_plane_deg(wxyz: Floats, basis: Floats) -> Floats:
    """Return the turn from each pose to the nearest one in the plane of the last two columns of ``basis``."""
    distance = np.linalg.norm(wxyz @ basis[:, :2], axis=-1)
    return np.asarray(np.degrees(2 * np.arcsin(np.minimum(distance, 1.0))))


def _axis_name(axis: Floats) -> str:
    main = int(np.abs(axis).argmax())
    if np.abs(np.delete(axis, main)).max() > _NAMED_AXIS_TOLERANCE:
        return format_vector(axis, 3)
    return f"{'-' if axis[main] < 0 else ''}{'xyz'[main]}"
