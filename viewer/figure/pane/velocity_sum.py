"""A pane's angular velocity as an arrow on the model. For Euler angles, it sums one arrow for each angle.

The outer angles carry the inner ones' axes round, so the sum changes although each angle's rate is constant.
"""

import numpy as np

from rotation import euler
from viewer.arrays import Floats
from viewer.figure.draw_list_3d import DrawList3D
from viewer.figure.primitives import GLOBE_RADIUS
from viewer.playback.playback import Playback
from viewer.scene.euler_names import angle_names
from viewer.state.state import State

_LONGEST_SUM = 1.05 * GLOBE_RADIUS
"""The length of the sum's arrow at the blend's top speed."""
_SUM_COLOR = "text"
"""Unlike the colours of the x, y and z axes, which the terms have."""
_TERM_LABELS = ((": swings", (0, -1)), ("", (1, 0.5)), (": stays", (1, 0)))
"""What follows each angle's name, and the label's direction, from the innermost angle to the outermost."""
_PATH_SAMPLES = 49
_MIN_SPEED_DEG_S = 1e-3


def shows_velocity_sum(state: State, pane_index: int) -> bool:
    """Say whether a pane draws its axis as an arrow: it blends two keyframes, with ``ends`` on."""
    return "ends" in state.view.overlays and len(state.cache.playbacks[pane_index].track) == 2


def add_velocity_sum(draw_list: DrawList3D, state: State, pane_index: int) -> None:
    """Add the angles' arrows tip to tail, their sum, and the curve that the sum's tip traces."""
    playback = state.cache.playbacks[pane_index]
    track = playback.track
    start, end = track.times
    velocities = playback.velocity(np.linspace(start, np.nextafter(end, start), _PATH_SAMPLES))
    top_speed = np.linalg.norm(velocities, axis=1).max()
    if top_speed < _MIN_SPEED_DEG_S:
        return
    scale = _LONGEST_SUM / top_speed
    velocity = playback.velocity(np.clip(state.playhead.time, start, np.nextafter(end, start)))
    sum_tip = scale * velocity
    draw_list.line([np.zeros(3), sum_tip], _SUM_COLOR, 4.2, arrow_gap=0, on_top=True, role="velocity")
    if not playback.uses_angles:
        is_fixed = np.linalg.norm(np.cross(velocities, velocities[0]), axis=1).max() < _MIN_SPEED_DEG_S
        draw_list.label("fixed axis" if is_fixed else "axis", _SUM_COLOR, sum_tip, (-1, 0))
        return
    if np.ptp(velocities, axis=0).max() > _MIN_SPEED_DEG_S:
        tips = scale * velocities
        draw_list.line(tips, _SUM_COLOR, 1.4, dashed=True, arrow_gap=0, on_top=True, role="axis path")
        draw_list.label("axis wanders", _SUM_COLOR, tips[len(tips) * 3 // 4], (-1, 0.3))

    terms = scale * velocity_terms(playback, state.playhead.time)
    names = angle_names(track.convention, state.scene.up)
    inner_first = (2, 1, 0) if track.convention.startswith("intrinsic") else (0, 1, 2)
    tail = np.zeros(3)
    for index, (remark, direction) in zip(inner_first, _TERM_LABELS, strict=True):
        if not terms[index].any():
            continue
        tip = tail + terms[index]
        axis_color = track.convention[-3:][index]
        draw_list.line([tail, tip], axis_color, 3, arrow_gap=0, on_top=True, role="velocity term")
        draw_list.label(names[index] + remark, axis_color, (tail + tip) / 2, direction)
        tail = tip
    draw_list.label("axis = sum", _SUM_COLOR, 0.75 * sum_tip, (-1, 0))


def velocity_terms(playback: Playback, t: float) -> Floats:
    """Return each Euler angle's part of the angular velocity between two keyframes, in degrees a second.

    The shape is (3, 3), with a row for each angle in the convention's order.
    """
    track = playback.track
    start, end = track.times
    first_deg, now_deg, last_deg = track.euler_angles([start, t, end], playback.method, degrees=True)
    rates = (last_deg - first_deg) / (end - start)
    pose = euler.to_matrix(now_deg, track.convention, degrees=True)
    turns = euler.to_matrix(now_deg + 90 * np.eye(3), track.convention, degrees=True) @ pose.T
    # The skew-symmetric part of a quarter turn holds its unit axis.
    axes = (turns - turns.swapaxes(-1, -2))[:, [2, 0, 1], [1, 2, 0]] / 2
    return np.asarray(rates[:, None] * axes)
