"""Runs ``gimbal-lab`` as it is, and after each iteration of its loop writes what the window shows to a file.

Tests read there where each widget is, by its label. They act on the window through real events alone.
"""

import json
import os
import threading
import time
from functools import partial
from pathlib import Path

import numpy as np

from viewer.cli.main import main
from viewer.window import app, main_loop
from viewer.window.gui import gui
from viewer.window.input import gizmo

imgui = app.imgui  # not imported before viewer, which decides which GLFW it loads
REPORT_PATH = Path(os.environ["GIMBAL_LAB_PROBE"])
IDLE_REQUEST_PATH = REPORT_PATH.with_name("idle-request")
"""A test creates this file, and it is removed once all earlier events have had their effect."""
POLL_INTERVAL_S = 0.005
REFRESH_HZ = 240
"""Stands in for the monitor's rate, which would hold back the frames that follow an event."""
NO_RASTERISING = {"LP_NO_RAST": "true", "LP_NUM_THREADS": "0"}
"""Mesa's software renderer then takes and checks every OpenGL call, but fills no pixels."""
PLAYBACK_INTERVAL_S = 0.1
"""The pause between frames that no event asked for. At full rate, a playing scene would occupy a core."""
WIDGETS = (
    *("button", "invisible_button", "menu_item", "selectable", "checkbox", "text_link", "slider_float"),
    *("input_text", "input_text_with_hint", "input_double", "input_int2", "begin_menu", "begin_combo"),
)
report = {"iteration": 0, "figure": [], "texts": [], "bottoms": {}}


def watch_widget(name):
    """Wrap a Dear ImGui widget function, so that it reports its rectangle under its label."""
    draw = getattr(imgui, name)

    def watched(label, *args, **kwargs):
        result = draw(label, *args, **kwargs)
        if not (name.startswith("begin") and result):  # an open one has made its list the current window
            box = [*imgui.get_item_rect_min(), *imgui.get_item_rect_max()]
            report["widgets"][label.partition("##")[0] or label] = report["widgets"][label] = box
        if name == "begin_combo":
            report["chosen"][label] = args[0]
        return result

    setattr(imgui, name, watched)


def watch_text(text, draw=imgui.text_unformatted):
    """Stands in for ``text_unformatted``, and reports each text with its bottom edge."""
    draw(text)
    report["texts"].append(text)
    report["bottoms"][text] = imgui.get_item_rect_max().y


def watch_gui(self, layout, figure, *args, draw=gui.Gui.draw):
    """Stands in for ``Gui.draw``, and reports where the figure's parts are in the window."""
    state = self._controller.state
    offset = np.array([0, self._figure_rect.y])
    spaces = [
        gizmo.gizmo_space(view, pane.viewport)
        for view, pane in zip(figure.views, layout.pane_builders, strict=False)
    ]

    def in_window(box):
        return [box.x, box.y + offset[1], box.right, box.bottom + offset[1]]

    report.update(
        widgets={},
        chosen={},
        texts=[],
        bottoms={},
        figure=[str(text) for text in figure.texts],
        panes=[in_window(box) for box in layout.panes],
        timeline=layout.timeline and in_window(layout.timeline),
        plots=[in_window(plot.area) for plot in layout.plots],
        unit_length=[space.unit_length for space in spaces],
        view_axes=[space.view_axes for space in spaces],
        origin=[space.project((0, 0, 0)) + offset for space in spaces],
        rings=[
            [(space.project(ring[::10]) + offset).round(1) for ring in gizmo.ring_points(state, pane)]
            for pane, space in enumerate(spaces)
        ],
        joints=[
            dict(zip(map(str, view.joints.nodes), view.joints.points + offset, strict=True))
            for view in figure.views
            if view.joints
        ],
    )
    return draw(self, layout, figure, *args)


def leave_out_pixels(init=app.App.__init__):
    """Turn rasterising off for the window, but not for the exports that it runs as child processes."""

    def init_and_restore(*args, **kwargs):
        for name in NO_RASTERISING:  # Mesa has read them by now
            del os.environ[name]
        init(*args, **kwargs)

    os.environ.update(NO_RASTERISING)
    app.App.__init__ = init_and_restore


def watch_step(self, step=app.App.step, poll_events=app.glfw.poll_events):
    """Stands in for ``App.step``, and writes the report."""
    may_answer = IDLE_REQUEST_PATH.exists() and not is_working(self)
    if may_answer:
        app.glfw.get_window_size(self._window)  # a round trip, whose answer comes behind every earlier event
    pause = partial(app.glfw.wait_events_timeout, PLAYBACK_INTERVAL_S)
    app.glfw.poll_events = poll_events if self._frames_to_draw else pause
    step(self)
    write_report(self._state)
    if may_answer and not is_working(self):
        IDLE_REQUEST_PATH.unlink()


def is_working(application):
    """Say whether frames that follow an event are still to be drawn, or a file is being read or analysed."""
    is_drawing = application._frames_to_draw and application._window_metrics.is_visible
    has_task = application.controller.opener.task or application._state.tasks.is_busy
    return bool(is_drawing or has_task or application._gui.is_busy)


def wake_for_idle_requests():
    """End the window's sleep while a test is waiting for its answer."""
    while True:
        time.sleep(POLL_INTERVAL_S)
        if IDLE_REQUEST_PATH.exists():
            app.glfw.post_empty_event()


def write_report(state):
    scene = state.scene
    if not report["figure"]:
        report["texts_before_figure"] = report["texts"][-1:]
    report.update(
        iteration=report["iteration"] + 1,
        pointer=[*imgui.get_io().mouse_pos],
        size=[*imgui.get_io().display_size],
        camera=[state.view.camera.azimuth_deg, state.view.camera.elevation_deg, state.view.camera.zoom],
        angles=[pose.angles_deg for pose in state.poses],
        matrices=[pose.r for pose in state.poses],
        keys=len(scene.track),
        lesson=scene.lesson,
        channel=scene.channel and scene.channel.name,
        time=state.playhead.time,
        span=state.playhead.span,
        playing=state.playhead.playing,
        layout=state.view.layout,
        theme=state.view.theme,
        hovered_ring=state.view.hovered_ring,
    )
    REPORT_PATH.with_suffix(".part").write_text(json.dumps(report, default=lambda array: array.tolist()))
    REPORT_PATH.with_suffix(".part").replace(REPORT_PATH)


if __name__ == "__main__":
    for widget in WIDGETS:
        watch_widget(widget)
    imgui.text_unformatted = watch_text
    gui.Gui.draw = watch_gui
    app.App.step = watch_step
    main_loop.fastest_refresh_hz = lambda: REFRESH_HZ
    if os.environ.get("GIMBAL_LAB_PROBE_NO_PIXELS"):
        leave_out_pixels()
    threading.Thread(target=wake_for_idle_requests, daemon=True).start()
    main()
