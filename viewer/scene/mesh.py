"""A triangle mesh in the coordinates of its file, with its textures and its skin."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from rotation import rigid
from viewer.arrays import Floats, Ints
from viewer.notes import Note

# Texture wrap modes.
REPEAT = "repeat"
CLAMP = "clamp"
MIRROR = "mirror"

NO_TEXTURE = -1
"""The texture index of a vertex that has no texture."""
MAX_UV = 1e6
"""The readers clamp texture coordinates to this magnitude."""
LARGE_MESH_TRIANGLES = 20_000
"""With more triangles or vertices, computing a mesh's normals takes several frames."""


@dataclass(frozen=True, eq=False)
class Texture:
    """A base-colour image, and how it is sampled."""

    decode: Callable[[list[Note]], NDArray[np.uint8] | None]
    """Returns the image as (rows, columns, 4) sRGB and alpha, top row first. It is decoded only once.

    On failure it appends a note to the list that it is given, and returns None.
    """
    wrap_modes: tuple[str, str] = (REPEAT, REPEAT)
    """The wrap modes along u and v."""
    nearest_filter: bool = False
    """Whether it is magnified with nearest-neighbour filtering."""
    alpha_cutoff: float = 0.0
    """Fragments whose alpha is below this are discarded."""


@dataclass(frozen=True, eq=False)
class Texturing:
    """A mesh's textures, and each vertex's texture and texture coordinates."""

    textures: tuple[Texture, ...]
    texture_indices: Ints
    """Each vertex's index in ``textures``, or ``NO_TEXTURE``. The corners of a triangle agree."""
    uvs: Floats
    """(n, 2) texture coordinates, with (0, 0) at the image's top left corner."""

    def take(self, vertex_indices: Ints) -> "Texturing":
        """Return the texturing of the given vertices."""
        return Texturing(self.textures, self.texture_indices[vertex_indices], self.uvs[vertex_indices])


@dataclass(frozen=True, eq=False)
class Skin:
    """The data for linear blend skinning. A rigid part follows one bone, with all its weight."""

    bone_nodes: Ints
    """Each bone's node in the skeleton."""
    inverse_binds: Floats
    """Each bone's inverse bind matrix: 4x4, from ``vertices`` to its node's coordinates."""
    vertices: Floats
    """(n, 3) in the bind pose, which need not be the rest pose."""
    normals: Floats
    """(n, 3) in the bind pose, and zero where the file has none."""
    bones: Ints
    """(n, 4): the bones that move each vertex."""
    weights: Floats
    """(n, 4): the weights of those bones, which add up to 1."""

    def take(self, vertex_indices: Ints) -> "Skin":
        """Return the skin of the given vertices."""
        return replace(
            self,
            vertices=self.vertices[vertex_indices],
            normals=self.normals[vertex_indices],
            bones=self.bones[vertex_indices],
            weights=self.weights[vertex_indices],
        )

    def posed_vertices(self, world_matrices: Floats) -> Floats:
        """Skin the vertices on the CPU, as the vertex shader does, given each node's world matrix."""
        bone_matrices = world_matrices[self.bone_nodes] @ self.inverse_binds
        return transform_points(blend_matrices(bone_matrices, self.bones, self.weights), self.vertices)


@dataclass(frozen=True, eq=False)
class Mesh:
    """An indexed triangle mesh, or a point cloud."""

    vertices: Floats
    """(n, 3), finite, at least one."""
    triangles: Ints
    """(m, 3) indices of ``vertices``; empty for a point cloud."""
    colors: NDArray[np.uint8] | None = None
    """(n, 3) sRGB, if the file has colours."""
    source: str | Path = ""
    """A built-in mesh's name, or the absolute path of its file."""
    up: str = "y"
    """The up axis that is usual in the mesh's file format, as a key of ``UP_AXES``."""
    normals: Floats | None = None
    """(n, 3) as the file stores them, and zero where it does not."""
    texturing: Texturing | None = None
    skin: Skin | None = None
    turn: Floats | None = None
    """A 3x3 rotation about the pivot that aligns the mesh with the body's axes, or None for none.

    It is not applied to ``vertices``; ``turned_about`` does that.
    """

    def turned_about(self, pivot: Floats) -> "Mesh":
        """Return the mesh with ``turn`` applied to its vertices and normals."""
        if self.turn is None:
            return self
        vertices = (self.vertices - pivot) @ self.turn.T + pivot
        normals = None if self.normals is None else self.normals @ self.turn.T
        return replace(self, vertices=vertices, normals=normals, turn=None)

    @property
    def is_large(self) -> bool:
        """Whether the window prepares this mesh in the background."""
        return max(len(self.triangles), len(self.vertices)) > LARGE_MESH_TRIANGLES

    @cached_property
    def center(self) -> Floats:
        """The centre of the bounding box."""
        return rigid.box_center(self.vertices)

    @cached_property
    def extents(self) -> Floats:
        """The size of the bounding box along each axis."""
        return np.asarray(np.ptp(self.vertices, axis=0))

    @cached_property
    def area(self) -> float:
        """The surface area."""
        a, b, c = (self.vertices[self.triangles[:, corner]] for corner in range(3))
        return float(np.linalg.norm(np.cross(b - a, c - a), axis=1).sum() / 2)


def blend_matrices(bone_matrices: Floats, bones: Ints, weights: Floats) -> Floats:
    """Return each vertex's (3, 4) matrix under linear blend skinning: the weighted sum of its bones'."""
    matrices = np.zeros((len(bones), 3, 4))
    for bone, weight in zip(bones.T, weights.T, strict=True):
        matrices += weight[:, None, None] * bone_matrices[bone, :3]
    return matrices


def transform_points(matrices: Floats, points: Floats) -> Floats:
    """Apply affine matrices (3x4 or 4x4) to points: one matrix to all of them, or one to each."""
    linear = matrices[..., :3, :3]
    translation = matrices[..., :3, 3]
    return np.asarray(np.einsum("...ij,...j->...i", linear, points) + translation)


def pack_rgb(colors: NDArray[np.uint8]) -> Ints:
    """Pack (n, 3) colours into one 24-bit integer each, so that they can be sorted and compared."""
    return np.asarray(colors @ np.array([1 << 16, 1 << 8, 1]))
