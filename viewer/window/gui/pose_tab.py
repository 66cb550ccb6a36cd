"""The pose in every form, each copyable, and the fields that set it."""

import numpy as np
from imgui_bundle import ImVec2, imgui

from rotation import axis_angle, quaternion
from viewer.arrays import Floats
from viewer.figure.draw_list_2d import signed
from viewer.figure.hud.plot_data import named_angles
from viewer.figure.hud.verdicts import pane_title
from viewer.state.actions import keyframes as keyframing
from viewer.state.actions import view as actions
from viewer.state.state import State
from viewer.window.controller import WindowController
from viewer.window.gui.style import packed_ink
from viewer.window.gui.widgets import choose, colored, ems, label, link, pause_if_entered
from viewer.window.input.gizmo import SNAP_DEG, snapped

_LARGEST_TYPED = 1e12
_PIVOTS = ("box centre", "origin", "typed point")


class PosePage:
    def __init__(self) -> None:
        self._typed = ""

    def draw(self, controller: WindowController) -> None:
        state = controller.state
        titles = [f"{index + 1}: {pane_title(state, index)}" for index in range(len(state.scene.panes))]
        if chosen := choose("Pane", titles[state.view.focused_pane], titles):
            state.view.select_pane(titles.index(chosen))
        _angle_fields(state)
        imgui.set_next_item_width(-0.01)
        hint, flags = "Type or paste a quaternion, matrix…", imgui.InputTextFlags_.auto_select_all
        self._typed = imgui.input_text_with_hint("##Typed pose", hint, self._typed, flags)[1]
        if imgui.is_item_deactivated() and any(
            map(imgui.is_key_pressed, (imgui.Key.enter, imgui.Key.keypad_enter))
        ):
            controller.paste(self._typed)

        for title, (values, decimals) in _forms(state).items():
            _numbers(title, values, decimals)
        if not state.cache.player:
            _pivot_fields(state)


def _forms(state: State) -> dict[str, tuple[Floats, int]]:
    """Return the numbers under each title, and their decimals."""
    pose, place = state.poses[state.view.focused_pane], state.cache.model_transform
    wxyz = quaternion.from_matrix(pose.rotation)
    forms = {
        "Angles in order, °": (pose.angles_deg, 2),
        "Quaternion w x y z": (wxyz, 4),
        "Axis x y z, angle °": (np.append(*axis_angle.from_quaternion(wxyz, degrees=True)), 3),
    }
    if state.cache.player:
        return forms | {"Matrix r, in its parent's frame": (pose.r, 3)}
    forms["Matrix [ r | e ], e = t − r t"] = place.model_matrix(pose.r, state.e_fraction), 3
    far = {"Far mesh: counted from": (place.origin, 1)} if place.origin.any() else {}
    return forms | far | {"Centre t": (place.t, 3)}


def copied_text(values: Floats) -> str:
    """Write numbers as a list that Python, JSON and most tools read."""
    return str((np.round(values, 12) + 0.0).tolist())


def _angle_fields(state: State) -> None:
    pose = state.poses[state.view.focused_pane]
    angles, edited = pose.angles_deg.tolist(), False
    for place, name, color in named_angles(pose.convention, state.scene.up):
        label(name, color, spare_ems=4.9)
        slid, angle = imgui.slider_float(
            f"##slide {name}", angles[place], -180, 180, "", imgui.SliderFlags_.no_input
        )
        imgui.same_line()
        imgui.set_next_item_width(-0.01)
        shown = snapped(angle, SNAP_DEG if imgui.get_io().key_ctrl else 1) if slid else angles[place]
        typed, angle = imgui.input_double(f"##{name}", shown, format="%.2f")
        pause_if_entered(state)
        if (slid or typed) and abs(angle) < _LARGEST_TYPED:
            angles[place], edited = angle, True
    if edited:
        keyframing.set_angles(state, angles)


def _pivot_fields(state: State) -> None:
    pivot = state.scene.pivot
    kind = _PIVOTS[0 if pivot is None else 2 if any(pivot) else 1]
    point = list(pivot or state.scene.mesh.center.tolist())
    if chosen := choose("Pivot", kind, _PIVOTS):
        pivots = (None, (0.0, 0.0, 0.0), tuple(point))
        actions.change_view(state, pivot=pivots[_PIVOTS.index(chosen)])
    if pivot is not None:
        width = (imgui.get_content_region_avail().x - 2 * imgui.get_style().item_spacing.x) / 3
        for axis in range(3):
            if axis:
                imgui.same_line()
            imgui.set_next_item_width(width)
            typed, point[axis] = imgui.input_double(f"##pivot{axis}", point[axis], format="%g")
            if typed and abs(point[axis]) < _LARGEST_TYPED:
                actions.change_view(state, gesture="pivot", pivot=tuple(point))


def _numbers(title: str, values: Floats, decimals: int) -> None:
    em, rows = ems(1), np.atleast_2d(values).tolist()
    imgui.dummy((0, 0.25 * em))
    colored(title, "muted")
    if link(f"Copy##{title}", at_right=True):
        imgui.set_clipboard_text(copied_text(values))
    at, column = imgui.get_cursor_screen_pos(), imgui.get_content_region_avail().x / 4
    write, color, line = imgui.get_window_draw_list().add_text, packed_ink("text"), round(1.25 * em)
    for down, row in enumerate(rows):
        for across, value in enumerate(row, 1):
            text = signed(value, decimals) if abs(value) < 1000 else f"{value:.4g}"
            write(
                ImVec2(at.x + across * column - imgui.calc_text_size(text).x, at.y + down * line), color, text
            )
    imgui.dummy((0, len(rows) * line - 0.25 * em))
