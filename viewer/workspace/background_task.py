"""Runs a function on a background thread, so that the window stays responsive."""

from collections.abc import Callable
from concurrent.futures import Future, wait
from threading import Thread
from typing import Generic, TypeVar

from viewer.io.progress import Progress

T = TypeVar("T")


class BackgroundTask(Generic[T]):
    """A function running on a daemon thread, with its progress and its future result."""

    def __init__(self, work: Callable[[], T], blocking_wait_s: float = 0.0) -> None:
        """Start ``work``, and wait up to ``blocking_wait_s``, so that quick work shows no progress bar."""
        self.progress = Progress()
        self.future = Future[T]()
        Thread(target=self._run, args=(work,), daemon=True).start()
        wait([self.future], blocking_wait_s)

    def _run(self, work: Callable[[], T]) -> None:
        try:
            with self.progress.bind_to_current_thread():
                self.future.set_result(work())
        except BaseException as error:  # raised again where the result is asked for
            self.future.set_exception(error)
