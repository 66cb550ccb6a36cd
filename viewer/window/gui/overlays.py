"""What the window draws over the figure: indicators, progress bars, and the button that decimates a log.

``figure_top`` is the y of the figure's top edge in the window, in points.
"""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from imgui_bundle import ImVec2, imgui

from viewer.analysis.opening_view import is_dense
from viewer.figure import fonts
from viewer.figure.hud.verdicts import THIN_KEYS_ADVICE, dense_keyframes_sentence
from viewer.figure.layouts.layout import Layout
from viewer.figure.primitives import Figure, Text
from viewer.figure.rect import Rect
from viewer.formatting import escape_control_characters
from viewer.scene.panes import pane_colors
from viewer.state.actions import view as view_actions
from viewer.state.background_task import BackgroundTask
from viewer.state.state import State
from viewer.window.controller import WindowController
from viewer.window.gui.style import packed_color
from viewer.window.gui.widgets import bold, button, colored_text, ems, floating_window

_MAX_TASK_LABEL_LENGTH = 40
_THIN_BAR_EMS = 0.35
"""The height of a progress bar with no button beside it, which then hides less of the figure."""
_COMPARE_LABEL = "Compare with Euler"
_TOP_LEFT = (0, 0)
_TOP_RIGHT = (1, 0)
_CENTER = (0.5, 0.5)


def draw_indicators(state: State, layout: Layout, figure_top: float, video_length_s: float | None) -> None:
    """Draw the bar above the focused pane, the recording badge, and the play or pause icon.

    ``video_length_s`` is the seconds of the window recorded as video so far, or None if not recording.
    """
    if len(layout.panes) > 1 and state.view.layout == "lab":
        _draw_focus_bar(state, layout, figure_top)
    if video_length_s is not None:
        position = (layout.bounds.right - ems(0.4), figure_top + ems(0.3))
        with floating_window("recording", position, _TOP_RIGHT, "error panel"), bold():
            colored_text(f"REC {video_length_s:.0f} s", "error")
    if layout.timeline:
        x = 1.25 * layout.em
        y = figure_top + layout.timeline.center[1]
        is_running = state.playhead.playing or state.live is not None
        _draw_play_pause_icon(x, y, 0.25 * layout.timeline.height, is_running)


def _draw_focus_bar(state: State, layout: Layout, figure_top: float) -> None:
    index = state.view.focused_pane
    pane = layout.panes[index]
    top = figure_top + pane.y
    color = packed_color(pane_colors(state.scene.panes)[index])
    imgui.get_background_draw_list().add_rect_filled(
        (pane.x, top), (pane.right, top + 0.13 * layout.em), color
    )


def _draw_play_pause_icon(x: float, y: float, radius: float, is_playing: bool) -> None:
    draw_list = imgui.get_background_draw_list()
    color = packed_color("text")
    left = x - 0.8 * radius
    if is_playing:
        for bar_left in (left, x + 0.2 * radius):
            draw_list.add_rect_filled((bar_left, y - radius), (bar_left + 0.6 * radius, y + radius), color)
    else:
        draw_list.add_triangle_filled((left, y - radius), (x + radius, y), (left, y + radius), color)


class _ProgressRow(NamedTuple):
    """One piece of background work, as its progress bar shows it."""

    label: str
    progress: float
    """From 0 to 1. It is 0 while unknown."""
    cancel: Callable[[], None] | None
    """What the Cancel button does, or None for no button."""


def draw_progress(controller: WindowController, layout: Layout, figure_top: float) -> None:
    """Draw a progress bar for each piece of background work that takes a noticeable time."""
    rows = [
        _ProgressRow(f"Writing {job.output.name}", job.progress, partial(controller.cancel_job, job))
        for job in controller.jobs
    ]
    queue = controller.state.tasks
    for task, cancel in (
        (controller.opener.task, controller.opener.cancel),
        (queue.task, queue.cancel if queue.can_cancel else None),
        (controller.crash_recovery.task, None),
    ):
        if task and task.is_noticeable:
            rows.append(_ProgressRow(task.label, task.progress.fraction, cancel))
    if not rows:
        return
    position = (layout.bounds.right - ems(0.8), figure_top + ems(0.8))
    with floating_window("progress", position, _TOP_RIGHT, "panel"):
        for index, row in enumerate(rows):
            imgui.push_id(index)
            _draw_row(row)
            imgui.pop_id()


