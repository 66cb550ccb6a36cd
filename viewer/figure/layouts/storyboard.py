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

_HEADING_WIDTH_EM = 7
_VIEWFINDER_WIDTH_EM = 13
_VIEWFINDER_HEIGHT_EM = 9.5
_STEPS_PER_PAGE = 2
"""Cameras that are compared show this many steps at a time, so that their level rings are large."""
_MIN_NAMED_WIDTH_EM = 12
"""A cell must be wider than this to repeat the name of the next step's axis."""
_MAX_CELL_ASPECT = 1.5
"""The limit on a cell's height over its width. A taller cell would part its text from its picture."""
_VIEWFINDER_SHARE = 0.33
"""The fraction of a cell's height that shows what the camera model sees."""


class StoryboardLayout(DiagramLayout):
    """Each step plays in a cell of its own and stays there. As a strip, all steps are complete.

    Each picture has the product so far under it, or what a camera sees. Cameras that are compared have
    one viewfinder at the end of each row instead.
    """

    def _lay_out_diagram(self, state: State, area: Rect) -> None:
        em = self.em
        chains = state.scene.chains
        compares_cameras = len(chains) > 1 and _is_camera(state)
        self._has_start_cell = not compares_cameras
        self._page_length = max(len(chain.steps) for chain in chains)
        if compares_cameras and state.view.layout != "strip":
            self._page_length = min(self._page_length, _STEPS_PER_PAGE)
        cell_count = int(self._has_start_cell) + self._page_length
        area = area.inset(0.5 * em, 0)
        has_headings = len(chains) > 1 or state.scene.panes[0].label
        self._cells_by_pane = []
        self._viewfinder_boxes = []
        # In a comparison, steps that are called yaw, pitch and roll are not written again as matrices.
        self._has_footers = len(chains) == 1 or not (
            compares_cameras or chain_text.has_vehicle_axes(state.scene)
        )
        for index, row in enumerate(area.grid(1, len(chains))):
            if index > 0:
                self.static_layer.fill(Rect(row.x, round(row.y), row.width, 1), "rule")
            heading = row._replace(width=_HEADING_WIDTH_EM * em if has_headings else 0)
            if has_headings:
                self._add_row_heading(state, index, heading.inset(0.3 * em, 0))
            pane = Rect(heading.right, row.y, row.width - heading.width, row.height).inset(0, 0.2 * em)
            if compares_cameras:
                pane = pane._replace(width=max(1, pane.width - _VIEWFINDER_WIDTH_EM * em))
                box = Rect(pane.right, pane.y, _VIEWFINDER_WIDTH_EM * em, pane.height)
                self._viewfinder_boxes.append(
                    box.inset(0, max(0, box.height - _VIEWFINDER_HEIGHT_EM * em) / 2)
                )
            self.panes.append(pane)
            self._cells_by_pane.append(_cells(pane, cell_count))

    def _diagram_views(self, state: State, overlay: DrawList2D) -> list[View]:
        chains = state.scene.chains
        t = state.scene.duration if state.view.layout == "strip" else state.playhead.time
        views = []
        for chain, cells in zip(chains, self._cells_by_pane, strict=True):
            if self._has_start_cell:
                first_cell, *cells = cells
                views.append(self._cell_view(state, overlay, first_cell, chain, None, 0.0))
                self._add_cell_title(overlay, first_cell, "start", "text")
            begun_count = min(math.ceil(t / STEP_SECONDS), len(chain.steps))
            current = max(begun_count - 1, 0)
            first = current - current % self._page_length
            for index, cell in zip(range(first, len(chain.steps)), cells, strict=False):
                step = chain.steps[index]
                stands_in_for_start_cell = index == 0 and not self._has_start_cell
                has_begun = t > STEP_SECONDS * index or stands_in_for_start_cell
                title = f"{index + 1}. {chain_text.step_name(step, state.scene)}"
                color = chain_text.step_color(step) if has_begun else "muted"
                self._add_cell_title(overlay, cell, title, color)
                if has_begun:
                    progress = chain.progress(min(t, STEP_SECONDS * (index + 1)))
                    views.append(self._cell_view(state, overlay, cell, chain, *progress))
        for chain, box in zip(chains, self._viewfinder_boxes, strict=False):
            _add_result(state, overlay, box, chain, *chain.progress(t), self.em)
        return views

    def _add_row_heading(self, state: State, index: int, box: Rect) -> None:
        em = self.em
        height = min(3 * em, box.height / 2)
        name_box = box._replace(y=box.center[1] - height, height=height)
        name = self._add_centered_text(name_box, pane_title(state, index), 1.3 * em, "text", role="name")
        verdict_box = name_box._replace(y=name.bottom + 0.1 * em)
        if state.view.layout != "strip":  # a verdict belongs to one caption's stretch of time
            self._add_centered_text(verdict_box, scripted_verdict(state, index), em, "text", role="verdict")

    def _cell_view(
        self, state: State, overlay: DrawList2D, cell: Rect, chain: Chain, index: int | None, fraction: float
    ) -> View:
        """Return the view of a fraction of a step, or of the first pose if ``index`` is None."""
        em = self._cell_em(cell)
        top = cell.y + 1.3 * em
        bottom = cell.bottom
        obstacles = []
        if self._has_footers:
            footer_height = _VIEWFINDER_SHARE * cell.height if _is_camera(state) else 1.5 * em
            footer = cell._replace(y=cell.bottom - footer_height, height=footer_height)
            # Only the end of an axis reaches the picture's bottom, and it may come close to the product.
            bottom = footer.y - 0.1 * em if _is_camera(state) else footer.y + 0.5 * em
            obstacles.append(footer)
            _add_result(state, overlay, footer, chain, index, fraction, em)
        picture = Rect(cell.x, top, cell.width, max(1, bottom - top))

        drawing = ChainDrawing.of(state)
        draw_list = DrawList3D(drawing.framing.viewport(state, picture, 0.1 * em))
        pose = np.eye(4) if index is None else chain.matrix(index, fraction)
        drawing.add_model(draw_list, pose)
        if index is not None:
            drawing.add_step(draw_list, chain, index)
            drawing.add_path(draw_list, chain, index, fraction)
            y = picture.center[1]
            has_cell_before = index % self._page_length > 0 or self._has_start_cell
            if has_cell_before:
                overlay.arrowhead((cell.x - 0.3 * em, y), (cell.x + 0.3 * em, y), "muted")
        if "axes" in state.view.overlays:
            # The next step's axis is shown too, so that this step is seen to move it or not.
            coming_steps = (1, 0) if index is None else (index + 1,)
            for coming in coming_steps:
                if not _is_new_axis(chain, coming) or (coming == 0 and _is_camera(state)):
                    continue
                is_named = index is None or cell.width > _MIN_NAMED_WIDTH_EM * em
                name = chain_text.axis_label(chain.steps[coming], state.scene) if is_named else ""
                drawing.add_coming_axis(draw_list, chain, coming, None if index is None else fraction, name)
            if _is_camera(state) and not chain.has_moves:
                drawing.add_level_ring(draw_list, chain, index, fraction, state.scene.up)
        if chain.has_moves:
            drawing.add_axes(draw_list, np.eye(4), dict(enumerate(chain_text.AXIS_NAMES)), is_fixed=True)
        return self._finish_view(draw_list, overlay, min_font_size(em), obstacles)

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


