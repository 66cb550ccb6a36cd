"""Which OpenGL context is current, and the errors that it has met.

A thread has one current context, and EGL and GLX each refuse it while the other holds it. So contexts
take turns: a new one sets the earlier one aside, and gives the thread back when it ends.
"""

import os
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import moderngl

ERROR_LOG = "GIMBAL_LAB_GL_ERRORS"
"""The variable that names a file to which errors are added. The tests read it, whichever process drew."""

_turns: list["Turn"] = []


class Turn:
    """Make one before creating a context, begin it with that context, and end it in any case."""

    def __init__(self) -> None:
        self.ctx: moderngl.Context | None = None
        self.errors: set[str] = set()
        self._bind: Callable[[], object] = lambda: None
        self._unbind: Callable[[], object] = lambda: None
        _set_aside()
        _turns.append(self)

    def begin(self, ctx: moderngl.Context, bind: Callable[[], object], unbind: Callable[[], object]) -> None:
        self.ctx, self._bind, self._unbind = ctx, bind, unbind

    def end(self, destroy: Callable[[], object] = lambda: None) -> None:
        if self not in _turns:
            return
        _set_aside()
        _turns.remove(self)
        destroy()
        if _turns:
            _turns[-1]._bind()


def report_errors() -> None:
    """Tell of each kind of error once for a context. OpenGL draws on regardless, and says nothing."""
    if not _turns or (ctx := _turns[-1].ctx) is None or (error := ctx.error) == "GL_NO_ERROR":
        return
    if log := os.environ.get(ERROR_LOG):
        with Path(log).open("a", encoding="utf-8") as file:
            print(error, file=file)
    if error not in _turns[-1].errors:
        _turns[-1].errors.add(error)
        with suppress(OSError):
            print(f"Note: OpenGL reported {error}, so the picture may be wrong.", file=sys.stderr)


def _set_aside() -> None:
    if _turns:
        report_errors()
        _turns[-1]._unbind()
