"""The real window on a log of 1e6 keys: the longest frame of each action, against a playing frame.

    OPENBLAS_NUM_THREADS=1 xvfb-run -a -s "-screen 0 1920x1080x24" python benchmarks/long_log_speed.py [KEYS]

The log plays throughout. An action's frames run from the one that starts it until all the work that it
causes is done, the recovery copy included. Times are by the wall clock, so use a quiet machine.
A playing frame is timed without the wait for the display; the last column counts that wait in.
"""

import os
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

from rotation import euler
from viewer.io.load import load
from viewer.options import Options
from viewer.scene.panes import parse_panes
from viewer.state.actions import keyframes, view
from viewer.state.state import State
from viewer.window.app import App, imgui
from viewer.window.glfw_window import glfw, open_window
from viewer.window.main_loop import existing_objects_frozen, limit_rate
from viewer.workspace import open_save

RATE_HZ = 1000
DISPLAY_HZ = 60
PLAYING_FRAMES = 40
SETTLING_FRAMES = 5
GESTURE_FRAMES = 20


def write_log(path: Path, count: int) -> None:
    """Write a table with two channels: a noisy sensor's quaternions, and Euler angles that wrap."""
    t = np.arange(count) / RATE_HZ
    angles = np.column_stack([40 * t % 360 - 180, 50 * np.sin(t / 2), 80 * np.sin(t / 3)])
    noise = np.random.default_rng(0).normal(0, 0.01, angles.shape)
    wxyz = euler.to_quaternion(angles + noise, "intrinsic-zyx", degrees=True)
    header = "time,qw,qx,qy,qz,yaw,pitch,roll"
    np.savetxt(path, np.column_stack([t, wxyz, angles]), "%.6f", ",", header=header, comments="")


class Window:
    """The app, stepped by hand."""

    def __init__(self, window: object, ctx: object) -> None:
        self.state = State(load(None))
        self.app = App(window, ctx, self.state, lambda _: None)
        self.controller = self.app.controller
        self._ticks = limit_rate(DISPLAY_HZ)
        self.playing_ms()

    def frame_ms(self, event: Callable[[], object] = lambda: None, plays: bool = True) -> float:
        """Return the time of one frame, in which ``event`` happens."""
        next(self._ticks)
        start = time.perf_counter()
        event()
        if plays:
            self.state.playhead.play()
        self.app.step()
        return 1000 * (time.perf_counter() - start)

    def playing_ms(self) -> float:
        return float(np.mean([self.frame_ms() for _ in range(PLAYING_FRAMES)]))

    def until_shown(self, action: Callable[[], object]) -> list[float]:
        """Return the times of the frames from ``action`` until its result is on screen."""
        self.app._request_redraw()  # as the key or the click would
        times = [self.frame_ms(action)]
        while self.controller.opener.task or self.state.tasks.is_busy:
            times.append(self.frame_ms())
        return times

    def until_idle(self) -> list[float]:
        """Return the times of the frames until the findings and the recovery copy are done too."""
        times = [self.frame_ms() for _ in range(SETTLING_FRAMES)]
        while self.app._is_busy():
            assert not self.controller.dialogs.is_open
            times.append(self.frame_ms())
        return times

    def gesture(self, event: Callable[[int], object]) -> list[float]:
        """Return the times of paused frames, each of which gets the mouse event ``event(frame)``."""
        self.state.playhead.pause()
        times = []
        for frame in range(GESTURE_FRAMES):
            event(frame)
            times.append(self.frame_ms(self.app._request_redraw, plays=False))
        return times

    def timeline_center(self) -> tuple[float, float]:
        x, y = self.app._composer.layout.timeline.center
        return x, y + self.app._gui._figure_rect.y


