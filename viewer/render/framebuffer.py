"""Framebuffers to draw into."""

from functools import lru_cache
from typing import Any

import moderngl

from viewer.errors import InputError
from viewer.figure.rect import Rect

PixelBox = tuple[int, int, int, int]
"""x, y, width and height in pixels, from the bottom left."""
DISC_SIDES = 16
"""The number of vertices of the triangle fan in ``shaders/disc.vert``."""


class RenderTarget:
    """A framebuffer with a colour texture. A multisampled one is for 3D, and has a depth buffer too."""

    def __init__(self, ctx: moderngl.Context, size: tuple[int, int], samples: int = 0) -> None:
        limit = ctx.info["GL_MAX_TEXTURE_SIZE"]
        if max(size) > limit:
            raise InputError(
                f"This OpenGL driver draws at most {limit} pixels a side. Choose a smaller size."
            )
        self.texture = ctx.texture(size, 4, samples=samples)
        self._depth = ctx.depth_renderbuffer(size, samples=samples) if samples else None
        self.framebuffer = ctx.framebuffer(self.texture, self._depth)

    def release(self) -> None:
        release(self.framebuffer, self.texture, self._depth)


def release(*resources: Any) -> None:
    """Release GL objects, skipping any that are None."""
    for resource in filter(None, resources):
        resource.release()


def blend_onto(target: moderngl.Framebuffer, viewport: PixelBox) -> None:
    """Bind ``target`` for 2D drawing: blending on, depth test off."""
    target.use()
    target.viewport = viewport
    target.ctx.enable_only(moderngl.BLEND)


@lru_cache(32)
def pixel_box(box: Rect, size: tuple[int, int], density: float) -> PixelBox:
    """Convert a box in figure coordinates to whole pixels with y up, as OpenGL takes it.

    ``size`` is the framebuffer's, in pixels, and ``density`` is the number of pixels to a point.
    """
    x, y, width, height = (round(side * density) for side in box)
    return x, size[1] - y - height, max(width, 1), max(height, 1)
