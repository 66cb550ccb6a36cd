"""The storyboard of chains: a row for each chain, with its first pose and then a picture for each step."""

import math

import numpy as np

from viewer.figure.draw_list_2d import DrawList2D
from viewer.figure.draw_list_3d import DrawList3D
from viewer.figure.hud import chain_text
from viewer.figure.hud.pane_names import pane_title
from viewer.figure.hud.viewfinder import add_viewfinder
from viewer.figure.layouts.diagram import DiagramLayout, scripted_verdict
from viewer.figure.layouts.layout import min_font_size
from viewer.figure.pane.chain_view import ChainDrawing
from viewer.figure.primitives import View
from viewer.figure.rect import Rect
from viewer.scene.chain import STEP_SECONDS, Chain
from viewer.scene.steps import Turn
from viewer.state.state import State

_HEADING_WIDTH_EM = 8
_MIN_NAMED_WIDTH_EM = 12
"""A narrower cell has no room to repeat the name of an axis."""
_MAX_CELL_ASPECT = 1.5
"""A cell's height over its width. A taller one would part its text from its picture."""
_VIEWFINDER_SHARE = 0.33
"""Of a cell's height."""


class StoryboardLayout(DiagramLayout):
    """Each step plays in a cell of its own and stays there. As a strip, all steps are complete."""

    def _lay_out_diagram(self, state: State, area: Rect) -> None:
        em = self.em
        chains = state.scene.chains
        cell_count = 1 + max(len(chain.steps) for chain in chains)
        area = area.inset(0.5 * em, 0)
        has_headings = len(chains) > 1 or state.scene.panes[0].label
        self._cells_by_pane = []
        for index, row in enumerate(area.grid(1, len(chains))):
            if index > 0:
                self.static_layer.fill(Rect(row.x, round(row.y), row.width, 1), "rule")
            heading = row._replace(width=_HEADING_WIDTH_EM * em if has_headings else 0)
            if has_headings:
                self._add_row_heading(state, index, heading.inset(0.3 * em, 0))
            pane = Rect(heading.right, row.y, row.width - heading.width, row.height).inset(0, 0.2 * em)
            self.panes.append(pane)
            self._cells_by_pane.append(_cells(pane, cell_count))

    def _diagram_views(self, state: State, overlay: DrawList2D) -> list[View]:
        t = math.inf if state.view.layout == "strip" else state.playhead.time
        views = []
        for chain, (first_cell, *cells) in zip(state.scene.chains, self._cells_by_pane, strict=True):
            views.append(self._cell_view(state, overlay, first_cell, chain, None, 0.0))
            for index, cell in enumerate(cells[: len(chain.steps)]):
                fraction = min(t / STEP_SECONDS - index, 1)
                if fraction > 0:
                    views.append(self._cell_view(state, overlay, cell, chain, index, fraction))
                else:
                    self._add_cell_title(overlay, cell, _step_title(state, chain, index), "muted")
        return views

    def _add_row_heading(self, state: State, index: int, box: Rect) -> None:
        em = self.em
        name_box = box._replace(
            y=box.center[1] - min(3 * em, box.height / 2), height=min(3 * em, box.height / 2)
        )
        name = self._add_text(name_box, pane_title(state, index), 1.3 * em, "text", role="name")
        verdict_box = name_box._replace(y=name.bottom + 0.1 * em)
        if state.view.layout != "strip":  # a verdict belongs to one caption's stretch of time
            self._add_text(verdict_box, scripted_verdict(state, index), em, "text", role="verdict")

    def _cell_view(
        self, state: State, overlay: DrawList2D, cell: Rect, chain: Chain, index: int | None, fraction: float
    ) -> View:
        """Return the view of a fraction of a step, or of the first pose if ``index`` is None."""
        em = self._cell_em(cell)
        is_camera = state.scene.mesh.source == "camera"
        footer_height = _VIEWFINDER_SHARE * cell.height if is_camera else 1.5 * em
        footer = cell._replace(y=cell.bottom - footer_height, height=footer_height)
        # Only the end of an axis reaches the picture's bottom, and it may come close to the product.
        picture_bottom = footer.y - 0.1 * em if is_camera else footer.y + 0.5 * em
        picture = Rect(cell.x, cell.y + 1.3 * em, cell.width, max(1, picture_bottom - cell.y - 1.3 * em))

        drawing = ChainDrawing.of(state)
        draw_list = DrawList3D(drawing.framing.viewport(state, picture, 0.1 * em))
        pose = np.eye(4) if index is None else chain.matrix(index, fraction)
        drawing.add_model(draw_list, pose)
        if index is None:
            self._add_cell_title(overlay, cell, "start", "text")
        else:
            self._add_cell_title(
                overlay, cell, _step_title(state, chain, index), chain_text.step_color(chain.steps[index])
            )
            drawing.add_step(draw_list, chain, index)
            drawing.add_path(draw_list, chain, index, fraction)
            y = picture.center[1]
            overlay.arrowhead((cell.x - 0.3 * em, y), (cell.x + 0.3 * em, y), "muted")
        # The first pose shows the second step's axis too, so that the first step is seen to move it or not.
        coming = 1 if index is None else index + 1
        if "axes" in state.view.overlays and _is_new_axis(chain, coming):
            is_named = index is None or cell.width > _MIN_NAMED_WIDTH_EM * em
            name = chain_text.axis_label(chain.steps[coming], state.scene) if is_named else ""
            drawing.add_coming_axis(draw_list, chain, coming, None if index is None else fraction, name)
        if chain.has_moves:
            drawing.add_axes(draw_list, np.eye(4), dict(enumerate(chain_text.AXIS_NAMES)), is_fixed=True)

        if is_camera:
            width = min(footer.width - em, 1.5 * footer.height)
            add_viewfinder(
                overlay, pose[:3, :3], state.scene.up, footer.inset((footer.width - width) / 2, 0), em
            )
        elif index is not None:
            chain_text.add_product(
                overlay, chain.steps_until(index, fraction), footer.inset(0.2 * em, 0), 1.1 * em
            )
        return self._finish_view(draw_list, overlay, min_font_size(em), obstacles=[footer])

    def _add_cell_title(self, overlay: DrawList2D, cell: Rect, title: str, color: str) -> None:
        em = self._cell_em(cell)
        x = cell.center[0]
        max_width = cell.width - 0.3 * em
        runs = [(title, color)]
        overlay.text(
            x, cell.y + 0.65 * em, runs, 1.1 * em, align=0.5, bold=True, max_width=max_width, role="step"
        )

    def _cell_em(self, cell: Rect) -> float:
        return min(self.em, cell.height / 7)


def _cells(pane: Rect, count: int) -> list[Rect]:
    """Divide a chain's row into ``count`` cells, on as many lines as makes them largest."""
    grids = [pane.grid(math.ceil(count / lines), lines) for lines in range(1, count + 1)]
    cells = max(grids, key=lambda cells: min(cells[0].width, cells[0].height))[:count]
    return [cell.inset(0, max(0, cell.height - _MAX_CELL_ASPECT * cell.width) / 2) for cell in cells]


def _step_title(state: State, chain: Chain, index: int) -> str:
    return f"{index + 1}. {chain_text.step_name(chain.steps[index], state.scene)}"


def _is_new_axis(chain: Chain, index: int) -> bool:
    """Say whether a step exists, and turns about an axis that no earlier step has used."""
    if index >= len(chain.steps) or not isinstance(step := chain.steps[index], Turn):
        return False
    earlier = [turn for turn in chain.steps[:index] if isinstance(turn, Turn) and turn.frame == step.frame]
    return not any(np.isclose(abs(np.dot(turn.axis, step.axis)), 1) for turn in earlier)
