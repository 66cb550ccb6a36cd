"""The axis of a turn, drawn as a rod with an arrow round it, anywhere in a view."""

import math

import numpy as np

from rotation import axis_angle, vector
from viewer.arrays import Floats
from viewer.figure.draw_list_3d import DrawList3D
from viewer.state.state import State

_ROD_THICKNESS = 1.5
"""The factor on the rod mesh's radius, for each unit of the rod's half length."""
_ARROW_POSITION = 0.86
"""The curved arrow's distance from the rod's centre, as a fraction of the rod's half length."""
_ARROW_RADIUS = 0.24
"""The curved arrow's radius, as a fraction of the rod's half length."""
UPRIGHT_COSINE = 0.7
"""An axis within about 45° of the picture's vertical counts as upright."""
_MIN_TURN_RAD = 1e-6
"""A smaller turn is a rounding error, and has no axis of its own."""


def add_rod(draw_list: DrawList3D, axis: Floats, center: Floats, half_length: float, color: str) -> None:
    """Add a rod through ``center`` along a unit axis."""
    thickness = _ROD_THICKNESS * half_length
    basis = vector.basis(axis) * (half_length, thickness, thickness)
    draw_list.procedural_mesh("rod", basis, half_length, color, glow=0.8, position=center)


def add_turn_axis(
    draw_list: DrawList3D, axis: Floats, center: Floats, half_length: float, color: str, weight: float = 2.0
) -> Floats:
    """Add a rod through ``center``, and an arrow in the positive sense about ``axis``.

    Return the end of the rod that has the arrow, which is the one that is easier to see: the top of an
    upright axis, or else the nearer end.
    """
    viewport = draw_list.viewport
    is_upright = abs(viewport.up @ axis) > UPRIGHT_COSINE
    visible_side = viewport.up if is_upright else viewport.toward_camera
    sign = 1 if visible_side @ axis >= 0 else -1

    add_rod(draw_list, axis, center, half_length, color)
    distance = sign * _ARROW_POSITION * half_length
    draw_list.curved_arrow(axis, distance, _ARROW_RADIUS * half_length, color, weight, center=center)
    end: Floats = center + sign * half_length * axis
    return end


def turn_from_rest(state: State, r: Floats) -> tuple[Floats, float]:
    """Return the axis and the angle, in radians, of the one turn that gives the rotation ``r``.

    At rest, any axis would do. That of the first keyframe that is turned is chosen, so that it is already
    there when the model starts to move.
    """
    axis, angle = axis_angle.from_matrix(r)
    if angle > _MIN_TURN_RAD:
        return axis, float(angle)
    wxyz = state.cache.playbacks[0].track.wxyz
    first_turned = (np.abs(wxyz[:, 0]) < math.cos(_MIN_TURN_RAD)).argmax()
    return axis_angle.from_quaternion(wxyz[first_turned])[0], 0.0
