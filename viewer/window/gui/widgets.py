"""Small pieces that the menus, the panel and the dialogs are built from."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from imgui_bundle import ImVec2, imgui

from viewer.formatting import printable
from viewer.state.state import State
from viewer.window.gui.style import ink

_LABEL_EMS = 4.6
_FLAGS = imgui.WindowFlags_
FIXED = _FLAGS.no_title_bar | _FLAGS.no_resize | _FLAGS.no_move | _FLAGS.no_focus_on_appearing


def ems(count: float) -> float:
    return count * imgui.get_font_size()


def literal(text: str) -> str:
    """Make a user's text fit to be a label, which Dear ImGui would cut at "##"."""
    return printable(text).replace("##", "#\N{ZERO WIDTH SPACE}#\N{ZERO WIDTH SPACE}")


def pressed(*keys: imgui.Key) -> bool:
    return any(imgui.is_key_pressed(key, repeat=False) for key in keys)


def has_dragged() -> bool:
    """Say whether the pointer has left the place where the button went down."""
    # Dear ImGui's own measure leaves out the frame of the release. In a slow window that is all of a flick.
    is_away = math.hypot(*imgui.get_mouse_drag_delta(0, 0)) >= imgui.get_io().mouse_drag_threshold
    return is_away or any(imgui.get_mouse_drag_delta(0))


@contextmanager
def bold(scale: float = 1.0) -> Iterator[None]:
    imgui.push_font(imgui.get_io().fonts.fonts[1], round(ems(scale)))
    yield
    imgui.pop_font()


@contextmanager
def card(
    name: str, at: tuple[float, float], pivot: tuple[float, float], color: str, flags: int = 0
) -> Iterator[None]:
    """A floating window as large as what it holds."""
    imgui.set_next_window_pos(at, pivot=pivot)
    imgui.push_style_var(imgui.StyleVar_.window_rounding, ems(0.4))
    imgui.push_style_color(imgui.Col_.window_bg, ink(color))
    imgui.begin(name, None, FIXED | _FLAGS.always_auto_resize | _FLAGS.no_nav | flags)
    imgui.pop_style_color()
    imgui.pop_style_var()
    yield
    imgui.end()


def heading(text: str, scale: float = 1.0, gap_ems: float = 0.5) -> None:
    imgui.dummy(ImVec2(0, ems(gap_ems)))
    with bold(scale):
        imgui.text_unformatted(text)


def colored(text: str, color: str) -> None:
    imgui.push_style_color(imgui.Col_.text, ink(color))
    imgui.text_unformatted(text)
    imgui.pop_style_color()


def paragraph(text: str, color: str = "text", width: float = 0.0) -> None:
    """With no ``width``, wrap at the edge."""
    imgui.push_text_wrap_pos(width and imgui.get_cursor_pos_x() + width)
    colored(text, color)
    imgui.pop_text_wrap_pos()


def label(text: str, color: str = "muted", spare_ems: float = 0.0, own_ems: float = _LABEL_EMS) -> None:
    """Start a row; the next widget takes the rest of it, but for ``spare_ems``."""
    left = imgui.get_cursor_pos_x()
    imgui.align_text_to_frame_padding()
    colored(text, color)
    imgui.same_line(left + ems(own_ems))
    imgui.set_next_item_width(-max(0.01, ems(spare_ems)))


def choose(name: str, current: str, choices: Sequence[str], own_ems: float = _LABEL_EMS) -> str | None:
    """Show a drop-down list, and return a choice just made."""
    label(name, own_ems=own_ems)
    chosen = None
    if imgui.begin_combo(f"##{name}", literal(current), imgui.ComboFlags_.height_large):
        for index, choice in enumerate(choices):
            if imgui.selectable(f"{literal(choice)}##{index}", choice == current)[0]:
                chosen = choice
        if pressed(imgui.Key.escape):
            imgui.close_current_popup()
        imgui.end_combo()
    return chosen


def pause_if_entered(state: State) -> None:
    """Hold still once the last field is clicked, or its number would run away under the cursor."""
    if imgui.is_item_activated():
        state.playhead.pause()


def button(name: str, width: float = 0.0, marked: bool = False) -> bool:
    """A ``marked`` one is the chosen of several, or the one that Enter presses."""
    if marked:
        for part in (imgui.Col_.button, imgui.Col_.button_hovered, imgui.Col_.button_active):
            imgui.push_style_color(part, ink("marked"))
    clicked = imgui.button(literal(name), ImVec2(width, 0))
    imgui.pop_style_color(3 * marked)
    return clicked


def buttons(*names: str, marked: str | None = None, width: float = 0.0) -> str | None:
    """Share a row, or ``width`` of it, between buttons, and return the one just clicked."""
    gap, clicked = ems(0.2), None
    each = ((width or imgui.get_content_region_avail().x) - gap * (len(names) - 1)) / len(names)
    for index, name in enumerate(names):
        if index:
            imgui.same_line(0, gap)
        if button(name, each, name == marked):
            clicked = name
    return clicked


def link(text: str, color: str = "muted", at_right: bool = False) -> bool:
    """A quiet button, in the line of the last widget if it is ``at_right``."""
    if at_right:
        right = imgui.get_cursor_pos_x() + imgui.get_content_region_avail().x
        imgui.same_line(right - imgui.calc_text_size(text, True).x)
    imgui.push_style_color(imgui.Col_.text_link, ink(color))
    clicked = imgui.text_link(text)
    imgui.pop_style_color()
    return clicked


def tooltip(lines: Sequence[tuple[str, str]]) -> None:
    """Show lines of text, each in a colour, beside the pointer."""
    if imgui.begin_tooltip():
        for text, color in lines:
            colored(text, color)
        imgui.end_tooltip()
