"""``gimbal-lab doctor``."""

import platform
import sys
from collections.abc import Callable
from functools import partial
from importlib import import_module, metadata

import click

from viewer.errors import GraphicsError
from viewer.formatting import printable
from viewer.recording.formats import VIDEO_FORMATS

_DISPLAY_HELP = {
    "linux": "Run from a desktop, or over ssh -X. On Wayland, install and enable XWayland.",
    "darwin": "Run from a desktop login, not over ssh.",
    "win32": "Run from a desktop session, not from a service.",
}
_LIBRARIES = ("gimbal-lab", "numpy", "moderngl", "glfw", "imgui-bundle", "av")


@click.command()
def doctor() -> None:
    """Check OpenGL, the display and the encoders.

    Says how to get what is missing. The exit status is 3 if nothing can be drawn at all.

    \b
    Example:
      gimbal-lab doctor
    """
    click.echo(f"Python {platform.python_version()} on {platform.platform()}")
    click.echo(", ".join(f"{name} {metadata.version(name)}" for name in _LIBRARIES) + "\n")
    can_draw = _check("recording", _headless) | _check("window", _window)
    for suffix, kind in VIDEO_FORMATS.items():
        _check(suffix, partial(_encoder, kind.codec))
    if not can_draw:
        raise GraphicsError("Nothing can be drawn here. Every command but view and record still works.")


def why_not_loaded(error: ImportError) -> str:
    # Windows does not say which DLL it lacks. The one that the wheels need and do not bring is MSVCP140.
    if any(sign in str(error).lower() for sign in ("dll load failed", "msvcp140")):
        way_out = "It needs MSVCP140.dll: install the Visual C++ Redistributable from Microsoft."
    else:
        way_out = "Install Gimbal Lab again in a new environment."
    return f"A library does not load ({error}). {way_out}"


def _check(name: str, probe: Callable[[], str]) -> bool:
    try:
        found, detail = True, probe()
    except GraphicsError as error:
        found, detail = False, str(error)
    except ImportError as error:
        found, detail = False, why_not_loaded(error)
    verdict = click.style("ok     ", fg="green") if found else click.style("missing", fg="red")
    click.echo(f"{verdict} {name:10} {printable(detail)}")
    return found


def _headless() -> str:
    from viewer.render.context import describe, headless_context

    import_module("imgui_bundle")  # a recording's text needs it
    ctx = headless_context()
    try:
        return describe(ctx)
    finally:
        ctx.release()


def _window() -> str:
    from viewer.render.context import describe
    from viewer.window.glfw_window import NoDisplay, open_window

    try:
        with open_window(visible=False) as (_, ctx):
            return describe(ctx)
    except NoDisplay as error:
        raise GraphicsError(f"{error} {_DISPLAY_HELP.get(sys.platform, _DISPLAY_HELP['linux'])}") from error


def _encoder(codec: str) -> str:
    import av

    if codec not in av.codecs_available:
        raise GraphicsError(
            f"No {codec}. PyAV's own wheel has it: pip install --force-reinstall --only-binary av av"
        )
    return codec
