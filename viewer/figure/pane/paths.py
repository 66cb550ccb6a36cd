"""The evidence: the path that the model's tip draws, and the keys on it."""

import numpy as np

from viewer.arrays import Floats
from viewer.figure.draw_list_2d import signed
from viewer.figure.draw_list_3d import DrawList3D
from viewer.figure.primitives import GLOBE_RADIUS, Patch
from viewer.playback.playback import Playback
from viewer.scene.panes import pane_colors
from viewer.state.state import State

TRAIL_S = 3.0
"""A recording's whole path would be a tangle, so it trails for this long."""
_BOLD, _THIN, _KEY_RADIUS = 4.2, 1.3, 3.6
_MOST_NUMBERED, _MOST_DOTTED = 9, 12
_RIBBON_INSIDE, _RIBS = 0.6, 16
_CORNER = 0.2
"""At a corner the angular velocity changes by more than this share of itself."""


def path_span(state: State) -> tuple[float, float]:
    """Return the stretch of keyframes whose path is drawn: that of the caption, if it has any length."""
    start, end, *_ = state.step
    return (start, end) if end > start else (0, end)


def is_whole(state: State, index: int) -> bool:
    """Say whether a pane shows a path that stands still, or a trail."""
    return state.cache.playbacks[index].few_keys and not state.control.flight


def add_paths(marks: DrawList3D, state: State, index: int, paths: list[Floats]) -> None:
    """Draw this pane's path bold and the others' dashed. Each is given as matrices."""
    colors = pane_colors(state.scene.panes)
    tips = [GLOBE_RADIUS * path[:, :, state.view.trail_axis] for path in paths]
    for other, points in enumerate(tips):
        if other != index:
            marks.line(points, colors[other], _THIN, dashed=True, role="other path")
    if is_whole(state, index):
        marks.line(tips[index], colors[index], _BOLD, arrow=_KEY_RADIUS, role="path")
    else:
        marks.line(tips[index], colors[index], _BOLD / 1.6, role="path")


def add_ribbon(marks: DrawList3D, state: State, index: int, color: str) -> None:
    """Fill what the tip sweeps, with a rib at equal times."""
    playback, span = state.cache.playbacks[index], path_span(state)
    tips = GLOBE_RADIUS * playback.path(*span)[:, :, state.view.trail_axis]
    outer, inner = marks.port.project([tips, _RIBBON_INSIDE * tips])
    corners = np.stack([outer[:-1], outer[1:], inner[1:], outer[:-1], inner[1:], inner[:-1]], axis=1)
    marks.behind.shapes.append(Patch(corners.reshape(-1, 3, 2), color, 0.2))
    ribs = _tips(playback, np.linspace(*span, _RIBS + 1), state.view.trail_axis)
    points = marks.port.project(np.stack([ribs, _RIBBON_INSIDE * ribs, np.nan * ribs], axis=1))
    marks.behind.line(points.reshape(-1, 2), color, 0.6 * marks.port.hairline, strength=0.6, role="ribs")


def add_keys(marks: DrawList3D, state: State, index: int, dial_angle: int | None) -> None:
    """Mark each key with a dot and a name. On a dial the name has the angle in that place."""
    playback, (start, end) = state.cache.playbacks[index], path_span(state)
    track = playback.track
    keys = np.flatnonzero((track.times >= start) & (track.times <= end)).tolist()
    if len(keys) > _MOST_DOTTED:  # they would hide the path
        keys = [keys[0], keys[-1]]
    points = _tips(playback, track.times[keys], state.view.trail_axis)
    numbered = len(keys) <= _MOST_NUMBERED and "corners" not in state.view.overlays
    still = np.ptp(playback.path(start, end)[:, :, state.view.trail_axis], axis=0).max() < 1e-3
    for place in sorted(range(len(keys)), key=lambda place: 0 < place < len(keys) - 1):
        key, point = keys[place], points[place]
        name = "start" if place == 0 else "end" if place == len(keys) - 1 else str(key + 1)
        if name.isdigit() and np.abs(points[[0, -1]] - point).max(axis=1).min() < 1e-3:
            continue  # a hold
        marks.dot(point, "text", _KEY_RADIUS * (0.75 if name.isdigit() else 1))
        if sign := _sign_shown(state, playback, key):
            name += f": {sign}"
        elif dial_angle is not None and not _has_naive_pane(state):
            name += f" {signed(np.degrees(track.angles[key, dial_angle]))}°"
        elif still:
            continue
        if not name.isdigit() or numbered:
            marks.label(name, "text", point, None if dial_angle is None else _parted(marks, points, place))


