"""The figure's theme, applied to Dear ImGui."""

from imgui_bundle import ImVec2, ImVec4, imgui

from viewer.analysis.finding import STRAYING
from viewer.render.themes import Theme, rgb

_COLORS = {
    "panel": ("window_bg", "popup_bg", "menu_bar_bg", "scrollbar_bg", "tab"),
    "text": ("text", "input_text_cursor"),
    "muted": ("text_disabled",),
    "background": ("frame_bg", "frame_bg_hovered", "frame_bg_active", "checkbox_selected_bg"),
    "rule": ("button", "header", "header_hovered", "border", "separator", "tab_hovered", "tab_selected"),
    "hover": ("button_hovered", "button_active", "header_active", "scrollbar_grab"),
    "grip": ("slider_grab", "slider_grab_active", "scrollbar_grab_hovered", "scrollbar_grab_active"),
    "marked": ("text_selected_bg",),
    "blue": ("check_mark", "plot_histogram", "nav_cursor"),
}
_inks: dict[str, ImVec4] = {}


def ink(role: str) -> ImVec4:
    return _inks[role]


def packed_ink(role: str) -> int:
    return imgui.get_color_u32(_inks[role])


def finding_ink(kind: str) -> int:
    """As on the timeline, which does not mark straying."""
    return packed_ink("muted" if kind == STRAYING else kind)


def apply_style(em: float, theme: Theme) -> None:
    _inks.update({role: ImVec4(*rgb(color), 1) for role, color in theme.items()})
    _inks["marked"] = ImVec4(*rgb(theme["blue"], theme["panel"], 0.36), 1)
    style = imgui.get_style()
    for color, parts in _COLORS.items():
        for part in parts:
            style.set_color_(getattr(imgui.Col_, part), _inks[color])
    style.set_color_(imgui.Col_.modal_window_dim_bg, ImVec4(0, 0, 0, 0.45))
    style.font_size_base = em
    style.window_border_size, style.frame_border_size = 0, 1
    style.frame_rounding = style.grab_rounding = style.popup_rounding = round(0.27 * em)
    style.scrollbar_size, style.grab_min_size, style.indent_spacing = 0.7 * em, 0.6 * em, 0.7 * em
    style.window_padding = ImVec2(round(0.8 * em), round(0.6 * em))
    style.frame_padding = ImVec2(round(0.45 * em), round(0.27 * em))
    style.item_spacing = ImVec2(round(0.4 * em), round(0.35 * em))
    style.item_inner_spacing = ImVec2(round(0.4 * em), round(0.25 * em))
