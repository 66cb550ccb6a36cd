"""The slide layout, for talks: a title, large panes with a verdict each, one kind of plot, and a caption."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from viewer.figure import fonts
from viewer.figure.diagrams.end_poses import add_end_poses
from viewer.figure.diagrams.thumbnails import can_show_thumbnails
from viewer.figure.draw_list_2d import DrawList2D
from viewer.figure.hud import flight_text, verdicts
from viewer.figure.hud.convention_label import product_runs
from viewer.figure.hud.pane_names import pane_title
from viewer.figure.hud.plot_data import CHARTS, SINGLE_PANE_CHARTS
from viewer.figure.hud.plots import add_jump_marker
from viewer.figure.hud.turn_bar import add_turn_bar
from viewer.figure.layouts.layout import (
    Layout,
    add_title,
    has_captions,
    min_font_size,
    presentation_em,
    squarest_grid,
)
from viewer.figure.layouts.plot_area import PlotSlot
from viewer.figure.pane import matrix_diagram, mirrors
from viewer.figure.pane.paths import corner_name, corner_times, has_static_path, path_span
from viewer.figure.primitives import Figure
from viewer.figure.rect import Rect
from viewer.scene.panes import pane_colors
from viewer.state.state import State

_SPACE_PLOT_SHARE = 0.43
"""The fraction of the panes' area that a plot of ``SPACE_PLOTS`` takes beside several panes."""
_SPACE_PLOT_SHARE_BESIDE_ONE_PANE = 0.56
"""The fraction of the panes' area that a plot of ``SPACE_PLOTS`` takes beside a single pane."""
_SPACE_PLOT_SHARE_BESIDE_MIRRORS = 0.47
"""The same beside the ``mirrors`` overlay, whose labels need width."""
_DIAL_ENLARGEMENT = 1.25
"""The factor on the radius of a dial above a map. A disc seen at a slant needs less height than a globe."""
_ENDS_WIDTH_EM = 15
"""The width of the column that the ``ends`` overlay takes, in font sizes."""
_ONE_LINE_VERDICT_WIDTH_EM = 20
"""In a narrower pane, the verdict gets room for two lines."""


