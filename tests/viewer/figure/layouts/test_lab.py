"""The lab layout's read-outs, plots, status line and timeline."""

from dataclasses import replace

import numpy as np
import pytest

from rotation import Track
from tests.viewer.figure.support import SIZE, figure_of, keyframed_scene, shown_texts, state_at
from viewer.figure.compose import Composer
from viewer.figure.primitives import FilledRect, Line
from viewer.io.load import load
from viewer.options import Options
from viewer.scene.panes import Pane
from viewer.state.actions import view as actions

TURN = keyframed_scene([[0, 0, 0], [80, 40, -20]])


def plotted_curves(state, plot):
    """Return each curve of a plot as times and values, read off against the plot's own tick labels."""
    composer = Composer()
    figure = composer.figure(state, SIZE)
    area = composer.layout.plots[plot].area
    left = area._replace(x=area.x - 30, width=30)
    ticks = [(item.box.center[1], str(item)) for item in figure.texts if left.contains(*item.box.center)]
    scale = np.polyfit([y for y, _ in ticks], [float(n.strip("°").replace("−", "-")) for _, n in ticks], 1)
    curves = [
        item
        for item in figure.static_layer.shapes
        if isinstance(item, Line) and area.inset(-1, -1).contains(*item.points[0])
    ]
    assert len({curve.dash for curve in curves}) == len(curves)
    return {
        item.role: (
            area.x_to_time(item.points[:, 0], state.playhead.span),
            np.polyval(scale, item.points[:, 1]),
        )
        for item in curves
    }


def test_readouts_give_angle_turned_speed_difference_and_lock_margin():
    figure = figure_of(state_at(keyframed_scene([[170, 0, 0], [-170, 0, 0]], times=[0, 2]), 1))
    left, right = (set(shown_texts(figure, "readout", view.box)) for view in figure.views)
    assert {"turned 10° so far", "speed 10 °/s"} <= left
    assert {"turned 170° so far", "180° from slerp", "speed 170 °/s", "90° from lock"} <= right


def test_every_pane_is_measured_from_the_first_pane():
    scene = keyframed_scene([[0, 0, 0], [0, 0, 0]])
    panes = [
        Pane("slerp", label=label, track=keyframed_scene([[yaw, 0, 0], [yaw, 0, 0]]).track)
        for label, yaw in (("A", 0), ("B", 20), ("C", 70))
    ]
    figure = figure_of(state_at(replace(scene, panes=tuple(panes)), 0.5, "lab"))
    differences = [text for text in shown_texts(figure, "readout") if " from " in text]
    assert differences == ["20° from A", "70° from A"]


@pytest.mark.parametrize(
    ("up", "rows"),
    [
        ("-z", ["roll", "−10°", "pitch", "20°", "yaw", "40°"]),
        ("y", ["rot x", "−10°", "rot y", "20°", "rot z", "40°"]),
    ],
)
def test_angle_values_are_beside_their_names(up, rows):
    figure = figure_of(state_at(replace(TURN, up=up), 0.5))
    corner = figure.views[1].box.grid(2, 2)[2]
    texts = [text for text in figure.texts if text.role == "readout" and corner.contains(*text.box.center)]
    assert [str(text) for text in sorted(texts, key=lambda text: (text.box.y, text.box.x))] == rows


def test_angle_curves_end_at_the_last_keyframe_with_labels_in_order():
    state = state_at(TURN, 0)
    ends = {name: values[-1] for name, (_, values) in plotted_curves(state, 1).items()}
    assert ends == pytest.approx({"yaw": 80, "pitch": 40, "roll": -20}, abs=2)
    names = [text for text in figure_of(state).static_layer.texts if str(text) in ends]
    assert [str(text) for text in sorted(names, key=lambda text: text.box.y)] == ["yaw", "pitch", "roll"]


def test_speed_is_plotted_for_every_pane_and_lock_only_for_euler_panes():
    state = state_at(keyframed_scene([[170, 30, 0], [-170, 30, 0]]), 0)
    speeds = {name: values.mean() for name, (_, values) in plotted_curves(state, 0).items()}
    assert speeds == pytest.approx({"slerp": 20, "Euler": 340}, abs=5)
    assert {name: values.mean() for name, (_, values) in plotted_curves(state, 2).items()} == pytest.approx(
        {"Euler": 60}, abs=1
    )


