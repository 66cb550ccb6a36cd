"""How the camera's picture lands in one pane."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from viewer.arrays import Floats
from viewer.figure.rect import Point, Rect
from viewer.scene import camera


class Viewport:
    """The ball of radius ``reach`` on the stage fills a circle of ``radius`` points, before the zoom."""

    def __init__(self, box: Rect, radius: float, reach: float, eye: camera.Camera, up: str) -> None:
        self.box, self.radius, self.view = box, radius * eye.zoom, eye.view(up)
        self._focal = self.radius * math.sqrt(camera.DISTANCE**2 - reach**2) / reach
        self.level = camera.up_basis(up)
        self.projection = camera.projection(box.width, box.height, self._focal)
        self.hairline = max(1.0, radius / 110)
        """The width of a thin line."""
        self.right, self.up, self.toward = self.view[:3, :3].tolist()
        """The screen's directions on the stage."""
        self._center = x, y = box.center
        # From the stage to a place in the figure times its depth, and that depth.
        pinhole = np.array([[self._focal, 0, -x], [0, -self._focal, -y], [0, 0, -1]]) @ self.view[:3]
        self._linear, self._shift = pinhole[:, :3].T.copy(), pinhole[:, 3]

    def point(self, place: Sequence[float]) -> Point:
        """Project one point. Plain floats are ten times as quick as NumPy here."""
        (x, y, z), (u, v), right, up, toward = place, self._center, self.right, self.up, self.toward
        scale = self._focal / (camera.DISTANCE - toward[0] * x - toward[1] * y - toward[2] * z)
        return (
            u + scale * (right[0] * x + right[1] * y + right[2] * z),
            v - scale * (up[0] * x + up[1] * y + up[2] * z),
        )

    def project(self, points: ArrayLike) -> Floats:
        """Return where points of the stage appear. Shapes: (..., 3) -> (..., 2)."""
        scaled: Floats = np.asarray(points) @ self._linear + self._shift
        return scaled[..., :2] / scaled[..., 2:]

    def radius_of(self, reach: float) -> float:
        """Return the radius of the circle that a ball on the stage fills."""
        return self._focal * reach / math.sqrt(camera.DISTANCE**2 - reach**2)

    def nearness(self, points: ArrayLike) -> Floats:
        """Return how far points lie towards the camera from the stage's centre."""
        return np.asarray(np.asarray(points) @ self.view[2, :3])


def dot(a: Sequence[float], b: Sequence[float]) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
