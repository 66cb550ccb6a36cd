"""The ``circle`` plot of one pose: where its quaternion's four numbers come from."""

import math

import numpy as np

from rotation import quaternion
from viewer.arrays import Floats
from viewer.figure.diagrams.circle_plot import (
    NO_ARC,
    CirclePlot,
    direction_at,
)
from viewer.figure.diagrams.space_plot import (
    END_MARKER_RADIUS,
    PATH_WIDTH,
    add_marker,
    as_point,
)
from viewer.figure.diagrams.thumbnails import ThumbnailSet, can_show_thumbnails
from viewer.figure.draw_list_2d import DrawList2D, format_signed
from viewer.figure.labels import Label
from viewer.figure.pane import mirrors
from viewer.figure.pane.instant_axis import AXIS_COLOR, fixed_axis
from viewer.figure.primitives import TextRun, View
from viewer.figure.rect import Rect
from viewer.playback.great_circle import IDENTITY, GreatCircle
from viewer.scene.panes import pane_colors
from viewer.state.state import State

_THUMBNAIL_TURNS_DEG = np.array([0, 120, 360, 480])
"""The turns from the identity whose poses are shown as thumbnails round the circle."""
_THUMBNAIL_ANGLES = np.radians(_THUMBNAIL_TURNS_DEG) / 2
_WEDGE_RADIUS = 0.25
"""The radius of the sector that marks the half angle, in radii of the circle."""
_RADIUS_SAMPLES = 20
"""A straight line is drawn through this many points, so that labels keep clear of all its length."""
_COSINE_COLOR = "green"
_SINE_COLOR = AXIS_COLOR
_ON_CIRCLE_SINE = 1e-6
"""A quaternion lies on the circle if the sine of its angle from the circle's plane is below this."""


class PoseCircle(CirclePlot):
    """Shows a quaternion as cos(θ/2) and the axis times sin(θ/2), for a turn by θ from the identity."""

    _COSINE_NAME = "cos θ/2"
    _SINE_NAME = "sin θ/2"
    _OPPOSITE_NAME = "−q: same pose"

    def __init__(self, state: State, box: Rect, em: float) -> None:
        super().__init__(box, em)
        panes = state.scene.panes
        self._pane_index = next((index for index, pane in enumerate(panes) if not pane.uses_angles), 0)
        self._color = pane_colors(panes)[self._pane_index]
        self._previous = IDENTITY
        """The last frame's quaternion in flight, from which the next takes its sign."""
        axis = fixed_axis(state)
        if axis is None:
            axis = np.array([0.0, 0.0, 1.0])  # any will do, until the model turns
        self._circle = GreatCircle(IDENTITY, np.array([0.0, *axis]))
        self._thumbnails: ThumbnailSet | None = None

    def draw(self, state: State, overlay: DrawList2D) -> list[View]:
        q = self._quaternion(state)
        self._tilt_circle_through(q)
        if self._thumbnails is None:
            self._thumbnails = ThumbnailSet()
            if can_show_thumbnails(state):
                self._thumbnails = self._thumbnails_at(self._circle, _THUMBNAIL_ANGLES)

        layer = DrawList2D()
        w, x, y, z = (format_signed(value, 2) for value in q)
        self._add_formula(layer, _pair("cos θ/2", "sin θ/2 · axis"), _pair(w, f"{x}, {y}, {z}"))
        self._add_circle(layer)
        half_angle = float(self._circle.angle_of(q)) % math.tau
        if min(half_angle, math.tau - half_angle) < NO_ARC:
            # The identity is both no turn and two full turns.
            has_turned = state.poses[self._pane_index].travelled_deg > 360
            half_angle = math.tau if has_turned and not state.control.flight else 0.0
        labels = self._thumbnail_labels() + self._add_triangle(layer, half_angle)
        self._add_labels(layer, labels, self._thumbnails, ("circle", "leg", "radius"))
        overlay.extend(layer)
        return self._thumbnails.views(state)

    def _quaternion(self, state: State) -> Floats:
        """Return the pane's quaternion, with a sign that starts at w ≥ 0 and then never jumps."""
        if not state.control.flight:
            playback = state.cache.playbacks[self._pane_index]
            first, now = playback.track.quaternions([0, state.playhead.time], playback.method)
            return np.asarray(math.copysign(1, first[0]) * now)
        q = quaternion.from_matrix(state.poses[self._pane_index].rotation)
        self._previous = math.copysign(1, q @ self._previous) * q
        return self._previous

    def _tilt_circle_through(self, q: Floats) -> None:
        """Tilt the circle so that it passes through ``q``, keeping its direction as far as possible."""
        if self._circle.distance_to(q) > _ON_CIRCLE_SINE:
            tangent = np.array([0, *q[1:]]) / np.linalg.norm(q[1:])
            is_past_full_turn = self._thumbnails is not None and tangent @ self._circle.tangent < 0
            self._circle = GreatCircle(IDENTITY, -tangent if is_past_full_turn else tangent)
            self._thumbnails = None

    def _add_formula(self, layer: DrawList2D, formula: list[TextRun], numbers: list[TextRun]) -> None:
        title = [("quaternion q = ", "text"), *formula]
        subtitle = [("(w, x, y, z) = ", "text"), *numbers]
        self._add_heading(layer, title, subtitle)

    def _thumbnail_labels(self) -> list[Label]:
        """Say how far the model has turned at the two thumbnails that show its first pose."""
        return [
            self._thumbnail_label("θ = 0°, 720°", "muted", angle=0, is_above=False),
            self._thumbnail_label("θ = 360°", "muted", angle=math.pi, is_above=False),
        ]

    def _add_triangle(self, layer: DrawList2D, half_angle: float) -> list[Label]:
        """Draw the arc to the quaternion, and the triangle of its cosine and sine. Return their labels."""
        em = self.em
        center = self._center
        cos = math.cos(half_angle)
        sin = math.sin(half_angle)
        point = self._to_figure(half_angle)
        foot = self._to_figure(0, cos)
        angles = np.linspace(0, half_angle, 65)

        layer.line(self._to_figure(0, [-1, 1]), "muted", em / 14, contrast=0.45)
        for thumbnail_point in self._to_figure(_THUMBNAIL_ANGLES):
            add_marker(layer, thumbnail_point, 0.2 * em, "muted")
        opposite = self._to_figure(half_angle, np.linspace(0, -1, _RADIUS_SAMPLES))
        layer.line(opposite, "text", em / 14, dash=(0.3 * em, 0.3 * em), role="radius")
        add_marker(layer, opposite[-1], 0.3 * em, "text")
        wedge = self._to_figure(angles, _WEDGE_RADIUS)
        layer.sector(center, wedge, self._color, alpha=0.35)
        layer.line(self._to_figure(angles), self._color, PATH_WIDTH * em, role="circle path")
        radius_labels = self._add_radius(layer, half_angle)
        layer.line(np.linspace(center, foot, _RADIUS_SAMPLES), _COSINE_COLOR, 0.22 * em, role="leg")
        layer.line(np.linspace(foot, point, _RADIUS_SAMPLES), _SINE_COLOR, 0.22 * em, role="leg")
        add_marker(layer, self._to_figure(0), END_MARKER_RADIUS * em, "text")
        add_marker(layer, point, 0.45 * em, self._color)

        away_from_triangle = (0, math.copysign(1, sin))
        outward = (math.copysign(1, cos), 0)
        angle_anchor = as_point(self._to_figure(half_angle / 2))
        sine_anchor = 0.7 * foot + 0.3 * point
        beside_arc = as_point(direction_at(half_angle / 2))
        ahead_of_arc = as_point(direction_at(half_angle + 0.9))
        return [
            Label("q", self._color, as_point(point), ahead_of_arc),
            Label(f"θ/2 = {math.degrees(half_angle):.0f}°", self._color, angle_anchor, beside_arc),
            Label(self._COSINE_NAME, _COSINE_COLOR, as_point((center + foot) / 2), away_from_triangle),
            Label(self._SINE_NAME, _SINE_COLOR, as_point(sine_anchor), outward),
            Label(self._OPPOSITE_NAME, "text", as_point(opposite[-4]), outward),
            *radius_labels,
        ]

    def _add_radius(self, layer: DrawList2D, half_angle: float) -> list[Label]:
        """Draw the line from the centre to the quaternion, and return its labels, if any."""
        radius = np.linspace(self._center, self._to_figure(half_angle), _RADIUS_SAMPLES)
        layer.line(radius, self._color, self.em / 10, role="radius")
        return []


