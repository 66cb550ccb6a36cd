"""Rings and axes: what the model turns about."""

import math
from functools import lru_cache

import numpy as np

from rotation import axis_angle, euler, vector
from viewer.arrays import Floats
from viewer.figure.draw_list_2d import signed
from viewer.figure.draw_list_3d import DrawList3D
from viewer.figure.pane import gimbal_rings
from viewer.figure.primitives import AXIS_LENGTH, GLOBE_RADIUS, RING_RADII
from viewer.figure.viewport import dot
from viewer.playback.pose import PanePose
from viewer.scene.euler_names import angle_names
from viewer.state.state import State

_LABEL_SIDES = (-1, 0.35), (1, -0.2), (-1, -0.45)
"""Where on the screen each ring is named, from the outside in; y is up."""
_MOST_STEPS = 4


def add_rings(marks: DrawList3D, state: State, index: int, with_angles: bool) -> None:
    pose = state.poses[index]
    rings, glow = gimbal_rings.rings(pose, state.scene.up), gimbal_rings.glow(pose)
    if glow:
        _add_lock(marks, rings, pose, glow)
    for level, (ring, radius) in enumerate(zip(rings, RING_RADII, strict=True)):
        color, lit = "xyz"[ring.axis], state.view.hovered_ring == (index, level)
        # Rings are quieter than the path. At lock the middle one has no part in the story, and steps back.
        idle = level == 1 and glow > 0.9
        paint = color if lit else "idle ring" if idle else f"ring {color}"
        marks.part(
            f"ring{level}", ring.axes, radius + 0.075, paint, 1.0 if lit else 0.4 * glow * (level != 1)
        )
        # The ring's farthest point towards its side, which moves smoothly as it turns.
        (right, up), (u, v, _) = _LABEL_SIDES[level], ring.axes
        side = gimbal_rings.mixed(right, marks.port.right, up, marks.port.up)
        turn = math.atan2(dot(side, v), dot(side, u))
        point = gimbal_rings.mixed(radius * math.cos(turn), u, radius * math.sin(turn), v)
        name = f"{ring.name} {signed(ring.angle_deg)}°" if with_angles else ring.name
        marks.label(name, "muted" if idle else color, point, leader=True)
    if glow and (state.view.layout == "lab" or state.control.flight):
        lost = _facing(marks, euler.lost_axis(pose.angles_deg, pose.convention, degrees=True), 2)
        marks.line([0.3 * lost, 1.25 * lost], "lock", 0.9, dashed=True, role="lost axis")
        marks.curl(lost, 1.1, 0.18 * glow, "lock", 1.2)
        marks.label("lost turn", "lock", 1.3 * lost)


def add_body_axes(marks: DrawList3D, r: Floats, traced: int | None) -> None:
    axes = r.T.tolist()
    marks.part("axes", axes, AXIS_LENGTH, "")
    for axis, name in enumerate("xyz"):
        length = GLOBE_RADIUS if axis == traced else AXIS_LENGTH
        marks.label(name, name, [length * along for along in axes[axis]])


def add_turning_axis(
    marks: DrawList3D, velocity: Floats, color: str, weight: float, length: float
) -> Floats | None:
    """Run the model through with the axis of its angular velocity, and return the end that shows best."""
    if (speed := math.hypot(*velocity.tolist())) < 1e-6:
        return None
    axis = velocity / speed
    end = _facing(marks, axis, 2 if abs(dot(marks.port.toward, axis.tolist())) > 0.7 else 1)
    _add_skewer(marks, end, color, weight, length)
    return length * end


def add_steps(marks: DrawList3D, state: State, index: int, color: str) -> None:
    """Number the turns from key to key so far, each with its axis and an arrow round it."""
    track = state.cache.playbacks[index].track
    poses = track.matrices(track.times[: _MOST_STEPS + 1], "slerp")
    axes, angles = axis_angle.from_matrix(poses[1:] @ poses[:-1].transpose(0, 2, 1))
    turns = [
        key for key, angle in enumerate(angles) if angle > 1e-6 and track.times[key] <= state.playhead.time
    ]
    for number, key in enumerate(turns, 1):
        axis, ink = axes[key], color if key == turns[-1] else "muted"
        upright = abs(marks.port.view[1, :3] @ axis) > 0.7
        end, away = _facing(marks, axis, 1 if upright else 2), (1, 0) if upright else (0, 1)
        _add_skewer(marks, axis, ink, 1.3, GLOBE_RADIUS)
        marks.curl(axis, 1.12 * (end @ axis), 0.24, ink, 2.4)
        changed = np.flatnonzero(np.abs(track.angles[key + 1] - track.angles[key]) > 1e-9)
        name = angle_names(track.convention, state.scene.up)[changed[0]] if len(changed) == 1 else "turn"
        about = _axis_name(axis, poses[key], track.convention) if key else ""
        beside = 1.12 * end + 0.3 * np.multiply(away, (1, -1)) @ marks.port.view[:2, :3]
        marks.label(f"{number}. {name} {np.degrees(angles[key]):.0f}°{about}", ink, beside, away, scale=1.1)


def _add_skewer(marks: DrawList3D, axis: Floats, color: str, weight: float, length: float) -> None:
    marks.part("skewer", _stretched(tuple(axis.tolist()), length, weight), length, color, 0.8)


@lru_cache(8)  # slerp's stays put
def _stretched(axis: tuple[float, ...], length: float, weight: float) -> list[list[float]]:
    axes: list[list[float]] = (vector.basis(axis) * (length, weight, weight)).T.tolist()
    return axes


def _add_lock(marks: DrawList3D, rings: list[gimbal_rings.Ring], pose: PanePose, glow: float) -> None:
    """Draw the outer and the inner ring's axes, which close into one line."""
    outer, _, inner = rings
    ends = [1.33 * _facing(marks, ring.frame[:, 0], 1) for ring in (outer, inner)]
    for end in ends:
        marks.line([-end, end], "lock", 3.2 * glow, on_top=True, role="locked axis")
    locked = f"gimbal lock: {outer.name} and {inner.name} on one axis"
    marks.label(locked if pose.is_locked else "near gimbal lock", "lock", -ends[0], away=(0, 1))


def _axis_name(axis: Floats, pose: Floats, convention: str) -> str:
    """Name the axis in the frame that the convention counts in, if it is one of that frame's."""
    whose, frame = ("own", pose) if convention.startswith("intrinsic") else ("world", np.eye(3))
    along = np.abs(axis @ frame)
    return f" about {whose} {'xyz'[along.argmax()]}" if along.max() > 1 - 1e-9 else ""


def _facing(marks: DrawList3D, axis: Floats, row: int) -> Floats:
    """Return the end of an axis that is up on the screen (row 1) or towards the viewer (row 2)."""
    return axis if dot(marks.port.up if row == 1 else marks.port.toward, axis.tolist()) >= 0 else -axis
