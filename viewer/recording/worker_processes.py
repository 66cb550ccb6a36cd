"""Frames drawn by several processes at once, where there is no GPU.

A software renderer's own threads share out the pixels alone. They wait while Python and the vertices have
their turn, and for each other at every pass. Processes that each draw whole frames keep every core busy.
"""

import mmap
import multiprocessing
import os
import signal
import sys
import traceback
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from itertools import cycle, islice
from pathlib import Path

import numpy as np

from viewer.errors import GraphicsError
from viewer.render.renderer import Pixels

Draw = Callable[[Sequence[float]], Generator[Pixels, None, None]]

_MOST_WORKERS = 4
_MOST_PIXELS = 3840 * 2160
"""Among all workers, since each has buffers of its own."""
_SLOTS = 4
_GPU_DEVICES = ("dri/renderD*", "nvidia0", "dxg")


@contextmanager
def shared_out(draw: Draw, times: Sequence[float], size: tuple[int, int]) -> Iterator[Iterator[Pixels]]:
    """Yield what ``draw(times)`` would. A frame's pixels last until the next but one is asked for."""
    cores = _cores_to_fork_on()
    count = min(cores, len(times), _MOST_WORKERS, _MOST_PIXELS // (size[0] * size[1]))
    with ExitStack() as started:
        workers = []
        with suppress(OSError):  # the system allows no more processes
            for first in range(count if count > 1 else 0):
                worker = _Worker(draw, times[first::count], size, cores // count)
                workers.append(started.enter_context(closing(worker)).frames())
        if workers and len(workers) == count:
            yield map(next, islice(cycle(workers), len(times)))
        else:
            started.close()
            yield started.enter_context(closing(draw(times)))


def lacks_gpu() -> bool:
    """Say, before there is any context to ask, whether the processor will draw. Only Linux is known to."""
    return sys.platform == "linux" and not any(any(Path("/dev").glob(name)) for name in _GPU_DEVICES)


def _cores_to_fork_on() -> int:
    """Return 1 unless forking helps and is safe: a copy would lack any other thread, such as a driver's."""
    if not lacks_gpu():
        return 1
    is_alone = len(list(Path("/proc/self/task").glob("*"))) == 1
    return len(os.sched_getaffinity(0)) if is_alone and not multiprocessing.parent_process() else 1


class _Worker:
    """Fills slots of shared memory in turn. Down the pipe goes "filled" or an error, and up it "free"."""

    def __init__(self, draw: Draw, times: Sequence[float], size: tuple[int, int], cores: int) -> None:
        width, height = size
        memory = mmap.mmap(-1, _SLOTS * height * width * 4)
        self._slots = np.frombuffer(memory, np.uint8).reshape(_SLOTS, height, width, 4)
        self._pipe, self._far_end = multiprocessing.Pipe()
        self._process = multiprocessing.get_context("fork").Process(
            target=self._work, args=(draw, times, cores), daemon=True
        )
        # Ctrl+C reaches every process of a job, and is the parent's to answer.
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT, signal.SIGHUP, signal.SIGTERM})
        try:
            self._process.start()
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)
        self._far_end.close()

    def frames(self) -> Iterator[Pixels]:
        for slot in cycle(self._slots):
            try:
                error = self._pipe.recv()
            except (EOFError, OSError):
                raise GraphicsError(
                    "A process that draws the frames ended early: the driver crashed, or memory ran out. "
                    "Try a smaller size, or run gimbal-lab doctor."
                ) from None
            if error:
                raise error
            yield slot
            with suppress(OSError):
                self._pipe.send("free")

    def close(self) -> None:
        self._process.kill()
        self._process.join()
        self._pipe.close()

    def _work(self, draw: Draw, times: Sequence[float], cores: int) -> None:
        self._pipe.close()  # so that the pipe ends when the parent does, however that comes
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        signal.pthread_sigmask(signal.SIG_UNBLOCK, {signal.SIGTERM})
        os.environ.setdefault("LP_NUM_THREADS", str(cores if cores > 1 else 0))  # Mesa's helpers
        with suppress(EOFError, ConnectionError):
            try:
                for frame, pixels in enumerate(draw(times)):
                    if frame >= _SLOTS:
                        self._far_end.recv()
                    self._slots[frame % _SLOTS] = pixels
                    self._far_end.send(None)
            except Exception as error:
                error.add_note(traceback.format_exc())
                self._far_end.send(error)
