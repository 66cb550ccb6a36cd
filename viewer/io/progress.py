"""Following a long read from another thread, and stopping it."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass


class Cancelled(BaseException):
    """Like KeyboardInterrupt, it passes the handlers that turn a library's failure into a refusal."""


@dataclass
class Progress:
    """The reading thread enters ``watching``; any thread may read ``fraction`` and call ``cancel``."""

    fraction: float = 0.0
    """Of the present pass over the file."""
    cancelled: bool = False

    def cancel(self) -> None:
        self.cancelled = True

    @contextmanager
    def watching(self) -> Iterator[None]:
        token = _watcher.set(self)
        try:
            yield
        finally:
            _watcher.reset(token)


_watcher: ContextVar[Progress | None] = ContextVar("watcher", default=None)


def report_progress(fraction: float) -> None:
    """Called by a reader every so often. Raises Cancelled if the read is no longer wanted."""
    if progress := _watcher.get():
        progress.fraction = fraction
        if progress.cancelled:
            raise Cancelled
