"""The strip layout, for print: like a film strip, each pane is a row of poses at evenly spaced times."""

import numpy as np

from viewer.arrays import Floats
from viewer.figure.draw_list_2d import DrawList2D
from viewer.figure.draw_list_3d import DrawList3D
from viewer.figure.hud import verdicts
from viewer.figure.hud.pane_names import pane_title
from viewer.figure.hud.turn_bar import add_turn_bar
from viewer.figure.layouts.layout import Layout, add_title, min_font_size, presentation_em
from viewer.figure.pane.axes import add_rotation_axis
from viewer.figure.pane.character import character_poster_time, character_strip_views
from viewer.figure.pane.pane import model_instance
from viewer.figure.primitives import AXIS_LENGTH, Figure, Material, View
from viewer.figure.rect import Rect
from viewer.figure.viewport import Viewport
from viewer.formatting import format_significant
from viewer.scene.camera import Camera
from viewer.scene.panes import pane_colors
from viewer.state.state import State

_COLUMNS = 7
_MAX_MARKED_KEYFRAMES = 9
"""A track with more keyframes has none marked."""
_ORBIT_CANDIDATES_DEG = (0, -50, 50, -90, 90)
"""The changes of the camera's azimuth that are tried, to avoid seeing the rotation axes end-on."""
_ORBIT_DEG_PER_UNIT_COST = 250
"""An orbit of this many degrees would be as bad as seeing every rotation axis end-on."""


class StripLayout(Layout):
    """Shows the whole motion in one still image, above an arrow of time."""

    def _lay_out(self, state: State, interactive: bool) -> None:
        frame = self.bounds
        em = presentation_em(frame)
        self.em = em
        top = add_title(self.static_layer, state.scene.title, frame, em)
        area = Rect(em, top, frame.width - 2 * em, frame.bottom - top - 2.5 * em)

        self._poster_time = character_poster_time(state)
        self._column_times = _column_times(state, self._poster_time)
        keyframe_times = _marked_keyframe_times(state)
        self._cells_by_pane: list[list[Rect]] = []
        for pane_index, row in enumerate(area.grid(1, len(state.scene.panes))):
            self._add_row_heading(state, pane_index, row)
            pane = Rect(row.x, row.y + 1.8 * em, row.width, max(1, row.height - 2.1 * em))
            cells = pane.grid(_COLUMNS)
            self.panes.append(pane)
            self._cells_by_pane.append(cells)
            for cell, t in zip(cells, self._column_times, strict=True):
                if np.isclose(keyframe_times, t, atol=1e-6).any():
                    self.static_layer.fill(cell.inset(0.1 * em, 0), "panel", corner_radius=0.3 * em)

        # The time axis runs from the middle of the first column to the middle of the last.
        column_width = area.width / _COLUMNS
        time_axis = Rect(area.x + column_width / 2, area.bottom + 0.4 * em, area.width - column_width, 0)
        self._add_time_axis(time_axis, _time_labels(state, keyframe_times, self._poster_time))

    def figure(self, state: State) -> Figure:
        times = self._column_times.tolist()
        if state.cache.player:
            views = character_strip_views(state, times, self._cells_by_pane)
        else:
            camera = state.view.camera.orbited(_best_orbit_deg(state), 0)
            views = [
                _rigid_view(state, pane_index, t, cell, camera)
                for pane_index, cells in enumerate(self._cells_by_pane)
                for t, cell in zip(times, cells, strict=True)
            ]
        return Figure(self.static_layer, views, DrawList2D())

    def _add_row_heading(self, state: State, pane_index: int, row: Rect) -> None:
        """Draw a pane's title, its verdict and its turn bar along the top of its row."""
        layer = self.static_layer
        em = self.em
        span = state.playhead.span
        min_size = min_font_size(em)
        color = pane_colors(state.scene.panes)[pane_index]
        has_turn_bar = not state.cache.player  # one joint's turning says nothing about a whole character
        text_box = Rect(row.x, row.y, (0.62 if has_turn_bar else 1) * row.width, 1.7 * em)

        title = pane_title(state, pane_index)
        title_box = text_box._replace(width=text_box.width / 2)
        title_box = layer.paragraph(
            title_box, title, 1.3 * em, color, bold=True, min_size=min_size, role="name"
        )
        heading_right = self._add_convention(state, pane_index, title_box)

        # The scene's own verdicts apply only if they describe exactly the time that is shown.
        shows_the_only_step = len(state.cache.caption_spans) == 1 and span == (0, state.scene.duration)
        verdict = verdicts.verdict(
            state, pane_index, span, state.caption_span.verdicts if shows_the_only_step else ()
        )
        verdict_box = text_box._replace(x=heading_right + 0.6 * em, width=text_box.right - heading_right - em)
        layer.paragraph(verdict_box, verdict, em, "text", min_size=min_size, role="verdict")

        if has_turn_bar:
            bar_box = Rect(text_box.right, row.y + 0.35 * em, row.right - text_box.right, em)
            add_turn_bar(layer, state, pane_index, span, bar_box, color)

    def _add_convention(self, state: State, pane_index: int, title_box: Rect) -> float:
        """Write an Euler pane's convention after its title, and return the x at which the heading ends."""
        playback = state.cache.playbacks[pane_index]
        convention = playback.track.convention
        if not playback.uses_angles or convention in pane_title(state, pane_index):
            return title_box.right
        x = title_box.right + 0.4 * self.em
        runs = [(convention, "muted")]
        font_size = min_font_size(self.em)
        return self.static_layer.text(x, title_box.center[1], runs, font_size, role="convention").right

    def _add_time_axis(self, axis: Rect, labels: dict[float, str]) -> None:
        """Draw the arrow of time with a dot at each time in ``labels``. Labels with no room are left out."""
        layer = self.static_layer
        em = self.em
        y = axis.y
        tip_x = min(axis.right + 2.6 * em, self.bounds.right - em)
        layer.line([(axis.x, y), (tip_x - 0.6 * em, y)], "muted", em / 10, role="time")
        layer.arrowhead((tip_x - 0.7 * em, y), (tip_x, y), "muted")

        column_xs = np.linspace(axis.x, axis.right, _COLUMNS)
        placed_boxes: list[Rect] = []
        for t, text in labels.items():
            x = float(np.interp(t, self._column_times, column_xs))
            layer.dot(x, y, 0.28 * em, "text")
            candidate = DrawList2D()
            box = candidate.text(x, y + em, [(text, "text")], em, align=0.5, max_width=2 * axis.x)
            if not box.inset(-0.2 * em, 0).overlaps(*placed_boxes):
                placed_boxes.append(box)
                layer.extend(candidate)


