"""A mesh made ready for the GPU: smooth where the surface is, with hard edges kept hard.

Corner 3f + i is corner i of face f. Its edge runs from it to the face's next corner.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from viewer.arrays import Flags, Floats, Ints
from viewer.scene.mesh import Mesh

Edges = tuple[Ints, Ints, Flags]
"""For each edge that exactly two faces share: a corner of each, and whether their windings clash."""

CREASE_DEG = 35.0
_SMOOTH = np.cos(np.radians(CREASE_DEG))
_GRID_BITS = 20
"""Vertices are one where they agree to this many bits of the mesh's size."""


@dataclass(frozen=True, eq=False)
class ShadedMesh:
    vertices: Floats
    """(k, 3), in the coordinates of the file."""
    normals: NDArray[np.float32]
    """(k, 3) of length 1, on the side from which their triangles run anticlockwise; zero for points."""
    colors: NDArray[np.uint8] | None
    triangles: NDArray[np.uint32]
    closed: bool
    """Whether it is watertight and ``triangles`` all face outward, so that back faces can be culled."""
    rows: Ints
    """The mesh's vertex that each of ``vertices`` is."""


def shade(mesh: Mesh) -> ShadedMesh:
    """Work out normals, sharing vertices wherever the surface is smooth and of one colour."""
    unit = (mesh.vertices - mesh.vertices.min(axis=0)) / (mesh.extents.max() or 1)
    places = weld_vertices(unit)
    a, b, c = places[mesh.triangles].T
    triangles = mesh.triangles[(a != b) & (b != c) & (c != a)]
    edges = _shared_edges(places[triangles])
    flip, closed = _orient(triangles, edges, unit)
    triangles[flip] = triangles[flip, ::-1]

    points = unit[triangles]
    sides = points[:, [1, 2, 0]] - points
    crossed = np.cross(sides[:, 0], sides[:, 1])
    solid = _dot(crossed, crossed) > 0
    if not solid.any():
        normals = np.zeros(mesh.vertices.shape, np.float32)
        no_faces = np.empty((0, 3), np.uint32)
        return ShadedMesh(mesh.vertices, normals, mesh.colors, no_faces, False, np.arange(len(normals)))
    if flip.any() or not solid.all():
        triangles, sides, crossed = triangles[solid], sides[solid], crossed[solid]
        edges = _shared_edges(places[triangles])

    groups, normals = _smooth(edges, sides, crossed)
    rows = triangles.ravel()
    if mesh.normals is not None:
        normals = _prefer(mesh.normals[rows], normals)
    if mesh.normals is not None or mesh.texturing or mesh.skin:
        groups = groups * len(mesh.vertices) + rows  # vertices in one place may differ in what they carry
    elif mesh.colors is not None:
        colors = mesh.colors @ np.array([1 << 16, 1 << 8, 1])
        groups = groups << 24 | colors[rows]
    _, first, inverse = np.unique(groups, return_index=True, return_inverse=True)
    return ShadedMesh(
        mesh.vertices[rows[first]],
        normals[first],
        None if mesh.colors is None else mesh.colors[rows[first]],
        inverse.reshape(-1, 3).astype(np.uint32),
        closed,
        rows[first],
    )


def _prefer(stored: Floats, computed: NDArray[np.float32]) -> NDArray[np.float32]:
    """Use the file's normals where it has them, turned to the side that their triangles now face."""
    lengths = np.sqrt(_dot(stored, stored))
    given = (lengths > 0) & np.isfinite(lengths)
    signs = np.where(_dot(stored[given], computed[given].astype(float)) < -_SMOOTH, -1, 1)
    computed[given] = stored[given] * (signs / lengths[given])[:, None]
    return computed


def weld_vertices(unit: Floats) -> Ints:
    """Number the vertices so that copies, as in an STL file or along a seam, get the same number."""
    x, y, z = np.rint(unit * (1 << _GRID_BITS)).astype(np.int64).T
    return np.unique((x << 2 * (_GRID_BITS + 1)) | (y << (_GRID_BITS + 1)) | z, return_inverse=True)[1]


