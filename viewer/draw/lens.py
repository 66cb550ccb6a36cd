"""How the camera's picture lands in one pane."""

import numpy as np
from numpy.typing import ArrayLike

from viewer.draw import gimbal
from viewer.draw.layout import Layout, Rect
from viewer.scene.mesh import Floats
from viewer.state import camera
from viewer.state.state import State

_BARE_REACH = 1.22

Viewport = tuple[int, int, int, int]


class Lens:
    def __init__(self, state: State, layout: Layout, density: float) -> None:
        ringed = state.toggles.rings and any(pane.uses_angles for pane in state.scene.panes)
        self.reach = gimbal.REACH if ringed else _BARE_REACH
        """The radius on the stage that holds everything drawn."""
        self.view = state.camera.view(state.scene.up)
        self._density = density
        self._frame_height = layout.whole.height
        self._radius = layout.radius * state.camera.zoom
        self._focal = self._radius * np.sqrt(camera.DISTANCE**2 - self.reach**2) / self.reach
        self.hairline = max(0.5, layout.radius * density / 220)
        """The radius of a thin line, in pixels."""

    def project(self, pane: Rect, points: ArrayLike) -> Floats:
        """Return where points of the stage appear in a pane."""
        eye = np.asarray(points) @ self.view[:3, :3].T + self.view[:3, 3]
        return np.asarray(pane.center + self._focal * eye[..., :2] * (1, -1) / -eye[..., 2:])

    def viewport(self, pane: Rect, tight: bool) -> Viewport:
        """Return the pane's pixels, or just those that the stage can reach, which is quicker."""
        limit = 1.02 * self._radius if tight else np.inf
        half_x, half_y = (
            max(1, int(min(side / 2, limit) * self._density)) for side in (pane.width, pane.height)
        )
        x, y = pane.center[0] * self._density, (self._frame_height - pane.center[1]) * self._density
        return round(x) - half_x, round(y) - half_y, 2 * half_x, 2 * half_y

    def projection(self, viewport: Viewport) -> Floats:
        return camera.projection(viewport[2], viewport[3], self._focal * self._density)
