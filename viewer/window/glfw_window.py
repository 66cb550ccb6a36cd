"""Opening a window with an OpenGL 3.3 context, on any desktop."""

import ctypes
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any, NamedTuple

import glfw
import moderngl

from viewer.errors import GraphicsError
from viewer.render import current_context
from viewer.render.context import Context, no_opengl

_SIZE = (1480, 800)
_MIN_SIZE = (640, 360)
_USUAL_REFRESH_HZ = 60
_NO_WINDOW: Any = None


class NoDisplay(GraphicsError):
    """There is nowhere to put a window."""


class _Loader:
    """Hands moderngl the functions of GLFW's context, so that it need not guess between GLX and EGL."""

    def load_opengl_function(self, name: str) -> int:
        return int(glfw.get_proc_address(name) or 0)


@contextmanager
def open_window(
    visible: bool = True, size: tuple[int, int] | None = None
) -> Iterator[tuple[Any, moderngl.Context]]:
    # Failures that matter show in return values; the rest, such as an empty clipboard, are no news.
    glfw.ERROR_REPORTING = "ignore"
    glfw.init_hint(glfw.COCOA_CHDIR_RESOURCES, False)
    if not glfw.init():
        raise NoDisplay(_why_no_display())
    turn = current_context.Turn()
    try:
        for hint, value in (
            (glfw.CONTEXT_VERSION_MAJOR, 3),
            (glfw.CONTEXT_VERSION_MINOR, 3),
            (glfw.OPENGL_PROFILE, glfw.OPENGL_CORE_PROFILE),
            (glfw.OPENGL_FORWARD_COMPAT, True),  # macOS has no core profile without it
            (glfw.SCALE_TO_MONITOR, True),
            (glfw.DEPTH_BITS, 0),  # the window only receives finished pictures
            (glfw.STENCIL_BITS, 0),
            (glfw.AUTO_ICONIFY, False),  # a slide stays on the projector while its speaker looks at notes
            (glfw.VISIBLE, False),
        ):
            glfw.window_hint(hint, value)
        if not (window := glfw.create_window(*_SIZE, "Gimbal Lab", None, None)):
            raise no_opengl(_last_error())
        _fit_to_screen(window, size or glfw.get_window_size(window))
        glfw.make_context_current(window)
        glfw.swap_interval(1)
        moderngl.init_context(_Loader())
        ctx = Context.adopt(moderngl.get_context(), turn)
        turn.begin(
            ctx, partial(glfw.make_context_current, window), partial(glfw.make_context_current, _NO_WINDOW)
        )
        if visible:
            glfw.show_window(window)
        yield window, ctx
    finally:
        turn.end(glfw.terminate)


@contextmanager
def on_lost_display(last_words: Callable[[], None]) -> Iterator[None]:
    """Call ``last_words`` if the X server goes. Xlib then ends the process, with no unwinding."""
    if not sys.platform.startswith("linux"):
        yield
        return

    def end(_display: int) -> None:
        try:
            last_words()
        finally:
            os._exit(1)  # Xlib's own exit would run the driver's clean-up, which needs the display

    handler = ctypes.CFUNCTYPE(None, ctypes.c_void_p)(end)
    install = ctypes.CDLL("libX11.so.6").XSetIOErrorHandler
    install.argtypes, install.restype = [ctypes.c_void_p], ctypes.c_void_p
    earlier = install(handler)
    try:
        yield
    finally:
        install(earlier)


def refresh_hz() -> int:
    """The fastest monitor's rate, since the window may be moved to any."""
    modes = (glfw.get_video_mode(monitor) for monitor in glfw.get_monitors())
    return max([_USUAL_REFRESH_HZ, *(int(mode.refresh_rate) for mode in modes if mode)])


def address_of(window: Any) -> int:
    return ctypes.cast(window, ctypes.c_void_p).value or 0


def _fit_to_screen(window: Any, size: tuple[int, int]) -> None:
    glfw.set_window_size_limits(window, *_MIN_SIZE, glfw.DONT_CARE, glfw.DONT_CARE)
    if not (monitor := glfw.get_primary_monitor()):
        return
    x, y, room_x, room_y = glfw.get_monitor_workarea(monitor)
    left, top, right, bottom = glfw.get_window_frame_size(window)
    room = room_x - left - right, room_y - top - bottom
    sides = zip(size, room, _MIN_SIZE, strict=True)
    width, height = (max(least, min(side, int(0.94 * most))) for side, most, least in sides)
    glfw.set_window_size(window, width, height)
    # Centred; on a screen that is too small, the title bar at least stays in reach.
    glfw.set_window_pos(
        window, x + left + max(0, room[0] - width) // 2, y + top + max(0, room[1] - height) // 2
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


_NO_MONITOR: Any = None
_SMALLEST_SIDE = 180


class Extent(NamedTuple):
    """macOS and Wayland count in points of several pixels; Windows and X11 count pixels and give a scale."""

    pixels: tuple[int, int]
    points: tuple[int, int]
    density: float
    scale: float
    is_visible: bool


def extent_of(window: Any) -> Extent:
    """A minimised window has no size, and a tiling window manager may leave it next to none."""
    pixels, points = glfw.get_framebuffer_size(window), glfw.get_window_size(window)
    if min(*pixels, *points) < _SMALLEST_SIDE or glfw.get_window_attrib(window, glfw.ICONIFIED):
        return Extent(pixels, points, 1.0, 1.0, False)
    density = pixels[0] / points[0]
    return Extent(pixels, points, density, glfw.get_window_content_scale(window)[0] / density, True)


class Screen:
    def __init__(self, window: Any) -> None:
        self._window = window
        self._windowed: tuple[int, int, int, int] | None = None

    @property
    def is_full(self) -> bool:
        return self._windowed is not None

    @property
    def windowed_size(self) -> tuple[int, int]:
        width, height = self._windowed[2:] if self._windowed else glfw.get_window_size(self._window)
        return width, height

    def switch(self) -> None:
        """Fill the monitor that the window is on, at the resolution that it has."""
        if self._windowed:
            glfw.set_window_monitor(self._window, _NO_MONITOR, *self._windowed, glfw.DONT_CARE)
            self._windowed = None
        elif monitors := glfw.get_monitors():
            (x, y), (width, height) = glfw.get_window_pos(self._window), self.windowed_size
            monitor = min(monitors, key=lambda each: _distance(each, x + width / 2, y + height / 2))
            self._windowed, mode = (x, y, width, height), glfw.get_video_mode(monitor)
            glfw.set_window_monitor(self._window, monitor, 0, 0, *mode.size, mode.refresh_rate)


def _distance(monitor: Any, x: float, y: float) -> float:
    (left, top), (width, height) = glfw.get_monitor_pos(monitor), glfw.get_video_mode(monitor).size
    return float(max(left - x, x - left - width, top - y, y - top - height))
