"""Label placement: each label goes beside the point that it names, without overlapping another.

The search is greedy. Labels are placed in order, and each takes the first free candidate position.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from viewer.arrays import Floats
from viewer.figure import fonts
from viewer.figure.draw_list_2d import DrawList2D
from viewer.figure.primitives import Text
from viewer.figure.rect import Edges, Point, Rect, clamp

_DISTANCES_EM = (0.45, 1.0, 1.65)
_ANGLES = [math.radians(angle) for angle in (25, -25, 50, -50, 80, -80, 115, -115, 150, -150, 180)]
_CANDIDATES = [*product(_DISTANCES_EM, [0.0]), *product(_DISTANCES_EM, _ANGLES)]
"""The positions that a label tries, best first: (ems from the anchor, radians from its preferred direction).

A label moves farther away before it moves to another side.
"""
_MIN_LEADER_EM = 0.8
"""A label with a leader line keeps this far from its anchor, so that the line is visible."""
_KEY_CAP_GAP_EM = 0.25
_GRID_CELLS = 128
"""The number of cells along the longer side of an ``OccupancyGrid``."""
_GRID_BORDER = 2
"""The empty cells on each side of the grid, which keep the look-ups in range."""


class KeyCap(NamedTuple):
    """A key of the keyboard, drawn after a label's text."""

    text: str
    is_held: bool
    """Whether the user is pressing the key now."""


class Label(NamedTuple):
    """A label that has yet to be placed."""

    text: str
    color: str
    anchor: Point
    """The point that the label names, in figure coordinates."""
    direction: Point | None = None
    """The preferred direction from the anchor to the label, y down. None is away from the pane's centre."""
    scale: float = 1.0
    """A factor for the font size."""
    bold: bool = True
    leader: bool = False
    """Whether a thin line joins the label to its anchor."""
    key_caps: tuple[KeyCap, ...] = ()
    """The keyboard keys that are drawn after the text."""


class OccupancyGrid:
    """A coarse grid over a pane that marks where lines pass, so that labels can avoid covering them."""

    def __init__(self, pane: Rect, polylines: Sequence[Floats]) -> None:
        self._pane = pane
        self._cells_per_point = _GRID_CELLS / max(pane.width, pane.height, 1)
        midpoints = [(line[:-1] + line[1:]) / 2 for line in polylines]
        points = np.vstack([*polylines, *midpoints]) - (pane.x, pane.y)
        cells = (points * self._cells_per_point).clip(0, _GRID_CELLS).astype(int) + _GRID_BORDER
        side = _GRID_CELLS + 2 * _GRID_BORDER
        occupied = np.zeros((side, side), np.int32)
        occupied[cells[:, 0], cells[:, 1]] = 1
        self._summed_area_table: list[list[int]] = occupied.cumsum(axis=0).cumsum(axis=1).tolist()

    def is_occupied(self, box: Rect) -> bool:
        """Say whether a line passes through ``box``, or close to it. The box must lie within the pane."""
        scale = self._cells_per_point
        x = (box.x - self._pane.x) * scale
        y = (box.y - self._pane.y) * scale
        left = int(x + 0.5)
        top = int(y + 0.5)
        right = int(x + box.width * scale + _GRID_BORDER + 0.5)
        bottom = int(y + box.height * scale + _GRID_BORDER + 0.5)
        table = self._summed_area_table
        return table[right][bottom] - table[left][bottom] - table[right][top] + table[left][top] > 0


