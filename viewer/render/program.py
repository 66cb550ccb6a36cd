"""Shader programs and their uniforms."""

import re
from collections.abc import Sequence
from importlib.resources import files
from typing import Any

import moderngl
import numpy as np

from viewer.render.context import msaa_samples


class Program:
    """A vertex and a fragment shader from the ``shaders`` folder, linked."""

    def __init__(
        self, ctx: moderngl.Context, vertex: str, fragment: str, defines: Sequence[str] = ()
    ) -> None:
        """``vertex`` and ``fragment`` are file names. Each of ``defines`` becomes a ``#define`` in both."""
        samples = msaa_samples(ctx)
        self.gl = ctx.program(
            vertex_shader=_shader_source(vertex, defines, samples),
            fragment_shader=_shader_source(fragment, defines, samples),
        )
        members = {name: self.gl[name] for name in self.gl}
        self._uniforms = {
            name: member for name, member in members.items() if isinstance(member, moderngl.Uniform)
        }

    def set(self, **values: Any) -> None:
        """Upload uniforms by name. One that the compiler optimised away is skipped."""
        for name, value in values.items():
            uniform = self._uniforms.get(name)
            if uniform is None:
                continue
            if isinstance(value, np.ndarray):
                uniform.write(value.T.astype("f4", "C"))  # GLSL stores a matrix column by column
            else:
                uniform.value = value

    def release(self) -> None:
        self.gl.release()


def _shader_source(name: str, defines: Sequence[str], samples: int) -> str:
    """Read a shader, set its MSAA sample count, and add a ``#define`` for each of ``defines``."""
    source = (files("viewer.shaders") / name).read_text("utf-8")
    source = re.sub(r"(?<=#define SAMPLES )4", str(samples), source)
    version_line, body = source.split("\n", 1)
    return "\n".join([version_line, *(f"#define {define}" for define in defines), body])
