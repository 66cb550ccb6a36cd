"""The ``circle`` plot of a blend: every pane on the great circle through the two keyframes."""

import math
from typing import NamedTuple

import numpy as np

from rotation import quaternion
from viewer.arrays import Floats
from viewer.figure.diagrams.circle_plot import (
    NO_ARC,
    CirclePlot,
    direction_at,
)
from viewer.figure.diagrams.space_plot import (
    PATH_WIDTH,
    add_marker,
    add_pane_markers,
    as_point,
)
from viewer.figure.diagrams.thumbnails import ThumbnailSet, can_show_thumbnails
from viewer.figure.draw_list_2d import DrawList2D
from viewer.figure.hud.pane_names import short_pane_names
from viewer.figure.labels import Label
from viewer.figure.primitives import View
from viewer.figure.rect import Rect
from viewer.playback.great_circle import GreatCircle
from viewer.scene.panes import pane_colors
from viewer.state.state import State

_THUMBNAIL_ANGLES = np.radians(np.arange(0, 360, 45))
_MIN_THUMBNAIL_SEPARATION = math.radians(24)
_STEPS = 6
"""The number of equal steps of time that are marked on a blend."""
_SAMPLES_PER_STEP = 12
_OFF_CIRCLE_SCALE = 0.45
"""A path that leaves the circle's plane is drawn outside the circle, by up to this many radii."""
_ON_CIRCLE_SINE = 0.01
"""A path lies on the circle if its ``GreatCircle.distance_to`` stays within this."""
_MIN_SPOKE_ARC = math.radians(10)
"""Only an arc longer than this, in radians, gets a radial line at each step. They would merge on less."""
_UPPER_HALF_SINE = 0.1
"""A thumbnail whose angle has a larger sine is in the circle's upper half, and is labelled above."""


class _Segment(NamedTuple):
    """What is drawn for one pair of keyframes."""

    keyframe: int
    """The index of the pair's first keyframe."""
    circle: GreatCircle
    signs: list[float]
    """For each pane, 1 or -1: the factor that makes all panes' quaternions start at the same point."""
    layer: DrawList2D
    thumbnails: ThumbnailSet


