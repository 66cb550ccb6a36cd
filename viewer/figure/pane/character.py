"""The 3D view of a character in one pane: the skinned mesh, and the overlays and labels on its joints.

A joint's *deviation* is the angle between its rotation in this pane and in the reference pane. A limb that
deviates is tinted with the pane's colour. A *ghost* is a translucent copy of the character in the pose that
it should have.
"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from viewer.arrays import Floats
from viewer.figure.draw_list_2d import DrawList2D
from viewer.figure.draw_list_3d import DrawList3D
from viewer.figure.labels import Label, add_labels
from viewer.figure.pane.joint_overlay import TRAIL_S, JointOverlay
from viewer.figure.primitives import Ground, Material, MeshInstance, PosedMesh, ProjectedJoints, View
from viewer.figure.rect import Edges, Point, Rect
from viewer.figure.viewport import Viewport
from viewer.formatting import escape_control_characters
from viewer.playback.pose import angle_deg_of_chord
from viewer.scene.panes import pane_colors
from viewer.state.state import State

if TYPE_CHECKING:
    from viewer.playback.character.character_player import CharacterPlayer, PanePoses
    from viewer.playback.character.skeleton_animator import SkeletonPose

LARGE_DEVIATION_DEG = 15.0
"""A joint that deviates this far is labelled, and its limb is fully tinted. Chosen to be plain to see."""
_SMALL_DEVIATION_DEG = 4.0
"""A limb that deviates less than this is not tinted at all."""
_MIN_BOUNDING_RADIUS = 2.0
"""The least radius of a character's bounding sphere, in normalised space.

It leaves room for a deviating limb, which may go beyond the poses that the character was framed by.
"""
_MAX_BOUNDING_RADIUS = 5.0
"""The greatest radius of a character's bounding sphere, in normalised space. It must not reach the camera."""
_MAX_MATRIX_ELEMENT = 1e30
"""Skinning matrices are clipped to this, which a 32-bit float can hold."""
_SINGULAR_DETERMINANT = 1e-3
"""A matrix counts as singular if its determinant is below this, relative to its largest element cubed."""
_WIDE_ASPECT_RATIO = 1.6
"""A character whose width over height exceeds this, such as a quadruped, is labelled above, not beside."""
_MAX_NAME_CHARS = 28
_LEFT = -1
_RIGHT = 1


