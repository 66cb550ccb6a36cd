"""The GLFW window: opening it with an OpenGL 3.3 context, measuring it, and switching to full screen."""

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
from viewer.render.context import Context, no_opengl_error

_DEFAULT_SIZE = (1480, 800)
_MIN_SIZE = (640, 360)
_MIN_DRAWABLE_SIDE = 180
"""A narrower or lower window has no room for a layout. A tiling window manager ignores ``_MIN_SIZE``."""
_MAX_SCREEN_FRACTION = 0.94
_DEFAULT_REFRESH_HZ = 60
_NULL: Any = None
"""GLFW's "no window" and "no monitor", which its type hints do not allow."""

_WINDOW_HINTS = {
    glfw.CONTEXT_VERSION_MAJOR: 3,
    glfw.CONTEXT_VERSION_MINOR: 3,
    glfw.OPENGL_PROFILE: glfw.OPENGL_CORE_PROFILE,
    glfw.OPENGL_FORWARD_COMPAT: True,  # macOS has no core profile without it
    glfw.SCALE_TO_MONITOR: True,
    glfw.DEPTH_BITS: 0,  # the window only receives finished frames
    glfw.STENCIL_BITS: 0,
    glfw.VISIBLE: False,
}


class NoDisplay(GraphicsError):
    """There is no display to open a window on."""


@contextmanager
def open_window(
    visible: bool = True, size: tuple[int, int] | None = None
) -> Iterator[tuple[Any, moderngl.Context]]:
    """Open a centred window, and yield its GLFW handle and its OpenGL context, which is made current."""
    # Failures that matter show in return values. The rest, such as an empty clipboard, are harmless.
    glfw.ERROR_REPORTING = "ignore"
    glfw.init_hint(glfw.COCOA_CHDIR_RESOURCES, False)
    if not glfw.init():
        raise NoDisplay(_no_display_message())
    context_scope = current_context.ContextStackEntry()
    try:
        for hint, value in _WINDOW_HINTS.items():
            glfw.window_hint(hint, value)
        window = glfw.create_window(*_DEFAULT_SIZE, "Gimbal Lab", None, None)
        if not window:
            raise no_opengl_error(_last_glfw_error())
        _fit_to_screen(window, size or glfw.get_window_size(window))

        glfw.make_context_current(window)
        glfw.swap_interval(1)
        moderngl.init_context(_GlfwFunctionLoader())
        ctx = Context.adopt(moderngl.get_context(), context_scope)
        make_current = partial(glfw.make_context_current, window)
        release_current = partial(glfw.make_context_current, _NULL)
        context_scope.begin(ctx, make_current, release_current)
        if visible:
            glfw.show_window(window)
        yield window, ctx
    finally:
        context_scope.end(glfw.terminate)


@contextmanager
def on_lost_display(clean_up: Callable[[], None]) -> Iterator[None]:
    """Call ``clean_up`` if the X server goes away. Xlib then ends the process, with no stack unwinding."""
    if not sys.platform.startswith("linux"):
        yield
        return

    def on_io_error(_display: int) -> None:
        try:
            clean_up()
        finally:
            os._exit(1)  # Xlib's own exit would run the driver's clean-up, which needs the display

    set_handler = ctypes.CDLL("libX11.so.6").XSetIOErrorHandler
    set_handler.argtypes = [ctypes.c_void_p]
    set_handler.restype = ctypes.c_void_p
    handler = ctypes.CFUNCTYPE(None, ctypes.c_void_p)(on_io_error)
    previous_handler = set_handler(handler)
    try:
        yield
    finally:
        set_handler(previous_handler)


def fastest_refresh_hz() -> int:
    """Return the fastest monitor's refresh rate, since the window may be moved to any monitor."""
    modes = [glfw.get_video_mode(monitor) for monitor in glfw.get_monitors()]
    rates = [int(mode.refresh_rate) for mode in modes if mode]
    return max([_DEFAULT_REFRESH_HZ, *rates])


def window_address(window: Any) -> int:
    """Return the address of the ``GLFWwindow``, which is how Dear ImGui's backend takes it."""
    return ctypes.cast(window, ctypes.c_void_p).value or 0


class WindowMetrics(NamedTuple):
    """The window's size and scale.

    macOS and Wayland count in points of several pixels. Windows and X11 count in pixels and give a scale.
    """

    size_in_pixels: tuple[int, int]
    size_in_points: tuple[int, int]
    pixels_per_point: float
    ui_scale: float
    """How much larger the desktop wants controls to be, beyond ``pixels_per_point``."""
    is_visible: bool
    """False if the window is minimised, or too small to draw in."""


