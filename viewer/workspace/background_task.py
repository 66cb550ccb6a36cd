"""Work done beside the window's loop."""

from collections.abc import Callable
from concurrent.futures import Future, wait
from threading import Thread
from typing import Generic, TypeVar

from viewer.io.progress import Progress

T = TypeVar("T")


class Task(Generic[T]):
    """Its thread never keeps the program from ending."""

    def __init__(self, work: Callable[[], T], patience_s: float = 0.0) -> None:
        """Work that ends within ``patience_s`` is done on return, and needs no sign of progress."""
        self.progress, self.future = Progress(), Future[T]()
        Thread(target=self._run, args=(work,), daemon=True).start()
        wait([self.future], patience_s)

    def _run(self, work: Callable[[], T]) -> None:
        try:
            with self.progress.watching():
                self.future.set_result(work())
        except BaseException as error:  # raised again where the result is asked for
            self.future.set_exception(error)
