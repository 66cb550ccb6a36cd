"""The ``ends`` overlay of a slide: each pane's way from the start pose to the end pose, as a row of arrows.

Each arrow stands for an equal step of time. Its length is the angle turned, and its direction is the axis.
The paths are unrolled into a plane, which keeps their lengths, and every pose's angle from the start.
Steps about one axis then lie in a straight line, and no other way between its ends is as short.
"""

from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from rotation import quaternion
from viewer.arrays import Floats
from viewer.figure.diagrams.space_plot import END_MARKER_RADIUS, PATH_WIDTH, add_marker
from viewer.figure.diagrams.thumbnails import Thumbnail, ThumbnailSet
from viewer.figure.draw_list_2d import DrawList2D
from viewer.figure.pane.instant_axis import AXIS_COLOR, STEP_COUNT, step_axes
from viewer.figure.pane.paths import path_span
from viewer.figure.rect import Rect
from viewer.scene.panes import pane_colors
from viewer.state.state import State

_SAMPLES_PER_STEP = 24
_MIN_EXTENT_DEG = 1
"""The paths are scaled as if they were at least this wide and high, since a straight one has no width."""
_THUMBNAIL_RADIUS = 2.1
"""The largest radius of a thumbnail, in font sizes."""
_SHAFT_MIDDLE = 0.45
"""The middle of an arrow's shaft, as a fraction of its length with the head."""
_MIN_LENGTH_FOR_CURVED_ARROW = 1.5
"""A step shorter than this many font sizes has no room for a curved arrow."""
_CURVED_ARROW_ANGLES = np.linspace(-2.5, 2.3, 25)
"""The angles of a curved arrow's points round its step, in radians from the side that faces the viewer."""


def add_end_poses(layer: DrawList2D, state: State, column: Rect, font_size: float) -> ThumbnailSet:
    """Draw each pane's steps from the top of ``column`` to its bottom. Return the two ends' thumbnails."""
    span = path_span(state)
    times = np.linspace(*span, STEP_COUNT * _SAMPLES_PER_STEP + 1)
    playbacks = state.cache.playbacks
    paths = [_unrolled_path(playback.track.quaternions(times, playback.method)) for playback in playbacks]

    layer.fill(column, "panel", corner_radius=0.3 * font_size)
    below_heading = _add_heading(layer, column, font_size)
    radius = min(_THUMBNAIL_RADIUS * font_size, column.height / 11)
    area = below_heading.inset(min(3 * font_size, column.width / 4), 2 * radius)
    points = np.vstack(paths)
    low = points.min(axis=0)
    high = points.max(axis=0)
    scale = ((area.width, area.height) / np.maximum(high - low, _MIN_EXTENT_DEG)).min()
    origin = area.center - scale * (low + high) / 2
    corners_by_pane = [origin + scale * path[::_SAMPLES_PER_STEP] for path in paths]

    labels = DrawList2D()
    for name, (x, y) in zip(("start", "end"), corners_by_pane[0][[0, -1]], strict=True):
        add_marker(labels, (x, y), END_MARKER_RADIUS * font_size, "text")
        _add_text_if_free(labels, (x - 1.6 * font_size, y), name, "text", font_size)
    step_spans = list(pairwise(times[::_SAMPLES_PER_STEP]))
    for pane_index, color in enumerate(pane_colors(state.scene.panes)):
        # The first pane's row has its angles on the left. The others have them on the right, and on the left
        # the numbers that ``turning-axis`` gives the same axes.
        is_first = pane_index == 0
        numbered_axes = {} if is_first else step_axes(state, pane_index)
        steps = zip(pairwise(corners_by_pane[pane_index]), step_spans, strict=True)
        for number, ((tail, tip), step_span) in enumerate(steps, 1):
            middle, right = _add_step(layer, tail, tip, color, font_size)
            side = font_size * (-right if is_first else right)
            angle_deg = playbacks[pane_index].turned_deg(*step_span)
            _add_text_if_free(labels, middle + 1.6 * side, f"{angle_deg:.0f}°", color, font_size)
            if number in numbered_axes:
                _add_text_if_free(labels, middle - 1.15 * side, str(number), AXIS_COLOR, 0.85 * font_size)
    layer.extend(labels)

    start, end = playbacks[0].track.matrices(span, "slerp")
    x = origin[0] - 0.4 * radius
    return ThumbnailSet(
        [Thumbnail(start, (x, area.y - radius), radius), Thumbnail(end, (x, area.bottom + radius), radius)]
    )


