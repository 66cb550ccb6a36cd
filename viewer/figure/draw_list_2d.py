"""Laying out text and flat shapes."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from viewer.figure import fonts
from viewer.figure.primitives import Box, Flat, Line, Patch, Run, Text
from viewer.figure.rect import Rect
from viewer.formatting import printable


def signed(value: float, decimals: int = 0) -> str:
    """Write a number with a true minus sign, and never as minus zero."""
    return f"{value:z.{decimals}f}".replace("-", "−") if abs(value) < 1e7 else f"{value:.2g}"


class DrawList2D(Flat):
    def text(
        self,
        x: float,
        y: float,
        runs: Sequence[Run],
        size: float,
        *,
        align: float = 0.0,
        bold: bool = False,
        room: float = np.inf,
        role: str = "label",
    ) -> Rect:
        """Write one line centred on ``y``, shrunk to fit ``room``. ``align`` is 0 left, 1 right."""
        size, words = fonts.whole(size), runs[0][0] if len(runs) == 1 else "".join([text for text, _ in runs])
        while (width := fonts.width(words, size, bold)) > room and size > 4:
            size -= 1
        box = Rect(round(x - align * width), round(y - size / 2), width, size)
        self.texts.append(Text(tuple(runs), box, bold, role))
        return box

    def paragraph(
        self,
        box: Rect,
        text: str,
        size: float,
        color: str,
        *,
        align: float = 0.0,
        bold: bool = False,
        smallest: float = 0.0,
        role: str = "label",
    ) -> Rect:
        """Wrap a user's text into ``box``: smaller if need be, and shortened only as a last resort."""
        words = printable(" ".join(text[:2000].split()))
        size, smallest = fonts.whole(size), fonts.whole(smallest or 0.62 * size)
        while len(lines := wrapped(words, box.width, size, bold)) * size > box.height and size > smallest:
            size -= 1
        if len(lines) > (most := max(1, int(box.height / size))):
            lines = [*lines[: most - 1], lines[most - 1][:-2] + "…"]
        x, top = box.x + align * box.width, round(box.center[1] - len(lines) * size / 2)
        boxes = [
            self.text(x, top + (row + 0.5) * size, [(line, color)], size, align=align, bold=bold, role=role)
            for row, line in enumerate(lines)
        ]
        width = max((each.width for each in boxes), default=0)
        return Rect(x - align * width, top, width, len(lines) * size)

    def fill(self, box: Rect, color: str, alpha: float = 1.0, rounding: float = 0.0) -> None:
        self.shapes.append(Box(box, color, alpha, rounding))

    def line(self, points: ArrayLike, color: str, width: float, **style: Any) -> None:
        self.shapes.append(Line(np.asarray(points, float), color, width, **style))

    def arrowhead(self, base: ArrayLike, tip: ArrayLike, color: str) -> None:
        (x, y), (dx, dy) = np.asarray(base), 0.46 * np.subtract(tip, base)
        self.polygon([(x - dy, y + dx), tuple(np.asarray(tip)), (x + dy, y - dx)], color)

    def dot(self, x: float, y: float, radius: float, color: str) -> None:
        self.fill(Rect(x - radius, y - radius, 2 * radius, 2 * radius), color, rounding=radius)

    def polygon(self, corners: ArrayLike, color: str) -> None:
        """Fill a convex polygon. A line round it smooths its edges."""
        points = np.asarray(corners, float)
        self.shapes.append(Patch(points[[(0, i, i + 1) for i in range(1, len(points) - 1)]], color))
        self.line(points[[*range(len(points)), 0]], color, 1)


def wrapped(text: str, room: float, size: float, bold: bool = False) -> list[str]:
    """Break text at spaces, or within a word that is wider than ``room``."""
    lines = []
    while text:
        widths = np.cumsum([fonts.width(char, size, bold) for char in text[:400]])
        end = max(1, int(widths.searchsorted(room, "right")))
        if end < len(text) and " " in text[1 : end + 1]:
            end = text.rindex(" ", 1, end + 1)
        lines.append(text[:end])
        text = text[end:].lstrip()
    return lines