class CharacterPaneBuilder:
    """Builds one pane's view of a character in each frame. It is replaced whenever the camera moves."""

    def __init__(
        self, state: State, pane_index: int, viewport: Viewport, label_size: float, obstacles: list[Rect]
    ) -> None:
        """``label_size`` is the labels' font size in points. Labels keep clear of ``obstacles``."""
        self.viewport = viewport
        self._pane_index = pane_index
        self._label_size = label_size
        self._obstacles = obstacles
        self._color = pane_colors(state.scene.panes)[pane_index]

    def build_view(self, state: State, overlay: DrawList2D) -> View:
        """Return the view at the current time, and add its labels to ``overlay``."""
        player = state.cache.player
        assert player
        pane_index = self._pane_index
        poses = state.skeleton_poses
        normalised_from_world, floor = player.normalization_at(state.playhead.time)
        normalised_from_node = normalised_from_world @ poses.panes[pane_index].world
        node_positions = normalised_from_node[:, :3, 3]
        node_points = self.viewport.project(node_positions)

        draw_list = DrawList3D(self.viewport)
        deviations_deg = _add_character(draw_list, state, poses, pane_index, normalised_from_world)

        def overlay_at(joint: int) -> JointOverlay:
            return JointOverlay(draw_list, player.model, joint, normalised_from_node, normalised_from_world)

        selected = overlay_at(player.joint)
        self._add_selected_joint_overlays(selected, state)

        # The selected joint is labelled on the right, and joints that go wrong on the left.
        label_sides = {player.joint: _RIGHT}
        remarks = self._deviation_remarks(state, deviations_deg)
        if "trails" in state.view.overlays and not state.control.flight:
            # A deviation or a spike may last one frame, so its joint leaves a trail, selected or not.
            recent = (state.playhead.time - TRAIL_S, state.playhead.time)
            faulty_joint = player.deviating_joint(
                pane_index, state.playhead.span, *recent, LARGE_DEVIATION_DEG
            )
            spike = None if remarks else player.spike_between(*recent)
            if spike:
                faulty_joint = spike.joint
                remarks[spike.joint] = f": spike of {spike.size_deg:.0f}°"
            if faulty_joint is not None and faulty_joint != player.joint:
                overlay_at(faulty_joint).add_unselected_joint_trail(state, pane_index, self._color)
                label_sides[faulty_joint] = _LEFT
        if deviations_deg.max() > LARGE_DEVIATION_DEG:
            label_sides.setdefault(_most_visibly_deviating_joint(player, deviations_deg), _LEFT)

        obstacles = [box.edges for box in self._obstacles]
        for joint, side in label_sides.items():
            remark = remarks.get(joint)
            self._add_joint_label(overlay, player, joint, node_points[joint], side, remark, obstacles)

        nodes = player.model.joints
        nearness = self.viewport.nearness(node_positions[nodes])
        joints = ProjectedJoints(nodes, node_points[nodes], nearness, selected.normalised_from_gimbal)
        ground = Ground(-floor[2], (floor[0], floor[1]))
        return draw_list.to_view(_bounding_radius(player), ground=ground, joints=joints)

    def _add_selected_joint_overlays(self, joint_overlay: JointOverlay, state: State) -> None:
        overlays = state.view.overlays
        if state.cache.playbacks[self._pane_index].uses_angles and "rings" in overlays:
            joint_overlay.add_rings(state, self._pane_index)
        elif "axes" in overlays:
            joint_overlay.add_axes(state.poses[self._pane_index].r)
        if "trails" in overlays:
            joint_overlay.add_selected_joint_trails(state, self._pane_index)

    def _deviation_remarks(self, state: State, deviations_deg: Floats) -> dict[int, str]:
        """Return the text that follows the name of each joint with a large deviation."""
        joints = np.flatnonzero(deviations_deg > LARGE_DEVIATION_DEG).tolist()
        if state.scene.panes[self._pane_index].method == "matrix":
            return dict.fromkeys(joints, "")  # a matrix blend also deviates by shrinking, which is no angle
        return {joint: f": {deviations_deg[joint]:.0f}° off" for joint in joints}

    def _add_joint_label(
        self,
        overlay: DrawList2D,
        player: CharacterPlayer,
        joint: int,
        point: Floats,
        side: int,
        remark: str | None,
        obstacles: list[Edges],
    ) -> None:
        """Mark a joint at its screen ``point``, and join it by a leader line to a label in the margin."""
        viewport = self.viewport
        if not viewport.box.contains(*point):
            return
        text = short_joint_name(player.model.skeleton.names[joint]) + (remark or "")
        color = "text" if remark is None and joint == player.joint else self._color
        anchor, direction = self._margin_anchor(player, point, side)
        label_layer = DrawList2D()
        add_labels(
            label_layer, [Label(text, color, anchor, direction)], viewport.box, self._label_size, obstacles
        )
        if label_layer.texts:
            left, top, right, bottom = obstacles[-1]  # the box of the label that was just placed
            closest = np.clip(point, (left, top), (right, bottom))
            overlay.line([point, closest], color, 0.55 * viewport.hairline, role="leader")
        x, y = point
        overlay.dot(x, y, 2.9 * viewport.hairline, "background")
        overlay.dot(x, y, 2 * viewport.hairline, color)
        overlay.extend(label_layer)

    def _margin_anchor(self, player: CharacterPlayer, point: Floats, side: int) -> tuple[Point, Point]:
        """Return a label's anchor and direction in the margin, where it hides nothing and moves little."""
        box = self.viewport.box
        center_x, center_y = box.center
        points_per_unit = self.viewport.projected_radius(1)
        half_width, half_height = player.half_extents
        camera = player.model.follow_camera
        if camera.half_width > _WIDE_ASPECT_RATIO * camera.half_height:
            top = center_y - min(points_per_unit * half_height, box.height / 2)
            return (point[0], top), (0.4 * side, -1)
        edge_x = center_x + side * min(points_per_unit * half_width, box.width / 2)
        return (edge_x, point[1]), (side, 0)


def character_fit_radius(player: CharacterPlayer, pane: Rect, screen_radius: float) -> float:
    """Return the ``fit_radius`` of a ``Viewport`` that shows the character as large as the pane allows."""
    half_width, half_height = player.half_extents
    points_per_unit = min(0.4 * pane.width / half_width, 0.45 * pane.height / half_height)
    return min(screen_radius / max(points_per_unit, 1e-9), _bounding_radius(player))


def character_poster_time(state: State) -> float | None:
    """Return the time that best shows what goes wrong in a character's clip, or None if nothing does."""
    player = state.cache.player
    return player.still_frame_time(state.playhead.span, LARGE_DEVIATION_DEG) if player else None


def character_strip_views(state: State, times: list[float], cells_by_pane: list[list[Rect]]) -> list[View]:
    """Return the views of the strip layout, which has a row for each pane and a column for each time."""
    player = state.cache.player
    assert player
    _, _, cell_width, cell_height = cells_by_pane[0][0]
    _, half_height = player.half_extents
    # Neighbours seldom reach towards each other, so they may overlap a little.
    screen_radius = min(
        0.54 * cell_width / player.model.follow_camera.half_width, 0.49 * cell_height / half_height
    )
    views = []
    for column, t in enumerate(times):
        rotations = [playback.track.matrices(t, playback.method) for playback in state.cache.playbacks]
        poses = player.poses_at(t, rotations)
        normalised_from_world, _ = player.normalization_at(t)
        for pane_index, cells in enumerate(cells_by_pane):
            box = cells[column].inset(-0.4 * cell_width, -0.04 * cell_height)
            draw_list = DrawList3D(Viewport(box, screen_radius, 1, state.view.camera, state.scene.up))
            _add_character(draw_list, state, poses, pane_index, normalised_from_world)
            views.append(draw_list.to_view(_bounding_radius(player)))
    return views


