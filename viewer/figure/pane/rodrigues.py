"""Rodrigues' formula as a diagram: how a turn by θ about the unit axis n moves a point p.

p splits into a part along the axis, which stays, and a part across it, which goes round a circle:

    r p = along + cos θ across + sin θ (n × p)

The point lies on the model's traced axis. The diagram is drawn in 3D, and again looking down the axis.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from viewer.arrays import Floats
from viewer.figure.draw_list_2d import DrawList2D
from viewer.figure.draw_list_3d import DrawList3D
from viewer.figure.labels import Label, add_labels
from viewer.figure.pane.turn_axis import turn_from_rest
from viewer.figure.primitives import TextRun
from viewer.figure.rect import Rect
from viewer.state.state import State

_ALONG_COLOR = "blue"
_ACROSS_COLOR = "orange"
_SIDEWAYS_COLOR = "green"
_CIRCLE_ANGLES = np.linspace(0, 2 * np.pi, 97)
_ARC_SAMPLES = 48
_RIGHT_ANGLE_SIZE = 0.11
"""The side of the right-angle mark, as a fraction of the circle's radius."""
_ANGLE_MARK_RADIUS = 0.2
"""The radius of the small arc that marks θ, as a fraction of the circle's radius."""
_POINT_DISTANCE = 2.4
"""How far the point p is from the model's centre, in model radii: enough to be clear of the model."""
_AXIS_SPAN = (-1.2, 2.7)
"""Where the drawn axis starts and ends, in the model's radii."""
MIN_LABELLED_ANGLE = math.radians(12)
"""The smallest turn, in radians, at which p and the turned p are far enough apart to label both."""
_MIN_LABELLED_TERM = 0.12
"""The arrow of cos θ or sin θ is labelled only if longer than this fraction of the circle's radius."""

FORMULA: list[TextRun] = [
    ("turned p  =  ", "text"),
    ("along", _ALONG_COLOR),
    ("  +  ", "text"),
    ("cos θ · across", _ACROSS_COLOR),
    ("  +  ", "text"),
    ("sin θ · (n × p)", _SIDEWAYS_COLOR),
]


@dataclass(frozen=True)
class Split:
    """The point p, split into its parts along and across the axis of a turn. Lengths are in model radii."""

    axis: Floats
    angle: float
    """The angle θ of the turn, in radians."""
    along: Floats
    across: Floats

    @classmethod
    def at(cls, state: State, r: Floats) -> "Split":
        """Split p by the axis of the rotation ``r``. p lies on the model's axis that draws the path."""
        axis, angle = turn_from_rest(state, r)
        point = _POINT_DISTANCE * np.eye(3)[state.view.trail_axis]
        along = (axis @ point) * axis
        return cls(axis, angle, along, point - along)

    def turned(self, angles: float | Floats) -> Floats:
        """Return where turns by ``angles`` take the point: Rodrigues' formula."""
        sideways = np.cross(self.axis, self.across)
        cos = np.cos(angles)[..., None]
        sin = np.sin(angles)[..., None]
        points: Floats = self.along + cos * self.across + sin * sideways
        return points


def diagram_points(split: Split) -> Floats:
    """Return the points that a view of the diagram must hold."""
    return np.vstack([split.turned(_CIRCLE_ANGLES), np.outer(_AXIS_SPAN, split.axis)])


