"""The lab layout, for debugging. From the top: a header, the panes, a status line, plots and the timeline."""

import math

from viewer.figure.draw_list_2d import DrawList2D
from viewer.figure.hud import chain_text, flight_text, readouts, status_line, timeline
from viewer.figure.hud.convention_label import product_runs
from viewer.figure.hud.pane_names import pane_title, short_pane_names
from viewer.figure.hud.plot_data import CHARTS, keyed_angles_playback
from viewer.figure.layouts.layout import SPACE_PLOTS, Layout, has_captions, squarest_grid
from viewer.figure.layouts.plot_area import PlotSlot
from viewer.figure.pane import matrix_diagram
from viewer.figure.primitives import Figure
from viewer.figure.rect import Rect
from viewer.scene.panes import pane_colors
from viewer.state.state import State

_REFERENCE_WIDTH = 1280
_REFERENCE_HEIGHT = 720
_REFERENCE_EM = 19
"""The font size in a frame of the reference size."""
_SMALL_FRAME_EXPONENT = 0.66
"""In a frame below the reference size, the font shrinks only by this power of the frame's scale."""
_MAX_FONT_ENLARGEMENT = 1.35
"""The font is at most this many times as large as it would be in proportion to the frame."""
_SPACE_PLOT_SHARE = 0.32
"""The fraction of the panes' row that a plot of ``SPACE_PLOTS`` takes."""
_PLOTS_COLUMN_SHARE = 0.52
"""The fraction of the width that the plots take beside a single pane."""
_CORNER_TEXT_SIZES_EM = ((10.1, 1.8), (7.6, 3), (6.8, 4.1))
"""The widths and heights of rectangles that together cover the text in any corner of a pane."""


class LabLayout(Layout):
    """Shows the panes with their read-outs, above three plots and the timeline."""

    def _lay_out(self, state: State, interactive: bool) -> None:
        width = self.bounds.width
        height = self.bounds.height
        em = _lab_em(width, height)
        self.em = em
        margin = 0.8 * em
        content_width = width - 2 * margin

        # The rows are stacked from the bottom up, and the panes get what is left below the header.
        self._bottom_row = Rect(margin, height - 1.9 * em, content_width, 1.7 * em)
        self.timeline = Rect(margin + 1.9 * em, self._bottom_row.y, content_width - 10 * em, 1.7 * em)
        plots_height = 0.19 * min(height, width)
        has_plots_column = _has_plots_column(state, self.bounds)
        if has_plots_column:
            plots_height = 0
        plots_row = Rect(margin, self._bottom_row.y - plots_height, content_width, plots_height)
        self._status_box = Rect(margin, plots_row.y - 1.7 * em, content_width, 1.6 * em)
        panes_area = Rect(0, 3 * em, width, self._status_box.y - 3 * em)
        plot_cells = plots_row.inset(-0.5 * em, 0).grid(3)
        if has_plots_column:
            panes_area = panes_area._replace(width=(1 - _PLOTS_COLUMN_SHARE) * width)
            row_height = (panes_area.height - 0.3 * em) / 3
            cell = Rect(panes_area.right, 0, width - panes_area.right - 0.3 * em, row_height)
            plot_cells = [cell._replace(y=panes_area.y + 0.3 * em + row * row_height) for row in range(3)]

        self._worked_example_box = None
        if state.scene.show_matrix or state.scene.chains:
            column_width = min(21 * em, 0.34 * width)
            column = Rect(width - column_width, panes_area.y, column_width, panes_area.height)
            self._worked_example_box = column.inset(margin, 0.4 * em)
            panes_area = panes_area._replace(width=width - column_width)

        panes_area = self._add_space_plot(state, panes_area, _SPACE_PLOT_SHARE, 0.85 * em)

        self._legend = status_line.legend_text(state)
        self._add_header(state, Rect(margin, 0.25 * em, content_width, 2.5 * em))
        for y in (panes_area.y, self._status_box.bottom):
            self.static_layer.fill(Rect(0, round(y), width, 1), "rule")
        self._add_panes(state, panes_area)
        self._add_plots(state, plot_cells, stacked=has_plots_column)
        timeline.add_timeline(self.static_layer, state, self.timeline, em)

    def figure(self, state: State) -> Figure:
        em = self.em
        overlay = DrawList2D()
        overlay.extend(self._pane_headings)
        for pane_index, pane in enumerate(self.panes):
            readouts.add_readouts(overlay, state, pane_index, pane, self._pane_em, self._first_pane_name)
        readouts.add_world_axes(overlay, state, self._world_axes_box, self._pane_em)
        if self._worked_example_box and state.scene.chains and not state.control.flight:
            chain = state.scene.chains[state.view.focused_pane]
            chain_text.add_working(
                overlay, state.scene, chain, state.playhead.time, self._worked_example_box, em
            )
        elif self._worked_example_box:
            matrix_diagram.add_worked_example(overlay, state, self._worked_example_box, em)
        status_line.add_status_line(overlay, state, self._status_box, em, self._legend)
        self._plot_area.add_moving_parts(overlay, state, cursor_width=max(1, em / 16))
        self._add_playhead_and_clock(overlay, state)
        label_size = 0.88 * self._pane_em
        return self._figure_with_panes(state, overlay, self._globe_radius, label_size, self._label_obstacles)

    def _add_header(self, state: State, header: Rect) -> None:
        """Write the title on the left, the convention on the right, and the caption between them."""
        layer = self.static_layer
        em = self.em
        text_right = self._add_convention(state, header) - em
        title = flight_text.title(state)
        caption = flight_text.flight_caption(state) if state.control.flight else state.caption_span.caption

        title_width = text_right - header.x
        if caption or has_captions(state):
            title_width *= 0.42
        title_box = header._replace(width=title_width)
        title_bounds = layer.paragraph(title_box, title, 1.4 * em, "text", bold=True, role="title")

        caption_x = title_bounds.right + em if title else title_bounds.right
        caption_box = header._replace(x=caption_x, width=text_right - caption_x)
        layer.paragraph(caption_box, caption, em, "text", role="caption")

    def _add_convention(self, state: State, header: Rect) -> float:
        """Write the focused pane's convention above its product, and return the x at which they start."""
        convention = state.cache.playbacks[state.view.focused_pane].track.convention
        font_size = 0.85 * self.em
        _, y = header.center
        product = product_runs(convention, state.scene.up)
        name_box = self.static_layer.text(
            header.right, y - 0.55 * font_size, [(convention, "muted")], font_size, align=1
        )
        product_box = self.static_layer.text(header.right, y + 0.55 * font_size, product, font_size, align=1)
        return min(name_box.x, product_box.x)

    def _add_panes(self, state: State, area: Rect) -> None:
        """Divide ``area`` among the panes, and prepare their dividers and the text that does not change."""
        self.panes = squarest_grid(area, len(state.scene.panes))
        first_pane = self.panes[0]
        em = min(self.em, first_pane.width / 14.5, first_pane.height / 12)
        self._pane_em = em
        self._first_pane_name = short_pane_names(state)[0]
        self._globe_radius = _globe_radius(first_pane, em)
        self._world_axes_box = Rect(first_pane.right - 4.2 * em, first_pane.y + 0.1 * em, 4 * em, 4 * em)
        self._label_obstacles = [self._world_axes_box]
        # The headings are not in the static layer, since a zoomed globe would be drawn over them there.
        self._pane_headings = DrawList2D()

        for pane_index, pane in enumerate(self.panes):
            has_right_neighbour = pane.right < self.bounds.right - 1
            if has_right_neighbour:
                self.static_layer.fill(Rect(round(pane.right), pane.y + em / 2, 1, pane.height - em), "rule")
            self._label_obstacles.append(self._add_pane_title(state, pane_index, pane))
            self._label_obstacles += readouts.readout_boxes(pane, em, pane_index)
            readouts.add_angle_names(self._pane_headings, state, pane_index, pane, em)

    def _add_pane_title(self, state: State, pane_index: int, pane: Rect) -> Rect:
        """Write a pane's title in its top left corner, and return its bounding box."""
        em = self._pane_em
        margins = (5 if pane_index == 0 else 1.6) * em  # the first pane also shows the world's axes
        width = min(pane.width - margins, max(10 * em, pane.width / 2 - 3.5 * em))
        box = Rect(pane.x + 0.8 * em, pane.y + 0.35 * em, width, 1.3 * em)
        title = pane_title(state, pane_index)
        color = pane_colors(state.scene.panes)[pane_index]
        return self._pane_headings.paragraph(box, title, 1.2 * em, color, bold=True, role="name")

    def _add_plots(self, state: State, cells: list[Rect], stacked: bool) -> None:
        padding = 0.5 * self.em
        for name, cell in zip(_chart_names(state), cells, strict=True):
            font_size = min(0.78 * self.em, cell.height / 7)
            box = cell.inset(padding, 0)
            self._plot_area.add(
                state, PlotSlot(name, state.view.focused_pane, box, font_size, stacked=stacked)
            )

    def _add_playhead_and_clock(self, overlay: DrawList2D, state: State) -> None:
        assert self.timeline
        timeline.add_playhead(overlay, state, self.timeline, self.em)
        row = self._bottom_row
        clock = [(f"{state.playhead.time:.2f}", "text"), (f" / {state.scene.duration:.2f} s", "muted")]
        if state.live:
            clock = [(f"{state.live.history.now:.1f} s", "text"), (" live", "muted")]
        max_width = row.right - self.timeline.right - 0.8 * self.em
        overlay.text(row.right, row.center[1], clock, self.em, align=1, max_width=max_width)


