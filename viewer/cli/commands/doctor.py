"""``gimbal-lab doctor``: check that OpenGL, a display and the video encoders are available."""

import platform
import sys
from collections.abc import Callable
from functools import partial
from importlib import import_module, metadata

import click

from viewer.errors import GraphicsError
from viewer.formatting import escape_control_characters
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
    can_record = _report_probe("recording", _probe_headless_context)
    can_show = _report_probe("window", _probe_window)
    for suffix, video_format in VIDEO_FORMATS.items():
        _report_probe(suffix, partial(_probe_encoder, video_format.codec))
    if not (can_record or can_show):
        raise GraphicsError("Nothing can be drawn here. Every command but view and record still works.")


def explain_import_error(error: ImportError) -> str:
    """Say which library failed to load, and how to get it."""
    # Windows does not say which DLL it lacks. The one that the wheels need and do not bring is MSVCP140.
    if any(symptom in str(error).lower() for symptom in ("dll load failed", "msvcp140")):
        remedy = "It needs MSVCP140.dll: install the Visual C++ Redistributable from Microsoft."
    else:
        remedy = "Install Gimbal Lab again in a new environment."
    return f"A library does not load ({error}). {remedy}"


def _report_probe(name: str, probe: Callable[[], str]) -> bool:
    """Print a line with the description that ``probe`` returns, or its failure. Return whether it passed."""
    is_available = False
    try:
        detail = probe()
        is_available = True
    except GraphicsError as error:
        detail = error.note.text
    except ImportError as error:
        detail = explain_import_error(error)
    verdict = click.style("ok     ", fg="green") if is_available else click.style("missing", fg="red")
    click.echo(f"{verdict} {name:10} {escape_control_characters(detail)}")
    return is_available


def _probe_headless_context() -> str:
    from viewer.render.context import describe, headless_context

    import_module("imgui_bundle")  # a recording's text needs it
    ctx = headless_context()
    try:
        return describe(ctx)
    finally:
        ctx.release()


def _probe_window() -> str:
    from viewer.render.context import describe
    from viewer.window.glfw_window import NoDisplay, open_window

    try:
        with open_window(visible=False) as (_, ctx):
            return describe(ctx)
    except NoDisplay as error:
        remedy = _DISPLAY_HELP.get(sys.platform, _DISPLAY_HELP["linux"])
        raise GraphicsError(error.note, " ", remedy) from error


def _probe_encoder(codec: str) -> str:
    import av

    if codec not in av.codecs_available:
        raise GraphicsError(
            f"No {codec}. PyAV's own wheel has it: pip install --force-reinstall --only-binary av av"
        )
    return codec
