"""``PolygonMesh``, which every mesh reader returns, and the checks and clean-up that make it a ``Mesh``."""

from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from viewer.arrays import Bools, Floats, Ints
from viewer.errors import InputError
from viewer.io.limits import MAX_TRIANGLES, MAX_VERTICES, check_limit
from viewer.io.meshes.triangulation import triangulate
from viewer.notes import Note
from viewer.scene.mesh import Mesh, Skin, Texturing, pack_rgb

MAX_FACE_CORNERS = 5_000
"""The most corners on one face. Triangulating a self-intersecting face takes time cubic in its corners."""
MAX_COORDINATE = 1e37
"""A larger vertex coordinate is corrupt, and would overflow on a GPU."""
_DEFAULT_COLOR = (0.75, 0.76, 0.79)
"""The colour of the parts that have none, in a mesh where other parts do."""
_MAX_LISTED_FEATURES = 30


class NoMeshError(InputError):
    """A valid file that holds no geometry that can be shown, such as a glTF of animations alone."""


class PolygonMesh(NamedTuple):
    """Geometry as a file holds it: not yet checked, and with faces of any size."""

    vertices: Floats
    """(n, 3) positions, in the file's own axes and unit."""
    corners: Ints
    """Indices of ``vertices``, one face after another."""
    face_sizes: Ints
    """How many corners each face has."""
    vertex_colors: Floats | None = None
    """(n, 3) sRGB colours from 0 to 1, with NaN for a vertex that the file gives no colour."""
    face_colors: Floats | None = None
    """Each face's sRGB colour from 0 to 1, or NaN. A vertex's own colour takes precedence."""
    normals: Floats | None = None
    """(n, 3) vertex normals from the file, or None if none were read."""
    texturing: Texturing | None = None
    skin: Skin | None = None

    @classmethod
    def from_triangles(cls, vertices: Floats, triangles: Ints, colors: Floats | None = None) -> "PolygonMesh":
        """Return the mesh of (m, 3) ``triangles`` of vertex indices. ``colors`` has a row for each vertex."""
        return cls(vertices, triangles.ravel(), np.full(triangles.size // 3, 3), colors)


@np.errstate(all="ignore")
def to_mesh(polygons: PolygonMesh, path: Path, up: str, notes: list[Note]) -> Mesh:
    """Triangulate the faces, and keep the vertices that they use. With no faces, keep all as points."""
    _check_faces(polygons, path)
    vertices = polygons.vertices
    is_finite = np.abs(vertices).max(axis=1) < MAX_COORDINATE
    if not is_finite.any():
        raise InputError(f"{path}: no vertex was found in it. Check that it is a mesh, and export it again.")
    _note_left_out(notes, path, ~is_finite, "vertices that are not usable numbers, with their faces")
    _note_left_out(notes, path, polygons.face_sizes < 3, "faces with fewer than three corners")

    finite_vertices = np.where(is_finite[:, None], vertices, 0)
    triangles, source_faces = triangulate(finite_vertices, polygons.corners, polygons.face_sizes)
    has_finite_corners = is_finite[triangles].all(axis=1)
    triangles = triangles[has_finite_corners]
    source_faces = source_faces[has_finite_corners]

    if len(triangles):
        is_used = np.bincount(triangles.ravel(), minlength=len(vertices)) > 0
        _note_left_out(notes, path, is_finite & ~is_used, "vertices that no face uses")
    else:
        is_used = is_finite
        notes.append(Note(f"{path.name} has no faces, so its vertices are shown as points."))
    source_vertices = np.flatnonzero(is_used)
    new_indices = np.cumsum(is_used) - 1
    triangles = new_indices[triangles]

    colors = None if polygons.vertex_colors is None else polygons.vertex_colors[source_vertices]
    if polygons.face_colors is not None and len(triangles):
        originals, triangles, face_colors = _split_by_color(triangles, source_faces, polygons.face_colors)
        source_vertices = source_vertices[originals]
        if colors is None:
            colors = face_colors
        else:
            colors = np.where(np.isnan(colors[originals]), face_colors, colors[originals])

    return Mesh(
        vertices[source_vertices],
        triangles,
        colors=None if colors is None or np.isnan(colors).all() else _to_8_bit(colors),
        source=path.absolute(),
        up=up,
        normals=None if polygons.normals is None else polygons.normals[source_vertices],
        texturing=polygons.texturing.take(source_vertices) if polygons.texturing else None,
        skin=polygons.skin.take(source_vertices) if polygons.skin else None,
    )


def check_size(path: Path, vertices: int = 0, triangles: int = 0) -> None:
    """Raise InputError if a mesh has too many vertices or triangles."""
    advice = "Simplify the mesh in a modelling program."
    check_limit(MAX_VERTICES, vertices, "vertices", path, advice)
    check_limit(MAX_TRIANGLES, triangles, "triangles", path, advice)


def colors_to_unit_range(colors: Floats) -> Floats:
    """Return colours from 0 to 1. If any value is 2 or more, the file's scale is taken as 0 to 255."""
    return colors / 255 if (colors >= 2).any() else colors


def note_unsupported(notes: list[Note], path: Path, features: Iterable[str]) -> None:
    """Add one note that lists the features of a file that are not drawn, if there are any."""
    listed = list(dict.fromkeys(features))[:_MAX_LISTED_FEATURES]
    if listed:
        notes.append(Note(f"Not drawn from {path.name}: {'; '.join(listed)}."))


def _check_faces(polygons: PolygonMesh, path: Path) -> None:
    """Raise InputError if the mesh or a face is too large, or a face uses a vertex that does not exist."""
    vertex_count = len(polygons.vertices)
    sizes = polygons.face_sizes
    check_size(path, vertex_count, int(np.maximum(sizes - 2, 0).sum()))
    largest_face = sizes.max(initial=0)
    check_limit(MAX_FACE_CORNERS, largest_face, "corners on one face", path, "Export it as triangles.")
    out_of_range = (polygons.corners < 0) | (polygons.corners >= vertex_count)
    if out_of_range.any():
        face = np.searchsorted(np.cumsum(sizes), np.argmax(out_of_range), side="right")
        raise InputError(
            f"{path}, face {face + 1}: it uses a vertex that is not among the {vertex_count:,}. "
            "Export it again."
        )


def _note_left_out(notes: list[Note], path: Path, is_left_out: Bools, description: str) -> None:
    if is_left_out.any():
        notes.append(Note(f"Left out of {path.name}: {description} ({np.count_nonzero(is_left_out):,})."))


def _split_by_color(triangles: Ints, source_faces: Ints, face_colors: Floats) -> tuple[Ints, Ints, Floats]:
    """Duplicate each vertex at which faces of different colours meet.

    Returns the original of each new vertex, the triangles of new vertices, and each new vertex's colour.
    """
    distinct = np.unique_all(pack_rgb(_to_8_bit(face_colors)))
    palette = face_colors[distinct.indices]
    triangle_colors = distinct.inverse_indices[source_faces, None]
    keys, new_indices = np.unique(triangles * len(palette) + triangle_colors, return_inverse=True)
    originals, color_indices = np.divmod(keys, len(palette))
    return originals, new_indices.reshape(-1, 3), palette[color_indices]


def _to_8_bit(colors: Floats) -> NDArray[np.uint8]:
    """Convert colours from 0 to 1 into bytes. NaN becomes the default colour."""
    filled = np.where(np.isnan(colors), _DEFAULT_COLOR, colors)
    return np.asarray(np.rint(255 * np.clip(filled, 0, 1)), np.uint8)
