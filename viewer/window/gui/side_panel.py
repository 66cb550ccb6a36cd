"""The side panel: a page for each thing that people do."""

from imgui_bundle import ImVec2, imgui

from viewer.figure.rect import Rect
from viewer.window.controller import WindowController
from viewer.window.gui.compare_tab import draw_compare
from viewer.window.gui.findings_tab import FindingsPage
from viewer.window.gui.keyframes_tab import draw_keys
from viewer.window.gui.pose_tab import PosePage
from viewer.window.gui.style import packed_ink
from viewer.window.gui.widgets import FIXED, ems

WIDTH_EMS = 19.5


class Panel:
    def __init__(self) -> None:
        self.findings = FindingsPage()
        self._pages = {"Pose": PosePage().draw, "Keys": draw_keys, "Compare": draw_compare}
        self._pages["Findings"] = self.findings.draw
        self._page, self._opened = "Pose", object()

    def draw(self, controller: WindowController, box: Rect) -> None:
        if (opened := controller.state.document.opened) is not self._opened:
            self._opened = opened
            if controller.state.document.against:
                self._page = "Compare"
            elif opened.contents or self._page == "Findings":
                self._page = "Findings" if opened.contents else "Pose"
        imgui.set_next_window_pos(ImVec2(box.x, box.y))
        imgui.set_next_window_size(ImVec2(box.width, box.height))
        # Tab goes from field to field only while one is being typed in.
        flags = 0 if imgui.get_io().want_text_input else imgui.WindowFlags_.no_nav
        imgui.begin("panel", None, FIXED | flags | imgui.WindowFlags_.no_bring_to_front_on_focus)
        self._tabs()
        imgui.begin_child(self._page, window_flags=flags)
        self._pages[self._page](controller)
        imgui.end_child()
        imgui.end()

    def _tabs(self) -> None:
        shapes, (left, top), room = (
            imgui.get_window_draw_list(),
            imgui.get_cursor_screen_pos(),
            imgui.get_content_region_avail().x,
        )
        widths = [imgui.calc_text_size(name).x for name in self._pages]
        pad, bottom = (room - sum(widths)) / len(widths), top + ems(1.7)
        shapes.add_rect_filled(ImVec2(left, bottom - 1), ImVec2(left + room, bottom), packed_ink("rule"))
        for index, (name, width) in enumerate(zip(self._pages, widths, strict=True)):
            if index:
                imgui.same_line(0, 0)
            if imgui.invisible_button(name, ImVec2(width + pad, ems(1.8))):
                self._page = name
            color = "text" if name == self._page or imgui.is_item_hovered() else "muted"
            shapes.add_text(ImVec2(round(left + pad / 2), round(top + ems(0.15))), packed_ink(color), name)
            if name == self._page:
                shapes.add_rect_filled(
                    ImVec2(left, bottom - 2), ImVec2(left + width + pad, bottom), packed_ink("blue")
                )
            left += width + pad
