"""The background of the ``map`` plot: its place in the figure, its grid, and the edges that need explaining.

The map's two sides are one line on the globe, the seam. Its top and its bottom are each one point there,
a pole. The edge that the paths meet is explained by a row of thumbnails.

A *map point* is the outer, the middle and the inner angle of a pose, in degrees.
"""

from collections.abc import Sequence

import numpy as np

from rotation import euler
from viewer.arrays import Floats
from viewer.figure.diagrams.space_plot import HEADING_HEIGHT, as_point
from viewer.figure.diagrams.thumbnails import Thumbnail, ThumbnailSet, can_show_thumbnails
from viewer.figure.draw_list_2d import DrawList2D, format_signed
from viewer.figure.pane.globe import PARALLELS_FROM_POLE_DEG
from viewer.figure.rect import Rect
from viewer.playback.map_coordinates import MapPath, gimbal_order, middle_range_deg
from viewer.scene.camera import Camera, up_basis
from viewer.scene.euler_names import angle_names, axes_of
from viewer.state.state import State

TITLE = "The angles as a flat map"
_OUTER_TICKS_DEG = (-180, -90, 0, 90, 180)
_POLE_THUMBNAILS_DEG = (-135, -45, 45, 135)
"""The outer angles of the thumbnails along the top edge, unless a path jumps there."""
_NEAR_POLE_DEG = 15
"""A pole's edge of the map is highlighted and named if a path comes this close to it."""
_SAME_POSE_TOLERANCE = 0.02
"""Matrices whose entries differ by less than this, about a degree, look like one pose."""
_POLE_CAMERA = Camera(azimuth_deg=100, elevation_deg=8)
"""The camera of the thumbnails at a pole. It looks from the side, to show the model pointing up or down."""
_THUMBNAIL_RADIUS = 1.7
"""The largest radius of a thumbnail, in font sizes."""
_TRUE_SIZE_OUTER_DEG = 140
"""The outer angle at which a small circle shows each parallel's true size on the globe."""
_MAX_ASPECT = 0.75
"""The map's largest height, as a fraction of its width."""
_COMPACT_BELOW_HEIGHT_EM = 14
"""A box that is lower than this many font sizes gets a compact map, with no heading."""
_MARGINS_EM = (2.6, HEADING_HEIGHT + 1.4, 1.8, 2.6)
"""The room for text round the map: left, top, right and bottom."""
_COMPACT_MARGINS_EM = (5, 1.4, 4, 1.4)
_MIN_JUMP_TEXT_WIDTH_EM = 3
"""A text beside the thumbnails of a jump is left out if it has less room than this."""
_ALL_TICKS_WIDTH_EM = 14
"""A narrower map labels only some of its ticks."""
_MIDDLE_TICKS_HEIGHT_EM = 3.2
"""A lower map has no room for the middle angle's ticks."""


