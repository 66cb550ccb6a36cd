"""The gimbal around a rigid model: its rings with their labels, and the marks that explain gimbal lock.

The *margin* is the middle angle's distance from gimbal lock. The *lost turn* is the rotation that no ring can
make at lock: about the axis perpendicular to all three axles.
"""

import math

import numpy as np

from rotation import axis_angle
from viewer.arrays import Floats
from viewer.figure.draw_list_2d import format_signed
from viewer.figure.draw_list_3d import DrawList3D, arc_between, flipped_toward
from viewer.figure.pane.gimbal_rings import Ring, lost_axis, rings_at
from viewer.figure.pane.key_caps import key_caps_of_angle
from viewer.figure.primitives import (
    AXLE_ARROW_DISTANCES,
    GIMBAL_RADIUS,
    MIDDLE_RING,
    OUTER_RING,
    RING_RADII,
    TURN_ARROW_RADIUS,
)
from viewer.scene import gimbal_lock
from viewer.state.state import State

_SHOW_MARGIN_BELOW_DEG = 60.0
"""From this margin down, the angle between the two axles that will line up is drawn."""
_LABEL_MARGIN_ABOVE_DEG = 25.0
"""The margin's arc is labelled only above this angle. A smaller arc has no room between the axles' arrows."""
_GHOST_TURN_DEG = 35.0
"""How far the outline of ``lost_turn_ghost`` tips over."""

# In normalised space.
_LABEL_BESIDE_WITHIN = 0.7
"""An arrow this near the middle of the pane, from left to right, has its label beside it."""
_OVER_MODEL_WITHIN = 0.95
"""An arrow that appears this near the centre of the pane lies over the model."""
_LOST_ARROW_DISTANCE = 1.45
"""How far from the centre the lost turn's curved arrow stands."""
_LOST_AXLE_SPAN = (0.2, _LOST_ARROW_DISTANCE + 0.08)
"""How far from the centre the lost turn's dashed axle starts and ends."""

# Values of ``Material.glow``.
_LOCK_GLOW = 0.15
_HOVER_GLOW = 0.8
_ARROW_GLOW = 0.4


def add_gimbal(draw_list: DrawList3D, state: State, pane_index: int) -> None:
    """Add the three rings with their labels and, near gimbal lock, the marks that explain it."""
    pose = state.poses[pane_index]
    rings = rings_at(pose, state.scene.up)
    warning = gimbal_lock.warning_strength(pose.margin_deg)
    for ring_index, ring in enumerate(rings):
        is_hovered = state.view.hovered_ring == (pane_index, ring_index)
        if is_hovered:
            color = ring.color
            glow = _HOVER_GLOW
        else:
            color = f"ring {ring.color}"  # the theme's shade of that colour for rings
            lines_up_at_lock = ring_index != MIDDLE_RING
            glow = _LOCK_GLOW * warning if lines_up_at_lock else 0.0
        draw_list.procedural_mesh(f"ring{ring_index}", ring.frame, GIMBAL_RADIUS, color, glow)
        _add_turn_arrow(draw_list, ring.axle, AXLE_ARROW_DISTANCES[ring_index], ring.color)
        _add_ring_label(draw_list, state, pose.convention, ring, ring_index)

    if pose.margin_deg < _SHOW_MARGIN_BELOW_DEG:
        _add_margin(draw_list, rings, pose.margin_deg)
    if warning:
        _add_lost_turn(draw_list, rings, pose.is_locked, warning)


def lost_turn_ghost(state: State, pane_index: int) -> Floats | None:
    """Return the 3x3 rotation of an outline that demonstrates the lost turn, or None if none is shown now.

    The outline appears while two equal keyframes hold the gimbal in lock. It tips over, and comes back.
    """
    pose = state.poses[pane_index]
    playback = state.cache.playbacks[pane_index]
    track = playback.track
    t = state.playhead.time
    if not (playback.uses_angles and pose.is_locked):
        return None
    next_keyframe = int(track.times.searchsorted(t))
    if not 0 < next_keyframe < len(track):
        return None
    start, end = track.times[next_keyframe - 1 : next_keyframe + 1]
    is_held = (track.angles[next_keyframe] == track.angles[next_keyframe - 1]).all()
    if not is_held or t == end:
        return None
    fraction = (t - start) / (end - start)
    angle_deg = _GHOST_TURN_DEG * np.sin(np.pi * fraction)
    axis = lost_axis(rings_at(pose, state.scene.up))
    return axis_angle.to_matrix(axis, angle_deg, degrees=True) @ pose.r


