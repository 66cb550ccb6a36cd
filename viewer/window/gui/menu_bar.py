"""The menu bar."""

import time
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path

from imgui_bundle import ImVec2, imgui

from viewer.figure.pane import gimbal_rings
from viewer.io import builtin
from viewer.io.scene_file.read_write import read_scene
from viewer.scene.gimbal_lock import lock_angle_deg
from viewer.scene.presentation import LAYOUTS, MARKS, PLOTS, THEMES
from viewer.scene.scene import UP_AXES
from viewer.state.actions import view as actions
from viewer.state.state import Message, State
from viewer.window.controller import WindowController
from viewer.window.dialogs.repair import offer_repair
from viewer.window.gui.widgets import button, buttons, card, colored, ems, link, literal, paragraph, pressed
from viewer.window.gui.wording import for_window
from viewer.window.input.keymap import shown_chord

_PLOT_NAMES = {
    "turned": "Angle travelled",
    "speed": "Angular speed",
    "angles": "Euler angles",
    "lock": "Distance from lock",
    "quaternion": "Quaternion",
    "error": "Angle between the panes",
}
_MARK_KEYS = {"rings": "G", "trails": "T"}
_SWITCH_EMS = 12.4


def bar_height(em: float) -> int:
    return round(2 * em)


def draw_menu_bar(controller: WindowController, fill_gap: Callable[[float, float], None]) -> None:
    """``fill_gap`` is given the left and right of the room between the menus and the switches."""
    height, usual = bar_height(ems(1)), imgui.get_frame_height()
    imgui.push_style_var(imgui.StyleVar_.frame_padding, ImVec2(0, (height - ems(1)) / 2))
    shown = imgui.begin_main_menu_bar()
    imgui.pop_style_var()
    if not shown:
        return
    imgui.push_style_var(imgui.StyleVar_.item_spacing, ImVec2(ems(0.8), ems(0.55)))
    for name, draw in (
        ("File", _file),
        ("Edit", _edit),
        ("Lessons", _lessons),
        ("View", _view),
        ("Help", _help),
    ):
        _submenu(name, partial(draw, controller))
    imgui.pop_style_var()
    left, right = imgui.get_cursor_pos_x(), imgui.get_window_width() - ems(_SWITCH_EMS + 0.8)
    fill_gap(left, right)
    imgui.set_cursor_pos(ImVec2(right, (height - usual) / 2))
    imgui.begin_child("switches", ImVec2(ems(_SWITCH_EMS), usual))
    if layout := buttons("Slide", "Lab", marked=controller.state.view.layout.title(), width=ems(7.6)):
        controller.state.view.set_layout(layout.lower())
    imgui.same_line(0, ems(0.8))
    if button("Panel", -0.01, marked=controller.has_panel):
        controller.press("Tab")
    imgui.end_child()
    imgui.end_main_menu_bar()


def _submenu(name: str, draw: Callable[[], None], enabled: bool = True) -> None:
    if imgui.begin_menu(name, enabled):
        draw()
        if pressed(imgui.Key.escape):
            imgui.close_current_popup()
        imgui.end_menu()


def _item(name: str, *, on: bool = False, chord: str = "", enabled: bool = True) -> bool:
    return imgui.menu_item(name, shown_chord(chord), on, enabled)[0]


def _keyed(controller: WindowController, name: str, chord: str, *, on: bool = False) -> None:
    if _item(name, on=on, chord=chord):
        controller.press(chord)


def _one_of(name: str, current: str | None, choices: dict[str, str], choose: Callable[[str], object]) -> None:
    def draw() -> None:
        for value, text in choices.items():
            if _item(text, on=value == current):
                choose(value)

    _submenu(name, draw)


def _file(controller: WindowController) -> None:
    scene, recent = controller.state.scene, controller.preferences.recent
    _keyed(controller, "New", "Ctrl+N")
    _keyed(controller, "Open…", "Ctrl+O")
    _submenu("Recent", partial(_recent, controller), bool(recent))
    is_track_file = bool(scene.source and scene.contents)
    if _item("Open against this…", enabled=scene.source is not None):
        controller.browse_against()
    if _item("Read as…", enabled=is_track_file or bool(scene.source and controller.state.document.against)):
        controller.read_again()
    imgui.separator()
    _keyed(controller, "Save", "Ctrl+S")
    _keyed(controller, "Save as…", "Ctrl+Shift+S")
    if _item("Repair…", enabled=is_track_file):
        offer_repair(controller)
    imgui.separator()
    _keyed(controller, "Export…", "Ctrl+E")
    _keyed(controller, "Screenshot", "P")
    _keyed(controller, "Stop recording" if controller.state.requests.recording else "Record what I do", "R")
    imgui.separator()
    _keyed(controller, "Quit", "Ctrl+Q")


def _recent(controller: WindowController) -> None:
    for index, path in enumerate(map(Path, controller.preferences.recent)):
        if _item(f"{literal(path.name)}##{index}", chord=literal(path.parent.name)):
            controller.open(path)


def _edit(controller: WindowController) -> None:
    _keyed(controller, "Undo", "Ctrl+Z")
    _keyed(controller, "Redo", "Ctrl+Y")
    imgui.separator()
    _keyed(controller, "Paste a pose", "Ctrl+V")
    _keyed(controller, "Level the model", "Backspace")
    _keyed(controller, "Glide into gimbal lock", "L")
    _keyed(controller, "Fly about the model's own axes", "B", on=controller.state.control.body_axes)
    imgui.separator()
    _keyed(controller, "Set a key", "K")
    _keyed(controller, "Remove the nearest key", "Delete")


