"""Where a mesh stands, and the [r | e] matrix that turns it there."""

import numpy as np

from rotation import rigid
from viewer.arrays import Floats
from viewer.scene.mesh import Mesh

_FAR_SIZES = 100


class ModelTransform:
    def __init__(self, mesh: Mesh, pivot: tuple[float, float, float] | None) -> None:
        self.mesh = mesh
        # A GPU's 32-bit numbers would make a distant mesh jitter, so it is measured from its own centre.
        distant = np.abs(mesh.center).max() > _FAR_SIZES * mesh.extents.max()
        self.origin = mesh.center if distant else np.zeros(3)
        """The point of the file that the GPU's coordinates count from."""
        self.t = (mesh.center if pivot is None else np.array(pivot)) - self.origin
        self.radius = float(np.linalg.norm(mesh.vertices - self.origin - self.t, axis=1).max()) or 1.0
        self.tips = np.maximum(mesh.vertices.max(axis=0) - self.origin - self.t, 0) / self.radius
        """How far it reaches along each of its axes, on the stage."""
        self.stage_from_world = np.diag([*[1 / self.radius] * 3, 1])
        self.stage_from_world[:3, 3] = -self.t / self.radius

    def model_matrix(self, r: Floats, offset: float = 1.0) -> Floats:
        """Return the very matrix that is uploaded, with this share of e."""
        return rigid.about_center(r, self.t if offset == 1 else offset * self.t)
