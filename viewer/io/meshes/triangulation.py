"""Turning polygons, triangle fans and triangle strips into triangles."""

import numpy as np

from viewer.arrays import Floats, Ints

STRIP_RESTART = -1
"""The index that ends one triangle strip and starts the next."""
_NO_TRIANGLE = -1
"""Pads the triangles of a polygon of k corners that was cut into fewer than k - 2."""


def triangulate(vertices: Floats, corners: Ints, face_sizes: Ints) -> tuple[Ints, Ints]:
    """Return (m, 3) triangles, wound as their faces are, and the face that each came from.

    ``corners`` holds the vertex indices of one face after another. Faces of one size are cut together.
    """
    face_starts = np.cumsum(face_sizes) - face_sizes
    triangles = [np.empty((0, 3), np.int64)]
    source_faces = [np.empty(0, np.int64)]
    distinct_sizes = np.flatnonzero(np.bincount(face_sizes))
    for size in distinct_sizes[distinct_sizes >= 3]:
        faces = np.flatnonzero(face_sizes == size)
        polygons = corners[face_starts[faces, None] + np.arange(size)]
        if size == 3:
            local_triangles = np.tile(np.arange(3), (len(polygons), 1, 1))
        else:
            local_triangles = _triangulate_polygons(vertices[polygons])
        polygon, triangle = np.nonzero(local_triangles[..., 0] != _NO_TRIANGLE)
        triangles.append(polygons[polygon[:, None], local_triangles[polygon, triangle]])
        source_faces.append(faces[polygon])
    return np.concatenate(triangles), np.concatenate(source_faces)


def fan_triangles(corner_count: int) -> Ints:
    """Return the triangles (0, 1, 2), (0, 2, 3) and so on, which all share corner 0."""
    return np.outer(np.arange(corner_count - 2), [0, 1, 1]) + np.arange(3)


def strip_triangles(corners: Ints) -> Ints:
    """Return the (m, 3) triangles of one or more strips, all wound one way."""
    positions = np.arange(len(corners))
    last_restart = np.maximum.accumulate(np.where(corners == STRIP_RESTART, positions, -1))
    position_in_strip = positions - last_restart - 1
    is_odd = position_in_strip[:-2, None] % 2 == 1
    corner_order = np.where(is_odd, [0, 2, 1], [0, 1, 2])
    triangles = corners[positions[:-2, None] + corner_order]
    return np.asarray(triangles[(triangles != STRIP_RESTART).all(axis=1)])


def _triangulate_polygons(polygons: Floats) -> Ints:
    """Cut (n, k, 3) corner positions into (n, k - 2, 3) corner indices, padded with ``_NO_TRIANGLE``."""
    polygon_count, corner_count, _ = polygons.shape
    from_first_corner = polygons - polygons[:, :1]
    fan_normals = np.cross(from_first_corner[:, 1:-1], from_first_corner[:, 2:])
    normals = fan_normals.sum(axis=1)
    triangles = np.tile(fan_triangles(corner_count), (polygon_count, 1, 1))

    # A fan is right unless one of its triangles folds back over the others.
    fan_folds = (np.einsum("nki,ni->nk", fan_normals, normals) < 0).any(axis=1)
    for polygon in np.flatnonzero(fan_folds):
        ears = _clip_ears(from_first_corner[polygon], normals[polygon])[: corner_count - 2]
        triangles[polygon] = _NO_TRIANGLE
        triangles[polygon, : len(ears)] = ears
    return triangles


def _clip_ears(points: Floats, normal: Floats) -> Ints:
    """Triangulate one concave polygon by ear clipping, in the coordinate plane that it faces most."""
    from mapbox_earcut import triangulate_float64

    # The axes are ordered so that the polygon runs anticlockwise, as earcut's triangles do.
    normal_axis = int(np.argmax(np.abs(normal)))
    plane_axes = [(normal_axis + 1) % 3, (normal_axis + 2) % 3]
    if not normal[normal_axis] > 0:
        plane_axes.reverse()
    outline = np.ascontiguousarray(points[:, plane_axes])
    ears = triangulate_float64(outline, np.array([len(points)], np.uint32))
    return ears.reshape(-1, 3).astype(np.int64)