def _lessons(controller: WindowController) -> None:
    for number, name in enumerate(builtin.SCENES, 1):
        _keyed(controller, _title(name), str(number % 10), on=name == controller.state.scene.lesson)
    imgui.separator()
    _keyed(controller, "Next caption or lesson", "PgDn")
    _keyed(controller, "Previous", "PgUp")


@cache
def _title(lesson: str) -> str:
    with builtin.scene_path(lesson) as path:
        return read_scene(path, []).title


def _view(controller: WindowController) -> None:
    state, scene = controller.state, controller.state.scene
    for layout in LAYOUTS:
        is_next = layout == ("slide" if state.view.layout == "lab" else "lab")
        if _item(layout.title(), on=layout == state.view.layout, chord="V" * is_next):
            state.view.set_layout(layout)
    imgui.separator()
    _one_of(
        "Theme", state.view.theme, {name: name.title() for name in THEMES}, partial(_set_theme, controller)
    )
    plots = {name: _PLOT_NAMES.get(name, name.title()) for name in PLOTS}
    _one_of("Plot", state.view.plot, plots, state.view.set_plot)
    _submenu("Marks", partial(_marks, controller))
    meshes = {name: name.title() for name in builtin.MESHES}
    _one_of(
        "Model", None if scene.character else str(scene.mesh.source), meshes, partial(actions.set_mesh, state)
    )
    _one_of("Up", scene.up, {axis: axis for axis in UP_AXES}, partial(actions.set_up, state))
    _keyed(controller, "Unwrap the plotted angles", "U", on=state.view.unwrap_angles)
    if _item("Show the whole time", enabled=state.playhead.zoomed_span is not None):
        state.playhead.zoom_to(None)
    if _item("Keep this view in the scene"):
        actions.keep_view(state)
    imgui.separator()
    _keyed(controller, "Side panel", "Tab", on=controller.has_panel)
    _keyed(controller, "Full screen", "F11", on=controller.screen.is_full)


def _set_theme(controller: WindowController, theme: str) -> None:
    actions.set_theme(controller.state, theme)
    controller.preferences.theme = theme
    controller.preferences.write()


def _marks(controller: WindowController) -> None:
    state = controller.state
    for mark in MARKS:
        if _item(mark.title(), on=mark in state.view.overlays, chord=_MARK_KEYS.get(mark, "")):
            actions.switch_mark(state, mark)
    if _item("Matrix", on=state.scene.show_matrix, enabled=not state.cache.player):
        actions.change_view(state, show_matrix=not state.scene.show_matrix)


def _help(controller: WindowController) -> None:
    _keyed(controller, "Keys and mouse", "H")
    if _item("About"):
        from importlib.metadata import version  # slow to load

        controller.state.notify(f"Gimbal Lab {version('gimbal-lab')}: see and debug 3D rotations.")


_WHOLE_TIME = "Zoomed in: show the whole time"


def draw_hint(state: State, left: float, right: float, is_first_start: bool) -> None:
    sentences = _to_try(state) if is_first_start else []
    color = "blue" if sentences else "muted"
    if state.control.flight:
        sentences += ["Space plays again, and K keys this pose."]
    elif state.playhead.zoomed_span:
        sentences = [_WHOLE_TIME]
    while sentences and (spare := right - left - imgui.calc_text_size(" ".join(sentences)).x) < ems(2):
        sentences.pop()
    if not sentences:
        return
    imgui.set_cursor_pos_x(left + spare / 2)
    if sentences != [_WHOLE_TIME]:
        colored(" ".join(sentences), color)
    elif link(_WHOLE_TIME):
        state.playhead.zoom_to(None)


def _to_try(state: State) -> list[str]:
    if not state.control.flight:
        if state.scene.contents:
            return ["Try it: click a finding.", "The wheel zooms a plot."]
        return ["Try it: drag the model.", "Page Down goes on to the next lesson."]
    if not state.scene.panes[state.view.focused_pane].uses_angles:
        return ["Now drag a ring."] if any(pane.uses_angles for pane in state.scene.panes) else []
    pose = state.poses[state.view.focused_pane]
    outer, middle, inner = (ring.name for ring in gimbal_rings.rings(pose, state.scene.up))
    if pose.is_locked:
        return [f"Gimbal lock. Now try {outer}, then {inner}."]
    return [f"Now drag the {middle} ring to {lock_angle_deg(pose.convention)}°."]


_MOST_MESSAGES = 3


class MessageBoard:
    def __init__(self) -> None:
        self.shown: list[Message] = []
        self._until = 0.0

    def post(self, messages: list[Message]) -> None:
        """Show these in place of the earlier ones, long enough to be read."""
        self.shown = [Message(for_window(it.text[:700]), it.is_error) for it in messages[:_MOST_MESSAGES]]
        self._until = time.monotonic() + max(2.5 + len(it.text) / 25 + 6 * it.is_error for it in self.shown)

    def expire(self) -> bool:
        """Drop what has been up long enough, and say whether anything went."""
        if is_over := bool(self.shown) and time.monotonic() > self._until:
            self.shown = []
        return is_over

    def draw(self, left: float, right: float) -> None:
        """More than a line hangs down over the title."""
        color = "error panel" if any(it.is_error for it in self.shown) else "marked"
        imgui.push_style_var(imgui.StyleVar_.window_padding, ImVec2(ems(0.8), ems(0.35)))
        imgui.push_style_var(imgui.StyleVar_.window_min_size, ImVec2(1, 1))
        with card("messages", ((left + right) / 2, ems(0.15)), (0.5, 0), color, imgui.WindowFlags_.no_inputs):
            imgui.internal.bring_window_to_display_front(imgui.internal.get_current_window())
            for message in self.shown:
                paragraph(message.text, width=min(ems(60), right - left - ems(2.4)))
        imgui.pop_style_var(2)
