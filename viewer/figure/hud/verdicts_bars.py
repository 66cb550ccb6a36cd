"""A bar of the angle that a pane travels."""

import numpy as np

from viewer.figure.draw_list_2d import Sheet
from viewer.figure.rect import Rect
from viewer.state.state import State


def add_bar(sheet: Sheet, state: State, index: int, span: tuple[float, float], box: Rect, color: str) -> Rect:
    """Draw the angle travelled, on one scale for all panes, and return that bar.

    What exceeds the shortest way is hatched.
    """
    turns = [playback.turned_deg(*span) for playback in state.playbacks]
    size, turned = box.height, turns[index]
    name = sheet.text(box.x, box.center[1], [("turned", "muted")], size)
    left, room = name.right + 0.4 * size, box.right - name.right - 3.4 * size
    scale = room / max(*turns, 1)
    needed = min(state.playbacks[index].shortest_deg(*span), turned)
    bar = Rect(left, box.y + 0.17 * size, needed * scale, 0.66 * size)
    sheet.fill(bar, color)
    if (extra := (turned - needed) * scale) > 2:
        sheet.fill(Rect(bar.right, bar.y, extra, bar.height), color, 0.3)
        xs = np.arange(bar.right + extra - 1.5, bar.right + 2, -0.36 * size)
        stripes = [[(x, bar.y + 1.5), (x, bar.bottom - 1.5), (np.nan, np.nan)] for x in xs]
        sheet.line(np.reshape(stripes, (-1, 2)), color, 0.13 * size, role="extra")
    x = left + turned * scale + 0.3 * size
    sheet.text(x, box.center[1], [(f"{turned:,.0f}°", color)], 1.15 * size, bold=True, room=box.right - x)
    return bar._replace(width=turned * scale)
