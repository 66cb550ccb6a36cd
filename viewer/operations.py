"""What view, record, inspect and compare do, given validated options.

The command line and the Python API both call these functions. Each imports what it needs when it is
called, so that no command pays at start-up for another's modules and a refusal is quick.
"""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from viewer.errors import GraphicsError, InputError
from viewer.io.choice_needed import ChoiceNeeded
from viewer.io.live.address import is_live, is_redirected_file
from viewer.io.load import Loadable, load
from viewer.io.typed.poses import TypedPoses
from viewer.notation.typed_rotation import TypedRotation
from viewer.notes import Option
from viewer.options import Options
from viewer.scene.presentation import ViewOptions
from viewer.scene.scene import Scene
from viewer.scene.source import Source

if TYPE_CHECKING:
    from viewer.comparison.result import ComparisonResult, Operand
    from viewer.recording.plan import Recording, RecordingRequest
    from viewer.state.state import State
    from viewer.window.controller import WindowController

_SLOW_READ_BYTES = 20_000_000
"""A larger file may take seconds to read."""


@dataclass(frozen=True)
class SceneInputs:
    """What to draw: a source, and perhaps a second one to play beside it."""

    source: Loadable | None = None
    """A path, a lesson's name, typed steps or poses, or data in memory. None is the default lesson."""
    against: str | Source | None = None
    """The second source, which plays beside ``source``. None for no comparison."""
    aligned: bool = False
    """Whether to undo the delay and the rotations by which ``against`` differs from ``source``."""
    options: tuple[Options, Options] = (Options(), Options())
    """How ``source`` and ``against`` are read, in that order."""

    def load(self) -> Scene:
        """Read the sources, and return the scene as the window opens it."""
        if self.against is None and not self.aligned:
            from viewer.analysis.opening_view import load_for_display

            return load_for_display(self.source, self.options[1])

        from viewer.comparison.side_by_side import load_side_by_side

        return load_side_by_side(self.source, self.against, self.aligned, self.options)


def source_or_poses(source: str | Source | None, poses: Sequence[str | TypedRotation]) -> Loadable | None:
    """Return ``source``, or else ``poses`` as a source, or None if neither is given. Refuse both at once."""
    if poses and source is not None:
        raise InputError(
            Option("pose"),
            " takes the place of a source, so give one or the other. Put each pose in quotes, as in ",
            Option("pose", '"euler 10 20 30"'),
            ".",
        )
    return TypedPoses(tuple(poses)) if poses else source


def show(
    inputs: SceneInputs,
    view_options: ViewOptions,
    *,
    fullscreen: bool,
    print_message: Callable[[str], None],
    how_to_record: str,
) -> None:
    """Show the window until it is closed. ``print_message`` gets each line for the terminal.

    With no display, raise a GraphicsError that suggests ``how_to_record``, a command or a line of Python.
    """
    source = _stream_to_follow(inputs)
    _announce_slow_read(inputs.source, print_message)
    state = (
        _waiting_state(source, inputs.options[1], view_options)
        if source
        else _initial_state(inputs, view_options)
    )

    from viewer.window.glfw_window import NoDisplay
    from viewer.window.main_loop import run

    def connect(controller: WindowController) -> None:
        if source:
            controller.follow(source, inputs.options[1])

    try:
        run(state, print_message, fullscreen, connect)
    except NoDisplay as error:
        raise GraphicsError(error.note, f" To record a video instead, run:\n  {how_to_record}") from error


def ask_in_window(
    question: ChoiceNeeded,
    source: str,
    options: Options,
    view_options: ViewOptions,
    *,
    fullscreen: bool,
    print_message: Callable[[str], None],
) -> None:
    """Show the window with a dialog that asks how to read ``source``. With no window, raise ``question``."""
    from viewer.window.main_loop import run

    def open_dialog(controller: WindowController) -> None:
        controller.state.playhead.pause()
        controller.opener.show_error(controller.make_open_request(source, options, view_options), question)

    default_lesson = _initial_state(SceneInputs(), ViewOptions(theme=view_options.theme))
    try:
        run(default_lesson, print_message, fullscreen, open_dialog)
    except GraphicsError:
        raise question from None


def prepare_recording(inputs: SceneInputs, request: RecordingRequest, view_options: ViewOptions) -> Recording:
    """Load the scene and check the request. The caller shows the notes, and then calls ``write``."""
    from viewer.recording.plan import plan_recording

    return plan_recording(inputs.load(), request, view_options, inputs.against)


def inspect(source: Loadable, options: Options) -> dict[str, Any]:
    """Return a source's contents and faults, ready to be written as JSON."""
    from viewer.analysis.json_summary import json_summary

    return json_summary(load(source, options), options)


def compare(a: Operand, b: Operand, options: tuple[Options, Options]) -> ComparisonResult:
    """Return how two rotations or logs differ."""
    from viewer.comparison.result import compare_operands

    return compare_operands(a, b, options)


def _stream_to_follow(inputs: SceneInputs) -> str | None:
    """Return the live source that the window follows. Beside a second log, one is read to its end first."""
    source = inputs.source
    if not isinstance(source, str) or inputs.against is not None or not is_live(source):
        return None
    return None if is_redirected_file(source) else source


def _announce_slow_read(source: Loadable | None, print_message: Callable[[str], None]) -> None:
    """Say why no window is there yet. A file is read before one opens, so that it can still be refused."""
    if isinstance(source, str) and os.path.isfile(source):  # noqa: PTH113 (is_file may raise)
        size = Path(source).stat().st_size
        if size > _SLOW_READ_BYTES:
            print_message(f"Reading {source} ({size / 1e6:,.0f} MB). The window opens when that is done.")


def _waiting_state(source: str, options: Options, view_options: ViewOptions) -> State:
    """Return the state that the window shows until a live source's first sample."""
    from viewer.state.actions.view import apply_view_options
    from viewer.state.state import State
    from viewer.workspace.live_session import waiting_scene

    state = State(waiting_scene(source, options))
    apply_view_options(state, view_options)
    return state


def _initial_state(inputs: SceneInputs, view_options: ViewOptions) -> State:
    """Load the scene, and return the state that the window starts in."""
    scene = inputs.load()

    from viewer.state.actions.view import apply_view_options
    from viewer.state.document import SecondSource
    from viewer.state.state import State

    options, against_options = inputs.options
    against = None
    if isinstance(inputs.against, str):
        against = SecondSource(inputs.against, against_options, inputs.aligned)
    state = State(scene)
    state.document.options = options
    state.document.second_source = against
    apply_view_options(state, view_options)
    for note in scene.notes:
        state.notify("Note: ", note)
    return state
