"""``gimbal-lab view``: open the window."""

import sys

import click

from viewer import operations
from viewer.cli.options import against_options, flag_for, look_options, pose_flag
from viewer.cli.terminal import print_to_stderr
from viewer.formatting import format_command
from viewer.io.choice_needed import ChoiceNeeded
from viewer.notes import flag_of
from viewer.operations import SceneInputs
from viewer.option_table import FULLSCREEN
from viewer.options import Options
from viewer.scene.presentation import ViewOptions


@click.command()
@click.argument("source", required=False)
@pose_flag
@flag_for(FULLSCREEN)
@look_options
@against_options
def view(
    source: str | None,
    pose: tuple[str, ...],
    fullscreen: bool,
    look: ViewOptions,
    against: str | None,
    aligned: bool,
    options: tuple[Options, Options],
) -> None:
    """Open the window. In it, H lists the keys.

    \b
    Examples:
      gimbal-lab view seam --methods slerp,euler,euler-unwrapped
      gimbal-lab view walk.bvh --channel LeftArm --key-every 0.5
      gimbal-lab view --pose "unity 10 0 0" --pose "unity 350 0 0"
      gimbal-lab view /dev/ttyACM0 --save walk.csv
      gimbal-lab view truth.txt --against slam.txt --aligned
    """
    try:
        operations.show(
            SceneInputs(operations.source_or_poses(source, pose), against, aligned, options),
            look,
            fullscreen=fullscreen,
            print_message=print_to_stderr,
            how_to_record=_equivalent_record_command(),
        )
    except ChoiceNeeded as question:
        if not source or against:
            raise
        operations.ask_in_window(
            question, source, options[0], look, fullscreen=fullscreen, print_message=print_to_stderr
        )


def _equivalent_record_command() -> str:
    """Return the command that records what this one would show."""
    arguments = [argument for argument in sys.argv[1:] if argument != flag_of(FULLSCREEN.name)]
    if arguments[:1] == ["view"]:
        arguments = arguments[1:]
    return format_command(["record", *arguments, "-o", "comparison.mp4"])
