"""The base class and helpers of the plots with no time axis: the Euler map, the circle and the axles."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np

from viewer.arrays import Floats
from viewer.figure.draw_list_2d import DrawList2D
from viewer.figure.primitives import TextRun, View
from viewer.figure.rect import Point, Rect
from viewer.state.state import State

HEADING_HEIGHT = 2.9
"""The height of a plot's title and subtitle together, in font sizes."""
PATH_WIDTH = 0.3
"""The width of a pane's path, in font sizes."""
END_MARKER_RADIUS = 0.24
"""The radius of the dot at the start or the end of a path, in font sizes."""
_PANE_MARKER_RADII = np.array([0.48, 0.36, 0.26, 0.17])
"""The radius of each pane's moving dot, in font sizes."""


class SpacePlot(ABC):
    """A plot of rotations in space, with no time axis."""

    def __init__(self, box: Rect, em: float) -> None:
        """The plot fills ``box``. ``em`` is the font size of its labels, in points."""
        self.box = box
        self.em = em

    @abstractmethod
    def draw(self, state: State, overlay: DrawList2D) -> list[View]:
        """Draw what changes with time into ``overlay``, and return the views of the plot's thumbnails."""

    def _add_heading(self, layer: DrawList2D, title: Sequence[TextRun], subtitle: Sequence[TextRun]) -> None:
        x, _ = self.box.center
        em = self.em
        width = self.box.width
        layer.text(x, self.box.y + 0.85 * em, title, 1.3 * em, align=0.5, bold=True, max_width=width)
        layer.text(x, self.box.y + 2.25 * em, subtitle, em, align=0.5, max_width=width)


def add_marker(layer: DrawList2D, point: Point | Floats, radius: float, color: str) -> None:
    """Add a dot with a border in the background colour, which sets it off from the line under it."""
    x, y = point
    layer.dot(x, y, 1.3 * radius, "background")
    layer.dot(x, y, radius, color)


def add_pane_markers(layer: DrawList2D, points: Sequence[Floats], colors: Sequence[str], em: float) -> None:
    """Add each pane's moving dot. A later one is smaller, so that dots which coincide show as rings."""
    radii = em * _PANE_MARKER_RADII[: len(points)]
    for (x, y), radius in zip(points, radii, strict=True):
        layer.dot(x, y, radius + 0.12 * em, "background")
    for (x, y), radius, color in zip(points, radii, colors, strict=True):
        layer.dot(x, y, radius, color)


def as_point(point: Floats) -> Point:
    return float(point[0]), float(point[1])
