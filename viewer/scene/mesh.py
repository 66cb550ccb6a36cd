"""A triangle mesh, in the coordinates of its file."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from rotation import rigid

Floats = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Mesh:
    vertices: Floats
    """(n, 3), finite, at least one."""
    triangles: NDArray[np.int64]
    """(m, 3) rows of ``vertices``; none for a cloud of points."""
    colors: NDArray[np.uint8] | None = None
    """(n, 3) sRGB, where the file has colours."""
    source: str | Path = ""
    """A built-in mesh's name, or the absolute path of its file."""
    up: str = "y"
    """The axis that its format usually points up."""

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
