"""The lab's read-outs, plots and timeline."""

from dataclasses import replace

import numpy as np
import pytest

from rotation import Track
from tests.viewer.figure.support import SIZE, at, figure_of, keyed, words
from viewer.figure.compose import Composer
from viewer.figure.primitives import Box, Line
from viewer.io.load import load
from viewer.options import Options
from viewer.state.actions import view as actions

TURN = keyed([[0, 0, 0], [80, 40, -20]])


def plotted(state, plot):
    """Return each curve of a plot as times and values, read off against the plot's own tick labels."""
    composer = Composer()
    figure = composer.figure(state, SIZE)
    area = composer.layout.plots[plot].area
    left = area._replace(x=area.x - 30, width=30)
    ticks = [(it.box.center[1], str(it)) for it in figure.texts if left.contains(*it.box.center)]
    scale = np.polyfit([y for y, _ in ticks], [float(n.strip("°").replace("−", "-")) for _, n in ticks], 1)
    curves = [
        it for it in figure.page.shapes if isinstance(it, Line) and area.inset(-1, -1).contains(*it.points[0])
    ]
    assert len({curve.dash for curve in curves}) == len(curves)
    return {
        it.role: (area.time_at(it.points[:, 0], state.playhead.span), np.polyval(scale, it.points[:, 1]))
        for it in curves
    }


def test_the_read_outs():
    figure = figure_of(at(keyed([[170, 0, 0], [-170, 0, 0]], times=[0, 2]), 1))
    left, right = (set(words(figure, "readout", view.box)) for view in figure.views)
    assert {"10° so far", "10 °/s"} <= left
    assert {"170° so far", "180° from slerp", "170 °/s", "90° from lock"} <= right


@pytest.mark.parametrize(
    ("up", "rows"),
    [
        ("-z", ["roll", "−10°", "pitch", "20°", "yaw", "40°"]),
        ("y", ["rot x", "−10°", "rot y", "20°", "rot z", "40°"]),
    ],
)
def test_each_angle_stands_beside_its_name(up, rows):
    figure = figure_of(at(replace(TURN, up=up), 0.5))
    corner = figure.views[1].box.grid(2, 2)[2]
    texts = [text for text in figure.texts if text.role == "readout" and corner.contains(*text.box.center)]
    assert [str(text) for text in sorted(texts, key=lambda text: (text.box.y, text.box.x))] == rows


def test_each_angles_curve_ends_at_its_key_beside_its_name():
    state = at(TURN, 0)
    ends = {name: values[-1] for name, (_, values) in plotted(state, 1).items()}
    assert ends == pytest.approx({"yaw": 80, "pitch": 40, "roll": -20}, abs=2)
    names = [text for text in figure_of(state).page.texts if str(text) in ends]
    assert [str(text) for text in sorted(names, key=lambda text: text.box.y)] == ["yaw", "pitch", "roll"]


def test_speed_is_plotted_for_every_pane_and_lock_for_euler_angles_alone():
    state = at(keyed([[170, 30, 0], [-170, 30, 0]]), 0)
    speeds = {name: values.mean() for name, (_, values) in plotted(state, 0).items()}
    assert speeds == pytest.approx({"slerp": 20, "Euler": 340}, abs=5)
    assert {name: values.mean() for name, (_, values) in plotted(state, 2).items()} == pytest.approx(
        {"Euler": 60}, abs=1
    )


def test_a_logs_quaternion_is_plotted_as_written_so_that_a_sign_flip_shows():
    wxyz = np.tile([0.1, 0.3, 0.5, -0.806], (80, 1)) * np.where(np.arange(80) < 40, 1, -1)[:, None]
    state = at(replace(TURN, track=Track.from_quaternions(np.arange(80) / 10, wxyz, "intrinsic-zyx")), 0)
    state.view.set_plot("quaternion")
    curves = plotted(state, 2)
    np.testing.assert_allclose([curves[name][1][[0, -1]] for name in "wxyz"], wxyz[[0, -1]].T, atol=0.03)


def test_lock_is_marked_where_the_euler_path_meets_it_and_not_where_slerp_does():
    def marked(scene):
        composer = Composer()
        shapes, bar = composer.figure(at(scene, 0, "lab"), SIZE).page.shapes, composer.layout.timeline
        boxes = [it.box for it in shapes if isinstance(it, Box) and it.color == "near_lock"]
        return [bar.time_at(x, (0, scene.duration)) for box in boxes for x in (box.x, box.right)]

    assert marked(keyed([[0, 50, 0], [0, 150, 0]])) == pytest.approx([0.3, 0.5], abs=0.01)
    assert marked(load("pole")) == []


def test_a_dense_log_says_that_its_panes_are_twins_until_it_is_thinned():
    times = np.linspace(0, 6, 601)
    state = at(
        keyed(np.column_stack([25 * times, 60 * np.sin(times), 70 * np.sin(2 * times)]), times=times), 2.5
    )
    assert "within 1° of each other. Thin" in words(figure_of(state), "status")[0]
    state.view.set_layout("slide")
    assert "within 1° of each other" in " ".join(words(figure_of(state), "caption"))
    actions.thin_keys(state)
    figure = figure_of(state)
    assert not any("within 1°" in text for text in words(figure))
    assert all(text.endswith("off the log") for text in words(figure, "verdict"))


def test_twins_own_up_to_a_wrap():
    times = np.linspace(0, 6, 601)
    angles = np.column_stack([(40 * times + 180) % 360 - 180, 0 * times, 0 * times])
    assert "except in 1 place." in words(figure_of(at(keyed(angles, times=times), 0)), "status")[0]


def test_a_thinned_track_is_measured_against_its_recording():
    state = at(load("spline", Options(key_every=100)), 2.2, "lab")
    figure = figure_of(state)
    assert "The outline is the full log." in words(figure, "status")[0]
    assert sum(text.endswith("off the log") for text in words(figure)) == 2
    (outline,) = (solid for solid in figure.views[0].solids if solid.material.outline)
    np.testing.assert_allclose(outline.matrix[:3, :3], load("spline").track.matrices(2.2, "slerp"))


def test_the_pyramid_lesson_prints_where_each_corner_goes():
    assert {"0.866", "−0.612", "−0.121", "1.039", "0.564"} <= set(words(figure_of(at("pyramid", 6, "lab"))))


def test_the_cursors_and_the_playhead_stand_at_the_time():
    composer = Composer()
    shapes = composer.figure(at(TURN, 0.3), SIZE).overlay.shapes
    marks = [it.box.center for it in shapes if isinstance(it, Box) and it.color == "text"]
    for area in (composer.layout.timeline, *(plot.area for plot in composer.layout.plots)):
        assert [area.time_at(x, (0, 1)) for x, y in marks if area.contains(x, y)] == pytest.approx([0.3])


@pytest.mark.parametrize(("up", "way"), [("z", -1), ("-z", 1)])
def test_the_worlds_z_points_up_or_down_as_the_scene_says(up, way):
    shapes = figure_of(at(replace(TURN, up=up), 0)).overlay.shapes
    ((start, end),) = (
        it.points for it in shapes if getattr(it, "role", "") == "world axis" and it.color == "z"
    )
    assert way * (end - start)[1] > 10