def test_quaternion_plot_shows_a_logs_sign_flip():
    wxyz = np.tile([0.1, 0.3, 0.5, -0.806], (80, 1)) * np.where(np.arange(80) < 40, 1, -1)[:, None]
    state = state_at(
        replace(TURN, track=Track.from_quaternions(np.arange(80) / 10, wxyz, "intrinsic-zyx")), 0
    )
    state.view.set_plot("quaternion")
    curves = plotted_curves(state, 2)
    np.testing.assert_allclose([curves[name][1][[0, -1]] for name in "wxyz"], wxyz[[0, -1]].T, atol=0.03)


def test_timeline_marks_near_lock_only_on_the_euler_path():
    def marked_times(scene):
        composer = Composer()
        shapes, bar = (
            composer.figure(state_at(scene, 0, "lab"), SIZE).static_layer.shapes,
            composer.layout.timeline,
        )
        boxes = [item.rect for item in shapes if isinstance(item, FilledRect) and item.color == "near_lock"]
        return [bar.x_to_time(x, (0, scene.duration)) for box in boxes for x in (box.x, box.right)]

    assert marked_times(keyframed_scene([[0, 50, 0], [0, 150, 0]])) == pytest.approx([0.3, 0.5], abs=0.01)
    assert marked_times(load("pole")) == []


def test_dense_log_note_is_shown_until_the_log_is_decimated():
    times = np.linspace(0, 6, 601)
    state = state_at(
        keyframed_scene(
            np.column_stack([25 * times, 60 * np.sin(times), 70 * np.sin(2 * times)]), times=times
        ),
        2.5,
    )
    assert "within 1° of each other. Thin" in shown_texts(figure_of(state), "status")[0]
    state.view.set_layout("slide")
    assert "within 1° of each other" in " ".join(shown_texts(figure_of(state), "caption"))
    actions.decimate_keys(state)
    figure = figure_of(state)
    assert not any("within 1°" in text for text in shown_texts(figure))
    assert all(text.endswith("off the log") for text in shown_texts(figure, "verdict"))


def test_dense_log_note_mentions_wraps():
    times = np.linspace(0, 6, 601)
    angles = np.column_stack([(40 * times + 180) % 360 - 180, 0 * times, 0 * times])
    assert (
        "except in 1 place."
        in shown_texts(figure_of(state_at(keyframed_scene(angles, times=times), 0)), "status")[0]
    )


def test_decimated_track_is_compared_with_the_full_log():
    state = state_at(load("spline", Options(key_every=100)), 2.2, "lab")
    figure = figure_of(state)
    assert "The outline is the full log." in shown_texts(figure, "status")[0]
    assert sum(text.endswith("off the log") for text in shown_texts(figure)) == 2
    (outline,) = (solid for solid in figure.views[0].meshes if solid.material.outline)
    np.testing.assert_allclose(outline.model_matrix[:3, :3], load("spline").track.matrices(2.2, "slerp"))


def test_pyramid_lesson_lists_the_transformed_corners():
    assert {"0.866", "−0.612", "−0.121", "1.039", "0.564"} <= set(
        shown_texts(figure_of(state_at("pyramid", 13, "lab")))
    )


def test_plot_cursors_and_playhead_are_at_the_current_time():
    composer = Composer()
    shapes = composer.figure(state_at(TURN, 0.3), SIZE).overlay.shapes
    marks = [item.rect.center for item in shapes if isinstance(item, FilledRect) and item.color == "text"]
    for area in (composer.layout.timeline, *(plot.area for plot in composer.layout.plots)):
        assert [area.x_to_time(x, (0, 1)) for x, y in marks if area.contains(x, y)] == pytest.approx([0.3])


@pytest.mark.parametrize(("up", "y_sign"), [("z", -1), ("-z", 1)])
def test_world_z_axis_follows_the_scenes_up_direction(up, y_sign):
    shapes = figure_of(state_at(replace(TURN, up=up), 0)).overlay.shapes
    ((start, end),) = (
        item.points for item in shapes if getattr(item, "role", "") == "world axis" and item.color == "z"
    )
    assert y_sign * (end - start)[1] > 10
