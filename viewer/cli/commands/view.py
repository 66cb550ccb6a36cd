"""``gimbal-lab view``."""

import sys
from collections.abc import Callable
from typing import TYPE_CHECKING

import click

from viewer.cli.options import against_options, look_options
from viewer.cli.terminal import say
from viewer.comparison.side_by_side import load_against
from viewer.errors import GraphicsError
from viewer.formatting import command_line
from viewer.io.choices import ChoiceNeeded
from viewer.io.load import load
from viewer.options import Options
from viewer.scene.presentation import Look
from viewer.scene.scene import Scene

if TYPE_CHECKING:
    from viewer.window.controller import WindowController

window_options = click.option("--fullscreen", is_flag=True, help="Fill the screen, as F11 does.")


@click.command()
@click.argument("source", required=False)
@window_options
@look_options
@against_options
def view(
    source: str | None,
    fullscreen: bool,
    look: Look,
    against: str | None,
    aligned: bool,
    options: tuple[Options, Options],
) -> None:
    """Open the window. In it, H lists the keys.

    \b
    Examples:
      gimbal-lab view seam --methods slerp,euler,euler-unwrapped
      gimbal-lab view walk.bvh --channel LeftArm --key-every 0.5
      gimbal-lab view truth.txt --against slam.txt --aligned
    """
    try:
        scene = load_against(source, against, aligned, options)
    except ChoiceNeeded as question:
        if not source or against:
            raise
        _ask_in_window(question, source, options[0], look, fullscreen)
    else:
        second = (against, options[1], aligned) if against else None
        open_scene(scene, look, options[0], _record_command(), fullscreen, second)


def open_scene(
    scene: Scene,
    look: Look,
    options: Options,
    instead: str,
    fullscreen: bool = False,
    second: tuple[str, Options, bool] | None = None,
    begin: "Callable[[WindowController], None] | None" = None,
) -> None:
    """Show the window until it is closed. ``instead`` is how to record, for where there is no display."""
    from viewer.state.actions.view import set_look  # after reading, so that a refusal is quick
    from viewer.state.state import State
    from viewer.window.glfw_window import NoDisplay
    from viewer.window.main_loop import run
    from viewer.workspace.document import Against

    state = State(scene)
    state.document.options, state.document.against = options, Against(*second) if second else None
    set_look(state, look)
    for note in scene.notes:
        state.notify(f"Note: {note}")
    try:
        run(state, say, fullscreen, begin)
    except NoDisplay as error:
        raise GraphicsError(f"{error} To record a video instead, run:\n  {instead}") from error


def _ask_in_window(
    question: ChoiceNeeded, source: str, options: Options, look: Look, fullscreen: bool
) -> None:
    """With no window to ask in, the question is the refusal."""

    def begin(controller: "WindowController") -> None:
        controller.state.playhead.pause()
        controller.opener.refuse(controller.request(source, options, look), question)

    try:
        open_scene(load(None), Look(theme=look.theme), Options(), "", fullscreen, begin=begin)
    except GraphicsError:
        raise question from None


def _record_command() -> str:
    given = sys.argv[2:] if sys.argv[1:2] == ["view"] else sys.argv[1:]
    return command_line(["record", *given, "-o", "comparison.mp4"])
