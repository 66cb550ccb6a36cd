"""The help overlay, which H shows: the table of key bindings, in two columns."""

import math
from collections.abc import Sequence

from imgui_bundle import ImVec2, imgui

from viewer.state.state import State
from viewer.window.gui.widgets import button, colored_text, ems, floating_window
from viewer.window.input.keymap import KEY_BINDINGS, Binding, chord_label

_WIDTH_EMS = 60
_ROW_HEIGHT_EMS = 1.35
_MARGINS_EMS = 8
"""The height that is needed besides the rows. In a small window, the font shrinks until all of it fits."""


def draw_help(state: State) -> None:
    display = imgui.get_io().display_size
    row_count = math.ceil(len(KEY_BINDINGS) / 2)
    height_ems = _ROW_HEIGHT_EMS * row_count + _MARGINS_EMS
    imgui.push_font(None, int(min(ems(1.05), display.x / _WIDTH_EMS, display.y / height_ems)))
    imgui.push_style_var(imgui.StyleVar_.window_padding, ImVec2(ems(1.5), ems(1)))
    imgui.push_style_var(imgui.StyleVar_.item_spacing, ImVec2(ems(1.2), ems(0.35)))
    imgui.push_style_var(imgui.StyleVar_.window_border_size, 1)
    with floating_window("help", (display.x / 2, display.y / 2), pivot=(0.5, 0.5), color="panel"):
        _draw_column(KEY_BINDINGS[:row_count])
        imgui.same_line(0, ems(2.5))
        _draw_column(KEY_BINDINGS[row_count:])
        imgui.dummy(ImVec2(0, ems(0.2)))
        if button("Close"):
            state.requests.show_help = False
    imgui.pop_style_var(3)
    imgui.pop_font()


def _draw_column(bindings: Sequence[Binding]) -> None:
    imgui.begin_group()
    for binding in bindings:
        colored_text(chord_label(binding.label), "blue")
        imgui.same_line(ems(6.8))
        imgui.text_unformatted(binding.description)
    imgui.end_group()
