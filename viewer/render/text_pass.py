"""Draws text through a Dear ImGui draw list, which, unlike a widget, takes ``%`` and ``##`` literally."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cache

from imgui_bundle import ImVec2, imgui

from viewer.figure import fonts
from viewer.figure.primitives import Text
from viewer.render.themes import Theme


@cache
def pack_color(color: str, alpha: float = 1.0) -> int:
    """Return a "#RRGGBB" colour as the 32-bit integer that Dear ImGui takes."""
    return int.from_bytes(bytes.fromhex(color[1:]) + bytes([round(255 * alpha)]), "little")


class TextPass:
    """A Dear ImGui context with the fonts loaded. The window draws its widgets through one too."""

    def __init__(self) -> None:
        self._font_context = fonts.FontContext()
        imgui.backends.opengl3_init("#version 330 core")

    def activate(self) -> None:
        """Make this pass's Dear ImGui context the current one."""
        imgui.set_current_context(self._font_context.context)

    def release(self) -> None:
        self.activate()
        imgui.backends.opengl3_shutdown()
        imgui.destroy_context(self._font_context.context)

    @contextmanager
    def frame(self, size: tuple[int, int], density: float) -> Iterator[None]:
        """Collect text and widgets, then draw them into the bound framebuffer of ``size`` pixels."""
        self.activate()
        self._font_context.merge_new_fallbacks()
        io = imgui.get_io()
        io.display_size = ImVec2(size[0] / density, size[1] / density)
        io.display_framebuffer_scale = ImVec2(density, density)
        imgui.backends.opengl3_new_frame()
        imgui.new_frame()
        self._font_context.set_density(density)
        fonts.find_fallbacks("".join(map(chr, io.input_queue_characters)))  # what is being typed
        with fonts.measured_at(density):
            yield
        imgui.render()
        imgui.backends.opengl3_render_draw_data(imgui.get_draw_data())

    def write(self, texts: Iterable[Text], theme: Theme) -> None:
        """Queue ``texts`` for drawing, behind any widgets. Call it inside ``frame``."""
        add_text = imgui.get_background_draw_list().add_text
        for text in texts:
            font = self._font_context.fonts[text.bold]
            size = text.box.height
            x = text.box.x
            for run, color in text.runs:
                add_text(font, size, ImVec2(x, text.box.y), pack_color(theme[color]), run)
                if len(text.runs) > 1:
                    x += fonts.text_width(run, size, text.bold)
