"""Drawing on the stage: lines, arrows, parts and labels, as one camera sees them."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from rotation import axis_angle, vector
from viewer.arrays import Floats
from viewer.figure.draw_list_2d import DrawList2D
from viewer.figure.primitives import Backdrop, Ground, Joints, Line, Material, MeshInstance, View
from viewer.figure.rect import Point
from viewer.figure.viewport import Viewport, dot

_FAR_SIDE = -0.55
"""A line fades where it lies farther than this behind the centre."""
_BANDS = 2 * np.array([_FAR_SIDE, 0])
"""The sums of the nearness of a step's two ends, at which it stops fading and comes in front."""
_BARE = Backdrop([], [])
Vector = Sequence[float] | Floats


class Label(NamedTuple):
    text: str
    color: str
    at: Point
    """The point of the figure that it names."""
    away: Point | None = None
    """The side of that point on which it would stand best; None for away from the model."""
    scale: float = 1.0
    bold: bool = True
    leader: bool = False
    """Whether a line joins it to its point."""


class DrawList3D:
    """Positions are on the stage, and weights in hairlines."""

    def __init__(self, port: Viewport) -> None:
        self.port, self.behind, self.in_front = port, DrawList2D(), DrawList2D()
        self.solids: list[MeshInstance] = []
        self.labels: list[Label] = []
        """The most important first."""
        self.reach = 1.0
        """The radius that holds the solids."""
        self.fades = True
        """Whether lines fade on the far side."""

    def line(
        self,
        points: ArrayLike,
        color: str,
        weight: float,
        *,
        dashed: bool = False,
        arrow: float | None = None,
        on_top: bool = False,
        role: str = "",
    ) -> None:
        """Draw a line that passes behind the model on the far side. An arrow stops ``arrow`` short."""
        hairline, line = self.port.hairline, self.port.project(points)
        nearness = np.ones(len(line)) if on_top else self.port.nearness(points)
        if arrow is not None:
            line, nearness = self._pointed(
                line, nearness, color, (2.3 * weight + 3) * hairline, arrow * hairline
            )
        dash = ((1.5 * weight + 2) * hairline, (1.5 * weight + 2) * hairline) if dashed else None
        # Each band of depth is a piece of the same polyline, and shares an end with the next.
        bands = _BANDS.searchsorted(nearness[:-1] + nearness[1:])
        cuts = (bands[:-1] != bands[1:]).nonzero()[0].tolist()
        for start, end in pairwise([0, *(cut + 1 for cut in cuts), len(bands)] if len(bands) else []):
            band = int(bands[start])
            sheet = self.in_front if band == 2 else self.behind
            strength = 0.6 if self.fades and not band else 1
            sheet.shapes.append(Line(line[start : end + 1], color, weight * hairline, strength, dash, role))

    def segment(self, start: Vector, end: Vector, color: str, weight: float, role: str) -> None:
        """Draw a straight line that lies on one side of the model."""
        start, end = _floats(start), _floats(end)
        sheet = self.in_front if dot(self.port.toward, end) > 0 else self.behind
        sheet.line(
            [self.port.point(start), self.port.point(end)], color, weight * self.port.hairline, role=role
        )

    def dot(self, point: Vector, color: str, radius: float, on_top: bool = False) -> None:
        port, point = self.port, _floats(point)
        sheet = (
            self.in_front if on_top or not self.fades or dot(port.toward, point) > _FAR_SIDE else self.behind
        )
        x, y = port.point(point)
        sheet.dot(x, y, (radius + 0.9) * port.hairline, "background")
        sheet.dot(x, y, radius * port.hairline, color)

    def curl(self, axis: Floats, along: float, radius: float, color: str, weight: float) -> None:
        """Curl an arrow round a unit axis, the way that a positive turn goes, open on the far side."""
        toward = self.port.view[2, :3] + 0.05 * self.port.view[1, :3]
        front = toward - (toward @ axis) * axis
        front = front / np.linalg.norm(front) if front.any() else vector.basis(axis)[:, 1]
        turns = axis_angle.to_matrix(axis, np.linspace(-2.6, 2.2, 28))
        self.line(along * axis + radius * turns @ front, color, weight, arrow=0, on_top=True, role="curl")

    def part(
        self, name: str, axes: Sequence[Sequence[float]], reach: float, color: str, glow: float = 0.0
    ) -> None:
        """Add a solid, with its own three axes along ``axes``."""
        (x, y, z), self.reach = axes, max(self.reach, reach)
        matrix = np.array((*x, 0, *y, 0, *z, 0, 0, 0, 0, 1), float).reshape(4, 4).T
        self.solids.append(MeshInstance(name, matrix, Material(color, glow)))

    def label(self, text: str, color: str, point: Vector, away: Point | None = None, **style: Any) -> None:
        self.labels.append(Label(text, color, self.port.point(_floats(point)), away, **style))

    def view(
        self,
        reach: float,
        backdrop: Backdrop = _BARE,
        ground: Ground | None = None,
        joints: Joints | None = None,
    ) -> View:
        """Return all that is drawn. The solids keep within ``reach`` of the stage's centre."""
        port = self.port
        camera = port.hairline, port.view, port.projection, port.level
        drawn = self.behind.shapes, self.solids, self.in_front.shapes
        return View(port.box, port.radius_of(reach), *camera, backdrop, *drawn, ground, joints)

    def _pointed(
        self, line: Floats, nearness: Floats, color: str, head: float, gap: float
    ) -> tuple[Floats, Floats]:
        """Add an arrowhead, and return what is left of the line before it."""
        lengths = np.append(0, np.hypot(*np.diff(line, axis=0).T).cumsum())
        if lengths[-1] < 1.2 * head + gap:
            return line, nearness
        ends = lengths[-1] - gap - head, lengths[-1] - gap
        base, tip = np.transpose([np.interp(ends, lengths, column) for column in (*line.T, nearness)])
        (self.in_front if base[2] > 0 else self.behind).arrowhead(base[:2], tip[:2], color)
        before = lengths < ends[0]
        return np.vstack([line[before], base[:2]]), np.append(nearness[before], base[2])


def _floats(point: Vector) -> Sequence[float]:
    return point.tolist() if isinstance(point, np.ndarray) else point
