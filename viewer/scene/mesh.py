"""A triangle mesh, in the coordinates of its file."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from rotation import rigid
from viewer.arrays import Floats, Ints
from viewer.notes import Note

REPEAT, CLAMP, MIRROR = "repeat", "clamp", "mirror"


@dataclass(frozen=True, eq=False)
class Texture:
    pixels: Callable[[list[Note]], NDArray[np.uint8] | None]
    """Decodes once, to (rows, columns, 4) sRGB and alpha, top row first; or notes why it cannot."""
    wraps: tuple[str, str] = (REPEAT, REPEAT)
    is_blocky: bool = False
    """Whether it is magnified without smoothing."""
    cutoff: float = 0.0
    """Where alpha is below this, the surface is not there."""


@dataclass(frozen=True, eq=False)
class Texturing:
    textures: tuple[Texture, ...]
    which: Ints
    """Each vertex's texture, or -1. The corners of a triangle agree."""
    uvs: Floats
    """(n, 2), from the image's top left corner."""

    def take(self, rows: Ints) -> "Texturing":
        return Texturing(self.textures, self.which[rows], self.uvs[rows])


@dataclass(frozen=True, eq=False)
class Skin:
    """How a mesh follows a skeleton. A rigid part follows one bone, with all its weight."""

    nodes: Ints
    inverse_binds: Floats
    """For each bone, its node and the 4x4 matrix from ``vertices`` to that node's coordinates."""
    vertices: Floats
    normals: Floats
    """As they were bound, which need not be as they rest. A normal is zero where the file has none."""
    bones: Ints
    weights: Floats
    """Both (n, 4). Each row of weights adds up to 1."""

    def take(self, rows: Ints) -> "Skin":
        return replace(
            self,
            vertices=self.vertices[rows],
            normals=self.normals[rows],
            bones=self.bones[rows],
            weights=self.weights[rows],
        )

    def posed(self, world_matrices: Floats) -> Floats:
        """Return the vertices where the GPU will put them."""
        matrices = blended(world_matrices[self.nodes] @ self.inverse_binds, self.bones, self.weights)
        return transformed(matrices, self.vertices)


def blended(palette: Floats, bones: Ints, weights: Floats) -> Floats:
    """Return each vertex's (3, 4) matrix under linear blend skinning."""
    matrices = np.zeros((len(bones), 3, 4))
    for bone, weight in zip(bones.T, weights.T, strict=True):
        matrices += weight[:, None, None] * palette[bone, :3]
    return matrices


def transformed(matrices: Floats, points: Floats) -> Floats:
    return np.asarray(np.einsum("...ij,...j->...i", matrices[..., :3, :3], points) + matrices[..., :3, 3])


@dataclass(frozen=True, eq=False)
class Mesh:
    vertices: Floats
    """(n, 3), finite, at least one."""
    triangles: Ints
    """(m, 3) rows of ``vertices``; none for a cloud of points."""
    colors: NDArray[np.uint8] | None = None
    """(n, 3) sRGB, where the file has colours."""
    source: str | Path = ""
    """A built-in mesh's name, or the absolute path of its file."""
    up: str = "y"
    """The axis that its format usually points up."""
    normals: Floats | None = None
    """(n, 3) as the file stores them, and zero where it does not."""
    texturing: Texturing | None = None
    skin: Skin | None = None

    @cached_property
    def center(self) -> Floats:
        return rigid.box_center(self.vertices)

    @cached_property
    def extents(self) -> Floats:
        return np.asarray(np.ptp(self.vertices, axis=0))

    @cached_property
    def area(self) -> float:
        a, b, c = (self.vertices[self.triangles[:, corner]] for corner in range(3))
        return float(np.linalg.norm(np.cross(b - a, c - a), axis=1).sum() / 2)
