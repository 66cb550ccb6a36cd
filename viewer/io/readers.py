"""The table of readers."""

import os
import re
from dataclasses import dataclass, replace
from functools import partial
from importlib import import_module

import numpy as np

from viewer.errors import InputError
from viewer.io.file import File
from viewer.io.meshes.polygon_mesh import to_mesh
from viewer.notes import Note
from viewer.options import Options
from viewer.scene.mesh import Mesh
from viewer.scene.source import Source


@dataclass(frozen=True)
class Reader:
    """Its modules are imported when they are needed."""

    suffixes: tuple[str, ...]
    magic: bytes | None = None
    """A pattern for a file's first bytes, which count for more than its suffix."""
    tracks: str | None = None
    """A module under ``viewer.io``, with ``read(file, options, notes) -> Source``."""
    mesh: str | None = None
    """A module under ``viewer.io``, with ``read(file, notes) -> PolygonMesh``."""
    up: str | None = None
    needs_magic: bool = False
    """Every such file has it, so one with only the suffix is something else."""


_BAG = Reader(
    (".bag", ".db3", ".mcap"),
    rb"#ROSBAG V\d|\x89MCAP0|SQLite format 3\0|rosbag2_bagfile_information:",
    tracks="ros.bag",
    needs_magic=True,
)
READERS = (
    Reader((".gltf", ".glb"), rb'glTF|\s*\{\s*"asset"', tracks="gltf.animations", mesh="gltf.meshes", up="y"),
    Reader((".bvh",), rb"\s*HIERARCHY\s+ROOT\b", tracks="bvh", up="y"),
    Reader((".obj",), mesh="meshes.obj", up="y"),
    Reader((".stl",), mesh="meshes.stl", up="z"),
    Reader((".ply",), rb"ply\s+format\b", mesh="meshes.ply", up="y"),
    _BAG,
    Reader((".ulg",), rb"ULog\x01\x12\x35", tracks="autopilot.px4_ulog", up="-z", needs_magic=True),
    Reader((".npy",), rb"\x93NUMPY", tracks="archives.npy", needs_magic=True),
    Reader((".zip", ".xlsx", ".npz"), rb"PK(?:\x03\x04|\x05\x06)", tracks="archives.zip", needs_magic=True),
    Reader(
        (".gz", ".bz2", ".xz", ".zst"),
        rb"\x1f\x8b\x08|BZh[1-9]1AY|\xfd7zXZ\0|\x28\xb5\x2f\xfd",
        tracks="archives.compressed",
        needs_magic=True,
    ),
    # Last, since junk may come before its first FMT message.
    Reader(
        (".bin",),
        rb"\xa3\x95\x80|.*?\xa3\x95\x80\x80YFMT",
        "autopilot.ardupilot_binary",
        up="-z",
        needs_magic=True,
    ),
)
_TABLE = Reader((), tracks="text_logs.detect")
"""Tables go by too many suffixes to list, so any file of no other kind is tried as one."""


def read_source(file: File, options: Options) -> Source:
    """A reader of archives calls this again, with what it has unpacked."""
    reader, notes, source = reader_for(file), list[str](), Source()
    if reader.tracks:
        with np.errstate(all="ignore"):
            source = import_module(f"viewer.io.{reader.tracks}").read(file, options, notes)
    model = source.model or (partial(read_mesh, file) if reader.mesh else None)
    notes += source.notes
    return replace(source, up=source.up or reader.up, model=model, path=file.path, notes=tuple(notes))


def read_mesh(file: File, notes: list[Note]) -> Mesh:
    reader = reader_for(file)
    if not (reader.mesh and reader.up):
        suffixes = ", ".join(suffix for each in READERS if each.mesh for suffix in each.suffixes)
        raise InputError(f"{file.path}: this is not a kind of mesh that is read. Use {suffixes}.")
    with np.errstate(all="ignore"):  # damaged numbers may overflow on their way to the clean-up
        polygons = import_module(f"viewer.io.{reader.mesh}").read(file, notes)
        return to_mesh(polygons, file.path, reader.up, notes)


def reader_for(file: File) -> Reader:
    if file.unpacked is None and os.path.isdir(file.path):  # noqa: PTH112 (Path.is_dir may raise)
        return _BAG
    head, suffix = file.head(), file.path.suffix.lower()
    by_content = [each for each in READERS if each.magic and re.match(each.magic, head, re.DOTALL)]
    by_suffix = [each for each in READERS if suffix in each.suffixes and not each.needs_magic]
    return next(iter(by_content or by_suffix), _TABLE)
