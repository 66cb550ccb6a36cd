"""Gives the window's frames priority over background threads, with which they share the GIL."""

import gc
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Event, Lock

_LATE_AFTER_S = 1 / 60
"""Background threads run for this long in each frame, so that back-to-back frames do not starve them."""
_MAX_PAUSE_S = 0.1
"""After this long a pause, a frame loses its priority, since it may itself be waiting for the thread."""
_GIL_SWITCH_INTERVAL_S = 1e-4
"""A frame releases the GIL at each call into a library, and by default would wait 5 ms to get it back."""
_NO_FULL_COLLECTION = 2**30
"""A threshold that puts off full garbage collections, which hold the GIL while they visit every object."""


class FramePriority:
    """The main thread marks its frames here, and background threads wait for those frames to end."""

    def __init__(self) -> None:
        self._between_frames = Event()
        self._between_frames.set()
        self._frame_start = 0.0
        self._lock = Lock()
        self._task_count = 0

    # The main thread

    @contextmanager
    def frame(self) -> Iterator[None]:
        """Mark the block as one frame of the window."""
        self._frame_start = time.perf_counter()
        self._between_frames.clear()
        try:
            yield
        finally:
            self._between_frames.set()

    def give_up(self) -> None:
        """Let background threads run for the rest of this frame. Call this before waiting for one."""
        self._between_frames.set()

    # Background threads

    def wait_for_frame_end(self) -> None:
        """Return once the main thread is between two frames, or has given up its priority for this one."""
        if not self._between_frames.wait(_MAX_PAUSE_S):
            self.give_up()

    def wait_for_late_frame(self) -> None:
        """Wait for the current frame to end, if it has taken long already."""
        if time.perf_counter() - self._frame_start > _LATE_AFTER_S:
            self.wait_for_frame_end()

    @contextmanager
    def background_task(self) -> Iterator[None]:
        """Keep the main thread's waits for the GIL short while the block runs.

        The first task to enter changes the interpreter's settings, and the last to leave restores them.
        """
        with self._lock:
            self._task_count += 1
            if self._task_count == 1:
                self._switch_interval_s = sys.getswitchinterval()
                self._gc_thresholds = gc.get_threshold()
                sys.setswitchinterval(_GIL_SWITCH_INTERVAL_S)
                gc.set_threshold(*self._gc_thresholds[:2], _NO_FULL_COLLECTION)
        try:
            yield
        finally:
            with self._lock:
                self._task_count -= 1
                if self._task_count == 0:
                    sys.setswitchinterval(self._switch_interval_s)
                    gc.set_threshold(*self._gc_thresholds)


frame_priority = FramePriority()
"""The only instance, since a process has one GIL."""
