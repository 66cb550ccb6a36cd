"""Python's time a frame, beside that of the first release, which is taken from git. Linux.

A software renderer empties the processor's caches between any two lines of Python, as no GPU does. So each
frame is timed twice: with its drawing done, and with its drawing left out.

xvfb-run -s "-screen 0 1920x1080x24" python benchmarks/python_time.py
"""

import gc
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections import deque
from functools import partial
from itertools import product
from pathlib import Path

RELEASE = "2f1e6c8"
ROOT = Path(__file__).resolve().parents[1]
SIZE, ROUNDS, FRAMES = (1280, 720), 15, 60
DRAWING = ("render", "clear", "read_into", "copy_framebuffer", "opengl3_render_draw_data", "swap_buffers")


class Stopwatch:
    """Counts this thread's processor time outside the driver, which here does a GPU's work on it."""

    def __init__(self):
        import glfw
        import moderngl
        from imgui_bundle import imgui

        self.in_driver, self.draws = 0.0, True
        for owner, names in (
            (moderngl.VertexArray, ["render"]),
            (moderngl.Framebuffer, ["clear", "read_into", "use"]),
            (moderngl.Context, ["copy_framebuffer"]),
            (imgui.backends, ["opengl3_render_draw_data"]),
            (glfw, ["swap_buffers"]),
        ):
            for name in names:
                setattr(owner, name, self.excused(getattr(owner, name), name in DRAWING))

    def excused(self, call, is_drawing):
        def timed(*args, **named):
            start = time.thread_time()
            result = call(*args, **named) if self.draws or not is_drawing else None
            self.in_driver += time.thread_time() - start
            return result

        return timed

    def ms_a_frame(self, play, second):
        start, self.in_driver = time.thread_time(), 0.0
        play([second + frame / FRAMES for frame in range(FRAMES)])
        return (time.thread_time() - start - self.in_driver) / FRAMES * 1000


def measure():
    """Answer each line of input with the milliseconds of a frame, for whichever code is imported."""
    import viewer.window.app
    from viewer.io.load import load
    from viewer.state.state import State
    from viewer.window.glfw_window import glfw, open_window

    gc.set_threshold(100_000)  # as the command does, in both
    state, watch = State(load("detour")), Stopwatch()
    if hasattr(state, "look"):
        from viewer.recording.offscreen import Frames

        state.look.layout = "lab"
    else:
        from viewer.draw.frame import Renderer as Frames
    with open_window() as (window, ctx):
        glfw.set_window_size(window, *SIZE)
        frames, app = Frames(ctx), viewer.window.app.App(window, ctx, state, lambda _: None)

        def one_by_one(draw, times):
            for t in times:
                state.seek(t)
                draw()

        def record(times):
            if hasattr(frames, "series"):
                deque(frames.series(state, SIZE, times), maxlen=0)
            else:
                one_by_one(lambda: frames.pixels(state, SIZE), times)

        plays = {"recording": record, "window": partial(one_by_one, app.step)}
        for line in sys.stdin:
            job, watch.draws, second = json.loads(line)
            print(watch.ms_a_frame(plays[job], second), flush=True)


def start(code, folder):
    env = os.environ | {"PYTHONPATH": str(code), "GIMBAL_LAB_STATE": folder}
    command = [sys.executable, __file__, "--measure"]
    return subprocess.Popen(command, env=env, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)


def ask(process, *request):
    print(json.dumps(request), file=process.stdin, flush=True)
    return float(process.stdout.readline())


def main():
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, check=True, capture_output=True)
        subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
        for data in ("shaders", "assets"):
            Path(folder, data).rename(Path(folder, "viewer", data))
        print("| What | Gimbal Lab | Beside | Ratio | Target |\n|---|---|---|---|---|")
        with start(ROOT, folder) as ours, start(folder, folder) as theirs:
            for job, draws in product(("recording", "window"), (True, False)):
                # They take turns, so that the machine's moods touch both. The first three rounds warm up.
                rounds = [
                    [ask(each, job, draws, n % 3) for each in (ours, theirs)] for n in range(3 + ROUNDS)
                ]
                now, then = map(statistics.median, zip(*rounds[3:], strict=True))
                name = f"Python a frame, {job}, {'drawn by llvmpipe' if draws else 'not drawn'}"
                print(f"| {name} | {now:.2f} ms | {RELEASE}: {then:.2f} ms | {now / then:.2f} | ≤ 0.5 |")


if __name__ == "__main__":
    measure() if sys.argv[1:] == ["--measure"] else main()
