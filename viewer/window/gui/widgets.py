"""The small Dear ImGui widgets that the menus, the side panel and the dialogs are built from.

Sizes are in points, except those named ``_ems``, which are multiples of the font size. A ``color`` is a name
in the theme, such as "muted".
"""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from imgui_bundle import ImVec2, imgui

from viewer.figure import fonts
from viewer.formatting import escape_control_characters
from viewer.state.state import State
from viewer.window.gui.style import theme_color

LEFT_BUTTON = 0
ENTER_KEYS = (imgui.Key.enter, imgui.Key.keypad_enter)
FILL_WIDTH = -0.01
"""As an item's width: reach to the right edge. Dear ImGui counts a negative width from there."""
FIXED_WINDOW_FLAGS = (
    imgui.WindowFlags_.no_title_bar
    | imgui.WindowFlags_.no_resize
    | imgui.WindowFlags_.no_move
    | imgui.WindowFlags_.no_focus_on_appearing
)
_LABEL_EMS = 4.6
_BOLD_FONT_INDEX = 1
_BUTTON_COLORS = (imgui.Col_.button, imgui.Col_.button_hovered, imgui.Col_.button_active)


def ems(count: float) -> float:
    """Convert a length from ems to points."""
    return count * imgui.get_font_size()


def escape_label(text: str) -> str:
    """Make a user's text safe as a widget's label, which Dear ImGui would cut at "##"."""
    fonts.find_fallbacks(text)
    return escape_control_characters(text).replace("##", "#\N{ZERO WIDTH SPACE}#\N{ZERO WIDTH SPACE}")


# Input


def was_pressed(*keys: imgui.Key) -> bool:
    """Say whether any of the keys went down in this frame."""
    return any(imgui.is_key_pressed(key, repeat=False) for key in keys)


def has_dragged() -> bool:
    """Say whether the pointer has left the place where the left button went down."""
    # Dear ImGui's test leaves out the frame of the release. In a slow window, that may be the whole drag.
    distance = math.hypot(*imgui.get_mouse_drag_delta(LEFT_BUTTON, lock_threshold=0))
    return distance >= imgui.get_io().mouse_drag_threshold or any(imgui.get_mouse_drag_delta(LEFT_BUTTON))


def pause_if_item_activated(state: State) -> None:
    """Pause if the field just drawn was clicked, so that its number stays still while it is edited."""
    if imgui.is_item_activated():
        state.playhead.pause()


# Text


@contextmanager
def bold(scale: float = 1.0) -> Iterator[None]:
    """Use the bold font, at ``scale`` times the current size."""
    imgui.push_font(imgui.get_io().fonts.fonts[_BOLD_FONT_INDEX], round(ems(scale)))
    yield
    imgui.pop_font()


def heading(text: str, scale: float = 1.0, gap_ems: float = 0.5) -> None:
    """Draw bold text, with a gap above it."""
    imgui.dummy(ImVec2(0, ems(gap_ems)))
    with bold(scale):
        imgui.text_unformatted(text)


def colored_text(text: str, color: str) -> None:
    fonts.find_fallbacks(text)
    imgui.push_style_color(imgui.Col_.text, theme_color(color))
    imgui.text_unformatted(text)
    imgui.pop_style_color()


def paragraph(text: str, color: str = "text", width: float = 0.0) -> None:
    """Draw text that wraps at ``width``, or by default at the window's edge."""
    wrap_x = imgui.get_cursor_pos_x() + width if width else 0.0
    imgui.push_text_wrap_pos(wrap_x)
    colored_text(text, color)
    imgui.pop_text_wrap_pos()


