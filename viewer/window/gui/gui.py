"""All that the window has besides the figure, and the room that it takes."""

from imgui_bundle import imgui

from viewer.figure.layouts.layout import Layout
from viewer.figure.primitives import Figure
from viewer.figure.rect import Rect
from viewer.render.themes import THEMES
from viewer.state.state import Message
from viewer.window.controller import WindowController
from viewer.window.gui import overlays
from viewer.window.gui.help import draw_help
from viewer.window.gui.menu_bar import MessageBoard, bar_height, draw_hint, draw_menu_bar
from viewer.window.gui.side_panel import WIDTH_EMS, Panel
from viewer.window.gui.style import apply_style
from viewer.window.input.pointer import Pointer

_EM = 16
_LIVE_EDIT = imgui.ItemFlags_.live_edit_on_input
"""A number counts as it is typed, so that Ctrl+S in its field saves it."""


class Gui:
    def __init__(self, controller: WindowController) -> None:
        self._controller, self._pointer, self._panel = controller, Pointer(), Panel()
        self.board, self._thin = MessageBoard(), overlays.ThinButton()
        self.has_popup = False
        """Whether a menu, a list or a dialog takes the keys."""
        self._style: object = None
        self._figure = self._side = Rect(0, 0, 0, 0)
        self._hinted = controller.state.document if controller.preferences.size is None else None
        """On the very first start, the scene that has a line on what to try."""

    @property
    def is_waiting(self) -> bool:
        return self._panel.findings.review.is_busy

    def post(self, messages: list[Message]) -> None:
        """A file's notes need not cover the picture where the panel is about to list them."""
        state = self._controller.state
        is_listed = (state.scene.contents or state.document.against) and self._controller.has_panel
        listed = state.scene.notes if is_listed else ()
        if news := [it for it in messages if it.text.removeprefix("Note: ") not in listed]:
            self.board.post(news)

    def make_room(self, size: tuple[int, int], scale: float) -> Rect:
        """Return what is left for the figure, in points. It keeps the bottom left corner."""
        controller, (width, height) = self._controller, size
        em = round(min(_EM * scale, 8 * scale + width / 160, width / (2.7 * WIDTH_EMS), height / 26))
        if (em, controller.state.view.theme) != self._style:
            self._style = em, controller.state.view.theme
            apply_style(em, THEMES[controller.state.view.theme])
        side = round(WIDTH_EMS * em) * controller.has_panel
        top = 0 if controller.screen.is_full and not side else bar_height(em)
        self._figure, self._side = (
            Rect(0, top, width - side, height - top),
            Rect(width - side, top, side, height - top),
        )
        return self._figure

    def draw(self, layout: Layout, figure: Figure, recorded_s: float | None) -> bool:
        """Draw, and act on the mouse. Say whether a dialog has come or gone."""
        controller, state, top, io = self._controller, self._controller.state, self._figure.y, imgui.get_io()
        overlays.draw_signs(state, layout, top, recorded_s)
        self._pointer.apply(state, layout, figure, top)
        self._thin.draw(state, figure, top)
        imgui.push_item_flag(_LIVE_EDIT, True)
        # In full screen the bar comes down to meet the pointer.
        if top or self.has_popup or 0 <= io.mouse_pos.y < bar_height(imgui.get_font_size()):
            draw_menu_bar(controller, self.board.draw if self.board.shown else self._draw_hint)
        elif self.board.shown:
            self.board.draw(0, io.display_size.x)
        if self._side.width:
            self._panel.draw(controller, self._side)
        overlays.draw_progress(controller, layout, top)
        if state.requests.help:
            draw_help(state)
        has_changed = controller.dialogs.draw()
        imgui.pop_item_flag()
        self.has_popup = controller.dialogs.is_open or imgui.is_popup_open("", imgui.PopupFlags_.any_popup)
        return has_changed

    def _draw_hint(self, left: float, right: float) -> None:
        state = self._controller.state
        draw_hint(state, left, right, is_first_start=state.document is self._hinted)
