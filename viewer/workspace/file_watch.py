"""A scene file that another program may change while it is open."""

from pathlib import Path

from viewer.errors import InputError
from viewer.io.scene_file.read_write import scene_bytes

Stamp = tuple[int, ...]


class WatchedFile:
    def __init__(self, path: Path, known: bytes | None = None) -> None:
        self.path = path
        self.known = self._read() if known is None else known
        """What it held when we last read or wrote it."""
        self._seen: Stamp | None = None
        self._reported: Stamp | None = None

    def changed(self) -> bytes:
        """Return what it holds now, if that is something else. A missing or empty file holds nothing."""
        return b"" if (data := self._read()) == self.known else data

    def poll(self) -> bool:
        """Say, once for each change, that it has changed and has stood still since the last poll."""
        earlier, self._seen = self._seen, self._stamp()
        if self._seen != earlier or self._seen == self._reported:
            return False
        self._reported = self._seen
        return bool(self.changed())

    def remind(self) -> None:
        """Have the next poll report a change again."""
        self._seen, self._reported = self._stamp(), None

    def _stamp(self) -> Stamp:
        try:
            status = self.path.stat()
        except OSError:
            return ()
        return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns

    def _read(self) -> bytes:
        try:
            return scene_bytes(self.path)
        except InputError:
            return b""
