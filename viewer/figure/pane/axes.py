"""Overlays that show what a rigid model turns about: gimbal rings, body axes and rotation axes."""

import math
from functools import lru_cache

import numpy as np

from rotation import axis_angle, euler, vector
from viewer.arrays import Floats
from viewer.figure.draw_list_2d import format_signed
from viewer.figure.draw_list_3d import DrawList3D
from viewer.figure.pane import gimbal_rings
from viewer.figure.pane.gimbal_rings import Ring
from viewer.figure.primitives import AXIS_LENGTH, GLOBE_RADIUS, RING_RADII
from viewer.figure.viewport import Viewport
from viewer.playback.pose import PanePose
from viewer.scene import gimbal_lock
from viewer.scene.euler_names import angle_names
from viewer.state.state import State

_MIDDLE_RING = 1
_RING_LABEL_DIRECTIONS = (-1, 0.35), (1, -0.2), (-1, -0.45)
"""The screen direction, as (right, up), in which each ring is labelled, from the outside in."""
_DIM_MIDDLE_RING_WARNING = 0.9
"""When the lock warning is stronger than this, the middle ring is dimmed, as it plays no part in the lock."""
_MAX_NUMBERED_TURNS = 4
_ALIGNED_COSINE = 0.7
"""An axis within about 45° of one of the camera's axes counts as lying along it."""
_MIN_SPEED_DEG_S = 1e-6
"""At a lower angular speed the model is at rest, and has no rotation axis."""
_MIN_TURN_RAD = 1e-6
"""A smaller rotation between two keyframes is a held pose."""
_ROUNDING_ERROR = 1e-9


def add_rings(draw_list: DrawList3D, state: State, pane_index: int, with_angles: bool) -> None:
    """Add the three gimbal rings with their labels and, near gimbal lock, the lines that explain it."""
    pose = state.poses[pane_index]
    rings = gimbal_rings.rings_at(pose, state.scene.up)
    lock_warning = gimbal_lock.warning_strength(pose.margin_deg)
    if lock_warning:
        _add_locking_axes(draw_list, rings, pose, lock_warning)

    for ring_index, (ring, radius) in enumerate(zip(rings, RING_RADII, strict=True)):
        axis_color = "xyz"[ring.axis]
        is_dimmed = ring_index == _MIDDLE_RING and lock_warning > _DIM_MIDDLE_RING_WARNING
        if state.view.hovered_ring == (pane_index, ring_index):
            color = axis_color
            glow = 1.0
        else:
            # The theme's ring colours are muted, so that the path stands out.
            color = "dimmed ring" if is_dimmed else f"ring {axis_color}"
            glow = 0.0 if ring_index == _MIDDLE_RING else 0.4 * lock_warning
        draw_list.procedural_mesh(f"ring{ring_index}", ring.frame, radius + 0.075, color, glow)

        text = f"{ring.name} {format_signed(ring.angle_deg)}°" if with_angles else ring.name
        anchor = _ring_label_anchor(draw_list.viewport, ring, ring_index)
        draw_list.label(text, "muted" if is_dimmed else axis_color, anchor, leader=True)

    if lock_warning and (state.view.layout == "lab" or state.control.flight):
        _add_lost_axis(draw_list, pose, lock_warning)


def add_body_axes(draw_list: DrawList3D, r: Floats, trail_axis: int | None) -> None:
    """Add the model's own axes, which are the columns of ``r``. The trail's axis is labelled on the globe."""
    draw_list.procedural_mesh("axes", r, AXIS_LENGTH, color="")
    for axis, name in enumerate("xyz"):
        length = GLOBE_RADIUS if axis == trail_axis else AXIS_LENGTH
        draw_list.label(name, color=name, point=length * r[:, axis])


def add_rotation_axis(
    draw_list: DrawList3D, velocity_deg_s: Floats, color: str, thickness: float, half_length: float
) -> Floats | None:
    """Add a rod along the angular velocity. Return its more visible end, or None if the model is at rest."""
    speed_deg_s = math.hypot(*velocity_deg_s)
    if speed_deg_s < _MIN_SPEED_DEG_S:
        return None
    axis = velocity_deg_s / speed_deg_s
    viewport = draw_list.viewport
    is_end_on = abs(viewport.toward_camera @ axis) > _ALIGNED_COSINE
    end = _flipped_towards(axis, viewport.toward_camera if is_end_on else viewport.up)
    _add_rod(draw_list, end, color, thickness, half_length)
    return half_length * end


