"""The layout for a hall: a title, large panes with a verdict each, a caption, one plot at most."""

import math

from viewer.figure.draw_list_2d import DrawList2D
from viewer.figure.hud import plots, timeline, verdicts
from viewer.figure.hud.plot_data import CHARTS, OF_ONE_PANE
from viewer.figure.hud.verdicts import add_bar
from viewer.figure.layouts.layout import Layout, squarest_grid
from viewer.figure.pane import matrix_diagram
from viewer.figure.pane.paths import path_span
from viewer.figure.primitives import Figure
from viewer.figure.rect import Rect
from viewer.scene.panes import pane_colors
from viewer.state.state import State


def large_em(whole: Rect) -> float:
    return min(whole.height / 30, whole.width / 36)


def add_title(page: DrawList2D, title: str, whole: Rect, em: float) -> float:
    """Write the title at the top, and return where it ends."""
    box = Rect(em, 0.35 * em, whole.width - 2 * em, 2.1 * em)
    page.paragraph(box, title, 1.75 * em, "text", bold=True, smallest=math.ceil(em / 1.2), role="title")
    return box.bottom if title else box.y


class Slide(Layout):
    def _lay_out(self, state: State, controls: bool) -> None:
        page, whole, scene = self.page, self.whole, state.scene
        self.em = em = large_em(whole)
        top, bottom, smallest = add_title(page, scene.title, whole, em), whole.bottom, math.ceil(em / 1.2)
        if controls:
            bottom -= 1.2 * em
            self.timeline = Rect(2.4 * em, bottom, whole.width - 3.4 * em, 1.1 * em)
            timeline.add_track(page, state, self.timeline, 0.7 * em)
        twins = verdicts.twins_sentence(state)
        if twins or any(step.caption for step in state.cache.steps):
            box = Rect(em, bottom - 2.5 * em, whole.width - 2 * em, 2.3 * em)
            caption = "" if state.control.flight else state.step.caption or twins
            page.paragraph(box, caption, 1.12 * em, "text", align=0.5, smallest=smallest, role="caption")
            bottom = box.y
        area = Rect(0, top, whole.width, bottom - top - 0.2 * em)
        if state.view.plot in CHARTS and state.view.plot not in OF_ONE_PANE:
            area = self._add_plot(state, area, 0)
        self._matrix = None
        self._bars: list[Rect] = []
        if scene.show_matrix:
            side = min(21 * em, 0.42 * whole.width)
            self._matrix = Rect(area.right - side - em, area.center[1] - 5.5 * em, side, 10 * em)
            area = area._replace(width=area.width - side - em)
        cells = squarest_grid(area, len(scene.panes))
        self.panes = [self._add_pane(state, index, cell, smallest) for index, cell in enumerate(cells)]
        self._radius = max(1, min(self.panes[0].width / 2 - 1.5 * em, self.panes[0].height / 2 - 0.4 * em))

    def figure(self, state: State) -> Figure:
        overlay = DrawList2D()
        for plot in self.plots:
            plots.add_cursor(overlay, plot, state.playhead.span, state.playhead.time, self.em / 12)
        span = path_span(state)
        for bar, playback in zip(self._bars, state.cache.playbacks, strict=False):
            if whole := playback.turned_deg(*span):
                x = bar.x + bar.width * playback.turned_deg(span[0], state.playhead.time) / whole
                overlay.fill(Rect(x, bar.y, 0, bar.height).inset(-self.em / 14, -self.em / 6), "text")
        if self.timeline:
            timeline.add_playhead(overlay, state, self.timeline, 0.7 * self.em)
        if self._matrix:
            matrix_diagram.add_matrix(overlay, state, self._matrix, self._matrix.width / 15)
        under_verdicts = [pane._replace(height=0.3 * self.em) for pane in self.panes]
        return self._pane_figure(state, overlay, self._radius, self.em, under_verdicts)

    def _add_pane(self, state: State, index: int, cell: Rect, smallest: float) -> Rect:
        """Write what stands above and below a pane, and return the room between."""
        page, em, color = self.page, self.em, pane_colors(state.scene.panes)[index]
        inner, span = cell.inset(0.5 * em, 0), path_span(state)
        if len(state.scene.panes) > 1 or not state.scene.show_matrix:
            name = verdicts.pane_title(state, index)
            box = inner._replace(height=1.5 * em)
            page.paragraph(box, name, 1.3 * em, color, align=0.5, bold=True, smallest=smallest, role="name")
            box = inner._replace(y=box.bottom, height=(1.15 if cell.width > 20 * em else 2) * em)
            line = verdicts.verdict(state, index, span, state.step.verdicts)
            page.paragraph(box, line, em, "text", align=0.5, smallest=smallest, role="verdict")
            cell = Rect(cell.x, box.bottom, cell.width, cell.bottom - box.bottom)
        if state.view.plot == "turned":
            box = Rect(cell.x, cell.bottom - 1.2 * em, cell.width, em).inset(
                max(0.5 * em, cell.width / 2 - 10 * em), 0
            )
            if not state.control.flight:
                self._bars.append(add_bar(page, state, index, span, box, color))
            return cell._replace(height=cell.height - 1.4 * em)
        return self._add_plot(state, cell, index) if state.view.plot in OF_ONE_PANE else cell

    def _add_plot(self, state: State, area: Rect, pane: int) -> Rect:
        """Put the plot at the foot of ``area``, and return the room above it."""
        height = min(5.6 * self.em, area.height / 2)
        box = Rect(area.x, area.bottom - height, area.width, height - 0.15 * self.em).inset(
            0.07 * area.width, 0
        )
        chart = CHARTS[state.view.plot or ""](state, pane)
        size = min(math.ceil(self.em / 1.15), height / 5.3)
        self.plots.append(
            plots.add_plot(self.page, chart, box, state.playhead.span, size, bare=True, titled=not pane)
        )
        return area._replace(height=area.height - height)
