"""The ``turning-axis`` overlay: the axis that the model turns about now, and that axis at other times."""

import numpy as np

from rotation import axis_angle, vector
from viewer.arrays import Floats
from viewer.figure.draw_list_2d import format_signed
from viewer.figure.draw_list_3d import DrawList3D
from viewer.figure.pane.axes import MIN_SPEED_DEG_S, add_rotation_axis
from viewer.figure.pane.paths import path_span
from viewer.figure.primitives import GLOBE_RADIUS
from viewer.state.state import State

AXIS_COLOR = "purple"
STEP_COUNT = 5
"""The number of equal steps of time into which a path is divided, to compare their axes."""
_FIXED_AXIS_SPREAD = 1e-3
"""Unit axes that differ by less than this are one axis."""
_MIN_ACROSS_LENGTH = 1e-3
"""A unit vector with a shorter part across an axis lies along that axis."""
_SPIRAL_RADIUS = 1.12
_SPIRAL_GROWTH_PER_TURN = 0.09
"""The arrow of the angle turned is a spiral, so that its second lap shows beside its first."""
_SPIRAL_STEP_DEG = 3
_MAX_SPIRAL_DEG = 720


def fixed_axis(state: State) -> Floats | None:
    """Return the unit axis, if the scene's only pane starts at the identity and turns about that axis alone.

    Return None for any other scene, for a dense log, and during a flight.
    """
    playback, *others = state.cache.playbacks
    if others or not playback.has_few_keys or state.control.flight:
        return None
    return state.cache.get("fixed axis", (playback,), lambda: _fixed_axis(state))


def step_axes(state: State, pane_index: int) -> dict[int, Floats]:
    """Return the unit rotation axis in the middle of each step of the path, by the step's number from 1.

    A step is left out if the model is at rest there. The other steps keep their numbers.
    """
    step_times = np.linspace(*path_span(state), STEP_COUNT + 1)
    middle_times = (step_times[:-1] + step_times[1:]) / 2
    velocities_deg_s = state.cache.playbacks[pane_index].velocity(middle_times)
    axes = {}
    for number, velocity_deg_s in enumerate(velocities_deg_s, 1):
        speed_deg_s = np.linalg.norm(velocity_deg_s)
        if speed_deg_s > MIN_SPEED_DEG_S:
            axes[number] = velocity_deg_s / speed_deg_s
    return axes


def add_step_axes(draw_list: DrawList3D, state: State, pane_index: int) -> None:
    """Add a numbered arrow along each of the ``step_axes``, unless they are all one axis."""
    axes_by_number = step_axes(state, pane_index)
    if not axes_by_number:
        return
    axes = np.array(list(axes_by_number.values()))
    if np.ptp(axes, axis=0).max() < _FIXED_AXIS_SPREAD:
        if fixed_axis(state) is None:
            draw_list.label("fixed axis", AXIS_COLOR, GLOBE_RADIUS * axes[0], direction=(0, 1))
        return

    viewport = draw_list.viewport
    tips = GLOBE_RADIUS * axes
    draw_list.label("axis wanders", AXIS_COLOR, 1.1 * tips[len(tips) // 4], direction=(0, 1))
    for number, tip in zip(axes_by_number, tips, strict=True):
        arrow = viewport.project([np.zeros(3), tip])
        draw_list.behind.arrow(arrow, AXIS_COLOR, 2 * viewport.hairline, role="step axis")
        draw_list.label(str(number), AXIS_COLOR, tip)


def add_turning_axis(draw_list: DrawList3D, state: State, pane_index: int, color: str) -> None:
    """Add the axis as a rod with a curved arrow. A scene's one fixed axis also shows the angle turned."""
    pose = state.poses[pane_index]
    axis = fixed_axis(state)
    velocity = pose.velocity_deg_s if axis is None else axis
    end = add_rotation_axis(draw_list, velocity, AXIS_COLOR, thickness=1.6, half_length=GLOBE_RADIUS)
    if end is None:
        return
    if axis is None:
        axis = velocity / np.linalg.norm(velocity)
        draw_list.curved_arrow(axis, 0.85 * GLOBE_RADIUS, radius=0.17, color=AXIS_COLOR, weight=1.6)
        return
    numbers = ", ".join(format_signed(value, 2) for value in axis)
    draw_list.label(f"axis ({numbers})", AXIS_COLOR, GLOBE_RADIUS * axis)
    _add_angle_turned(draw_list, axis, pose.travelled_deg, state.view.trail_axis, color)


def zero_direction(axis: Floats, trail_axis: int) -> Floats:
    """Return the unit vector across ``axis`` that is nearest to where the model's tip starts."""
    across = np.eye(3)[trail_axis] - axis[trail_axis] * axis
    length = np.linalg.norm(across)
    return np.asarray(across / length if length > _MIN_ACROSS_LENGTH else vector.basis(axis)[:, 1])


def _add_angle_turned(
    draw_list: DrawList3D, axis: Floats, angle_deg: float, trail_axis: int, color: str
) -> None:
    """Add an arrow round the axis, from where the model's tip started to where it is."""
    viewport = draw_list.viewport
    start = zero_direction(axis, trail_axis)
    first_deg = max(0.0, angle_deg - _MAX_SPIRAL_DEG)
    step_count = int((angle_deg - first_deg) / _SPIRAL_STEP_DEG)
    point_count = 2 * step_count + 3  # odd, so that the label's point is the exact middle
    angles_deg = np.linspace(first_deg, angle_deg, point_count)
    radii = _SPIRAL_RADIUS + _SPIRAL_GROWTH_PER_TURN * (angles_deg - first_deg) / 360
    spiral = radii[:, None] * (axis_angle.to_matrix(axis, angles_deg, degrees=True) @ start)

    full_turn = axis_angle.to_matrix(axis, np.arange(0, 361, _SPIRAL_STEP_DEG), degrees=True)
    draw_list.line(_SPIRAL_RADIUS * full_turn @ start, "muted", 0.5)
    rim = viewport.project(spiral)
    draw_list.behind.sector(viewport.box.center, rim, color, alpha=0.16)
    draw_list.behind.line([rim[0], viewport.box.center, rim[-1]], color, viewport.hairline, contrast=0.7)
    draw_list.line(spiral, color, 3.2, arrow_gap=0, on_top=True, role="angle turned")
    draw_list.dot(spiral[0], "text", 2.7, on_top=True)
    draw_list.label(f"θ = {angle_deg:,.0f}°", color, spiral[len(spiral) // 2], scale=1.5)


def _fixed_axis(state: State) -> Floats | None:
    playback = state.cache.playbacks[0]
    axes = _unit_axes(playback.velocity(playback.times))
    starts_at_identity = np.allclose(playback.track.matrices(0, playback.method), np.eye(3))
    if len(axes) and starts_at_identity and np.ptp(axes, axis=0).max() < _FIXED_AXIS_SPREAD:
        return np.asarray(axes[0])
    return None


def _unit_axes(velocities_deg_s: Floats) -> Floats:
    """Return the directions of the angular velocities, leaving out those at rest."""
    speeds = np.linalg.norm(velocities_deg_s, axis=1)
    is_moving = speeds > MIN_SPEED_DEG_S
    return np.asarray(velocities_deg_s[is_moving] / speeds[is_moving, None])