def draw_opening_progress(task: BackgroundTask[Any]) -> None:
    """Draw the progress of the first scene, in the middle of a window that has nothing else to show yet."""
    width, height = imgui.get_io().display_size
    with floating_window("opening", (width / 2, height / 2), _CENTER, "panel"):
        _draw_row(_ProgressRow(task.label, task.progress.fraction, cancel=None))


def _draw_row(row: _ProgressRow) -> None:
    label = escape_control_characters(row.label[:_MAX_TASK_LABEL_LENGTH])
    if row.progress:
        label += f", {row.progress:.0%}"
    imgui.text_unformatted(label)
    height = imgui.get_frame_height() if row.cancel else ems(_THIN_BAR_EMS)
    # A negative, changing fraction makes Dear ImGui draw an indeterminate bar.
    imgui.progress_bar(row.progress or -imgui.get_time(), ImVec2(ems(14), height), "")
    if row.cancel:
        imgui.same_line()
        if button("Cancel"):
            row.cancel()


class DecimateButton:
    """The button that runs ``decimate_keys`` on a log whose keys are so dense that all methods look alike.

    With several panes, the figure prints ``THIN_KEYS_ADVICE``, and the button covers that sentence. With one
    pane, the button reads "Compare with Euler", and stands beside the pane's title.
    """

    def __init__(self) -> None:
        self._suggestion = ""
        """The sentence of the figure that the button covers. Empty if the figure makes no suggestion."""
        self._offers_comparison = False
        self._suggestion_cache_key: object = None

    def draw(self, state: State, figure: Figure, figure_top: float) -> None:
        """Draw the button if the scene calls for it, and decimate the keys if it is clicked."""
        if state.cache.playbacks is not self._suggestion_cache_key:
            self._suggestion_cache_key = state.cache.playbacks
            self._suggestion = THIN_KEYS_ADVICE if dense_keyframes_sentence(state) else ""
            self._offers_comparison = state.scene.is_single_log_or_clip and is_dense(state.scene)
        if self._offers_comparison and state.view.layout == "lab" and not state.control.flight:
            _draw_compare_button(state, figure, figure_top)
        if not self._suggestion:
            return
        for text in figure.texts:
            if text.role in ("status", "caption") and self._cover_suggestion(text, figure_top):
                view_actions.decimate_keys(state)

    def _cover_suggestion(self, text: Text, figure_top: float) -> bool:
        """Cover the suggestion with a button if this line holds it, and return whether it was clicked."""
        line = str(text)
        if self._suggestion in line:
            covered = self._suggestion
            label = self._suggestion.rstrip(".")
        elif line and self._suggestion.endswith(f" {line}"):  # it wraps, and this is its second line
            covered = line
            label = "Thin"
        else:
            return False
        font_size = text.box.height
        left = text.box.x + fonts.text_width(line[: line.index(covered)], font_size)
        rect = Rect(left, text.box.y + figure_top, fonts.text_width(covered, font_size), font_size)
        return _floating_button(rect.inset(0, -0.2 * font_size), label, 0.88 * font_size)


def _draw_compare_button(state: State, figure: Figure, figure_top: float) -> None:
    title = next((text.box for text in figure.texts if text.role == "name"), None)
    if title is None:
        return
    font_size = 0.7 * title.height
    width = fonts.text_width(_COMPARE_LABEL, font_size) + font_size
    rect = Rect(title.right + font_size, title.y + figure_top, width, title.height)
    if _floating_button(rect, _COMPARE_LABEL, font_size):
        view_actions.decimate_keys(state)


def _floating_button(rect: Rect, label: str, font_size: float) -> bool:
    imgui.push_style_var(imgui.StyleVar_.window_padding, ImVec2(0, 0))
    imgui.push_style_var(imgui.StyleVar_.window_min_size, ImVec2(1, 1))
    imgui.push_style_var(imgui.StyleVar_.frame_padding, ImVec2(0, (rect.height - round(font_size)) / 2))
    imgui.push_font(None, round(font_size))
    with floating_window(label, (rect.x, rect.y), _TOP_LEFT, "background"):
        clicked = button(label, rect.width, highlighted=True)
    imgui.pop_font()
    imgui.pop_style_var(3)
    return clicked
