"""The ``gimbal-lab`` command: finds the subcommand, and turns failures into a message and a status."""

import atexit
import gc
import os
import signal
import sys
from difflib import get_close_matches
from importlib import import_module
from pathlib import Path
from typing import NoReturn

import click

from viewer.cli.terminal import install_ascii_fallback, print_to_stderr
from viewer.errors import GraphicsError, LabError
from viewer.note_json import ERROR_PREFIX, note_to_json
from viewer.notes import Note
from viewer.windows_names import expand_arguments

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
"""The subcommands in the order of ``--help``. Each is a function in the module of that name."""
INTERRUPTED_EXIT_STATUS = 130
"""The exit status after Ctrl+C, which is what shells report for a process ended by SIGINT."""
_TYPO_SIMILARITY = 0.8
"""From this difflib ratio up, a word is taken for a mistyped command and not for a source."""


class LazyCommandGroup(click.Group):
    """Imports a command's module only when it is run, and runs ``view`` if no command is named."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command:
        command: click.Command = getattr(import_module(f"viewer.cli.commands.{cmd_name}"), cmd_name)
        return command

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        first = args[0] if args else ""
        if first in (*COMMANDS, "--version", *ctx.help_option_names):
            return super().parse_args(ctx, args)
        similar = get_close_matches(first, COMMANDS, 1, cutoff=_TYPO_SIMILARITY)
        if similar and first.isalpha() and not Path(first).exists():
            ctx.fail(f"{first!r} is not a command. Did you mean {similar[0]}?")
        return super().parse_args(ctx, ["view", *args])


@click.group(
    cls=LazyCommandGroup, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110}
)
@click.version_option(package_name="gimbal-lab")
def gimbal_lab() -> None:
    """See and debug 3D rotations. With no command, the window opens.

    SOURCE is a built-in scene's name, a scene file, a track file, a mesh, or typed steps such as
    "z 90 then body y 90".

    \b
    Examples:
      gimbal-lab                            slerp beside Euler angles
      gimbal-lab lock                       a lesson on gimbal lock
      gimbal-lab flight.csv --mesh uav.stl  your own log on your own model
      gimbal-lab record seam -o seam.mp4    a video for a slide
      gimbal-lab inspect flight.csv         why does it flip?
    """


def main() -> None:
    """Set up the process, and run its command line."""
    _speed_up_start()
    _treat_termination_as_interrupt()
    install_ascii_fallback()
    # Given no arguments, click would expand them itself on Windows, and take fig[1].png for fig1.png.
    run_command(expand_arguments(sys.argv[1:]) if sys.platform == "win32" else sys.argv[1:])


def run_command(arguments: list[str]) -> None:
    """Run a command, and exit with a one-line message on any failure that a user can cause."""
    try:
        gimbal_lab.main(arguments, prog_name="gimbal-lab", standalone_mode=False)
    except click.ClickException as error:
        _exit_with_error(error.format_message())
    except LabError as error:
        _exit_with_error(error.note, error.exit_status)
    except ImportError as error:
        from viewer.cli.commands.doctor import explain_import_error

        _exit_with_error(explain_import_error(error), GraphicsError.exit_status)
    except MemoryError:
        _exit_with_error(
            "there is not enough memory for this. Use a smaller file or size, or close other programs."
        )
    except OSError as error:
        sys.stdout = None  # or Python would try to flush it again
        _exit_with_error(
            f"{_failed_place(error)}: {error.strerror or error}. Make room, or choose another place."
        )
    except (click.Abort, KeyboardInterrupt):
        print_to_stderr("Interrupted. No half-written file was left, and any earlier file is unchanged.")
        sys.exit(INTERRUPTED_EXIT_STATUS)


def _speed_up_start() -> None:
    """Skip needless work: imports make little garbage to collect, and 3x3 products need no threads."""
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)  # no last collection at exit
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def _treat_termination_as_interrupt() -> None:
    """Make SIGTERM and a closed terminal unwind like Ctrl+C, so that partial files are removed."""
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # not under nohup
        signal.signal(signal.SIGHUP, signal.default_int_handler)


def _failed_place(error: OSError) -> str:
    """Name the file, folder or stream of an OSError that no reader or writer has reported itself."""
    if error.filename:
        return str(error.filename)
    return "this folder" if isinstance(error, FileNotFoundError) else "standard output"


def _exit_with_error(message: str | Note, status: int = LabError.exit_status) -> NoReturn:
    print_to_stderr(f"Error: {message}")
    if os.environ.get("GIMBAL_LAB_PROGRESS"):  # the window is the parent, and words the note in its own way
        print_to_stderr(ERROR_PREFIX + note_to_json(Note(message)))
    sys.exit(status)