def add_turn_on_arc(marks: DrawList3D, state: State, index: int, color: str) -> None:
    playback, (start, end) = state.cache.playbacks[index], path_span(state)
    turned = playback.turned_deg(start, end)
    middle = _tips(playback, np.array([(start + end) / 2]), state.view.trail_axis)[0]
    keyed = np.degrees(np.abs(np.diff(playback.track.euler_angles([start, end], "euler"), axis=0)).max())
    text = f"stuck: 0° of {keyed:.0f}°" if turned < 0.5 <= keyed else f"turns {turned:.0f}°"
    marks.label(text, color, 1.02 * middle, scale=1.5)


def add_corners(marks: DrawList3D, state: State, index: int) -> None:
    """Ring each key at which the angular velocity jumps."""
    playback, (start, end) = state.cache.playbacks[index], path_span(state)
    times = playback.track.times[(playback.track.times > start) & (playback.track.times < end)]
    before, after = playback.velocity(np.nextafter(times, 0)), playback.velocity(times)
    sizes = np.linalg.norm([after - before, before, after], axis=-1)
    corners = times[sizes[0] > _CORNER * sizes[1:].max(axis=0) + 1e-3]
    turn = np.linspace(0, 2 * np.pi, 33)
    circle = 10 * marks.port.hairline * np.column_stack([np.cos(turn), np.sin(turn)])
    for point in _tips(playback, corners, state.view.trail_axis):
        at = marks.port.project(point)
        marks.in_front.line(at + circle, "alert", 1.4 * marks.port.hairline, role="corner")
        marks.label("corner", "alert", point, scale=1.1)


def add_pointer(marks: DrawList3D, state: State, r: Floats, color: str) -> None:
    """Join the model's tip to where it is on the path."""
    axis = state.view.trail_axis
    (x, y, z), tip = r[:, axis].tolist(), float(state.cache.model_transform.tips[axis])
    on_model, on_globe = ([far * x, far * y, far * z] for far in (tip, GLOBE_RADIUS))
    marks.segment(on_model, on_globe, "text", 0.8, "pointer")
    marks.dot(on_globe, color, 2.9)


def _tips(playback: Playback, times: Floats, axis: int) -> Floats:
    return GLOBE_RADIUS * playback.track.matrices(times, playback.method)[:, :, axis]


def _parted(marks: DrawList3D, points: Floats, place: int) -> tuple[float, float] | None:
    """Send the names of two keys that stand close together to either side."""
    first, last = marks.port.project(points[[0, -1]])
    if np.hypot(*(last - first)) > marks.port.radius / 2:
        return None
    side = 1 if (last[0] - first[0] > 1) == bool(place) else -1
    return side, np.sign(first[1] - marks.port.box.center[1])


def _has_naive_pane(state: State) -> bool:
    return any(pane.method == "slerp-naive" for pane in state.scene.panes)


def _sign_shown(state: State, playback: Playback, key: int) -> str:
    """Beside a pane with no sign check, say which sign of a flipped key each pane aims at."""
    wxyz = playback.track.wxyz
    if not key or wxyz[key - 1] @ wxyz[key] >= 0 or not _has_naive_pane(state):
        return ""
    return "−q, same pose" if playback.method == "slerp-naive" else "q"
