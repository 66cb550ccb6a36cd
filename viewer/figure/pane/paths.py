"""The path that the tip of one of the model's axes traces on the globe, and the annotations on it.

A track with few keyframes shows its whole path, which is static. A dense log, or a model that is being
flown, shows a trail of the last few seconds.
"""

import numpy as np

from viewer.arrays import Floats
from viewer.figure.draw_list_2d import format_signed
from viewer.figure.draw_list_3d import DrawList3D
from viewer.figure.primitives import GLOBE_RADIUS, Triangles
from viewer.figure.rect import Point, Span
from viewer.playback.playback import Playback
from viewer.scene.panes import pane_colors
from viewer.state.state import State

TRAIL_S = 3.0
"""The duration of a trail. The whole path of a dense log would be a tangle."""

# In hairlines.
_PATH_WEIGHT = 4.2
_TRAIL_WEIGHT = _PATH_WEIGHT / 1.6
_OTHER_PATH_WEIGHT = 1.3
_KEYFRAME_RADIUS = 3.6
_CORNER_RADIUS = 10

_MAX_NUMBERED_KEYFRAMES = 9
_MAX_MARKED_KEYFRAMES = 12
"""More dots than this would hide the path, so only the first and the last keyframe are then marked."""
_SAME_POINT_DISTANCE = 1e-3
"""Points of normalised space that are this close look like one."""
_RIBBON_INNER_SCALE = 0.6
"""The radius of the inner edge of the band that ``add_ribbon`` fills, as a fraction of the globe's."""
_RIBBON_INTERVALS = 16
_TIME_DOT_INTERVALS = 32
"""The dots of the ``corners`` overlay divide a path into this many equal times."""
_VELOCITY_LENGTH = 0.52
"""The length of the longest arrow of velocity, as a fraction of the globe's radius."""
_CENTER_MARGIN = 0.2
"""A corner is named on its left, unless it is this far right of the centre, in normalised space."""
_CORNER_MIN_CHANGE = 0.2
"""A keyframe is a corner if the angular velocity jumps there by more than this fraction of the speed."""
_CORNER_NOISE_DEG_S = 1e-3
"""The jump in angular velocity that is put down to rounding, so that a model at rest has no corners."""
_MIDPOINT_TOLERANCE = 0.02
"""An arrow is labelled as the average of two others if its tip is this near that, in normalised space."""
_SHRUNK_COLUMN_LENGTH = 0.9
"""A matrix column shorter than this is labelled at its tip. A longer one ends too near the path for that."""
_NO_TURN_DEG = 0.5
"""A turn of less than this is written as 0°."""


def path_span(state: State) -> Span:
    """Return the start and end time of the static path, which are those of the current caption.

    A caption at the last keyframe has no duration, so its path covers the whole motion from time 0.
    """
    span = state.caption_span
    return (span.start, span.end) if span.end > span.start else (0, span.end)


def has_static_path(state: State, pane_index: int) -> bool:
    """Say whether a pane shows its whole path instead of a trail."""
    return state.cache.playbacks[pane_index].has_few_keys and not state.control.flight


def add_paths(draw_list: DrawList3D, state: State, pane_index: int, matrices_by_pane: list[Floats]) -> None:
    """Add this pane's path as a bold line, and the other panes' paths as dashed lines.

    ``matrices_by_pane`` holds, for each pane, the (n, 3, 3) matrices along its path.
    """
    colors = pane_colors(state.scene.panes)
    paths = [GLOBE_RADIUS * matrices[:, :, state.view.trail_axis] for matrices in matrices_by_pane]
    would_hide_arrows = bool(state.view.overlays & {"corners", "ends"})
    for index, path in enumerate(paths):
        if index != pane_index and not would_hide_arrows:
            draw_list.line(path, colors[index], _OTHER_PATH_WEIGHT, dashed=True, role="other path")
    own_path = paths[pane_index]
    if has_static_path(state, pane_index):
        draw_list.line(own_path, colors[pane_index], _PATH_WEIGHT, arrow_gap=_KEYFRAME_RADIUS, role="path")
    else:
        draw_list.line(own_path, colors[pane_index], _TRAIL_WEIGHT, role="path")


