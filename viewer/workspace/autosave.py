"""Keeping a copy of unsaved work on disk, from a thread of its own so that drawing never waits."""

import sys
import threading
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass

from viewer.errors import InputError
from viewer.scene.scene import Scene
from viewer.workspace.document import Document
from viewer.workspace.file_watch import WatchedFile
from viewer.workspace.recovery_files import Copy

_REST_S = 0.25
"""Between two writes, so that a drag does not write at every frame."""
_SWITCH_S = 1e-4
"""A frame gives up the interpreter at each call into a library, and by default waits 5 ms to get it back."""


@dataclass(frozen=True)
class _Work:
    scene: Scene
    name: str
    origin: WatchedFile | None


class Autosave:
    def __init__(self) -> None:
        self.failure: str | None = None
        """Why the last write failed, if it did."""
        self._wanted: _Work | None = None
        self._written: _Work | None = None
        self._copy: Copy | None = None
        self._worker, self._hurry = ThreadPoolExecutor(1), threading.Event()
        self._last: Future[None] | None = None

    def follow(self, document: Document) -> None:
        """Have the copy hold the document if that is unsaved, and be gone otherwise."""
        work = _Work(document.scene, document.name, document.file) if document.unsaved else None
        if work != self._wanted:
            self._wanted = work
            if not work:
                self._hurry.set()  # or a kill just after a save would leave a stale copy
            self._last = self._worker.submit(self._catch_up)

    def flush(self) -> None:
        """Wait until the disk is up to date."""
        if self._last:
            self._hurry.set()
            self._last.result()

    def close(self) -> None:
        """Leave any copy for the next start."""
        self.flush()
        if self._copy:
            self._copy.leave()

    def _catch_up(self) -> None:
        if (work := self._wanted) is self._written:
            return
        self._written, usual = work, sys.getswitchinterval()
        sys.setswitchinterval(_SWITCH_S)
        try:
            if work:
                self._copy = self._copy or Copy.new()
                self._copy.write(work.scene, work.name, work.origin)
            elif self._copy:
                self._copy.discard()
                self._copy = None
            self.failure = None
        except (InputError, OSError) as error:
            self.failure = str(error)
        finally:
            sys.setswitchinterval(usual)
        self._hurry.wait(_REST_S)
        self._hurry.clear()
