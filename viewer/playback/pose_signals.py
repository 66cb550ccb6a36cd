"""One pane's recent poses as signals to plot, with the same property names as ``Playback``."""

from functools import cached_property

import numpy as np

from rotation import euler, quaternion
from viewer.arrays import Floats
from viewer.playback.pose_history import PoseHistory
from viewer.playback.signal import Signal
from viewer.scene.gimbal_lock import NEAR_LOCK_DEG

_WRAP_DEG = 180.0
"""An angle that changes by more than this between samples has wrapped."""


class PoseSignals:
    """The signals of one pane, from a snapshot of a ``PoseHistory``. Each is computed when first read."""

    def __init__(self, history: PoseHistory, pane_index: int) -> None:
        self._times = history.times
        self._poses = history.poses(pane_index)

    def angle_to(self, other: "PoseSignals") -> Signal:
        """Return the angle to the pose of another pane of the same history, in degrees."""
        return Signal(self._times, quaternion.angle_between(self._wxyz, other._wxyz, degrees=True))

    @cached_property
    def speed(self) -> Signal:
        """The angular speed, in degrees a second."""
        return Signal(self._times, np.array([pose.speed_deg_s for pose in self._poses]))

    @cached_property
    def lock_margin(self) -> Signal:
        """How far the middle Euler angle is from gimbal lock, in degrees."""
        return Signal(self._times, np.array([pose.margin_deg for pose in self._poses]))

    @cached_property
    def angles(self) -> list[Signal]:
        """The three Euler angles in degrees, in the convention's order. A curve breaks at each wrap."""
        return [Signal(self._times, values, _WRAP_DEG) for values in self._angles_deg.T]

    @cached_property
    def unwrapped_angles(self) -> list[Signal]:
        """The three Euler angles in degrees, in the convention's order, made continuous across wraps."""
        unwrapped = euler.unwrap(self._angles_deg, self._poses[0].convention, degrees=True)
        return [Signal(self._times, values) for values in unwrapped.T]

    @cached_property
    def components(self) -> list[Signal]:
        """The quaternion's w, x, y and z, with no sign flip. The latest has w >= 0, as in the Pose tab."""
        newest_first = quaternion.continuous(self._wxyz[::-1])
        return [Signal(self._times, values) for values in newest_first[::-1].T]

    @cached_property
    def near_lock_spans(self) -> Floats:
        """The times of the first and the last sample of each run near gimbal lock, as rows."""
        is_near = self.lock_margin.values < NEAR_LOCK_DEG
        edges = np.flatnonzero(np.diff(is_near, prepend=False, append=False))
        return np.column_stack([self._times[edges[::2]], self._times[edges[1::2] - 1]])

    @cached_property
    def _angles_deg(self) -> Floats:
        return np.array([pose.angles_deg for pose in self._poses])

    @cached_property
    def _wxyz(self) -> Floats:
        return quaternion.from_matrix(np.array([pose.rotation for pose in self._poses]))