def add_split(draw_list: DrawList3D, split: Split, to_view: Callable[[ArrayLike], Floats]) -> None:
    """Add the axis, the point's parts and its circle. ``to_view`` takes model radii to normalised space."""
    project = draw_list.viewport.project
    center = to_view(np.zeros(3))
    hub = to_view(split.along)
    foot = to_view(split.along + math.cos(split.angle) * split.across)
    circle = to_view(split.turned(_CIRCLE_ANGLES))
    arc = to_view(split.turned(np.linspace(0, split.angle, _ARC_SAMPLES)))
    start = arc[0]
    now = arc[-1]
    axis = to_view(np.outer(_AXIS_SPAN, split.axis))

    behind = draw_list.behind
    hairline = draw_list.viewport.hairline
    behind.sector(project(hub), project(circle), "text", alpha=0.07)
    behind.sector(project(hub), project(arc), "text", alpha=0.16)
    behind.line(project(circle), "muted", 0.6 * hairline, role="circle")
    behind.line(project(axis), "text", 1.1 * hairline, role="axis")
    behind.line(project([center, start]), "muted", 0.7 * hairline, dash=(3 * hairline, 3 * hairline))
    behind.line(project([center, now]), "text", 0.9 * hairline)
    draw_list.line([hub, axis[-1]], "text", 1.1, arrow_gap=0, on_top=True)
    axis_length = float(np.linalg.norm(axis[-1] - center))
    draw_list.curved_arrow(split.axis, 0.92 * axis_length, 0.06 * axis_length, "text", 0.9, center=center)
    draw_list.line(arc, "text", 1.3, arrow_gap=3, on_top=True, role="arc")
    draw_list.line([center, hub], _ALONG_COLOR, 2.0, arrow_gap=0, on_top=True, role="along")
    draw_list.line([hub, start], _ACROSS_COLOR, 0.8, arrow_gap=2, on_top=True, role="across")
    quarter = to_view(split.turned(np.pi / 2))
    draw_list.line([hub, quarter], _SIDEWAYS_COLOR, 0.8, arrow_gap=0, on_top=True, role="cross product")
    corner = np.array([start - hub, start + quarter - 2 * hub, quarter - hub])
    draw_list.line(hub + _RIGHT_ANGLE_SIZE * corner, "text", 0.6, on_top=True, role="right angle")
    draw_list.line([hub, foot], _ACROSS_COLOR, 2.0, arrow_gap=0, on_top=True, role="cos term")
    draw_list.line([foot, now], _SIDEWAYS_COLOR, 2.0, arrow_gap=2, on_top=True, role="sin term")
    draw_list.dot(start, "muted", 2.0, on_top=True)
    draw_list.dot(now, "text", 2.4, on_top=True)

    draw_list.label("p", "text", start, scale=1.2)
    if split.angle > MIN_LABELLED_ANGLE:
        draw_list.label("turned p", "text", now, direction=(1, -0.5), scale=1.1)
    draw_list.label("axis n", "text", axis[-1], direction=(1, 0), scale=1.1)
    draw_list.label("n × p", _SIDEWAYS_COLOR, quarter, direction=(0.6, -1), bold=False)
    draw_list.label("along: stays", _ALONG_COLOR, 0.3 * center + 0.7 * hub, direction=(-1, -0.4))
    draw_list.label("across: turns", _ACROSS_COLOR, 0.3 * hub + 0.7 * start, direction=(-0.6, 1))


def add_view_down_axis(draw_list: DrawList2D, split: Split, box: Rect, em: float) -> None:
    """Draw the circle as it is seen from the tip of the axis, with the two terms that add up to the point."""
    radius = max(1.0, min(box.width / 2 - 2.5 * em, box.height / 2 - 1.5 * em))
    center = np.array(box.center)

    def on_circle(angles: float | Floats) -> Floats:
        points: Floats = center + radius * np.stack([np.cos(angles), -np.sin(angles)], axis=-1)
        return points

    start = on_circle(0.0)
    quarter = on_circle(np.pi / 2)
    now = on_circle(split.angle)
    foot = np.array([now[0], center[1]])
    arc = on_circle(np.linspace(0, split.angle, _ARC_SAMPLES))

    draw_list.sector(center, on_circle(_CIRCLE_ANGLES), "text", alpha=0.07)
    draw_list.sector(center, arc, "text", alpha=0.16)
    draw_list.line(on_circle(_CIRCLE_ANGLES), "muted", em / 16)
    draw_list.line([center, now], "text", em / 12)
    draw_list.line(arc, "text", em / 7)
    draw_list.line(center + _ANGLE_MARK_RADIUS * (arc - center), "text", em / 14)
    arrows = [
        (center, start, _ACROSS_COLOR, em / 12),
        (center, quarter, _SIDEWAYS_COLOR, em / 12),
        (center, foot, _ACROSS_COLOR, em / 4),
        (foot, now, _SIDEWAYS_COLOR, em / 4),
    ]
    for tail, tip, color, width in arrows:
        head_length = 0.3 * em + 2 * width  # a thin arrow's head would otherwise be too small to see
        draw_list.arrow([tail, tip], color, width, head_length=head_length)
    for (x, y), radius_em, color in ((center, 0.3, _ALONG_COLOR), (start, 0.2, "muted"), (now, 0.26, "text")):
        draw_list.dot(x, y, radius_em * em, color)

    cos = math.cos(split.angle)
    labels = [
        Label("p", "text", tuple(start), (1, 0)),
        Label("across", _ACROSS_COLOR, tuple(0.22 * center + 0.78 * start), (0, 1), bold=False),
        Label("n × p = across, turned 90°", _SIDEWAYS_COLOR, tuple(quarter), (-1, -1), bold=False),
    ]
    if split.angle > MIN_LABELLED_ANGLE:
        labels.append(Label("turned p", "text", tuple(now)))
        mark_middle = center + _ANGLE_MARK_RADIUS * (on_circle(split.angle / 2) - center)
        labels.append(Label("θ", "text", tuple(mark_middle)))
    if abs(cos) > _MIN_LABELLED_TERM:
        labels.append(Label("cos θ", _ACROSS_COLOR, tuple((center + foot) / 2), (0, 1)))
    if math.sin(split.angle) > _MIN_LABELLED_TERM:
        labels.append(Label("sin θ", _SIDEWAYS_COLOR, tuple((foot + now) / 2), (math.copysign(1, cos), 0)))
    add_labels(draw_list, labels, box, em, obstacles=[], model_radius=0)
