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
    """Builds a frame in three layers, each a copy of the one before with more drawn on it.

    The static layer holds the headings and plots. The camera layer adds what moves with the camera, and
    the frame adds what moves with time. The first two are drawn again only when they change.

    A live source's plots change less often than the frame, so they are cached in a fourth layer, the plot
    layer, which comes after the camera layer.
    """

    def __init__(self, ctx: moderngl.Context) -> None:
        self._ctx = ctx
        self._msaa = MsaaPool(ctx)
        self._mesh_pass = MeshPass(ctx, self._msaa)
        self._shape_pass = ShapePass(ctx)
        self._floor_pass = FloorPass(ctx)
        self._text_pass = TextPass()
        self._targets: dict[str, RenderTarget] = {}
        self._size = (0, 0)
        """The frame's size in pixels. A window that the frame is drawn on may be larger."""
        self._static_key: object = None
        self._camera_key: object = None
        self._plot_layer: Layer2D | None = None

    def release(self) -> None:
        release(self._text_pass, self._mesh_pass, self._shape_pass, self._floor_pass, self._msaa)
        release(*self._targets.values())

    def draw(
        self, figure: Figure, theme: Theme, size: tuple[int, int], density: float = 1.0
    ) -> moderngl.Framebuffer:
        """Draw a frame of ``size`` pixels, with ``density`` pixels to a point.

        The returned framebuffer belongs to the renderer, and the next call overwrites it.
        """
        self.update_camera_layer(figure, theme, size, density)
        frame = self._get_framebuffer("frame", size)
        self._ctx.copy_framebuffer(frame, self.camera_layer.framebuffer)
        self.draw_moving_parts(frame, figure, theme, density)
        return frame

    @property
    def camera_layer(self) -> RenderTarget:
        """The last cached layer: the plot layer if there is one, and otherwise the camera layer."""
        return self._targets["plot layer" if self._plot_layer else "camera layer"]

    def update_camera_layer(
        self, figure: Figure, theme: Theme, size: tuple[int, int], density: float, layer_width: int = 0
    ) -> bool:
        """Start a frame of ``size`` pixels. Draw the cached layers if they have changed, and say if so.

        The layers are at least ``layer_width`` wide. A window passes its own width, so that none is
        allocated anew when the side panel comes or goes, which takes a software renderer a frame's time.
        """
        layer_size = (max(size[0], layer_width), size[1])
        self._ctx.blend_func = (moderngl.ONE, moderngl.ONE_MINUS_SRC_ALPHA)  # premultiplied alpha
        self._size = size
        self._shape_pass.next_frame(size)
        self._msaa.next_frame()

        static_layer = self._get_framebuffer("static layer", layer_size)
        static_key = (figure.static_layer, theme, size, layer_size, density)
        if static_key != self._static_key:
            self._static_key = static_key
            static_layer.use()
            static_layer.clear(*rgb(theme["background"]), 1.0)
            self._draw_2d(static_layer, figure.static_layer, theme, density)

        views = figure.views + figure.thumbnails
        camera_key = (static_key, [view.camera_layer for view in views])
        if camera_key == self._camera_key and figure.plot_layer is self._plot_layer:
            return False
        camera_layer = self._get_framebuffer("camera layer", layer_size)
        if camera_key != self._camera_key:
            self._camera_key = camera_key
            self._copy(camera_layer, static_layer)
            self._draw_camera_layer(camera_layer, views, theme, density)

        self._plot_layer = figure.plot_layer
        if figure.plot_layer:
            with_plots = self._get_framebuffer("plot layer", layer_size)
            self._copy(with_plots, camera_layer)
            self._draw_2d(with_plots, figure.plot_layer, theme, density)
        return True

    def draw_moving_parts(
        self, target: moderngl.Framebuffer, figure: Figure, theme: Theme, density: float
    ) -> None:
        """Finish the frame on ``target``, whose bottom left corner holds a copy of ``camera_layer``."""
        for first in range(0, len(figure.views), _VIEWS_PER_BATCH):
            self._draw_views(target, figure.views[first : first + _VIEWS_PER_BATCH], theme, density)
        self._draw_2d(target, figure.overlay, theme, density)

    def pixels(self, figure: Figure, theme: Theme, size: tuple[int, int]) -> Pixels:
        """Draw a frame and return its rows of RGBA, top first."""
        width, height = size
        rows = np.empty((height, width, 4), np.uint8)
        self.draw(figure, theme, size).read_into(rows, components=4)
        return rows[::-1]

    def _get_framebuffer(self, name: str, size: tuple[int, int]) -> moderngl.Framebuffer:
        old_target = self._targets.get(name)
        if old_target is None or old_target.framebuffer.size != size:
            self._targets[name] = RenderTarget(self._ctx, size)
            release(old_target)
        return self._targets[name].framebuffer

    def _copy(self, target: moderngl.Framebuffer, source: moderngl.Framebuffer) -> None:
        target.scissor = (0, 0, *target.size)  # llvmpipe does a clipped copy in a shader, which is slow
        target.use()
        self._ctx.copy_framebuffer(target, source)

    def _draw_2d(self, target: moderngl.Framebuffer, layer: Layer2D, theme: Theme, density: float) -> None:
        target.scissor = (0, 0, *self._size)
        target.use()
        self._shape_pass.draw(target, layer.shapes, theme, density)
        with self._text_pass.frame(self._size, density):
            self._text_pass.write(layer.texts, theme)

    def _draw_camera_layer(
        self, target: moderngl.Framebuffer, views: list[View], theme: Theme, density: float
    ) -> None:
        for view in views:
            box = pixel_box(view.box, self._size, density)
            target.scissor = box
            if view.camera_layer.floor:
                self._floor_pass.draw_floor(target, box, view, theme)
            self._shape_pass.draw(target, view.camera_layer.shapes, theme, density)
            for instance in view.camera_layer.meshes:
                (layer,) = self._mesh_pass.draw(view, [instance], theme, self._size, density)
                self._msaa.composite(target, layer, theme)
        target.scissor = (0, 0, *self._size)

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
            self._mesh_pass.draw(view, view.meshes, theme, self._size, density) for view in views
        ]
        for slot in range(len(shadowed_views)):
            self._floor_pass.blur(slot)

        for view, layers in zip(views, layers_by_view, strict=True):
            box = pixel_box(view.box, self._size, density)
            target.scissor = box
            if view.ground:
                self._floor_pass.draw_floor(target, box, view, theme)
            if view in shadowed_views:
                self._floor_pass.draw_shadow(shadowed_views.index(view), target, box, view, theme)
            self._shape_pass.draw(target, view.behind, theme, density)
            for layer in layers:
                self._msaa.composite(target, layer, theme)
            self._shape_pass.draw(target, view.in_front, theme, density)
