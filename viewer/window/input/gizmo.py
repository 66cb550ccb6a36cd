"""Turning the model by hand: what is under the pointer in a pane, and what dragging it does."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from rotation import axis_angle, euler
from viewer.arrays import Floats
from viewer.figure.pane import gimbal_rings
from viewer.figure.pane.joint_overlay import ring_radius
from viewer.figure.primitives import RING_RADII, View
from viewer.figure.viewport import Viewport
from viewer.scene.gimbal_lock import lock_angle_deg
from viewer.scene.model_transform import ModelTransform
from viewer.state.state import State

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


class AxisDrag:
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


class Arcball:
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


SNAP_DEG = 15.0
_DETENT_DEG = 1.5
"""The middle ring drops into lock from this near, or no hand would hit it."""
_REACH, _LEAST_REACH = 0.05, 5.0
"""How far beside a handle the pointer may be: in the mount's unit, and at least in points."""
_SURFACE_POINTS, _MOST_TRIANGLES = 3000, 30_000
_AROUND = np.radians(np.arange(0.0, 360.0, 1.5))
_CIRCLE = np.column_stack([np.cos(_AROUND), np.sin(_AROUND)])


@dataclass(frozen=True)
class Handle:
    """What the pointer is over."""

    pane: int
    mount: Mount
    level: int | None
    """Of a ring, from the outside in; None for the model."""
    point: Floats


def mount_of(view: View, port: Viewport) -> Mount:
    return Mount(port, view.joints.stage_from_gimbal if view.joints else np.eye(4))


def handle_at(state: State, pane: int, mount: Mount, pointer: Floats) -> Handle | None:
    """Of the rings and the model, return the nearest to the eye that is under the pointer."""
    parts: dict[int | None, Floats] = {}
    if state.scene.panes[pane].uses_angles and "rings" in state.view.overlays:
        parts |= dict(enumerate(ring_points(state, pane)))
    if not state.cache.player:
        place = state.cache.model_transform
        model = place.stage_from_world @ place.model_matrix(state.poses[pane].r, state.e_fraction)
        parts[None] = _surface(place) @ model[:3, :3].T + model[:3, 3]
    hits, reach = [], max(_REACH, _LEAST_REACH / mount.unit)
    for level, points in parts.items():
        misses = np.hypot(*(mount.project(points) - pointer).T) / (reach * mount.unit)
        if (near := misses < 1).any():
            # Depth settles between what overlaps, and aim between rings that lie side by side.
            scores = np.where(
                near, points @ mount.eye[2] + (level is not None) * (0.3 - 0.6 * misses), -np.inf
            )
            hits.append((scores.max(), Handle(pane, mount, level, points[scores.argmax()])))
    if not hits and state.cache.player and np.hypot(*(mount.project((0, 0, 0)) - pointer)) < mount.unit:
        return Handle(pane, mount, None, np.zeros(3))  # the chosen joint
    return max(hits, key=lambda hit: hit[0])[1] if hits else None


def ring_points(state: State, pane: int) -> list[Floats]:
    radii = map(ring_radius, range(3)) if state.cache.player else RING_RADII
    rings = zip(gimbal_rings.rings(state.poses[pane]), radii, strict=True)
    return [radius * _CIRCLE @ ring.frame[:, :2].T for ring, radius in rings]


class GizmoDrag:
    """One drag of a handle. Every pane takes the pose that results."""

    def __init__(self, state: State, handle: Handle, pointer: Floats) -> None:
        self.pane, self.level, self._pressed = handle.pane, handle.level, pointer
        self._pose = state.poses[handle.pane]
        self._ball, self._grips = Arcball(handle.mount, pointer), dict[int, AxisDrag]()
        if state.scene.panes[handle.pane].uses_angles:
            point = self._ball.point(pointer) if handle.level is None else handle.point
            for level, ring in enumerate(gimbal_rings.rings(self._pose)):
                if handle.level in (None, level):
                    self._grips[level] = AxisDrag(handle.mount, ring.frame[:, 0], point, pointer)

    @property
    def circle(self) -> Floats | None:
        """Where the held point of a ring can go, on the screen."""
        return None if self.level is None else self._grips[self.level].circle

    def drag(self, state: State, pointer: Floats, snaps: bool) -> None:
        pose, step = self._pose, SNAP_DEG * snaps
        if not self._grips:
            turned = self._ball.turn(pointer, step) @ pose.rotation
            angles = euler.from_matrix(turned, pose.convention, degrees=True)
        else:
            if self.level is None:  # angles turn a model only by its rings, so the hand gets the likeliest
                self.level = max(self._grips, key=lambda level: self._fit(level, pointer))
                state.view.overlay_overrides.pop("rings", None)
            place = 2 - self.level if pose.convention.startswith("extrinsic") else self.level
            angles = pose.angles_deg.copy()
            angles[place] = snapped(angles[place] + self._grips[self.level].turned_deg(pointer), step)
            off_lock = (angles[1] + (90 - lock_angle_deg(pose.convention))) % 180 - 90
            if place == 1 and abs(off_lock) < _DETENT_DEG:
                angles[1] = round(angles[1] - off_lock)
        state.view.select_pane(self.pane)
        if not state.control.flight or (angles != state.poses[self.pane].angles_deg).any():
            state.take_control().turn_to(angles, pose.convention)

    def _fit(self, level: int, pointer: Floats) -> float:
        """Say how well a small turn of a ring moves the held point the way that the pointer has gone."""
        circle = self._grips[level].circle
        return float(abs((circle[1] - circle[-2]) @ (pointer - self._pressed)))


@lru_cache(maxsize=1)
def _surface(place: ModelTransform) -> Floats:
    """Return points strewn evenly over the mesh, so that a test for the pointer costs the same on any."""
    mesh, rng = place.mesh, np.random.default_rng(0)
    corners = mesh.vertices[mesh.triangles[:: len(mesh.triangles) // _MOST_TRIANGLES + 1]] - place.origin
    a, b, c = (corners / place.radius).transpose(1, 0, 2)
    areas = np.linalg.norm(np.cross(b - a, c - a), axis=1) + 1e-12
    chosen = corners[rng.choice(len(corners), _SURFACE_POINTS, p=areas / areas.sum())]
    return np.asarray(np.einsum("nk,nkd->nd", rng.dirichlet(np.ones(3), _SURFACE_POINTS), chosen))
