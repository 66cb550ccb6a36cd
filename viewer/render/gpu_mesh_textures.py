"""What a model's shaders sample: its images, and the matrices of its bones."""

from collections.abc import Sequence

import moderngl
import numpy as np

from viewer.arrays import Floats
from viewer.render.context import Program
from viewer.render.framebuffer import release
from viewer.scene.mesh import CLAMP, MIRROR, Texture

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
