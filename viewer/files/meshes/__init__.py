"""The table of mesh readers."""

from dataclasses import dataclass
from importlib import import_module
from pathlib import Path

import numpy as np

from viewer.errors import InputError
from viewer.files.meshes.surface import NoMesh, Surface, to_mesh
from viewer.scene.mesh import Mesh

__all__ = ["SUFFIXES", "NoMesh", "read_mesh"]


@dataclass(frozen=True)
class Reader:
    module: str
    """Beside this file, with ``read(path, notes) -> Surface``; imported when it is needed."""
    up: str = "y"


READERS = {
    ".obj": Reader("obj"),
    ".stl": Reader("stl", up="z"),
    ".ply": Reader("ply"),
    ".gltf": Reader("gltf"),
    ".glb": Reader("gltf"),
}
SUFFIXES = tuple(READERS)


def read_mesh(path: Path, notes: list[str]) -> Mesh:
    """Read the mesh at ``path``, adding to ``notes`` whatever was assumed or left out."""
    reader = READERS.get(path.suffix.lower())
    if reader is None:
        raise InputError(f"{path}: this is not a kind of mesh that is read. Use {', '.join(SUFFIXES)}.")
    # Damaged numbers may overflow on their way; to_mesh deals with those that arrive.
    with np.errstate(all="ignore"):
        surface: Surface = import_module(f"{__name__}.{reader.module}").read(path, notes)
        return to_mesh(surface, path, reader.up, notes)
