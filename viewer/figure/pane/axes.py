"""Overlays that show what a rigid model turns about: its own axes, and rotation axes."""

import math
from functools import lru_cache

import numpy as np

from rotation import axis_angle, vector
from viewer.arrays import Floats
from viewer.figure.draw_list_3d import DrawList3D, flipped_toward
from viewer.figure.pane.key_caps import key_caps_of_axis
from viewer.figure.primitives import AXIS_LENGTH, GLOBE_RADIUS
from viewer.scene.euler_names import angle_names
from viewer.state.manual_control import ManualControl
from viewer.state.state import State

_MAX_NUMBERED_TURNS = 4
_ALIGNED_COSINE = 0.7
"""An axis within about 45° of one of the camera's axes counts as lying along it."""
MIN_SPEED_DEG_S = 1e-6
"""At a lower angular speed the model is at rest, and has no rotation axis."""
_MIN_TURN_RAD = 1e-6
"""A smaller rotation between two keyframes is a held pose."""
_TURN_ARROW_DISTANCE = 1.12
"""How far from the centre a numbered turn's curved arrow stands, in normalised space."""
_ROUNDING_ERROR = 1e-9


def add_body_axes(
    draw_list: DrawList3D, r: Floats, trail_axis: int | None, control: ManualControl | None = None
) -> None:
    """Add the model's own axes, which are the columns of ``r``, with their labels.

    ``trail_axis`` is the index of the axis that draws the path, whose label goes out on the globe, or None if
    no path is drawn. With ``control``, each label shows the keys that turn the model about that axis.
    """
    draw_list.procedural_mesh("axes", r, AXIS_LENGTH, color="")
    for axis, name in enumerate("xyz"):
        length = GLOBE_RADIUS if axis == trail_axis else AXIS_LENGTH
        key_caps = key_caps_of_axis(control, axis) if control else ()
        draw_list.label(name, color=name, point=length * r[:, axis], key_caps=key_caps)


def add_rotation_axis(
    draw_list: DrawList3D, velocity_deg_s: Floats, color: str, thickness: float, half_length: float
) -> Floats | None:
    """Add a rod along the angular velocity. Return its more visible end, or None if the model is at rest.

    ``half_length`` and the returned point are in normalised space. ``thickness`` multiplies the rod's
    standard radius.
    """
    speed_deg_s = math.hypot(*velocity_deg_s)
    if speed_deg_s < MIN_SPEED_DEG_S:
        return None
    axis = velocity_deg_s / speed_deg_s
    viewport = draw_list.viewport
    is_end_on = abs(viewport.toward_camera @ axis) > _ALIGNED_COSINE
    end = flipped_toward(axis, viewport.toward_camera if is_end_on else viewport.up)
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
            end = flipped_toward(axis, viewport.up)
            label_direction = (1, 0)
            label_offset = 0.3 * viewport.right
        else:
            end = flipped_toward(axis, viewport.toward_camera)
            label_direction = (0, 1)
            label_offset = -0.3 * viewport.up
        _add_rod(draw_list, axis, turn_color, thickness=1.3, half_length=GLOBE_RADIUS)
        distance = _TURN_ARROW_DISTANCE * (end @ axis)
        draw_list.curved_arrow(axis, distance, radius=0.24, color=turn_color, weight=2.4)

        angle_changes = np.abs(track.angles[keyframe + 1] - track.angles[keyframe])
        changed = np.flatnonzero(angle_changes > _ROUNDING_ERROR)
        name = angle_names(track.convention, state.scene.up)[changed[0]] if len(changed) == 1 else "turn"
        text = f"{number}. {name} {np.degrees(angles[keyframe]):.0f}°"
        if keyframe > 0:
            text += _about_axis_phrase(axis, rotations[keyframe], track.convention)
        anchor = _TURN_ARROW_DISTANCE * end + label_offset
        draw_list.label(text, turn_color, anchor, label_direction, scale=1.1)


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
