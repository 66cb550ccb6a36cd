"""Frames drawn by several processes at once, where there is no GPU.

A software renderer's own threads only share the rasterisation. They are idle during Python and vertex
processing, and wait for each other at every pass. Processes that each draw whole frames keep every core busy.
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

RenderFrames = Callable[[Sequence[float]], Generator[Pixels, None, None]]
"""A function that takes times in seconds, and yields the frame at each."""

_MAX_WORKERS = 4
_MAX_TOTAL_PIXELS = 3840 * 2160
"""The frame sizes of all workers add up to no more than this, since each has buffers of its own."""
_SLOT_COUNT = 4
"""The frames in each worker's ring buffer."""
_GPU_DEVICES = ("dri/renderD*", "nvidia0", "dxg")
"""Patterns under /dev, for Mesa, NVIDIA and WSL."""


@contextmanager
def render_in_parallel(
    render: RenderFrames, times: Sequence[float], size: tuple[int, int]
) -> Iterator[Iterator[Pixels]]:
    """Yield an iterator over the frames of ``render(times)``, drawn by worker processes where that helps.

    A frame's pixels stay valid while the next frame is fetched, and no longer.
    """
    width, height = size
    cores = _usable_core_count()
    worker_count = min(cores, len(times), _MAX_WORKERS, _MAX_TOTAL_PIXELS // (width * height))
    with ExitStack() as cleanup:
        streams = []
        if worker_count > 1:
            with suppress(OSError):  # the system allows no more processes
                for index in range(worker_count):
                    worker = _Worker(render, times[index::worker_count], size, cores // worker_count)
                    cleanup.callback(worker.close)
                    streams.append(worker.frames())
        if streams and len(streams) == worker_count:
            round_robin = islice(cycle(streams), len(times))
            yield map(next, round_robin)
        else:
            cleanup.close()  # stops any workers that did start
            yield cleanup.enter_context(closing(render(times)))


def lacks_gpu() -> bool:
    """Whether the CPU will render, judged before any OpenGL context exists. False on all but Linux."""
    return sys.platform == "linux" and not any(any(Path("/dev").glob(name)) for name in _GPU_DEVICES)


def _usable_core_count() -> int:
    """Return how many cores workers may use, or 1 unless forking both helps and is safe.

    It is unsafe once there is another thread, such as a driver's, since the child would lack it.
    """
    if not lacks_gpu():
        return 1
    is_single_threaded = len(list(Path("/proc/self/task").glob("*"))) == 1
    return len(os.sched_getaffinity(0)) if is_single_threaded and not multiprocessing.parent_process() else 1


class _Worker:
    """A forked process that renders frames into a ring buffer in shared memory.

    For each frame the child sends None through a pipe, or else an exception. The parent sends "free" when
    it has finished with a slot.
    """

    def __init__(
        self, render: RenderFrames, times: Sequence[float], size: tuple[int, int], cores: int
    ) -> None:
        width, height = size
        memory = mmap.mmap(-1, _SLOT_COUNT * height * width * 4)
        self._slots = np.frombuffer(memory, np.uint8).reshape(_SLOT_COUNT, height, width, 4)
        self._parent_end, self._child_end = multiprocessing.Pipe()
        self._process = multiprocessing.get_context("fork").Process(
            target=self._run_in_child, args=(render, times, cores), daemon=True
        )
        # Ctrl+C reaches every process of a job, and only the parent should handle it.
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT, signal.SIGHUP, signal.SIGTERM})
        try:
            self._process.start()
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)
        self._child_end.close()

    def frames(self) -> Iterator[Pixels]:
        """Yield each frame as the child finishes it, or raise the child's exception."""
        for slot in cycle(self._slots):
            try:
                error = self._parent_end.recv()
            except (EOFError, OSError):
                raise GraphicsError(
                    "A process that draws the frames ended early: the driver crashed, or memory ran out. "
                    "Try a smaller size, or run gimbal-lab doctor."
                ) from None
            if error:
                raise error
            yield slot
            with suppress(OSError):
                self._parent_end.send("free")

    def close(self) -> None:
        self._process.kill()
        self._process.join()
        self._parent_end.close()

    def _run_in_child(self, render: RenderFrames, times: Sequence[float], cores: int) -> None:
        self._parent_end.close()  # so that the pipe ends when the parent does, even if it is killed
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        signal.pthread_sigmask(signal.SIG_UNBLOCK, {signal.SIGTERM})
        os.environ.setdefault("LP_NUM_THREADS", str(cores if cores > 1 else 0))  # llvmpipe's threads
        with suppress(EOFError, ConnectionError):
            try:
                for index, pixels in enumerate(render(times)):
                    if index >= _SLOT_COUNT:
                        self._child_end.recv()  # wait for a free slot
                    self._slots[index % _SLOT_COUNT] = pixels
                    self._child_end.send(None)
            except Exception as error:
                error.add_note(traceback.format_exc())
                self._child_end.send(error)
