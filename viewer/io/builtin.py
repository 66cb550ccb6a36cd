"""The scenes and meshes that come with the program."""

from contextlib import AbstractContextManager
from dataclasses import replace
from functools import cache
from importlib import resources
from pathlib import Path

import numpy as np

from viewer.io.file import File
from viewer.io.readers import read_mesh
from viewer.scene.mesh import Mesh
from viewer.scene.scene import UP_AXES

SCENES = (
    "detour",
    "seam",
    "pole",
    "lock",
    "full-turn",
    "matrix-blend",
    "spline",
    "pyramid",
    "order",
    "double-cover",
)
MESHES = {"aircraft": "-z", "pyramid": "z"}
"""Each with the axis that points up in its file."""


def scene_path(name: str) -> AbstractContextManager[Path]:
    return _asset("scenes", f"{name}.toml")


@cache
def mesh(name: str, up: str | None = None) -> Mesh:
    """Return a built-in mesh, stood upright for ``up`` by turning it about x through its centre."""
    with _asset("meshes", f"{name}.obj") as path:
        authored = replace(read_mesh(File(path), []), source=name, up=MESHES[name])
    if up is None or up == authored.up:
        return authored
    old, new = np.array(UP_AXES[authored.up]), np.array(UP_AXES[up])
    cos, sin = old @ new, np.cross(old, new)[0]  # whole numbers, so the turn is exact
    turn = np.array([[1, 0, 0], [0, cos, -sin], [0, sin, cos]])
    vertices = authored.vertices @ turn.T + (authored.center - turn @ authored.center)
    return replace(authored, vertices=vertices, up=up)


def _asset(folder: str, name: str) -> AbstractContextManager[Path]:
    return resources.as_file(resources.files("viewer.assets") / folder / name)
