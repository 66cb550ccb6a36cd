"""The window on its monitor: its size, and going full screen and back."""

from typing import Any, NamedTuple

import glfw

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