class SlideLayout(Layout):
    """Shows the panes with a few large labels, so that a lecture hall can read them."""

    def _lay_out(self, state: State, interactive: bool) -> None:
        frame = self.bounds
        em = presentation_em(frame)
        self.em = em
        self._readouts: list[Callable[[DrawList2D, State], object]] = []
        """The functions that write the numbers which change with time, each in its own box."""

        # Each part takes its room from an edge of the frame, and the panes get what is left.
        # A flight's text takes only the room that the scene's had, so that no pane moves under a drag.
        top = add_title(self.static_layer, flight_text.title(state) if state.scene.title else "", frame, em)
        bottom = self._add_slide_timeline(state) if interactive else frame.bottom
        bottom = self._add_caption(state, bottom)
        area = Rect(0, top, frame.width, bottom - top - 0.2 * em)
        if state.view.plot in CHARTS and state.view.plot not in SINGLE_PANE_CHARTS:
            area = self._add_plot(state, area, pane_index=0)
            self._add_corners_to_speed_plot(state)
        area = self._add_space_plot(state, area, _space_plot_share(state), _plot_font_size(em))
        if state.scene.show_matrix:
            area = self._add_matrix_table(area)

        shows_ends = "ends" in state.view.overlays and can_show_thumbnails(state) and not self._space_plot
        if state.control.flight and state.control.flight.has_used_keys:
            shows_ends = False  # the gimbal needs the room
        if shows_ends:
            cells = self._add_end_poses(state, area)
        else:
            cells = squarest_grid(area, len(state.scene.panes))
        for pane_index, cell in enumerate(cells):
            below_heading = self._add_pane_heading(state, pane_index, cell)
            self.panes.append(self._add_pane_footer(state, pane_index, below_heading))
        first_pane = self.panes[0]
        side_margin = (0.6 if self._space_plot or shows_ends else 1.5) * em
        max_radius = first_pane.height / 2 - 0.4 * em
        if state.view.plot == "map" and state.view.overlays & {"dial", "globe", "rings"} == {"dial"}:
            max_radius *= _DIAL_ENLARGEMENT
        self._globe_radius = max(1, min(first_pane.width / 2 - side_margin, max_radius))

    def figure(self, state: State) -> Figure:
        overlay = DrawList2D()
        self._plot_area.add_moving_parts(overlay, state, cursor_width=self.em / 12)
        self._add_slide_playhead(overlay, state)
        for add_readout in self._readouts:
            add_readout(overlay, state)
        gaps_below_verdicts = [pane._replace(height=0.3 * self.em) for pane in self.panes]
        return self._figure_with_panes(state, overlay, self._globe_radius, self.em, gaps_below_verdicts)

    def _add_caption(self, state: State, bottom: float) -> float:
        """Write the caption above the y ``bottom``, and return the y at which the room above it ends."""
        dense_log_sentence = verdicts.dense_keyframes_sentence(state)
        if not dense_log_sentence and not has_captions(state):
            return bottom
        if state.control.flight:
            caption = flight_text.flight_caption(state)
        else:
            caption = state.caption_span.caption or dense_log_sentence
        return self._add_slide_caption(caption, bottom)

    def _add_matrix_table(self, area: Rect) -> Rect:
        """Place the table of [r | e] at the right of ``area``, and return the rest of the area."""
        em = self.em
        width = min(21 * em, 0.42 * self.bounds.width)
        box = Rect(area.right - width - em, area.center[1] - 5.5 * em, width, 10 * em)
        self._readouts.append(partial(matrix_diagram.add_matrix_table, box=box, em=width / 15))
        return area._replace(width=area.width - width - em)

    def _add_end_poses(self, state: State, area: Rect) -> list[Rect]:
        """Draw the ``ends`` overlay in a column after the first column of panes. Return the panes' cells."""
        em = self.em
        width = min(_ENDS_WIDTH_EM * em, area.width / 3)
        cells = squarest_grid(area._replace(width=area.width - width), len(state.scene.panes))
        column = Rect(cells[0].right, area.y, width, area.height)
        if not state.control.flight:
            self._thumbnails = add_end_poses(self.static_layer, state, column.inset(0, 0.2 * em), em)
        return [cell._replace(x=cell.x + width) if cell.x > area.x else cell for cell in cells]

    def _add_pane_heading(self, state: State, pane_index: int, cell: Rect) -> Rect:
        """Write a pane's title and verdict at the top of its cell, and return the rest of the cell."""
        if len(state.scene.panes) == 1 and state.scene.show_matrix:
            return cell
        em = self.em
        color = pane_colors(state.scene.panes)[pane_index]
        title_box = cell.inset(0.5 * em, 0)._replace(height=1.5 * em)
        name_box = self._add_convention(state, pane_index, title_box)
        self._add_centered_text(name_box, pane_title(state, pane_index), 1.3 * em, color, role="name")

        fits_one_line = cell.width > _ONE_LINE_VERDICT_WIDTH_EM * em
        verdict_box = title_box._replace(y=title_box.bottom, height=(1.15 if fits_one_line else 2) * em)
        verdict = verdicts.verdict(state, pane_index, path_span(state), state.caption_span.verdicts)
        self._add_centered_text(verdict_box, verdict, em, "text", role="verdict")
        return Rect(cell.x, verdict_box.bottom, cell.width, cell.bottom - verdict_box.bottom)

    def _add_convention(self, state: State, pane_index: int, row: Rect) -> Rect:
        """Write the convention after the title of a pane that shows its rings. Return the title's box."""
        if not state.scene.panes[pane_index].uses_angles or "rings" not in state.view.overlays:
            return row
        convention = state.cache.playbacks[pane_index].track.convention
        title = pane_title(state, pane_index)
        font_size = min_font_size(self.em)
        gap = 0.6 * self.em
        title_width = fonts.text_width(title, 1.3 * self.em, bold=True) + 1
        product = product_runs(convention)
        choices = [product] if convention in title else [[(f"{convention}: ", "muted"), *product], product]
        for runs in choices:  # the longest that fits
            width = title_width + gap + fonts.text_width("".join(text for text, _ in runs), font_size)
            if width <= row.width:
                left = row.center[0] - width / 2
                y = row.center[1] + 0.1 * self.em
                self.static_layer.text(left + title_width + gap, y, runs, font_size, role="convention")
                return row._replace(x=left, width=title_width)
        return row

    def _add_pane_footer(self, state: State, pane_index: int, cell: Rect) -> Rect:
        """Put a pane's own sums, plot or turn bar at the bottom of its cell. Return the rest of it."""
        if mirrors.common_axis(state) is not None:
            height = min(2.7 * self.em, cell.height / 4)
            box = Rect(cell.x, cell.bottom - height, cell.width, height)
            self._readouts.append(partial(mirrors.add_sums, box=box))
            cell = cell._replace(height=cell.height - height)
        if state.view.plot in SINGLE_PANE_CHARTS:
            return self._add_plot(state, cell, pane_index)
        if state.view.plot != "turned":
            return cell
        em = self.em
        if not state.control.flight:
            margin = max(0.5 * em, cell.width / 2 - 10 * em)
            box = Rect(cell.x, cell.bottom - 1.2 * em, cell.width, em).inset(margin, 0)
            color = pane_colors(state.scene.panes)[pane_index]
            add_turn_bar(self.static_layer, state, pane_index, path_span(state), box, color)
        return cell._replace(height=cell.height - 1.4 * em)

    def _add_plot(self, state: State, area: Rect, pane_index: int) -> Rect:
        """Draw the chosen plot at the bottom of ``area``, and return the rest of the area."""
        assert state.view.plot
        height_em = 7.2 if "corners" in state.view.overlays else 5.6  # a corner's jump needs height to show
        height = min(height_em * self.em, area.height / 2)
        row = Rect(area.x, area.bottom - height, area.width, height - 0.15 * self.em)
        slot = PlotSlot(
            state.view.plot,
            pane_index,
            row.inset(0.07 * area.width, 0),
            font_size=min(_plot_font_size(self.em), height / 5.3),
            compact=True,
            annotated=pane_index == 0,
        )
        self._plot_area.add(state, slot)
        return area._replace(height=area.height - height)

    def _add_corners_to_speed_plot(self, state: State) -> None:
        """Circle the first pane's jumps in angular velocity on the speed plot, named as on its path."""
        if (
            state.view.plot != "speed"
            or "corners" not in state.view.overlays
            or not has_static_path(state, 0)
        ):
            return
        playback = state.cache.playbacks[0]
        span = state.playhead.span
        font_size = min_font_size(self.em)
        for number, t in enumerate(corner_times(playback, path_span(state)), 1):
            if span[0] < t < span[1]:
                speeds = np.linalg.norm(playback.velocity(np.array([np.nextafter(t, 0), t])), axis=1)
                add_jump_marker(
                    self.static_layer, self.plots[0], span, t, speeds, corner_name(number), font_size
                )


def _space_plot_share(state: State) -> float:
    """Return the fraction of the panes' area that a plot of ``SPACE_PLOTS`` takes."""
    if mirrors.common_axis(state) is not None:
        return _SPACE_PLOT_SHARE_BESIDE_MIRRORS
    return _SPACE_PLOT_SHARE if len(state.scene.panes) > 1 else _SPACE_PLOT_SHARE_BESIDE_ONE_PANE


def _plot_font_size(em: float) -> int:
    """Return the largest font size of a plot's labels, which is a little smaller than the slide's text."""
    return math.ceil(em / 1.15)
