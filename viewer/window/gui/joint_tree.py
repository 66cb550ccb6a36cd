"""A character's clips, and its joints as a tree that marks those with findings."""

from typing import NamedTuple

from imgui_bundle import ImVec2, imgui

from viewer.analysis.findings import Findings
from viewer.formatting import printable
from viewer.scene.character.skeleton import Skeleton
from viewer.state.state import State
from viewer.window.gui.style import finding_ink, packed_ink
from viewer.window.gui.widgets import choose, ems
from viewer.workspace import finding_navigation

_DEEPEST = 12
"""Deeper joints are indented no farther."""


class _Row(NamedTuple):
    node: int
    depth: int
    name: str
    kind: str | None
    """Of its worst finding."""


def choose_worst_joint(state: State) -> None:
    """Choose the joint with the worst finding in the clip that plays, if any has one."""
    character, chosen = state.scene.character, state.scene.channel
    if not (character and chosen):
        return
    nodes = {it.name: node for node, it in character.rig.clips[chosen.clip].rotations.items()}
    worst = next((name for name in state.cache.all_findings.channels if name in nodes), chosen.name)
    if worst != chosen.name:
        finding_navigation.choose_joint(state, nodes[worst])
        state.notify(f"Chose {worst}, the joint with this clip's worst finding.")


class JointTree:
    def __init__(self) -> None:
        self._of: object = None
        self._rows: list[_Row] = []
        self._in_view: int | None = None

    def draw(self, state: State, found: Findings) -> None:
        character, channel = state.scene.character, state.scene.channel
        assert character and channel
        clips = [f"{number}: {clip.name}" for number, clip in enumerate(character.rig.clips, 1)]
        if len(clips) > 1 and (chosen := choose("Clip", clips[channel.clip], clips)):
            finding_navigation.choose_clip(state, clips.index(chosen))
        if (found, channel.clip) != self._of:
            self._of, faulty = (found, channel.clip), set(found.channels)
            turns = character.rig.clips[channel.clip].rotations.items()
            kinds = {node: found.only(channel=it.name).kinds[0] for node, it in turns if it.name in faulty}
            self._rows = _rows(character.rig.skeleton, kinds)
        line = imgui.get_text_line_height_with_spacing()
        height = min(len(self._rows) * line + ems(0.3), 0.42 * imgui.get_content_region_avail().y)
        imgui.begin_child("joints", ImVec2(0, height), imgui.ChildFlags_.frame_style)
        if channel.joint != self._in_view:  # it was chosen elsewhere
            self._in_view = channel.joint
            place = next((n for n, row in enumerate(self._rows) if row.node == channel.joint), 0)
            imgui.set_scroll_y(place * line - height / 2)
        clipper = imgui.ListClipper()
        clipper.begin(len(self._rows), line)
        while clipper.step():
            for row in self._rows[clipper.display_start : clipper.display_end]:
                if _joint(row, row.node == channel.joint):
                    self._in_view = row.node
                    finding_navigation.choose_joint(state, row.node)
        imgui.end_child()


def _joint(row: _Row, is_chosen: bool) -> bool:
    (left, top), em, shapes = imgui.get_cursor_screen_pos(), ems(1), imgui.get_window_draw_list()
    right = left + imgui.get_content_region_avail().x
    clicked = imgui.selectable(f"##joint {row.node}", is_chosen)[0]
    shapes.add_text((left + 0.55 * em * min(row.depth, _DEEPEST), top), packed_ink("text"), row.name)
    if row.kind:
        word = row.kind.replace("_", " ")
        x = right - imgui.calc_text_size(word).x
        shapes.add_rect_filled(
            (x - 0.4 * em, top), (right, top + em), packed_ink("rule" if is_chosen else "background")
        )
        shapes.add_text((x, top), finding_ink(row.kind), word)
    return clicked


def _rows(skeleton: Skeleton, kinds: dict[int, str]) -> list[_Row]:
    children: dict[int, list[int]] = {}
    for node, parent in enumerate(skeleton.parents.tolist()):
        children.setdefault(parent, []).append(node)
    rows, waiting = [], [(node, 0) for node in reversed(children.get(-1, []))]
    while waiting:
        node, depth = waiting.pop()
        if is_listed := bool(skeleton.is_joint[node] or node in kinds):
            rows.append(
                _Row(node, depth, printable(skeleton.names[node].rpartition(":")[2]), kinds.get(node))
            )
        waiting += [(child, depth + is_listed) for child in reversed(children.get(node, []))]
    return rows