def add_path_marker(draw_list: DrawList3D, state: State, r: Floats, color: str) -> None:
    """Mark the current point of the path with a dot, and join the model's tip to it."""
    axis = state.view.trail_axis
    on_model = state.cache.model_transform.axis_extents[axis] * r[:, axis]
    on_globe = GLOBE_RADIUS * r[:, axis]
    draw_list.segment(on_model, on_globe, "text", 0.8, role="pointer")
    draw_list.dot(on_globe, color, 2.9)


def add_ribbon(draw_list: DrawList3D, state: State, pane_index: int, color: str) -> None:
    """Fill the band that the axis sweeps. Ticks at equal times cross it, so their spacing shows the speed."""
    playback = state.cache.playbacks[pane_index]
    viewport = draw_list.viewport
    span = path_span(state)

    path = GLOBE_RADIUS * playback.path(*span)[:, :, state.view.trail_axis]
    outer, inner = viewport.project([path, _RIBBON_INNER_SCALE * path])
    triangle_pairs = np.stack([outer[:-1], outer[1:], inner[1:], outer[:-1], inner[1:], inner[:-1]], axis=1)
    draw_list.behind.shapes.append(Triangles(triangle_pairs.reshape(-1, 3, 2), color, alpha=0.2))

    tick_ends = _path_points(playback, np.linspace(*span, _RIBBON_INTERVALS + 1), state.view.trail_axis)
    breaks = np.full_like(tick_ends, np.nan)
    ticks = viewport.project(np.stack([tick_ends, _RIBBON_INNER_SCALE * tick_ends, breaks], axis=1))
    draw_list.behind.line(ticks.reshape(-1, 2), color, 0.6 * viewport.hairline, contrast=0.6, role="ticks")


def add_keyframe_markers(
    draw_list: DrawList3D, state: State, pane_index: int, dial_angle_index: int | None
) -> None:
    """Mark each keyframe on the path with a dot and a label.

    ``dial_angle_index`` is the index of the Euler angle that the pane's dial, a protractor disc, measures.
    Each label then includes that angle. It is None if the pane has no dial.
    """
    playback = state.cache.playbacks[pane_index]
    times = playback.track.times
    axis = state.view.trail_axis
    start, end = path_span(state)
    keyframes = np.flatnonzero((times >= start) & (times <= end)).tolist()
    if len(keyframes) > _MAX_MARKED_KEYFRAMES:
        keyframes = [keyframes[0], keyframes[-1]]
    points = _path_points(playback, times[keyframes], axis)
    has_corners = "corners" in state.view.overlays  # that overlay labels the inner keyframes itself
    shows_numbers = len(keyframes) <= _MAX_NUMBERED_KEYFRAMES and not has_corners
    tip_is_still = np.ptp(playback.path(start, end)[:, :, axis], axis=0).max() < _SAME_POINT_DISTANCE
    near_ends = points[[0, -1]]
    if np.ptp(near_ends, axis=0).max() < _SAME_POINT_DISTANCE:  # label each on the side where its path lies
        inner_times = start + (end - start) * np.array([0.02, 0.98])
        near_ends = _path_points(state.cache.playbacks[-1], inner_times, axis)

    # The two ends come first, so that their labels get the best positions.
    end_names = {len(keyframes) - 1: "end", 0: "start"}
    for position in sorted(range(len(keyframes)), key=lambda position: position not in end_names):
        keyframe = keyframes[position]
        point = points[position]
        is_end = position in end_names
        if not is_end and _coincides_with_an_end(point, points):
            continue
        draw_list.dot(point, "text", _KEYFRAME_RADIUS * (1 if is_end else 0.75))

        detail = _keyframe_detail(state, playback, keyframe, dial_angle_index)
        is_labelled = bool(detail) or (not tip_is_still and (is_end or shows_numbers))
        if is_labelled:
            name = end_names.get(position, str(keyframe + 1))
            direction = None
            if dial_angle_index is not None:
                direction = _separating_direction(draw_list, near_ends, is_start=position == 0)
            draw_list.label(name + detail, "text", point, direction)


