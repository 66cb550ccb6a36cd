"""Turning the model by hand: what is under the pointer in a pane, and what dragging it does."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from rotation import euler
from viewer.arrays import Floats
from viewer.figure.pane import gimbal_rings
from viewer.figure.pane.joint_overlay import ring_radius
from viewer.figure.primitives import RING_RADII, View
from viewer.figure.viewport import Viewport
from viewer.scene.euler_names import lock_angle_deg
from viewer.scene.model_transform import Placement
from viewer.state.state import State
from viewer.window.input.gizmo_grips import AxisGrip, BallGrip, Mount, snapped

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
    if state.scene.panes[pane].uses_angles and "rings" in state.shown:
        parts |= dict(enumerate(ring_points(state, pane)))
    if not state.actor:
        place = state.placement
        model = place.stage_from_world @ place.model_matrix(state.poses[pane].r, state.offset)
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
    if not hits and state.actor and np.hypot(*(mount.project((0, 0, 0)) - pointer)) < mount.unit:
        return Handle(pane, mount, None, np.zeros(3))  # the chosen joint
    return max(hits, key=lambda hit: hit[0])[1] if hits else None


def ring_points(state: State, pane: int) -> list[Floats]:
    radii = map(ring_radius, range(3)) if state.actor else RING_RADII
    rings = zip(gimbal_rings.rings(state.poses[pane]), radii, strict=True)
    return [radius * _CIRCLE @ ring.frame[:, :2].T for ring, radius in rings]


class Hand:
    """One drag of a handle. Every pane takes the pose that results."""

    def __init__(self, state: State, handle: Handle, pointer: Floats) -> None:
        self.pane, self.level, self._pressed = handle.pane, handle.level, pointer
        self._pose = state.poses[handle.pane]
        self._ball, self._grips = BallGrip(handle.mount, pointer), dict[int, AxisGrip]()
        if state.scene.panes[handle.pane].uses_angles:
            point = self._ball.point(pointer) if handle.level is None else handle.point
            for level, ring in enumerate(gimbal_rings.rings(self._pose)):
                if handle.level in (None, level):
                    self._grips[level] = AxisGrip(handle.mount, ring.frame[:, 0], point, pointer)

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
                state.switched.pop("rings", None)
            place = 2 - self.level if pose.convention.startswith("extrinsic") else self.level
            angles = pose.angles_deg.copy()
            angles[place] = snapped(angles[place] + self._grips[self.level].turned_deg(pointer), step)
            off_lock = (angles[1] + (90 - lock_angle_deg(pose.convention))) % 180 - 90
            if place == 1 and abs(off_lock) < _DETENT_DEG:
                angles[1] = round(angles[1] - off_lock)
        state.chosen_pane = self.pane
        if not state.flight or (angles != state.poses[self.pane].angles_deg).any():
            state.take_over().turn_to(angles, pose.convention)

    def _fit(self, level: int, pointer: Floats) -> float:
        """Say how well a small turn of a ring moves the held point the way that the pointer has gone."""
        circle = self._grips[level].circle
        return float(abs((circle[1] - circle[-2]) @ (pointer - self._pressed)))


@lru_cache(maxsize=1)
def _surface(place: Placement) -> Floats:
    """Return points strewn evenly over the mesh, so that a test for the pointer costs the same on any."""
    mesh, rng = place.mesh, np.random.default_rng(0)
    corners = mesh.vertices[mesh.triangles[:: len(mesh.triangles) // _MOST_TRIANGLES + 1]] - place.origin
    a, b, c = (corners / place.radius).transpose(1, 0, 2)
    areas = np.linalg.norm(np.cross(b - a, c - a), axis=1) + 1e-12
    chosen = corners[rng.choice(len(corners), _SURFACE_POINTS, p=areas / areas.sum())]
    return np.asarray(np.einsum("nk,nkd->nd", rng.dirichlet(np.ones(3), _SURFACE_POINTS), chosen))