def short_joint_name(name: str) -> str:
    """Return a joint's name without the rig's namespace, shortened to fit a label."""
    without_namespace = name.rpartition(":")[2] or name
    short = escape_control_characters(" ".join(without_namespace.split()))
    if len(short) <= _MAX_NAME_CHARS:
        return short
    return "…" + short[-(_MAX_NAME_CHARS - 1) :]


def _add_character(
    draw_list: DrawList3D, state: State, poses: PanePoses, pane_index: int, normalised_from_world: Floats
) -> Floats:
    """Add the skinned mesh, and its ghost if that differs. Return each node's deviation in degrees."""
    player = state.cache.player
    assert player
    pose = poses.panes[pane_index]
    no_highlight = np.zeros(len(pose.world))
    if "poses" in state.view.overlays:
        ghost_strength = float(_highlight_strength(_deviations_deg(pose, poses.ghost).max()))
        if ghost_strength:
            material = Material("muted", glow=0.5, opacity=0.4 * ghost_strength)
            ghost = _skinned_instance(player, poses.ghost, normalised_from_world, no_highlight, material)
            draw_list.meshes.append(ghost)

    deviations_deg = _deviations_deg(pose, poses.reference)
    highlight = no_highlight
    if deviations_deg.max() > _SMALL_DEVIATION_DEG:
        highlight = player.model.skeleton.max_over_ancestors(_highlight_strength(deviations_deg))
    material = Material(pane_colors(state.scene.panes)[pane_index])
    draw_list.meshes.append(_skinned_instance(player, pose, normalised_from_world, highlight, material))
    return deviations_deg


def _skinned_instance(
    player: CharacterPlayer,
    pose: SkeletonPose,
    normalised_from_world: Floats,
    highlight: Floats,
    material: Material,
) -> MeshInstance:
    """Return the character in a pose. The model matrix is the root's, and the bones are relative to it."""
    skin = player.model.skin
    model_matrix = pose.world[player.model.root]
    if not _is_invertible(model_matrix):
        # A matrix blend has flattened the root. Keep only its translation, and let the bones carry the rest.
        translation = np.nan_to_num(model_matrix[:3, 3])
        model_matrix = np.eye(4)
        model_matrix[:3, 3] = translation
    palette = np.linalg.inv(model_matrix) @ pose.world[skin.bone_nodes] @ skin.inverse_binds
    palette = palette.clip(-_MAX_MATRIX_ELEMENT, _MAX_MATRIX_ELEMENT)
    skinned_mesh = PosedMesh(player.model.mesh, normalised_from_world, palette, highlight[skin.bone_nodes])
    return MeshInstance(skinned_mesh, model_matrix, material)


def _is_invertible(matrix: Floats) -> bool:
    """Say whether a 4x4 transform is safe to invert. One that contains NaN is not."""
    scale = np.abs(matrix[:3, :3]).max()
    return bool(abs(np.linalg.det(matrix)) > _SINGULAR_DETERMINANT * scale**3)


def _deviations_deg(pose: SkeletonPose, reference: SkeletonPose) -> Floats:
    """Return the angle between the two poses' rotations at each node."""
    if pose is reference:
        return np.zeros(len(pose.world))
    chords = np.sqrt(np.square(pose.rotations - reference.rotations).sum(axis=(1, 2)))
    return np.array([angle_deg_of_chord(chord) for chord in chords.tolist()])


def _highlight_strength(deviations_deg: Floats) -> Floats:
    """Return 0 for a small deviation, rising linearly to 1 for a large one."""
    ramp = (deviations_deg - _SMALL_DEVIATION_DEG) / (LARGE_DEVIATION_DEG - _SMALL_DEVIATION_DEG)
    return np.clip(ramp, 0, 1)


def _most_visibly_deviating_joint(player: CharacterPlayer, deviations_deg: Floats) -> int:
    """Return the joint whose large deviation moves the longest limb the farthest."""
    large_deviations_deg = np.where(deviations_deg > LARGE_DEVIATION_DEG, deviations_deg, 0)
    return int((large_deviations_deg * player.model.limb_lengths).argmax())


def _bounding_radius(player: CharacterPlayer) -> float:
    """Return the radius of a sphere in normalised space that contains the character throughout its clip."""
    radius = 1.1 * math.hypot(*player.half_extents)
    return min(max(radius, _MIN_BOUNDING_RADIUS), _MAX_BOUNDING_RADIUS)
