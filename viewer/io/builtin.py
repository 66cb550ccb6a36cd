"""The scenes and meshes that come with the program."""

from contextlib import AbstractContextManager
from dataclasses import replace
from functools import cache
from importlib import resources
from pathlib import Path

import numpy as np

from viewer.io.input_file import InputFile
from viewer.io.readers import read_mesh
from viewer.scene.mesh import Mesh
from viewer.scene.scene import UP_AXES

COURSE = {
    "One rotation": ("axis-angle", "quaternion", "pyramid"),
    "One turn after another": ("frames", "order", "unwanted-roll", "lock"),
    "From pose to pose": ("detour", "seam", "pole", "double-cover", "full-turn", "matrix-blend", "spline"),
}
"""The lessons by chapter, in the order in which they are taught."""
SCENES = tuple(name for chapter in COURSE.values() for name in chapter)
"""The names of the built-in scenes, in the order of the course."""
DEFAULT_SCENE = "detour"
DIGIT_BY_SCENE = {
    "detour": "1",
    "seam": "2",
    "pole": "3",
    "lock": "4",
    "full-turn": "5",
    "matrix-blend": "6",
    "spline": "7",
    "pyramid": "8",
    "order": "9",
    "double-cover": "0",
}
"""The digit on the keyboard that opens a lesson in the window, for the lessons that have one."""
UP_AXIS_BY_MESH = {"aircraft": "-z", "pyramid": "z", "camera": "-z"}
"""The name of each built-in mesh, and the axis that points up in its file."""


def scene_path(name: str) -> AbstractContextManager[Path]:
    """Return a context manager that gives the path of a built-in scene's file."""
    return _asset_path("scenes", f"{name}.toml")


@cache
def load_builtin_mesh(name: str, up: str | None = None) -> Mesh:
    """Return a built-in mesh, rotated about x through its centre so that its top points along ``up``.

    ``up`` is a name in ``UP_AXES``. None leaves the mesh as its file has it.
    """
    if up is None:
        with _asset_path("meshes", f"{name}.obj") as path:
            return replace(read_mesh(InputFile(path), []), source=name, up=UP_AXIS_BY_MESH[name])
    original = load_builtin_mesh(name, None)
    if up == original.up:
        return original
    old_up = np.array(UP_AXES[original.up])
    new_up = np.array(UP_AXES[up])
    # These are whole numbers, so the rotation is exact.
    cos = old_up @ new_up
    sin = np.cross(old_up, new_up)[0]
    rotation = np.array([[1, 0, 0], [0, cos, -sin], [0, sin, cos]])
    translation = original.center - rotation @ original.center
    return replace(original, vertices=original.vertices @ rotation.T + translation, up=up)


def _asset_path(folder: str, name: str) -> AbstractContextManager[Path]:
    return resources.as_file(resources.files("viewer.assets") / folder / name)
