"""The ``ends`` overlay of a slide: the start and end poses, on a polar plot of the angle from the start.

A turn of 1° moves a pose at most 1° farther from the start, so no path is shorter than the one that
crosses every ring squarely, which is slerp's.
"""

import numpy as np

from rotation import quaternion
from viewer.arrays import Floats
from viewer.figure.draw_list_2d import DrawList2D
from viewer.figure.hud.space_plot import PATH_WIDTH, add_arrow, add_marker
from viewer.figure.hud.thumbnails import Thumbnail, ThumbnailSet
from viewer.figure.pane.paths import path_span
from viewer.figure.rect import Rect
from viewer.scene.panes import pane_colors
from viewer.state.state import State

_RING_STEP_DEG = 30
_PATH_SAMPLES = 97
_MIN_EXTENT_DEG = 1


def add_end_poses(layer: DrawList2D, state: State, column: Rect, size: float) -> ThumbnailSet:
    """Draw each pane's path over rings of equal angle from the start, and return the ends' thumbnails."""
    span = path_span(state)
    times = np.linspace(*span, _PATH_SAMPLES)
    playbacks = state.cache.playbacks
    ends = playbacks[0].track.quaternions(span, "slerp")
    paths = [
        _polar_points(playback.track.quaternions(times, playback.method), ends) for playback in playbacks
    ]

    layer.fill(column, "panel", corner_radius=0.3 * size)
    heading = [("Angle from the start", "text")]
    center_x, _ = column.center
    layer.text(center_x, column.y + size, heading, size, align=0.5, bold=True, max_width=column.width - size)
    radius = min(2.6 * size, column.height / 10)
    legend_height = 2.8 * size
    area = Rect(column.x, column.y + 2 * size, column.width, column.height - 2 * size - legend_height)
    area = area.inset(0.4 * size, 2 * radius + 0.4 * size)
    points = np.vstack(paths)
    low = points.min(axis=0)
    extent = np.maximum(points.max(axis=0) - low, _MIN_EXTENT_DEG)
    scale = min(0.6 * area.width / extent[0], area.height / extent[1])
    origin = np.array([area.x + 0.3 * area.width, area.bottom + scale * low[1]])
    to_window = scale * np.array([1, -1])

    angles = np.linspace(-np.pi, np.pi, 361)
    for ring_deg in range(_RING_STEP_DEG, 181, _RING_STEP_DEG):
        ring = origin + to_window * ring_deg * np.column_stack([np.sin(angles), np.cos(angles)])
        is_inside = np.all((ring >= (area.x, area.y)) & (ring <= (area.right, area.bottom)), axis=1)
        if is_inside[len(angles) // 2] and scale * _RING_STEP_DEG > 1.5 * size:
            layer.line(np.where(is_inside[:, None], ring, np.nan), "muted", size / 16, contrast=0.6)
            y = origin[1] - scale * ring_deg - 0.5 * size
            layer.text(origin[0] - 0.6 * size, y, [(f"{ring_deg}°", "muted")], size, align=1, role="number")
    for path, color in zip(paths, pane_colors(state.scene.panes), strict=True):
        add_arrow(layer, origin + to_window * path, color, 0.8 * PATH_WIDTH * size, 0.3 * size, "polar path")
    _add_legend(layer, state, column._replace(y=column.bottom - legend_height, height=legend_height), size)

    thumbnails = []
    x = origin[0]
    rows = ("start", 0, area.bottom + radius + 0.3 * size), ("end", -1, area.y - radius - 0.3 * size)
    for name, index, y in rows:
        add_marker(layer, origin + to_window * paths[0][index], 0.24 * size, "text")
        layer.text(x + radius + 0.3 * size, y, [(name, "text")], size, bold=True)
        thumbnails.append(Thumbnail(quaternion.to_matrix(ends[index]), (x, y), radius))
    return ThumbnailSet(thumbnails)


def _add_legend(layer: DrawList2D, state: State, box: Rect, size: float) -> None:
    """Say what the paths' directions mean, in the colours of a slerp pane and of another one."""
    panes = state.scene.panes
    x, _ = box.center
    rows = (True, "straight out: shortest"), (False, "sideways: wasted")
    for row, (is_slerp, text) in enumerate(rows):
        colors = [
            c
            for c, pane in zip(pane_colors(panes), panes, strict=True)
            if (pane.method == "slerp") == is_slerp
        ]
        if colors:
            y = box.y + (0.6 + 1.3 * row) * size
            layer.text(x, y, [(text, colors[0])], size, align=0.5, bold=True, max_width=box.width - size / 2)


def _polar_points(path: Floats, ends: Floats) -> Floats:
    """Return the turns from the start as rotation vectors in degrees: across the end's axis, and along it."""
    turns = quaternion.multiply(np.vstack([path, ends[1]]), ends[0] * (1, -1, -1, -1))
    turns = np.where(turns[:, :1] < 0, -turns, turns)
    sines = np.linalg.norm(turns[:, 1:], axis=1, keepdims=True)
    axes = np.divide(turns[:, 1:], sines, out=np.zeros_like(turns[:, 1:]), where=sines > 0)
    angles_deg = 2 * np.degrees(np.arctan2(sines, turns[:, :1]))
    along = np.clip(axes @ axes[-1], -1, 1)
    return np.asarray(angles_deg * np.column_stack([np.sqrt(1 - along**2), along]))[:-1]
