"""What a hand on a ring or on the model does: from the pointer's place to a turn."""

import numpy as np
from numpy.typing import ArrayLike

from rotation import axis_angle
from viewer.arrays import Floats
from viewer.figure.viewport import Viewport

_FACING = 0.6
"""An axis that points at the viewer by more than this cosine is turned like a crank."""
_SHORTEST_LEVER = 0.25
_LEAST_TRAVEL = 0.35
"""However short the lever looks, a radian takes this much of the mount's unit."""
_TURNS = np.radians(np.arange(-720.0, 720.5))
_START = len(_TURNS) // 2


class Mount:
    """The frame that a pane's model or joint turns in, as it appears on the screen."""

    def __init__(self, port: Viewport, stage_from_own: Floats) -> None:
        self._port, self._linear, self._origin = port, stage_from_own[:3, :3], stage_from_own[:3, 3]
        size = float(np.linalg.norm(self._linear[:, 0]))
        self.unit = port.radius_of(size)
        """The length of its unit, in points."""
        self.eye = port.view[:3, :3] @ self._linear / size
        """Its rows point right, up and at the viewer."""

    def project(self, points: ArrayLike) -> Floats:
        return self._port.project(np.asarray(points) @ self._linear.T + self._origin)


class AxisGrip:
    """A point that can only turn about one axis, and follows the pointer as well as it can."""

    def __init__(self, mount: Mount, axis: Floats, point: Floats, pointer: Floats) -> None:
        hub = axis * (point @ axis)
        lever, across = point - hub, np.cross(axis, point)
        self._track = mount.project(hub + np.outer(np.cos(_TURNS), lever) + np.outer(np.sin(_TURNS), across))
        self.circle = self._track[_START : _START + 361 : 4]
        """Where the point can go, on the screen."""
        self._pressed, self._angle = pointer, 0.0
        is_open = abs(mount.eye[2] @ axis) > _FACING and np.linalg.norm(lever) > _SHORTEST_LEVER
        self._hub = mount.project(hub) if is_open else None
        # Seen edge-on, the circle is a line. The point follows along it, and turns on evenly past its ends.
        sweep = mount.eye[:2] @ np.cross(axis, mount.eye[2]) * (1, -1)
        direction = sweep / length if (length := np.hypot(*sweep)) > 1e-6 else np.array([1.0, 0.0])
        steps, least = np.diff(self._track @ direction), _LEAST_TRAVEL * mount.unit * np.radians(1)
        sign = -1 if steps[_START] < -least else 1  # the far side moves the other way
        travel = np.append(0, np.maximum(sign * steps, least).cumsum())
        self._direction, self._travel = sign * direction, travel - travel[_START]

    def turned_deg(self, pointer: Floats) -> float:
        moved = pointer - self._pressed
        if self._hub is None:
            return float(np.degrees(np.interp(moved @ self._direction, self._travel, _TURNS)))
        turn = slice(_START, _START + 360)
        spokes = (self._track[turn] - self._hub) @ (1, 1j)
        wanted = (self._track[_START] + moved - self._hub) @ (1, 1j)
        misses = np.angle(spokes * np.conj(wanted))
        near = int(np.abs(misses).argmin())
        bearing = near - misses[near] / np.angle(spokes[(near + 1) % 360] / spokes[near])
        self._angle += (float(bearing) - self._angle + 180) % 360 - 180
        return self._angle


class BallGrip:
    """An arcball whose surface stays under the pointer."""

    def __init__(self, mount: Mount, pointer: Floats) -> None:
        self._view, self._middle, self._radius = mount.eye, mount.project((0, 0, 0)), mount.unit
        self._pressed = self.point(pointer)

    def point(self, pointer: Floats) -> Floats:
        """Return the direction of the ball's point under the pointer. Outside it, that is on the rim."""
        x, y = (pointer - self._middle) / self._radius * (1, -1)
        point = np.array([x, y, np.sqrt(max(0.0, 1 - x * x - y * y))])
        return np.asarray(point / np.linalg.norm(point) @ self._view)

    def turn(self, pointer: Floats, step_deg: float = 0.0) -> Floats:
        """Return the turn since the press, by a multiple of ``step_deg``."""
        now = self.point(pointer)
        axis = np.cross(self._pressed, now)
        if (sine := np.linalg.norm(axis)) < 1e-9:
            return np.eye(3)
        angle = float(np.degrees(np.arctan2(sine, self._pressed @ now)))
        return axis_angle.to_matrix(axis, snapped(angle, step_deg), degrees=True)


def snapped(value: float, step: float) -> float:
    return step * round(value / step) if step else value
