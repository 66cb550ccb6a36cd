"""Progress reporting and cancellation for work that runs on a background thread, such as a read."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass


class Cancelled(BaseException):
    """The user cancelled the work.

    Like KeyboardInterrupt it is not an Exception, so the handlers for a library's errors do not catch it.
    """


@dataclass
class Progress:
    """The progress of one task. Any thread may look at ``fraction`` and call ``cancel``."""

    fraction: float = 0.0
    """How much of the current pass over the file is done, from 0 to 1."""
    cancelled: bool = False
    on_report: Callable[[], None] = lambda: None
    """Called on the task's thread at each ``report_progress``. It may pause the task."""

    def cancel(self) -> None:
        """Make the task's next ``report_progress`` raise Cancelled."""
        self.cancelled = True

    @contextmanager
    def bind_to_current_thread(self) -> Iterator[None]:
        """Receive this thread's ``report_progress`` calls for the duration of the block."""
        token = _current_progress.set(self)
        try:
            yield
        finally:
            _current_progress.reset(token)


_current_progress: ContextVar[Progress | None] = ContextVar("current_progress", default=None)


def report_progress(fraction: float) -> None:
    """Record how far this thread's task has got, and raise Cancelled if it was cancelled."""
    if progress := _current_progress.get():
        progress.fraction = fraction
        progress.on_report()
        if progress.cancelled:
            raise Cancelled


def is_on_background_thread() -> bool:
    """Say whether this thread runs a task that the window is waiting for."""
    return _current_progress.get() is not None
