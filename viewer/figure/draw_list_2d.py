"""A draw list for text and 2D shapes, with word wrapping and number formatting."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from viewer.arrays import Floats
from viewer.figure import fonts
from viewer.figure.primitives import FilledRect, Layer2D, Line, Text, TextRun, Triangles
from viewer.figure.rect import Rect
from viewer.formatting import escape_control_characters

_MAX_FIXED_POINT = 1e7
"""Numbers of this size and more are written with an exponent, which keeps them short."""
_MAX_PARAGRAPH_CHARS = 2000
"""A paragraph is cut to this length, which bounds the time that wrapping a huge text takes."""
_MAX_LINE_CHARS = 400
"""Only this many characters are measured to find each line break, which keeps wrapping fast."""
_DEFAULT_MIN_SCALE = 0.62
"""A paragraph may shrink to this fraction of its font size, unless the caller gives a minimum."""
_ARROWHEAD_WIDTHS = 3.2
"""The length of an arrow's head, in widths of its line."""
_ARROWHEAD_HALF_WIDTH = 0.46
"""Half the width of an arrowhead's base, as a fraction of the arrowhead's length."""
_SIMPLIFY_PASSES = 3
_SIMPLIFY_TOLERANCE = 0.25
"""How far one pass of ``simplified`` may move a polyline, in points."""


class DrawList2D(Layer2D):
    """A 2D layer with methods that append text and shapes. Positions are in figure coordinates."""

    def text(
        self,
        x: float,
        y: float,
        runs: Sequence[TextRun],
        font_size: float,
        *,
        align: float = 0.0,
        bold: bool = False,
        max_width: float = np.inf,
        role: str = "label",
    ) -> Rect:
        """Add one line of text, centred vertically on ``y``, and return its bounding box.

        ``align`` says which part of the text lies at ``x``: 0 its left end, 0.5 its middle, 1 its right end.
        The font shrinks until the text fits ``max_width``.
        """
        string = "".join([text for text, _ in runs])
        font_size = fonts.rounded_size(font_size)
        width = fonts.text_width(string, font_size, bold)
        while width > max_width and font_size > fonts.MIN_SIZE:
            font_size -= 1
            width = fonts.text_width(string, font_size, bold)
        box = Rect(round(x - align * width), round(y - font_size / 2), width, font_size)
        self.texts.append(Text(tuple(runs), box, bold, role))
        return box

    def paragraph(
        self,
        box: Rect,
        text: str,
        font_size: float,
        color: str,
        *,
        align: float = 0.0,
        bold: bool = False,
        min_size: float = 0.0,
        role: str = "label",
    ) -> Rect:
        """Wrap text, which may be the user's, into ``box``, and return its bounding box.

        The font shrinks as far as ``min_size`` to make it fit. Only then is the text cut short.
        """
        text = escape_control_characters(" ".join(text[:_MAX_PARAGRAPH_CHARS].split()))
        min_size = fonts.rounded_size(min_size or _DEFAULT_MIN_SCALE * font_size)
        font_size = fonts.rounded_size(font_size)
        lines = _wrap_lines(text, box.width, font_size, bold)
        while len(lines) * font_size > box.height and font_size > min_size:
            font_size -= 1
            lines = _wrap_lines(text, box.width, font_size, bold)
        max_lines = max(1, int(box.height / font_size))
        if len(lines) > max_lines:
            lines = lines[:max_lines]
            # The last line is filled from the rest of the text, even if that ends it within a word.
            for line in lines[:-1]:
                text = text.removeprefix(line).lstrip()
            lines[-1] = _with_ellipsis(text, box.width, font_size, bold)

        x = box.x + align * box.width
        height = len(lines) * font_size
        top = round(box.center[1] - height / 2)
        width = 0.0
        for row, line in enumerate(lines):
            y = top + (row + 0.5) * font_size
            line_box = self.text(x, y, [(line, color)], font_size, align=align, bold=bold, role=role)
            width = max(width, line_box.width)
        return Rect(x - align * width, top, width, height)

    def fill(self, box: Rect, color: str, alpha: float = 1.0, corner_radius: float = 0.0) -> None:
        """Add a filled rectangle, whose corners have the radius ``corner_radius``."""
        self.shapes.append(FilledRect(box, color, alpha, corner_radius))

    def line(
        self,
        points: ArrayLike,
        color: str,
        width: float,
        *,
        contrast: float = 1.0,
        dash: tuple[float, float] | None = None,
        role: str = "",
    ) -> None:
        """Add a polyline. The arguments are described at the fields of ``Line``."""
        self.shapes.append(Line(np.asarray(points, float), color, width, contrast, dash, role))

    def arrow(
        self,
        points: ArrayLike,
        color: str,
        width: float,
        gap: float = 0.0,
        role: str = "",
        head_length: float | None = None,
    ) -> None:
        """Add a polyline. If it is long enough, it ends in an arrowhead, ``gap`` points early.

        By default, ``head_length`` is in proportion to ``width``.
        """
        if head_length is None:
            head_length = _ARROWHEAD_WIDTHS * width
        points = np.asarray(points, float)
        distances = arc_lengths(points)
        tip_distance = distances[-1] - gap
        base_distance = tip_distance - head_length
        if base_distance <= 0:
            self.line(points, color, width, role=role)
            return
        base, tip = points_along(points, distances, [base_distance, tip_distance])
        self.line(np.vstack([points[distances < base_distance], base]), color, width, role=role)
        self.arrowhead(base, tip, color)

    def arrowhead(self, base: ArrayLike, tip: ArrayLike, color: str) -> None:
        """Add a triangle that points from the middle of its base to its tip."""
        x, y = np.asarray(base)
        dx, dy = _ARROWHEAD_HALF_WIDTH * np.subtract(tip, base)
        self.polygon([(x - dy, y + dx), tuple(np.asarray(tip)), (x + dy, y - dx)], color)

    def dot(self, x: float, y: float, radius: float, color: str) -> None:
        """Add a filled circle."""
        self.fill(Rect(x - radius, y - radius, 2 * radius, 2 * radius), color, corner_radius=radius)

    def polygon(self, corners: ArrayLike, color: str) -> None:
        """Add a filled convex polygon, with a thin outline that antialiases its edges."""
        points = np.asarray(corners, float)
        triangle_fan = [(0, index, index + 1) for index in range(1, len(points) - 1)]
        closed_loop = [*range(len(points)), 0]
        self.shapes.append(Triangles(points[triangle_fan], color))
        self.line(points[closed_loop], color, 1)

    def sector(self, center: ArrayLike, rim: Floats, color: str, alpha: float) -> None:
        """Fill the area between a point and an (n, 2) polyline, as a translucent triangle fan."""
        fan = np.stack(np.broadcast_arrays(np.asarray(center), rim[:-1], rim[1:]), axis=1)
        self.shapes.append(Triangles(fan, color, alpha))

    def extend(self, other: Layer2D) -> None:
        """Append the shapes and the text of another layer."""
        self.shapes += other.shapes
        self.texts += other.texts


