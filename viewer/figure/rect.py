"""A box in window points, with y down."""

from typing import NamedTuple

Point = tuple[float, float]
Edges = tuple[float, float, float, float]
"""Left, top, right and bottom."""


class Rect(NamedTuple):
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
    def center(self) -> tuple[float, float]:
        return self.x + self.width / 2, self.y + self.height / 2

    @property
    def edges(self) -> Edges:
        return self.x, self.y, self.x + self.width, self.y + self.height

    def contains(self, x: float, y: float) -> bool:
        return 0 <= x - self.x < self.width and 0 <= y - self.y < self.height

    def overlaps(self, *others: "Rect") -> bool:
        return any(
            it.x < self.right and it.y < self.bottom and self.x < it.right and self.y < it.bottom
            for it in others
        )

    def nearest(self, x: float, y: float) -> tuple[float, float]:
        left, top, right, bottom = self.edges
        return (
            left if x < left else right if x > right else x,
            top if y < top else bottom if y > bottom else y,
        )

    def inset(self, dx: float, dy: float) -> "Rect":
        return Rect(self.x + dx, self.y + dy, self.width - 2 * dx, self.height - 2 * dy)

    def grid(self, columns: int, rows: int = 1) -> list["Rect"]:
        width, height = self.width / columns, self.height / rows
        return [
            Rect(self.x + i * width, self.y + j * height, width, height)
            for j in range(rows)
            for i in range(columns)
        ]

    def x_of(self, t: float, span: tuple[float, float]) -> float:
        return self.x + self.width * (t - span[0]) / (span[1] - span[0])

    def time_at(self, x: float, span: tuple[float, float]) -> float:
        return span[0] + (span[1] - span[0]) * (x - self.x) / self.width
