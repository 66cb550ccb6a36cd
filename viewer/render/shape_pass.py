"""Flat shapes, many in one call. The shader smooths the edges of all but triangles."""

import math
import struct
from collections.abc import Callable, Sequence
from typing import Any

import moderngl
import numpy as np

from viewer.figure.primitives import Ball, Box, Line, Patch, Shape
from viewer.render.context import Program
from viewer.render.framebuffer import blend_onto, release
from viewer.render.themes import Theme, rgb

_BAR, _TRIANGLE, _BALL = 0, 1, 2
_SOLID = (1.0, 0.0)
_COLUMNS, _CORNERS = 14, 6
_ROW = struct.Struct(f"{_COLUMNS}f")


class ShapePass:
    def __init__(self, ctx: moderngl.Context) -> None:
        self._program = Program(ctx, "shape.vert", "shape.frag")
        self._buffer = ctx.buffer(reserve=1024, dynamic=True)
        columns = self._buffer, "2f 2f 2f 1f 4f 3f", "a", "b", "c", "kind", "color", "dash"
        self._array = ctx.vertex_array(self._program.gl, [columns])
        self._now: dict[int, tuple[Shape, Theme, bytes]] = {}
        self._before = self._now

    def release(self) -> None:
        release(self._array, self._buffer, self._program.gl)

    def next_frame(self) -> None:
        """A shape that is drawn in one frame after another is packed only once."""
        self._before, self._now = self._now, {}

    def draw(
        self, target: moderngl.Framebuffer, shapes: Sequence[Shape], theme: Theme, density: float
    ) -> None:
        packed, before, now = [], self._before, self._now
        for shape in shapes:
            kept = before.get(key := id(shape))
            if not kept or kept[1] is not theme:
                kept = shape, theme, _PACKERS[type(shape)](shape, theme)
            now[key] = kept
            packed.append(kept[2])
        if vertices := b"".join(packed):
            self._buffer.orphan(len(vertices))
            self._buffer.write(vertices)
            self._program.set(pixels=target.size, density=density)
            blend_onto(target, (0, 0, *target.size))
            self._array.render(vertices=len(vertices) // _ROW.size)


def _box(shape: Box, theme: Theme) -> bytes:
    (x, y, width, height), color, alpha, rounding = shape
    middle = y + height / 2
    bar = x + rounding, middle, x + width - rounding, middle, height / 2, rounding, _BAR
    return _ROW.pack(*bar, *rgb(theme[color]), alpha, *_SOLID, 0) * _CORNERS


def _ball(shape: Ball, theme: Theme) -> bytes:
    center, radius, color = shape
    return _ROW.pack(*center, *center, radius, radius, _BALL, *rgb(theme[color]), 1, *_SOLID, 0) * _CORNERS


def _patch(shape: Patch, theme: Theme) -> bytes:
    rows = np.empty((len(shape.triangles), _COLUMNS), "f4")
    rows[:, :6] = shape.triangles.reshape(-1, 6)
    rows[:, 6:] = _TRIANGLE, *rgb(theme[shape.color]), shape.alpha, *_SOLID, 0
    return rows.repeat(_CORNERS, axis=0).tobytes()


def _line(shape: Line, theme: Theme) -> bytes:
    points, color, width, strength, dash, _ = shape
    paint = rgb(theme[color], theme["background"], strength)
    style = width / 2, width / 2, _BAR, *paint, 1, *(dash or _SOLID), 0
    if len(points) == 2 and math.isfinite(sum(ends := points.ravel().tolist())):
        return _ROW.pack(*ends, *style) * _CORNERS
    rows = np.empty((max(len(points) - 1, 0), _COLUMNS), "f4")
    rows[:, :2], rows[:, 2:4], rows[:, 4:] = points[:-1], points[1:], style
    if math.isnan(points.sum()):
        rows = rows[~np.isnan(rows[:, 0] + rows[:, 2])]
    if dash:
        rows[1:, -1] = np.hypot(*(rows[:-1, 2:4] - rows[:-1, :2]).T).cumsum()
    return rows.repeat(_CORNERS, axis=0).tobytes()


_PACKERS: dict[type, Callable[[Any, Theme], bytes]] = {Box: _box, Ball: _ball, Patch: _patch, Line: _line}
"""Each lays a shape out as ``shaders/shape.vert`` takes it."""
