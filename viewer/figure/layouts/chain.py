"""The slide for chains: each model takes its steps, while their product builds up beside it."""

from viewer.figure.draw_list_2d import DrawList2D
from viewer.figure.hud import chain_text
from viewer.figure.hud.pane_names import pane_title
from viewer.figure.layouts.diagram import DiagramLayout
from viewer.figure.layouts.layout import squarest_grid
from viewer.figure.pane.chain_view import ChainDrawing
from viewer.figure.primitives import View
from viewer.figure.rect import Rect
from viewer.scene.panes import pane_colors
from viewer.state.state import State

_WORKING_SHARE = 0.38
"""The share of the width that the steps, the product and the matrix of a single chain take."""


class ChainLayout(DiagramLayout):
    """Shows one chain beside its steps, product and matrix, or several chains, each above its product."""

    def _lay_out_diagram(self, state: State, area: Rect) -> None:
        em = self.em
        self._text_boxes = []
        if len(state.scene.panes) == 1:
            pane = area._replace(width=(1 - _WORKING_SHARE) * area.width)
            self.panes.append(pane)
            self._text_boxes.append(Rect(pane.right, area.y, area.right - pane.right - em, area.height))
            return
        colors = pane_colors(state.scene.panes)
        for index, cell in enumerate(squarest_grid(area, len(state.scene.panes))):
            below = self._add_heading(state, index, pane_title(state, index), colors[index], cell)
            pane = below._replace(height=max(1, below.height - 1.8 * em))
            self.panes.append(pane)
            self._text_boxes.append(Rect(cell.x + em, pane.bottom, cell.width - 2 * em, 1.8 * em))

    def _diagram_views(self, state: State, overlay: DrawList2D) -> list[View]:
        em = self.em
        t = state.playhead.time
        drawing = ChainDrawing.of(state)
        views = []
        for chain, pane, box in zip(state.scene.chains, self.panes, self._text_boxes, strict=True):
            viewport = drawing.framing.viewport(state, pane, 1.6 * em)
            views.append(self._finish_view(drawing.live_view(state, chain, viewport), overlay, em))
            if len(self.panes) == 1:
                chain_text.add_working(overlay, state.scene, chain, t, box, 1.1 * em)
            else:
                chain_text.add_product(overlay, chain.steps_until(*chain.progress(t)), box, 1.2 * em)
        return views
