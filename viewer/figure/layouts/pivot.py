"""The slide that explains the model matrix: the rotation r alone, beside [r | e].

r turns the model about the origin, which swings its centre from t to r t. The translation e = t − r t
slides it back.
"""

import numpy as np

from rotation import axis_angle, rigid
from viewer.arrays import Floats
from viewer.figure.draw_list_2d import DrawList2D
from viewer.figure.draw_list_3d import DrawList3D
from viewer.figure.layouts.diagram import DiagramLayout
from viewer.figure.pane import matrix_diagram
from viewer.figure.pane.framing import Framing, swept_points
from viewer.figure.pane.matrix_diagram import E_COLOR, R_COLOR
from viewer.figure.pane.turn_axis import add_turn_axis, turn_from_rest
from viewer.figure.primitives import Material, View
from viewer.figure.rect import Rect
from viewer.scene.camera import up_basis
from viewer.state.state import State

_FRAMING_SAMPLES = 24
_SWING_SAMPLES = 40
_MIN_SWING = 0.08
"""r t and e are drawn once r has moved the centre this far, in normalised space."""
_MIN_UNCOVERED_SHIFT = 3 * _MIN_SWING
"""The wireframe is labelled once the model is this far from it, in normalised space."""
_AXIS_HALF_LENGTH = 0.58
"""Half the length of the rod that shows the rotation axis, in normalised space."""
_MIN_AXIS_DISTANCE = 0.55
"""An axis that passes the centre closer than this, in lengths of t, would hide the arrows. It is left out."""
_MODEL_OPACITY = 0.55
"""The model is dimmed, so that the arrows inside it stand out."""
_FLOOR_LINES = 9
_TABLE_HEIGHT_EM = 4.9
_TABLE_WIDTH_EM = 16


