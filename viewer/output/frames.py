"""The state as pixels, at a size of the caller's choosing."""

from collections.abc import Generator, Sequence
from contextlib import ExitStack

import moderngl

from viewer.draw import current
from viewer.draw.context import headless_context
from viewer.draw.renderer import Pixels, Renderer
from viewer.draw.themes import THEMES
from viewer.figure.compose import Composer
from viewer.state.state import State

_BATCH = 64


class Frames:
    def __init__(self, ctx: moderngl.Context) -> None:
        self._composer, self._renderer = Composer(), Renderer(ctx)

    def pixels(self, state: State, size: tuple[int, int]) -> Pixels:
        return self._renderer.pixels(self._composer.figure(state, size), THEMES[state.theme], size)

    def release(self) -> None:
        self._renderer.release()


def pictures(state: State, size: tuple[int, int], times: Sequence[float]) -> Generator[Pixels, None, None]:
    """Yield the frame at each time, from a context of its own."""
    with ExitStack() as opened:
        opened.callback((ctx := headless_context()).release)
        opened.callback((frames := Frames(ctx)).release)
        for index, t in enumerate(times):
            if index % _BATCH == 0:
                for playback in state.playbacks:
                    playback.foresee(times[index : index + _BATCH])
            state.seek(t)
            pixels = frames.pixels(state, size)
            current.report_errors()
            yield pixels
