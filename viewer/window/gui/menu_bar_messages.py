"""What the window has just been told. It stands in the menu bar, where it hides no number."""

import time

from imgui_bundle import ImVec2, imgui

from viewer.state.state import Message
from viewer.window.gui.widgets import card, ems, paragraph
from viewer.window.gui.wording import for_window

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