def row_label(
    text: str, color: str = "muted", reserved_ems: float = 0.0, label_ems: float = _LABEL_EMS
) -> None:
    """Start a row with a label that is ``label_ems`` wide.

    The next widget fills the rest of the row, except for ``reserved_ems`` at its right.
    """
    left = imgui.get_cursor_pos_x()
    imgui.align_text_to_frame_padding()
    colored_text(text, color)
    imgui.same_line(left + ems(label_ems))
    imgui.set_next_item_width(-ems(reserved_ems) if reserved_ems else FILL_WIDTH)


# Buttons and lists


def button(label: str, width: float = 0.0, highlighted: bool = False) -> bool:
    """Draw a button, and return whether it was clicked.

    ``width`` is in points, and 0 fits the label. ``highlighted`` marks the selected one of several buttons,
    or the one that Enter presses.
    """
    if highlighted:
        for imgui_color in _BUTTON_COLORS:
            imgui.push_style_color(imgui_color, theme_color("highlight"))
    clicked = imgui.button(escape_label(label), ImVec2(width, 0))
    if highlighted:
        imgui.pop_style_color(len(_BUTTON_COLORS))
    return clicked


def button_row(*labels: str, highlighted: str | None = None, width: float = 0.0) -> str | None:
    """Fill the row, or ``width`` of it, with equal buttons. Return the label of the one just clicked."""
    gap = ems(0.2)
    row_width = width or imgui.get_content_region_avail().x
    button_width = (row_width - gap * (len(labels) - 1)) / len(labels)
    clicked = None
    for index, label in enumerate(labels):
        if index:
            imgui.same_line(0, gap)
        if button(label, button_width, highlighted=label == highlighted):
            clicked = label
    return clicked


def link(text: str, color: str = "muted", align_right: bool = False) -> bool:
    """Draw clickable text, and return whether it was clicked.

    With ``align_right`` it goes at the right end of the previous widget's line.
    """
    if align_right:
        right = imgui.get_cursor_pos_x() + imgui.get_content_region_avail().x
        imgui.same_line(right - imgui.calc_text_size(text, hide_text_after_double_hash=True).x)
    imgui.push_style_color(imgui.Col_.text_link, theme_color(color))
    clicked = imgui.text_link(text)
    imgui.pop_style_color()
    return clicked


def dropdown(label: str, current: str, choices: Sequence[str], label_ems: float = _LABEL_EMS) -> str | None:
    """Draw a labelled drop-down list. Return the choice clicked in this frame, or None."""
    row_label(label, label_ems=label_ems)
    chosen = None
    if imgui.begin_combo(f"##{label}", escape_label(current), imgui.ComboFlags_.height_large):
        for index, choice in enumerate(choices):
            clicked, _ = imgui.selectable(f"{escape_label(choice)}##{index}", choice == current)
            if clicked:
                chosen = choice
        if was_pressed(imgui.Key.escape):
            imgui.close_current_popup()
        imgui.end_combo()
    return chosen


# Floating windows


@contextmanager
def floating_window(
    window_id: str, position: tuple[float, float], pivot: tuple[float, float], color: str, flags: int = 0
) -> Iterator[None]:
    """Open a Dear ImGui window that fits its contents, with the background ``color``.

    ``pivot`` is the point of the window that lies at ``position``: (0, 0) is its top left corner, and (1, 1)
    its bottom right.
    """
    imgui.set_next_window_pos(position, pivot=pivot)
    imgui.push_style_var(imgui.StyleVar_.window_rounding, ems(0.4))
    imgui.push_style_color(imgui.Col_.window_bg, theme_color(color))
    flags |= FIXED_WINDOW_FLAGS | imgui.WindowFlags_.always_auto_resize | imgui.WindowFlags_.no_nav
    imgui.begin(window_id, None, flags)
    imgui.pop_style_color()
    imgui.pop_style_var()
    yield
    imgui.end()


def tooltip(lines: Sequence[tuple[str, str]]) -> None:
    """Show lines beside the pointer, each given as its text and its colour."""
    if imgui.begin_tooltip():
        for text, color in lines:
            colored_text(text, color)
        imgui.end_tooltip()
