"""The one table of keys, read by the handler, the help overlay and the test of the docs."""

import sys
from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import partial

import numpy as np

from viewer.io.builtin import SCENES
from viewer.state.actions import keyframes as keyframing
from viewer.state.actions import transport
from viewer.state.actions import view as actions
from viewer.state.state import State
from viewer.workspace import open_save


class Command(Enum):
    """What only a window can do."""

    OPEN, SAVE_AS, EXPORT, PASTE = auto(), auto(), auto(), auto()
    FULL_SCREEN, PANEL, PAGE_BACK, PAGE_ON = auto(), auto(), auto(), auto()


Action = Callable[[State], None] | Command

FLY_DEG_S, SLOW_DEG_S = 90.0, 15.0
STICK = {"Q": (0, -1), "E": (0, 1), "W": (1, 1), "S": (1, -1), "A": (2, -1), "D": (2, 1)}
WHILE_TYPING = ("Ctrl+S",)
"""The chords that act even when a text field has the focus."""


@dataclass(frozen=True)
class Binding:
    keys: str
    meaning: str
    presses: dict[str, Action] = field(default_factory=dict)
    """Empty for what is held or done with the mouse."""
    repeats: bool = False


def _binding(meaning: str, presses: dict[str, Action], repeats: bool = False) -> Binding:
    return Binding(" / ".join(presses), meaning, presses, repeats)


def _toggle(name: str) -> Action:
    return partial(actions.toggle_request, name=name)


KEYS = (
    Binding("Q / E", "Roll, while held"),
    Binding("W / S", "Pitch, while held"),
    Binding("A / D", "Yaw, while held"),
    Binding("Shift", "Fly slowly"),
    _binding(
        "Glide into gimbal lock",
        {"L": lambda state: state.take_control().move_into_lock(state.view.focused_pane)},
    ),
    _binding("Level the model", {"Backspace": lambda state: state.take_control().reset_pose()}),
    _binding("Turn about body or world axes", {"B": actions.switch_axes}),
    _binding("Play or pause", {"Space": transport.play_or_pause}),
    _binding(
        "One frame back or on",
        {"Left": partial(transport.step, frames=-1), "Right": partial(transport.step, frames=1)},
        repeats=True,
    ),
    _binding("Back to the start", {"Home": lambda state: state.seek(0)}),
    _binding(
        "Previous or next marked event",
        {
            "Up": partial(transport.jump_to_event, direction=-1),
            "Down": partial(transport.jump_to_event, direction=1),
        },
        repeats=True,
    ),
    _binding("Set a key", {"K": keyframing.set_key}),
    _binding("Remove the nearest key", {"Delete": keyframing.delete_key}),
    _binding("Undo", {"Ctrl+Z": keyframing.undo}, repeats=True),
    Binding("Ctrl+Y", "Redo", {"Ctrl+Y": keyframing.redo, "Ctrl+Shift+Z": keyframing.redo}, repeats=True),
    _binding("Paste a pose", {"Ctrl+V": Command.PASTE}),
    _binding("New scene", {"Ctrl+N": open_save.new_scene}),
    _binding("Open a file", {"Ctrl+O": Command.OPEN}),
    _binding("Save the scene", {"Ctrl+S": open_save.save}),
    _binding("Save under another name", {"Ctrl+Shift+S": Command.SAVE_AS}),
    _binding("Export a clip or a picture", {"Ctrl+E": Command.EXPORT}),
    _binding("Next convention", {"C": actions.next_convention}),
    _binding("Slide or lab", {"V": actions.switch_layout}),
    _binding("Rings", {"G": partial(actions.switch_mark, mark="rings")}),
    _binding("Trails", {"T": partial(actions.switch_mark, mark="trails")}),
    _binding("Unwrap the plotted angles", {"U": actions.toggle_unwrap}),
    Binding(
        "1 to 9, 0",
        "The lessons",
        {str(n % 10): partial(open_save.open_lesson, number=n) for n in range(1, len(SCENES) + 1)},
    ),
    _binding("Previous or next caption, then lesson", {"PgUp": Command.PAGE_BACK, "PgDn": Command.PAGE_ON}),
    _binding("Full screen", {"F11": Command.FULL_SCREEN}),
    _binding("Show or hide the panel", {"Tab": Command.PANEL}),
    _binding("Start or stop recording", {"R": _toggle("recording")}),
    _binding("Screenshot", {"P": lambda state: setattr(state.requests, "screenshot", True)}),
    _binding("Help", {"H": _toggle("help")}),
    _binding("Close the help, leave full screen, or quit", {"Esc": open_save.escape}),
    _binding("Quit", {"Ctrl+Q": open_save.leave}),
    Binding("Drag", "Turn a ring or the model, orbit, scrub, or move a key"),
    Binding("Ctrl+drag", "Turn in steps of 15°"),
    Binding("Wheel", "Zoom the view or the time axis"),
    Binding("Click a pane", "Plot, show and key its pose"),
    Binding("Drop a file", "Open it"),
)


def press(state: State, chord: str, repeated: bool = False) -> Command | None:
    """Do what a chord such as ``Ctrl+Z`` stands for, or return it. Shift may mean nothing."""
    for name in (chord, chord.replace("Shift+", "")):
        for row in KEYS:
            if (action := row.presses.get(name)) and (row.repeats or not repeated):
                return action if isinstance(action, Command) else action(state)
    return None


def shown_chord(chord: str) -> str:
    return chord.replace("Ctrl", "Cmd") if sys.platform == "darwin" else chord


def hold(state: State, held: Collection[str], slow: bool = False) -> None:
    """Set the stick from the keys that are down."""
    state.control.rates_deg_s = np.zeros(3)
    for axis, sign in (STICK[key] for key in held if key in STICK):
        state.control.rates_deg_s[axis] += sign * (SLOW_DEG_S if slow else FLY_DEG_S)
