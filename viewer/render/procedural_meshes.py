"""Meshes that are built in code, as surfaces of revolution: the gimbal's rings, and arrows."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rotation import matrix
from viewer.arrays import Floats
from viewer.figure.primitives import AXIS_LENGTH, RING_RADII

_X_TO_Z = matrix.about_y(-90, degrees=True)
_X_TO_Y = matrix.about_z(90, degrees=True)
_CYLINDER_SIDES = 8
_RING_SIDES = 64
_RING_HALF_WIDTH = 0.018
_RING_HALF_THICKNESS = 0.012


class Geometry(NamedTuple):
    """An indexed triangle mesh."""

    positions: Floats
    normals: Floats
    triangles: NDArray[np.integer]


def lathe(profile: Sequence[tuple[float, float]] | Floats, sides: int) -> Geometry:
    """Sweep a profile of (radius, x) points about the x axis. The solid lies to the profile's left."""
    points = np.array(profile, dtype=float)
    # Each segment has its own two end points, so that the edges between segments stay sharp.
    ends = np.stack([points[:-1], points[1:]], axis=1).reshape(-1, 2)
    tangents = np.repeat(np.diff(points, axis=0), 2, axis=0)
    normals = np.stack([tangents[:, 1], -tangents[:, 0]], axis=1)
    normals /= np.linalg.norm(tangents, axis=1, keepdims=True)
    angles = np.linspace(0, 2 * np.pi, sides, endpoint=False)

    def sweep(pairs: Floats) -> Floats:
        radius = pairs[:, :1]
        x = pairs[:, 1:]
        xyz = np.broadcast_arrays(x, radius * np.cos(angles), radius * np.sin(angles))
        return np.stack(xyz, axis=-1).reshape(-1, 3)

    # a, b, c and d are the corners of each quad.
    index = np.arange(len(ends) * sides).reshape(-1, 2, sides)
    a = index[:, 0]
    d = index[:, 1]
    b = np.roll(a, -1, axis=1)
    c = np.roll(d, -1, axis=1)
    return Geometry(sweep(ends), sweep(normals), np.stack([a, b, c, a, c, d], axis=-1).reshape(-1, 3))


def cylinder(start: float, end: float, radius: float) -> Geometry:
    """Return a cylinder on the x axis."""
    return lathe([(0, start), (radius, start), (radius, end), (0, end)], _CYLINDER_SIDES)


def cylinder_pair(start: float, end: float, radius: float) -> Geometry:
    """Return two cylinders on the x axis, one on either side of the origin."""
    return merge(cylinder(start, end, radius), cylinder(-end, -start, radius))


def arrow(start: float, end: float, radius: float, head_radius: float) -> Geometry:
    """Return an arrow on the x axis."""
    neck = end - 2.6 * head_radius
    profile = [(0, start), (radius, start), (radius, neck), (head_radius, neck), (0, end)]
    return lathe(profile, _CYLINDER_SIDES)


def rotate(geometry: Geometry, r: Floats) -> Geometry:
    return Geometry(geometry.positions @ r.T, geometry.normals @ r.T, geometry.triangles)


def merge(*pieces: Geometry) -> Geometry:
    """Return several meshes as one."""
    triangles = []
    first_vertex = 0
    for piece in pieces:
        triangles.append(piece.triangles + first_vertex)
        first_vertex += len(piece.positions)
    positions = np.vstack([piece.positions for piece in pieces])
    normals = np.vstack([piece.normals for piece in pieces])
    return Geometry(positions, normals, np.vstack(triangles))


def ring(ring_index: int) -> Geometry:
    """Return a gimbal ring about z, with its pins on x and the bearings for the next ring on y."""
    radius = RING_RADII[ring_index]
    inner = radius - _RING_HALF_THICKNESS
    outer = radius + _RING_HALF_THICKNESS
    half = _RING_HALF_WIDTH
    band = lathe([(inner, -half), (outer, -half), (outer, half), (inner, half), (inner, -half)], _RING_SIDES)
    pins = cylinder_pair(inner - 0.012, radius + 0.09, 0.016 if ring_index else 0.024)
    pieces = [rotate(band, _X_TO_Z), pins]
    if ring_index < 2:
        pieces.append(rotate(cylinder_pair(radius - 0.022, radius + 0.022, 0.03), _X_TO_Y))
    return merge(*pieces)


def axes() -> Geometry:
    """Return arrows along x, y and z, in that order, each with a third of the vertices."""
    along_x = arrow(0, AXIS_LENGTH, 0.008, 0.03)
    return merge(*(rotate(along_x, np.roll(np.eye(3), axis, axis=0)) for axis in range(3)))


PARTS: dict[str, Callable[[], Geometry]] = {
    "axes": axes,
    "rod": partial(cylinder, -1, 1, 0.012),
    **{f"ring{index}": partial(ring, index) for index in range(3)},
}
"""The meshes that a figure may ask for by name."""
PART_COLORS = {"axes": ("x", "y", "z")}
"""The theme roles of the parts that have colours of their own, each on an equal share of the vertices."""
