"""The key bindings: one table, which drives the keyboard, the help and the table in the docs.

A *chord* is a key with its modifiers, written as ``Ctrl+Shift+S``. keyboard.py makes them from events.
"""

import sys
from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import partial

import numpy as np

from viewer.io.builtin import DIGIT_BY_SCENE
from viewer.state.actions import keyframes as keyframe_actions
from viewer.state.actions import transport
from viewer.state.actions import view as view_actions
from viewer.state.state import State
from viewer.workspace import open_save

FLY_DEG_S = 90.0
"""The rate of turn while a flying key is held, in degrees a second."""
SLOW_FLY_DEG_S = 15.0
"""The rate of turn while Shift is held."""
_TAP_S = 0.05
"""How long a key counts as held if it went down and up between two frames."""

_ROLL, _PITCH, _YAW = range(3)
FLIGHT_KEYS = {
    "Q": (_ROLL, -1),
    "E": (_ROLL, +1),
    "W": (_PITCH, +1),
    "S": (_PITCH, -1),
    "A": (_YAW, -1),
    "D": (_YAW, +1),
}
"""The flying keys, which turn the model while held, each with its control (roll, pitch or yaw) and sign."""

CHORDS_WHILE_TYPING = ("Ctrl+S",)
"""The chords that act even when a text field has the focus."""


class WindowCommand(Enum):
    """An action that needs the window itself. ``WindowController`` carries it out."""

    OPEN = auto()
    SAVE = auto()
    SAVE_AS = auto()
    EXPORT = auto()
    PASTE = auto()
    ZERO_SENSOR = auto()
    TOGGLE_FULLSCREEN = auto()
    TOGGLE_PANEL = auto()
    PREVIOUS_CAPTION = auto()
    NEXT_CAPTION = auto()
    ESCAPE = auto()
    QUIT = auto()


Action = Callable[[State], None] | WindowCommand


@dataclass(frozen=True)
class Binding:
    """One row of the table of key bindings."""

    label: str
    """The keys, as the help shows them."""
    description: str
    actions: dict[str, Action] = field(default_factory=dict)
    """The action of each chord. Empty in a row that only describes a held key or the mouse."""
    repeats: bool = False
    """Whether the keyboard's auto-repeat triggers it again."""


def _bind(actions: dict[str, Action], meaning: str, repeats: bool = False) -> Binding:
    """Return a row that the help labels with its own chords."""
    return Binding(" / ".join(actions), meaning, actions, repeats)


def _move_into_lock(state: State) -> None:
    state.take_control().move_into_lock(state.view.focused_pane)


def _reset_pose(state: State) -> None:
    state.take_control().reset_pose()


def _seek_to_start(state: State) -> None:
    state.seek(0)


def _request_screenshot(state: State) -> None:
    state.requests.screenshot = True


_LESSON_ACTIONS: dict[str, Action] = {
    digit: partial(open_save.open_source, source=name) for name, digit in DIGIT_BY_SCENE.items()
}

