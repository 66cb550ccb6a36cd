"""Vertex normals for drawing a mesh: smooth across gentle edges, and split at creases.

Corners are numbered so that 3f + i is corner i of face f. A corner's edge runs to the face's next corner.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from viewer.arrays import Bools, Floats, Ints
from viewer.scene.mesh import Mesh, pack_rgb

CREASE_DEG = 35.0
"""An edge is drawn sharp if the normals of its two faces differ by more than this."""
_CREASE_COSINE = np.cos(np.radians(CREASE_DEG))
_WELD_BITS = 20
"""Vertices are welded if they agree to this many bits of the mesh's size."""


@dataclass(frozen=True, eq=False)
class ShadedMesh:
    """A mesh with one normal a vertex, ready to upload to the GPU."""

    vertices: Floats
    """(k, 3), in the coordinates of the file."""
    normals: NDArray[np.float32]
    """(k, 3) of length 1, on the side from which their triangles run anticlockwise; zero for points."""
    colors: NDArray[np.uint8] | None
    triangles: NDArray[np.uint32]
    is_closed: bool
    """Whether it is watertight and ``triangles`` all face outward, so that back faces can be culled."""
    source_vertices: Ints
    """For each of ``vertices``, its index in the original mesh."""


class _SharedEdges(NamedTuple):
    """The edges that exactly two faces share, each given by one corner of either face."""

    corners_a: Ints
    corners_b: Ints
    windings_differ: Bools
    """True where both faces run along the edge in the same direction."""


_rigid_meshes = WeakKeyDictionary[Mesh, ShadedMesh]()


def shaded_rigid_mesh(mesh: Mesh) -> ShadedMesh:
    """Return ``compute_normals`` of a mesh that moves as one body. It is cached while the mesh exists."""
    if mesh not in _rigid_meshes:
        _rigid_meshes[mesh] = compute_normals(replace(mesh, skin=None) if mesh.skin else mesh)
    return _rigid_meshes[mesh]


def compute_normals(mesh: Mesh) -> ShadedMesh:
    """Compute vertex normals, sharing a vertex wherever the surface is smooth and of one colour."""
    unit_vertices = (mesh.vertices - mesh.vertices.min(axis=0)) / (mesh.extents.max() or 1)
    welded = weld_vertices(unit_vertices)
    a, b, c = welded[mesh.triangles].T
    triangles = mesh.triangles[(a != b) & (b != c) & (c != a)]

    shared_edges = _find_shared_edges(welded[triangles])
    needs_flip, is_closed = _orient_faces(triangles, shared_edges, unit_vertices)
    triangles[needs_flip] = triangles[needs_flip, ::-1]

    corner_positions = unit_vertices[triangles]
    edge_vectors = corner_positions[:, [1, 2, 0]] - corner_positions
    area_normals = np.cross(edge_vectors[:, 0], edge_vectors[:, 1])
    has_area = _dot(area_normals, area_normals) > 0
    if not has_area.any():
        return _as_point_cloud(mesh)
    if needs_flip.any() or not has_area.all():
        triangles = triangles[has_area]
        edge_vectors = edge_vectors[has_area]
        area_normals = area_normals[has_area]
        shared_edges = _find_shared_edges(welded[triangles])

    smoothing_groups, normals = _smooth_normals(shared_edges, edge_vectors, area_normals)
    corner_vertices = triangles.ravel()
    if mesh.normals is not None:
        normals = _prefer_stored_normals(mesh.normals[corner_vertices], normals)

    keys = _vertex_keys(mesh, corner_vertices, smoothing_groups)
    _, first_corners, new_indices = np.unique(keys, return_index=True, return_inverse=True)
    source_vertices = corner_vertices[first_corners]
    return ShadedMesh(
        mesh.vertices[source_vertices],
        normals[first_corners],
        None if mesh.colors is None else mesh.colors[source_vertices],
        new_indices.reshape(-1, 3).astype(np.uint32),
        is_closed,
        source_vertices,
    )


def weld_vertices(unit_vertices: Floats) -> Ints:
    """Return an id for each vertex, which is the same for vertices at the same position.

    ``unit_vertices`` is (n, 3), scaled to lie from 0 to 1. The ids count from 0, and are not indices into
    ``unit_vertices``. STL files repeat positions for each face, and other meshes do along seams.
    """
    x, y, z = np.rint(unit_vertices * (1 << _WELD_BITS)).astype(np.int64).T
    axis_bits = _WELD_BITS + 1  # a coordinate of exactly 1 needs one more
    cells = (x << 2 * axis_bits) | (y << axis_bits) | z
    return np.unique(cells, return_inverse=True)[1]


def _as_point_cloud(mesh: Mesh) -> ShadedMesh:
    normals = np.zeros(mesh.vertices.shape, np.float32)
    no_triangles = np.empty((0, 3), np.uint32)
    return ShadedMesh(mesh.vertices, normals, mesh.colors, no_triangles, False, np.arange(len(normals)))


def _vertex_keys(mesh: Mesh, corner_vertices: Ints, smoothing_groups: Ints) -> Ints:
    """Return a number for each corner, which is equal for the corners that can share a GPU vertex."""
    if mesh.normals is not None or mesh.texturing or mesh.skin:
        # Vertices at one position may differ in these attributes, so they stay apart.
        return smoothing_groups * len(mesh.vertices) + corner_vertices
    if mesh.colors is not None:
        return smoothing_groups << 24 | pack_rgb(mesh.colors)[corner_vertices]
    return smoothing_groups


