"""Runs ``gimbal-lab`` as it is, and after each turn of its loop writes what the window shows to a file.

Tests read there where each widget is, by its label. They act on the window through real events alone.
"""

import json
import os
from pathlib import Path

import numpy as np

from viewer.cli.main import main
from viewer.window import app
from viewer.window.gui import gui
from viewer.window.input import gizmo

imgui = app.imgui  # not imported before viewer, which decides which GLFW it loads
REPORT = Path(os.environ["GIMBAL_LAB_PROBE"])
WIDGETS = (
    *("button", "invisible_button", "menu_item", "selectable", "checkbox", "text_link", "slider_float"),
    *("input_text", "input_text_with_hint", "input_double", "input_int2", "begin_menu", "begin_combo"),
)
seen = {"turn": 0}


def watch_widget(name):
    draw = getattr(imgui, name)

    def watched(label, *args, **more):
        result = draw(label, *args, **more)
        if not (name.startswith("begin") and result):  # an open one has made its list the current window
            box = [*imgui.get_item_rect_min(), *imgui.get_item_rect_max()]
            seen["widgets"][label.partition("##")[0] or label] = seen["widgets"][label] = box
        return result

    setattr(imgui, name, watched)


def watch_text(text, draw=imgui.text_unformatted):
    draw(text)
    seen["texts"].append(text)
    seen["bottoms"][text] = imgui.get_item_rect_max().y


def watch_controls(self, layout, figure, *more, draw=gui.Gui.draw):
    state, top = self._controller.state, np.array([0, self._figure.y])
    mounts = [gizmo.mount_of(view, it.port) for view, it in zip(figure.views, layout.pictures, strict=False)]

    def placed(box):
        return [box.x, box.y + top[1], box.right, box.bottom + top[1]]

    seen.update(
        widgets={},
        texts=[],
        bottoms={},
        figure=[str(text) for text in figure.texts],
        panes=[placed(box) for box in layout.panes],
        timeline=layout.timeline and placed(layout.timeline),
        plots=[placed(plot.area) for plot in layout.plots],
        unit=[mount.unit for mount in mounts],
        eye=[mount.eye for mount in mounts],
        origin=[mount.project((0, 0, 0)) + top for mount in mounts],
        rings=[
            [(mount.project(ring[::10]) + top).round(1) for ring in gizmo.ring_points(state, pane)]
            for pane, mount in enumerate(mounts)
        ],
        joints=[
            dict(zip(map(str, it.joints.nodes), it.joints.points + top, strict=True))
            for it in figure.views
            if it.joints
        ],
    )
    return draw(self, layout, figure, *more)


def watch_step(self, step=app.App.step):
    step(self)
    state, scene = self._state, self._state.scene
    seen.update(
        turn=seen["turn"] + 1,
        busy=bool(self._frames_owed) and self._extent.is_visible,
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
        lit_ring=state.view.hovered_ring,
    )
    REPORT.with_suffix(".part").write_text(json.dumps(seen, default=lambda array: array.tolist()))
    REPORT.with_suffix(".part").replace(REPORT)


if __name__ == "__main__":
    for widget in WIDGETS:
        watch_widget(widget)
    imgui.text_unformatted, gui.Gui.draw, app.App.step = watch_text, watch_controls, watch_step
    main()