def _unrolled_path(path: Floats) -> Floats:
    """Lay (n, 4) quaternions out as (n, 2) points in degrees, from the origin to a point on the +y axis.

    The start and two successive poses are a triangle, whose sides are the angles between them. Those
    triangles are laid side by side in the plane.
    """
    radii = quaternion.angle_between(path[0], path)
    sides = quaternion.angle_between(path[:-1], path[1:])
    # The law of cosines, in the form that is accurate for a thin triangle. For the angle C at the start,
    # between the radii a and b and opposite the side c, it is sin²(C/2) = (c² − (a − b)²) / 4ab.
    excess = np.maximum(sides**2 - np.diff(radii) ** 2, 0)
    products = 4 * radii[:-1] * radii[1:]
    squared_sines = np.divide(excess, products, out=np.zeros_like(excess), where=products > 0)
    apex_angles = 2 * np.arcsin(np.sqrt(np.minimum(squared_sines, 1)))
    swept = np.append(0, apex_angles.cumsum())
    bearings = swept[-1] - swept
    return np.asarray(np.degrees(radii)[:, None] * np.column_stack([np.sin(bearings), np.cos(bearings)]))


def _add_heading(layer: DrawList2D, column: Rect, font_size: float) -> Rect:
    """Write the heading and the key at the top of ``column``, and return the rest of it."""
    x, _ = column.center
    width = column.width - font_size
    heading = [("Small turns add like arrows", "text")]
    layer.text(x, column.y + font_size, heading, 1.1 * font_size, align=0.5, bold=True, max_width=width)
    key = [("direction: axis.  length: angle", "text")]
    layer.text(x, column.y + 2.2 * font_size, key, font_size, align=0.5, max_width=width)
    height = 2.7 * font_size
    return column._replace(y=column.y + height, height=column.height - height)


def _add_step(
    layer: DrawList2D, tail: Floats, tip: Floats, color: str, font_size: float
) -> tuple[Floats, Floats]:
    """Add a step's arrow, with a curved arrow round it that shows the sense of the turn.

    Return the middle of its shaft, and the unit vector to the right of a downward step.
    """
    layer.arrow([tail, tip], color, 0.7 * PATH_WIDTH * font_size, role="step arrow")
    length = np.linalg.norm(tip - tail)
    along = (tip - tail) / length if length else np.array([0.0, 1.0])
    right = np.array([along[1], -along[0]])
    middle = tail + _SHAFT_MIDDLE * (tip - tail)
    if length > _MIN_LENGTH_FOR_CURVED_ARROW * font_size:
        angles = _CURVED_ARROW_ANGLES
        ellipse = 0.62 * np.outer(np.sin(angles), right) + 0.24 * np.outer(np.cos(angles), along)
        layer.arrow(middle - font_size * ellipse, "text", font_size / 11, role="curved arrow")
    return middle, right


def _add_text_if_free(layer: DrawList2D, center: ArrayLike, text: str, color: str, font_size: float) -> None:
    """Add bold text, unless it would overlap a text that the layer has already."""
    x, y = np.asarray(center)
    role = "number" if text[0].isdigit() else "label"
    box = layer.text(x, y, [(text, color)], font_size, align=0.5, bold=True, role=role)
    if any(box.overlaps(earlier.box) for earlier in layer.texts[:-1]):
        layer.texts.pop()
