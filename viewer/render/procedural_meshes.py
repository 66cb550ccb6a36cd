"""The parts that a figure may name: rings and arrows, as surfaces of revolution."""

from collections.abc import Callable, Sequence
from functools import partial, reduce

import numpy as np
from numpy.typing import NDArray

from rotation import matrix
from viewer.arrays import Floats
from viewer.figure.primitives import AXIS_LENGTH, RING_RADII

Geometry = tuple[Floats, Floats, NDArray[np.integer]]
"""Positions, normals and triangles."""
# A lathe turns about x. A ring stands about z, so that x can be its pins.
_X_TO_Z = matrix.about_y(-90, degrees=True)
_ROD_SIDES = 8
_HALF_WIDTH, _HALF_THICKNESS = 0.018, 0.012


def lathe(profile: Sequence[tuple[float, float]] | Floats, sides: int) -> Geometry:
    """Sweep a profile of (distance from x, place along x) about the x axis. Its inside lies to its left."""
    points = np.array(profile, dtype=float)
    corners = np.stack([points[:-1], points[1:]], axis=1).reshape(-1, 2)
    runs = np.repeat(np.diff(points, axis=0), 2, axis=0)
    outward = np.stack([runs[:, 1], -runs[:, 0]], axis=1) / np.linalg.norm(runs, axis=1, keepdims=True)
    turn = np.linspace(0, 2 * np.pi, sides, endpoint=False)

    def swept(pairs: Floats) -> Floats:
        radius, along = pairs[:, :1], pairs[:, 1:]
        return np.stack(np.broadcast_arrays(along, radius * np.cos(turn), radius * np.sin(turn)), -1).reshape(
            -1, 3
        )

    index = np.arange(len(corners) * sides).reshape(-1, 2, sides)
    a, d = index[:, 0], index[:, 1]
    b, c = np.roll(a, -1, axis=1), np.roll(d, -1, axis=1)
    return swept(corners), swept(outward), np.stack([a, b, c, a, c, d], axis=-1).reshape(-1, 3)


def rod(start: float, end: float, radius: float) -> Geometry:
    return lathe([(0, start), (radius, start), (radius, end), (0, end)], _ROD_SIDES)


def rod_pair(start: float, end: float, radius: float) -> Geometry:
    """Two rods on the x axis, one either side of the origin."""
    return joined(rod(start, end, radius), rod(-end, -start, radius))


def arrow(start: float, end: float, radius: float, head: float) -> Geometry:
    neck = end - 2.6 * head
    return lathe([(0, start), (radius, start), (radius, neck), (head, neck), (0, end)], _ROD_SIDES)


def turned(shape: Geometry, r: Floats) -> Geometry:
    return shape[0] @ r.T, shape[1] @ r.T, shape[2]


def joined(a: Geometry, b: Geometry) -> Geometry:
    return np.vstack([a[0], b[0]]), np.vstack([a[1], b[1]]), np.vstack([a[2], b[2] + len(a[0])])


def ring(level: int) -> Geometry:
    """A band, the pins that reach out to what holds it, and the sleeves for the next ring's pins."""
    radius = RING_RADII[level]
    inner, outer, half = radius - _HALF_THICKNESS, radius + _HALF_THICKNESS, _HALF_WIDTH
    band = lathe([(inner, -half), (outer, -half), (outer, half), (inner, half), (inner, -half)], 64)
    pins = rod_pair(inner - 0.012, radius + 0.09, 0.016 if level else 0.024)
    sleeves = turned(rod_pair(radius - 0.022, radius + 0.022, 0.03), matrix.about_z(90, degrees=True))
    return reduce(joined, [turned(band, _X_TO_Z), pins, sleeves][: 3 if level < 2 else 2])


def axes() -> Geometry:
    """Arrows along x, y and z, in that order, each with a third of the vertices."""
    along_x = arrow(0, AXIS_LENGTH, 0.008, 0.03)
    return reduce(joined, [turned(along_x, np.roll(np.eye(3), axis, axis=0)) for axis in range(3)])


PARTS: dict[str, Callable[[], Geometry]] = {
    "axes": axes,
    "skewer": partial(rod, -1, 1, 0.012),
    **{f"ring{level}": partial(ring, level) for level in range(3)},
}
PAINTS = {"axes": ("x", "y", "z")}
"""The parts that have colours of their own, each on an equal share of the vertices."""