def arc_lengths(points: Floats) -> Floats:
    """Return how far along an (n, 2) polyline each of its points is."""
    return np.append(0, np.hypot(*np.diff(points, axis=0).T).cumsum())


def points_along(points: Floats, distances: Floats, wanted: Sequence[float]) -> Floats:
    """Return the points at the ``wanted`` distances along a polyline. ``distances`` is its arc lengths."""
    return np.column_stack([np.interp(wanted, distances, coordinates) for coordinates in points.T])


def simplified(points: Floats) -> Floats:
    """Return a polyline without the points that make no visible difference to it. NaN marks a break.

    Each pass drops every second point that lies on the segment between its two neighbours.
    """
    # Each point is a complex number x + iy. The dot product of a and b is then (a * b.conj()).real.
    positions = points[:, 0] + 1j * points[:, 1]
    for _ in range(_SIMPLIFY_PASSES):
        before = positions[:-2:2]
        to_point = positions[1:-1:2] - before
        to_next = positions[2::2] - before
        squared_length = np.maximum(np.abs(to_next) ** 2, np.finfo(float).tiny)
        along = (to_point * to_next.conj()).real.clip(0, squared_length) / squared_length
        distance_to_segment = np.abs(to_point - along * to_next)
        is_on_segment = distance_to_segment < _SIMPLIFY_TOLERANCE  # False beside a NaN
        is_kept = np.ones(len(positions), bool)
        is_kept[1:-1:2] = ~is_on_segment
        positions = positions[is_kept]
    return np.column_stack([positions.real, positions.imag])


def format_signed(value: float, decimals: int = 0) -> str:
    """Format a number with a typographic minus sign, and never as minus zero."""
    if abs(value) < _MAX_FIXED_POINT:
        return f"{value:z.{decimals}f}".replace("-", "−")
    return f"{value:.2g}"


def _fitting_length(text: str, max_width: float, font_size: float, bold: bool) -> int:
    """Return how many of the text's first characters fit in ``max_width``."""
    widths = [fonts.text_width(char, font_size, bold) for char in text[:_MAX_LINE_CHARS]]
    return int(np.cumsum(widths).searchsorted(max_width, "right"))


def _with_ellipsis(text: str, max_width: float, font_size: float, bold: bool) -> str:
    """Return as much of the text as fits in ``max_width`` with an ellipsis after it."""
    room = max_width - fonts.text_width("…", font_size, bold)
    return text[: _fitting_length(text, room, font_size, bold)].rstrip() + "…"


def _wrap_lines(text: str, max_width: float, font_size: float, bold: bool) -> list[str]:
    """Break text into lines at spaces, or within a word that is wider than ``max_width``."""
    lines = []
    while text:
        end = max(1, _fitting_length(text, max_width, font_size, bold))
        if end < len(text) and " " in text[1 : end + 1]:
            end = text.rindex(" ", 1, end + 1)
        lines.append(text[:end])
        text = text[end:].lstrip()
    return lines
