"""The ``ends`` overlay of a slide: thumbnails of the poses that all panes start from and end at.

Under each pane, a line says which turns its method makes to get from one to the other.
"""

import numpy as np

from viewer.figure.draw_list_2d import DrawList2D, format_signed
from viewer.figure.hud.thumbnails import Thumbnail, ThumbnailSet
from viewer.figure.pane.paths import path_span
from viewer.figure.rect import Rect
from viewer.scene.euler_names import angle_names
from viewer.state.state import State


def add_end_poses(layer: DrawList2D, state: State, column: Rect, size: float) -> ThumbnailSet:
    """Draw two named cards in ``column``, joined by an arrow, and return the thumbnails that go on them."""
    radius = min(0.46 * column.width, column.height / 4 - 1.3 * size)
    x, center_y = column.center
    card_height = 2 * radius + 1.5 * size
    tops = (center_y - 0.8 * size - card_height, center_y + 0.8 * size)
    matrices = state.cache.playbacks[0].track.matrices(path_span(state), "slerp")
    thumbnails = []
    for name, top, r in zip(("start", "end"), tops, matrices, strict=True):
        layer.fill(Rect(column.x, top, column.width, card_height), "panel", corner_radius=0.3 * size)
        layer.text(x, top + 0.8 * size, [(name, "text")], size, align=0.5, bold=True)
        thumbnails.append(Thumbnail(r, (x, top + 1.3 * size + radius), radius))
    layer.arrowhead((x, center_y - 0.4 * size), (x, center_y + 0.4 * size), "muted")
    return ThumbnailSet(thumbnails)


def turns_text(state: State, pane_index: int) -> str:
    """Say which turns lead from the first keyframe to the second. Return "" if there are more keyframes."""
    playback = state.cache.playbacks[pane_index]
    track = playback.track
    if len(track) != 2 or state.control.flight:
        return ""
    if not playback.uses_angles:
        return "one turn, about one axis"
    start_deg, end_deg = track.euler_angles(track.times, playback.method, degrees=True)
    changes = zip(angle_names(track.convention, state.scene.up), np.round(end_deg - start_deg), strict=True)
    turns = [f"{name} {format_signed(change_deg)}°" for name, change_deg in changes if change_deg]
    return " + ".join(turns) + (", all at once" if len(turns) > 1 else "")
