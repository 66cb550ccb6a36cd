"""The 3D view of a rigid model in one pane: the model at its current pose, and the overlays around it."""

import numpy as np

from viewer.arrays import Floats
from viewer.figure.draw_list_2d import DrawList2D
from viewer.figure.draw_list_3d import DrawList3D
from viewer.figure.labels import Label, OccupancyGrid, add_labels
from viewer.figure.pane import axes, gimbal_overlay, globe, instant_axis, matrix_diagram, mirrors, paths
from viewer.figure.primitives import (
    AXIS_LENGTH,
    GLOBE_RADIUS,
    CameraLayer,
    Line,
    Material,
    MeshInstance,
    View,
)
from viewer.figure.rect import Rect
from viewer.figure.viewport import Viewport
from viewer.scene.euler_names import axes_of
from viewer.scene.panes import pane_colors
from viewer.state.state import State

_MAX_KEYFRAME_OUTLINES = 6
"""A track with more keyframes gets no outlines of their poses, which would be a tangle."""
_SAME_POSE_DECIMALS = 6
"""Keyframes whose matrices agree to this many decimals share one outline."""
_SHRUNK_VOLUME = 0.9
"""When a matrix blend leaves less than this fraction of the model's volume, its outline is labelled."""
_SINGLE_AXIS_METHODS = ("slerp", "nlerp", "slerp-naive")
"""The methods that turn about one fixed axis from each keyframe to the next."""


def model_instance(state: State, r: Floats, e_fraction: float, material: Material) -> MeshInstance:
    """Return the model, turned about its pivot by the 3x3 matrix ``r``.

    This is where a pose becomes the model matrix [r | e] that the renderer uploads.

    ``e_fraction`` is how much of e is applied: at 1 the pivot stays in place, and at 0 the model turns about
    the world's origin.
    """
    model_transform = state.cache.model_transform
    model_matrix = model_transform.model_matrix(r, e_fraction)
    return MeshInstance(model_transform, model_matrix, material)