def add_turn_label(draw_list: DrawList3D, state: State, pane_index: int, color: str) -> None:
    """Label the middle of the path with the angle that the model turns through."""
    playback = state.cache.playbacks[pane_index]
    start, end = path_span(state)
    turned_deg = playback.turned_deg(start, end)
    start_angles, end_angles = playback.track.euler_angles([start, end], "euler")
    keyframed_deg = np.degrees(np.abs(end_angles - start_angles).max())
    is_stuck = turned_deg < _NO_TURN_DEG <= keyframed_deg
    text = f"stuck: 0° of {keyframed_deg:.0f}°" if is_stuck else f"turns {turned_deg:.0f}°"
    middle = _path_points(playback, np.array([(start + end) / 2]), state.view.trail_axis)[0]
    anchor = 1.02 * middle
    scale = 1.5
    viewport = draw_list.viewport
    if "turning-axis" in state.view.overlays:  # the axis may be anywhere on the globe, so keep off it
        anchor = 1.05 * GLOBE_RADIUS * viewport.up
    elif state.view.plot == "map":  # the paths are short and crowded there, but the pane has room to spare
        is_wide = viewport.box.width > viewport.box.height
        anchor = 1.05 * GLOBE_RADIUS * (viewport.right if is_wide else -viewport.up)
        scale = 1.15
    draw_list.label(text, color, anchor, scale=scale)


def add_corner_markers(draw_list: DrawList3D, state: State, pane_index: int) -> None:
    """Dot the path at equal times, circle where the velocity jumps, and draw the velocities at one key."""
    playback = state.cache.playbacks[pane_index]
    viewport = draw_list.viewport
    times = corner_times(playback, path_span(state))
    angles = np.linspace(0, 2 * np.pi, 33)
    circle = _CORNER_RADIUS * viewport.hairline * np.column_stack([np.cos(angles), np.sin(angles)])
    tick_times = np.linspace(*path_span(state), _TIME_DOT_INTERVALS + 1)
    for point in _path_points(playback, tick_times, state.view.trail_axis):
        draw_list.in_front.dot(*viewport.project_point(point), 1.2 * viewport.hairline, "background")
    _add_key_velocities(draw_list, state, pane_index)
    for number, point in enumerate(_path_points(playback, times, state.view.trail_axis), 1):
        points = viewport.project(point) + circle
        draw_list.in_front.line(points, "alert", 1.4 * viewport.hairline, role="corner")
        side = 1 if viewport.right @ point > _CENTER_MARGIN else -1
        drop = 1.2 if viewport.up @ point < -_CENTER_MARGIN else -0.4
        draw_list.label(corner_name(number), "alert", point, (side, drop), scale=1.1)


