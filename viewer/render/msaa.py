"""MSAA buffers for solids, and how each is laid over the figure."""

from collections import defaultdict
from functools import lru_cache
from typing import NamedTuple

import moderngl

from viewer.figure.primitives import Material
from viewer.figure.rect import Rect
from viewer.render.context import Program, smoothing_samples
from viewer.render.framebuffer import DISC_SIDES, PixelBox, RenderTarget, blend_onto, release
from viewer.render.themes import Theme, rgb

_OUTLINE_FILL = 0.08
_MARGIN = 3
"""In points, for an outline."""


class Crop(NamedTuple):
    """Just the pixels that a view's solids can reach, which is quicker than all of it."""

    region: PixelBox
    zoom: tuple[float, float]
    """From the view's clip space to the region's."""
    reach: tuple[float, float]
    """The radius of the disc that they keep within, in half sides of the region."""


class Layer(NamedTuple):
    buffer: RenderTarget
    crop: Crop
    material: Material
    pixel: float
    """The radius of a thin line."""


class Layers:
    def __init__(self, ctx: moderngl.Context) -> None:
        self._ctx, self._samples = ctx, smoothing_samples(ctx)
        self._programs = {name: Program(ctx, "disc.vert", f"{name}.frag") for name in ("resolve", "outline")}
        self._discs = {name: ctx.vertex_array(program.gl, []) for name, program in self._programs.items()}
        self._spare: defaultdict[tuple[int, ...], list[RenderTarget]] = defaultdict(list)
        self._sizes_used: set[tuple[int, ...]] = set()

    def release(self) -> None:
        release(*self._discs.values(), *(program.gl for program in self._programs.values()))
        release(*(buffer for buffers in self._spare.values() for buffer in buffers))

    def next_frame(self) -> None:
        """Let go of the sizes that the last frame had no use for."""
        for size in self._spare.keys() - self._sizes_used:
            release(*self._spare.pop(size))
        self._sizes_used = set()

    def begin(self, crop: Crop) -> RenderTarget:
        """Bind an empty buffer, which is taken until its layer is laid down."""
        self._sizes_used.add(size := crop.region[2:])
        buffer = (
            self._spare[size].pop() if self._spare[size] else RenderTarget(self._ctx, size, self._samples)
        )
        buffer.framebuffer.use()
        buffer.framebuffer.clear()
        return buffer

    def lay_down(self, target: moderngl.Framebuffer, layer: Layer, theme: Theme) -> None:
        buffer, crop, (color, glow, opacity, outline), pixel = layer
        buffer.texture.use()
        blend_onto(target, crop.region)
        is_ghost = glow and opacity < 1
        if outline:
            self._run("outline", crop, tint=rgb(theme[color]), width=2 * pixel, fill=_OUTLINE_FILL)
        elif theme["contour"] != theme["background"] and not is_ghost:
            # A pale model needs an edge on paper.
            self._run("outline", crop, tint=rgb(theme["contour"]), width=max(1, 1.2 * pixel), fill=0)
        if not outline:
            self._run("resolve", crop, opacity=opacity)
        self._spare[crop.region[2:]].append(buffer)

    def _run(self, name: str, crop: Crop, **uniforms: object) -> None:
        self._programs[name].set(corner=crop.region[:2], reach=crop.reach, **uniforms)
        self._discs[name].render(moderngl.TRIANGLE_FAN, DISC_SIDES)


@lru_cache(32)
def cropped(box: Rect, reach: float, size: tuple[int, int], density: float) -> Crop:
    radius = (reach + _MARGIN) * density
    half_x, half_y = (max(1, int(min(side / 2 * density, radius))) for side in box[2:])
    x, y = round(box.center[0] * density), round(size[1] - box.center[1] * density)
    zoom = box.width * density / 2 / half_x, box.height * density / 2 / half_y
    region = x - half_x, y - half_y, 2 * half_x, 2 * half_y
    return Crop(region, zoom, (radius / half_x, radius / half_y))
