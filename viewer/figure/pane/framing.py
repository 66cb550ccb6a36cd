"""Framing for a model that leaves its place: the whole of its motion is fitted into a view."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from rotation import rigid
from viewer.arrays import Floats
from viewer.figure.primitives import Material, MeshInstance
from viewer.figure.rect import Rect
from viewer.figure.viewport import Viewport
from viewer.scene.camera import Camera
from viewer.scene.model_transform import ModelTransform
from viewer.state.state import State

BOUNDING_RADIUS = 1.5
"""The radius of a sphere that holds the meshes of a ``Framing``, in normalised space.

It exceeds 1 to leave room for the vertices and the poses that were not sampled.
"""
_MAX_SAMPLED_VERTICES = 300


class Framing:
    """A normalised space whose unit sphere holds the given points of the world."""

    def __init__(self, transform: ModelTransform, points: Floats) -> None:
        self._center = rigid.box_center(points)
        self.radius = float(np.linalg.norm(points - self._center, axis=1).max()) or 1.0
        """The length in the world of one unit of normalised space."""
        self._points = self.normalized(points)
        self._transform = transform.framed(self._center, self.radius)

    def normalized(self, points: ArrayLike) -> Floats:
        """Take points from the world to normalised space."""
        normalized: Floats = (np.asarray(points) - self._center) / self.radius
        return normalized

    def model(self, model_matrix: Floats, material: Material) -> MeshInstance:
        """Return the model as a mesh instance in this framing, with the 4x4 ``model_matrix`` [r | e]."""
        return MeshInstance(self._transform, model_matrix, material)

    def viewport(self, state: State, box: Rect, margin: float) -> Viewport:
        """Return the viewport in which the framed points fill ``box``, less a ``margin`` in points.

        The fit is made from the scene's own camera, so that the picture keeps its scale as the user orbits.
        """
        scene = state.scene
        scene_camera = Camera(*scene.camera) if scene.camera else Camera()
        projected = Viewport(box, 1, 1, scene_camera, scene.up).project(self._points) - box.center
        half_extents = np.abs(projected).max(axis=0).clip(min=0.5)
        room = np.array([box.width, box.height]) / 2 - margin
        screen_radius = max(1.0, float((room / half_extents).min()))
        return Viewport(box, screen_radius, 1, state.view.camera, scene.up)


def swept_points(transform: ModelTransform, model_matrices: Iterable[Floats]) -> Floats:
    """Return (n, 3) world points: a sample of the model's vertices, transformed by each 4x4 matrix."""
    vertices = transform.mesh.vertices
    stride = max(1, len(vertices) // _MAX_SAMPLED_VERTICES)
    sample = vertices[::stride] - transform.origin
    return np.vstack([rigid.apply(model_matrix, sample) for model_matrix in model_matrices])
