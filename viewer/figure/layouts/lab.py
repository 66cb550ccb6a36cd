"""The layout with everything: read-outs, plots and the timeline."""

import math

from viewer.figure.draw_list_2d import DrawList2D
from viewer.figure.hud import plots, readouts, timeline
from viewer.figure.hud.plot_data import CHARTS
from viewer.figure.hud.status_line import add_status, legend
from viewer.figure.hud.verdicts import pane_title, short_names
from viewer.figure.layouts.layout import Layout, squarest_grid
from viewer.figure.pane.matrix_diagram import add_worked
from viewer.figure.primitives import Figure
from viewer.figure.rect import Rect
from viewer.scene.panes import pane_colors
from viewer.state.state import State


class Lab(Layout):
    def _lay_out(self, state: State, controls: bool) -> None:
        width, height = self.whole[2:]
        scale = min(width / 1280, height / 720)
        # Small frames keep their text larger than in proportion, so that it can still be read.
        self.em = em = 19 * min(max(scale, scale**0.66), 1.35 * scale)
        margin, inner = 0.8 * em, width - 1.6 * em
        self._transport = Rect(margin, height - 1.9 * em, inner, 1.7 * em)
        self.timeline = Rect(margin + 1.9 * em, self._transport.y, inner - 10 * em, 1.7 * em)
        plots_height = 0.19 * min(height, width)
        row = Rect(margin, self._transport.y - plots_height, inner, plots_height)
        self._status, self._legend = Rect(margin, row.y - 1.7 * em, inner, 1.6 * em), legend(state)
        area = Rect(0, 3 * em, width, self._status.y - 3 * em)
        self._add_header(state, Rect(margin, 0.25 * em, inner, 2.5 * em))
        for y in (area.y, self._status.bottom):
            self.page.fill(Rect(0, round(y), width, 1), "rule")
        self._worked = None
        if state.scene.show_matrix:
            side = min(21 * em, 0.34 * width)
            self._worked = Rect(width - side, area.y, side, area.height).inset(margin, 0.4 * em)
            area = area._replace(width=width - side)
        self._add_panes(state, area)
        for name, cell in zip(_plot_names(state), row.inset(-0.5 * em, 0).grid(3), strict=True):
            chart = CHARTS[name](state, state.view.focused_pane)
            size = min(0.78 * em, cell.height / 7)
            self.plots.append(
                plots.add_plot(self.page, chart, cell.inset(0.5 * em, 0), state.playhead.span, size)
            )
        timeline.add_track(self.page, state, self.timeline, em)

    def figure(self, state: State) -> Figure:
        overlay, em, row = DrawList2D(), self.em, self._transport
        overlay.texts += self._names.texts  # over the globe, which a long name or a zoom reaches
        for index, pane in enumerate(self.panes):
            readouts.add_readouts(overlay, state, index, pane, self._pane_em, self._first_name)
        readouts.add_world_axes(overlay, state, self._triad, self._pane_em)
        if self._worked:
            add_worked(overlay, state, self._worked, em)
        add_status(overlay, state, self._status, em, self._legend)
        for plot in self.plots:
            plots.add_cursor(overlay, plot, state.playhead.span, state.playhead.time, max(1, em / 16))
        assert self.timeline
        timeline.add_playhead(overlay, state, self.timeline, em)
        clock = [(f"{state.playhead.time:.2f}", "text"), (f" / {state.scene.duration:.2f} s", "muted")]
        overlay.text(
            row.right, row.center[1], clock, em, align=1, room=row.right - self.timeline.right - 0.8 * em
        )
        return self._pane_figure(state, overlay, self._radius, 0.88 * self._pane_em, self._taken)

    def _add_header(self, state: State, header: Rect) -> None:
        page, em, scene = self.page, self.em, state.scene
        tag = page.text(
            header.right, header.center[1], [(scene.track.convention, "muted")], 0.85 * em, align=1
        )
        room, caption = tag.x - em - header.x, "" if state.control.flight else state.step.caption
        box = header._replace(width=0.42 * room if any(step.caption for step in state.cache.steps) else room)
        title = page.paragraph(box, scene.title, 1.4 * em, "text", bold=True, role="title")
        x = title.right + em if scene.title else title.right
        page.paragraph(header._replace(x=x, width=tag.x - em - x), caption, em, "text", role="caption")

    def _add_panes(self, state: State, area: Rect) -> None:
        self.panes = squarest_grid(area, len(state.scene.panes))
        first, self._first_name = self.panes[0], short_names(state)[0]
        self._pane_em = em = min(self.em, first.width / 14.5, first.height / 12)
        self._triad = Rect(first.right - 4.2 * em, first.y + 0.1 * em, 4 * em, 4 * em)
        self._taken, self._names = [self._triad], DrawList2D()
        for index, (pane, color) in enumerate(zip(self.panes, pane_colors(state.scene.panes), strict=True)):
            if pane.right < self.whole.right - 1:
                self.page.fill(Rect(round(pane.right), pane.y + em / 2, 1, pane.height - em), "rule")
            box = Rect(
                pane.x + 0.8 * em,
                pane.y + 0.35 * em,
                min(pane.width - (1.6 if index else 5) * em, max(10 * em, pane.width / 2 - 3.5 * em)),
                1.3 * em,
            )
            name = self._names.paragraph(
                box, pane_title(state, index), 1.2 * em, color, bold=True, role="name"
            )
            readouts.add_angle_names(self._names, state, index, pane, em)
            self._taken += [name, *readouts.corners(pane, em, index)]
        # The globe keeps clear of the text in the corners.
        x, y = first.width / 2, first.height / 2
        gaps = (
            math.hypot(max(0, x - w * em), max(0, y - h * em)) for w, h in ((10.1, 1.8), (7.6, 3), (6.8, 4.1))
        )
        self._radius = max(1, min(x - 0.6 * em, y - 0.6 * em, *gaps))


def _plot_names(state: State) -> list[str]:
    usual = [
        "speed",
        "angles",
        "lock" if any(pane.uses_angles for pane in state.scene.panes) else "quaternion",
    ]
    return (
        [*usual[:2], state.view.plot] if state.view.plot in CHARTS and state.view.plot not in usual else usual
    )
