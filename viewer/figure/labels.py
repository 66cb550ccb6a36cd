"""Placing labels beside what they name, clear of each other."""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import product

import numpy as np

from viewer.arrays import Floats
from viewer.figure import fonts
from viewer.figure.items import Box, Text
from viewer.figure.marks import Label
from viewer.figure.rect import Rect
from viewer.figure.sheet import Sheet

_TURNS = [math.radians(sign * turn) for turn in (25, 50, 80, 115, 150, 180) for sign in (1, -1)][:-1]
_DISTANCES = (0.45, 1.0, 1.65)
_TRIES = [*product(_DISTANCES, [0.0]), *product(_DISTANCES, _TURNS)]
"""In ems and radians. A label would rather stand a little farther off than on another side."""
_LEADER = 0.8
_CELLS = 128


class Evidence:
    """The lines in a pane that labels should not cover, as a summed-area table."""

    def __init__(self, pane: Rect, lines: Sequence[Floats]) -> None:
        self._pane, self._scale = pane, _CELLS / max(pane.width, pane.height, 1)
        points = np.vstack([*lines, *((line[:-1] + line[1:]) / 2 for line in lines)])
        cells = ((points - pane[:2]) * self._scale).clip(0, _CELLS).astype(int) + 2
        counts = np.zeros((_CELLS + 4, _CELLS + 4), np.int32)
        counts[cells[:, 0], cells[:, 1]] = 1
        self._below = counts.cumsum(axis=0).cumsum(axis=1).item

    def crosses(self, box: Rect) -> bool:
        """``box`` lies within the pane."""
        x, y = (box.x - self._pane.x) * self._scale, (box.y - self._pane.y) * self._scale
        left, top, below = int(x + 0.5), int(y + 0.5), self._below
        right, bottom = int(x + box.width * self._scale + 2.5), int(y + box.height * self._scale + 2.5)
        return bool(below(right, bottom) - below(left, bottom) - below(right, top) + below(left, top))


def add_labels(
    sheet: Sheet,
    labels: Iterable[Label],
    pane: Rect,
    size: float,
    taken: list[Rect],
    evidence: Evidence | None = None,
    busy_radius: float = np.inf,
) -> None:
    """Keep off ``taken``, which grows, and if possible off ``evidence``. Leave out what has no place.

    A label gets a backing where it lies on a line, or within ``busy_radius`` of the pane's centre.
    """
    reach, center = pane.inset(-size, -size), pane.center
    for label in labels:
        if not reach.contains(*label.at):
            continue
        height = fonts.whole(label.scale * size)
        width = fonts.width(label.text, height, label.bold)
        box, crossed = None, False
        for place in _places(label, pane, size, width + 0.4 * size, height + 2):
            if not place.overlaps(*taken):
                crossed = evidence is not None and evidence.crosses(place)
                box = box or place if crossed else place
                if not crossed:
                    break
        if box is None:
            continue
        taken.append(box)
        if label.leader:
            sheet.line([label.at, box.nearest(*label.at)], label.color, max(1, size / 12))
        if crossed or math.dist(center, box.nearest(*center)) < busy_radius:
            sheet.shapes.append(Box(box, "background", 0.72, 0.3 * size))
        words = Rect(round(box.x + 0.2 * size), round(box.y + 1), width, height)
        sheet.texts.append(Text(((label.text, label.color),), words, label.bold))


def _places(label: Label, pane: Rect, size: float, width: float, height: float) -> Iterator[Rect]:
    """Yield boxes within the pane, the best first."""
    (x, y), (left, top, across, down) = label.at, pane
    dx, dy = label.away or (x - left - across / 2, y - top - down / 2)
    bearing, nearest = math.atan2(dy, dx), _LEADER * label.leader
    for ems, turn in _TRIES if width <= across and height <= down else ():
        cos, sin, distance = math.cos(bearing + turn), math.sin(bearing + turn), max(ems, nearest) * size
        # The box slides round its point, and touches the circle at that distance.
        yield Rect(
            _clamped(x + distance * cos + width / 2 * (_clamped(1.5 * cos) - 1), left, left + across - width),
            _clamped(y + distance * sin + height / 2 * (_clamped(1.5 * sin) - 1), top, top + down - height),
            width,
            height,
        )


def _clamped(value: float, low: float = -1, high: float = 1) -> float:
    return low if value < low else high if value > high else value
