"""The help, which H shows in the side panel's place: the key bindings in their groups."""

from imgui_bundle import ImVec2, imgui

from viewer.figure.rect import Rect
from viewer.state.state import State
from viewer.window.gui.widgets import FIXED_WINDOW_FLAGS, colored_text, ems, heading, link, paragraph
from viewer.window.input.keymap import BINDING_GROUPS, Binding, binding_label

HELP_WIDTH_EMS = 23.5
_KEY_COLUMN_EMS = 6.0


def draw_help(state: State, rect: Rect) -> None:
    """Draw the help in ``rect``, beside the figure, so that a key can be tried while it is read."""
    imgui.set_next_window_pos(ImVec2(rect.x, rect.y))
    imgui.set_next_window_size(ImVec2(rect.width, rect.height))
    flags = FIXED_WINDOW_FLAGS | imgui.WindowFlags_.no_nav | imgui.WindowFlags_.no_bring_to_front_on_focus
    imgui.begin("help", None, flags)
    imgui.push_style_var(imgui.StyleVar_.item_spacing, ImVec2(ems(0.5), ems(0.15)))
    for index, (title, bindings) in enumerate(BINDING_GROUPS.items()):
        heading(title, gap_ems=0.4 if index else 0)
        if index == 0 and link("Close", align_right=True):
            state.requests.show_help = False
        for binding in bindings:
            _draw_row(state, binding)
    imgui.pop_style_var()
    imgui.end()


def _draw_row(state: State, binding: Binding) -> None:
    left = imgui.get_cursor_pos_x()
    colored_text(binding_label(binding, state.control.key_labels), "blue")
    imgui.same_line(left + ems(_KEY_COLUMN_EMS))
    paragraph(binding.description)
