"""What a window lays over the figure: messages, the help, and the signs of recording and of focus."""

import time

from viewer.draw import theme
from viewer.draw.canvas import Canvas
from viewer.draw.layout import Layout, Rect
from viewer.state.keys import KEYS
from viewer.state.state import Message, State
from viewer.text import printable

_MOST_MESSAGES = 4


class MessageBoard:
    def __init__(self) -> None:
        self._shown: list[tuple[Message, float]] = []

    def post(self, messages: list[Message]) -> None:
        """Show these in place of the earlier ones, each long enough to be read."""
        now = time.monotonic()
        self._shown = [
            (it, now + 2.5 + len(it.text) / 25 + 6 * it.is_error) for it in messages[:_MOST_MESSAGES]
        ]

    def expire(self) -> bool:
        """Drop what has been up long enough, and say whether anything went."""
        count = len(self._shown)
        self._shown = [(message, until) for message, until in self._shown if until > time.monotonic()]
        return len(self._shown) < count

    def draw(self, canvas: Canvas, layout: Layout) -> None:
        em, area = layout.em, layout.panes_area
        bottom = area.bottom - 4 * layout.pane_em  # above the read-outs
        for message, _ in reversed(self._shown):
            width, height = canvas.measure(printable(message.text), 0.9 * em, wrap=0.8 * area.width)
            width, height = width + 2, min(height, 5 * em)
            words = Rect(area.center[0] - width / 2, bottom - height - 0.3 * em, width, height)
            box = words.inset(-0.6 * em, -0.3 * em)
            canvas.fill(box, "#4A2226" if message.is_error else theme.RULE, rounding=0.3 * em)
            canvas.paragraph(words, message.text, 0.9 * em, theme.TEXT)
            bottom = box.y - 0.2 * em


def draw_signs(canvas: Canvas, state: State, layout: Layout, recorded_s: float | None) -> None:
    em = layout.em
    if len(layout.panes) > 1:
        pane = layout.panes[state.focus]
        canvas.fill(
            Rect(pane.x, pane.y, pane.width, 0.13 * em), theme.pane_colors(state.scene.panes)[state.focus]
        )
    if recorded_s is not None:
        x, y = layout.header.right, 0.55 * em
        box = canvas.text(x, y, [(f"REC {recorded_s:.0f} s", theme.ERROR)], 0.85 * em, align=1, bold=True)
        canvas.dot(box.x - 0.5 * em, y, 0.25 * em, theme.ERROR)


def draw_play_button(canvas: Canvas, state: State, layout: Layout) -> None:
    x, y, half = layout.transport.x + 0.45 * layout.em, layout.transport.center[1], 0.42 * layout.em
    if state.playing:
        for left in (x - 0.8 * half, x + 0.2 * half):
            canvas.fill(Rect(left, y - half, 0.6 * half, 2 * half), theme.TEXT)
    else:
        canvas.polygon([(x - 0.8 * half, y - half), (x + half, y), (x - 0.8 * half, y + half)], theme.TEXT)


def draw_help(canvas: Canvas, layout: Layout) -> None:
    rows = -(-len(KEYS) // 2)
    em = min(layout.em, layout.whole.width / 46, layout.whole.height / (1.4 * rows + 6))
    width, height = 44 * em, (1.4 * rows + 4) * em
    x, y = layout.whole.center
    box = Rect(x - width / 2, y - height / 2, width, height)
    canvas.fill(box.inset(-1, -1), theme.MUTED, rounding=0.5 * em)
    canvas.fill(box, theme.PANEL, rounding=0.5 * em)
    canvas.text(box.x + 1.5 * em, box.y + 1.6 * em, [("Keys", theme.TEXT)], 1.4 * em, bold=True)
    for index, row in enumerate(KEYS):
        left, middle = box.x + (1.5 + 21.5 * (index // rows)) * em, box.y + (3.6 + 1.4 * (index % rows)) * em
        canvas.text(left, middle, [(row.keys, theme.LOCK)], em, bold=True, room=5.8 * em)
        canvas.text(left + 6.2 * em, middle, [(row.meaning, theme.TEXT)], em, room=14 * em)
