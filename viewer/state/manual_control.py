"""Poses steered by hand: the same stick turns a quaternion pane's model and an Euler pane's angles."""

from collections import deque
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from rotation import axis_angle, quaternion
from viewer.arrays import Floats
from viewer.playback.pose import PanePose
from viewer.scene.euler_names import angle_order, lock_angle_deg
from viewer.scene.panes import Pane

_GLIDE_S = 1.2
_TRAIL_POSES, _TRAIL_STEP_DEG = 240, 3.0


class Flight:
    def __init__(self, panes: Sequence[Pane], poses: Sequence[PanePose]) -> None:
        self._by_angles = [pane.uses_angles for pane in panes]
        self.poses = [
            PanePose(pose.rotation, pose.angles_deg, pose.convention, pose.margin_deg) for pose in poses
        ]
        self.trails = [deque([pose.r], _TRAIL_POSES) for pose in self.poses]
        self._glide: tuple[list[PanePose], list[PanePose]] | None = None
        self._glided_s = 0.0

    @property
    def moving(self) -> bool:
        return self._glide is not None or any(pose.speed_deg_s for pose in self.poses)

    def advance(self, dt: float, rates_deg_s: Floats, body_axes: bool) -> None:
        """Fly for ``dt`` seconds at these rates of roll, pitch and yaw, or go on gliding."""
        if rates_deg_s.any():
            self._glide = None
            # In small steps, so that a slow window leaves the same round trail as a fast one.
            steps = int(np.clip(np.ceil(dt * 30), 1, 60))
            for _ in range(steps):
                pairs = zip(self.poses, self._by_angles, strict=True)
                turn = rates_deg_s * dt / steps
                self._move([_turned(*pair, turn, body_axes) for pair in pairs], dt / steps)
        elif self._glide:
            self._glided_s += dt
            part = min(self._glided_s / _GLIDE_S, 1.0)
            eased = part * part * (3 - 2 * part)
            self._move([_blend(*ends, eased) for ends in zip(*self._glide, self._by_angles, strict=True)], dt)
            if part == 1:
                self._glide = None
        else:
            self.poses = [replace(pose, speed_deg_s=0.0) for pose in self.poses]

    def glide_into_lock(self, leader: int) -> None:
        """Take each Euler pane to its nearest lock, and the others to the pose where ``leader`` locks."""
        self._glide_to(
            [
                _locked(pose if own else self.poses[leader])
                for pose, own in zip(self.poses, self._by_angles, strict=True)
            ]
        )

    def level(self) -> None:
        self._glide_to([PanePose.from_angles((0, 0, 0), pose.convention) for pose in self.poses])

    def turn_to(self, angles_deg: ArrayLike, convention: str) -> None:
        """Give every pane these numbers, as one more step along its trail."""
        self._glide = None
        orders = [(angle_order(convention, pose.convention), pose.convention) for pose in self.poses]
        poses = [PanePose.from_angles(np.take(angles_deg, order), own) for order, own in orders]
        for old, new, trail in zip(self.poses, poses, self.trails, strict=True):
            steps = int(old.gap_deg(new) / _TRAIL_STEP_DEG)
            if steps > 1:  # a quick hand leaves a round trail too
                ends = quaternion.from_matrix(old.rotation), quaternion.from_matrix(new.rotation)
                trail.extend(quaternion.to_matrix(quaternion.slerp(*ends, np.arange(1, steps) / steps)))
        self._move(poses, 0)

    def jump_to(self, angles_deg: ArrayLike, convention: str) -> None:
        """Give every pane these numbers, and start afresh from there."""
        self.turn_to(angles_deg, convention)
        self.poses = [replace(pose, travelled_deg=0.0) for pose in self.poses]
        self.trails = [deque([pose.r], _TRAIL_POSES) for pose in self.poses]

    def _glide_to(self, goals: list[PanePose]) -> None:
        self._glide, self._glided_s = (self.poses, goals), 0.0

    def _move(self, poses: list[PanePose], dt: float) -> None:
        moved = []
        for old, new, trail in zip(self.poses, poses, self.trails, strict=True):
            step = old.gap_deg(new)
            moved.append(
                replace(new, travelled_deg=old.travelled_deg + step, speed_deg_s=step / dt if dt else 0.0)
            )
            trail.append(new.r)
        self.poses = moved


def _turned(pose: PanePose, by_angles: bool, turn_deg: Floats, body_axes: bool) -> PanePose:
    if by_angles:
        # Where an axis is used twice, yaw, pitch and roll drive the first, second and third angle.
        order = angle_order("intrinsic-zyx", pose.convention)
        return PanePose.from_angles(pose.angles_deg + turn_deg[::-1][order], pose.convention)
    if not turn_deg.any():
        return pose
    step = axis_angle.to_quaternion(turn_deg, np.linalg.norm(turn_deg), degrees=True)
    q = quaternion.from_matrix(pose.r)
    q = quaternion.multiply(q, step) if body_axes else quaternion.multiply(step, q)
    return PanePose.from_matrix(quaternion.to_matrix(q), pose.convention)


def _blend(start: PanePose, goal: PanePose, by_angles: bool, part: float) -> PanePose:
    if by_angles:
        return PanePose.from_angles((1 - part) * start.angles_deg + part * goal.angles_deg, start.convention)
    q = quaternion.slerp(quaternion.from_matrix(start.r), quaternion.from_matrix(goal.r), part)
    return PanePose.from_matrix(quaternion.to_matrix(q), start.convention)


def _locked(pose: PanePose) -> PanePose:
    lock = lock_angle_deg(pose.convention)
    first, middle, last = pose.angles_deg
    # A level model goes nose up.
    nearest = lock + 180 * np.floor((middle - lock) / 180 + 0.5 + 1e-9)
    return PanePose.from_angles((first, nearest, last), pose.convention)
