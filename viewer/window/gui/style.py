"""The figure's theme, applied to Dear ImGui. Colours go by their theme names, such as "text" or "muted"."""

from imgui_bundle import ImVec2, ImVec4, imgui

from viewer.analysis.finding import DEVIATION, REST_POSE
from viewer.render.themes import Theme, rgb

_IMGUI_COLORS_BY_THEME_COLOR = {
    "panel": ("window_bg", "popup_bg", "menu_bar_bg", "scrollbar_bg", "tab"),
    "text": ("text", "input_text_cursor"),
    "muted": ("text_disabled",),
    "background": ("frame_bg", "frame_bg_hovered", "frame_bg_active", "checkbox_selected_bg"),
    "rule": ("button", "header", "header_hovered", "border", "separator", "tab_hovered", "tab_selected"),
    "hover": ("button_hovered", "button_active", "header_active", "scrollbar_grab"),
    "grip": ("slider_grab", "slider_grab_active", "scrollbar_grab_hovered", "scrollbar_grab_active"),
    "highlight": ("text_selected_bg",),
    "blue": ("check_mark", "plot_histogram", "nav_cursor"),
}
_palette: dict[str, ImVec4] = {}
"""The current theme's colours, by colour name. ``apply_style`` fills it."""


def theme_color(color_name: str) -> ImVec4:
    """Return the current theme's colour of a name such as "text" or "muted"."""
    return _palette[color_name]


def packed_color(color_name: str) -> int:
    """Return the current theme's colour of a name, as the 32-bit integer that a draw list takes."""
    return imgui.get_color_u32(_palette[color_name])


def finding_color(kind: str) -> int:
    """Return the theme's colour for a ``Finding.kind``, as the 32-bit integer that ImGui's draw lists take.

    A kind is also its colour's name in the theme. Deviations and rest poses are drawn in the muted grey.
    """
    return packed_color("muted" if kind in (DEVIATION, REST_POSE) else kind)


def apply_style(em: float, theme: Theme) -> None:
    """Set Dear ImGui's colours from ``theme``, and its sizes from the font size ``em``."""
    for color_name, color in theme.items():
        _palette[color_name] = ImVec4(*rgb(color), 1)
    _palette["highlight"] = ImVec4(*rgb(theme["blue"], theme["panel"], 0.36), 1)

    style = imgui.get_style()
    for color_name, imgui_names in _IMGUI_COLORS_BY_THEME_COLOR.items():
        for name in imgui_names:
            style.set_color_(getattr(imgui.Col_, name), _palette[color_name])
    style.set_color_(imgui.Col_.modal_window_dim_bg, ImVec4(0, 0, 0, 0.45))

    style.font_size_base = em
    style.window_border_size = 0
    style.frame_border_size = 1
    style.frame_rounding = style.grab_rounding = style.popup_rounding = round(0.27 * em)
    style.scrollbar_size = 0.7 * em
    style.grab_min_size = 0.6 * em
    style.indent_spacing = 0.7 * em
    style.window_padding = ImVec2(round(0.8 * em), round(0.6 * em))
    style.frame_padding = ImVec2(round(0.45 * em), round(0.27 * em))
    style.item_spacing = ImVec2(round(0.4 * em), round(0.35 * em))
    style.item_inner_spacing = ImVec2(round(0.4 * em), round(0.25 * em))
