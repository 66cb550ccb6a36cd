"""Turning GLFW's key events into the chords and held keys that keymap.py binds."""

from collections import deque
from collections.abc import Callable
from typing import NamedTuple

import glfw

from viewer.state.state import State
from viewer.window.input import keymap

_SPECIAL_KEY_NAMES = {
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
_PRINTABLE_KEYS = range(glfw.KEY_APOSTROPHE, glfw.KEY_GRAVE_ACCENT + 1)


class _KeyEvent(NamedTuple):
    """A key event, with GLFW's ``action`` (press, repeat or release) and modifier bits."""

    name: str
    action: int
    modifiers: int

    @property
    def has_ctrl(self) -> bool:
        """Whether Ctrl is down, or Cmd on a Mac."""
        return bool(self.modifiers & (glfw.MOD_CONTROL | glfw.MOD_SUPER))

    @property
    def chord(self) -> str:
        ctrl = "Ctrl+" if self.has_ctrl else ""
        shift = "Shift+" if self.modifiers & glfw.MOD_SHIFT else ""
        return ctrl + shift + self.name


class Keyboard:
    """Queues key events as GLFW reports them, and dispatches them once a frame."""

    def __init__(self, on_chord: Callable[[str, bool], None], is_dialog_open: Callable[[], bool]) -> None:
        """``on_chord`` is given each pressed chord, and whether it comes from auto-repeat."""
        self._on_chord = on_chord
        self._is_dialog_open = is_dialog_open
        self._events: deque[_KeyEvent] = deque()
        self._held_keys: set[str] = set()
        """The keys whose press has been dispatched as a shortcut, and whose release has not."""
        self._down_keys: set[str] = set()
        """The keys that are down now, however many events still wait."""
        self._deferred_chords: list[str] = []
        """Chords that were pressed in a text field, and wait until it has received all that was typed."""

    def on_key(self, key: int, scancode: int, action: int, modifiers: int) -> None:
        """GLFW's key callback."""
        name = _key_name(key, scancode)
        self._events.append(_KeyEvent(name, action, modifiers))
        if action == glfw.RELEASE:
            self._down_keys.discard(name)
        else:
            self._down_keys.add(name)

    def steer(self, state: State, is_typing: bool) -> None:
        """Set the rates of turn from the held keys, or to zero while ``is_typing``. Call it every frame."""
        held = set() if is_typing else self._held_keys & self._down_keys
        keymap.apply_held_keys(state, held, slow="Shift" in held)

    def dispatch(self, state: State, is_typing: bool, gui_has_queued_input: bool) -> None:
        """Act on all keys since the last call, unless they went to a text field.

        While Dear ImGui has queued input, the field lacks some of what was typed, so a save has to wait.
        """
        pressed_keys = set()
        while self._events:
            event = self._events.popleft()
            if event.action == glfw.RELEASE:
                self._held_keys.discard(event.name)
                if event.name in pressed_keys and event.name in keymap.FLIGHT_KEYS:
                    keymap.apply_tap(state, event.name, slow="Shift" in self._held_keys)
            elif event.modifiers & glfw.MOD_ALT:
                continue
            elif not is_typing and not self._is_dialog_open():
                if event.action == glfw.PRESS and not event.has_ctrl:
                    self._held_keys.add(event.name)
                    pressed_keys.add(event.name)
                self._on_chord(event.chord, event.action == glfw.REPEAT)
            elif event.action == glfw.PRESS and event.chord in keymap.CHORDS_WHILE_TYPING:
                self._deferred_chords.append(event.chord)

        while self._deferred_chords and not gui_has_queued_input:
            self._on_chord(self._deferred_chords.pop(0), False)


def flight_key_labels() -> tuple[tuple[str, str], ...]:
    """Return, for roll, pitch and yaw, the (lower, raise) key labels in the current keyboard layout."""
    letters = {_printed_latin_letter(key) for key in _PRINTABLE_KEYS}
    labels = {}
    for name, direction in keymap.FLIGHT_KEYS.items():
        # GLFW's code for the key at a letter's US position is that letter's ASCII code.
        printed = name if name in letters else glfw.get_key_name(ord(name), 0)
        label = str(printed or name)
        # Greek ς and σ are different keys with the same capital.
        labels[direction] = label.upper() if label.upper().lower() == label else label
    return tuple((labels[axis, -1], labels[axis, +1]) for axis in range(3))


def _key_name(key: int, scancode: int) -> str:
    """Return a key's name in the keymap, or "" if it has none.

    A letter goes by what is printed on the key. Digits go by their position on a US keyboard, and so do
    letters that the current layout lacks.
    """
    if key in _SPECIAL_KEY_NAMES:
        return _SPECIAL_KEY_NAMES[key]
    if letter := _printed_latin_letter(key, scancode):
        return letter
    is_digit = glfw.KEY_0 <= key <= glfw.KEY_9
    is_missing_letter = glfw.KEY_A <= key <= glfw.KEY_Z and not _layout_has_letter(chr(key))
    return chr(key) if is_digit or is_missing_letter else ""


def _layout_has_letter(letter: str) -> bool:
    return any(_printed_latin_letter(key) == letter for key in _PRINTABLE_KEYS)


def _printed_latin_letter(key: int, scancode: int = 0) -> str:
    """Return the capital Latin letter that a key types in the current layout, or ""."""
    printed = str(glfw.get_key_name(key, scancode) or "")
    return printed.upper() if printed.isascii() and printed.isalpha() else ""
