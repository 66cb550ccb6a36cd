"""The queue of modal dialogs, their row of Cancel and accept buttons, and the dialog for a question."""

from collections import deque
from collections.abc import Callable
from enum import Enum, auto
from typing import Protocol

from imgui_bundle import ImVec2, imgui

from viewer.notes import Note
from viewer.window.gui.widgets import ENTER_KEYS, FILL_WIDTH, button, button_row, ems, paragraph, was_pressed
from viewer.window.gui.wording import text_for_window
from viewer.workspace.question import Question

_WIDTH_EMS = 36
_MAX_CHOICES_IN_ROW = 4
_MAX_LABEL_LENGTH_IN_ROW = 16
"""More choices, or longer ones, do not fit side by side in a dialog, and are stacked."""

DialogAction = Callable[[], object]
"""What to do once a dialog has closed."""


class Dialog(Protocol):
    """The contents of a modal popup."""

    def draw(self) -> DialogAction | None:
        """Draw one frame. Return None to stay open, or else the action to run after closing."""


def do_nothing() -> None:
    """The action of a cancelled dialog."""


class DialogQueue:
    """The open dialogs, shown one at a time over the whole window."""

    def __init__(self, is_fullscreen: Callable[[], bool] = lambda: False) -> None:
        self.is_fullscreen = is_fullscreen
        """Says whether the window fills its monitor, and so would hide a dialog of the system's."""
        self._dialogs: deque[Dialog] = deque()

    @property
    def is_open(self) -> bool:
        return bool(self._dialogs)

    def ask(self, question: Question) -> None:
        """Put a question at the back of the queue."""
        self._dialogs.append(_QuestionDialog(question))

    def show(self, dialog: Dialog | Question) -> None:
        """Show a dialog now, ahead of any that are waiting."""
        if isinstance(dialog, Question):
            dialog = _QuestionDialog(dialog)
        self._dialogs.appendleft(dialog)

    def draw(self) -> bool:
        """Draw the front dialog, and run its action if it closes. Return whether it closed or was covered."""
        if not self._dialogs:
            return False
        dialog = self._dialogs[0]
        action = None
        if _begin_centered_modal(f"dialog {id(dialog)}"):
            action = dialog.draw()
            if action or self._dialogs[0] is not dialog:
                imgui.close_current_popup()
            imgui.end_popup()
        if action:
            self._dialogs.remove(dialog)
            action()
        return not self._dialogs or self._dialogs[0] is not dialog


class DialogResult(Enum):
    """How the user has ended a dialog."""

    ACCEPTED = auto()
    CANCELLED = auto()


def cancel_accept_row(accept_label: str, *, can_accept: bool = True) -> DialogResult | None:
    """Draw a dialog's last row, which Esc and Enter also press. Return None until the user decides."""
    imgui.dummy(ImVec2(0, ems(0.4)))
    imgui.set_cursor_pos_x(imgui.get_cursor_pos_x() + imgui.get_content_region_avail().x - ems(14))
    clicked = button_row("Cancel", accept_label, highlighted=accept_label if can_accept else None)
    has_keyboard = _dialog_has_keyboard()
    if clicked == "Cancel" or (has_keyboard and was_pressed(imgui.Key.escape)):
        return DialogResult.CANCELLED
    if can_accept and (clicked or (has_keyboard and was_pressed(*ENTER_KEYS))):
        return DialogResult.ACCEPTED
    return None


class _QuestionDialog:
    """A question's text, with a button for each choice. Enter takes the highlighted one, and Esc the last."""

    def __init__(self, question: Question) -> None:
        self._text = text_for_window(Note(question.text))
        self._choices = question.choices
        self._highlighted_index = 0

    def draw(self) -> DialogAction | None:
        labels = list(self._choices)
        paragraph(self._text)
        imgui.dummy(ImVec2(0, ems(0.6)))
        if was_pressed(imgui.Key.right_arrow, imgui.Key.down_arrow, imgui.Key.tab):
            self._highlighted_index += 1
        if was_pressed(imgui.Key.left_arrow, imgui.Key.up_arrow):
            self._highlighted_index -= 1
        highlighted = labels[self._highlighted_index % len(labels)]

        chosen = _choice_buttons(labels, highlighted)
        if not imgui.is_window_appearing():  # the key that opened the dialog does not answer it
            if was_pressed(imgui.Key.escape):
                chosen = labels[-1]
            elif was_pressed(*ENTER_KEYS):
                chosen = highlighted
        return self._choices[chosen] if chosen else None


def _choice_buttons(labels: list[str], highlighted: str) -> str | None:
    """Draw a button for each label, in a row if they fit, and return the one just clicked."""
    if len(labels) <= _MAX_CHOICES_IN_ROW and max(map(len, labels)) <= _MAX_LABEL_LENGTH_IN_ROW:
        return button_row(*labels, highlighted=highlighted)
    clicked = None
    for label in labels:
        if button(label, FILL_WIDTH, highlighted=label == highlighted):
            clicked = label
    return clicked


def _begin_centered_modal(popup_id: str) -> bool:
    """Open and begin a modal popup. If this returns True, the caller must end it."""
    if not imgui.is_popup_open(popup_id):
        imgui.open_popup(popup_id)
    display = imgui.get_io().display_size
    width = min(ems(_WIDTH_EMS), display.x - ems(1))
    imgui.set_next_window_pos(ImVec2(display.x / 2, display.y / 2), pivot=ImVec2(0.5, 0.5))
    imgui.set_next_window_size_constraints(ImVec2(width, 0), ImVec2(width, display.y - ems(1)))
    imgui.push_style_var(imgui.StyleVar_.window_padding, ImVec2(ems(1.2), ems(1)))
    imgui.push_style_var(imgui.StyleVar_.window_rounding, ems(0.5))
    flags = (
        imgui.WindowFlags_.no_title_bar | imgui.WindowFlags_.always_auto_resize | imgui.WindowFlags_.no_move
    )
    is_visible, _ = imgui.begin_popup_modal(popup_id, None, flags)
    imgui.pop_style_var(2)
    return is_visible


def _dialog_has_keyboard() -> bool:
    """Say whether Enter and Esc are meant for the dialog: not if they opened it, or closed a dropdown."""
    is_focused = imgui.is_window_focused(
        imgui.FocusedFlags_.child_windows | imgui.FocusedFlags_.no_popup_hierarchy
    )
    dropdown = imgui.internal.find_window_by_name("##Combo_00")
    was_dropdown_open = bool(dropdown and dropdown.was_active)
    return is_focused and not imgui.is_window_appearing() and not was_dropdown_open