def add_numbered_turns(draw_list: DrawList3D, state: State, pane_index: int, color: str) -> None:
    """Add each turn between keyframes that has begun so far: its axis, a curved arrow and a label."""
    viewport = draw_list.viewport
    track = state.cache.playbacks[pane_index].track
    rotations = track.matrices(track.times[: _MAX_NUMBERED_TURNS + 1], "slerp")
    axes, angles = axis_angle.from_matrix(rotations[1:] @ rotations[:-1].transpose(0, 2, 1))
    start_keyframes = [
        keyframe
        for keyframe, angle in enumerate(angles)
        if angle > _MIN_TURN_RAD and track.times[keyframe] <= state.playhead.time
    ]
    for number, keyframe in enumerate(start_keyframes, 1):
        axis = axes[keyframe]
        turn_color = color if keyframe == start_keyframes[-1] else "muted"
        if abs(viewport.up @ axis) > _ALIGNED_COSINE:
            end = _flipped_towards(axis, viewport.up)
            label_direction = (1, 0)
            label_offset = 0.3 * viewport.right
        else:
            end = _flipped_towards(axis, viewport.toward_camera)
            label_direction = (0, 1)
            label_offset = -0.3 * viewport.up
        _add_rod(draw_list, axis, turn_color, 1.3, GLOBE_RADIUS)
        draw_list.curved_arrow(axis, 1.12 * (end @ axis), 0.24, turn_color, 2.4)

        changed = np.flatnonzero(
            np.abs(track.angles[keyframe + 1] - track.angles[keyframe]) > _ROUNDING_ERROR
        )
        name = angle_names(track.convention, state.scene.up)[changed[0]] if len(changed) == 1 else "turn"
        text = f"{number}. {name} {np.degrees(angles[keyframe]):.0f}°"
        if keyframe > 0:
            text += _about_axis_phrase(axis, rotations[keyframe], track.convention)
        draw_list.label(text, turn_color, 1.12 * end + label_offset, label_direction, scale=1.1)


def _ring_label_anchor(viewport: Viewport, ring: Ring, ring_index: int) -> Floats:
    """Return the ring's farthest point in its label's direction, which moves smoothly as the ring turns."""
    right, up = _RING_LABEL_DIRECTIONS[ring_index]
    direction = right * viewport.right + up * viewport.up
    plane_basis = ring.frame[:, :2]
    x, y = direction @ plane_basis
    angle = math.atan2(y, x)
    radius = RING_RADII[ring_index]
    anchor: Floats = plane_basis @ (radius * math.cos(angle), radius * math.sin(angle))
    return anchor


def _add_locking_axes(draw_list: DrawList3D, rings: list[Ring], pose: PanePose, lock_warning: float) -> None:
    """Add the axes of the outer and the inner ring, which become one line at gimbal lock."""
    outer, _, inner = rings
    outer_top = 1.33 * _flipped_towards(outer.frame[:, 0], draw_list.viewport.up)
    inner_top = 1.33 * _flipped_towards(inner.frame[:, 0], draw_list.viewport.up)
    for top in (outer_top, inner_top):
        draw_list.line([-top, top], "lock", 3.2 * lock_warning, on_top=True, role="locked axis")
    text = f"gimbal lock: {outer.name} and {inner.name} on one axis" if pose.is_locked else "near gimbal lock"
    draw_list.label(text, "lock", -outer_top, direction=(0, 1))


def _add_lost_axis(draw_list: DrawList3D, pose: PanePose, lock_warning: float) -> None:
    """Add the axis about which no ring can turn the model at gimbal lock."""
    axis = euler.lost_axis(pose.angles_deg, pose.convention, degrees=True)
    axis = _flipped_towards(axis, draw_list.viewport.toward_camera)
    draw_list.line([0.3 * axis, 1.25 * axis], "lock", 0.9, dashed=True, role="lost axis")
    draw_list.curved_arrow(axis, 1.1, 0.18 * lock_warning, "lock", 1.2)
    draw_list.label("lost turn", "lock", 1.3 * axis)


def _add_rod(draw_list: DrawList3D, axis: Floats, color: str, thickness: float, half_length: float) -> None:
    """Add a rod through the model's centre along a unit axis."""
    basis = _basis_along(tuple(axis.tolist())) * (half_length, thickness, thickness)
    draw_list.procedural_mesh("rod", basis, half_length, color, glow=0.8)


@lru_cache(8)  # slerp's axis is the same from frame to frame
def _basis_along(axis: tuple[float, ...]) -> Floats:
    return vector.basis(axis)


def _about_axis_phrase(axis: Floats, rotation: Floats, convention: str) -> str:
    """Return a phrase such as " about own x" if ``axis`` is a coordinate axis, or else an empty string.

    The coordinates are the model's for an intrinsic convention, and the world's for an extrinsic one.
    """
    if convention.startswith("intrinsic"):
        frame_name = "own"
        cosines = np.abs(axis @ rotation)
    else:
        frame_name = "world"
        cosines = np.abs(axis)
    if cosines.max() > 1 - _ROUNDING_ERROR:
        return f" about {frame_name} {'xyz'[cosines.argmax()]}"
    return ""


def _flipped_towards(axis: Floats, direction: Floats) -> Floats:
    """Return ``axis`` or its opposite, whichever points along ``direction``."""
    return axis if direction @ axis >= 0 else -axis