class PivotLayout(DiagramLayout):
    """Shows the same rotation twice, without and with e, each above its matrix."""

    def _lay_out_diagram(self, state: State, area: Rect) -> None:
        em = self.em
        transform = state.cache.model_transform
        playback = state.cache.playbacks[0]
        times = np.linspace(0, state.scene.duration, _FRAMING_SAMPLES)
        rotations = [np.eye(3), *playback.track.matrices(times, playback.method)]
        matrices = [transform.model_matrix(r, e_fraction) for r in rotations for e_fraction in (0, 1)]
        self._framing = Framing(transform, np.vstack([swept_points(transform, matrices), np.zeros(3)]))

        self._tables = []
        headings = (("r alone", R_COLOR), ("r, then slide by e", E_COLOR))
        for index, (cell, (name, color)) in enumerate(zip(area.grid(2), headings, strict=True)):
            below = self._add_heading(state, index, name, color, cell)
            pane = below._replace(height=max(1, below.height - _TABLE_HEIGHT_EM * em))
            self.panes.append(pane.inset(0.5 * em, 0))
            table = Rect(cell.x, pane.bottom, cell.width, _TABLE_HEIGHT_EM * em)
            self._tables.append(table.inset((cell.width - _TABLE_WIDTH_EM * em) / 2, 0))

    def _diagram_views(self, state: State, overlay: DrawList2D) -> list[View]:
        r = state.poses[0].r
        views = []
        for index, e_fraction in enumerate((0.0, state.e_fraction)):
            has_e = index == 1
            model_matrix = state.cache.model_transform.model_matrix(r, e_fraction)
            draw_list = DrawList3D(self._framing.viewport(state, self.panes[index], self.em))
            draw_list.meshes.append(
                self._framing.model(model_matrix, Material("model", opacity=_MODEL_OPACITY))
            )
            self._add_floor(draw_list, state)
            self._add_vectors(draw_list, state, has_e)
            self._add_wireframe(draw_list, state, has_e)
            if has_e and e_fraction == 1:
                self._add_corner_swing(draw_list, state)
            self._add_axis(draw_list, state, e_fraction)
            views.append(self._finish_view(draw_list, overlay, self.em))

            e_heading = "e = t − r t" if has_e else "no e"
            matrix_diagram.add_compact_table(overlay, model_matrix, self._tables[index], self.em, e_heading)
        return views

    def _add_floor(self, draw_list: DrawList3D, state: State) -> None:
        """Add a grid through the origin, against which the two pictures can be compared."""
        transform = state.cache.model_transform
        forward, left, _ = up_basis(state.scene.up).T
        reach = float(np.linalg.norm(transform.t)) + 0.5 * transform.radius
        for offset in np.linspace(-reach, reach, _FLOOR_LINES)[1:-1]:
            half_chord = np.sqrt(reach**2 - offset**2)
            for along, across in ((forward, left), (left, forward)):
                ends = offset * across + np.outer([-half_chord, half_chord], along)
                points = draw_list.viewport.project(self._framing.normalized(ends))
                draw_list.behind.line(points, "rule", max(1, self.em / 20))

    def _add_vectors(self, draw_list: DrawList3D, state: State, has_e: bool) -> None:
        """Add t and r t, and between their tips either the centre's swing or e."""
        t = state.cache.model_transform.t
        origin, center, swung = self._framing.normalized([np.zeros(3), t, state.poses[0].r @ t])
        arrows = [matrix_diagram.Arrow("t", "text", 1.8, origin, center)]
        has_swung = np.linalg.norm(swung - center) > _MIN_SWING
        if has_swung:
            arrows.append(matrix_diagram.Arrow("r t", R_COLOR, 1.8, origin, swung))
        if has_swung and has_e and state.e_fraction > 0:
            slid = swung + state.e_fraction * (center - swung)
            arrows.append(matrix_diagram.Arrow("e", E_COLOR, 2.8, swung, slid))
        elif has_swung:
            axis, angle = turn_from_rest(state, state.poses[0].rotation)
            swing = axis_angle.to_matrix(axis, np.linspace(0, angle, _SWING_SAMPLES)) @ t
            path = self._framing.normalized(swing)
            draw_list.line(path, R_COLOR, 1.2, dashed=True, arrow_gap=3, on_top=True, role="swing")
        matrix_diagram.add_arrows(draw_list, arrows, inside=(origin + center + swung) / 3)

        if has_swung:
            draw_list.dot(swung, R_COLOR, 2.2, on_top=True)
        draw_list.dot(center, "text", 2.2, on_top=True)
        draw_list.label("centre", "text", center, direction=(1, 0))
        draw_list.dot(origin, "text", 2.2, on_top=True)
        draw_list.label("origin", "text", origin, direction=(0, 1))

    def _add_wireframe(self, draw_list: DrawList3D, state: State, has_e: bool) -> None:
        """Add dashed edges where the model has come from: its first pose, or where r alone puts it."""
        r = state.poses[0].r if has_e else np.eye(3)
        name, color = ("r alone", R_COLOR) if has_e else ("start", "muted")
        model_matrix = rigid.from_parts(r, np.zeros(3))
        transform = state.cache.model_transform
        edges = matrix_diagram.simple_mesh_edges(state)
        if len(edges):
            points = draw_list.viewport.project(self._framing.normalized(edges @ r.T))
            draw_list.behind.line(points, color, self.em / 12, dash=(self.em / 4, self.em / 4), role=name)
        else:
            draw_list.meshes.insert(0, self._framing.model(model_matrix, Material(color, outline=True)))

        swing = np.linalg.norm(state.poses[0].r @ transform.t - transform.t) / self._framing.radius
        shift = state.e_fraction * swing if has_e else swing
        if shift > _MIN_UNCOVERED_SHIFT:
            vertices = self._framing.normalized(swept_points(transform, [model_matrix]))
            top: Floats = vertices[(vertices @ draw_list.viewport.up).argmax()]
            draw_list.label(name, color, top, direction=(0, -1))

    def _add_corner_swing(self, draw_list: DrawList3D, state: State) -> None:
        """Add the way that the vertex nearest the origin has gone round the centre."""
        transform = state.cache.model_transform
        vertices = swept_points(transform, [np.eye(4)])
        corner = vertices[np.linalg.norm(vertices, axis=1).argmin()]
        axis, angle = turn_from_rest(state, state.poses[0].rotation)
        rotations = axis_angle.to_matrix(axis, np.linspace(0, angle, _SWING_SAMPLES))
        path = self._framing.normalized(transform.t + rotations @ (corner - transform.t))
        if np.linalg.norm(path[-1] - path[0]) > _MIN_SWING:
            draw_list.line(path, E_COLOR, 1.2, dashed=True, arrow_gap=3, on_top=True, role="corner swing")
            draw_list.dot(path[-1], E_COLOR, 2.2, on_top=True)

    def _add_axis(self, draw_list: DrawList3D, state: State, e_fraction: float) -> None:
        """Add the rotation axis. As e is applied, it moves from the world's origin to the model's centre."""
        axis, _ = turn_from_rest(state, state.poses[0].rotation)
        t = state.cache.model_transform.t
        level_with_center = (t @ axis) * axis
        if np.linalg.norm(t - level_with_center) < _MIN_AXIS_DISTANCE * np.linalg.norm(t):
            return
        point = level_with_center + e_fraction * (t - level_with_center)
        color = E_COLOR if e_fraction == 1 else R_COLOR
        end = add_turn_axis(draw_list, axis, self._framing.normalized(point), _AXIS_HALF_LENGTH, color)
        draw_list.label("axis", color, end, direction=(1, -0.3))
