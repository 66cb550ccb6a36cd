"""Keeps a recovery copy of unsaved work on disk. It writes on a thread, so that drawing never waits."""

import sys
import threading
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass

from viewer.errors import InputError
from viewer.io.file_watch import WatchedFile
from viewer.notes import Note
from viewer.scene.scene import Scene
from viewer.state.document import Document
from viewer.workspace.recovery_files import RecoveryCopy

_MIN_INTERVAL_S = 0.25
"""The least time between two writes, so that a drag does not write at every frame."""
_GIL_SWITCH_INTERVAL_S = 1e-4
"""Python's thread switch interval while a copy is written.

A frame releases the GIL at each call into a library, and by default would wait 5 ms to get it back.
"""


@dataclass(frozen=True)
class _Snapshot:
    """What one recovery copy holds."""

    scene: Scene
    name: str
    origin: WatchedFile | None
    """The scene file that the work is to be saved to, if it has one."""


class Autosave:
    """One window's recovery copy, kept in step with its document."""

    def __init__(self) -> None:
        self.failure: Note | None = None
        """Why the last write failed, if it did."""
        self._latest: _Snapshot | None = None
        """What the recovery copy should hold. None if there should be no copy."""
        self._written: _Snapshot | None = None
        self._copy: RecoveryCopy | None = None
        self._worker = ThreadPoolExecutor(1)
        self._skip_interval = threading.Event()
        self._pending: Future[None] | None = None

    def update(self, document: Document) -> None:
        """Schedule a write of the document if it is unsaved, and otherwise the removal of the copy."""
        self._schedule(_Snapshot(document.scene, document.name, document.file) if document.unsaved else None)

    def discard(self) -> None:
        """Schedule the removal of the copy."""
        self._schedule(None)

    def _schedule(self, snapshot: _Snapshot | None) -> None:
        if snapshot != self._latest:
            self._latest = snapshot
            if not snapshot:
                self._skip_interval.set()  # or a kill just after a save would leave a stale copy
            self._pending = self._worker.submit(self._write_latest)

    def flush(self) -> None:
        """Wait until the disk is up to date."""
        if self._pending:
            self._skip_interval.set()
            self._pending.result()

    def close(self) -> None:
        """Finish writing, and unlock the recovery copy, if there is one, so that the next start offers it."""
        self.flush()
        if self._copy:
            self._copy.unlock()

    def _write_latest(self) -> None:
        snapshot = self._latest
        if snapshot is self._written:
            return
        self._written = snapshot
        default_interval = sys.getswitchinterval()
        sys.setswitchinterval(_GIL_SWITCH_INTERVAL_S)
        try:
            if snapshot:
                self._copy = self._copy or RecoveryCopy.new()
                self._copy.write(snapshot.scene, snapshot.name, snapshot.origin)
            elif self._copy:
                self._copy.discard()
                self._copy = None
            self.failure = None
        except (InputError, OSError) as error:
            self.failure = error.note if isinstance(error, InputError) else Note(str(error))
        finally:
            sys.setswitchinterval(default_interval)
        self._skip_interval.wait(_MIN_INTERVAL_S)
        self._skip_interval.clear()