def _add_key_velocities(draw_list: DrawList3D, state: State, pane_index: int) -> None:
    """At the middle keyframe, draw the tip's velocity as it arrives and as it leaves in the first pane.

    A pane whose own velocity does not jump there shows it between those two.
    """
    playback = state.cache.playbacks[pane_index]
    span = path_span(state)
    times = playback.track.times
    times = times[(times > span[0]) & (times < span[1])]
    if not 0 < len(times) <= _MAX_NUMBERED_KEYFRAMES:
        return
    t = times[len(times) // 2]
    is_corner = t in corner_times(playback, span)
    reference = playback if is_corner else state.cache.playbacks[0]
    point = _path_points(playback, np.array([t]), state.view.trail_axis)[0]
    angular = np.vstack([reference.velocity(np.array([np.nextafter(t, 0), t])), playback.velocity(t)])
    velocities = np.cross(angular, point)
    top_speed = np.linalg.norm(velocities, axis=-1).max()
    if top_speed < _CORNER_NOISE_DEG_S:
        return
    tip_in, tip_out, own_tip = point + _VELOCITY_LENGTH * GLOBE_RADIUS * velocities / top_speed
    side = 1 if draw_list.viewport.right @ (own_tip - point) > 0 else -1
    ahead = (side, 0)
    weight = 3.2 if is_corner else 1.4
    draw_list.line([point, tip_in], "lock", weight, arrow_gap=0, on_top=True, role="velocity in")
    draw_list.line([point, tip_out], "purple", weight, arrow_gap=0, on_top=True, role="velocity out")
    gap_color = "alert" if is_corner else "muted"
    draw_list.line([tip_in, tip_out], gap_color, 1.2, dashed=True, on_top=True)
    if is_corner:
        draw_list.label("velocity in", "lock", tip_in, ahead)
        draw_list.label("velocity out", "purple", tip_out, (side, -1))
        return
    draw_list.line([point, own_tip], "text", 3.2, arrow_gap=0, on_top=True, role="shared velocity")
    is_average = np.allclose(own_tip, (tip_in + tip_out) / 2, atol=_MIDPOINT_TOLERANCE)
    draw_list.label("their average, in and out" if is_average else "in = out", "text", own_tip, ahead)


def corner_times(playback: Playback, span: Span) -> Floats:
    """Return the times of the keyframes within ``span`` at which the angular velocity jumps."""
    start, end = span
    times = playback.track.times
    inner_times = times[(times > start) & (times < end)]
    before = playback.velocity(np.nextafter(inner_times, 0))
    after = playback.velocity(inner_times)
    change = np.linalg.norm(after - before, axis=-1)
    speed = np.linalg.norm([before, after], axis=-1).max(axis=0)
    return np.asarray(inner_times[change > _CORNER_MIN_CHANGE * speed + _CORNER_NOISE_DEG_S])


def corner_name(number: int) -> str:
    """Return the label of the corner with this ``number``, from 1, for both the path and the speed plot."""
    return f"jolt {number}"


def add_tip_length(draw_list: DrawList3D, state: State, r: Floats, color: str) -> None:
    """Draw the column of ``r`` that traces the path as an arrow from the centre, labelled with its length.

    A matrix blend shortens the column to less than 1. Thin lines show the same column at the path's start and
    end.
    """
    axis = state.view.trail_axis
    ends = _path_points(state.cache.playbacks[0], np.array(path_span(state)), axis)
    draw_list.line([ends[0], np.zeros(3), ends[1]], "muted", 0.9, on_top=True, role="end columns")
    tip = GLOBE_RADIUS * r[:, axis]
    draw_list.line([np.zeros(3), tip], color, 2, arrow_gap=3, on_top=True, role="column")
    length = float(np.linalg.norm(r[:, axis]))
    anchor, direction = (0.72 * tip, (1, 0)) if length > _SHRUNK_COLUMN_LENGTH else (tip, (1, 1))
    draw_list.label(f"length {length:.2f}", color, anchor, direction, scale=1.2)
    if length < _SHRUNK_COLUMN_LENGTH and np.allclose(tip, ends.mean(axis=0), atol=_MIDPOINT_TOLERANCE):
        draw_list.label("(start + end) / 2", color, tip, (-1, 1), scale=1.2)


def _path_points(playback: Playback, times: Floats, axis: int) -> Floats:
    """Return where one of the model's axes meets the globe at each time."""
    return GLOBE_RADIUS * playback.track.matrices(times, playback.method)[:, :, axis]


def _coincides_with_an_end(point: Floats, points: Floats) -> bool:
    """Say whether a point lies on the first or the last of ``points``, as when a pose is held."""
    distances = np.abs(points[[0, -1]] - point).max(axis=1)
    return bool(distances.min() < _SAME_POINT_DISTANCE)


def _keyframe_detail(state: State, playback: Playback, keyframe: int, dial_angle_index: int | None) -> str:
    """Return the text that follows a keyframe's name in its label, which may be empty."""
    if any(pane.method == "slerp-naive" for pane in state.scene.panes):
        # Beside a slerp with no sign check, say which sign of a flipped quaternion each pane aims at.
        wxyz = playback.track.wxyz
        is_flipped = keyframe > 0 and wxyz[keyframe - 1] @ wxyz[keyframe] < 0
        if not is_flipped:
            return ""
        if playback.method != "slerp-naive":
            return ": q"
        return ": −q" if state.view.plot == "circle" else ": −q, same pose"
    if dial_angle_index is None:
        return ""
    angle_deg = np.degrees(playback.track.angles[keyframe, dial_angle_index])
    return f" {format_signed(angle_deg)}°"


def _separating_direction(draw_list: DrawList3D, points: Floats, is_start: bool) -> Point | None:
    """Return a label direction that separates "start" and "end", or None if they are far enough apart."""
    viewport = draw_list.viewport
    start, end = viewport.project(points[[0, -1]])
    if np.hypot(*(end - start)) > viewport.screen_radius / 2:
        return None
    start_is_on_left = end[0] - start[0] > 1
    start_side = -1 if start_is_on_left else 1
    away_from_center = np.sign(start[1] - viewport.box.center[1])
    return (start_side if is_start else -start_side), away_from_center
