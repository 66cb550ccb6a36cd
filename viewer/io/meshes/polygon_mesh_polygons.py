"""Cutting faces of any shape into triangles."""

import numpy as np

from viewer.arrays import Floats, Ints


def triangulate(vertices: Floats, corners: Ints, sizes: Ints) -> tuple[Ints, Ints]:
    """Return (m, 3) triangles, wound as their faces are, and the face that each came from."""
    starts = np.cumsum(sizes) - sizes
    triangles, faces = [np.empty((0, 3), np.int64)], [np.empty(0, np.int64)]
    for size in np.flatnonzero(np.bincount(sizes)[3:]) + 3:
        which = np.flatnonzero(sizes == size)
        rings = corners[starts[which, None] + np.arange(size)]
        cuts = _triangulate_faces(vertices[rings]) if size > 3 else np.tile(np.arange(3), (len(rings), 1, 1))
        ring, cut = np.nonzero(cuts[..., 0] >= 0)
        triangles.append(rings[ring[:, None], cuts[ring, cut]])
        faces.append(which[ring])
    return np.concatenate(triangles), np.concatenate(faces)


def fan(size: int) -> Ints:
    """Return the (size - 2, 3) triangles that all share corner 0."""
    return np.outer(np.arange(size - 2), [0, 1, 1]) + np.arange(3)


def strip(corners: Ints) -> Ints:
    """Return the (m, 3) triangles of a strip, all wound one way. A corner of -1 starts a new strip."""
    indices = np.arange(len(corners))
    since_start = indices - np.maximum.accumulate(np.where(corners == -1, indices, -1)) - 1
    order = np.where(since_start[:-2, None] % 2, [0, 2, 1], [0, 1, 2])
    triangles = corners[indices[:-2, None] + order]
    return np.asarray(triangles[(triangles != -1).all(axis=1)])


def _triangulate_faces(polygons: Floats) -> Ints:
    """(n, k, 3) corners -> (n, k - 2, 3) indices among them, and -1 where fewer triangles are needed."""
    edges = polygons - polygons[:, :1]
    fan_normals = np.cross(edges[:, 1:-1], edges[:, 2:])
    normals = fan_normals.sum(axis=1)
    cuts = np.tile(fan(polygons.shape[1]), (len(polygons), 1, 1))
    # A fan is right unless one of its triangles folds back over the others.
    for face in np.flatnonzero((np.einsum("nki,ni->nk", fan_normals, normals) < 0).any(axis=1)):
        ears = _clip_ears(edges[face], normals[face])[: cuts.shape[1]]
        cuts[face] = -1
        cuts[face, : len(ears)] = ears
    return cuts


def _clip_ears(points: Floats, normal: Floats) -> Ints:
    from mapbox_earcut import triangulate_float64

    # Seen down this axis and in this order, the polygon runs anticlockwise, as earcut's triangles do.
    axis = int(np.argmax(np.abs(normal)))
    plane = [(axis + 1) % 3, (axis + 2) % 3][:: 1 if normal[axis] > 0 else -1]
    ears = triangulate_float64(np.ascontiguousarray(points[:, plane]), np.array([len(points)], np.uint32))
    return ears.reshape(-1, 3).astype(np.int64)
