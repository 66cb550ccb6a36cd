"""One pane's picture of a character: the body, in colour where it strays, and the marks on its joints."""

import math

import numpy as np

from viewer.arrays import Floats
from viewer.figure.draw_list_2d import DrawList2D
from viewer.figure.draw_list_3d import DrawList3D, Label
from viewer.figure.labels import add_labels
from viewer.figure.pane import joint_overlay
from viewer.figure.primitives import Ground, Joints, Material, MeshInstance, Posed, View
from viewer.figure.rect import Edges, Rect
from viewer.figure.viewport import Viewport
from viewer.formatting import printable
from viewer.playback.character.character_player import CharacterPlayer, PanePoses
from viewer.playback.character.skeleton_animator import SkeletonPose
from viewer.playback.pose import angle_deg_of_chord
from viewer.scene.panes import pane_colors
from viewer.state.state import State

FLUNG_DEG = 15.0
"""A joint that strays this far is named, and its limb has all of the pane's colour."""
_COOL_DEG = 4.0
"""Up to here it has none."""
_REACHES = 2.0, 5.0
"""On the stage: a flung limb goes beyond the poses that the character was framed by, but not to the eye."""
_HUGE = 1e30
"""Within what a GPU's numbers hold."""


class CharacterPicture:
    def __init__(
        self, state: State, index: int, port: Viewport, label_size: float, taken: list[Rect]
    ) -> None:
        """Labels keep clear of ``taken``."""
        self.port, self._index, self._label_size, self._taken = port, index, label_size, taken
        self._color = pane_colors(state.scene.panes)[index]
        self._is_rigid = state.scene.panes[index].method != "matrix"
        """A blend strays by shrinking too, which is no angle."""

    def view(self, state: State, overlay: DrawList2D) -> View:
        """Return this instant's view, and add its labels to ``overlay``."""
        actor, stances = state.cache.player, state.skeleton_poses
        port, index, marks = self.port, self._index, DrawList3D(self.port)
        assert actor
        shown, (stage, floor) = state.view.overlays, actor.stage_at(state.playhead.time)
        off_deg = _add_body(marks, actor, stances, index, stage, self._color, "poses" in shown)
        world, joints = stage @ stances.panes[index].world, actor.body.joints
        points, named = port.project(world[:, :3, 3]), {actor.joint: 1}

        chosen = joint_overlay.at_joint(marks, actor.body, world, stage, actor.joint)
        if state.cache.playbacks[index].uses_angles and "rings" in shown:
            joint_overlay.add_rings(chosen, state, index)
        elif "axes" in shown:
            joint_overlay.add_axes(chosen, state.poses[index].r)
        flung = np.flatnonzero(off_deg > FLUNG_DEG).tolist()
        remarks = {node: f": {off_deg[node]:.0f}° off" if self._is_rigid else "" for node in flung}
        if "trails" in shown:
            joint_overlay.add_own_paths(chosen, state, index, self._color)
        if "trails" in shown and not state.control.flight:
            # A fling or a spike may last one frame, so its joint leaves a path for a moment, chosen or not.
            lately = state.playhead.time - joint_overlay.TRAIL_S, state.playhead.time
            popped = actor.flung(index, state.playhead.span, *lately, FLUNG_DEG)
            if not remarks and (spike := actor.spike(*lately)):
                popped, remarks[spike.joint] = spike.joint, f": spike of {spike.size_deg:.0f}°"
            if popped is not None and popped != actor.joint:
                other = joint_overlay.at_joint(marks, actor.body, world, stage, popped)
                joint_overlay.add_stray_path(other, state, index, popped, self._color)
                named[popped] = -1
        if off_deg.max() > FLUNG_DEG:
            named.setdefault(int((off_deg * (off_deg > FLUNG_DEG) * actor.body.levers).argmax()), -1)
        taken = [box.edges for box in self._taken]
        for joint, side in named.items():
            self._add_name(overlay, actor, joint, points[joint], side, remarks.get(joint), taken)
        found = Joints(joints, points[joints], port.nearness(world[joints, :3, 3]), chosen.frame)
        return marks.view(_reach(actor), ground=Ground(-floor[2], (floor[0], floor[1])), joints=found)

    def _add_name(
        self,
        sheet: DrawList2D,
        actor: CharacterPlayer,
        joint: int,
        at: Floats,
        side: int,
        remark: str | None,
        taken: list[Edges],
    ) -> None:
        """Name a joint in the margin, so that the words neither hide the body nor dance."""
        port, framing, (width, height), count = self.port, actor.body.framing, actor.extents, len(taken)
        if not port.box.contains(*at):
            return
        text = short_name(actor.body.skeleton.names[joint]) + (remark or "")
        color = "text" if remark is None and joint == actor.joint else self._color
        (x, y), unit = port.box.center, port.radius_of(1)
        if framing.half_width > 1.6 * framing.half_height:  # a beast has its room above
            beside, away = (at[0], y - min(unit * height, port.box.height / 2)), (0.4 * side, -1)
        else:
            beside, away = (x + side * min(unit * width, port.box.width / 2), at[1]), (side, 0)
        label = Label(text, color, beside, away)
        names = DrawList2D()
        add_labels(names, [label], port.box, self._label_size, taken)
        if len(taken) > count:
            near = np.clip(at, taken[-1][:2], taken[-1][2:])
            sheet.line([at, near], color, 0.55 * port.hairline, role="leader")
        sheet.dot(at[0], at[1], 2.9 * port.hairline, "background")
        sheet.dot(at[0], at[1], 2 * port.hairline, color)
        sheet.shapes += names.shapes
        sheet.texts += names.texts


