"""Frames that the window puts together from cached pixels look like frames that are drawn in full."""

import os
import subprocess
import sys

SCRIPT = """
import numpy as np
from PIL import ImageGrab
from viewer.figure.compose import Composer
from viewer.io.load import load
from viewer.render.renderer import Renderer
from viewer.render.themes import THEMES
from viewer.state.state import State
from viewer.window import app as app_module
from viewer.window.glfw_window import glfw, open_window
from viewer.workspace.question import Question

def shown(*, rebuild_controls):
    app_module._GUI_REBUILD_INTERVAL_S = 0 if rebuild_controls else np.inf
    app.step()
    while app._frames_to_draw:
        app.step()
    glfw.get_window_pos(window)  # a round trip, after which the X server has the frame
    return np.asarray(ImageGrab.grab((0, 0, *glfw.get_window_size(window))), dtype=int)

def differing_fraction(a, b):
    return (np.abs(a - b).max(axis=-1) > 30).mean()

with open_window(size=(700, 400)) as (window, ctx):
    glfw.set_window_pos(window, 0, 0)
    state = State(load(None))
    state.playhead.set_speed(1e-12)
    app = app_module.App(window, ctx, state, print)
    for size, theme, t, layout in [
        ((700, 400), "dark", 1, "slide"),
        ((760, 440), "dark", 2, "lab"),  # with the side panel
        ((760, 440), "dark", 2, "slide"),
        ((760, 440), "light", 1, "lab"),
    ]:
        state.view.set_layout(layout)
        glfw.set_window_size(window, *size)
        state.view.set_default_theme(theme)
        shown(rebuild_controls=True)
        state.seek(t)
        reused = shown(rebuild_controls=False)
        _, top, width, height = app._gui._figure_rect
        figure = Composer(interactive=True).figure(state, (width, height))
        offscreen = Renderer(ctx).pixels(figure, THEMES[theme], (width, height))[..., :3]
        assert differing_fraction(reused[top:, :width], offscreen) < 0.005  # the focus bar is a control

    without_dialog = shown(rebuild_controls=True)
    app.controller.dialogs.show(Question("A dialog dims both the figure and the panel.", {"OK": print}))
    built = shown(rebuild_controls=True)
    while (built != (latest := shown(rebuild_controls=True))).any():  # the dimming fades in
        built = latest
    assert differing_fraction(built, without_dialog) > 0.5
    assert np.abs(shown(rebuild_controls=False) - built).max() <= 2  # rounding
    app.close()
"""


def test_cached_frames_match_the_offscreen_renderer_and_freshly_built_controls(own_display, tmp_path):
    env = os.environ | {"DISPLAY": own_display, "MESA_GL_VERSION_OVERRIDE": "3.3FC"}
    command = [sys.executable, "-c", SCRIPT]
    done = subprocess.run(command, env=env, cwd=tmp_path, capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stderr
