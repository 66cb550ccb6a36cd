"""Points and axis-aligned rectangles in figure coordinates: in points from the top left, with y down."""

from typing import NamedTuple

Point = tuple[float, float]
"""An x and a y in figure coordinates."""
Edges = tuple[float, float, float, float]
"""A rectangle as the coordinates of its left, top, right and bottom edges."""
Span = tuple[float, float]
"""A start time and an end time, in seconds."""


class Rect(NamedTuple):
    """A rectangle in figure coordinates, given by its top left corner and its size in points."""

    x: float
    y: float
    width: float
    height: float

    @property
    def right(self) -> float:
        return self.x + self.width

    @property
    def bottom(self) -> float:
        return self.y + self.height

    @property
    def center(self) -> Point:
        return self.x + self.width / 2, self.y + self.height / 2

    @property
    def edges(self) -> Edges:
        return self.x, self.y, self.right, self.bottom

    def contains(self, x: float, y: float) -> bool:
        return 0 <= x - self.x < self.width and 0 <= y - self.y < self.height

    def overlaps(self, *others: "Rect") -> bool:
        """Say whether this rectangle overlaps any of the others."""
        return any(
            other.x < self.right and other.y < self.bottom and self.x < other.right and self.y < other.bottom
            for other in others
        )

    def closest_point(self, x: float, y: float) -> Point:
        """Return the point in the rectangle that is closest to (x, y)."""
        return clamp(x, self.x, self.right), clamp(y, self.y, self.bottom)

    def inset(self, dx: float, dy: float) -> "Rect":
        """Return a copy with the sides moved in by ``dx``, and the top and bottom by ``dy``.

        Negative values enlarge the rectangle.
        """
        return Rect(self.x + dx, self.y + dy, self.width - 2 * dx, self.height - 2 * dy)

    def grid(self, columns: int, rows: int = 1) -> list["Rect"]:
        """Divide the rectangle into equal cells, listed row by row."""
        width = self.width / columns
        height = self.height / rows
        return [
            Rect(self.x + column * width, self.y + row * height, width, height)
            for row in range(rows)
            for column in range(columns)
        ]

    def time_to_x(self, t: float, span: Span) -> float:
        """Return the x of time ``t``, where the rectangle's width is a time axis that covers ``span``."""
        start, end = span
        return self.x + self.width * (t - start) / (end - start)

    def x_to_time(self, x: float, span: Span) -> float:
        """Return the time at ``x``, where the rectangle's width is a time axis that covers ``span``."""
        start, end = span
        return start + (end - start) * (x - self.x) / self.width


def clamp(value: float, low: float, high: float) -> float:
    """Return the number from ``low`` to ``high`` that is closest to ``value``."""
    if value < low:
        return low
    if value > high:
        return high
    return value
