"""Draws a figure in a theme. The window and the recorder both come here."""

import moderngl
import numpy as np
from numpy.typing import NDArray

from viewer.figure.primitives import Figure, Flat, View
from viewer.render.floor_pass import SHADOW_REACH, FloorPass
from viewer.render.framebuffer import RenderTarget, pixel_box, release
from viewer.render.mesh_pass import MeshPass
from viewer.render.msaa import Layers
from viewer.render.shape_pass import ShapePass
from viewer.render.text_pass import TextPass
from viewer.render.themes import Theme, rgb

Pixels = NDArray[np.uint8]
_VIEWS_AT_ONCE = 4


class Renderer:
    """Three pictures, each a copy of the one before with more on it, and drawn only when it changes.

    The page has the headings and plots. The backdrop adds what the camera moves, the picture what time does.
    """

    def __init__(self, ctx: moderngl.Context) -> None:
        self._ctx, self._msaa = ctx, Layers(ctx)
        self._solids, self._shapes, self._floor = MeshPass(ctx, self._msaa), ShapePass(ctx), FloorPass(ctx)
        self._targets: list[RenderTarget] = []
        self._page_of: object = None
        self._backdrop_of: object = None
        self._canvas = TextPass()

    def release(self) -> None:
        release(self._canvas, self._solids, self._shapes, self._floor, self._msaa, *self._targets)

    def draw(
        self, figure: Figure, theme: Theme, size: tuple[int, int], density: float = 1.0
    ) -> moderngl.Framebuffer:
        """Draw ``size`` pixels, ``density`` of them to a point."""
        if not self._targets or self._targets[0].framebuffer.size != size:
            old, self._targets = self._targets, [RenderTarget(self._ctx, size) for _ in range(3)]
            release(*old)
        page, backdrop, picture = (layer.framebuffer for layer in self._targets)
        self._ctx.blend_func = moderngl.ONE, moderngl.ONE_MINUS_SRC_ALPHA  # colours come times their alpha
        self._shapes.next_frame()
        self._msaa.next_frame()
        if (looks := (figure.page, theme, size, density)) != self._page_of:
            self._page_of = looks
            page.use()
            page.clear(*rgb(theme["background"]), 1.0)
            self._draw_flat(page, figure.page, theme, density)
        if (backdrops := (looks, [view.backdrop for view in figure.views])) != self._backdrop_of:
            self._backdrop_of = backdrops
            self._ctx.copy_framebuffer(backdrop, page)
            self._draw_backdrops(backdrop, figure.views, theme, density)
        self._ctx.copy_framebuffer(picture, backdrop)
        for first in range(0, len(figure.views), _VIEWS_AT_ONCE):
            self._draw_views(picture, figure.views[first : first + _VIEWS_AT_ONCE], theme, density)
        self._draw_flat(picture, figure.overlay, theme, density)
        return picture

    def _draw_flat(self, target: moderngl.Framebuffer, flat: Flat, theme: Theme, density: float) -> None:
        target.scissor = 0, 0, *target.size
        self._shapes.draw(target, flat.shapes, theme, density)
        with self._canvas.frame(target.size, density):
            self._canvas.write(flat.texts, theme)

    def _draw_backdrops(
        self, target: moderngl.Framebuffer, views: list[View], theme: Theme, density: float
    ) -> None:
        for view in views:
            target.scissor = box = pixel_box(view.box, target.size, density)
            if view.backdrop.floor:
                self._floor.draw_floor(target, box, view, theme)
            self._shapes.draw(target, view.backdrop.shapes, theme, density)
            for solid in view.backdrop.solids:
                (layer,) = self._solids.draw(view, [solid], theme, target.size, density)
                self._msaa.lay_down(target, layer, theme)
        target.scissor = 0, 0, *target.size

    def _draw_views(
        self, target: moderngl.Framebuffer, views: list[View], theme: Theme, density: float
    ) -> None:
        """Fill every buffer before reading any, so that the driver has work while it is given more."""
        casters = [view for view in views if view.backdrop.floor or view.ground]
        for slot, view in enumerate(casters):
            self._floor.begin_silhouette(slot)
            self._solids.draw_silhouettes(view, theme, SHADOW_REACH)
        layers = [self._solids.draw(view, view.solids, theme, target.size, density) for view in views]
        for slot in range(len(casters)):
            self._floor.blur(slot)
        for view, own_layers in zip(views, layers, strict=True):
            target.scissor = box = pixel_box(view.box, target.size, density)
            if view.ground:
                self._floor.draw_floor(target, box, view, theme)
            if view in casters:
                self._floor.draw_shadow(casters.index(view), target, box, view, theme)
            self._shapes.draw(target, view.behind, theme, density)
            for layer in own_layers:
                self._msaa.lay_down(target, layer, theme)
            self._shapes.draw(target, view.in_front, theme, density)

    def pixels(self, figure: Figure, theme: Theme, size: tuple[int, int]) -> Pixels:
        """Draw a frame and return its rows of RGBA, top first."""
        rows = np.empty((size[1], size[0], 4), np.uint8)
        self.draw(figure, theme, size).read_into(rows, components=4)
        return rows[::-1]
