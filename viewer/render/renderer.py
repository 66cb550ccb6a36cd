"""Draws a Figure with OpenGL. The window and the recorder both use it."""

import moderngl
import numpy as np
from numpy.typing import NDArray

from viewer.figure.primitives import Figure, Layer2D, View
from viewer.render.floor_pass import SHADOW_RADIUS, FloorPass
from viewer.render.framebuffer import RenderTarget, pixel_box, release
from viewer.render.mesh_pass import MeshPass
from viewer.render.msaa import MsaaPool
from viewer.render.shape_pass import ShapePass
from viewer.render.text_pass import TextPass
from viewer.render.themes import Theme, rgb

Pixels = NDArray[np.uint8]
"""An image of shape (height, width, 4): rows of RGBA, top first."""
_VIEWS_PER_BATCH = 4
"""Views are drawn this many at a time, which limits how many MSAA buffers exist at once."""


class Renderer:
    """Builds a frame in three framebuffers, each a copy of the one before with more drawn on it.

    The static layer holds the headings and plots. The camera layer adds what moves with the camera, and
    the frame adds what moves with time. The first two are drawn again only when they change.
    """

    def __init__(self, ctx: moderngl.Context) -> None:
        self._ctx = ctx
        self._msaa = MsaaPool(ctx)
        self._mesh_pass = MeshPass(ctx, self._msaa)
        self._shape_pass = ShapePass(ctx)
        self._floor_pass = FloorPass(ctx)
        self._text_pass = TextPass()
        self._targets: list[RenderTarget] = []
        self._static_key: object = None
        self._camera_key: object = None

    def release(self) -> None:
        release(self._text_pass, self._mesh_pass, self._shape_pass, self._floor_pass, self._msaa)
        release(*self._targets)

    def draw(
        self, figure: Figure, theme: Theme, size: tuple[int, int], density: float = 1.0
    ) -> moderngl.Framebuffer:
        """Draw a frame of ``size`` pixels, with ``density`` pixels to a point.

        The returned framebuffer belongs to the renderer, and the next call overwrites it.
        """
        static_layer, camera_layer, frame = self._get_framebuffers(size)
        self._ctx.blend_func = (moderngl.ONE, moderngl.ONE_MINUS_SRC_ALPHA)  # premultiplied alpha
        self._shape_pass.next_frame()
        self._msaa.next_frame()

        static_key = (figure.static_layer, theme, size, density)
        if static_key != self._static_key:
            self._static_key = static_key
            static_layer.use()
            static_layer.clear(*rgb(theme["background"]), 1.0)
            self._draw_2d(static_layer, figure.static_layer, theme, density)

        views = figure.views + figure.thumbnails
        camera_key = (static_key, [view.camera_layer for view in views])
        if camera_key != self._camera_key:
            self._camera_key = camera_key
            self._ctx.copy_framebuffer(camera_layer, static_layer)
            self._draw_camera_layer(camera_layer, views, theme, density)

        self._ctx.copy_framebuffer(frame, camera_layer)
        for first in range(0, len(figure.views), _VIEWS_PER_BATCH):
            self._draw_views(frame, figure.views[first : first + _VIEWS_PER_BATCH], theme, density)
        self._draw_2d(frame, figure.overlay, theme, density)
        return frame

    def pixels(self, figure: Figure, theme: Theme, size: tuple[int, int]) -> Pixels:
        """Draw a frame and return its rows of RGBA, top first."""
        width, height = size
        rows = np.empty((height, width, 4), np.uint8)
        self.draw(figure, theme, size).read_into(rows, components=4)
        return rows[::-1]

    def _get_framebuffers(self, size: tuple[int, int]) -> list[moderngl.Framebuffer]:
        if not self._targets or self._targets[0].framebuffer.size != size:
            old_targets = self._targets
            self._targets = [RenderTarget(self._ctx, size) for _ in range(3)]
            release(*old_targets)
        return [target.framebuffer for target in self._targets]

    def _draw_2d(self, target: moderngl.Framebuffer, layer: Layer2D, theme: Theme, density: float) -> None:
        target.scissor = (0, 0, *target.size)
        self._shape_pass.draw(target, layer.shapes, theme, density)
        with self._text_pass.frame(target.size, density):
            self._text_pass.write(layer.texts, theme)

    def _draw_camera_layer(
        self, target: moderngl.Framebuffer, views: list[View], theme: Theme, density: float
    ) -> None:
        for view in views:
            box = pixel_box(view.box, target.size, density)
            target.scissor = box
            if view.camera_layer.floor:
                self._floor_pass.draw_floor(target, box, view, theme)
            self._shape_pass.draw(target, view.camera_layer.shapes, theme, density)
            for instance in view.camera_layer.meshes:
                (layer,) = self._mesh_pass.draw(view, [instance], theme, target.size, density)
                self._msaa.composite(target, layer, theme)
        target.scissor = (0, 0, *target.size)

    def _draw_views(
        self, target: moderngl.Framebuffer, views: list[View], theme: Theme, density: float
    ) -> None:
        """Draw the moving part of each view.

        Every offscreen buffer is filled before any is read, since a read waits for the driver to finish.
        """
        shadowed_views = [view for view in views if view.camera_layer.floor or view.ground]
        for slot, view in enumerate(shadowed_views):
            self._floor_pass.begin_silhouette(slot)
            self._mesh_pass.draw_silhouettes(view, theme, SHADOW_RADIUS)
        layers_by_view = [
            self._mesh_pass.draw(view, view.meshes, theme, target.size, density) for view in views
        ]
        for slot in range(len(shadowed_views)):
            self._floor_pass.blur(slot)

        for view, layers in zip(views, layers_by_view, strict=True):
            box = pixel_box(view.box, target.size, density)
            target.scissor = box
            if view.ground:
                self._floor_pass.draw_floor(target, box, view, theme)
            if view in shadowed_views:
                self._floor_pass.draw_shadow(shadowed_views.index(view), target, box, view, theme)
            self._shape_pass.draw(target, view.behind, theme, density)
            for layer in layers:
                self._msaa.composite(target, layer, theme)
            self._shape_pass.draw(target, view.in_front, theme, density)