# The held keys act through FLIGHT_KEYS, and pointer.py handles the mouse.
BINDING_GROUPS = {
    "Flying": (
        Binding("Q / E", "Roll, while held"),
        Binding("W / S", "Pitch, while held"),
        Binding("A / D", "Yaw, while held"),
        Binding("Shift", "Fly slowly"),
        _bind({"L": _move_into_lock}, "Glide into gimbal lock"),
        _bind({"Backspace": _reset_pose}, "Level the model"),
        _bind({"B": view_actions.switch_axes}, "Turn about body or world axes"),
        _bind({"Z": WindowCommand.ZERO_SENSOR}, "Make a sensor's pose level and north"),
    ),
    "Mouse": (
        Binding("Drag", "Turn a ring or the model, orbit, scrub, or move a key"),
        Binding("Ctrl+drag", "Turn in steps of 15°"),
        Binding("Wheel", "Zoom the view or the time axis"),
        Binding("Click a pane", "Select it for the plots, the panel and K"),
        Binding("Drop a file", "Open it"),
    ),
    "Playing": (
        _bind({"Space": transport.play_or_pause}, "Play or pause"),
        _bind(
            {"Left": partial(transport.step, frames=-1), "Right": partial(transport.step, frames=1)},
            "Previous or next frame",
            repeats=True,
        ),
        _bind({"Home": _seek_to_start}, "Back to the start"),
        _bind(
            {
                "Up": partial(transport.jump_to_finding, direction=-1),
                "Down": partial(transport.jump_to_finding, direction=1),
            },
            "Previous or next finding",
            repeats=True,
        ),
        Binding("1 to 9, 0", "The lessons", _LESSON_ACTIONS),
        _bind(
            {"PgUp": WindowCommand.PREVIOUS_CAPTION, "PgDn": WindowCommand.NEXT_CAPTION},
            "Previous or next caption, then lesson",
        ),
    ),
    "View": (
        _bind({"C": view_actions.next_convention}, "Next convention"),
        _bind({"V": view_actions.switch_layout}, "Slide or lab layout"),
        _bind({"G": lambda state: view_actions.toggle_overlay(state, "rings")}, "Rings"),
        _bind({"T": lambda state: view_actions.toggle_overlay(state, "trails")}, "Trails"),
        _bind({"U": view_actions.toggle_unwrap_angles}, "Unwrap the plotted angles"),
    ),
    "Editing": (
        _bind({"K": keyframe_actions.set_key}, "Set a key"),
        _bind({"Delete": keyframe_actions.delete_key}, "Remove the nearest key"),
        _bind({"Ctrl+Z": keyframe_actions.undo}, "Undo", repeats=True),
        Binding(
            "Ctrl+Y",
            "Redo",
            {"Ctrl+Y": keyframe_actions.redo, "Ctrl+Shift+Z": keyframe_actions.redo},
            repeats=True,
        ),
        _bind({"Ctrl+V": WindowCommand.PASTE}, "Paste a pose"),
    ),
    "Files": (
        _bind({"Ctrl+N": open_save.new_scene}, "New scene"),
        _bind({"Ctrl+O": WindowCommand.OPEN}, "Open a file"),
        _bind({"Ctrl+S": WindowCommand.SAVE}, "Save the scene"),
        _bind({"Ctrl+Shift+S": WindowCommand.SAVE_AS}, "Save under another name"),
        _bind({"Ctrl+E": WindowCommand.EXPORT}, "Export a video or a picture"),
    ),
    "Window": (
        _bind({"F11": WindowCommand.TOGGLE_FULLSCREEN}, "Full screen"),
        _bind({"Tab": WindowCommand.TOGGLE_PANEL}, "Show or hide the panel"),
        _bind(
            {"R": partial(view_actions.toggle_window_request, name="keep_recording")},
            "Start or stop recording",
        ),
        _bind({"P": _request_screenshot}, "Screenshot"),
        _bind({"H": partial(view_actions.toggle_window_request, name="show_help")}, "Help"),
        _bind({"Esc": WindowCommand.ESCAPE}, "Close the help, leave full screen, or quit"),
        _bind({"Ctrl+Q": WindowCommand.QUIT}, "Quit"),
    ),
}
KEY_BINDINGS = tuple(binding for group in BINDING_GROUPS.values() for binding in group)


def press(state: State, chord: str, repeated: bool = False) -> WindowCommand | None:
    """Run the action that a chord is bound to, or return it if only the window can run it.

    Shift is ignored where it has no binding of its own. ``repeated`` marks the keyboard's auto-repeat.
    """
    action = _find_action(chord, repeated) or _find_action(chord.replace("Shift+", ""), repeated)
    if isinstance(action, WindowCommand):
        return action
    if action:
        action(state)
    return None


def apply_held_keys(state: State, held: Collection[str], slow: bool = False) -> None:
    """Set the rates of roll, pitch and yaw from the names of the held keys. ``slow`` is Shift's effect."""
    rate_deg_s = SLOW_FLY_DEG_S if slow else FLY_DEG_S
    rates_deg_s = np.zeros(3)
    for key in held:
        if key in FLIGHT_KEYS:
            axis, sign = FLIGHT_KEYS[key]
            rates_deg_s[axis] += sign * rate_deg_s
    state.control.set_rates(rates_deg_s)


def apply_tap(state: State, key: str, slow: bool) -> None:
    """Turn the model at once by a flying key that was pressed and released between two frames."""
    apply_held_keys(state, {key}, slow)
    state.advance(_TAP_S)
    apply_held_keys(state, ())


def binding_label(binding: Binding, key_labels: tuple[tuple[str, str], ...]) -> str:
    """Return a row's keys as the help shows them on this platform.

    ``key_labels``, from ``flight_key_labels``, names the flying keys in the current keyboard layout.
    """
    names = binding.label.split(" / ")
    if not key_labels or not all(name in FLIGHT_KEYS for name in names):
        return chord_label(binding.label)
    directions = (FLIGHT_KEYS[name] for name in names)
    return " / ".join(key_labels[axis][1 if sign > 0 else 0] for axis, sign in directions)


def chord_label(chord: str) -> str:
    """Return a chord as this platform writes it."""
    return chord.replace("Ctrl", "Cmd") if sys.platform == "darwin" else chord


def _find_action(chord: str, repeated: bool) -> Action | None:
    for binding in KEY_BINDINGS:
        if chord in binding.actions and (binding.repeats or not repeated):
            return binding.actions[chord]
    return None
