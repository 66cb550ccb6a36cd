"""The table of keys, as H shows it."""

from imgui_bundle import ImVec2, imgui

from viewer.state.state import State
from viewer.window.gui.widgets import button, card, colored, ems
from viewer.window.input.keymap import KEYS, shown_chord


def draw_help(state: State) -> None:
    room, rows = imgui.get_io().display_size, -(-len(KEYS) // 2)
    imgui.push_font(None, int(min(ems(1.05), room.x / 60, room.y / (1.35 * rows + 8))))
    imgui.push_style_var(imgui.StyleVar_.window_padding, ImVec2(ems(1.5), ems(1)))
    imgui.push_style_var(imgui.StyleVar_.item_spacing, ImVec2(ems(1.2), ems(0.35)))
    imgui.push_style_var(imgui.StyleVar_.window_border_size, 1)
    with card("help", (room.x / 2, room.y / 2), (0.5, 0.5), "panel"):
        for index, half in enumerate((KEYS[:rows], KEYS[rows:])):
            if index:
                imgui.same_line(0, ems(2.5))
            imgui.begin_group()
            for row in half:
                colored(shown_chord(row.keys), "blue")
                imgui.same_line(ems(6.8))
                imgui.text_unformatted(row.meaning)
            imgui.end_group()
        imgui.dummy(ImVec2(0, ems(0.2)))
        state.requests.help = not button("Close")
    imgui.pop_style_var(3)
    imgui.pop_font()
