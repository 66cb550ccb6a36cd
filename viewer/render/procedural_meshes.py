"""The table of meshes that are built in code, which a figure asks for by name."""

from collections.abc import Callable
from functools import partial

import numpy as np

from viewer.figure.primitives import AXIS_LENGTH
from viewer.render import gimbal_meshes
from viewer.render.geometry import Geometry, arrow, cylinder, merge, rotate


def axes() -> Geometry:
    """Return arrows along x, y and z, in that order, each with a third of the vertices."""
    along_x = arrow(0, AXIS_LENGTH, 0.008, 0.03)
    return merge(*(rotate(along_x, np.roll(np.eye(3), axis, axis=0)) for axis in range(3)))


PARTS: dict[str, Callable[[], Geometry]] = {
    "axes": axes,
    "rod": partial(cylinder, -1, 1, 0.012),
    "ring0": gimbal_meshes.outer_ring,
    "ring1": gimbal_meshes.middle_ring,
    "ring2": gimbal_meshes.inner_ring,
    "turn arrow": gimbal_meshes.turn_arrow,
}
"""The function that builds each procedural mesh, by the name that ``MeshInstance.geometry`` gives."""
PART_COLORS = {"axes": ("x", "y", "z")}
"""The theme colours of each multicoloured procedural mesh. Each colours an equal share of the vertices."""
