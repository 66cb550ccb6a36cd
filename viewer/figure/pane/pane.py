"""One pane's picture: the scenery that stands still, and the model with what moves with it."""

import numpy as np

from viewer.arrays import Floats
from viewer.figure.draw_list_2d import DrawList2D
from viewer.figure.draw_list_3d import DrawList3D
from viewer.figure.labels import Evidence, add_labels
from viewer.figure.pane import axes, globe, matrix_diagram, paths
from viewer.figure.primitives import AXIS_LENGTH, GLOBE_RADIUS, Backdrop, Line, Material, MeshInstance, View
from viewer.figure.rect import Rect
from viewer.figure.viewport import Viewport
from viewer.scene.euler_names import axes_of
from viewer.scene.panes import pane_colors
from viewer.state.state import State

_MOST_OUTLINES = 6


class PanePicture:
    def __init__(
        self, state: State, index: int, port: Viewport, label_size: float, taken: list[Rect]
    ) -> None:
        """Set the scenery. Labels keep clear of ``taken``."""
        self.port, self._index, self._label_size = port, index, label_size
        self._color = pane_colors(state.scene.panes)[index]
        self._shown = shown = state.view.overlays
        marks = self._scenery(state)
        self._in_front, self._labels = marks.in_front.shapes, DrawList2D()
        self._taken = [box.edges for box in taken]
        shapes = marks.behind.shapes + marks.in_front.shapes
        lines = [it.points for it in shapes if isinstance(it, Line) and it.role in ("path", "corner")]
        self._evidence = Evidence(port.box, lines) if lines else None
        add_labels(
            self._labels,
            marks.labels,
            port.box,
            label_size,
            self._taken,
            self._evidence,
            port.radius_of(0.95),
        )
        floor = "plain" if shown & {"globe", "dial"} or state.view.layout == "slide" else "grid"
        floor = "" if state.scene.show_matrix else floor  # a shadow would be taken for part of the diagram
        self._backdrop = Backdrop(marks.behind.shapes, marks.solids, floor)

    def view(self, state: State, overlay: DrawList2D) -> View:
        """Return this instant's view, and add its labels to ``overlay``."""
        offset = state.e_fraction
        port, marks = self.port, self._action(state, offset)
        overlay.shapes += self._labels.shapes
        overlay.texts += self._labels.texts
        add_labels(
            overlay,
            marks.labels,
            port.box,
            self._label_size,
            list(self._taken),
            evidence=self._evidence,
            busy_radius=port.radius_of(0.94 * marks.reach),
        )
        reach = 1.02 * marks.reach
        reach = 2 * GLOBE_RADIUS if state.scene.show_matrix or offset != 1 else reach
        marks.in_front.shapes[:0] = self._in_front
        return marks.view(reach, self._backdrop)

    def _scenery(self, state: State) -> DrawList3D:
        marks, shown, index = DrawList3D(self.port), self._shown, self._index
        track, whole = state.cache.playbacks[index].track, paths.is_whole(state, index)
        dial_angle = (0 if track.convention.startswith("intrinsic") else 2) if "dial" in shown else None
        if "globe" in shown and not state.scene.show_matrix:
            globe.add_globe(marks)
        if dial_angle is not None:
            axis, zero = np.eye(3)[[axes_of(track.convention)[dial_angle], state.view.trail_axis]]
            globe.add_dial(
                marks,
                axis,
                np.roll(zero, 1) if axis @ zero else zero,
                np.degrees(track.angles[:, dial_angle]),
            )
        # The dial's numbers come last, and mean nothing beside quaternion keys.
        numbers, marks.labels = marks.labels if track.keyed_as == "euler" else [], []
        if whole and "trails" in shown and len(track) > 1 and not state.scene.show_matrix:
            if "ribbon" in shown:
                paths.add_ribbon(marks, state, index, self._color)
            paths.add_paths(
                marks, state, index, [it.path(*paths.path_span(state)) for it in state.cache.playbacks]
            )
            paths.add_keys(marks, state, index, dial_angle)
            if dial_angle is not None:
                paths.add_turn_on_arc(marks, state, index, self._color)
            if "corners" in shown:
                paths.add_corners(marks, state, index)
        if "pole" in shown:
            globe.add_pole(marks)
        if "poses" in shown and state.cache.full_log_playback is None and 1 < len(track) <= _MOST_OUTLINES:
            keys = {r.round(6).tobytes(): r for r in track.matrices(track.times, "slerp") + 0.0}
            marks.solids += [_outline(state, r) for r in keys.values()]
        marks.labels += numbers
        return marks

    def _action(self, state: State, offset: float) -> DrawList3D:
        marks, shown, index, place = (
            DrawList3D(self.port),
            self._shown,
            self._index,
            state.cache.model_transform,
        )
        pose, playback, worked_through = (
            state.poses[index],
            state.cache.playbacks[index],
            state.scene.show_matrix,
        )
        marks.fades = "dial" not in shown
        if "poses" in shown and (recorded := state.full_log_pose):
            marks.solids.append(_outline(state, recorded.r))
        if playback.method == "matrix" and not state.control.flight:
            marks.solids.append(_outline(state, pose.rotation))
            if np.linalg.det(pose.r) < 0.9:
                marks.label("full size", "muted", _outermost(self.port, pose.rotation * place.tips))
        if (
            index and state.scene.panes[index].track and not state.control.flight
        ):  # a second log, against the first
            marks.solids.append(_outline(state, state.poses[0].r))
        material = Material("model", opacity=0.4 if worked_through else 1.0)
        marks.solids.append(MeshInstance(place, place.model_matrix(pose.r, offset), material))
        if worked_through:
            matrix_diagram.add_triangle(marks, state, pose.r)
        elif "trails" in shown:
            if not paths.is_whole(state, index):
                paths.add_paths(marks, state, index, state.trails(paths.TRAIL_S))
            paths.add_pointer(marks, state, pose.r, self._color)
        if playback.uses_angles and "rings" in shown:
            axes.add_rings(marks, state, index, with_angles=state.view.layout != "lab")
        if "steps" in shown and not state.control.flight:
            axes.add_steps(marks, state, index, self._color)
        if "axes" in shown and not worked_through:
            axes.add_body_axes(marks, pose.r, state.view.trail_axis if "trails" in shown else None)
            if playback.method in ("slerp", "nlerp", "slerp-naive") and paths.is_whole(state, index):
                end = axes.add_turning_axis(marks, pose.velocity_deg_s, self._color, 1, AXIS_LENGTH)
                if end is not None:
                    name = "fixed axis" if len(playback.track) == 2 else "turning axis"
                    marks.label(name, self._color, end)
        return marks


def _outline(state: State, r: Floats) -> MeshInstance:
    return MeshInstance(
        state.cache.model_transform,
        state.cache.model_transform.model_matrix(r),
        Material("muted", outline=True),
    )


def _outermost(port: Viewport, tips: Floats) -> Floats:
    """Return the tip of a model's y axis, or its opposite, whichever is farther right."""
    tip: Floats = tips[:, 1]
    return tip if port.view[0, :3] @ tip >= 0 else -tip
