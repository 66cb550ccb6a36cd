"""Font loading and text measurement, with Dear ImGui's font engine, which needs no OpenGL."""

from functools import cache, lru_cache
from importlib.resources import files

from imgui_bundle import imgui

MIN_SIZE = 4
"""The smallest font size, in points."""
_FOLDER = files("imgui_bundle") / "assets" / "fonts" / "Roboto"
_REPLACEMENT_CHARACTER = 0xFFFD
"""Higher code points are measured as this one."""


def new_context() -> tuple[imgui.internal.Context, list[imgui.ImFont]]:
    """Create an ImGui context and make it current. Return it with its regular and its bold font."""
    context = imgui.create_context()
    imgui.set_current_context(context)
    io = imgui.get_io()
    io.set_ini_filename("")
    io.backend_flags |= imgui.BackendFlags_.renderer_has_textures
    paths = (_FOLDER / f"Roboto-{weight}.ttf" for weight in ("Regular", "Bold"))
    return context, [io.fonts.add_font_from_file_ttf(str(path), 16) for path in paths]


def rounded_size(size: float) -> int:
    """Round a font size. Glyphs are rasterised once for each size, and are crispest at integer sizes."""
    return max(MIN_SIZE, round(size))


@lru_cache(4096)
def text_width(text: str, size: float, bold: bool = False) -> float:
    """Return the width of one line of text, in points."""
    size = rounded_size(size)
    return sum([_glyph_advance(char, size, bold) for char in text])


@cache
def _glyph_advance(char: str, size: int, bold: bool) -> float:
    previous_context = imgui.get_current_context()
    context, (regular_font, bold_font) = _measuring_context()
    imgui.set_current_context(context)
    font = bold_font if bold else regular_font
    advance = font.get_font_baked(size).get_char_advance(min(ord(char), _REPLACEMENT_CHARACTER))
    imgui.set_current_context(previous_context or context)
    return advance


@cache
def _measuring_context() -> tuple[imgui.internal.Context, list[imgui.ImFont]]:
    """Return the ImGui context that is used only to measure text."""
    return new_context()
