"""The ``map`` plot: every pane's path on a flat map of the Euler angles, where an Euler blend is straight.

A *map point* is the outer, the middle and the inner angle of a pose, in degrees. The inner angle, or *twist*,
has no place on the map, so the tilt of a small symbol shows it.
"""

import numpy as np

from rotation import euler
from viewer.arrays import Floats
from viewer.figure import fonts
from viewer.figure.diagrams.euler_map_background import TITLE, MapBackground
from viewer.figure.diagrams.space_plot import (
    END_MARKER_RADIUS,
    PATH_WIDTH,
    SpacePlot,
    add_marker,
    add_pane_markers,
    as_point,
)
from viewer.figure.draw_list_2d import DrawList2D
from viewer.figure.hud.pane_names import short_pane_names
from viewer.figure.labels import Label, OccupancyGrid, add_labels
from viewer.figure.pane.paths import TRAIL_S, has_static_path, path_span
from viewer.figure.primitives import Line, View
from viewer.figure.rect import Edges, Rect
from viewer.playback.map_coordinates import MapPath, middle_range_deg, split_path, to_map
from viewer.playback.playback import Playback
from viewer.scene.panes import pane_colors
from viewer.state.state import State

_LOCKED_DEG = 1e-3
"""This close to lock, a matrix does not say what the outer angle is."""
_MIN_TWIST_DEG = 1
"""The inner angle is shown only if it gets this large."""
_TWIST_FRACTIONS = (0.15, 0.38, 0.62, 0.85)
"""The times at which a path shows its inner angle, as fractions of its duration."""
_TWIST_SYMBOL = np.array([(-1, 0), (1, 0), (np.nan, np.nan), (0, 0), (0, -0.75)])
"""The polyline that shows the inner angle by its tilt: an aircraft from behind, with wings and fin."""
_PARALLEL_SAMPLES = 99
"""A parallel is sampled at this many points, so that labels keep clear of all its length."""


