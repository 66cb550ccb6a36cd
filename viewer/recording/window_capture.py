"""Recordings and screenshots taken while the window runs."""

from contextlib import ExitStack
from pathlib import Path

import moderngl

from viewer.errors import InputError
from viewer.io.atomic_write import unused
from viewer.recording.offscreen import Frames
from viewer.recording.png import write_still
from viewer.state.state import State

SIZE = (1280, 720)
FPS = 30
_SCREENSHOT_SIZE = (1920, 1080)
_LONGEST_STALL_S = 30.0


class LiveRecording:
    """Draws the figure again at a size of its own, so that the panel and a resize leave no mark on it."""

    def __init__(self, ctx: moderngl.Context, state: State) -> None:
        from viewer.recording.video import video_file  # slow to load

        if state.view.layout == "strip":
            raise InputError(
                "A strip is a still. Take a screenshot of it, or switch to another layout to record."
            )
        self.path = unused(Path(f"{state.document.name}.mp4"))
        self.seconds, self._frames = 0.0, 0
        with ExitStack() as opened:
            self._renderer = Frames(ctx)
            opened.callback(self._renderer.release)  # last, so that the file is whole even with no display
            self._add = opened.enter_context(video_file(self.path, SIZE, FPS))
            self._opened = opened.pop_all()

    def advance(self, state: State, dt: float) -> None:
        """Add the frames that ``dt`` seconds are owed; a slow window's picture is repeated."""
        self.seconds += min(dt, _LONGEST_STALL_S) if self._frames else 0.0
        if (owed := int(self.seconds * FPS) + 1 - self._frames) > 0:
            with self._opened as opened:  # a failure abandons the file, and is told as a failure to write
                pixels = self._renderer.pixels(state, SIZE)
                self._frames += owed
                for _ in range(owed):
                    self._add(pixels)
                self._opened = opened.pop_all()

    def finish(self) -> Path:
        self._opened.close()
        return self.path.resolve()


def screenshot(ctx: moderngl.Context, state: State) -> Path:
    path, renderer = unused(Path(f"{state.document.name}.png")), Frames(ctx)
    try:
        write_still(path, renderer.pixels(state, _SCREENSHOT_SIZE))
    finally:
        renderer.release()
    return path.resolve()
