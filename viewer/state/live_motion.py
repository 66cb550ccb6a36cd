"""The poses of a live sensor, shown as a flight that the user does not steer."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from rotation import Track, quaternion
from viewer.arrays import Floats
from viewer.playback.pose import PanePose
from viewer.playback.pose_history import HISTORY_S, PoseHistory
from viewer.scene.panes import Pane
from viewer.state.manual_control import Flight

_PLOTTED_RATE_HZ = 30
"""Trails and scrolling plots get this many of the samples a second, and the newest of each frame."""


class LiveMotion(Flight):
    """The newest pose of a sensor in each pane, with its trail and its recent history."""

    def __init__(self, panes: Sequence[Pane], poses: Sequence[PanePose]) -> None:
        super().__init__(panes, poses)
        self.is_receiving = False
        """Whether a sample arrived a moment ago, so that the window should keep redrawing."""
        self.status = ""
        """Why no samples are coming, or "" while they are."""
        self._has_samples = False

    @property
    def moving(self) -> bool:
        return self.is_receiving

    def advance(self, dt: float, rates_deg_s: Floats, body_axes: bool) -> None:
        """Only the sensor moves the model."""

    def turn_to(self, angles_deg: ArrayLike, convention: str) -> None:
        """Only the sensor moves the model."""

    def set_status(self, status: str, is_receiving: bool) -> None:
        self.status = status
        self.is_receiving = is_receiving

    def follow(self, track: Track) -> None:
        """Add new samples to the trails and plots, and show the last. They must follow all earlier ones."""
        plot_intervals = np.floor(track.times * _PLOTTED_RATE_HZ)
        is_last_in_interval = np.append(np.diff(plot_intervals) > 0, True)
        for index in np.flatnonzero(is_last_in_interval & (track.times >= track.times[-1] - HISTORY_S)):
            poses = [_pose_at(track, int(index), pose.convention) for pose in self.poses]
            dt = float(track.times[index]) - self.history.now
            if self._has_samples:
                self._set_poses(poses, dt)
            else:
                self._start_at(poses, float(track.times[index]))

    def _start_at(self, poses: list[PanePose], time: float) -> None:
        self._has_samples = True
        self.poses = poses
        self.history = PoseHistory(self.poses, time)
        self._clear_trails()


def _pose_at(track: Track, index: int, convention: str) -> PanePose:
    """Return the pose of one sample. Euler angles sent in ``convention`` keep their values and wraps."""
    if track.keyed_as == "euler" and track.convention == convention:
        return PanePose.from_angles(np.degrees(track.angles[index]), convention)
    return PanePose.from_matrix(quaternion.to_matrix(track.wxyz[index]), convention)
