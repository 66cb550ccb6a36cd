"""Multisampled (MSAA) buffers that meshes are drawn into, and their compositing into the frame."""

from collections import defaultdict
from functools import lru_cache
from typing import NamedTuple

import moderngl

from viewer.figure.primitives import Material
from viewer.figure.rect import Rect
from viewer.render.context import msaa_samples
from viewer.render.framebuffer import DISC_SIDES, PixelBox, RenderTarget, blend_onto, release
from viewer.render.program import Program
from viewer.render.themes import Theme, rgb

_OUTLINE_FILL_OPACITY = 0.08
_OUTLINE_MARGIN = 3
"""The room that a crop leaves round the meshes for an outline, in points."""


class Crop(NamedTuple):
    """The part of a view that its meshes can cover. Multisampling only that is quicker."""

    region: PixelBox
    scale: tuple[float, float]
    """The x and y factors that take the view's clip space to the clip space of ``region``."""
    radius: tuple[float, float]
    """The x and y radii of the disc that holds the meshes, in the clip space of ``region``."""


class MsaaLayer(NamedTuple):
    """Meshes that have been drawn into an MSAA buffer, and wait to be composited."""

    buffer: RenderTarget
    crop: Crop
    material: Material
    line_radius: float
    """Half the width of a thin line, in pixels."""


class MsaaPool:
    """Lends out MSAA buffers by size, and takes each back once it is composited."""

    def __init__(self, ctx: moderngl.Context) -> None:
        self._ctx = ctx
        self._samples = msaa_samples(ctx)
        self._programs = {name: Program(ctx, "disc.vert", f"{name}.frag") for name in ("resolve", "outline")}
        self._discs = {name: ctx.vertex_array(program.gl, []) for name, program in self._programs.items()}
        self._free: defaultdict[tuple[int, ...], list[RenderTarget]] = defaultdict(list)
        self._sizes_used: set[tuple[int, ...]] = set()

    def release(self) -> None:
        release(*self._discs.values(), *self._programs.values())
        for buffers in self._free.values():
            release(*buffers)

    def next_frame(self) -> None:
        """Release the buffers of the sizes that the last frame did not use."""
        for size in self._free.keys() - self._sizes_used:
            release(*self._free.pop(size))
        self._sizes_used = set()

    def acquire(self, crop: Crop) -> RenderTarget:
        """Return a buffer of the crop's size, bound and cleared."""
        size = crop.region[2:]
        self._sizes_used.add(size)
        buffer = self._free[size].pop() if self._free[size] else RenderTarget(self._ctx, size, self._samples)
        buffer.framebuffer.use()
        buffer.framebuffer.clear()
        return buffer

    def composite(self, target: moderngl.Framebuffer, layer: MsaaLayer, theme: Theme) -> None:
        """Resolve a layer and blend it onto ``target``, then free its buffer."""
        crop = layer.crop
        material = layer.material
        layer.buffer.texture.use()
        blend_onto(target, crop.region)
        if material.outline:
            tint = rgb(theme[material.color])
            self._draw_disc(
                "outline", crop, tint=tint, width=2 * layer.line_radius, fill=_OUTLINE_FILL_OPACITY
            )
        else:
            is_ghost = material.glow and material.opacity < 1
            # On a white background, a pale model needs a dark contour.
            if theme["contour"] != theme["background"] and not is_ghost:
                width = max(1, 1.2 * layer.line_radius)
                self._draw_disc("outline", crop, tint=rgb(theme["contour"]), width=width, fill=0)
            self._draw_disc("resolve", crop, opacity=material.opacity)
        self._free[crop.region[2:]].append(layer.buffer)

    def _draw_disc(self, shader: str, crop: Crop, **uniforms: object) -> None:
        """Run a fragment shader over the disc that holds a layer's meshes."""
        self._programs[shader].set(origin=crop.region[:2], radius=crop.radius, **uniforms)
        self._discs[shader].render(moderngl.TRIANGLE_FAN, DISC_SIDES)


@lru_cache(32)
def crop_to_meshes(box: Rect, radius: float, size: tuple[int, int], density: float) -> Crop:
    """Return the pixels within ``radius`` points of the centre of a view's box, in a frame of ``size``."""
    radius_px = (radius + _OUTLINE_MARGIN) * density
    half_width = max(1, int(min(box.width / 2 * density, radius_px)))
    half_height = max(1, int(min(box.height / 2 * density, radius_px)))
    center_x = round(box.center[0] * density)
    center_y = round(size[1] - box.center[1] * density)
    return Crop(
        region=(center_x - half_width, center_y - half_height, 2 * half_width, 2 * half_height),
        scale=(box.width * density / 2 / half_width, box.height * density / 2 / half_height),
        radius=(radius_px / half_width, radius_px / half_height),
    )
