"""What one joint of a character carries, in its parent's frame: rings, axes and the path of its bone's tip.

They are drawn over the body, since most joints lie inside it.
"""

import math
from typing import NamedTuple

import numpy as np

from viewer.arrays import Floats
from viewer.figure.draw_list_3d import DrawList3D
from viewer.figure.pane import gimbal_rings
from viewer.figure.primitives import RING_RADII
from viewer.playback.character.skinned_model import SkinnedModel
from viewer.scene.panes import pane_colors
from viewer.state.state import State

TRAIL_S = 1.0
_SHORTEST_TIP = 1.4
"""In the joint's unit: a path runs outside the rings."""
_TURN = np.linspace(0, 2 * np.pi, 49)
_CIRCLE = np.column_stack([np.cos(_TURN), np.sin(_TURN), 0 * _TURN])
_SPREAD = 2.0
"""Small rings stand farther apart than large ones."""


class JointMarks(NamedTuple):
    marks: DrawList3D
    frame: Floats
    """4x4, onto the stage from the parent's axes at the joint, in a unit that suits the rings."""
    tip: Floats
    """The end of its bone, in its own axes and that unit."""

    def staged(self, points: Floats) -> Floats:
        return np.asarray(points @ self.frame[:3, :3].T + self.frame[:3, 3])

    def line(self, points: Floats, color: str, weight: float, role: str, dashed: bool = False) -> None:
        port = self.marks.port
        dash = (3.5 * port.hairline, 3.5 * port.hairline) if dashed else None
        self.marks.in_front.line(
            port.project(self.staged(points)), color, weight * port.hairline, dash=dash, role=role
        )


def at_joint(marks: DrawList3D, body: SkinnedModel, world: Floats, stage: Floats, joint: int) -> JointMarks:
    """``world`` holds the nodes' matrices onto the stage."""
    parent = body.skeleton.parents[joint]
    axes = (world[parent] if parent >= 0 else stage)[:3, :3]
    lengths = np.linalg.norm(axes, axis=0)
    (tip, length), size = body.tip(joint), body.unit(joint)
    frame = world[joint].copy()
    frame[:3, :3] = size * (axes / lengths if lengths.min() > 0 else np.eye(3))
    return JointMarks(marks, frame, tip * max(length / size, _SHORTEST_TIP))


def add_own_paths(at: JointMarks, state: State, index: int, color: str) -> None:
    """Draw the chosen joint's path in this pane bold, and in the others dashed."""
    if not (state.control.flight or any(pose.travelled_deg for pose in state.poses)):
        return
    colors, paths = pane_colors(state.scene.panes), state.trails(TRAIL_S)
    for other, path in enumerate(paths):
        if other != index:
            at.line(path @ at.tip, colors[other], 1.0, "other path", dashed=True)
    _add_path(at, paths[index], state.poses[index].r, color)


def add_stray_path(at: JointMarks, state: State, index: int, joint: int, color: str) -> None:
    actor, r = state.cache.player, state.skeleton_poses.panes[index].rotations[joint]
    assert actor
    _add_path(
        at,
        actor.cast.playbacks[index][joint].trail(actor.time_of(joint, state.playhead.time), TRAIL_S, r),
        r,
        color,
    )


def add_rings(at: JointMarks, state: State, index: int) -> None:
    """Draw the gimbal: each ring with the pins that it turns on, and at lock the line that two share."""
    pose, port = state.poses[index], at.marks.port
    rings, glow = gimbal_rings.rings(pose, state.scene.up), gimbal_rings.glow(pose)
    for level, ring in reversed(list(enumerate(rings))):
        radius, color = ring_radius(level), "xyz"[ring.axis]
        weight = (2.6 if state.view.hovered_ring == (index, level) else 1.4) * port.hairline
        pins = np.outer(
            [radius, radius + 0.17, math.nan, -radius, -radius - 0.17, math.nan], ring.frame[:, 0]
        )
        points = port.project(at.staged(np.vstack([pins, radius * _CIRCLE @ ring.frame.T])))
        at.marks.in_front.line(points, "background", weight + 1.2 * port.hairline)
        at.marks.in_front.line(points, color, weight, role=f"ring{level}")
    if glow:
        for ring in (rings[0], rings[2]):
            at.line(np.outer([-1.7, 1.7], ring.frame[:, 0]), "lock", 2.4 * glow, "locked axis")


def ring_radius(level: int) -> float:
    """Return a ring's radius in the joint's unit, from the outside in."""
    return RING_RADII[0] - _SPREAD * (RING_RADII[0] - RING_RADII[level]) - 0.1


def add_axes(at: JointMarks, r: Floats) -> None:
    for axis, name in enumerate("xyz"):
        at.marks.line(at.staged(np.outer([0, 1.2], r[:, axis])), name, 1.3, arrow=0, on_top=True, role="axis")


def _add_path(at: JointMarks, path: Floats, r: Floats, color: str) -> None:
    sheet, hairline = at.marks.in_front, at.marks.port.hairline
    points = at.marks.port.project(at.staged(np.vstack([(0, 0, 0), r @ at.tip, path @ at.tip])))
    sheet.line(points[2:], "background", 3.8 * hairline)  # a casing, since it may run over any colour
    sheet.line(points[2:], color, 2.4 * hairline, role="path")
    sheet.line(points[:2], "text", 0.6 * hairline, role="pointer")
    for radius, ink in ((3.5, "background"), (2.6, color)):
        sheet.dot(points[1, 0], points[1, 1], radius * hairline, ink)