def _shared_edges(faces: Ints) -> Edges:
    start, end = faces.ravel(), faces[:, [1, 2, 0]].ravel()
    keys = np.minimum(start, end) << 32 | np.maximum(start, end)
    order = np.argsort(keys)
    same = np.pad(np.diff(keys[order]) == 0, 1)
    pairs = np.flatnonzero(same[1:-1] & ~same[:-2] & ~same[2:])
    one, other = order[pairs], order[pairs + 1]
    return one, other, start[one] == start[other]


def _orient(triangles: Ints, edges: Edges, unit: Floats) -> tuple[Flags, bool]:
    """Say which faces to flip so that each part is wound one way, and whether that way is outward."""
    count = len(triangles)
    one, other, clash = edges
    watertight = 2 * len(one) == 3 * count
    if not watertight and not clash.any():
        return np.zeros(count, bool), False
    # A face has a front, 2f, and a back, 2f + 1. The sides that continue each other form one sheet.
    front, facing = one // 3 * 2, other // 3 * 2 + clash
    sheets = _connect(2 * count, np.r_[front, front ^ 1], np.r_[facing, facing ^ 1]).reshape(-1, 2)
    parts, flip = sheets.min(axis=1), sheets[:, 0] > sheets[:, 1]
    closed = watertight and bool((sheets[:, 0] != sheets[:, 1]).all())
    if closed:
        a, b, c = (unit[triangles[:, corner]] for corner in range(3))
        volumes = np.where(flip, -1, 1) * _dot(a, np.cross(b - a, c - a))
        flip ^= np.bincount(parts, volumes)[parts] < 0
    return flip, closed


def _smooth(edges: Edges, sides: Floats, crossed: Floats) -> tuple[Ints, NDArray[np.float32]]:
    """Group the corners that smooth edges join round a vertex; return each corner's group and normal."""
    areas = np.sqrt(_dot(crossed, crossed))
    flat = crossed / areas[:, None]
    one, other, clash = edges
    smooth = ~clash & (_dot(flat[one // 3], flat[other // 3]) > _SMOOTH)
    one, other = one[smooth], other[smooth]
    groups = _connect(3 * len(flat), np.r_[one, _next(one)], np.r_[_next(other), other])

    # Weighing by area keeps a wide face flat beside a fillet; by angle, it is the same however it is cut.
    angles = np.arctan2(areas[:, None], -_dot(sides, sides[:, [2, 0, 1]]))
    sums = [np.bincount(groups, (angles * crossed[:, [axis]]).ravel())[groups] for axis in range(3)]
    normals: Floats = np.stack(sums, axis=-1, dtype=np.float64)
    normals /= np.maximum(np.sqrt(_dot(normals, normals)), np.finfo(float).tiny)[:, None]

    # At a cone's tip every edge is smooth, and yet no one normal serves.
    lone = np.flatnonzero(_dot(normals.reshape(-1, 3, 3), flat[:, None]) < _SMOOTH)
    normals[lone], groups[lone] = flat[lone // 3], len(groups) + lone
    return groups, normals.astype(np.float32)


def _connect(count: int, a: Ints, b: Ints) -> Ints:
    """Label each of ``count`` nodes with the lowest one that the links from a to b let it reach."""
    labels = np.arange(count)
    while len(a):
        np.minimum.at(labels, np.maximum(a, b), np.minimum(a, b))
        while not np.array_equal(above := labels[labels], labels):
            labels = above
        a, b = labels[a], labels[b]
        a, b = a[a != b], b[a != b]
    return labels


def _next(corners: Ints) -> Ints:
    return np.where(corners % 3 == 2, corners - 2, corners + 1)


def _dot(a: Floats, b: Floats) -> Floats:
    return np.asarray(np.einsum("...i,...i->...", a, b))
