"""Forms and questions, put to the user one at a time over the whole window."""

from collections import deque
from collections.abc import Callable
from typing import Protocol

from imgui_bundle import ImVec2, imgui

from viewer.window.gui.widgets import button, buttons, ems, paragraph, pressed
from viewer.window.gui.wording import for_window
from viewer.workspace.question import Question

_WIDTH_EMS = 36
_LONGEST_IN_A_ROW = 16

Reply = Callable[[], object]


class Form(Protocol):
    def draw(self) -> Reply | None:
        """Once it is finished, return what is to be done."""


def nothing() -> None:
    """The answer of a form that is cancelled."""


class Dialogs:
    def __init__(self) -> None:
        self._forms: deque[Form] = deque()

    @property
    def is_open(self) -> bool:
        return bool(self._forms)

    def ask(self, question: Question) -> None:
        self._forms.append(_QuestionForm(question))

    def show(self, form: Form | Question) -> None:
        """Put it before whatever is waiting."""
        self._forms.appendleft(_QuestionForm(form) if isinstance(form, Question) else form)

    def draw(self) -> bool:
        """Show the first, carry out its answer if it has one, and say whether the first is now another."""
        if not self._forms:
            return False
        form, room, answer = self._forms[0], imgui.get_io().display_size, None
        if not imgui.is_popup_open(name := f"form {id(form)}"):
            imgui.open_popup(name)
        width = min(ems(_WIDTH_EMS), room.x - ems(1))
        imgui.set_next_window_pos(ImVec2(room.x / 2, room.y / 2), pivot=ImVec2(0.5, 0.5))
        imgui.set_next_window_size_constraints(ImVec2(width, 0), ImVec2(width, room.y - ems(1)))
        imgui.push_style_var(imgui.StyleVar_.window_padding, ImVec2(ems(1.2), ems(1)))
        imgui.push_style_var(imgui.StyleVar_.window_rounding, ems(0.5))
        flags = imgui.WindowFlags_
        shown = imgui.begin_popup_modal(
            name, None, flags.no_title_bar | flags.always_auto_resize | flags.no_move
        )
        imgui.pop_style_var(2)
        if shown[0]:
            if (answer := form.draw()) or self._forms[0] is not form:
                imgui.close_current_popup()
            imgui.end_popup()
        if answer:
            self._forms.remove(form)
            answer()
        return not self._forms or self._forms[0] is not form


def last_row(accept: str, *, can_accept: bool = True) -> bool | None:
    """End a form. Return True once it is accepted, also by Enter, and False once it is cancelled."""
    imgui.dummy(ImVec2(0, ems(0.4)))
    imgui.set_cursor_pos_x(imgui.get_cursor_pos_x() + imgui.get_content_region_avail().x - ems(14))
    clicked = buttons("Cancel", accept, marked=accept if can_accept else None)
    # A key that closes a list, or that opened this form, is not meant for the form.
    has_keys = imgui.is_window_focused(
        imgui.FocusedFlags_.child_windows | imgui.FocusedFlags_.no_popup_hierarchy
    )
    has_keys = has_keys and not imgui.is_window_appearing() and not _list_was_open()
    if clicked == "Cancel" or (has_keys and pressed(imgui.Key.escape)):
        return False
    entered = has_keys and pressed(imgui.Key.enter, imgui.Key.keypad_enter)
    return True if can_accept and (clicked or entered) else None


def _list_was_open() -> bool:
    combo = imgui.internal.find_window_by_name("##Combo_00")
    return bool(combo and combo.was_active)


class _QuestionForm:
    def __init__(self, question: Question) -> None:
        self._text, self._choices, self._marked = for_window(question.text), question.choices, 0

    def draw(self) -> Reply | None:
        names = list(self._choices)
        paragraph(self._text)
        imgui.dummy(ImVec2(0, ems(0.6)))
        key = imgui.Key
        step = pressed(key.right_arrow, key.down_arrow, key.tab) - pressed(key.left_arrow, key.up_arrow)
        self._marked = (self._marked + step) % len(names)
        marked = names[self._marked]
        if len(names) <= 4 and max(map(len, names)) <= _LONGEST_IN_A_ROW:
            chosen = buttons(*names, marked=marked)
        else:
            chosen = next(iter([name for name in names if button(name, -0.01, name == marked)]), None)
        if not imgui.is_window_appearing():
            chosen = marked if pressed(key.enter, key.keypad_enter) else chosen
            chosen = names[-1] if pressed(key.escape) else chosen
        return self._choices[chosen] if chosen else None
