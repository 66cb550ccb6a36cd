"""From GLFW's key events to the table of keys."""

from collections import deque
from collections.abc import Callable

import glfw

from viewer.state.state import State
from viewer.window.input import keymap

_NAMES = {
    glfw.KEY_SPACE: "Space",
    glfw.KEY_LEFT: "Left",
    glfw.KEY_RIGHT: "Right",
    glfw.KEY_UP: "Up",
    glfw.KEY_DOWN: "Down",
    glfw.KEY_HOME: "Home",
    glfw.KEY_PAGE_UP: "PgUp",
    glfw.KEY_PAGE_DOWN: "PgDn",
    glfw.KEY_TAB: "Tab",
    glfw.KEY_F11: "F11",
    glfw.KEY_BACKSPACE: "Backspace",
    glfw.KEY_DELETE: "Delete",
    glfw.KEY_ESCAPE: "Esc",
    glfw.KEY_LEFT_SHIFT: "Shift",
    glfw.KEY_RIGHT_SHIFT: "Shift",
}
_PRINTING_KEYS = range(glfw.KEY_APOSTROPHE, glfw.KEY_GRAVE_ACCENT + 1)


class Keyboard:
    def __init__(self, press: Callable[[str, bool], None], is_asking: Callable[[], bool]) -> None:
        self._press, self._is_asking = press, is_asking
        self._events: deque[tuple[str, int, int]] = deque()
        self._down: set[str] = set()
        self._after_typing: list[str] = []

    def on_key(self, key: int, scancode: int, action: int, mods: int) -> None:
        self._events.append((_name(key, scancode), action, mods))

    def apply(self, state: State, typing: bool, backlog: bool = False) -> None:
        """Act on the keys since the last call, unless they went to a text field.

        ``backlog`` says that the field has yet to take in some of what was typed, which a save must hold.
        """
        touched = set()  # a tap shorter than a frame still counts
        while self._events:
            name, action, mods = self._events.popleft()
            command = mods & (glfw.MOD_CONTROL | glfw.MOD_SUPER)  # Cmd, on a Mac
            chord = "Ctrl+" * bool(command) + "Shift+" * bool(mods & glfw.MOD_SHIFT) + name
            if action == glfw.RELEASE:
                self._down.discard(name)
                if name in touched and name in keymap.STICK:
                    break  # let it fly before the next key acts on the pose
            elif mods & glfw.MOD_ALT:
                continue
            elif not typing and not self._is_asking():
                if action == glfw.PRESS and not command:
                    self._down.add(name)
                    touched.add(name)
                self._press(chord, action == glfw.REPEAT)
            elif action == glfw.PRESS and chord in keymap.WHILE_TYPING:
                self._after_typing.append(chord)
        while self._after_typing and not backlog:
            self._press(self._after_typing.pop(0), False)
        held = set() if typing else self._down | touched
        keymap.hold(state, held, slow="Shift" in held)


def _name(key: int, scancode: int) -> str:
    if key in _NAMES:
        return _NAMES[key]
    # A letter goes by what is printed on it. Digits go by position, and so do letters that the layout lacks.
    if letter := _latin_letter(key, scancode):
        return letter
    if glfw.KEY_A <= key <= glfw.KEY_Z:
        return "" if any(_latin_letter(other) == chr(key) for other in _PRINTING_KEYS) else chr(key)
    return chr(key) if glfw.KEY_0 <= key <= glfw.KEY_9 else ""


def _latin_letter(key: int, scancode: int = 0) -> str:
    printed = str(glfw.get_key_name(key, scancode) or "")
    return printed.upper() if printed.isascii() and printed.isalpha() else ""
