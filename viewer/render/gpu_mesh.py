"""A mesh's vertex and index buffers on the GPU."""

from dataclasses import replace
from typing import NamedTuple

import moderngl
import numpy as np
from numpy.typing import NDArray

from viewer.arrays import Floats
from viewer.render.framebuffer import release
from viewer.render.geometry import Geometry
from viewer.render.program import Program
from viewer.render.textures import GpuTexture, upload_textures
from viewer.scene.mesh import Mesh, Texturing
from viewer.scene.normals import compute_normals, shaded_rigid_mesh

_LOW_DETAIL_ABOVE = 2000
"""A mesh with more triangles also gets a simplified copy, which casts its shadow."""
_RIGID_GRID_CELLS = 10
"""The cells along the longest side of the grid that ``_simplify`` clusters a rigid mesh's vertices in."""
_SKINNED_GRID_CELLS = 48
"""The clustering grid of a skinned mesh is finer, so that limbs side by side in the bind pose stay apart."""


class _Submesh(NamedTuple):
    """A range of indices that is drawn with one texture."""

    texture: GpuTexture | None
    first: int
    length: int


class GpuMesh:
    """A mesh that is uploaded once, and then drawn with any model matrix."""

    def __init__(
        self,
        program: Program,
        geometry: Geometry,
        colors: NDArray[np.uint8] | None = None,
        cull_back_faces: bool = True,
        texturing: Texturing | None = None,
        **attributes: Floats,
    ) -> None:
        """Upload ``geometry``. If it has no triangles, it is drawn as points.

        ``colors`` has the RGB of each vertex, and None means white. ``attributes`` are further per-vertex
        arrays, named as in the vertex shader.
        """
        self.program = program
        self._ctx = program.gl.ctx
        self._cull_back_faces = cull_back_faces

        positions, normals, triangles = geometry
        attributes["position"] = positions
        attributes["normal"] = normals
        attributes["color"] = np.ones_like(positions) if colors is None else colors / 255
        self._submeshes = [_Submesh(None, 0, triangles.size or len(positions))]
        if texturing and len(triangles):
            attributes["uv"] = texturing.uvs
            triangles, self._submeshes = _group_by_texture(self._ctx, triangles, texturing)

        # The simplified triangles follow the full ones in the index buffer.
        self._low_detail_submeshes = self._submeshes
        if len(triangles) > _LOW_DETAIL_ABOVE:
            cells = _SKINNED_GRID_CELLS if "bones" in attributes else _RIGID_GRID_CELLS
            simplified = _simplify(positions, triangles, cells)
            if len(simplified):
                texture = self._submeshes[0].texture
                self._low_detail_submeshes = [_Submesh(texture, triangles.size, simplified.size)]
                triangles = np.vstack([triangles, simplified])

        self._vertex_buffer = self._ctx.buffer(np.hstack(list(attributes.values()), dtype="f4").tobytes())
        self._index_buffer = self._ctx.buffer(triangles.astype("u4").tobytes()) if len(triangles) else None
        layout = " ".join(f"{values.shape[1]}f" for values in attributes.values())
        self._vertex_array = self._ctx.vertex_array(
            program.gl,
            [(self._vertex_buffer, layout, *attributes)],
            index_buffer=self._index_buffer,
            mode=moderngl.TRIANGLES if len(triangles) else moderngl.POINTS,
            skip_errors=True,
        )

    @classmethod
    def rigid(cls, program: Program, mesh: Mesh, origin: Floats) -> "GpuMesh":
        """Upload a mesh that moves as one body, with its vertices measured from ``origin``."""
        shaded = shaded_rigid_mesh(mesh)
        geometry = Geometry(shaded.vertices - origin, shaded.normals.astype(float), shaded.triangles)
        texturing = mesh.texturing and mesh.texturing.take(shaded.source_vertices)
        return cls(program, geometry, shaded.colors, shaded.is_closed, texturing)

    @classmethod
    def skinned(cls, program: Program, mesh: Mesh) -> "GpuMesh":
        """Upload a mesh with its bone weights. No face is culled, since a joint may mirror it."""
        assert mesh.skin
        shaded = compute_normals(replace(mesh, vertices=mesh.skin.vertices, normals=mesh.skin.normals))
        skin = mesh.skin.take(shaded.source_vertices)
        return cls(
            program,
            Geometry(shaded.vertices, shaded.normals.astype(float), shaded.triangles),
            shaded.colors,
            cull_back_faces=False,
            texturing=mesh.texturing and mesh.texturing.take(shaded.source_vertices),
            bones=skin.bones.astype(float),
            weights=skin.weights,
        )

    def draw(self, low_detail: bool = False, two_sided: bool = False) -> None:
        """Draw with the program's current uniforms. ``low_detail`` picks the simplified copy, if any."""
        if self._cull_back_faces and not two_sided:
            self._ctx.enable(moderngl.CULL_FACE)
        else:
            self._ctx.disable(moderngl.CULL_FACE)
        for submesh in self._low_detail_submeshes if low_detail else self._submeshes:
            if submesh.texture:
                submesh.texture.use(self.program, alpha_test=not low_detail)
            self._vertex_array.render(vertices=submesh.length, first=submesh.first)

    def release(self) -> None:
        release(self._vertex_array, self._vertex_buffer, self._index_buffer)
        release(*(submesh.texture for submesh in self._submeshes))


def _group_by_texture(
    ctx: moderngl.Context, triangles: NDArray[np.integer], texturing: Texturing
) -> tuple[NDArray[np.integer], list[_Submesh]]:
    """Upload the textures, and return the triangles sorted by texture, with a submesh for each."""
    texture_of_triangle = texturing.texture_indices[triangles[:, 0]]
    used, triangle_counts = np.unique(texture_of_triangle, return_counts=True)
    textures = upload_textures(ctx, [texturing.textures[index] if index >= 0 else None for index in used])
    submeshes = []
    first = 0
    for texture, count in zip(textures, triangle_counts.tolist(), strict=True):
        submeshes.append(_Submesh(texture, first, 3 * count))
        first += 3 * count
    return triangles[np.argsort(texture_of_triangle, kind="stable")], submeshes


def _simplify(positions: Floats, triangles: NDArray[np.integer], cells: int) -> NDArray[np.intp]:
    """Simplify by vertex clustering: one vertex stands for all in its cell of a grid."""
    unit_positions = (positions - positions.min(axis=0)) / np.ptp(positions, axis=0).max()
    cell_of_vertex = np.rint(unit_positions * cells).astype(np.intp) @ (cells + 1) ** np.arange(3)
    cell_count = (cells + 1) ** 3
    vertex_of_cell = np.zeros(cell_count, np.intp)
    vertex_of_cell[cell_of_vertex] = np.arange(len(positions))

    corner_cells = cell_of_vertex[triangles]
    a, b, c = corner_cells.T
    has_area = (a != b) & (b != c) & (c != a)
    corner_cells = corner_cells[has_area]
    triangle_keys = corner_cells @ cell_count ** np.arange(3)
    _, distinct = np.unique(triangle_keys, return_index=True)
    return np.asarray(vertex_of_cell[corner_cells[distinct]])
