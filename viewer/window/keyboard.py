"""From GLFW's key events to the table of keys."""

from collections import deque

import glfw

from viewer.state import keys
from viewer.state.state import State

_NAMES = {
    glfw.KEY_SPACE: "Space",
    glfw.KEY_LEFT: "Left",
    glfw.KEY_RIGHT: "Right",
    glfw.KEY_UP: "Up",
    glfw.KEY_DOWN: "Down",
    glfw.KEY_HOME: "Home",
    glfw.KEY_BACKSPACE: "Backspace",
    glfw.KEY_DELETE: "Delete",
    glfw.KEY_ESCAPE: "Esc",
    glfw.KEY_LEFT_SHIFT: "Shift",
    glfw.KEY_RIGHT_SHIFT: "Shift",
}


class Keyboard:
    def __init__(self) -> None:
        self._events: deque[tuple[str, int, int]] = deque()
        self._down: set[str] = set()

    def on_key(self, key: int, scancode: int, action: int, mods: int) -> None:
        self._events.append((_name(key, scancode), action, mods))

    def apply(self, state: State, typing: bool) -> None:
        """Act on the keys since the last call, unless they went to a text field."""
        touched = set()  # a tap shorter than a frame still counts
        while self._events:
            name, action, mods = self._events.popleft()
            command = mods & (glfw.MOD_CONTROL | glfw.MOD_SUPER)  # Cmd, on a Mac
            if action == glfw.RELEASE:
                self._down.discard(name)
                if name in touched and name in keys.STICK:
                    break  # let it fly before the next key acts on the pose
            elif not typing and not mods & glfw.MOD_ALT:
                if action == glfw.PRESS and not command:
                    self._down.add(name)
                    touched.add(name)
                chord = "Ctrl+" * bool(command) + "Shift+" * bool(mods & glfw.MOD_SHIFT) + name
                keys.press(state, chord, repeated=action == glfw.REPEAT)
        held = set() if typing else self._down | touched
        keys.hold(state, held, slow="Shift" in held)


def _name(key: int, scancode: int) -> str:
    if key in _NAMES:
        return _NAMES[key]
    # A letter goes by what is printed on it; digits, and layouts with no Latin letters, go by position.
    printed = glfw.get_key_name(key, scancode) or ""
    if printed.isascii() and printed.isalpha():
        return str(printed.upper())
    is_digit, is_letter = glfw.KEY_0 <= key <= glfw.KEY_9, glfw.KEY_A <= key <= glfw.KEY_Z
    return chr(key) if is_digit or (is_letter and not printed.isascii()) else ""