class MapBackground:
    """Lays the map out round the panes' paths, and draws all of it but those paths."""

    def __init__(
        self, state: State, convention: str, paths: Sequence[MapPath], has_trails: bool, box: Rect, em: float
    ) -> None:
        """``paths`` are the static paths. A trail may go anywhere, so ``has_trails`` explains every edge."""
        self._box = box
        self._em = em
        self._convention = convention
        self._range_deg = middle_range_deg(convention)
        names = angle_names(convention, state.scene.up)
        self.names = [names[index] for index in gimbal_order(convention)]
        """The names of the outer, the middle and the inner angle."""
        self.is_compact = box.height < _COMPACT_BELOW_HEIGHT_EM * em
        self.top_jump = None if has_trails else self._first_top_jump(paths)
        """The two map points of the jump along the top edge that the thumbnails show, if any."""

        if has_trails:
            self._explains_seam = True
            self._explained_poles = list(self._range_deg)
            self._shown_range_deg: tuple[float, float] = self._range_deg
        else:
            middle_angles_deg = np.concatenate([piece[:, 1] for path in paths for piece in path.pieces])
            self._explains_seam = any(path.seam_crossings for path in paths)
            self._explained_poles = [
                edge for edge in self._range_deg if np.abs(middle_angles_deg - edge).min() < _NEAR_POLE_DEG
            ]
            self._shown_range_deg = self._half_with_paths(middle_angles_deg)
        self._lay_out(can_show_thumbnails(state), has_trails)

    def to_figure(self, points: Floats) -> Floats:
        """Return the figure coordinates of map points. Shapes: (..., 2 or 3) -> (..., 2)."""
        area = self.area
        low, high = self._shown_range_deg
        fractions = (points[..., :2] - (-180, high)) / (360, low - high)
        return np.asarray((area.x, area.y) + fractions * (area.width, area.height))

    def draw(self, state: State, layer: DrawList2D) -> None:
        """Draw the grid and the edges, with their labels."""
        layer.fill(self.area, "panel")
        self._add_outer_ticks(layer)
        self._add_middle_ticks(layer)
        if "pole" in state.view.overlays and self._shown_range_deg != self._range_deg:
            self._add_parallels(layer)
        self._add_edges(layer)
        self._add_top_label(state, layer)
        self._add_jump_angles(layer)

    def _first_top_jump(self, paths: Sequence[MapPath]) -> Floats | None:
        """Return the two ends of the first jump along the top edge that leaves the pose as it is, if any."""
        _, high = self._range_deg
        for path in paths:
            for ends in path.pole_jumps:
                before, after = self._matrices_at(ends)
                if ends[0, 1] == high and np.allclose(before, after, atol=_SAME_POSE_TOLERANCE):
                    return ends
        return None

    def _matrices_at(self, points: Floats) -> Floats:
        return euler.to_matrix(points[:, gimbal_order(self._convention)], self._convention, degrees=True)

    def _half_with_paths(self, middle_angles_deg: Floats) -> tuple[float, float]:
        """Return the range of the middle angle to show: half the map, if all happens near one pole."""
        low, high = self._range_deg
        equator = (low + high) / 2
        if self._explained_poles == [high] and middle_angles_deg.min() > equator:
            return equator, high
        if self._explained_poles == [low] and middle_angles_deg.max() < equator:
            return low, equator
        return low, high

    def _lay_out(self, has_thumbnails: bool, has_trails: bool) -> None:
        """Place the map within its labels, and a row of thumbnails along the edge that needs explaining."""
        em = self._em
        box = self._box
        _, high = self._range_deg
        radius = min(_THUMBNAIL_RADIUS * em, box.width / 14)
        is_row_on_top = has_thumbnails and high in self._explained_poles and not has_trails
        is_row_below = has_thumbnails and self._explains_seam and not is_row_on_top
        top_row_height = 2 * radius if is_row_on_top else 0
        bottom_row_height = 2 * radius if is_row_below else 0

        margins_em = _COMPACT_MARGINS_EM if self.is_compact else _MARGINS_EM
        left, top, right, bottom = (margin * em for margin in margins_em)
        top += top_row_height
        bottom += bottom_row_height
        width = max(1, box.width - left - right)
        free_height = max(1, box.height - top - bottom)
        height = min(free_height, _MAX_ASPECT * width)
        self.area = Rect(box.x + left, box.y + top + (free_height - height) / 2, width, height)
        """The rectangle of the map itself."""
        self._top_label_y = self.area.y - 0.8 * em - top_row_height
        self.legend_y = self.area.bottom + 2 * em + bottom_row_height
        """The y of a free line of text below the map, unless it is compact."""

        self.thumbnails = ThumbnailSet()
        if is_row_on_top:
            self.thumbnails = self._pole_thumbnails(radius)
        elif is_row_below:
            self.thumbnails = self._seam_thumbnails(radius)

    def _pole_thumbnails(self, radius: float) -> ThumbnailSet:
        """Return thumbnails above the top edge, in all of which the model points the same way."""
        points = self.top_jump
        if points is None:
            _, high = self._range_deg
            points = np.array([(outer_deg, high, 0) for outer_deg in _POLE_THUMBNAILS_DEG], float)
        y = self.area.y - radius - 0.25 * self._em
        return ThumbnailSet(self._thumbnail_row(points, y, radius), _POLE_CAMERA)

    def _seam_thumbnails(self, radius: float) -> ThumbnailSet:
        """Return thumbnails of the equator below the ticks. The first and the last show the same pose."""
        low, high = self._range_deg
        points = np.array([(outer_deg, (low + high) / 2, 0) for outer_deg in _OUTER_TICKS_DEG])
        y = self.area.bottom + 1.3 * self._em + radius
        return ThumbnailSet(self._thumbnail_row(points, y, radius))

    def _thumbnail_row(self, points: Floats, y: float, radius: float) -> list[Thumbnail]:
        matrices = self._matrices_at(points)
        xs = self.to_figure(points)[:, 0]
        return [Thumbnail(r, (float(x), y), radius) for r, x in zip(matrices, xs, strict=True)]

    def _add_outer_ticks(self, layer: DrawList2D) -> None:
        """Draw the vertical grid lines, and write their angles below them."""
        area = self.area
        em = self._em
        outer_name, _, _ = self.names
        y = area.bottom + 0.8 * em
        has_room_for_all_ticks = area.width > _ALL_TICKS_WIDTH_EM * em
        for outer_deg in _OUTER_TICKS_DEG:
            x = area.x + area.width * (outer_deg + 180) / 360
            layer.fill(Rect(round(x), area.y, 1, area.height), "rule")
            if has_room_for_all_ticks or outer_deg % 180 == 0:
                text = f"{outer_name} 0°" if outer_deg == 0 else f"{format_signed(outer_deg)}°"
                color = "alert" if self._explains_seam and abs(outer_deg) == 180 else "muted"
                layer.text(x, y, [(text, color)], em, align=0.5, max_width=area.width / 4, role="number")

    def _add_middle_ticks(self, layer: DrawList2D) -> None:
        """Draw the horizontal grid line, and write the angles of that line and of the edges on the left."""
        area = self.area
        em = self._em
        _, center_y = area.center
        layer.fill(Rect(area.x, round(center_y), area.width, 1), "rule")
        if area.height <= _MIDDLE_TICKS_HEIGHT_EM * em:
            return
        low, high = self._shown_range_deg
        ticks = [(high, area.y + em / 2), ((low + high) / 2, center_y), (low, area.bottom - em / 2)]
        for middle_deg, y in ticks:
            runs = [(f"{format_signed(middle_deg)}°", "muted")]
            layer.text(area.x - 0.5 * em, y, runs, em, align=1, role="number")

    def _add_parallels(self, layer: DrawList2D) -> None:
        """Draw the globe's parallels near the shown pole: all as wide as the map, with their true sizes."""
        area = self.area
        em = self._em
        (pole_deg,) = self._explained_poles
        inward = 1 if pole_deg == self._range_deg[0] else -1
        parallel_spacing = area.height * PARALLELS_FROM_POLE_DEG[0] / 90  # half the map is shown
        largest_radius = 0.55 * parallel_spacing
        globe_radius = largest_radius / np.sin(np.radians(PARALLELS_FROM_POLE_DEG[-1]))
        angles = np.linspace(0, 2 * np.pi, 49)
        circle = np.column_stack([np.cos(angles), np.sin(angles)])
        for angle_deg in (0, *PARALLELS_FROM_POLE_DEG):
            center = self.to_figure(np.array([_TRUE_SIZE_OUTER_DEG, pole_deg + inward * angle_deg]))
            x, y = as_point(center)
            radius = max(0.2 * em, globe_radius * np.sin(np.radians(angle_deg)))
            layer.line([(area.x, y), (area.right, y)], "lock", em / 16, contrast=0.5, role="parallel")
            layer.dot(x, y, radius, "panel" if angle_deg else "lock")
            layer.line(center + radius * circle, "lock", em / 10, role="true size")
        label_y = y - inward * (radius + 0.7 * em)
        layer.text(x, label_y, [("true size", "lock")], em, align=0.5, bold=True, max_width=0.22 * area.width)

    def _add_jump_angles(self, layer: DrawList2D) -> None:
        """Write the angles beside the two thumbnails of a jump, which show one pose."""
        thumbnails = self.thumbnails.thumbnails
        if self.top_jump is None or len(thumbnails) != len(self.top_jump):
            return
        em = self._em
        middle_x, y = np.mean([thumbnail.center for thumbnail in thumbnails], axis=0)
        gap = abs(thumbnails[1].center[0] - thumbnails[0].center[0]) - 2 * thumbnails[0].radius
        if gap > _MIN_JUMP_TEXT_WIDTH_EM * em:
            layer.text(middle_x, y, [("= same pose =", "text")], em, align=0.5, bold=True, max_width=gap)
        for thumbnail, point in zip(thumbnails, self.top_jump, strict=True):
            is_left = thumbnail.center[0] < middle_x
            x = thumbnail.box.x if is_left else thumbnail.box.right
            room = x - self._box.x if is_left else self._box.right - x
            if room < _MIN_JUMP_TEXT_WIDTH_EM * em:
                continue
            outer_name, _, inner_name = self.names
            outer_deg, _, inner_deg = point
            align = 1 if is_left else 0
            for name, angle_deg, side in ((outer_name, outer_deg, -1), (inner_name, inner_deg, 1)):
                shown_deg = 180 if round(angle_deg) == -180 else angle_deg
                runs = [(f"{name} {format_signed(shown_deg)}°", "text")]
                layer.text(x, y + side * 0.65 * em, runs, em, align=align, max_width=room, role="number")

    def _add_edges(self, layer: DrawList2D) -> None:
        """Draw the poles and the seam, where they matter to the paths."""
        area = self.area
        em = self._em
        for edge, y in zip(self._range_deg, (area.bottom, area.y), strict=True):
            if edge in self._explained_poles:
                layer.line([(area.x, y), (area.right, y)], "lock", 0.22 * em, role="pole")
        if self._explains_seam:
            for x in (area.x, area.right):
                dash = (0.4 * em, 0.35 * em)
                layer.line([(x, area.y), (x, area.bottom)], "alert", 0.14 * em, dash=dash, role="seam")

    def _add_top_label(self, state: State, layer: DrawList2D) -> None:
        """Explain one edge above the map. A compact map has its title there too, unless it names a pole."""
        if self._explained_poles:
            runs = [(self._pole_text(state, self._explained_poles[-1]), "lock")]
        elif self._explains_seam:
            runs = [(f"{TITLE}. ", "text")] if self.is_compact else []
            runs.append(("Its two sides are one line: the seam", "alert"))
        elif self.is_compact:
            runs = [(TITLE, "text")]
        else:
            return
        x, _ = self.area.center
        layer.text(x, self._top_label_y, runs, self._em, align=0.5, bold=True, max_width=self.area.width)

    def _pole_text(self, state: State, middle_deg: float) -> str:
        """Say which way the inner axis points all along an edge."""
        _, _, inner_index = gimbal_order(self._convention)
        inner_axis = axes_of(self._convention)[inner_index]
        direction = euler.to_matrix((0, middle_deg, 0), self._convention, degrees=True)[:, inner_axis]
        is_nose = inner_axis == 0 and state.scene.mesh.source == "aircraft" and not state.cache.player
        subject = "nose" if is_nose else f"{'xyz'[inner_axis]} axis"
        upward = round(float(direction @ up_basis(state.scene.up)[:, 2]))
        world_axis = int(np.abs(direction).argmax())
        along = f"along {'−' if direction[world_axis] < 0 else ''}{'xyz'[world_axis]}"
        heading = {1: "straight up", -1: "straight down", 0: along}[upward]
        edge = "top" if middle_deg == self._range_deg[1] else "bottom"
        return f"whole {edge} edge = pole (lock): {subject} {heading}"
