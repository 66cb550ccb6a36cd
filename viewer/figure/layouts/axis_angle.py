"""The slide that explains a pose as one turn about one axis, by Rodrigues' formula."""

import math

import numpy as np
from numpy.typing import ArrayLike

from viewer.arrays import Floats
from viewer.figure.draw_list_2d import DrawList2D
from viewer.figure.draw_list_3d import DrawList3D
from viewer.figure.layouts.diagram import DiagramLayout
from viewer.figure.pane import rodrigues
from viewer.figure.pane.framing import Framing, swept_points
from viewer.figure.primitives import Material, View
from viewer.figure.rect import Rect
from viewer.state.state import State

_FRAMING_SAMPLES = 12
_PANE_SHARE = 0.55
"""The 3D view's share of the width."""


class AxisAngleLayout(DiagramLayout):
    """Shows one pane with Rodrigues' formula drawn on it, beside the same circle seen face on."""

    def _lay_out_diagram(self, state: State, area: Rect) -> None:
        em = self.em
        formula_y = area.bottom - 0.9 * em
        self.static_layer.text(
            area.center[0],
            formula_y,
            rodrigues.FORMULA,
            1.4 * em,
            align=0.5,
            bold=True,
            max_width=area.width - 2 * em,
            role="formula",
        )
        pane = Rect(area.x, area.y, _PANE_SHARE * area.width, area.height - 1.9 * em)
        self.panes = [pane]
        self._framing = _frame_diagram(state)
        self._heading = Rect(pane.right, pane.y + 0.3 * em, area.right - pane.right, 1.5 * em)
        self._circle = self._heading._replace(
            y=self._heading.bottom, height=pane.bottom - self._heading.bottom
        )

    def _diagram_views(self, state: State, overlay: DrawList2D) -> list[View]:
        r = state.poses[0].rotation
        split = rodrigues.Split.at(state, r)
        heading = [("Looking down the axis:  ", "muted"), (f"θ = {math.degrees(split.angle):.0f}°", "text")]
        x, y = self._heading.center
        overlay.text(x, y, heading, 1.1 * self.em, align=0.5, max_width=self._heading.width)
        rodrigues.add_view_down_axis(overlay, split, self._circle, self.em)

        transform = state.cache.model_transform
        draw_list = DrawList3D(self._framing.viewport(state, self.panes[0], 0.4 * self.em))
        draw_list.meshes.append(self._framing.model(np.eye(4), Material("muted", outline=True)))
        draw_list.meshes.append(self._framing.model(transform.model_matrix(r), Material("model")))

        def to_view(points: ArrayLike) -> Floats:
            return self._framing.normalized(transform.t + transform.radius * np.asarray(points))

        rodrigues.add_split(draw_list, split, to_view)
        if split.angle > rodrigues.MIN_LABELLED_ANGLE:
            tail = -np.eye(3)[state.view.trail_axis]
            draw_list.label("start", "muted", to_view(tail), bold=False)
        return [self._finish_view(draw_list, overlay, self.em)]


def _frame_diagram(state: State) -> Framing:
    """Frame the model and the diagram, all through the scene."""
    transform = state.cache.model_transform
    times = np.linspace(0, state.scene.duration, _FRAMING_SAMPLES)
    rotations = state.cache.playbacks[0].track.matrices(times, "slerp")
    diagram = np.vstack([rodrigues.diagram_points(rodrigues.Split.at(state, r)) for r in rotations])
    model = swept_points(transform, map(transform.model_matrix, rotations))
    return Framing(transform, np.vstack([transform.t + transform.radius * diagram, model]))
