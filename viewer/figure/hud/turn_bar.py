"""The horizontal bar that shows the total angle through which a pane's model turns."""

import numpy as np

from viewer.figure.draw_list_2d import DrawList2D
from viewer.figure.rect import Rect, Span
from viewer.state.state import State

_MIN_HATCHED_WIDTH = 2
"""In points. A narrower excess is not drawn."""


def add_turn_bar(
    draw_list: DrawList2D, state: State, pane_index: int, span: Span, box: Rect, color: str
) -> Rect:
    """Draw the bar with its label and its value in ``box``, and return the bar's own rectangle.

    All panes share one scale. The part that exceeds the shortest way through the keyframes is hatched.
    """
    playbacks = state.cache.playbacks
    turned_by_pane_deg = [playback.turned_deg(*span) for playback in playbacks]
    turned_deg = turned_by_pane_deg[pane_index]
    shortest_deg = min(playbacks[pane_index].shortest_deg(*span), turned_deg)

    size = box.height
    _, y = box.center
    label = draw_list.text(box.x, y, [("turned", "muted")], size)
    max_bar_width = box.right - label.right - 3.4 * size
    points_per_deg = max_bar_width / max(*turned_by_pane_deg, 1)

    solid = Rect(label.right + 0.4 * size, box.y + 0.17 * size, shortest_deg * points_per_deg, 0.66 * size)
    draw_list.fill(solid, color)
    excess = solid._replace(x=solid.right, width=(turned_deg - shortest_deg) * points_per_deg)
    if excess.width > _MIN_HATCHED_WIDTH:
        draw_list.fill(excess, color, alpha=0.3)
        stripe_xs = np.arange(excess.right - 1.5, excess.x + 2, -0.36 * size)
        stripes = [[(x, excess.y + 1.5), (x, excess.bottom - 1.5), (np.nan, np.nan)] for x in stripe_xs]
        draw_list.line(np.reshape(stripes, (-1, 2)), color, 0.13 * size, role="excess")

    bar = solid._replace(width=turned_deg * points_per_deg)
    value_x = bar.right + 0.3 * size
    value = [(f"{turned_deg:,.0f}°", color)]
    draw_list.text(value_x, y, value, 1.15 * size, bold=True, max_width=box.right - value_x)
    return bar
