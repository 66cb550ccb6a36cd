"""Which files make up a bag, and which container each is."""

import re
from collections.abc import Callable
from pathlib import Path

from viewer.errors import InputError
from viewer.formatting import abridged
from viewer.io.binary import ZSTD_MAGIC, cut_off, opened, unpack
from viewer.io.file import File, unreadable
from viewer.io.ros.db3 import SqliteStorage
from viewer.io.ros.mcap import McapStorage
from viewer.io.ros.ros1 import Ros1Storage
from viewer.io.ros.storage import Storage
from viewer.notes import Note

_CONTAINERS: dict[bytes, Callable[[File, list[str]], Storage]] = {
    b"#ROSBAG": Ros1Storage,
    b"\x89MCAP": McapStorage,
    b"SQLite format 3": SqliteStorage,
}
_PART = re.compile(r"(.*?)(?:_(\d+))?\.(?:db3|mcap|bag)(?:\.zstd|\.active)?", re.IGNORECASE)


def storages(file: File, notes: list[Note]) -> list[Storage]:
    """``file`` is one container, a folder of them, or that folder's metadata.yaml."""
    if storage := _storage(file, notes):
        return [storage]
    if file.unpacked is not None:
        raise InputError(f"{file.path}: this only describes a bag. Name the bag's folder, unpacked.")
    found = []
    for path in _parts(file.path if file.path.is_dir() else file.path.parent, file.path):
        if storage := _storage(File(path), notes):
            found.append(storage)
        else:
            notes.append(Note(f"{path.name} is empty or is no bag, and was skipped."))
    return found


def _parts(folder: Path, named: Path) -> list[Path]:
    """Go by what is there, since a recorder that is killed writes no metadata.yaml."""
    try:
        names = {path.name for path in folder.iterdir() if not path.name.startswith(".")}
    except OSError as error:
        raise unreadable(named, error) from error
    unpacked_too = {f"{name}.zstd" for name in names}  # ros2 bag play leaves both
    parts = [part for name in sorted(names - unpacked_too) if (part := _PART.fullmatch(name))]
    if not parts:
        what = "this is a folder with no ROS bag in it" if named == folder else "its bag's files are not here"
        raise InputError(f"{named}: {what}. Name a file to read.")
    if "metadata.yaml" not in names and len({part[1] for part in parts}) > 1:
        raise InputError(
            f"{named}: this folder holds several bags: {abridged([part[0] for part in parts])}. Name one."
        )
    return [folder / part[0] for part in sorted(parts, key=lambda part: int(part[2] or 0))]


def _storage(file: File, notes: list[Note]) -> Storage | None:
    if file.head().startswith(ZSTD_MAGIC):
        with opened(file) as (stream, size):
            data, is_whole = unpack(stream, "zstd", file.path, size=size)
        file = File(file.path, data)
        if not is_whole:
            notes.append(cut_off(file.path))
    head = file.head()
    return next((kind(file, notes) for magic, kind in _CONTAINERS.items() if head.startswith(magic)), None)
