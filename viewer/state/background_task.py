"""Runs a function on a background thread, so that the window stays responsive."""

import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from threading import Thread
from typing import Generic, TypeVar

from viewer.io.progress import Progress
from viewer.state.frame_priority import frame_priority

T = TypeVar("T")

_NOTICEABLE_S = 0.2
"""Work that ends sooner than this gets no progress bar, which would only flicker."""


class BackgroundTask(Generic[T]):
    """A function running on a daemon thread, with its progress and its future result."""

    def __init__(self, work: Callable[[], T], blocking_wait_s: float = 0.0, label: str = "") -> None:
        """Start ``work``, and wait up to ``blocking_wait_s``, so that quick work is done in this frame.

        With no wait, the work starts once this frame is drawn.
        """
        self.label = label
        """What the progress bar says, such as "Reading flight.csv"."""
        self.progress = Progress(on_report=frame_priority.wait_for_late_frame)
        self.future = Future[T]()
        self._start_time = time.monotonic()
        Thread(target=self._run, args=(work,), daemon=True).start()
        if blocking_wait_s:
            frame_priority.give_up()
            wait([self.future], blocking_wait_s)

    @property
    def is_noticeable(self) -> bool:
        """Whether the task has run long enough to get a progress bar."""
        return time.monotonic() - self._start_time > _NOTICEABLE_S

    def _run(self, work: Callable[[], T]) -> None:
        frame_priority.wait_for_frame_end()
        try:
            with frame_priority.background_task(), self.progress.bind_to_current_thread():
                result = work()
        except BaseException as error:  # raised again where the result is asked for
            self.future.set_exception(error)
        else:
            self.future.set_result(result)
