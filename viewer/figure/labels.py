"""Placing labels beside what they name, clear of each other."""

import math
from collections.abc import Iterable, Sequence
from itertools import product

import numpy as np

from viewer.arrays import Floats
from viewer.figure import fonts
from viewer.figure.draw_list_2d import DrawList2D
from viewer.figure.draw_list_3d import Label
from viewer.figure.primitives import Box, Text
from viewer.figure.rect import Edges, Rect

_TURNS = [math.radians(sign * turn) for turn in (25, 50, 80, 115, 150, 180) for sign in (1, -1)][:-1]
_DISTANCES = (0.45, 1.0, 1.65)
_TRIES = [*product(_DISTANCES, [0.0]), *product(_DISTANCES, _TURNS)]
"""In ems and radians. A label would rather stand a little farther off than on another side."""
_LEADER_TRIES = [(max(ems, 0.8), turn) for ems, turn in _TRIES]
_CELLS = 128


class Evidence:
    """The lines in a pane that labels should not cover, as a summed-area table."""

    def __init__(self, pane: Rect, lines: Sequence[Floats]) -> None:
        self._left, self._top, self._scale = pane.x, pane.y, _CELLS / max(pane.width, pane.height, 1)
        points = np.vstack([*lines, *((line[:-1] + line[1:]) / 2 for line in lines)])
        cells = ((points - pane[:2]) * self._scale).clip(0, _CELLS).astype(int) + 2
        counts = np.zeros((_CELLS + 4, _CELLS + 4), np.int32)
        counts[cells[:, 0], cells[:, 1]] = 1
        self._below: list[list[int]] = counts.cumsum(axis=0).cumsum(axis=1).tolist()

    def crosses(self, x: float, y: float, width: float, height: float) -> bool:
        """The box lies within the pane."""
        scale, below = self._scale, self._below
        x, y = (x - self._left) * scale, (y - self._top) * scale
        left, right = below[int(x + 0.5)], below[int(x + width * scale + 2.5)]
        top, bottom = int(y + 0.5), int(y + height * scale + 2.5)
        return right[bottom] - left[bottom] != right[top] - left[top]


def add_labels(
    sheet: DrawList2D,
    labels: Iterable[Label],
    pane: Rect,
    size: float,
    taken: list[Edges],
    evidence: Evidence | None = None,
    busy_radius: float = np.inf,
) -> None:
    """Keep off ``taken``, which grows, and if possible off ``evidence``. Leave out what has no place.

    A label gets a backing where it lies on a line, or within ``busy_radius`` of the pane's centre.
    """
    reach, center = pane.inset(-size, -size), pane.center
    for label in labels:
        text, color, at, _, scale, bold, leader = label
        if not reach.contains(*at):
            continue
        height = fonts.whole(scale * size)
        width = fonts.width(text, height, bold)
        box, crossed = _place(label, pane, size, width + 0.4 * size, height + 2, taken, evidence)
        if box is None:
            continue
        taken.append(box.edges)
        if leader:
            sheet.line([at, box.nearest(*at)], color, max(1, size / 12))
        if crossed or math.dist(center, box.nearest(*center)) < busy_radius:
            sheet.shapes.append(Box(box, "background", 0.72, 0.3 * size))
        words = Rect(round(box.x + 0.2 * size), round(box.y + 1), width, height)
        sheet.texts.append(Text(((text, color),), words, bold))


def _place(
    label: Label,
    pane: Rect,
    em: float,
    width: float,
    height: float,
    taken: list[Edges],
    evidence: Evidence | None,
) -> tuple[Rect | None, bool]:
    """Return the best free box within the pane, and whether it lies on the evidence.

    This runs for every label of every frame, so it keeps to plain floats.
    """
    (x, y), (left, top, across, down) = label.at, pane
    if width > across or height > down:
        return None, False
    dx, dy = label.away or (x - left - across / 2, y - top - down / 2)
    bearing, rightmost, lowest = math.atan2(dy, dx), left + across - width, top + down - height
    fallback = None
    for ems, turn in _LEADER_TRIES if label.leader else _TRIES:
        # The box slides round its point, and touches the circle at that distance.
        cos, sin = math.cos(bearing + turn), math.sin(bearing + turn)
        u = x + ems * em * cos - width * (0 if cos > 2 / 3 else 1 if cos < -2 / 3 else 0.5 - 0.75 * cos)
        v = y + ems * em * sin - height * (0 if sin > 2 / 3 else 1 if sin < -2 / 3 else 0.5 - 0.75 * sin)
        u = left if u < left else rightmost if u > rightmost else u
        v = top if v < top else lowest if v > lowest else v
        right, bottom = u + width, v + height
        for x0, y0, x1, y1 in taken:
            if x0 < right and u < x1 and y0 < bottom and v < y1:
                break
        else:
            if evidence is None or not evidence.crosses(u, v, width, height):
                return Rect(u, v, width, height), False
            fallback = fallback or Rect(u, v, width, height)
    return fallback, True
