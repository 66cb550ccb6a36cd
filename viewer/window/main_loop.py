"""The window from its opening to its end, however that comes."""

import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from viewer.state.state import State
from viewer.window.app import App
from viewer.window.controller import WindowController
from viewer.window.glfw_window import on_lost_display, open_window, refresh_hz
from viewer.workspace.preferences import Preferences

_ENDINGS = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")
_HEADROOM = 1.1
"""The cap lies a little above the monitor's rate, so that it never makes a frame miss a working vsync."""


def run(
    state: State,
    say: Callable[[str], None],
    fullscreen: bool = False,
    begin: Callable[[WindowController], None] | None = None,
) -> None:
    """Show ``state`` until the user quits. After a signal, raise KeyboardInterrupt once all is kept."""
    with open_window(size=Preferences.read().size) as (window, ctx), _noting_signals() as signals:
        app, chosen = App(window, ctx, state, say), False
        with on_lost_display(app.abandon):
            try:
                if fullscreen:
                    app.controller.screen.switch()
                if begin:
                    begin(app.controller)
                app.safekeeper.offer_copies()
                for _ in paced(_HEADROOM * refresh_hz()):
                    app.step()
                    if state.requests.quit or signals:
                        break
                chosen = set(signals) <= {signal.SIGINT}
            finally:
                app.close(chosen=chosen)
    if signals:
        raise KeyboardInterrupt


def paced(hz: float) -> Iterator[None]:
    """Yield at most ``hz`` times a second. A driver may ignore vsync, and the loop would then spin."""
    while True:
        due = time.perf_counter() + 1 / hz
        yield
        time.sleep(max(0.0, due - time.perf_counter()))


@contextmanager
def _noting_signals() -> Iterator[list[int]]:
    """Let a signal end the loop between frames. One that is ignored, as under nohup, stays so."""
    noted: list[int] = []
    in_main_thread = threading.current_thread() is threading.main_thread()
    numbers = [getattr(signal, name) for name in _ENDINGS if in_main_thread and hasattr(signal, name)]
    earlier = {
        number: signal.signal(number, lambda number, _: noted.append(number))
        for number in numbers
        if number == signal.SIGINT or signal.getsignal(number) != signal.SIG_IGN
    }
    try:
        yield noted
    finally:
        for number, handler in earlier.items():
            signal.signal(number, handler or signal.SIG_DFL)
