"""The model matrix [r | e], which rotates a mesh about its pivot."""

from copy import copy

import numpy as np

from viewer.arrays import Floats
from viewer.scene.mesh import Mesh

_DISTANT_MESH_SIZES = 100
"""A mesh that lies more than this many of its own sizes from the origin would jitter in 32-bit floats."""


def model_matrix(r: Floats, t: Floats) -> Floats:
    """Return the 4x4 matrix [r | e] that applies the rotation ``r`` about the point ``t``.

    A vertex p goes to r (p - t) + t, which is r p + e with e = t - r t.
    """
    model = np.eye(4)
    model[:3, :3] = r
    model[:3, 3] = t - r @ t
    return model


class ModelTransform:
    """A mesh with its pivot t, and the scaling that takes it to normalised space.

    In normalised space the pivot is the origin and the mesh has radius 1.
    """

    def __init__(self, mesh: Mesh, pivot: tuple[float, float, float] | None) -> None:
        is_distant = np.abs(mesh.center).max() > _DISTANT_MESH_SIZES * mesh.extents.max()
        self.origin = mesh.center if is_distant else np.zeros(3)
        """The point, in the file's coordinates, that the vertices on the GPU are measured from."""
        self.t = (mesh.center if pivot is None else np.array(pivot)) - self.origin
        """The pivot, measured from ``origin``: by default, the centre of the bounding box."""
        self.mesh = mesh.turned_about(self.origin + self.t)
        """The mesh with its ``turn`` applied, as it is drawn."""

        from_pivot = self.mesh.vertices - self.origin - self.t
        self.radius = float(np.linalg.norm(from_pivot, axis=1).max()) or 1.0
        """The distance from the pivot to the farthest vertex, in the file's units."""
        self.axis_extents = np.maximum(from_pivot.max(axis=0), 0) / self.radius
        """How far the mesh reaches along its +x, +y and +z axes, in normalised space."""
        self.normalized_from_world = _unit_sphere_from(self.t, self.radius)
        """The 4x4 matrix to normalised space, which is applied after the model matrix."""

    def framed(self, center: Floats, radius: float) -> "ModelTransform":
        """Return a copy whose normalised space has the given world sphere as its unit sphere."""
        framed = copy(self)
        framed.normalized_from_world = _unit_sphere_from(center, radius)
        return framed

    def model_matrix(self, r: Floats, e_fraction: float = 1.0) -> Floats:
        """Return the 4x4 matrix [r | e] that rotates the mesh by ``r`` about its pivot.

        ``e_fraction`` scales the translation e. At 0, the mesh rotates about the origin.
        """
        return model_matrix(r, e_fraction * self.t)


def _unit_sphere_from(center: Floats, radius: float) -> Floats:
    """Return the 4x4 matrix that takes a sphere to the unit sphere."""
    scale = 1 / radius
    matrix = np.diag([scale, scale, scale, 1])
    matrix[:3, 3] = -center / radius
    return matrix
