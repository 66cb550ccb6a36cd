"""Text and flat shapes, through a Dear ImGui context of their own."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from importlib.resources import files

from imgui_bundle import ImVec2, ImVec4, imgui

from viewer.draw import theme
from viewer.draw.layout import Rect
from viewer.text import printable

Run = tuple[str, str]
"""A piece of text and its colour."""

_FONTS = files("imgui_bundle") / "assets" / "fonts" / "Roboto"


@cache
def packed(color: str, alpha: float = 1.0) -> int:
    return int.from_bytes(bytes.fromhex(color[1:]) + bytes([round(255 * alpha)]), "little")


def vector(color: str, alpha: float = 1.0) -> ImVec4:
    return ImVec4(*theme.rgb(color), alpha)


def signed(value: float, decimals: int = 0) -> str:
    """Write a number with a true minus sign, and never as minus zero."""
    return f"{value:z.{decimals}f}".replace("-", "−") if abs(value) < 1e7 else f"{value:.2g}"


class Canvas:
    """Text goes straight to a draw list, where ``%`` and ``##`` mean nothing."""

    def __init__(self) -> None:
        self._context = imgui.create_context()
        self.activate()
        io = imgui.get_io()
        io.set_ini_filename("")
        self._fonts = [
            io.fonts.add_font_from_file_ttf(str(_FONTS / f"Roboto-{weight}.ttf"), 16)
            for weight in ("Regular", "Bold")
        ]
        imgui.backends.opengl3_init("#version 330 core")
        self.text_boxes: list[tuple[str, Rect]] = []
        """Where this frame's text went."""

    def activate(self) -> None:
        imgui.set_current_context(self._context)

    def release(self) -> None:
        self.activate()
        imgui.backends.opengl3_shutdown()
        imgui.destroy_context(self._context)

    @contextmanager
    def frame(self, size: tuple[float, float], density: float) -> Iterator[None]:
        """Collect shapes and widgets, then draw them into the bound framebuffer."""
        self.activate()
        io = imgui.get_io()
        io.display_size, io.display_framebuffer_scale = ImVec2(*size), ImVec2(density, density)
        imgui.backends.opengl3_new_frame()
        imgui.new_frame()
        self._shapes = imgui.get_background_draw_list()
        self.text_boxes = []
        yield
        imgui.render()
        imgui.backends.opengl3_render_draw_data(imgui.get_draw_data())

    def measure(self, text: str, size: float, bold: bool = False, wrap: float = -1.0) -> tuple[float, float]:
        imgui.push_font(self._fonts[bold], _whole(size))
        extent = imgui.calc_text_size(text, False, wrap)
        imgui.pop_font()
        return extent.x, extent.y

    def text(
        self,
        x: float,
        y: float,
        runs: Sequence[Run],
        size: float,
        *,
        align: float = 0.0,
        bold: bool = False,
        room: float | None = None,
    ) -> Rect:
        """Write one line centred on ``y``, shrunk to fit ``room``. ``align`` is 0 left, 1 right."""
        size = _whole(size)
        while True:
            widths = [self.measure(text, size, bold)[0] for text, _ in runs]
            if room is None or sum(widths) <= room or size <= 4:
                break
            size -= 1
        box = Rect(round(x - align * sum(widths)), round(y - size / 2), sum(widths), size)
        x = box.x
        for (text, color), width in zip(runs, widths, strict=True):
            self._shapes.add_text(self._fonts[bold], size, ImVec2(x, box.y), packed(color), text)
            x += width
        self.text_boxes.append(("".join(text for text, _ in runs), box))
        return box

    def paragraph(self, box: Rect, text: str, size: float, color: str, bold: bool = False) -> Rect:
        """Wrap a user's text into ``box``: smaller if need be, and shortened only as a last resort."""
        text = " ".join(printable(" ".join(text[:2000].split())).split())
        size, smallest = _whole(size), _whole(0.62 * size)
        while (extent := self.measure(text, size, bold, box.width))[1] > box.height and len(text) > 1:
            if size > smallest:
                size -= 1
            else:
                text = text[: int(0.95 * len(text)) - 1] + "…"
        used = Rect(round(box.x), round(box.center[1] - extent[1] / 2), *extent)
        self._shapes.add_text(self._fonts[bold], size, ImVec2(used.x, used.y), packed(color), text, box.width)
        self.text_boxes.append((text, used))
        return used

    def fill(self, box: Rect, color: str, alpha: float = 1.0, rounding: float = 0.0) -> None:
        self._shapes.add_rect_filled(
            ImVec2(box.x, box.y), ImVec2(box.right, box.bottom), packed(color, alpha), rounding
        )

    def line(self, a: Sequence[float], b: Sequence[float], color: str, width: float = 1.0) -> None:
        self._shapes.add_line(ImVec2(*a), ImVec2(*b), packed(color), width)

    def dot(self, x: float, y: float, radius: float, color: str) -> None:
        self._shapes.add_circle_filled(ImVec2(x, y), radius, packed(color))

    def polygon(self, corners: Sequence[tuple[float, float]], color: str) -> None:
        """Fill a convex polygon whose corners run clockwise."""
        self._shapes.add_convex_poly_filled([ImVec2(*corner) for corner in corners], packed(color))


def _whole(size: float) -> int:
    # Glyphs are rasterised once for each size, and are crispest at whole ones.
    return max(4, round(size))
