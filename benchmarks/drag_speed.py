"""The real window on a log of 1e6 keys: a frame while a key is dragged or time is zoomed, against playing.

xvfb-run -a -s "-screen 0 1920x1080x24" python benchmarks/drag_speed.py
"""

import os
import tempfile
import time
from dataclasses import replace

import numpy as np

from rotation import Track
from viewer.io.load import load
from viewer.scene.presentation import Presentation
from viewer.state.state import State
from viewer.window.app import App, imgui
from viewer.window.glfw_window import glfw, open_window

ROUNDS, FRAMES = 5, 20


def frame_ms(app, event):
    """Return the median processor time of a frame, with ``event`` put to the window before each."""
    times = []
    for frame in range(FRAMES):
        event(frame)
        app._frames_to_draw, start = int(not app._state.playhead.playing), time.process_time()
        app.step()
        times.append(time.process_time() - start)
    return 1000 * np.median(times)


def main(window, ctx):
    glfw.swap_interval(0)
    t = np.arange(1_000_000) / 1000
    angles = np.column_stack([40 * t % 360 - 180, 50 * np.sin(t / 2), 80 * np.sin(t / 3)])
    track = Track.from_euler(t, angles, "intrinsic-zyx", degrees=True)
    state = State(replace(load(None), track=track, lesson=None, presentation=Presentation()))
    app = App(window, ctx, state, print)
    for _ in range(3):
        app.step()
    io, bar = imgui.get_io(), app._composer.layout.timeline
    x, y = bar.center[0], bar.center[1] + app._gui._figure_rect.y

    def playing():
        state.playhead.zoomed_span, state.playhead.playing, state.playhead.time = None, True, 500.0
        return frame_ms(app, lambda _: None)

    def zooming():
        state.playhead.zoomed_span, state.playhead.playing = None, False

        def wheel(frame):  # in and out again, with nearly all of the log in view
            io.add_mouse_pos_event(x, y)
            io.add_mouse_wheel_event(0, 1 if frame < FRAMES / 2 else -0.9)

        took = frame_ms(app, wheel)
        assert state.playhead.zoomed_span
        return took

    def dragging():
        state.playhead.zoomed_span, before = (499.99, 500.01), state.scene.track
        frame_ms(app, lambda _: io.add_mouse_pos_event(x, y))
        io.add_mouse_button_event(0, True)
        took = frame_ms(app, lambda frame: io.add_mouse_pos_event(x + frame, y))
        io.add_mouse_button_event(0, False)
        frame_ms(app, lambda _: io.add_mouse_pos_event(x + FRAMES, y))
        assert state.scene.track.times[500_000] > before.times[500_000]
        state.document.undo()
        frame_ms(app, lambda _: None)
        return took

    play, zoom = np.min([(playing(), zooming()) for _ in range(ROUNDS)], axis=0)
    print("| A frame, 1e6 keys | Time | Playing | Ratio | Target |\n|---|---|---|---|---|")
    for name, took in (("Zooming time", zoom), ("Dragging a key", dragging())):
        print(f"| {name} | {took:.1f} ms | {play:.1f} ms | {took / play:.2f} | ≤ 2 |")
    app.close()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as os.environ["GIMBAL_LAB_STATE"], open_window() as opened:
        main(*opened)