class MirrorCircle(PoseCircle):
    """The same circle beside the ``mirrors`` overlay, in terms of the mirrors' unit vectors u and v."""

    _COSINE_NAME = "u · v"
    _SINE_NAME = "|u × v|"
    _OPPOSITE_NAME = "−q: same mirror"

    def _add_formula(self, layer: DrawList2D, formula: list[TextRun], numbers: list[TextRun]) -> None:
        title = [("quaternion q = ", "text"), *_pair("u · v", "u × v")]
        subtitle = [("= ", "text"), *formula, (" = ", "text"), *numbers]
        self._add_heading(layer, title, subtitle)

    def _add_radius(self, layer: DrawList2D, half_angle: float) -> list[Label]:
        """Draw the radius, and over it the two mirrors as they are seen down the axis."""
        super()._add_radius(layer, half_angle)
        return [
            self._add_mirror(layer, "u", mirrors.FIRST_MIRROR_COLOR, angle=0),
            self._add_mirror(layer, "v", mirrors.SECOND_MIRROR_COLOR, half_angle),
        ]

    def _add_mirror(self, layer: DrawList2D, name: str, color: str, angle: float) -> Label:
        """Draw a mirror as a diameter, half of which is its unit vector. Return that vector's label."""
        opposite = self._to_figure(angle, np.linspace(-1, 0, _RADIUS_SAMPLES + 1))
        unit_vector = self._to_figure(angle, np.linspace(0, 1, _RADIUS_SAMPLES + 1))
        layer.line(opposite, color, self.em / 14, role="radius")
        layer.arrow(unit_vector, color, self.em / 5, gap=0.4 * self.em, role="radius")
        anchor = as_point(self._to_figure(angle, radius=0.75))
        # The label lies outside the angle between the mirrors.
        side = math.pi / 2 if angle else -math.pi / 2
        return Label(name, color, anchor, as_point(direction_at(angle + side)), scale=1.3)


def _pair(scalar: str, vector: str) -> list[TextRun]:
    """Return a quaternion's scalar and vector part in brackets, each in the colour of its leg."""
    return [("( ", "text"), (scalar, _COSINE_COLOR), (" ,  ", "text"), (vector, _SINE_COLOR), (" )", "text")]
