"""Triangles on the GPU."""

from collections.abc import Sequence
from dataclasses import replace

import moderngl
import numpy as np
from numpy.typing import NDArray

from viewer.arrays import Floats
from viewer.render.context import Program
from viewer.render.framebuffer import release
from viewer.render.procedural_meshes import Geometry
from viewer.scene.mesh import CLAMP, MIRROR, Mesh, Texture, Texturing
from viewer.scene.normals import shade

_IMAGE_UNIT, _PALETTE_UNIT = 1, 2
"""Unit 0 may still hold the very buffer that is drawn into."""
_BONES_A_ROW = 256
_WHITE = np.full((1, 1, 4), 255, np.uint8)


class GpuTexture:
    def __init__(self, image: moderngl.Texture, texture: Texture | None) -> None:
        self._image, self._texture = image, texture or Texture(lambda _: None)

    @classmethod
    def each(cls, ctx: moderngl.Context, textures: Sequence[Texture | None]) -> list["GpuTexture"]:
        """Upload each image once. None, or one that cannot be decoded, is white."""
        images, made = dict[int, moderngl.Texture](), []
        for texture in textures:
            pixels = texture.pixels([]) if texture else None
            pixels = _WHITE if pixels is None else pixels
            if id(pixels) not in images:
                images[id(pixels)] = ctx.texture((pixels.shape[1], pixels.shape[0]), 4, pixels.tobytes())
                images[id(pixels)].build_mipmaps()
            made.append(cls(images[id(pixels)], texture))
        return made

    def use(self, program: Program, solid: bool) -> None:
        """With ``solid``, nothing is cut out."""
        image, texture = self._image, self._texture
        image.filter = (
            moderngl.LINEAR_MIPMAP_NEAREST,
            moderngl.NEAREST if texture.is_blocky else moderngl.LINEAR,
        )
        image.repeat_x, image.repeat_y = (wrap not in (CLAMP, MIRROR) for wrap in texture.wraps)
        image.use(_IMAGE_UNIT)
        mirrored = tuple(float(wrap == MIRROR) for wrap in texture.wraps)
        program.set(image=_IMAGE_UNIT, mirrored=mirrored, cutoff=0.0 if solid else texture.cutoff)

    def release(self) -> None:
        self._image.release()


class BoneMatrices:
    """A texture holds any number of bones, where uniforms would stop at about 60."""

    def __init__(self, ctx: moderngl.Context) -> None:
        self._ctx, self._texels = ctx, np.zeros((0, 4, 4), np.float32)
        self._texture: moderngl.Texture | None = None

    def use(self, program: Program, matrices: Floats, heat: Floats) -> None:
        if self._texture is None or len(matrices) > len(self._texels):
            rows = -(-len(matrices) // _BONES_A_ROW)
            release(self._texture)
            self._texels = np.zeros((rows * _BONES_A_ROW, 4, 4), np.float32)
            self._texture = self._ctx.texture((4 * _BONES_A_ROW, rows), 4, dtype="f4")
            self._texture.filter = moderngl.NEAREST, moderngl.NEAREST
        self._texels[: len(matrices)] = matrices
        self._texels[: len(matrices), 3, 0] = heat
        self._texture.write(self._texels)
        self._texture.use(_PALETTE_UNIT)
        program.set(palette=_PALETTE_UNIT)

    def release(self) -> None:
        release(self._texture)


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