def add_labels(
    draw_list: DrawList2D,
    labels: Iterable[Label],
    pane: Rect,
    font_size: float,
    obstacles: list[Edges],
    occupancy: OccupancyGrid | None = None,
    model_radius: float = np.inf,
) -> None:
    """Place labels within ``pane`` and draw them at ``font_size``.

    No label overlaps ``obstacles``, to which each placed label is appended. One that finds no room is left
    out. The lines in ``occupancy`` are avoided if possible. A label gets a translucent background if it lies
    on such a line, or within ``model_radius`` points of the pane's centre.
    """
    anchor_bounds = pane.inset(-font_size, -font_size)
    center = pane.center
    for label in labels:
        if not anchor_bounds.contains(*label.anchor):
            continue
        text_height = fonts.rounded_size(label.scale * font_size)
        text_width = fonts.text_width(label.text, text_height, label.bold)
        cap_pitch = text_height + _KEY_CAP_GAP_EM * font_size
        width = text_width + len(label.key_caps) * cap_pitch + 0.4 * font_size
        height = text_height + 2
        candidates = _candidate_corners(label, pane, font_size, width, height)
        box, covers_line = _best_box(candidates, width, height, obstacles, occupancy)
        if box is None:
            continue
        obstacles.append(box.edges)
        if label.leader:
            draw_list.line(
                [label.anchor, box.closest_point(*label.anchor)], label.color, max(1, font_size / 12)
            )
        if covers_line or math.dist(center, box.closest_point(*center)) < model_radius:
            draw_list.fill(box, "background", alpha=0.72, corner_radius=0.3 * font_size)
        text_box = Rect(round(box.x + 0.2 * font_size), round(box.y + 1), text_width, text_height)
        draw_list.texts.append(Text(((label.text, label.color),), text_box, label.bold))
        for index, key_cap in enumerate(label.key_caps):
            left = text_box.right + _KEY_CAP_GAP_EM * font_size + index * cap_pitch
            _add_key_cap(draw_list, key_cap, Rect(left, text_box.y, text_height, text_height), label.color)


def _add_key_cap(draw_list: DrawList2D, key_cap: KeyCap, box: Rect, color: str) -> None:
    """Draw a key as a rounded square: outlined, or filled while it is held."""
    corner_radius = 0.2 * box.height
    draw_list.fill(box, color, corner_radius=corner_radius)
    if not key_cap.is_held:
        draw_list.fill(box.inset(1, 1), "background", corner_radius=corner_radius - 1)
    runs = [(key_cap.text, "background" if key_cap.is_held else "text")]
    draw_list.text(
        *box.center, runs, 0.85 * box.height, align=0.5, bold=True, max_width=box.width, role="key"
    )


def _candidate_corners(label: Label, pane: Rect, em: float, width: float, height: float) -> Iterator[Point]:
    """Yield each top left corner that a label of this size could have in the pane, the best first."""
    if width > pane.width or height > pane.height:
        return
    x, y = label.anchor
    dx, dy = label.direction or (x - pane.x - pane.width / 2, y - pane.y - pane.height / 2)
    preferred_angle = math.atan2(dy, dx)
    max_left = pane.right - width
    max_top = pane.bottom - height
    for distance_em, angle in _CANDIDATES:
        distance = em * (max(distance_em, _MIN_LEADER_EM) if label.leader else distance_em)
        cos = math.cos(preferred_angle + angle)
        sin = math.sin(preferred_angle + angle)
        left = x + distance * cos - width * _alignment(cos)
        top = y + distance * sin - height * _alignment(sin)
        yield clamp(left, pane.x, max_left), clamp(top, pane.y, max_top)


def _alignment(direction_component: float) -> float:
    """Return which part of a box faces its anchor along one axis: 0 is the left or top, 1 the opposite edge.

    As the direction turns, the box slides smoothly round a circle about the anchor, touching it.
    """
    return clamp(0.5 - 0.75 * direction_component, 0, 1)


def _best_box(
    corners: Iterable[Point],
    width: float,
    height: float,
    obstacles: list[Edges],
    occupancy: OccupancyGrid | None,
) -> tuple[Rect | None, bool]:
    """Return the best candidate that overlaps no obstacle, if there is one, and whether it covers a line."""
    first_on_line = None
    for left, top in corners:
        if _overlaps_any((left, top, left + width, top + height), obstacles):
            continue
        box = Rect(left, top, width, height)
        if occupancy is None or not occupancy.is_occupied(box):
            return box, False
        first_on_line = first_on_line or box
    return first_on_line, True


def _overlaps_any(edges: Edges, obstacles: list[Edges]) -> bool:
    left, top, right, bottom = edges
    for other_left, other_top, other_right, other_bottom in obstacles:
        if other_left < right and left < other_right and other_top < bottom and top < other_bottom:
            return True
    return False