def _has_plots_column(state: State, bounds: Rect) -> bool:
    """Say whether the plots stand in a column beside the pane. A log in one pane leaves room for that."""
    scene = state.scene
    has_other_column = scene.show_matrix or state.view.plot in SPACE_PLOTS
    is_one_stream = state.live is not None and len(scene.panes) == 1
    return (
        (scene.is_single_log_or_clip or is_one_stream)
        and not has_other_column
        and bounds.width > bounds.height
    )


def _lab_em(width: float, height: float) -> float:
    """Return the font size for a frame. In a small frame it is larger than in proportion, to stay legible."""
    scale = min(width / _REFERENCE_WIDTH, height / _REFERENCE_HEIGHT)
    enlarged_scale = max(scale, scale**_SMALL_FRAME_EXPONENT)
    return _REFERENCE_EM * min(enlarged_scale, _MAX_FONT_ENLARGEMENT * scale)


def _globe_radius(pane: Rect, em: float) -> float:
    """Return the largest radius, in points, at which the globe clears the pane's edges and corner text."""
    half_width = pane.width / 2
    half_height = pane.height / 2
    limits = [half_width - 0.6 * em, half_height - 0.6 * em]
    for text_width, text_height in _CORNER_TEXT_SIZES_EM:
        dx = max(0, half_width - text_width * em)
        dy = max(0, half_height - text_height * em)
        limits.append(math.hypot(dx, dy))
    return max(1, min(limits))


def _chart_names(state: State) -> list[str]:
    """Return the names of the three charts. The user's choice replaces the last, unless already there."""
    can_lock = any(pane.uses_angles for pane in state.scene.panes) or keyed_angles_playback(state)
    names = ["speed", "angles", "lock" if can_lock else "quaternion"]
    chosen = state.view.plot
    if chosen in CHARTS and chosen not in names:
        names[-1] = chosen
    return names
