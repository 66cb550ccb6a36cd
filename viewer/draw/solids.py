"""Shapes on the GPU: the user's mesh, and rings and arrows turned on a lathe."""

from collections.abc import Sequence

import moderngl
import numpy as np
from numpy.typing import NDArray

from viewer.draw import theme
from viewer.draw.context import Program
from viewer.scene.mesh import Floats, Mesh
from viewer.scene.shading import shade

Shape = tuple[Floats, Floats, NDArray[np.integer]]
"""Positions, normals and triangles."""


class Solid:
    """Uploaded once, then drawn under any model matrix."""

    def __init__(
        self, program: Program, shape: Shape, colors: NDArray[np.uint8] | None = None, closed: bool = True
    ) -> None:
        positions, normals, triangles = shape
        self._program, self._closed = program, closed
        self._ctx = ctx = program.gl.ctx
        paint = np.ones_like(positions) if colors is None else colors / 255
        self._buffers = [ctx.buffer(np.hstack([positions, normals, paint], dtype="f4").tobytes())]
        self._buffers += [ctx.buffer(triangles.astype("u4").tobytes())] if len(triangles) else []
        self._array = ctx.vertex_array(
            program.gl,
            [(self._buffers[0], "3f 3f 3f", "position", "normal", "color")],
            index_buffer=self._buffers[1] if len(triangles) else None,
            mode=moderngl.TRIANGLES if len(triangles) else moderngl.POINTS,
            skip_errors=True,
        )

    @classmethod
    def from_mesh(cls, program: Program, mesh: Mesh, origin: Floats) -> "Solid":
        shaded = shade(mesh)
        shape = shaded.vertices - origin, shaded.normals.astype(float), shaded.triangles
        return cls(program, shape, shaded.colors, shaded.closed)

    def draw(self, model: Floats, color: str, glow: float = 0.0) -> None:
        self._program.set(model=model, tint=theme.rgb(color), glow=glow)
        (self._ctx.enable if self._closed else self._ctx.disable)(moderngl.CULL_FACE)
        self._array.render()

    def release(self) -> None:
        self._array.release()
        for buffer in self._buffers:
            buffer.release()


def lathe(profile: Sequence[tuple[float, float]] | Floats, sides: int, smooth: bool = False) -> Shape:
    """Sweep a profile of (distance from x, place along x) about the x axis. Its inside lies to its left."""
    points = np.array(profile, dtype=float)
    corners = np.stack([points[:-1], points[1:]], axis=1).reshape(-1, 2)
    runs = np.repeat(np.diff(points, axis=0), 2, axis=0)
    if smooth:
        runs = runs + np.where(np.arange(len(runs))[:, None] % 2, np.roll(runs, -1, 0), np.roll(runs, 1, 0))
    outward = np.stack([runs[:, 1], -runs[:, 0]], axis=1) / np.linalg.norm(runs, axis=1, keepdims=True)
    turn = np.linspace(0, 2 * np.pi, sides, endpoint=False)

    def swept(pairs: Floats) -> Floats:
        radius, along = pairs[:, :1], pairs[:, 1:]
        return np.stack(np.broadcast_arrays(along, radius * np.cos(turn), radius * np.sin(turn)), -1).reshape(
            -1, 3
        )

    index = np.arange(len(corners) * sides).reshape(-1, 2, sides)
    a, d = index[:, 0], index[:, 1]
    b, c = np.roll(a, -1, axis=1), np.roll(d, -1, axis=1)
    return swept(corners), swept(outward), np.stack([a, b, c, a, c, d], axis=-1).reshape(-1, 3)


def rod(start: float, end: float, radius: float) -> Shape:
    return lathe([(0, start), (radius, start), (radius, end), (0, end)], 12)


def rod_pair(start: float, end: float, radius: float) -> Shape:
    """Two rods on the x axis, one either side of the origin."""
    return joined(rod(start, end, radius), rod(-end, -start, radius))


def arrow(start: float, end: float, radius: float, head: float) -> Shape:
    neck = end - 2.6 * head
    return lathe([(0, start), (radius, start), (radius, neck), (head, neck), (0, end)], 12)


def turned(shape: Shape, r: Floats) -> Shape:
    return shape[0] @ r.T, shape[1] @ r.T, shape[2]


def joined(a: Shape, b: Shape) -> Shape:
    return np.vstack([a[0], b[0]]), np.vstack([a[1], b[1]]), np.vstack([a[2], b[2] + len(a[0])])