def _add_turn_arrow(
    draw_list: DrawList3D, axis: Floats, distance: float, color: str, scale: float = 1.0
) -> None:
    """Add a curved arrow round a unit axis, turned so that its gap is on the far side."""
    # The mesh has its gap at +y, which ``facing_basis`` points at the camera. So y and z are reversed.
    basis = draw_list.viewport.facing_basis(axis) * (scale, -scale, -scale)
    draw_list.procedural_mesh("turn arrow", basis, GIMBAL_RADIUS, color, _ARROW_GLOW, distance * axis)


def _add_ring_label(
    draw_list: DrawList3D, state: State, convention: str, ring: Ring, ring_index: int
) -> None:
    """Name a ring beside the curved arrow on its axle, with the keys that turn it."""
    viewport = draw_list.viewport
    text = ring.name
    if state.view.layout != "lab":  # the lab has read-outs for the angles
        text += f" {format_signed(ring.angle_deg)}°"
    arrow_center = AXLE_ARROW_DISTANCES[ring_index] * ring.axle
    key_caps = key_caps_of_angle(state.control, convention, ring.angle_index)
    x = viewport.right @ arrow_center
    y = viewport.up @ arrow_center
    if math.hypot(x, y) < _OVER_MODEL_WITHIN:
        # The axle points at the camera or away from it, so a label beside it would cover the model.
        vertical = 1.0 if y > 0 else -1.0
        outside = x * viewport.right + vertical * RING_RADII[OUTER_RING] * viewport.up
        draw_list.line([arrow_center, outside], ring.color, weight=0.5, on_top=True, role="leader")
        draw_list.label(text, ring.color, outside, direction=(0.0, -vertical), key_caps=key_caps)
        return
    if abs(x) < _LABEL_BESIDE_WITHIN:
        # The outer and the inner arrow come together at lock, so their labels take opposite sides.
        side = -1.0 if ring_index == OUTER_RING else 1.0
        offset = side * viewport.right
        direction = (side, 0.0)
    else:
        # Far out to one side, there is room only above or below.
        is_above = y > 0
        offset = viewport.up if is_above else -viewport.up
        direction = (0.5 * float(np.sign(x)), -1.0 if is_above else 1.0)
    anchor = arrow_center + 1.1 * TURN_ARROW_RADIUS * offset
    draw_list.label(text, ring.color, anchor, direction, key_caps=key_caps)


def _add_margin(draw_list: DrawList3D, rings: list[Ring], margin_deg: float) -> None:
    """Add the outer axle's centre line, and the shrinking angle between it and the inner axle."""
    outer_ring, _, inner_ring = rings
    # These are the ends of the two axles that meet at the nearest lock.
    inner = inner_ring.axle
    outer = flipped_toward(outer_ring.axle, inner)
    radius = RING_RADII[OUTER_RING]
    viewport = draw_list.viewport
    center_line = viewport.project([-radius * outer, radius * outer])
    dash = (3 * viewport.hairline, 3 * viewport.hairline)
    draw_list.behind.line(center_line, outer_ring.color, viewport.hairline, dash=dash, role="axle")
    if gimbal_lock.is_locked(margin_deg):
        return
    arc = radius * arc_between(outer, inner, np.linspace(0, 1, 12))
    draw_list.line(arc, "lock", weight=1.3, on_top=True, role="margin")
    if margin_deg > _LABEL_MARGIN_ABOVE_DEG:
        draw_list.label(f"{margin_deg:.0f}° from lock", "lock", arc[len(arc) // 2], scale=0.85, leader=True)


def _add_lost_turn(draw_list: DrawList3D, rings: list[Ring], is_locked: bool, warning: float) -> None:
    """Add the turn that no ring makes at gimbal lock, as a dashed axle with its own curved arrow.

    Both grow with ``warning``, which goes from 0 to 1 as lock nears.
    """
    axis = flipped_toward(lost_axis(rings), draw_list.viewport.toward_camera)
    axle = np.outer(_LOST_AXLE_SPAN, axis)
    draw_list.line(axle, "lock", weight=1.6 * warning, dashed=True, on_top=True, role="lost axis")
    _add_turn_arrow(draw_list, axis, _LOST_ARROW_DISTANCE, "lock", scale=1.4 * warning)
    below_arrow = _LOST_ARROW_DISTANCE * axis - 1.6 * TURN_ARROW_RADIUS * draw_list.viewport.up
    text = "lost turn" if is_locked else "nearly lost"
    draw_list.label(text, "lock", below_arrow, direction=(0.4, 1))
