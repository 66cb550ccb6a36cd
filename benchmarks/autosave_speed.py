"""How soon an edit is on disk, and what writing it costs the frames meanwhile. Needs a display."""

import os
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from rotation import Track
from viewer.io.load import load
from viewer.state.state import State
from viewer.window.app import App
from viewer.window.glfw_window import glfw, open_window
from viewer.workspace.open_save import save


def frames_ms(app, until):
    times = []
    while not until(times):
        began = time.perf_counter()
        app.step()
        times.append(1000 * (time.perf_counter() - began))
    return np.array(times)


def main(window, ctx, folder):
    glfw.set_window_size(window, 640, 360)
    print("| Keys | On disk after | Median and worst frame meanwhile | Otherwise |\n|---|---|---|---|")
    for count in (10, 10_000, 100_000):
        times = np.arange(count) / 250
        wxyz = Track.from_euler(times, np.sin(times[:, None] * [1, 2, 3]), "intrinsic-zyx").wxyz
        state = State(replace(load(None), track=Track.from_quaternions(times, wxyz, "intrinsic-zyx")))
        app = App(window, ctx, state, lambda _: None)
        usual = frames_ms(app, lambda times: len(times) == 70)[10:]
        state.document.mark_unsaved(None)
        writing = frames_ms(app, lambda _: any(folder.glob("unsaved/*/*.toml")))
        spans = (f"{np.median(each):.0f} ms, {each.max():.0f} ms" for each in (writing, usual))
        print(f"| {count:,} | {writing.sum() / 1000:.2f} s | {' | '.join(spans)} |")
        save(state, folder / f"{count}.toml")
        app.close()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, open_window() as opened:
        os.environ["GIMBAL_LAB_STATE"] = scratch
        main(*opened, Path(scratch))