class RigidPaneBuilder:
    """Builds one pane's view of a rigid model in each frame. It is replaced whenever the camera moves."""

    def __init__(
        self, state: State, pane_index: int, viewport: Viewport, label_size: float, obstacles: list[Rect]
    ) -> None:
        """Build the items that do not change with time. Labels keep clear of ``obstacles``."""
        self.viewport = viewport
        self._pane_index = pane_index
        self._label_size = label_size
        self._color = pane_colors(state.scene.panes)[pane_index]

        static = self._static_items(state)
        self._camera_layer = CameraLayer(static.behind.shapes, static.meshes, _floor_style(state))
        self._static_in_front = static.in_front.shapes
        self._occupancy = _path_occupancy(static)
        self._obstacles = [box.edges for box in obstacles]
        self._static_labels = DrawList2D()
        add_labels(
            self._static_labels,
            static.labels,
            viewport.box,
            label_size,
            self._obstacles,
            self._occupancy,
            model_radius=viewport.projected_radius(0.95),
        )

    def build_view(self, state: State, overlay: DrawList2D) -> View:
        """Return the view at the current time, and add its labels to ``overlay``."""
        dynamic = self._dynamic_items(state)
        dynamic.in_front.shapes = self._static_in_front + dynamic.in_front.shapes
        overlay.extend(self._static_labels)
        add_labels(
            overlay,
            dynamic.labels,
            self.viewport.box,
            self._label_size,
            list(self._obstacles),
            self._occupancy,
            model_radius=self.viewport.projected_radius(0.94 * dynamic.bounding_radius),
        )
        may_leave_center = state.scene.show_matrix or state.e_fraction != 1
        bounding_radius = 2 * GLOBE_RADIUS if may_leave_center else 1.02 * dynamic.bounding_radius
        return dynamic.to_view(bounding_radius, self._camera_layer)

    def _dynamic_items(self, state: State) -> DrawList3D:
        """Return the model at its current pose, and the overlays that move with it."""
        pose = state.poses[self._pane_index]
        overlays = state.view.overlays
        show_matrix = state.scene.show_matrix
        draw_list = DrawList3D(self.viewport)
        draw_list.fades_far_side = "dial" not in overlays

        mirror_axis = mirrors.common_axis(state)
        if mirror_axis is not None:
            mirrors.add_mirrors(draw_list, state, mirror_axis, self._color)
            return draw_list

        self._add_comparison_outlines(draw_list, state)
        material = Material("model", opacity=0.4 if show_matrix else 1.0)
        draw_list.meshes.append(model_instance(state, pose.r, state.e_fraction, material))

        if show_matrix:
            matrix_diagram.add_vector_diagram(draw_list, state, pose.r)
        elif "trails" in overlays:
            if not paths.has_static_path(state, self._pane_index):
                paths.add_paths(draw_list, state, self._pane_index, state.trails(paths.TRAIL_S))
            has_matrix_pane = any(pane.method == "matrix" for pane in state.scene.panes)
            if has_matrix_pane and paths.has_static_path(state, self._pane_index):
                paths.add_tip_length(draw_list, state, pose.r, self._color)
            paths.add_path_marker(draw_list, state, pose.r, self._color)
        has_gimbal = self._has_gimbal(state)
        if has_gimbal:
            gimbal_overlay.add_gimbal(draw_list, state, self._pane_index)
        # Beside a gimbal, any other axis could be taken for one of its axles.
        if "turning-axis" in overlays and not has_gimbal and not state.control.flight:
            instant_axis.add_turning_axis(draw_list, state, self._pane_index, self._color)
        if "steps" in overlays and not state.control.flight:
            axes.add_numbered_turns(draw_list, state, self._pane_index, self._color)
        if "axes" in overlays and not has_gimbal and not show_matrix:
            self._add_axes(draw_list, state)
        return draw_list

    def _has_gimbal(self, state: State) -> bool:
        return state.cache.playbacks[self._pane_index].uses_angles and "rings" in state.view.overlays

    def _add_comparison_outlines(self, draw_list: DrawList3D, state: State) -> None:
        """Outline the poses that this pane's pose is compared with."""
        if "poses" in state.view.overlays and state.full_log_pose:
            draw_list.meshes.append(_outline(state, state.full_log_pose.r))
        if state.control.flight:
            return
        if state.view.plot == "axles":
            lost_turn_rotation = gimbal_overlay.lost_turn_ghost(state, self._pane_index)
            if lost_turn_rotation is not None:
                outline = model_instance(state, lost_turn_rotation, 1.0, Material("lock", outline=True))
                draw_list.meshes.append(outline)
        if state.cache.playbacks[self._pane_index].method == "matrix":
            pose = state.poses[self._pane_index]
            draw_list.meshes.append(_outline(state, pose.rotation))
            if np.linalg.det(pose.r) < _SHRUNK_VOLUME:
                draw_list.label("full size", "muted", self._full_size_label_position(state, pose.rotation))
        plays_second_log = self._pane_index > 0 and state.scene.panes[self._pane_index].track
        if plays_second_log:
            draw_list.meshes.append(_outline(state, state.poses[0].r))

    def _full_size_label_position(self, state: State, rotation: Floats) -> Floats:
        """Return the unshrunk model's +y or -y end in normalised space: the one farther right on screen."""
        tip: Floats = rotation[:, 1] * state.cache.model_transform.axis_extents[1]
        return tip if self.viewport.right @ tip >= 0 else -tip

    def _add_axes(self, draw_list: DrawList3D, state: State) -> None:
        """Add the model's own axes and, where the method has one, the axis that it turns about."""
        pose = state.poses[self._pane_index]
        playback = state.cache.playbacks[self._pane_index]
        trail_axis = state.view.trail_axis if "trails" in state.view.overlays else None
        # Steering keys are labelled on the body axes that they turn. An Euler pane labels its rings instead.
        shows_steering_keys = state.control.body_axes and not playback.uses_angles
        axes.add_body_axes(draw_list, pose.r, trail_axis, state.control if shows_steering_keys else None)
        if "turning-axis" in state.view.overlays:
            return
        if playback.method in _SINGLE_AXIS_METHODS and paths.has_static_path(state, self._pane_index):
            end = axes.add_rotation_axis(
                draw_list, pose.velocity_deg_s, self._color, thickness=1, half_length=AXIS_LENGTH
            )
            if end is not None:
                name = "fixed axis" if len(playback.track) == 2 else "turning axis"
                draw_list.label(name, self._color, end)

    def _static_items(self, state: State) -> DrawList3D:
        """Return the overlays that do not change with time, such as the globe and the keyframed paths."""
        draw_list = DrawList3D(self.viewport)
        overlays = state.view.overlays
        show_matrix = state.scene.show_matrix
        track = state.cache.playbacks[self._pane_index].track

        if "globe" in overlays and not show_matrix:
            globe.add_globe(draw_list)
        if "pole" in overlays:
            globe.add_pole(draw_list)
        dial_angle_index = None
        dial_labels = []
        if "dial" in overlays:
            # The dial measures the outermost Euler angle, whose axis is fixed in the world.
            dial_angle_index = 0 if track.convention.startswith("intrinsic") else 2
            dial_labels = self._add_dial(draw_list, state, dial_angle_index)
        has_path = paths.has_static_path(state, self._pane_index) and len(track) > 1
        if has_path and "trails" in overlays and not show_matrix:
            self._add_static_paths(draw_list, state, dial_angle_index)
        if has_path and "turning-axis" in overlays and not self._has_gimbal(state):
            instant_axis.add_step_axes(draw_list, state, self._pane_index)
        if "poses" in overlays and state.cache.full_log_playback is None:
            self._add_keyframe_outlines(draw_list, state)
        # The dial's numbers are the least important labels, and mean nothing beside quaternion keyframes.
        if track.keyed_as == "euler" and state.view.plot not in ("map", "circle"):
            draw_list.labels += dial_labels
        return draw_list

    def _add_dial(self, draw_list: DrawList3D, state: State, angle_index: int) -> list[Label]:
        """Add the protractor disc for the Euler angle at ``angle_index``, and return its labels."""
        track = state.cache.playbacks[self._pane_index].track
        axis = axes_of(track.convention)[angle_index]
        zero_axis = state.view.trail_axis
        if zero_axis == axis:
            zero_axis = (axis + 1) % 3
        if state.view.plot == "map":
            globe.add_seam(draw_list, np.eye(3)[zero_axis])
        keyframe_angles_deg = np.degrees(track.angles[:, angle_index])
        return globe.add_dial(draw_list, np.eye(3)[axis], np.eye(3)[zero_axis], keyframe_angles_deg)

    def _add_static_paths(self, draw_list: DrawList3D, state: State, dial_angle_index: int | None) -> None:
        """Add every pane's path through the keyframes, and the annotations on this pane's path."""
        pane_index = self._pane_index
        span = paths.path_span(state)
        if "ribbon" in state.view.overlays:
            paths.add_ribbon(draw_list, state, pane_index, self._color)
        matrices_by_pane = [playback.path(*span) for playback in state.cache.playbacks]
        paths.add_paths(draw_list, state, pane_index, matrices_by_pane)
        paths.add_keyframe_markers(draw_list, state, pane_index, dial_angle_index)
        if dial_angle_index is not None or state.view.overlays & {"pole", "turning-axis"}:
            paths.add_turn_label(draw_list, state, pane_index, self._color)
        if "corners" in state.view.overlays:
            paths.add_corner_markers(draw_list, state, pane_index)

    def _add_keyframe_outlines(self, draw_list: DrawList3D, state: State) -> None:
        """Outline the model at each distinct keyframe pose."""
        track = state.cache.playbacks[self._pane_index].track
        if not 1 < len(track) <= _MAX_KEYFRAME_OUTLINES:
            return
        rotations = track.matrices(track.times, "slerp")
        distinct = {tuple(r.round(_SAME_POSE_DECIMALS).flat): r for r in rotations}
        draw_list.meshes += [_outline(state, r) for r in distinct.values()]


def _outline(state: State, r: Floats) -> MeshInstance:
    """Return the silhouette of the model at the rotation ``r``."""
    return model_instance(state, r, e_fraction=1.0, material=Material("muted", outline=True))


def _floor_style(state: State) -> str:
    """Return the floor under a rigid model: "grid", "plain" (a shadow with no grid), or "" for none."""
    if state.scene.show_matrix or mirrors.common_axis(state) is not None:
        return ""  # a shadow would be mistaken for a part of the diagram
    if state.view.overlays & {"globe", "dial"} or state.view.layout == "slide":
        return "plain"
    return "grid"


def _path_occupancy(draw_list: DrawList3D) -> OccupancyGrid | None:
    """Return where the pane's own path and its corner markers lie, so that labels can avoid them."""
    shapes = draw_list.behind.shapes + draw_list.in_front.shapes
    lines = [shape.points for shape in shapes if isinstance(shape, Line) and shape.role in ("path", "corner")]
    return OccupancyGrid(draw_list.viewport.box, lines) if lines else None