def reach_of(actor: CharacterPlayer, box: Rect, radius: float) -> float:
    """Return how much of the stage fills ``radius`` when the character is as large as a pane allows."""
    width, height = actor.extents
    scale = min(0.4 * box.width / width, 0.45 * box.height / height)
    return min(radius / max(scale, 1e-9), _reach(actor))


def poster_of(state: State) -> float | None:
    """Return the instant that shows best what goes wrong in a character's clip, if anything does."""
    return state.cache.player.poster(state.playhead.span, FLUNG_DEG) if state.cache.player else None


def strip_views(state: State, times: list[float], rows: list[list[Rect]]) -> list[View]:
    """Return a view for each cell: a row for each pane, and a column for each time."""
    actor, views, colors = state.cache.player, [], pane_colors(state.scene.panes)
    assert actor
    framing, (_, _, width, height) = actor.body.framing, rows[0][0]
    # Neighbours seldom reach towards each other, so they may share a little room.
    radius = min(0.54 * width / framing.half_width, 0.49 * height / actor.extents[1])
    for t, cells in zip(times, zip(*rows, strict=True), strict=True):
        stances = actor.stances(t, [each.track.matrices(t, each.method) for each in state.cache.playbacks])
        for index, (cell, color) in enumerate(zip(cells, colors, strict=True)):
            box = cell.inset(-0.4 * width, -0.04 * height)
            marks = DrawList3D(Viewport(box, radius, 1, state.view.camera, state.scene.up))
            _add_body(
                marks, actor, stances, index, actor.stage_at(t)[0], color, "poses" in state.view.overlays
            )
            views.append(marks.view(_reach(actor)))
    return views


def short_name(name: str) -> str:
    """Leave out a rig's namespace, and what would not fit beside a joint."""
    bare = printable(" ".join((name.rpartition(":")[2] or name).split()))
    return bare if len(bare) <= 28 else f"…{bare[-27:]}"


def _add_body(
    marks: DrawList3D,
    actor: CharacterPlayer,
    stances: PanePoses,
    index: int,
    stage: Floats,
    color: str,
    has_ghost: bool,
) -> Floats:
    """Add the body, and its ghost if that stands apart. Return how far each node is from the reference."""
    stance = stances.panes[index]
    off_deg, heat = _apart_deg(stance, stances.reference), np.zeros(len(stance.world))
    if has_ghost and (apart := _warmth(_apart_deg(stance, stances.ghost).max())):
        material = Material("muted", glow=0.5, opacity=0.4 * float(apart))
        marks.solids.append(_solid(actor, stances.ghost, stage, heat, material))
    if off_deg.max() > _COOL_DEG:
        heat = actor.body.skeleton.inherited(_warmth(off_deg))
    marks.solids.append(_solid(actor, stance, stage, heat, Material(color)))
    return off_deg


def _apart_deg(one: SkeletonPose, other: SkeletonPose) -> Floats:
    if one is other:
        return np.zeros(len(one.world))
    chords = np.sqrt(np.square(one.rotations - other.rotations).sum(axis=(1, 2)))
    return np.array([angle_deg_of_chord(chord) for chord in chords.tolist()])


def _warmth(off_deg: Floats) -> Floats:
    return np.minimum(np.maximum(off_deg - _COOL_DEG, 0) / (FLUNG_DEG - _COOL_DEG), 1)


def _solid(
    actor: CharacterPlayer, stance: SkeletonPose, stage: Floats, heat: Floats, material: Material
) -> MeshInstance:
    skin, root = actor.body.skin, stance.world[actor.body.root]
    # A root that a blend has flattened cannot be undone, so the bones then carry its turn.
    if not abs(np.linalg.det(root)) > 1e-3 * np.abs(root[:3, :3]).max() ** 3:
        root = np.column_stack([np.eye(4, 3), [*np.nan_to_num(root[:3, 3]), 1]])
    palette = np.linalg.inv(root) @ stance.world[skin.nodes] @ skin.inverse_binds
    return MeshInstance(
        Posed(actor.body.mesh, stage, palette.clip(-_HUGE, _HUGE), heat[skin.nodes]), root, material
    )


def _reach(actor: CharacterPlayer) -> float:
    return min(max(1.1 * math.hypot(*actor.extents), _REACHES[0]), _REACHES[1])
