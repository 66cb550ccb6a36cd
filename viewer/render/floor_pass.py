"""The floor, and the soft shadow that the model casts straight down on it."""

import moderngl

from viewer.figure.primitives import View
from viewer.render.context import Program
from viewer.render.framebuffer import DISC_SIDES, PixelBox, RenderTarget, blend_onto, release
from viewer.render.themes import Theme, rgb

_DROP = 1.04
SHADOW_REACH = 1.25
_GRID_REACH, _GRID_CELLS = 3.5, 7
_SHADOW_SCALE = 0.72
"""A shadow of full size would reach out of the globe."""
_SHARP, _SOFT = 72, 36
"""The side of the silhouette and of its blurred copy, in pixels."""


class FloorPass:
    def __init__(self, ctx: moderngl.Context) -> None:
        self._ctx = ctx
        vertex_shaders = {"floor": "floor.vert", "shadow": "floor.vert", "blur": "disc.vert"}
        self._programs = {
            name: Program(ctx, vertex, f"{name}.frag") for name, vertex in vertex_shaders.items()
        }
        self._programs["blur"].set(side=_SOFT, reach=(1.5, 1.5))
        self._quads = {name: ctx.vertex_array(program.gl, []) for name, program in self._programs.items()}
        self._silhouettes: list[RenderTarget] = []
        self._shadows: list[RenderTarget] = []

    def release(self) -> None:
        release(*self._quads.values(), *(it.gl for it in self._programs.values()))
        release(*self._silhouettes, *self._shadows)

    def draw_floor(self, target: moderngl.Framebuffer, box: PixelBox, view: View, theme: Theme) -> None:
        if view.ground or view.backdrop.floor == "grid":
            cell = _GRID_REACH / _GRID_CELLS
            origin = tuple(along / cell % 1 for along in view.ground.origin) if view.ground else (0, 0)
            grid = {"reach": _GRID_REACH, "cells": _GRID_CELLS, "origin": origin}
            self._lay("floor", target, box, view, tint=rgb(theme["muted"]), **grid)
        self._lay("floor", target, box, view, tint=rgb(theme["floor"]), reach=_shadow_reach(view), cells=0)

    def begin_silhouette(self, slot: int) -> None:
        """Bind an empty buffer for the model as seen from above, out to ``SHADOW_REACH``."""
        if slot == len(self._silhouettes):
            self._silhouettes.append(RenderTarget(self._ctx, (_SHARP, _SHARP)))
            self._shadows.append(RenderTarget(self._ctx, (_SOFT, _SOFT)))
        self._silhouettes[slot].framebuffer.use()
        self._silhouettes[slot].framebuffer.clear()

    def blur(self, slot: int) -> None:
        self._shadows[slot].framebuffer.use()
        self._ctx.enable_only(moderngl.NOTHING)
        self._silhouettes[slot].texture.use()
        self._quads["blur"].render(moderngl.TRIANGLE_FAN, DISC_SIDES)

    def draw_shadow(
        self, slot: int, target: moderngl.Framebuffer, box: PixelBox, view: View, theme: Theme
    ) -> None:
        self._shadows[slot].texture.use()
        self._lay("shadow", target, box, view, tint=rgb(theme["shadow"]), reach=_shadow_reach(view))

    def _lay(
        self, name: str, target: moderngl.Framebuffer, box: PixelBox, view: View, **uniforms: object
    ) -> None:
        drop = view.ground.drop if view.ground else _DROP
        self._programs[name].set(
            view=view.view, projection=view.projection, level=view.level, drop=drop, **uniforms
        )
        blend_onto(target, box)
        self._quads[name].render(moderngl.TRIANGLE_STRIP, vertices=4)


def _shadow_reach(view: View) -> float:
    return SHADOW_REACH * (1 if view.ground else _SHADOW_SCALE)
