"""What a window lays over the figure: the button that thins, progress, and a few signs."""

from collections.abc import Callable
from functools import partial

from imgui_bundle import ImVec2, imgui

from viewer.figure import fonts
from viewer.figure.hud.verdicts import twins_sentence
from viewer.figure.layouts.layout import Layout
from viewer.figure.primitives import Figure
from viewer.figure.rect import Rect
from viewer.formatting import printable
from viewer.scene.panes import pane_colors
from viewer.state.actions import view as actions
from viewer.state.state import State
from viewer.window.controller import WindowController
from viewer.window.gui.style import packed_ink
from viewer.window.gui.widgets import bold, button, card, colored, ems


class ThinButton:
    """Where the figure says that its panes are twins, its last sentence becomes a button."""

    def __init__(self) -> None:
        self._of: object = None
        self._words = ""

    def draw(self, state: State, figure: Figure, top: float) -> None:
        if state.cache.playbacks is not self._of:
            self._of, self._words = state.cache.playbacks, twins_sentence(state).rpartition(". ")[2]
        for text in figure.texts if self._words else ():
            # It may be broken over two lines.
            line, (x, y, _, size) = str(text), text.box
            words = self._words if self._words in line else line * self._words.endswith(f" {line}")
            if words and text.role in ("status", "caption"):
                x += fonts.width(line[: line.index(words)], size)
                box = Rect(x, y + top, fonts.width(words, size), size).inset(0, -0.2 * size)
                if _button_at(box, self._words.rstrip(".") if words == self._words else "Thin", 0.88 * size):
                    actions.thin_keys(state)


def _button_at(box: Rect, name: str, size: float) -> bool:
    imgui.push_style_var(imgui.StyleVar_.window_padding, ImVec2(0, 0))
    imgui.push_style_var(imgui.StyleVar_.window_min_size, ImVec2(1, 1))
    imgui.push_style_var(imgui.StyleVar_.frame_padding, ImVec2(0, (box.height - round(size)) / 2))
    imgui.push_font(None, round(size))
    with card(name, box[:2], (0, 0), "background"):
        clicked = button(name, box.width, marked=True)
    imgui.pop_font()
    imgui.pop_style_var(3)
    return clicked


def draw_progress(controller: WindowController, layout: Layout, top: float) -> None:
    works: list[tuple[str, float, Callable[[], None]]] = [
        (f"Writing {job.output.name}", job.fraction, partial(controller.cancel, job))
        for job in controller.jobs
    ]
    if reading := controller.opener.progress:
        works.append((f"Reading {reading[0]}", reading[1], controller.opener.cancel))
    if not works:
        return
    with card("progress", (layout.whole.right - ems(0.8), top + ems(0.8)), (1, 0), "panel"):
        for index, (name, fraction, cancel) in enumerate(works):
            imgui.push_id(index)
            imgui.text_unformatted(printable(name[:40]) + f", {fraction:.0%}" * bool(fraction))
            imgui.progress_bar(fraction or -imgui.get_time(), ImVec2(ems(14), 0), "")
            imgui.same_line()
            if button("Cancel"):
                cancel()
            imgui.pop_id()


def draw_signs(state: State, layout: Layout, top: float, recorded_s: float | None) -> None:
    """The bar on the chosen pane, the sign of a recording, and the one to play or pause."""
    shapes, em, white = imgui.get_background_draw_list(), layout.em, packed_ink("text")
    if len(layout.panes) > 1 and state.view.layout == "lab":
        pane, color = (
            layout.panes[state.view.focused_pane],
            packed_ink(pane_colors(state.scene.panes)[state.view.focused_pane]),
        )
        shapes.add_rect_filled((pane.x, top + pane.y), (pane.right, top + pane.y + 0.13 * em), color)
    if recorded_s is not None:
        with (
            card("recording", (layout.whole.right - ems(0.4), top + ems(0.3)), (1, 0), "error panel"),
            bold(),
        ):
            colored(f"REC {recorded_s:.0f} s", "error")
    if not layout.timeline:
        return
    x, y, half = 1.25 * em, top + layout.timeline.center[1], 0.25 * layout.timeline.height
    if state.playhead.playing:
        for left in (x - 0.8 * half, x + 0.2 * half):
            shapes.add_rect_filled((left, y - half), (left + 0.6 * half, y + half), white)
    else:
        shapes.add_triangle_filled(
            (x - 0.8 * half, y - half), (x + half, y), (x - 0.8 * half, y + half), white
        )
