"""Draws the floor, and the soft shadow that the model casts straight down on it."""

import moderngl

from viewer.figure.primitives import View
from viewer.render.framebuffer import DISC_SIDES, PixelBox, RenderTarget, blend_onto, release
from viewer.render.program import Program
from viewer.render.themes import Theme, rgb

# Lengths are in normalised space, where the model has radius 1.
SHADOW_RADIUS = 1.25
"""Half the side of the square, seen from above, within which a model casts a shadow."""
_FLOOR_DEPTH = 1.04
"""How far the floor lies below a rigid model's pivot."""
_GRID_RADIUS = 3.5
_GRID_CELLS = 7
"""The number of grid cells from the floor's centre to its edge."""
_SHADOW_SCALE = 0.72
"""A rigid model's shadow is shrunk by this factor. At full size it would reach out of the globe."""
_SILHOUETTE_PIXELS = 72
_SHADOW_PIXELS = 36


class FloorPass:
    """Draws floors and shadows.

    A shadow takes three calls: ``begin_silhouette``, ``blur`` and ``draw_shadow``. Their ``slot``, counted
    from 0, selects a pair of buffers, so that several views' shadows can be in progress at once.
    """

    def __init__(self, ctx: moderngl.Context) -> None:
        self._ctx = ctx
        self._programs = {
            "floor": Program(ctx, "floor.vert", "floor.frag"),
            "shadow": Program(ctx, "floor.vert", "shadow.frag"),
            "blur": Program(ctx, "disc.vert", "blur.frag"),
        }
        self._programs["blur"].set(target_size=_SHADOW_PIXELS, radius=(1.5, 1.5))
        self._vertex_arrays = {
            name: ctx.vertex_array(program.gl, []) for name, program in self._programs.items()
        }
        self._silhouettes: list[RenderTarget] = []
        self._shadows: list[RenderTarget] = []

    def release(self) -> None:
        release(*self._vertex_arrays.values(), *self._programs.values())
        release(*self._silhouettes, *self._shadows)

    def draw_floor(self, target: moderngl.Framebuffer, box: PixelBox, view: View, theme: Theme) -> None:
        """Draw the grid, if the view has one, and the lit patch under the model."""
        if view.ground or view.camera_layer.floor == "grid":
            cell_size = _GRID_RADIUS / _GRID_CELLS
            world_origin = view.ground.origin if view.ground else (0, 0)
            origin = tuple(coordinate / cell_size % 1 for coordinate in world_origin)
            grid = {"radius": _GRID_RADIUS, "cells": _GRID_CELLS, "origin": origin}
            self._draw_quad("floor", target, box, view, tint=rgb(theme["muted"]), **grid)
        radius = _shadow_radius(view)
        self._draw_quad("floor", target, box, view, tint=rgb(theme["floor"]), radius=radius, cells=0)

    def begin_silhouette(self, slot: int) -> None:
        """Bind an empty buffer for the model as seen from above, out to ``SHADOW_RADIUS``."""
        if slot == len(self._silhouettes):
            self._silhouettes.append(RenderTarget(self._ctx, (_SILHOUETTE_PIXELS, _SILHOUETTE_PIXELS)))
            self._shadows.append(RenderTarget(self._ctx, (_SHADOW_PIXELS, _SHADOW_PIXELS)))
        self._silhouettes[slot].framebuffer.use()
        self._silhouettes[slot].framebuffer.clear()

    def blur(self, slot: int) -> None:
        """Blur a silhouette into its shadow."""
        self._shadows[slot].framebuffer.use()
        self._ctx.enable_only(moderngl.NOTHING)
        self._silhouettes[slot].texture.use()
        self._vertex_arrays["blur"].render(moderngl.TRIANGLE_FAN, DISC_SIDES)

    def draw_shadow(
        self, slot: int, target: moderngl.Framebuffer, box: PixelBox, view: View, theme: Theme
    ) -> None:
        """Blend the blurred shadow of ``slot`` onto the view's floor, within ``box`` of ``target``."""
        self._shadows[slot].texture.use()
        self._draw_quad("shadow", target, box, view, tint=rgb(theme["shadow"]), radius=_shadow_radius(view))

    def _draw_quad(
        self, shader: str, target: moderngl.Framebuffer, box: PixelBox, view: View, **uniforms: object
    ) -> None:
        """Draw a horizontal square at the floor's height."""
        depth = view.ground.distance_below if view.ground else _FLOOR_DEPTH
        self._programs[shader].set(
            view=view.view, projection=view.projection, up_basis=view.up_basis, depth=depth, **uniforms
        )
        blend_onto(target, box)
        self._vertex_arrays[shader].render(moderngl.TRIANGLE_STRIP, vertices=4)


def _shadow_radius(view: View) -> float:
    return SHADOW_RADIUS if view.ground else SHADOW_RADIUS * _SHADOW_SCALE
