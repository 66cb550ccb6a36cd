"""Triangles on the GPU."""

from collections.abc import Sequence
from dataclasses import replace

import moderngl
import numpy as np
from numpy.typing import NDArray

from viewer.arrays import Floats
from viewer.render.context import Program
from viewer.render.framebuffer import release
from viewer.render.gpu_mesh_textures import GpuTexture
from viewer.render.procedural_meshes import Geometry
from viewer.scene.mesh import Mesh, Texturing
from viewer.scene.normals import shade

_COARSE_TRIANGLES, _COARSE_CELLS = 2000, 10
_SKIN_CELLS = 48
"""Limbs that lie side by side when bound must stay apart in the coarse copy."""


class GpuMesh:
    """Uploaded once, then drawn under any model matrix."""

    def __init__(
        self,
        program: Program,
        geometry: Geometry,
        colors: NDArray[np.uint8] | None = None,
        closed: bool = True,
        texturing: Texturing | None = None,
        **attributes: Floats,
    ) -> None:
        positions, normals, triangles = geometry
        self.program, self._closed, self._ctx = program, closed, program.gl.ctx
        paint = np.ones_like(positions) if colors is None else colors / 255
        attributes |= {"position": positions, "normal": normals, "color": paint}
        self._runs: Sequence[tuple[GpuTexture | None, int, int]] = [
            (None, 0, triangles.size or len(positions))
        ]
        """Each texture, with its first corner and how many it has."""
        if texturing and len(triangles):
            attributes["uv"], which = texturing.uvs, texturing.which[triangles[:, 0]]
            triangles = triangles[np.argsort(which, kind="stable")]
            used, counts = np.unique(which, return_counts=True)
            textures = GpuTexture.each(self._ctx, [texturing.textures[n] if n >= 0 else None for n in used])
            self._runs = list(
                zip(textures, (3 * (counts.cumsum() - counts)).tolist(), (3 * counts).tolist(), strict=True)
            )
        self._buffers = [self._ctx.buffer(np.hstack(list(attributes.values()), dtype="f4").tobytes())]
        # A coarse copy of the triangles follows the fine one.
        cells = _SKIN_CELLS if "bones" in attributes else _COARSE_CELLS
        coarse = (
            _clustered(positions, triangles, cells) if len(triangles) > _COARSE_TRIANGLES else triangles[:0]
        )
        self._coarse_runs = [(self._runs[0][0], triangles.size, coarse.size)] if len(coarse) else self._runs
        if len(triangles):
            self._buffers.append(self._ctx.buffer(np.vstack([triangles, coarse]).astype("u4").tobytes()))
        layout = " ".join(f"{values.shape[1]}f" for values in attributes.values())
        self._array = self._ctx.vertex_array(
            program.gl,
            [(self._buffers[0], layout, *attributes)],
            index_buffer=self._buffers[1] if len(triangles) else None,
            mode=moderngl.TRIANGLES if len(triangles) else moderngl.POINTS,
            skip_errors=True,
        )

    @classmethod
    def rigid(cls, program: Program, mesh: Mesh, origin: Floats) -> "GpuMesh":
        shaded = shade(replace(mesh, skin=None) if mesh.skin else mesh)
        geometry = shaded.vertices - origin, shaded.normals.astype(float), shaded.triangles
        texturing = mesh.texturing and mesh.texturing.take(shaded.rows)
        return cls(program, geometry, shaded.colors, shaded.closed, texturing)

    @classmethod
    def skinned(cls, program: Program, mesh: Mesh) -> "GpuMesh":
        """No face is culled, since a joint may mirror it."""
        assert mesh.skin
        shaded = shade(replace(mesh, vertices=mesh.skin.vertices, normals=mesh.skin.normals))
        geometry = shaded.vertices, shaded.normals.astype(float), shaded.triangles
        skin, texturing = mesh.skin.take(shaded.rows), mesh.texturing and mesh.texturing.take(shaded.rows)
        bones = skin.bones.astype(float)
        return cls(program, geometry, shaded.colors, False, texturing, bones=bones, weights=skin.weights)

    def draw(self, coarse: bool = False) -> None:
        (self._ctx.enable if self._closed else self._ctx.disable)(moderngl.CULL_FACE)
        for texture, first, count in self._coarse_runs if coarse else self._runs:
            if texture:
                texture.use(self.program, solid=coarse)
            self._array.render(vertices=count, first=first)

    def release(self) -> None:
        release(self._array, *self._buffers, *(texture for texture, _, _ in self._runs))


def _clustered(positions: Floats, triangles: NDArray[np.integer], side: int) -> NDArray[np.intp]:
    """Simplify by vertex clustering: one vertex stands for all in its cell of a grid."""
    unit = (positions - positions.min(axis=0)) / np.ptp(positions, axis=0).max()
    cells = np.rint(unit * side).astype(np.intp) @ (side + 1) ** np.arange(3)
    stand_ins = np.zeros((side + 1) ** 3, np.intp)
    stand_ins[cells] = np.arange(len(cells))
    corners: NDArray[np.intp] = stand_ins[cells][triangles]
    a, b, c = corners.T
    return np.unique(corners[(a != b) & (b != c) & (c != a)], axis=0)
