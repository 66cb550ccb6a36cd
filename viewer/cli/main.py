"""The ``gimbal-lab`` command: finds the subcommand, and turns failures into a message and a status."""

import atexit
import gc
import os
import signal
import sys
from difflib import get_close_matches
from importlib import import_module
from pathlib import Path

import click

from viewer.cli.terminal import say, tolerate_code_pages
from viewer.errors import GraphicsError, LabError

COMMANDS = (
    "view",
    "record",
    "inspect",
    "resample",
    "repair",
    "compare",
    "convert",
    "identify",
    "scenes",
    "doctor",
)
INTERRUPTED = 130


class Commands(click.Group):
    """Imports a command's module only when it is run, and takes ``view`` where none is named."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command:
        command: click.Command = getattr(import_module(f"viewer.cli.commands.{cmd_name}"), cmd_name)
        return command

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        first = args[0] if args else ""
        if first in (*COMMANDS, "--version", *ctx.help_option_names):
            return super().parse_args(ctx, args)
        near = get_close_matches(first, COMMANDS, 1, cutoff=0.8)
        if near and first.isalpha() and not Path(first).exists():
            ctx.fail(f"{first!r} is not a command. Did you mean {near[0]}?")
        return super().parse_args(ctx, ["view", *args])


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(package_name="gimbal-lab")
def gimbal_lab() -> None:
    """See and debug 3D rotations. With no command, the window opens.

    SOURCE is a built-in scene's name, a scene file, a track file or a mesh.

    \b
    Examples:
      gimbal-lab                            slerp beside Euler angles
      gimbal-lab lock                       a lesson on gimbal lock
      gimbal-lab flight.csv --mesh uav.stl  your own log on your own model
      gimbal-lab record seam -o seam.mp4    a clip for a slide
      gimbal-lab inspect flight.csv         why does it flip?
    """


def main() -> None:
    # Start-up is mostly imports: they make no garbage worth a search, and 3x3 products need no threads.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # A polite kill or a closed terminal unwinds like Ctrl+C, so that partial files are removed.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # not under nohup
        signal.signal(signal.SIGHUP, signal.default_int_handler)
    tolerate_code_pages()
    try:
        gimbal_lab.main(prog_name="gimbal-lab", standalone_mode=False)
    except click.ClickException as error:
        say(f"Error: {error.format_message()}")
        sys.exit(LabError.exit_status)
    except LabError as error:
        say(f"Error: {error}")
        sys.exit(error.exit_status)
    except ImportError as error:
        from viewer.cli.commands.doctor import why_not_loaded

        say(f"Error: {why_not_loaded(error)}")
        sys.exit(GraphicsError.exit_status)
    except MemoryError:
        say(
            "Error: there is not enough memory for this. Use a smaller file or size, or close other programs."
        )
        sys.exit(LabError.exit_status)
    except OSError as error:  # files have messages of their own, so this is standard output or the folder
        place = error.filename or (
            "this folder" if isinstance(error, FileNotFoundError) else "standard output"
        )
        say(f"Error: {place}: {error.strerror or error}. Make room, or choose another place.")
        sys.stdout = None  # or Python would try to flush it again
        sys.exit(LabError.exit_status)
    except (click.Abort, KeyboardInterrupt):
        say("Interrupted. No half-written file was left, and any earlier file is unchanged.")
        sys.exit(INTERRUPTED)