class BlendCircle(CirclePlot):
    """Shows how each pane gets from one keyframe to the next, which is on the circle twice: as q and −q."""

    def __init__(self, layer: DrawList2D, box: Rect, em: float) -> None:
        super().__init__(box, em)
        subtitle = "distance along it = half the angle turned"
        self._add_heading(layer, [("The quaternions’ circle", "text")], [(subtitle, "muted")])
        self._segment: _Segment | None = None

    def draw(self, state: State, overlay: DrawList2D) -> list[View]:
        t = state.playhead.time
        times = state.cache.playbacks[0].track.times
        keyframe = int(np.clip(times.searchsorted(t, "right") - 1, 0, len(times) - 2))
        if self._segment is None or self._segment.keyframe != keyframe:
            self._segment = self._build_segment(state, keyframe)
        segment = self._segment

        overlay.extend(segment.layer)
        points = [
            self._project(segment.circle, sign * playback.track.quaternions(t, playback.method))
            for sign, playback in zip(segment.signs, state.cache.playbacks, strict=True)
        ]
        add_pane_markers(overlay, points, pane_colors(state.scene.panes), self.em)
        return segment.thumbnails.views(state)

    def _project(self, circle: GreatCircle, q: Floats) -> Floats:
        """Return the figure coordinates of quaternions. Those off the circle's plane lie outside it."""
        return self._to_figure(circle.angle_of(q), 1 + _OFF_CIRCLE_SCALE * circle.distance_to(q))

    def _build_segment(self, state: State, keyframe: int) -> _Segment:
        """Draw all that stays the same from a keyframe to the next."""
        playbacks = state.cache.playbacks
        track = playbacks[0].track
        key_times = track.times[keyframe : keyframe + 2]
        start, end = track.quaternions(key_times, "slerp")
        times = np.linspace(key_times[0], key_times[1], _STEPS * _SAMPLES_PER_STEP + 1)
        paths = [playback.track.quaternions(times, playback.method) for playback in playbacks]
        signs = [math.copysign(1, path[0] @ start) for path in paths]
        paths = [sign * path for sign, path in zip(signs, paths, strict=True)]
        # Where both keys are one pose, the circle is the one that some pane sets out on.
        circle = GreatCircle.through(start, np.vstack([end, *paths]))
        start_angle = float(circle.angle_of(start))
        arc = math.acos(min(1.0, float(start @ end)))
        end_angle = start_angle + arc

        layer = DrawList2D()
        self._add_circle(layer)
        takes_long_way = any(path[-1] @ end < 0 for path in paths)
        methods = [playback.method for playback in playbacks]
        if takes_long_way and arc < NO_ARC and "slerp" in methods:
            slerp_color = pane_colors(state.scene.panes)[methods.index("slerp")]
            diameter_labels = self._add_sign_flip(layer, end_angle, slerp_color)
        else:
            diameter_labels = self._add_diameter(layer, end_angle)
        if takes_long_way and "slerp-naive" in methods:
            diameter_labels += self._add_far_half(layer, start_angle)
        path_labels = []
        if not takes_long_way:
            path_labels.append(self._add_long_way(layer, start_angle, arc))
        for index, path in enumerate(paths):
            label = self._add_pane_path(layer, state, index, circle, path, has_spokes=not takes_long_way)
            path_labels.insert(-1, label)  # the label that was made first is placed last
        key_angles = [start_angle, end_angle, end_angle + math.pi]
        for point in self._to_figure(key_angles):
            add_marker(layer, point, 0.3 * self.em, "text")

        thumbnails = ThumbnailSet()
        if playbacks[0].has_few_keys and can_show_thumbnails(state):
            angles = _non_overlapping_angles([*key_angles, *(start_angle + _THUMBNAIL_ANGLES)])
            thumbnails = self._thumbnails_at(circle, angles)
        names = ("start", "end") if len(track) == 2 else (f"key {keyframe + 1}", f"key {keyframe + 2}")
        labels = self._key_labels(names, start_angle, arc)
        labels += diameter_labels
        self._add_labels(layer, labels + path_labels, thumbnails, ("circle", "circle path", "diameter"))
        return _Segment(keyframe, circle, signs, layer, thumbnails)

    def _add_dashed_diameter(self, layer: DrawList2D, angle: float) -> None:
        em = self.em
        diameter = self._to_figure(angle, np.linspace(-1, 1, 41))
        layer.line(diameter, "text", em / 14, dash=(0.3 * em, 0.3 * em), role="diameter")

    def _add_diameter(self, layer: DrawList2D, end_angle: float) -> list[Label]:
        """Join q and −q with a dashed line, and return its label."""
        self._add_dashed_diameter(layer, end_angle)
        anchor = as_point(self._to_figure(end_angle, -0.1))
        return [Label("same pose", "text", anchor, as_point(direction_at(end_angle + math.pi / 2)))]

    def _add_far_half(self, layer: DrawList2D, start_angle: float) -> list[Label]:
        """Shade the half whose dot product with the start is negative, and return its labels."""
        rim = self._to_figure(start_angle + np.linspace(0.5, 1.5, 49) * math.pi)
        layer.sector(self._center, rim, "alert", alpha=0.13)
        rows = (("far half:", 0.58), ("flip the sign", 0.41))
        direction = as_point(direction_at(start_angle + math.pi))
        return [
            Label(text, "alert", as_point(self._to_figure(start_angle + math.pi / 2, height)), direction)
            for text, height in rows
        ]

    def _add_sign_flip(self, layer: DrawList2D, end_angle: float, color: str) -> list[Label]:
        """Join −q and q, which is also the start. Return the labels that say which of them slerp aims at."""
        self._add_dashed_diameter(layer, end_angle)
        side = end_angle - math.pi / 2
        direction = as_point(direction_at(side))
        rows = [
            ("both are the end pose", "text", 0.02),
            ("slerp aims at the nearer:", color, 0.3),
            ("q, where it already is", color, 0.46),
        ]
        return [
            Label(text, text_color, as_point(self._to_figure(side, radius)), direction)
            for text, text_color, radius in rows
        ]

    def _key_labels(self, names: tuple[str, str], start_angle: float, arc: float) -> list[Label]:
        """Name the keyframes, each above or below its thumbnail."""
        start_name, end_name = names
        texts = {start_angle: start_name, start_angle + arc + math.pi: f"{end_name}: −q"}
        if arc < NO_ARC:
            texts[start_angle] = f"{start_name}, {end_name}: q"
        else:
            texts[start_angle + arc] = f"{end_name}: q"
        return [
            self._thumbnail_label(text, "text", angle, is_above=math.sin(angle) > _UPPER_HALF_SINE)
            for angle, text in texts.items()
        ]

    def _add_long_way(self, layer: DrawList2D, start_angle: float, arc: float) -> Label:
        """Dot the arc from the start to −q, which no pane takes, and return its label."""
        angles = np.linspace(start_angle, start_angle + arc - math.pi, 49)
        width = 0.7 * PATH_WIDTH * self.em
        layer.line(self._to_figure(angles), "muted", width, dash=(0.1, 2 * width), role="long way")
        turn_deg = 360 - 2 * math.degrees(arc)
        return self._label(f"long way: {turn_deg:.0f}°", "muted", angles[len(angles) // 2], radius=1)

    def _add_pane_path(
        self,
        layer: DrawList2D,
        state: State,
        pane_index: int,
        circle: GreatCircle,
        path: Floats,
        has_spokes: bool,
    ) -> Label:
        """Draw a pane's path, and return its label. *Spokes* are radial lines at its equal steps of time."""
        em = self.em
        color = pane_colors(state.scene.panes)[pane_index]
        name = short_pane_names(state)[pane_index]
        points = self._project(circle, path)
        angles = circle.angle_of(path)
        middle_angle = float(angles[len(angles) // 2])
        turned = float(quaternion.angle_between(path[:-1], path[1:]).sum())
        turned_deg = math.degrees(turned)
        arc = turned / 2
        if arc < NO_ARC:
            return self._label("0° to go", color, middle_angle + 0.17, radius=0.95)

        distances = circle.distance_to(path)
        if distances.max() > _ON_CIRCLE_SINE:
            layer.arrow(points, color, 0.6 * PATH_WIDTH * em, gap=0.35 * em, role="circle path")
            farthest = float(angles[distances.argmax()])
            return self._label(f"{name}, off the circle: {turned_deg:,.0f}°", color, farthest, radius=1)

        steps = points[::_SAMPLES_PER_STEP]
        if has_spokes and _MIN_SPOKE_ARC < arc <= math.pi / 2:
            for point in steps:
                layer.line([self._center, point], color, em / 16, contrast=0.4, role="step")
        if state.cache.playbacks[pane_index].method == "nlerp":
            layer.line(points[[0, -1]], color, 0.5 * PATH_WIDTH * em, role="chord")
            for point in np.linspace(points[0], points[-1], _STEPS + 1):
                add_marker(layer, point, 0.16 * em, color)
            chord_distance = math.cos(arc / 2)
            return self._label(f"{name}: steps on the chord", color, middle_angle, chord_distance)
        layer.arrow(points, color, PATH_WIDTH * em, gap=0.35 * em, role="circle path")
        if not has_spokes:  # a shaded sector shows each of the two ways instead
            layer.sector(self._center, points, color, alpha=0.14)
        text = f"{round(turned_deg) / 2:g}° here = {turned_deg:,.0f}° turn"
        is_long = turned_deg > 180  # then the label has room nearer the centre, where the circle is wider
        return self._label(text, color, middle_angle, radius=0.7 if is_long else 0.95)


def _non_overlapping_angles(angles: list[float]) -> list[float]:
    """Return the angles at which thumbnails do not overlap. Of two that are too close, the first is kept."""
    kept: list[float] = []
    for angle in angles:
        if all(abs(math.remainder(angle - other, math.tau)) > _MIN_THUMBNAIL_SEPARATION for other in kept):
            kept.append(angle)
    return kept