def mouse_rows(window: Window) -> Iterator[tuple[str, list[float], list[float]]]:
    """Zoom the time axis, and drag a key. Yield rows as ``rows`` does."""
    state = window.state
    io = imgui.get_io()
    x, y = window.timeline_center()
    window.gesture(lambda _: io.add_mouse_pos_event(x, y))
    wheel = window.gesture(
        lambda frame: io.add_mouse_wheel_event(0, 1 if frame < GESTURE_FRAMES / 2 else -0.9)
    )
    assert state.playhead.zoomed_span
    yield "Zoom the time axis", [], wheel

    index = len(state.scene.track) // 2
    old_time = state.scene.track.times[index]
    state.playhead.zoom_to((old_time - 10 / RATE_HZ, old_time + 10 / RATE_HZ))
    window.gesture(lambda _: io.add_mouse_pos_event(x, y))
    io.add_mouse_button_event(0, True)
    held = window.gesture(lambda frame: io.add_mouse_pos_event(x + frame, y))
    released = window.until_shown(lambda: io.add_mouse_button_event(0, False))
    assert state.scene.track.times[index] > old_time
    io.add_mouse_pos_event(-1, -1)
    state.playhead.zoom_to(None)
    yield "Drag a key, and let go", released, held + window.until_idle()


def rows(window: Window, log: Path) -> Iterator[tuple[str, list[float], list[float]]]:
    """Do each action. Yield its name, its frames until the result shows, and its other frames."""
    state = window.state
    controller = window.controller
    scene_path = log.with_suffix(".toml")

    def row(name: str, action: Callable[[], object]) -> tuple[str, list[float], list[float]]:
        before = (state.scene, state.document.file)
        shown = window.until_shown(action)
        assert (state.scene, state.document.file) != before, name
        return name, shown, window.until_idle()

    def change_file() -> None:
        with scene_path.open("a") as file:
            file.write("# edited elsewhere\n")
        state.document.file.report_again()
        controller.crash_recovery._polled_at = 0

    inverted = controller.make_open_request(log, Options(invert=True))
    yield row("Open a short lesson", lambda: open_save.open_source(state, "seam"))
    yield row("Open", lambda: controller.open(log))
    yield row("Read as", lambda: controller.opener.open(inverted))
    other = next(
        channel for channel in state.scene.source_data.channels if channel is not state.scene.channel
    )
    yield row("Another channel", lambda: open_save.choose_channel(state, other.name))
    yield row("Change the methods", lambda: view.set_panes(state, parse_panes(["slerp", "euler"])))
    yield row("Change the convention", lambda: view.next_convention(state))
    yield row("Add a key", lambda: keyframes.append_key(state))
    yield row("Undo", lambda: keyframes.undo(state))
    yield row("Redo", lambda: keyframes.redo(state))
    yield row("Delete a key", lambda: keyframes.delete_key(state))
    yield from mouse_rows(window)
    yield row("Save", lambda: open_save.save(state, scene_path))
    yield row("Save again", lambda: open_save.save(state))
    yield row("Reload the saved scene", change_file)


def main(count: int, folder: Path) -> None:
    os.environ["GIMBAL_LAB_STATE"] = str(folder)
    log = folder / "log.csv"
    write_log(log, count)
    with open_window() as opened, existing_objects_frozen():
        glfw.swap_interval(0)
        window = Window(*opened)
        print(f"| {count:,} keys | Shown after | Longest frame | Playing | Ratio | At {DISPLAY_HZ} Hz |")
        print("|---|---|---|---|---|---|")
        for name, until_shown, others in rows(window, log):
            longest = max(until_shown + others)
            playing = window.playing_ms()
            wait = f"{sum(until_shown) / 1000:.1f} s" if until_shown else ""
            ratios = f"{longest / playing:.1f} | {longest / max(playing, 1000 / DISPLAY_HZ):.1f}"
            print(f"| {name} | {wait} | {longest:.0f} ms | {playing:.0f} ms | {ratios} |", flush=True)
        window.app.close()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(int(sys.argv[1]) if len(sys.argv) > 1 else 1_000_000, Path(scratch))