def _prefer_stored_normals(stored: Floats, computed: NDArray[np.float32]) -> NDArray[np.float32]:
    """Overwrite ``computed`` with the file's valid normals, reversed where their triangle faces away."""
    lengths = np.sqrt(_dot(stored, stored))
    is_valid = (lengths > 0) & np.isfinite(lengths)
    is_reversed = _dot(stored[is_valid], computed[is_valid].astype(float)) < -_CREASE_COSINE
    signs = np.where(is_reversed, -1, 1)
    computed[is_valid] = stored[is_valid] * (signs / lengths[is_valid])[:, None]
    return computed


def _find_shared_edges(triangles: Ints) -> _SharedEdges:
    starts = triangles.ravel()
    ends = triangles[:, [1, 2, 0]].ravel()
    edge_keys = np.minimum(starts, ends) << 32 | np.maximum(starts, ends)
    order = np.argsort(edge_keys)

    # In sorted order, a shared edge is a run of exactly two equal keys.
    equals_next = np.pad(np.diff(edge_keys[order]) == 0, 1)
    pair_starts = np.flatnonzero(equals_next[1:-1] & ~equals_next[:-2] & ~equals_next[2:])
    corners_a = order[pair_starts]
    corners_b = order[pair_starts + 1]
    return _SharedEdges(corners_a, corners_b, starts[corners_a] == starts[corners_b])


def _orient_faces(triangles: Ints, edges: _SharedEdges, vertices: Floats) -> tuple[Bools, bool]:
    """Return which faces to flip so that each connected part is wound one way, and whether it is closed.

    The faces of a closed mesh are also made to point outward.
    """
    face_count = len(triangles)
    is_watertight = 2 * len(edges.corners_a) == 3 * face_count
    if not is_watertight and not edges.windings_differ.any():
        return np.zeros(face_count, bool), False

    # Face f has a front side, 2f, and a back side, 2f + 1. Link the sides that continue each other across
    # an edge. An orientable part then has two components, and a Moebius band has one.
    front_a = edges.corners_a // 3 * 2
    front_b = edges.corners_b // 3 * 2
    adjoining_b = np.where(edges.windings_differ, front_b + 1, front_b)
    sides_a = np.concatenate([front_a, front_a ^ 1])  # ^ 1 is the other side of the same face
    sides_b = np.concatenate([adjoining_b, adjoining_b ^ 1])
    front_labels, back_labels = _connected_components(2 * face_count, sides_a, sides_b).reshape(-1, 2).T

    needs_flip = front_labels > back_labels
    is_closed = is_watertight and bool((front_labels != back_labels).all())
    if is_closed:
        # A part whose signed volume is negative is inside out.
        parts = np.minimum(front_labels, back_labels)
        a, b, c = (vertices[triangles[:, corner]] for corner in range(3))
        signed_volumes = np.where(needs_flip, -1, 1) * _dot(a, np.cross(b - a, c - a))
        needs_flip ^= np.bincount(parts, signed_volumes)[parts] < 0
    return needs_flip, is_closed


def _smooth_normals(
    edges: _SharedEdges, edge_vectors: Floats, area_normals: Floats
) -> tuple[Ints, NDArray[np.float32]]:
    """Group the corners that smooth edges join round a vertex, and return each corner's group and normal.

    ``area_normals`` are the faces' normals, each as long as twice its face's area.
    """
    double_areas = np.sqrt(_dot(area_normals, area_normals))
    face_normals = area_normals / double_areas[:, None]
    cosines = _dot(face_normals[edges.corners_a // 3], face_normals[edges.corners_b // 3])
    is_smooth = ~edges.windings_differ & (cosines > _CREASE_COSINE)

    # The two faces run along an edge in opposite directions, so the start of one is the end of the other.
    starts_a = edges.corners_a[is_smooth]
    starts_b = edges.corners_b[is_smooth]
    groups = _connected_components(
        3 * len(face_normals),
        np.concatenate([starts_a, _next_corner(starts_a)]),
        np.concatenate([_next_corner(starts_b), starts_b]),
    )

    # Weighting by area keeps a wide face flat beside a fillet. Weighting by the corner's angle makes the
    # normal independent of how a face was triangulated.
    corner_angles = np.arctan2(double_areas[:, None], -_dot(edge_vectors, edge_vectors[:, [2, 0, 1]]))
    sums = []
    for axis in range(3):
        weighted = corner_angles * area_normals[:, [axis]]
        sums.append(np.bincount(groups, weighted.ravel())[groups])
    normals: Floats = np.stack(sums, axis=-1, dtype=np.float64)
    normals /= np.maximum(np.sqrt(_dot(normals, normals)), np.finfo(float).tiny)[:, None]

    # At a cone's tip every edge is smooth, and yet no single normal fits. Such corners are shaded flat.
    flat_corners = np.flatnonzero(_dot(normals.reshape(-1, 3, 3), face_normals[:, None]) < _CREASE_COSINE)
    normals[flat_corners] = face_normals[flat_corners // 3]
    groups[flat_corners] = len(groups) + flat_corners
    return groups, normals.astype(np.float32)


def _connected_components(node_count: int, a: Ints, b: Ints) -> Ints:
    """Label each node with the lowest node of its component, in the graph that links a[i] to b[i].

    This is union-find on whole arrays: join the linked roots, compress the paths, and repeat.
    """
    labels = np.arange(node_count)
    while len(a):
        np.minimum.at(labels, np.maximum(a, b), np.minimum(a, b))
        parent_labels = labels[labels]
        while not np.array_equal(parent_labels, labels):
            labels = parent_labels
            parent_labels = labels[labels]
        a, b = labels[a], labels[b]
        still_apart = a != b
        a, b = a[still_apart], b[still_apart]
    return labels


def _next_corner(corners: Ints) -> Ints:
    return np.where(corners % 3 == 2, corners - 2, corners + 1)


def _dot(a: Floats, b: Floats) -> Floats:
    return np.asarray(np.einsum("...i,...i->...", a, b))