def _column_times(state: State, poster_time: float | None) -> Floats:
    """Return the time of each column. The inner column that is nearest to ``poster_time`` is moved to it."""
    times = np.linspace(*state.playhead.span, _COLUMNS)
    if poster_time is not None:  # a discontinuity may last one frame, and evenly spaced times would miss it
        nearest_column = 1 + np.abs(times[1:-1] - poster_time).argmin()
        times[nearest_column] = poster_time
    return times


def _marked_keyframe_times(state: State) -> list[float]:
    times = state.scene.track.times
    if len(times) > _MAX_MARKED_KEYFRAMES:
        return []
    start, end = state.playhead.span
    return [t for t in times.tolist() if start <= t <= end]


def _time_labels(state: State, keyframe_times: list[float], poster_time: float | None) -> dict[float, str]:
    """Return the labels of the time axis by time, the most important first."""
    track_times = state.scene.track.times
    start, end = state.playhead.span
    labels = {}
    if poster_time is not None:
        labels[poster_time] = f"{format_significant(poster_time)} s"
    for t, track_limit, name in ((start, track_times[0], "start"), (end, track_times[-1], "end")):
        prefix = f"{name}, " if t == track_limit else ""
        labels[t] = f"{prefix}{format_significant(t)} s"
    for t in keyframe_times:
        if t not in (start, end):
            labels[t] = f"key {int(track_times.searchsorted(t)) + 1}"
    return labels


def _rigid_view(state: State, pane_index: int, t: float, cell: Rect, camera: Camera) -> View:
    """Return one cell's view of a rigid model at time ``t``, with its rotation axis if keyframes are few."""
    # Neighbours seldom reach towards each other, so they may overlap a little.
    screen_radius = min(0.53 * cell.width, cell.height / 2 / AXIS_LENGTH)
    box = cell.inset(-0.3 * cell.width, 0)
    draw_list = DrawList3D(Viewport(box, screen_radius, 1, camera, state.scene.up))

    playback = state.cache.playbacks[pane_index]
    r = playback.track.matrices(t, playback.method)
    e_fraction = state.scene.presentation.e_fraction(state.scene.track.times, t)
    draw_list.meshes.append(model_instance(state, r, e_fraction, Material("model")))

    if playback.has_few_keys:
        color = pane_colors(state.scene.panes)[pane_index]
        velocity = playback.velocity(t)
        end = add_rotation_axis(draw_list, velocity, color, thickness=1.5, half_length=AXIS_LENGTH)
        if end is not None:
            axis = velocity / np.linalg.norm(velocity)
            draw_list.curved_arrow(axis, 0.8 * float(end @ axis), radius=0.2, color=color, weight=2.4)
    return draw_list.to_view(bounding_radius=2)


def _best_orbit_deg(state: State) -> float:
    """Return how far to orbit the scene's own camera so that the rotation axes are not seen end-on."""
    playback = state.cache.playbacks[0]
    if not playback.has_few_keys:
        return 0  # no axes are drawn
    velocities = playback.velocity(np.linspace(*state.playhead.span, _COLUMNS))
    axes = velocities / np.linalg.norm(velocities, axis=1, keepdims=True).clip(1e-9)
    scene_camera = Camera(*state.scene.camera) if state.scene.camera else Camera()

    def cost(orbit_deg: float) -> float:
        toward_camera = scene_camera.orbited(orbit_deg, 0).view(state.scene.up)[2, :3]
        alignment = np.abs(axes @ toward_camera).mean()
        return float(alignment + abs(orbit_deg) / _ORBIT_DEG_PER_UNIT_COST)

    return min(_ORBIT_CANDIDATES_DEG, key=cost)
