"""Off-screen rendering: turns the application state into an array of pixels of any size."""

from collections.abc import Generator, Iterator, Sequence
from contextlib import ExitStack

import moderngl

from viewer.figure.compose import Composer
from viewer.render import current_context
from viewer.render.context import headless_context
from viewer.render.renderer import Pixels, Renderer
from viewer.render.themes import THEMES
from viewer.state.state import State


class OffscreenRenderer:
    """Composes and renders frames in an OpenGL context, and reads their pixels back."""

    def __init__(self, ctx: moderngl.Context) -> None:
        self._composer = Composer()
        self._renderer = Renderer(ctx)

    def render_frame(self, state: State, size: tuple[int, int]) -> Pixels:
        """Render the state as it is now. ``size`` is the width and height in pixels."""
        return self._renderer.pixels(self._composer.figure(state, size), THEMES[state.view.theme], size)

    def render_frames(self, state: State, size: tuple[int, int], times: Sequence[float]) -> Iterator[Pixels]:
        """Yield the frame at each of ``times``. This moves the state's playhead."""
        for t in times:
            state.seek(t)
            frame = self.render_frame(state, size)
            current_context.report_gl_errors()
            yield frame

    def release(self) -> None:
        self._renderer.release()


def render_headless(
    state: State, size: tuple[int, int], times: Sequence[float]
) -> Generator[Pixels, None, None]:
    """Yield the frame at each time, rendered in a new OpenGL context that needs no display."""
    with ExitStack() as cleanup:
        ctx = headless_context()
        cleanup.callback(ctx.release)
        renderer = OffscreenRenderer(ctx)
        cleanup.callback(renderer.release)
        yield from renderer.render_frames(state, size, times)
