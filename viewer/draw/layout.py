"""Where each part of the figure goes. Lengths are in window points, with y down."""

import math
from typing import NamedTuple

from viewer.scene.scene import Scene

# Boxes in a pane's corners that its text may fill, as (width, height) in ems. The model keeps clear of them.
_CORNER_TEXT = ((9.5, 1.6), (7.0, 2.8), (6.2, 3.9))


class Rect(NamedTuple):
    x: float
    y: float
    width: float
    height: float

    @property
    def right(self) -> float:
        return self.x + self.width

    @property
    def bottom(self) -> float:
        return self.y + self.height

    @property
    def center(self) -> tuple[float, float]:
        return self.x + self.width / 2, self.y + self.height / 2

    def contains(self, x: float, y: float) -> bool:
        return self.x <= x < self.right and self.y <= y < self.bottom

    def inset(self, dx: float, dy: float) -> "Rect":
        return Rect(self.x + dx, self.y + dy, self.width - 2 * dx, self.height - 2 * dy)

    def grid(self, columns: int, rows: int = 1) -> list["Rect"]:
        width, height = self.width / columns, self.height / rows
        return [
            Rect(self.x + i * width, self.y + j * height, width, height)
            for j in range(rows)
            for i in range(columns)
        ]

    def x_of(self, t: float, span: tuple[float, float]) -> float:
        return self.x + self.width * (t - span[0]) / (span[1] - span[0])

    def time_at(self, x: float, span: tuple[float, float]) -> float:
        return span[0] + (span[1] - span[0]) * (x - self.x) / self.width


class Layout:
    def __init__(self, width: float, height: float, scene: Scene) -> None:
        scale = min(width / 1280, height / 720)
        # Small frames keep their text larger than in proportion, so that it can still be read.
        self.em = em = 19 * min(max(scale, scale**0.66), 1.35 * scale)
        self.whole = Rect(0, 0, width, height)
        margin = 0.8 * em
        inner = width - 2 * margin

        self.header = Rect(margin, 0, inner, 3 * em)
        self.transport = Rect(margin, height - 1.9 * em, inner, 1.7 * em)
        self.timeline = Rect(margin + 1.9 * em, self.transport.y, inner - 10 * em, self.transport.height)
        plots_height = 0.19 * min(height, width)
        plots = Rect(margin, self.transport.y - plots_height, inner, plots_height)
        self.plots = [cell.inset(0.5 * em, 0) for cell in plots.inset(-0.5 * em, 0).grid(3)]
        self.status = Rect(margin, plots.y - 1.7 * em, inner, 1.6 * em)

        self.panes_area = area = Rect(0, self.header.bottom, width, self.status.y - self.header.bottom)
        self.worked = None
        if scene.show_matrix:
            side = min(21 * em, 0.34 * width)
            self.worked = Rect(width - side, area.y, side, area.height).inset(margin, 0.4 * em)
            area = area._replace(width=width - side)
        count = len(scene.panes)
        grids = (
            area.grid(columns, count // columns) for columns in range(count, 0, -1) if count % columns == 0
        )
        self.panes = max(grids, key=lambda cells: min(cells[0].width, cells[0].height))
        pane = self.panes[0]
        self.pane_em = min(em, pane.width / 14.5, pane.height / 12)
        self.radius = _free_radius(pane, self.pane_em)
        """Of the circle in each pane that the model and its rings may fill."""


def _free_radius(pane: Rect, em: float) -> float:
    x, y = pane.width / 2, pane.height / 2
    corners = (math.hypot(max(0, x - (w + 0.6) * em), max(0, y - (h + 0.2) * em)) for w, h in _CORNER_TEXT)
    return min(x - 0.3 * em, y - 0.3 * em, *corners)
