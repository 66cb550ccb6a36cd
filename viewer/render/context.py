"""Getting an OpenGL context, and programs for it."""

import ctypes
import re
import sys
from collections.abc import Iterable
from importlib.resources import files
from typing import Any

import moderngl
import numpy as np

from viewer.errors import GraphicsError
from viewer.render import current_context

_EGL = "libEGL.so.1"
_DRIVER_HELP = {
    "linux": "Install Mesa (Debian, Ubuntu: sudo apt install libegl1 libgl1 libgl1-mesa-dri; "
    "Fedora: sudo dnf install mesa-libEGL mesa-libGL mesa-dri-drivers) or your GPU's driver.",
    "win32": "Install your GPU maker's driver or, in a virtual machine, Mesa's opengl32.dll.",
    "darwin": "macOS has OpenGL built in; run from a desktop login, on a machine with graphics.",
}
DRIVER_HELP = _DRIVER_HELP.get(sys.platform, _DRIVER_HELP["linux"])


def no_opengl(cause: object) -> GraphicsError:
    return GraphicsError(f"OpenGL 3.3 is not available ({str(cause).strip()}). {DRIVER_HELP}")


class _Framebuffer(moderngl.Framebuffer):
    def release(self) -> None:
        """moderngl would go on binding its name after each read, copy or clear, which is a GL error."""
        if isinstance(self.ctx, Context) and self.ctx.fbo is self:
            self.ctx.idle.use()
        super().release()


class Context(moderngl.Context):
    """moderngl's, but that what was bound earlier does no harm."""

    turn: current_context.Turn
    idle: moderngl.Framebuffer

    @classmethod
    def adopt(cls, ctx: moderngl.Context, turn: current_context.Turn) -> "Context":
        ctx.__class__ = cls  # moderngl's classes have no constructors
        assert isinstance(ctx, cls)
        ctx.turn, ctx.idle = turn, ctx.screen or ctx.simple_framebuffer((1, 1))
        return ctx

    def framebuffer(self, *attachments: Any, **named: Any) -> moderngl.Framebuffer:
        made = super().framebuffer(*attachments, **named)
        made.__class__ = _Framebuffer
        return made

    def copy_framebuffer(
        self, dst: moderngl.Framebuffer | moderngl.Texture, src: moderngl.Framebuffer
    ) -> None:
        """A blit obeys the scissor of whatever is bound, which may be another renderer's smaller picture."""
        if isinstance(dst, moderngl.Framebuffer):
            dst.use()
        super().copy_framebuffer(dst, src)

    def release(self) -> None:
        """moderngl would leave an EGL context current, and no window could then be drawn in this thread."""
        self.turn.end(super().release)


def headless_context() -> moderngl.Context:
    """Return a context that needs no window. It is current until it is released or another is made."""
    turn = current_context.Turn()
    try:
        ctx, uses_egl = _first_that_works()
    except GraphicsError:
        turn.end()
        raise
    # Without EGL, the window's context is of the same family, and making it current is enough.
    turn.begin(ctx, ctx.__enter__, ctypes.CDLL(_EGL).eglReleaseThread if uses_egl else lambda: None)
    return Context.adopt(ctx, turn)


def _first_that_works() -> tuple[moderngl.Context, bool]:
    attempts: list[dict[str, Any]] = [{}]
    if sys.platform.startswith("linux"):
        # The first EGL device may be a GPU that we may not use; Mesa lists its software one later.
        # Naming the libraries saves a slow search for them.
        egl = {"backend": "egl", "libgl": "libGL.so.1", "libegl": _EGL}
        attempts = [*(egl | {"device_index": index} for index in range(4)), {}]
    failures = []
    for settings in attempts:
        try:
            return moderngl.create_context(require=330, standalone=True, **settings), bool(settings)
        except Exception as error:  # glcontext raises plain Exception
            failures.append(error)
    raise no_opengl(failures[0])


def smoothing_samples(ctx: moderngl.Context) -> int:
    """Return the samples a pixel: 8 on a GPU, and 4 where each costs processor time."""
    wanted = 4 if "llvmpipe" in ctx.info["GL_RENDERER"] else 8
    return int(min(wanted, ctx.max_samples, ctx.info["GL_MAX_COLOR_TEXTURE_SAMPLES"]))


class Program:
    """Two of the files in ``shaders``, linked."""

    def __init__(
        self, ctx: moderngl.Context, vertex: str, fragment: str, defines: Iterable[str] = ()
    ) -> None:
        sources = ((files("viewer.shaders") / name).read_text("utf-8") for name in (vertex, fragment))
        sources = (re.sub(r"(?<=SAMPLES )4", str(smoothing_samples(ctx)), source) for source in sources)
        switches = "".join(f"\n#define {name}" for name in defines)
        sources = (source.replace("\n", f"{switches}\n", 1) for source in sources)  # after #version
        self.gl = ctx.program(vertex_shader=next(sources), fragment_shader=next(sources))
        self._uniforms = {name: it for name in self.gl if isinstance(it := self.gl[name], moderngl.Uniform)}
        self._values: dict[str, Any] = {}

    def set(self, **values: Any) -> None:
        """Upload uniforms, passing over those that the compiler found no use for and those that are in place.

        An array counts as in place if it is the same object, so it must not be changed once it is set.
        """
        in_place = self._values
        for name, value in values.items():
            old = in_place.get(name)
            if value is old or (uniform := self._uniforms.get(name)) is None:
                continue
            if type(value) is np.ndarray:
                uniform.write(value.T.astype("f4", "C"))  # GLSL stores columns first
            elif value != old:
                uniform.value = value
            in_place[name] = value


def describe(ctx: moderngl.Context) -> str:
    version, renderer = ctx.info["GL_VERSION"], ctx.info["GL_RENDERER"]
    return f"OpenGL {version} on {renderer}, {smoothing_samples(ctx)} samples a pixel"