def _is_camera(state: State) -> bool:
    return state.scene.mesh.source == "camera"


def _add_result(
    state: State, overlay: DrawList2D, box: Rect, chain: Chain, index: int | None, fraction: float, em: float
) -> None:
    """Add what a camera sees after a fraction of a step, or for any other model the product so far."""
    if _is_camera(state):
        pose = np.eye(4) if index is None else chain.matrix(index, fraction)
        width = min(box.width - em, 1.5 * box.height)
        add_viewfinder(overlay, pose[:3, :3], state.scene.up, box.inset((box.width - width) / 2, 0), em)
        return
    steps = () if index is None else chain.steps_until(index, fraction)
    if len(state.scene.chains) > 1:
        chain_text.add_product_between_frames(overlay, steps, box.inset(0.2 * em, 0), 1.1 * em)
    elif steps:
        chain_text.add_product(overlay, steps, box.inset(0.2 * em, 0), 1.1 * em)


def _is_new_axis(chain: Chain, index: int) -> bool:
    """Say whether a step exists, and turns about an axis that no earlier step has used."""
    if index >= len(chain.steps):
        return False
    step = chain.steps[index]
    if not isinstance(step, Turn):
        return False
    earlier = [turn for turn in chain.steps[:index] if isinstance(turn, Turn) and turn.frame == step.frame]
    return not any(np.isclose(abs(np.dot(turn.axis, step.axis)), 1) for turn in earlier)
