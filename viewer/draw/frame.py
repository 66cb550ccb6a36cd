"""One frame of the figure. The window and the recorder both come here."""

from collections.abc import Callable
from dataclasses import astuple

import moderngl
import numpy as np
from numpy.typing import NDArray

from viewer.draw import labels, theme, timeline
from viewer.draw.canvas import Canvas
from viewer.draw.layout import Layout, Rect
from viewer.draw.lens import Lens
from viewer.draw.marks import marks_of
from viewer.draw.plots import Plots
from viewer.draw.stage import Stage
from viewer.draw.status import draw_status
from viewer.draw.surface import Surface
from viewer.draw.worked import draw_worked
from viewer.state.state import State

Pixels = NDArray[np.uint8]


class Renderer:
    """Three layers, each a copy of the one before with more on it, and drawn only when it changes.

    The page has the headings and plots. The backdrop adds what the camera moves, the picture what time does.
    """

    def __init__(self, ctx: moderngl.Context) -> None:
        self._ctx = ctx
        self._stage = Stage(ctx)
        self._page, self._backdrop, self._picture = Surface(ctx), Surface(ctx), Surface(ctx)
        self._page_of: object = None
        self._backdrop_of: object = None
        self.page_canvas, self.canvas = Canvas(), Canvas()
        self.plots = Plots()

    def release(self) -> None:
        for owned in (
            self.plots,
            self.page_canvas,
            self.canvas,
            self._stage,
            self._page,
            self._backdrop,
            self._picture,
        ):
            owned.release()

    def draw(
        self,
        state: State,
        size: tuple[int, int],
        density: float = 1.0,
        panel_width: float = 0.0,
        widgets: Callable[[Layout], None] | None = None,
    ) -> moderngl.Framebuffer:
        """Draw ``size`` pixels, ``density`` of them to a point. ``widgets`` adds what only a window has."""
        points = size[0] / density, size[1] / density
        layout = Layout(points[0] - panel_width, points[1], state.scene)
        lens = Lens(state, layout, density)
        page, backdrop, picture = (layer.sized(size) for layer in (self._page, self._backdrop, self._picture))
        looks = state.scene, astuple(state.toggles), state.span, state.focus, size, density, panel_width
        if looks != self._page_of:
            self._draw_page(page, state, layout, points, density)
            self._page_of = looks
        if (looks, state.camera) != self._backdrop_of:
            self._ctx.copy_framebuffer(backdrop, page)
            self._draw_backdrop(backdrop, state, layout, lens)
            self._backdrop_of = looks, state.camera
        self._ctx.copy_framebuffer(picture, backdrop)

        colors = theme.pane_colors(state.scene.panes)
        marks = [marks_of(state, index, color) for index, color in enumerate(colors)]
        if state.toggles.ghosts and (recorded := state.recorded_pose):
            self._stage.draw_ghost(picture, lens, layout.panes, state.placement, recorded.r, 0.3)
        for pane, pose, pane_marks in zip(layout.panes, state.poses, marks, strict=True):
            self._stage.draw_pane(picture, lens, pane, state.placement, pose.r, pane_marks)

        with self.canvas.frame(points, density):
            labels.draw_world_axes(self.canvas, lens, layout.panes[0], layout.pane_em)
            for index, pane in enumerate(layout.panes):
                labels.draw_readouts(self.canvas, state, layout, index)
                labels.draw_tags(self.canvas, layout, lens, pane, marks[index])
            if layout.worked:
                draw_worked(self.canvas, state, layout.worked, layout.em)
            draw_status(self.canvas, state, layout)
            self.plots.draw_cursor(self.canvas, state, layout.em)
            timeline.draw_playhead(self.canvas, state, layout)
            if widgets:
                widgets(layout)
        return picture

    def pixels(self, state: State, size: tuple[int, int]) -> Pixels:
        """Draw a frame and return its rows of RGBA, top first."""
        rows = np.empty((size[1], size[0], 4), np.uint8)
        self.draw(state, size).read_into(rows, components=4)
        return rows[::-1]

    def _draw_page(
        self,
        target: moderngl.Framebuffer,
        state: State,
        layout: Layout,
        points: tuple[float, float],
        density: float,
    ) -> None:
        target.use()
        target.clear(*theme.rgb(theme.BACKGROUND), 1.0)
        with self.page_canvas.frame(points, density):
            labels.draw_headings(self.page_canvas, state, layout)
            self.plots.draw(self.page_canvas, state, layout)
            timeline.draw_track(self.page_canvas, state, layout)

    def _draw_backdrop(self, target: moderngl.Framebuffer, state: State, layout: Layout, lens: Lens) -> None:
        for pane in layout.panes:
            self._stage.draw_floor(target, lens, pane, state.scene.up)
        for key, panes in _key_ghosts(state, layout).items():
            opacity = 0.25 / len(state.scene.track)
            self._stage.draw_ghost(target, lens, panes, state.placement, np.reshape(key, (3, 3)), opacity)


def _key_ghosts(state: State, layout: Layout) -> dict[tuple[float, ...], list[Rect]]:
    """Return each distinct key matrix, with the panes that have it."""
    ghosts: dict[tuple[float, ...], list[Rect]] = {}
    if state.shows_key_ghosts:
        for pane, playback in zip(layout.panes, state.playbacks, strict=True):
            keys = playback.track.matrices(playback.track.times, "slerp").round(6)
            for key in dict.fromkeys(tuple(r.flat) for r in keys):
                ghosts.setdefault(key, []).append(pane)
    return ghosts
