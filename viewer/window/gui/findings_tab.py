"""The panel's page for what goes wrong: the channel or joint, the findings, and the reader's notes."""

import re
from dataclasses import dataclass, field
from functools import lru_cache

from imgui_bundle import ImVec2, imgui

from viewer.analysis.finding import Finding
from viewer.analysis.findings import Findings
from viewer.formatting import printable
from viewer.notes import Note
from viewer.state.state import State
from viewer.window.controller import WindowController
from viewer.window.gui.joint_tree import JointTree
from viewer.window.gui.style import finding_ink, packed_ink
from viewer.window.gui.widgets import choose, ems, heading, link, paragraph
from viewer.window.gui.wording import for_window
from viewer.workspace import open_save
from viewer.workspace.finding_navigation import Review, go_to

_AT_FIRST, _MORE = 3, 20
"""How many of a kind are listed."""
_MOST_CHANNELS = 500


@dataclass
class _Group:
    """Findings of one kind. They are worded only as they are listed."""

    findings: Findings
    listed: list[Finding] = field(default_factory=list)

    def list_more(self, count: int) -> None:
        start = len(self.listed)
        self.listed += [self.findings[n] for n in range(start, min(start + count, len(self.findings)))]


class FindingsPage:
    def __init__(self) -> None:
        self.review, self._tree = Review(), JointTree()
        self._found: Findings | None = None
        self._groups: list[_Group] = []
        self._chosen: Finding | None = None

    def draw(self, controller: WindowController) -> None:
        state = controller.state
        if (found := self.review.findings(state)) is not None and found is not self._found:
            self._found, self._groups = found, [_Group(group) for group in found.groups()]
            for group in self._groups:
                group.list_more(_AT_FIRST)
        if state.cache.player and found is not None:
            self._tree.draw(state, found)
        else:
            _channels(state)
        imgui.begin_child("list")
        if found is None:
            paragraph("Looking through every channel…", "muted")
        elif not found:
            paragraph("Nothing was found in these keys.", "muted")
        else:
            paragraph("Worst first. Click one to see it.", "muted")
        for index, group in enumerate(self._groups if found else ()):
            imgui.push_id(index)
            self._group(state, group)
            imgui.pop_id()
        draw_notes((*state.scene.notes, *self.review.notes))
        imgui.end_child()

    def _group(self, state: State, group: _Group) -> None:
        for index, finding in enumerate(group.listed):
            if _row(f"##{finding.kind} {index}", finding, finding == self._chosen):
                self._chosen = finding
                go_to(state, finding)
            if finding == self._chosen:
                imgui.indent()
                paragraph(for_window(finding.advice), "muted")
                imgui.unindent()
        if rest := len(group.findings) - len(group.listed):
            imgui.indent()
            if link(f"{rest:,} more of this kind"):
                group.list_more(_MORE)
            imgui.unindent()
        imgui.dummy(ImVec2(0, ems(0.3)))


def draw_notes(notes: tuple[Note, ...]) -> None:
    if worded := _worded(notes):
        heading("How it was read")
        for note in worded:
            paragraph(note, "muted")


@lru_cache(maxsize=1)
def _worded(notes: tuple[Note, ...]) -> list[str]:
    """Leave out the note that lists the channels, as this page does."""
    return [for_window(note) for note in notes if not re.search(r"--channel (also )?takes", note)]


def _row(name: str, finding: Finding, is_chosen: bool) -> bool:
    """A sentence to click, beside a bar in the colour that marks it on the timeline."""
    (left, top), text, em = imgui.get_cursor_screen_pos(), printable(finding.sentence), ems(1)
    width = imgui.get_content_region_avail().x - 0.7 * em
    height = imgui.calc_text_size(text, False, width).y + 0.4 * em
    clicked = imgui.selectable(name, is_chosen, 0, ImVec2(0, height))[0]
    if imgui.is_item_visible():
        shapes, color = imgui.get_window_draw_list(), finding_ink(finding.kind)
        shapes.add_rect_filled((left, top + 0.2 * em), (left + 0.2 * em, top + height - 0.2 * em), color)
        shapes.add_text(
            imgui.get_font(), em, (left + 0.7 * em, top + 0.2 * em), packed_ink("text"), text, width
        )
    return clicked


def _channels(state: State) -> None:
    source, channel = state.scene.contents, state.scene.channel
    if source and channel and len(source.channels) > 1:
        names = [each.name for each in source.channels[:_MOST_CHANNELS]]
        if (chosen := choose("Channel", channel.name, names)) and chosen != channel.name:
            open_save.choose_channel(state, chosen)