class EulerMap(SpacePlot):
    """The ``map`` plot: whole paths where keyframes are few, and trails in a dense log or a flight."""

    def __init__(self, state: State, layer: DrawList2D, box: Rect, em: float) -> None:
        super().__init__(box, em)
        self._convention = state.cache.playbacks[state.view.focused_pane].track.convention
        self._colors = pane_colors(state.scene.panes)

        span = path_span(state)
        self._paths = {
            index: split_path(self._points_at(playback, playback.path_times(*span)), self._convention)
            for index, playback in enumerate(state.cache.playbacks)
            if has_static_path(state, index)
        }
        """The static paths, by the index of their pane. The other panes have trails."""
        paths = list(self._paths.values())
        pieces = [piece for path in paths for piece in path.pieces]
        self._has_trails = len(paths) < len(state.scene.panes)
        self._background = MapBackground(state, self._convention, paths, self._has_trails, box, em)
        has_twist = self._has_trails or any(np.abs(piece[:, 2]).max() > _MIN_TWIST_DEG for piece in pieces)
        # The thumbnails of a jump name the inner angle already.
        self._shows_twist = has_twist and self._background.top_jump is None

        first_text = len(layer.texts)
        self._add_angle_names(layer)
        self._background.draw(state, layer)
        if self._shows_twist and not self._background.is_compact:
            self._add_twist_legend(layer)
        self._add_paths(state, layer)
        obstacles = [text.box.edges for text in layer.texts[first_text:]]
        self._add_path_labels(state, layer, pieces, obstacles)

    def draw(self, state: State, overlay: DrawList2D) -> list[View]:
        points = []
        for index, pose in enumerate(state.poses):
            points.append(self._angles_to_points(pose.angles_deg[None], pose.convention)[0])
            if index not in self._paths:
                trail = self._trail_points(state, index)
                self._add_path(overlay, split_path(trail, self._convention), index, has_arrow=False)
        add_pane_markers(overlay, [self._to_figure(point) for point in points], self._colors, 0.85 * self.em)
        if self._has_trails:
            for point in points:
                self._add_twist_symbol(overlay, point)
        return self._background.thumbnails.views(state)

    def _to_figure(self, points: Floats) -> Floats:
        return self._background.to_figure(points)

    def _points_at(self, playback: Playback, times: Floats) -> Floats:
        """Return a pane's points on the map at these times."""
        angles_deg = playback.track.euler_angles(times, playback.method, degrees=True)
        return self._path_points(angles_deg, playback)

    def _trail_points(self, state: State, pane_index: int) -> Floats:
        playback = state.cache.playbacks[pane_index]
        if state.control.flight:
            poses = state.control.flight.history.poses(pane_index)
            return self._path_points(np.array([pose.angles_deg for pose in poses]), playback)
        t = state.playhead.time
        return self._points_at(playback, playback.path_times(max(0.0, t - TRAIL_S), t))

    def _path_points(self, angles_deg: Floats, playback: Playback) -> Floats:
        """Return the map points of a pane's (n, 3) successive angles, with a steady outer angle at lock."""
        points = self._angles_to_points(angles_deg, playback.track.convention)
        if playback.uses_angles:
            return points
        # At lock a quaternion does not fix the outer and the inner angle, so they take their neighbour's.
        margins_deg = np.abs(points[:, 1, None] - middle_range_deg(self._convention)).min(axis=1)
        is_free = margins_deg > _LOCKED_DEG
        # That is the last point before them that is clear of lock, or else the first such point.
        neighbours = np.maximum.accumulate(np.where(is_free, np.arange(len(points)), is_free.argmax()))
        for column in (0, 2):
            points[:, column] = points[neighbours, column]
        return points

    def _angles_to_points(self, angles_deg: Floats, convention: str) -> Floats:
        """Convert (n, 3) angles of any convention to the map's outer, middle and inner angles."""
        if convention != self._convention:
            matrices = euler.to_matrix(angles_deg, convention, degrees=True)
            angles_deg = euler.from_matrix(matrices, self._convention, degrees=True)
        return to_map(angles_deg, self._convention)

    def _add_angle_names(self, layer: DrawList2D) -> None:
        """Say which angle runs which way: in the heading, or beside a compact map."""
        outer_name, middle_name, _ = self._background.names
        if self._background.is_compact:
            _, y = self._background.area.center
            layer.text(self.box.x, y, [(middle_name, "muted")], self.em, max_width=2.2 * self.em)
        else:
            subtitle = f"{outer_name} across, {middle_name} up"
            self._add_heading(layer, [(TITLE, "text")], [(subtitle, "muted")])

    def _add_twist_legend(self, layer: DrawList2D) -> None:
        em = self.em
        _, _, inner_name = self._background.names
        legend = f"shows the {inner_name}"
        center_x, _ = self._background.area.center
        x = center_x - fonts.text_width(legend, em) / 2 + em
        y = self._background.legend_y
        layer.line((x - 1.2 * em, y) + 0.7 * em * _TWIST_SYMBOL, "text", em / 8)
        layer.text(x, y, [(legend, "muted")], em)

    def _add_paths(self, state: State, layer: DrawList2D) -> None:
        """Draw the static paths, and over them their twist symbols and their ends."""
        for index, path in self._paths.items():
            self._add_path(layer, path, index, has_arrow=True)
        start, end = path_span(state)
        for index, path in self._paths.items():
            if self._shows_twist:
                times = start + (end - start) * np.array(_TWIST_FRACTIONS)
                for point in self._points_at(state.cache.playbacks[index], times):
                    self._add_twist_symbol(layer, point)
            for point in (path.pieces[0][0], path.pieces[-1][-1]):
                add_marker(layer, self._to_figure(point), END_MARKER_RADIUS * self.em, "text")

    def _add_path(self, layer: DrawList2D, path: MapPath, pane_index: int, has_arrow: bool) -> None:
        color = self._colors[pane_index]
        width = (PATH_WIDTH if has_arrow else 0.6 * PATH_WIDTH) * self.em
        for ends in path.pole_jumps:
            points = self._to_figure(ends)
            points[:, 1] += self._inward(points[0]) * 0.4 * self.em  # beside the edge's own line
            layer.line(points, color, 0.6 * width, dash=(0.1, 1.4 * width), role="pole jump")
        for piece in path.pieces:
            points = self._to_figure(piece)
            if has_arrow:
                gap = 0.3 * self.em if piece is path.pieces[-1] else 0
                layer.arrow(points, color, width, gap, role="map path")
            elif len(points) > 1:
                layer.line(points, color, width, role="map path")

    def _add_twist_symbol(self, layer: DrawList2D, point: Floats) -> None:
        angle = np.radians(point[2])
        clockwise = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
        symbol = self._to_figure(point) + 0.8 * self.em * _TWIST_SYMBOL @ clockwise
        layer.line(symbol, "text", self.em / 8, role="twist")

    def _inward(self, point: Floats) -> float:
        """Return the sign of the y direction from a point of the figure to the middle of the map."""
        _, center_y = self._background.area.center
        return float(np.sign(center_y - point[1]))

    def _add_path_labels(
        self, state: State, layer: DrawList2D, pieces: list[Floats], obstacles: list[Edges]
    ) -> None:
        """Label the static paths and their ends, if possible clear of their ``pieces`` and the parallels."""
        if not self._paths:
            return
        first_path = next(iter(self._paths.values()))
        start = self._to_figure(first_path.pieces[0][0])
        end = self._to_figure(first_path.pieces[-1][-1])
        forward = 1 if end[0] >= start[0] else -1
        labels = [
            Label("start", "text", as_point(start), direction=(-forward, 0.3)),
            Label("end", "text", as_point(end), direction=(forward, 0.3)),
        ]
        for pane_index in self._paths:
            labels += self._labels_of_path(state, pane_index, forward)

        lines = [self._to_figure(piece) for piece in pieces]
        parallels = [shape for shape in layer.shapes if isinstance(shape, Line) and shape.role == "parallel"]
        lines += [np.linspace(line.points[0], line.points[1], _PARALLEL_SAMPLES) for line in parallels]
        area = self._background.area
        bounds = area.inset(0.2 * self.em, 0)
        add_labels(layer, labels, bounds, self.em, obstacles, OccupancyGrid(area, lines), model_radius=0)

    def _labels_of_path(self, state: State, pane_index: int, forward: int) -> list[Label]:
        """Return the labels that say how far a pane turns, and where its path leaves the map.

        ``forward`` is the sign of the x direction from the start to the end.
        """
        path = self._paths[pane_index]
        playback = state.cache.playbacks[pane_index]
        color = self._colors[pane_index]
        name = short_pane_names(state)[pane_index]
        turned = f"{playback.turned_deg(*path_span(state)):,.0f}°"

        if path.pole_jumps:
            jump = self._to_figure(path.pole_jumps[0]).mean(axis=0)
            labels = [Label("no distance at all", color, as_point(jump), direction=(0, self._inward(jump)))]
            if "pole" not in state.view.overlays:  # which writes the angle in the pane
                x, y = self._to_figure(path.pieces[0][[0, -1]]).mean(axis=0)
                anchor = (x + 0.6 * forward * self.em, y)
                labels.append(Label(f"{name}: turns {turned}", color, anchor, direction=(forward, 0)))
            return labels

        if path.seam_crossings:
            leaves, returns = self._to_figure(path.seam_crossings[0])
            side = np.sign(leaves[0] - returns[0])
            return_text = f"and comes back here: {turned} in all"
            return [
                Label(f"{name} leaves here", color, as_point(leaves), direction=(-side, -1)),
                Label(return_text, color, as_point(returns), direction=(side, -1)),
            ]

        longest = self._to_figure(max(path.pieces, key=len))
        x, y = as_point(longest[len(longest) // 2])
        if self._shows_twist:
            y += 0.7 * self.em  # below the twist symbols
        is_one_line = playback.uses_angles and len(playback.track) == 2
        text = f"{name}: straight here, but turns {turned}" if is_one_line else f"{name}: {turned}"
        return [Label(text, color, (x, y), direction=(0, 1))]
