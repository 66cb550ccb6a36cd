"""Overlays on one joint of a character: gimbal rings, axes, and the path of its bone's tip.

They are drawn as lines on top of the mesh, since most joints lie inside it. Positions are in *gimbal space*,
which has its origin at the joint, the axes of the joint's parent, and a unit that suits the size of the bone.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from viewer.arrays import Floats
from viewer.figure.draw_list_3d import DrawList3D
from viewer.figure.pane import gimbal_rings
from viewer.figure.primitives import OUTER_RING, RING_RADII
from viewer.scene import gimbal_lock
from viewer.scene.panes import pane_colors
from viewer.state.state import State

if TYPE_CHECKING:
    from viewer.playback.character.skinned_model import SkinnedModel

TRAIL_S = 1.0
"""The duration of a joint's trail."""
_MIN_TIP_DISTANCE = 1.4
"""The least distance of a trail from its joint, in gimbal space. It keeps the trail outside the rings."""
_AXLE_LENGTH = 0.17
"""How far an axle sticks out of its ring, in gimbal space."""
_LOCKED_AXIS_HALF_LENGTH = 1.7
"""Half the length of the lines along the two axles that line up at gimbal lock, in gimbal space."""
_OUTER_RING_RADIUS = RING_RADII[OUTER_RING] - 0.1
"""In gimbal space."""
_RING_SPACING_SCALE = 1.6
"""A joint's rings are small on screen, so they are spaced more widely than a rigid model's."""
_CIRCLE_ANGLES = np.linspace(0, 2 * np.pi, 49)
_UNIT_CIRCLE = np.column_stack(
    [np.zeros_like(_CIRCLE_ANGLES), np.cos(_CIRCLE_ANGLES), np.sin(_CIRCLE_ANGLES)]
)


def ring_radius(ring_index: int) -> float:
    """Return the radius of a joint's ring in gimbal space. Ring 0 is the outermost."""
    inset = RING_RADII[OUTER_RING] - RING_RADII[ring_index]
    return _OUTER_RING_RADIUS - _RING_SPACING_SCALE * inset


class JointOverlay:
    """Adds the overlays of one joint to a draw list."""

    def __init__(
        self,
        draw_list: DrawList3D,
        model: SkinnedModel,
        joint: int,
        normalised_from_node: Floats,
        normalised_from_world: Floats,
    ) -> None:
        """``normalised_from_node`` holds a 4x4 matrix for each node of the posed skeleton."""
        self._draw_list = draw_list
        self._hairline = draw_list.viewport.hairline
        self._joint = joint

        parent = model.skeleton.parents[joint]
        parent_matrix = normalised_from_node[parent] if parent >= 0 else normalised_from_world
        parent_scales = np.linalg.norm(parent_matrix[:3, :3], axis=0)
        parent_axes = parent_matrix[:3, :3] / parent_scales if parent_scales.min() > 0 else np.eye(3)
        unit = model.ring_radius(joint)
        self.normalised_from_gimbal: Floats = normalised_from_node[joint].copy()
        """The 4x4 matrix from gimbal space to normalised space."""
        self.normalised_from_gimbal[:3, :3] = unit * parent_axes

        bone_direction, bone_length = model.trail_tip(joint)
        self._tip = bone_direction * max(bone_length / unit, _MIN_TIP_DISTANCE)
        """The point of gimbal space that traces the path, before the joint's rotation."""

    def add_rings(self, state: State, pane_index: int) -> None:
        """Add each ring with the ends of its axle and, near gimbal lock, the two axes that line up."""
        pose = state.poses[pane_index]
        rings = gimbal_rings.rings_at(pose, state.scene.up)
        layer = self._draw_list.in_front
        for ring_index, ring in reversed(list(enumerate(rings))):
            radius = ring_radius(ring_index)
            axle_end = radius + _AXLE_LENGTH
            # NaN breaks a polyline, so the axle's two ends and the circle are drawn as one.
            axle = np.outer([radius, axle_end, np.nan, -radius, -axle_end, np.nan], ring.axle)
            circle = radius * _UNIT_CIRCLE @ ring.frame.T
            points = self._project(np.vstack([axle, circle]))
            is_hovered = state.view.hovered_ring == (pane_index, ring_index)
            width = (2.6 if is_hovered else 1.4) * self._hairline
            layer.line(points, "background", width + 1.2 * self._hairline)
            layer.line(points, ring.color, width, role=f"ring{ring_index}")

        lock_warning = gimbal_lock.warning_strength(pose.margin_deg)
        if lock_warning:
            outer, _, inner = rings
            for ring in (outer, inner):
                ends = self._project(_LOCKED_AXIS_HALF_LENGTH * np.array([-ring.axle, ring.axle]))
                layer.line(ends, "lock", 2.4 * lock_warning * self._hairline, role="locked axis")

    def add_axes(self, r: Floats) -> None:
        """Add the joint's own axes, which are the columns of its rotation ``r``."""
        for axis, color in enumerate("xyz"):
            ends = self._to_normalised(np.outer([0, 1.2], r[:, axis]))
            self._draw_list.line(ends, color, 1.3, arrow_gap=0, on_top=True, role="axis")

    def add_selected_joint_trails(self, state: State, pane_index: int) -> None:
        """Add the selected joint's trail in this pane as a bold line, and its trails in the others dashed."""
        has_moved = state.control.flight or any(pose.travelled_deg for pose in state.poses)
        if not has_moved:
            return
        colors = pane_colors(state.scene.panes)
        trails = state.trails(TRAIL_S)
        dash = (3.5 * self._hairline, 3.5 * self._hairline)
        for index, trail in enumerate(trails):
            if index != pane_index:
                points = self._project(trail @ self._tip)
                self._draw_list.in_front.line(
                    points, colors[index], self._hairline, dash=dash, role="other path"
                )
        self._add_trail(trails[pane_index], state.poses[pane_index].r, colors[pane_index])

    def add_unselected_joint_trail(self, state: State, pane_index: int, color: str) -> None:
        """Add the trail of a joint other than the selected one, in this pane only."""
        player = state.cache.player
        assert player
        r = state.skeleton_poses.panes[pane_index].rotations[self._joint]
        playback = player.animator.playbacks[pane_index][self._joint]
        joint_time = player.joint_track_time(self._joint, state.playhead.time)
        self._add_trail(playback.trail(joint_time, TRAIL_S, r), r, color)

    def _add_trail(self, matrices: Floats, r: Floats, color: str) -> None:
        """Add the tip's path through ``matrices``, and mark where it is at the current rotation ``r``."""
        layer = self._draw_list.in_front
        hairline = self._hairline
        points = self._project(np.vstack([(0, 0, 0), r @ self._tip, matrices @ self._tip]))
        bone = points[:2]
        trail = points[2:]
        layer.line(trail, "background", 3.8 * hairline)  # a border, since it may run over any colour
        layer.line(trail, color, 2.4 * hairline, role="path")
        layer.line(bone, "text", 0.6 * hairline, role="pointer")
        tip_x, tip_y = bone[1]
        layer.dot(tip_x, tip_y, 3.5 * hairline, "background")
        layer.dot(tip_x, tip_y, 2.6 * hairline, color)

    def _to_normalised(self, points: Floats) -> Floats:
        matrix = self.normalised_from_gimbal
        return np.asarray(points @ matrix[:3, :3].T + matrix[:3, 3])

    def _project(self, points: Floats) -> Floats:
        """Return the figure coordinates of points in gimbal space."""
        return self._draw_list.viewport.project(self._to_normalised(points))
