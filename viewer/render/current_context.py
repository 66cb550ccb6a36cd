"""Which OpenGL context is current, and the errors that it has met.

A thread has one current context, and EGL and GLX each refuse it while the other holds it. So the
contexts form a stack: a new one unbinds the one below it, and binds that again when it ends.
"""

import os
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import moderngl

ERROR_LOG = "GIMBAL_LAB_GL_ERRORS"
"""The environment variable that names a file to append GL errors to. The tests read that file."""

_stack: list["ContextStackEntry"] = []


class ContextStackEntry:
    """One OpenGL context's entry in the stack of contexts.

    Create the entry before the context, call ``begin`` once the context exists, and always call ``end``.
    """

    def __init__(self) -> None:
        self.ctx: moderngl.Context | None = None
        self.errors: set[str] = set()
        """The names of the GL errors that have been printed for this context."""
        self._bind: Callable[[], object] = lambda: None
        self._unbind: Callable[[], object] = lambda: None
        _unbind_current()
        _stack.append(self)

    def begin(self, ctx: moderngl.Context, bind: Callable[[], object], unbind: Callable[[], object]) -> None:
        """Record the new context, with the functions that make it current and not current."""
        self.ctx = ctx
        self._bind = bind
        self._unbind = unbind

    def end(self, destroy: Callable[[], object] = lambda: None) -> None:
        """Leave the stack, call ``destroy``, and make the context below current again."""
        if self not in _stack:
            return
        _unbind_current()
        _stack.remove(self)
        destroy()
        if _stack:
            _stack[-1]._bind()


def report_gl_errors() -> None:
    """Print the current context's pending GL error, once for each kind. OpenGL itself reports nothing."""
    ctx = _stack[-1].ctx if _stack else None
    if ctx is None:
        return
    error = ctx.error
    if error == "GL_NO_ERROR":
        return
    if log := os.environ.get(ERROR_LOG):
        with Path(log).open("a", encoding="utf-8") as file:
            print(error, file=file)
    if error not in _stack[-1].errors:
        _stack[-1].errors.add(error)
        with suppress(OSError):
            print(f"Note: OpenGL reported {error}, so the picture may be wrong.", file=sys.stderr)


def _unbind_current() -> None:
    if _stack:
        report_gl_errors()
        _stack[-1]._unbind()
