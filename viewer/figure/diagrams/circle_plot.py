"""The base class of the ``circle`` plots: a great circle of the unit quaternions, with poses round it."""

import math

import numpy as np
from numpy.typing import ArrayLike

from rotation import quaternion
from viewer.arrays import Floats
from viewer.figure.diagrams.space_plot import (
    HEADING_HEIGHT,
    SpacePlot,
    as_point,
)
from viewer.figure.diagrams.thumbnails import Thumbnail, ThumbnailSet
from viewer.figure.draw_list_2d import DrawList2D
from viewer.figure.labels import Label, OccupancyGrid, add_labels
from viewer.figure.primitives import Line
from viewer.figure.rect import Edges, Rect
from viewer.playback.great_circle import GreatCircle

_THUMBNAIL_RADIUS = 0.27
"""The radius of a thumbnail, in radii of the circle."""
_THUMBNAIL_DISTANCE = 1.36
"""The distance from the circle's centre to a thumbnail's, in radii of the circle."""
NO_ARC = math.radians(0.25)
"""An arc of the circle shorter than this, in radians, is a turn that rounds to 0°."""


class CirclePlot(SpacePlot):
    """The circle's place in the figure. Its angles are in radians, counterclockwise from the right."""

    def __init__(self, box: Rect, em: float) -> None:
        super().__init__(box, em)
        heading_height = HEADING_HEIGHT * em
        self._area = Rect(box.x, box.y + heading_height, box.width, max(1, box.height - heading_height))
        self._center = np.array(self._area.center)
        half_side = min(self._area.width, self._area.height) / 2
        self._radius = half_side / (_THUMBNAIL_DISTANCE + _THUMBNAIL_RADIUS)

    def _to_figure(self, angle: ArrayLike, radius: ArrayLike = 1.0) -> Floats:
        """Return the figure coordinates of polar coordinates. ``radius`` is in radii of the circle."""
        offsets = direction_at(angle) * np.asarray(radius)[..., None]
        return np.asarray(self._center + self._radius * offsets)

    def _add_circle(self, layer: DrawList2D) -> None:
        layer.line(self._to_figure(np.linspace(0, math.tau, 97)), "muted", self.em / 12, role="circle")

    def _thumbnails_at(self, circle: GreatCircle, angles: ArrayLike) -> ThumbnailSet:
        matrices = quaternion.to_matrix(circle.at(angles))
        centers = self._to_figure(angles, _THUMBNAIL_DISTANCE)
        radius = _THUMBNAIL_RADIUS * self._radius
        return ThumbnailSet(
            [Thumbnail(r, as_point(center), radius) for r, center in zip(matrices, centers, strict=True)]
        )

    def _label(self, text: str, color: str, angle: float, radius: float) -> Label:
        """Return a label that prefers to lie towards the centre."""
        direction = -direction_at(angle)
        return Label(text, color, as_point(self._to_figure(angle, radius)), as_point(direction))

    def _thumbnail_label(self, text: str, color: str, angle: float, is_above: bool) -> Label:
        """Return a label above or below the thumbnail at ``angle``."""
        x, y = as_point(self._to_figure(angle, _THUMBNAIL_DISTANCE))
        side = -1 if is_above else 1
        offset = 0.8 * _THUMBNAIL_RADIUS * self._radius
        return Label(text, color, (x, y + side * offset), direction=(0, side))

    def _add_labels(
        self, layer: DrawList2D, labels: list[Label], thumbnails: ThumbnailSet, roles: tuple[str, ...]
    ) -> None:
        """Place labels clear of the thumbnails and, where possible, of the lines that have these roles."""
        obstacles: list[Edges] = [
            thumbnail.box.inset(0.2 * thumbnail.radius, 0.2 * thumbnail.radius).edges
            for thumbnail in thumbnails.thumbnails
        ]
        lines = [shape.points for shape in layer.shapes if isinstance(shape, Line) and shape.role in roles]
        occupancy = OccupancyGrid(self._area, lines)
        add_labels(layer, labels, self._area, self.em, obstacles, occupancy, model_radius=0)


def direction_at(angle: ArrayLike) -> Floats:
    """Return the unit vectors at these angles in figure coordinates, where y points down."""
    return np.stack([np.cos(angle), -np.sin(angle)], axis=-1)
