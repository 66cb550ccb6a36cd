"""Opening a window with an OpenGL 3.3 context, on any desktop."""

import ctypes
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import glfw
import moderngl

from viewer.draw.context import no_opengl
from viewer.errors import GraphicsError

_SIZE = (1480, 800)
_MIN_SIZE = (640, 360)


class NoDisplay(GraphicsError):
    """There is nowhere to put a window."""


class _Loader:
    """Hands moderngl the functions of GLFW's context, so that it need not guess between GLX and EGL."""

    def load_opengl_function(self, name: str) -> int:
        return int(glfw.get_proc_address(name) or 0)


@contextmanager
def open_window(visible: bool = True) -> Iterator[tuple[Any, moderngl.Context]]:
    # Failures that matter show in return values; the rest, such as an empty clipboard, are no news.
    glfw.ERROR_REPORTING = "ignore"
    glfw.init_hint(glfw.COCOA_CHDIR_RESOURCES, False)
    if not glfw.init():
        raise NoDisplay(_why_no_display())
    try:
        for hint, value in (
            (glfw.CONTEXT_VERSION_MAJOR, 3),
            (glfw.CONTEXT_VERSION_MINOR, 3),
            (glfw.OPENGL_PROFILE, glfw.OPENGL_CORE_PROFILE),
            (glfw.OPENGL_FORWARD_COMPAT, True),  # macOS has no core profile without it
            (glfw.SCALE_TO_MONITOR, True),
            (glfw.DEPTH_BITS, 0),  # the window only receives finished pictures
            (glfw.STENCIL_BITS, 0),
            (glfw.VISIBLE, False),
        ):
            glfw.window_hint(hint, value)
        if not (window := glfw.create_window(*_SIZE, "Gimbal Lab", None, None)):
            raise no_opengl(_last_error())
        _fit_to_screen(window)
        glfw.make_context_current(window)
        glfw.swap_interval(1)
        moderngl.init_context(_Loader())
        if visible:
            glfw.show_window(window)
        yield window, moderngl.get_context()
    finally:
        glfw.terminate()


def address_of(window: Any) -> int:
    return ctypes.cast(window, ctypes.c_void_p).value or 0


def _fit_to_screen(window: Any) -> None:
    glfw.set_window_size_limits(window, *_MIN_SIZE, glfw.DONT_CARE, glfw.DONT_CARE)
    if monitor := glfw.get_primary_monitor():
        room = glfw.get_monitor_workarea(monitor)[2:]
        sides = zip(glfw.get_window_size(window), room, _MIN_SIZE, strict=True)
        glfw.set_window_size(
            window, *(max(least, min(side, int(0.94 * most))) for side, most, least in sides)
        )


def _why_no_display() -> str:
    if sys.platform.startswith("linux") and not os.environ.get("DISPLAY"):
        if os.environ.get("WAYLAND_DISPLAY"):
            return "There is no display for the window: on Wayland it needs XWayland, and DISPLAY is not set."
        return "There is no display: DISPLAY is not set."
    return f"There is no display ({_last_error()})."


def _last_error() -> str:
    text = glfw.get_error()[1] or b"no reason given"
    return str(text.decode(errors="replace") if isinstance(text, bytes) else text)
