"""What a mesh reader returns, and the checks and clean-up that all of them share."""

from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from viewer.arrays import Flags, Floats, Ints
from viewer.errors import InputError
from viewer.io.limits import MAX_TRIANGLES, MAX_VERTICES, refuse_over
from viewer.notes import Note
from viewer.scene.mesh import Mesh, Skin, Texturing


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


MAX_CORNERS = 5_000
"""Of one face: the time to cut up a tangled one grows with the cube of this."""
MAX_COORDINATE = 1e37
"""Beyond this a number is corrupt, and would overflow on a GPU."""
_UNPAINTED = (0.75, 0.76, 0.79)
"""The colour of the parts that have none, where others do."""
_MOST_NAMED = 30


class NoMesh(InputError):
    """A sound file that holds no geometry that can be shown, such as a glTF of animations alone."""


class PolygonMesh(NamedTuple):
    vertices: Floats
    corners: Ints
    """Rows of ``vertices``, one face after another."""
    sizes: Ints
    """How many corners each face has."""
    vertex_colors: Floats | None = None
    face_colors: Floats | None = None
    """Both are sRGB from 0 to 1, and NaN where the file gives none. A vertex's own colour wins."""
    normals: Floats | None = None
    texturing: Texturing | None = None
    skin: Skin | None = None

    @classmethod
    def of_triangles(cls, vertices: Floats, triangles: Ints, colors: Floats | None = None) -> "PolygonMesh":
        return cls(vertices, triangles.ravel(), np.full(triangles.size // 3, 3), colors)


def check_size(path: Path, vertices: int = 0, triangles: int = 0) -> None:
    way_out = "Simplify the mesh in a modelling program."
    refuse_over(MAX_VERTICES, vertices, "vertices", path, way_out)
    refuse_over(MAX_TRIANGLES, triangles, "triangles", path, way_out)


def unit_range(colors: Floats) -> Floats:
    """Most programs write colours from 0 to 1, and some from 0 to 255."""
    return colors / 255 if (colors >= 2).any() else colors


@np.errstate(all="ignore")
def to_mesh(polygons: PolygonMesh, path: Path, up: str, notes: list[Note]) -> Mesh:
    """Cut the faces into triangles, and keep the vertices that they use; with no face, keep them all."""
    _check(polygons, path)
    vertices, colors = polygons.vertices, polygons.vertex_colors
    finite = np.abs(vertices).max(axis=1) < MAX_COORDINATE
    if not finite.any():
        raise InputError(f"{path}: no vertex was found in it. Check that it is a mesh, and export it again.")
    _note(notes, path, ~finite, "vertices that are not usable numbers, with their faces")
    _note(notes, path, polygons.sizes < 3, "faces with fewer than three corners")

    triangles, faces = triangulate(np.where(finite[:, None], vertices, 0), polygons.corners, polygons.sizes)
    whole = finite[triangles].all(axis=1)
    triangles, faces = triangles[whole], faces[whole]
    if len(triangles):
        used = np.bincount(triangles.ravel(), minlength=len(vertices)) > 0
        _note(notes, path, finite & ~used, "vertices that no face uses")
    else:
        used = finite
        notes.append(Note(f"{path.name} has no faces, so its vertices are shown as points."))
    rows, triangles = np.flatnonzero(used), (np.cumsum(used) - 1)[triangles]
    colors = None if colors is None else colors[rows]

    if polygons.face_colors is not None and len(triangles):
        # A vertex is doubled where faces of different colours meet at it.
        palette, color_index = _distinct(polygons.face_colors)
        pairs, inverse = np.unique(triangles * len(palette) + color_index[faces, None], return_inverse=True)
        kept, painted = pairs // len(palette), palette[pairs % len(palette)]
        rows, triangles = rows[kept], inverse.reshape(-1, 3)
        colors = painted if colors is None else np.where(np.isnan(colors[kept]), painted, colors[kept])
    shown = None if colors is None or np.isnan(colors).all() else _bytes(colors)
    normals = None if polygons.normals is None else polygons.normals[rows]
    texturing = polygons.texturing and polygons.texturing.take(rows)
    skin = polygons.skin and polygons.skin.take(rows)
    return Mesh(vertices[rows], triangles, shown, path.absolute(), up, normals, texturing, skin)


def note_undrawn(notes: list[Note], path: Path, features: Iterable[str]) -> None:
    if named := list(dict.fromkeys(features))[:_MOST_NAMED]:
        notes.append(Note(f"Not drawn from {path.name}: {'; '.join(named)}."))


def _check(polygons: PolygonMesh, path: Path) -> None:
    count, sizes = len(polygons.vertices), polygons.sizes
    check_size(path, count, int(np.maximum(sizes - 2, 0).sum()))
    refuse_over(MAX_CORNERS, sizes.max(initial=0), "corners on one face", path, "Export it as triangles.")
    out_of_range = (polygons.corners < 0) | (polygons.corners >= count)
    if out_of_range.any():
        face = np.searchsorted(np.cumsum(sizes), np.argmax(out_of_range), side="right")
        raise InputError(
            f"{path}, face {face + 1}: it uses a vertex that is not among the {count:,}. Export it again."
        )


def _note(notes: list[Note], path: Path, left_out: Flags, what: str) -> None:
    if left_out.any():
        notes.append(Note(f"Left out of {path.name}: {what} ({np.count_nonzero(left_out):,})."))


def _bytes(colors: Floats) -> NDArray[np.uint8]:
    return np.asarray(np.rint(255 * np.clip(np.where(np.isnan(colors), _UNPAINTED, colors), 0, 1)), np.uint8)


def _distinct(colors: Floats) -> tuple[Floats, Ints]:
    """Return the colours that differ at eight bits, and which of them each row has."""
    distinct = np.unique_all(_bytes(colors) @ [1 << 16, 1 << 8, 1])
    return colors[distinct.indices], distinct.inverse_indices
