"""Recovery copies of unsaved scenes in the state folder.

Each window writes into a folder of its own, and holds a lock on it. The system drops the lock however
the process ends, so a folder that can be locked is one that was left behind.
"""

import hashlib
import json
import os
import shutil
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from viewer.errors import InputError
from viewer.io.atomic_write import atomic_write
from viewer.io.file_watch import WatchedFile
from viewer.io.scene_file.read_write import write_scene
from viewer.scene.scene import Scene
from viewer.workspace.preferences import state_folder

_ORIGIN = "origin.json"


class RecoveryCopy:
    """A locked folder that holds one unsaved scene, and a record of the file that it came from."""

    def __init__(self, folder: Path) -> None:
        """Lock ``folder`` for this window, or raise OSError."""
        from filelock import FileLock  # slow to load, and most runs need none

        self._folder = folder
        folder.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        self._lock = FileLock(folder.with_suffix(".lock"), thread_local=False)
        self._lock.acquire(timeout=0)

    @classmethod
    def new(cls) -> "RecoveryCopy":
        """Return an empty, locked copy with a random folder name."""
        return cls(_copies_folder() / os.urandom(6).hex())

    @property
    def path(self) -> Path | None:
        """The copy's scene file, or None if none has been written yet."""
        return max(self._folder.glob("*.toml"), key=_modified, default=None)

    def write(self, scene: Scene, name: str, origin: WatchedFile | None) -> None:
        """Write ``scene`` as ``name``.toml, and record ``origin``, the file that it is to be saved to."""
        self._folder.mkdir(exist_ok=True)
        path = self._folder / f"{name}.toml"
        write_scene(scene, path)
        with atomic_write(self._folder / _ORIGIN) as partial:
            record = {"path": str(origin.path), "sha256": _digest(origin.known_bytes)} if origin else {}
            partial.write_text(json.dumps(record), "ascii")
        for other in self._folder.glob("*.toml"):
            if not other.samefile(path):
                other.unlink()

    def origin(self) -> WatchedFile | None:
        """Return the file that the scene came from, or None if it had none or that file cannot be read.

        If the file has changed since the copy was written, the ``WatchedFile`` reports it as changed.
        """
        try:
            record = json.loads((self._folder / _ORIGIN).read_bytes())
            file = WatchedFile(Path(record["path"]))
            if not file.known_bytes:
                return None
            return file if _digest(file.known_bytes) == record["sha256"] else WatchedFile(file.path, b"")
        except (OSError, ValueError, LookupError, TypeError):
            return None

    def discard(self) -> None:
        """Delete the copy and its lock."""
        shutil.rmtree(self._folder, ignore_errors=True)
        self.unlock()
        with suppress(OSError):
            Path(self._lock.lock_file).unlink()

    def unlock(self) -> None:
        """Leave the copy on disk, for the next start to offer."""
        self._lock.release()


def abandoned_copies() -> Iterator[tuple[RecoveryCopy, Path]]:
    """Lock each copy that no window holds, the newest first, and yield it with its scene file."""
    try:
        folders = [path for path in _copies_folder().iterdir() if path.is_dir()]
    except (OSError, InputError):
        return
    for folder in sorted(folders, key=_modified, reverse=True):
        try:
            copy = RecoveryCopy(folder)
        except OSError:
            continue
        if path := copy.path:
            yield copy, path
        else:
            copy.discard()


def _copies_folder() -> Path:
    return state_folder() / "unsaved"


def _modified(path: Path) -> float:
    try:
        return path.stat().st_mtime
    except OSError:
        return 0.0


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()
