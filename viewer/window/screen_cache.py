"""Pixels that are kept in the window's own format, so that showing them again is a plain memory copy.

A window stores BGRA with the top row first, and an ordinary framebuffer stores RGBA with the bottom row
first. A software renderer converts between the two in a shader, which takes over ten times as long as a copy.
moderngl can neither ask for BGRA nor flip a blit, so three OpenGL functions are called directly.
"""

import ctypes
from collections.abc import Callable
from typing import Any

import glfw
import moderngl

from viewer.render.framebuffer import RenderTarget, release
from viewer.render.program import Program

_GL_TEXTURE_2D = 0x0DE1
_GL_RGBA = 0x1908
_GL_BGRA = 0x80E1
_GL_UNSIGNED_BYTE = 0x1401
_GL_READ_FRAMEBUFFER = 0x8CA8
_GL_COLOR_BUFFER_BIT = 0x4000
_GL_NEAREST = 0x2600


class ScreenCache:
    """A stored image for the bottom left corner of the window, whose context must be current."""

    def __init__(self, ctx: moderngl.Context) -> None:
        self._ctx = ctx
        self._image: RenderTarget | None = None
        self._flip_program = Program(ctx, "flip.vert", "flip.frag")
        self._flip_quad = ctx.vertex_array(self._flip_program.gl, [])
        self._gl_tex_image_2d = _gl_function("glTexImage2D", *[ctypes.c_int] * 8, ctypes.c_void_p)
        self._gl_bind_framebuffer = _gl_function("glBindFramebuffer", *[ctypes.c_int] * 2)
        self._gl_blit_framebuffer = _gl_function("glBlitFramebuffer", *[ctypes.c_int] * 10)

    def release(self) -> None:
        release(self._image, self._flip_quad, self._flip_program)

    def store_screen(self, size: tuple[int, int]) -> None:
        """Keep the bottom left ``size`` pixels of the window's back buffer."""
        self._copy_flipped(self._get_framebuffer(size), self._ctx.screen, size)
        self._ctx.screen.use()  # macOS swaps buffers only while the window's framebuffer is bound

    def store_texture(self, texture: moderngl.Texture) -> None:
        """Keep the pixels of an ordinary texture.

        A blit would do, but llvmpipe compiles the shader for that anew in every process, which takes 45 ms.
        A shader of our own comes from its disk cache.
        """
        self._get_framebuffer(texture.size).use()
        self._ctx.enable_only(moderngl.NOTHING)
        texture.filter = (moderngl.NEAREST, moderngl.NEAREST)
        texture.use()
        self._flip_quad.render(moderngl.TRIANGLE_STRIP, vertices=4)
        self._ctx.screen.use()

    def restore(self, size: tuple[int, int]) -> None:
        """Copy the stored pixels to the window's back buffer, and leave that bound.

        ``size`` has the stored height, and may leave out columns on the right.
        """
        assert self._image, "nothing was stored"
        self._copy_flipped(self._ctx.screen, self._image.framebuffer, size)

    def _get_framebuffer(self, size: tuple[int, int]) -> moderngl.Framebuffer:
        if self._image is None or self._image.framebuffer.size != size:
            old_image = self._image
            self._image = self._new_bgra_target(size)
            release(old_image)
        return self._image.framebuffer

    def _new_bgra_target(self, size: tuple[int, int]) -> RenderTarget:
        """Return a render target that a driver is free to store as BGRA, as its format names no bit depth."""
        target = RenderTarget(self._ctx, size)
        target.texture.use()
        self._gl_tex_image_2d(_GL_TEXTURE_2D, 0, _GL_RGBA, *size, 0, _GL_BGRA, _GL_UNSIGNED_BYTE, None)
        return target

    def _copy_flipped(
        self, target: moderngl.Framebuffer, source: moderngl.Framebuffer, size: tuple[int, int]
    ) -> None:
        """Blit ``size`` pixels upside down, and leave ``target`` bound."""
        width, height = size
        target.scissor = (0, 0, width, height)
        target.use()
        self._gl_bind_framebuffer(_GL_READ_FRAMEBUFFER, source.glo)
        self._gl_blit_framebuffer(0, height, width, 0, 0, 0, width, height, _GL_COLOR_BUFFER_BIT, _GL_NEAREST)
        self._gl_bind_framebuffer(_GL_READ_FRAMEBUFFER, target.glo)


def _gl_function(name: str, *argument_types: type) -> Callable[..., None]:
    """Return an OpenGL function of the current context that has no result."""
    address: Any = glfw.get_proc_address(name)  # an int, whatever glfw's type hints say
    function: Callable[..., None] = ctypes.CFUNCTYPE(None, *argument_types)(address)
    return function
