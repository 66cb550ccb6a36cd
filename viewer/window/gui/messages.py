"""Short-lived messages, which take the hint's place in the middle of the menu bar."""

import time

from imgui_bundle import ImVec2, imgui

from viewer.state.state import Message
from viewer.window.gui.widgets import ems, floating_window, paragraph
from viewer.window.gui.wording import text_for_window

_MAX_MESSAGES = 3
_MAX_MESSAGE_LENGTH = 700
"""In characters. With ``_MAX_MESSAGES``, it limits how much of the figure a toast can cover."""
_NOTICE_TIME_S = 2.5
"""How long a toast stays up, besides the time needed to read it."""
_READING_CHARACTERS_PER_S = 25
_EXTRA_ERROR_TIME_S = 6
"""How much longer an error stays up than another message."""


class Toast:
    """The latest messages, shown until there has been time to read them."""

    def __init__(self) -> None:
        self._texts: list[str] = []
        self._has_error = False
        self._expiry_time = 0.0

    @property
    def is_visible(self) -> bool:
        return bool(self._texts)

    def show(self, messages: list[Message]) -> None:
        """Show these messages in place of the earlier ones."""
        self._texts = []
        self._has_error = False
        duration_s = 0.0
        for message in messages[:_MAX_MESSAGES]:
            text = text_for_window(message.note)[:_MAX_MESSAGE_LENGTH]
            self._texts.append(text)
            self._has_error |= message.is_error
            duration_s = max(duration_s, _display_time_s(text, message.is_error))
        self._expiry_time = time.monotonic() + duration_s

    def hide_if_expired(self) -> bool:
        """Hide the messages once their time is up, and return whether that has just happened."""
        has_expired = self.is_visible and time.monotonic() > self._expiry_time
        if has_expired:
            self._texts = []
        return has_expired

    def draw(self, left: float, right: float) -> None:
        """Draw the toast centred between the x positions ``left`` and ``right``, at the window's top."""
        color = "error panel" if self._has_error else "highlight"
        position = ((left + right) / 2, ems(0.15))
        imgui.push_style_var(imgui.StyleVar_.window_padding, ImVec2(ems(0.8), ems(0.35)))
        imgui.push_style_var(imgui.StyleVar_.window_min_size, ImVec2(1, 1))
        with floating_window("messages", position, (0.5, 0), color, imgui.WindowFlags_.no_inputs):
            imgui.internal.bring_window_to_display_front(imgui.internal.get_current_window())
            for text in self._texts:
                paragraph(text, width=min(ems(60), right - left - ems(2.4)))
        imgui.pop_style_var(2)


def _display_time_s(text: str, is_error: bool) -> float:
    seconds = _NOTICE_TIME_S + len(text) / _READING_CHARACTERS_PER_S
    return seconds + _EXTRA_ERROR_TIME_S if is_error else seconds