def measure_window(window: Any) -> WindowMetrics:
    """Ask GLFW for the window's metrics. Each query is a round trip to the display server."""
    pixels = glfw.get_framebuffer_size(window)
    points = glfw.get_window_size(window)
    if min(*pixels, *points) < _MIN_DRAWABLE_SIDE or glfw.get_window_attrib(window, glfw.ICONIFIED):
        return WindowMetrics(pixels, points, pixels_per_point=1.0, ui_scale=1.0, is_visible=False)
    pixels_per_point = pixels[0] / points[0]
    ui_scale = glfw.get_window_content_scale(window)[0] / pixels_per_point
    return WindowMetrics(pixels, points, pixels_per_point, ui_scale, is_visible=True)


class Fullscreen:
    """Switches the window to full screen and back."""

    def __init__(self, window: Any) -> None:
        self._window = window
        self._windowed_rect: tuple[int, int, int, int] | None = None
        """While in full screen: the x, y, width and height to go back to."""

    @property
    def is_on(self) -> bool:
        return self._windowed_rect is not None

    @property
    def windowed_size(self) -> tuple[int, int]:
        """The size that the window has when it is not in full screen."""
        if self._windowed_rect:
            return self._windowed_rect[2:]
        width, height = glfw.get_window_size(self._window)
        return width, height

    def toggle(self) -> None:
        """Fill the monitor that the window is on, at its current resolution, or go back to a window."""
        if self._windowed_rect:
            glfw.set_window_monitor(self._window, _NULL, *self._windowed_rect, glfw.DONT_CARE)
            self._windowed_rect = None
            return
        monitors = glfw.get_monitors()
        if not monitors:
            return
        x, y = glfw.get_window_pos(self._window)
        width, height = self.windowed_size
        monitor = min(monitors, key=partial(_distance_to_monitor, x + width / 2, y + height / 2))
        mode = glfw.get_video_mode(monitor)
        self._windowed_rect = (x, y, width, height)
        glfw.set_window_attrib(self._window, glfw.AUTO_ICONIFY, _must_minimise_on_focus_loss(len(monitors)))
        glfw.set_window_monitor(self._window, monitor, 0, 0, *mode.size, mode.refresh_rate)


class _GlfwFunctionLoader:
    """Gives moderngl the functions of GLFW's context, so that it need not guess between GLX and EGL."""

    def load_opengl_function(self, name: str) -> int:
        return int(glfw.get_proc_address(name) or 0)


def _must_minimise_on_focus_loss(monitor_count: int) -> bool:
    """Say whether a full-screen window would otherwise hide the program that the user switches to.

    On Windows and macOS, GLFW keeps it above all others; on Linux the window manager lowers it. With a
    second monitor it stays, so that a slide is still on the projector while its speaker looks at notes.
    """
    return sys.platform in ("win32", "darwin") and monitor_count == 1


def _fit_to_screen(window: Any, size: tuple[int, int]) -> None:
    """Centre the window in the primary monitor's work area, at ``size`` or as much of it as fits."""
    glfw.set_window_size_limits(window, *_MIN_SIZE, glfw.DONT_CARE, glfw.DONT_CARE)
    monitor = glfw.get_primary_monitor()
    if not monitor:
        return
    area_x, area_y, area_width, area_height = glfw.get_monitor_workarea(monitor)
    border_left, border_top, border_right, border_bottom = glfw.get_window_frame_size(window)
    free_width = area_width - border_left - border_right
    free_height = area_height - border_top - border_bottom
    width = max(_MIN_SIZE[0], min(size[0], int(_MAX_SCREEN_FRACTION * free_width)))
    height = max(_MIN_SIZE[1], min(size[1], int(_MAX_SCREEN_FRACTION * free_height)))
    glfw.set_window_size(window, width, height)

    # On a screen that is too small, the title bar at least stays in reach.
    x = area_x + border_left + max(0, free_width - width) // 2
    y = area_y + border_top + max(0, free_height - height) // 2
    glfw.set_window_pos(window, x, y)


def _distance_to_monitor(x: float, y: float, monitor: Any) -> float:
    """Return how far a point lies outside a monitor. It is negative inside."""
    left, top = glfw.get_monitor_pos(monitor)
    width, height = glfw.get_video_mode(monitor).size
    return float(max(left - x, x - left - width, top - y, y - top - height))


def _no_display_message() -> str:
    if sys.platform.startswith("linux") and not os.environ.get("DISPLAY"):
        if os.environ.get("WAYLAND_DISPLAY"):
            return "There is no display for the window: on Wayland it needs XWayland, and DISPLAY is not set."
        return "There is no display: DISPLAY is not set."
    return f"There is no display ({_last_glfw_error()})."


def _last_glfw_error() -> str:
    description = glfw.get_error()[1] or b"no reason given"
    if isinstance(description, bytes):
        return description.decode(errors="replace")
    return str(description)
