"""The main loop: open the window, step the app at a capped frame rate, and shut down cleanly."""

from __future__ import annotations

import gc
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING

from viewer.state.state import State
from viewer.window.background_import import importing_in_background
from viewer.window.glfw_window import fastest_refresh_hz, on_lost_display, open_window
from viewer.workspace.preferences import Preferences

if TYPE_CHECKING:
    from viewer.window.controller import WindowController

_DRAWING_MODULES = ("viewer.window.app", "pyrr")
"""Importing these takes about as long as the driver takes to create a window, so the two run side by side."""
_EXIT_SIGNALS = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")
_FRAME_CAP_FACTOR = 1.1
"""The frame-rate cap over the monitor's rate. It is above 1 so that no frame misses a working vsync."""


def run(
    state: State,
    print_message: Callable[[str], None],
    fullscreen: bool = False,
    on_start: Callable[[WindowController], None] | None = None,
) -> None:
    """Show ``state`` in a window until the user quits.

    ``print_message`` prints a message on the terminal. ``on_start`` is called once, before the first frame.
    After an exit signal, raise KeyboardInterrupt once unsaved work and the recording are safe.
    """
    size = Preferences.read().size
    with ExitStack() as cleanup:
        with importing_in_background(_DRAWING_MODULES):
            window, ctx = cleanup.enter_context(open_window(size=size))
        from viewer.window.app import App

        cleanup.enter_context(existing_objects_frozen())
        signals = cleanup.enter_context(_deferred_signals())
        app = App(window, ctx, state, print_message)
        by_user = False
        with on_lost_display(app.close_without_display):
            try:
                if fullscreen:
                    app.controller.fullscreen.toggle()
                if on_start:
                    on_start(app.controller)
                app.crash_recovery.offer_copies()
                for _ in limit_rate(_FRAME_CAP_FACTOR * fastest_refresh_hz()):
                    app.step()
                    if state.requests.quit or signals:
                        break
                by_user = state.requests.quit
            finally:
                app.close(by_user=by_user)
    if signals:
        raise KeyboardInterrupt


def limit_rate(hz: float) -> Iterator[None]:
    """Yield at most ``hz`` times a second. A driver may ignore vsync, and the loop would then spin."""
    while True:
        deadline = time.perf_counter() + 1 / hz
        yield
        time.sleep(max(0.0, deadline - time.perf_counter()))


@contextmanager
def existing_objects_frozen() -> Iterator[None]:
    """Keep the garbage collector from scanning the imported modules, which takes as long as two frames."""
    gc.freeze()
    try:
        yield
    finally:
        gc.unfreeze()


@contextmanager
def _deferred_signals() -> Iterator[list[int]]:
    """Collect exit signals in the yielded list, so that the loop can end between two frames."""
    received: list[int] = []
    previous_handlers = {
        number: signal.signal(number, lambda number, _frame: received.append(number))
        for number in _signals_to_catch()
    }
    try:
        yield received
    finally:
        for number, handler in previous_handlers.items():
            signal.signal(number, handler or signal.SIG_DFL)


def _signals_to_catch() -> list[int]:
    """Return this platform's exit signals. One that is ignored, as SIGHUP is under nohup, stays ignored."""
    if threading.current_thread() is not threading.main_thread():
        return []  # only the main thread may set handlers
    numbers = [getattr(signal, name) for name in _EXIT_SIGNALS if hasattr(signal, name)]
    return [
        number for number in numbers if number == signal.SIGINT or signal.getsignal(number) != signal.SIG_IGN
    ]
