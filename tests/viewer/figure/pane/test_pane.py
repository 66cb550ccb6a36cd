"""What stands where in a pane, against SciPy."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation, Slerp

from rotation import Track
from tests.viewer.figure.support import at, farthest, figure_of, keyed, lines, on_screen, points, words
from viewer.figure.primitives import GLOBE_RADIUS, RING_RADII, Box, Patch
from viewer.scene.panes import Pane
from viewer.window.input import keymap

END = [70, 35, -50]
TURN = keyed([[0, 0, 0], END])
U = np.linspace(0, 1, 600)


def parts(view, prefix):
    return [solid for solid in view.solids if isinstance(solid.shape, str) and solid.shape.startswith(prefix)]


@pytest.mark.parametrize("axis", range(3))
def test_each_pane_has_its_own_tips_path_bold_and_the_others_dashed(axis):
    ends = Rotation.from_euler("ZYX", [[0, 0, 0], END], True)
    motions = Slerp([0, 1], ends)(U), Rotation.from_euler("ZYX", U[:, None] * END, True)
    views = figure_of(at(keyed([[0, 0, 0], END], trace="xyz"[axis]), 0.3, "slide")).views
    for own, view in enumerate(views):
        paths = [on_screen(view, turns.apply(GLOBE_RADIUS * np.eye(3)[axis])) for turns in motions]
        assert farthest(points(view, "path"), paths[own]) < 1
        assert farthest(paths[own][:400], points(view, "path")) < 8
        assert farthest(points(view, "other path"), paths[1 - own]) < 1
        assert farthest(points(view, "pointer")[-1:], paths[own][179:182]) < 1
        bold, other = lines(view, "path")[0], lines(view, "other path")[0]
        assert bold.width > 3 * other.width and other.dash and not bold.dash


def test_a_log_trails_for_three_seconds_behind_the_nose():
    times = np.linspace(0, 10, 501)
    angles = np.column_stack([12 * times, 20 * np.sin(times), 0 * times])
    view = figure_of(at(keyed(angles, times=times), 7)).views[0]
    noses = on_screen(view, Rotation.from_euler("ZYX", angles[200:351], True).apply([GLOBE_RADIUS, 0, 0]))
    assert max(farthest(points(view, "path"), noses), farthest(noses, points(view, "path"))) < 4


@pytest.mark.parametrize(
    ("count", "dots", "axis"), [(2, 2, "fixed"), (12, 12, "turning"), (40, 2, "turning")]
)
def test_dots_never_hide_the_path_and_only_one_arc_has_a_fixed_axis(count, dots, axis):
    along = np.linspace(0, 1, count)
    figure = figure_of(at(keyed(np.column_stack([90 * along, 40 * along**2, 0 * along])), 0.5, "lab"))
    view = figure.views[0]
    shapes = view.backdrop.shapes + view.in_front
    assert sum(isinstance(it, Box) and it.color == "text" for it in shapes) == dots
    assert {"start", "end", f"{axis} axis"} <= set(words(figure))


def test_the_body_axes_are_the_columns_of_the_rotation():
    state = at(TURN, 1)
    view = figure_of(state).views[0]
    (axes,) = parts(view, "axes")
    turn = Rotation.from_euler("ZYX", END, True)
    np.testing.assert_allclose(axes.matrix[:3, :3].T, turn.apply(np.eye(3)), atol=1e-12)


def test_slerps_fixed_axis_is_the_axis_of_the_turn():
    (skewer,) = parts(figure_of(at(TURN, 0.4)).views[0], "skewer")
    axis = Rotation.from_euler("ZYX", END, True).as_rotvec()
    np.testing.assert_allclose(np.cross(skewer.matrix[:3, 0], axis), 0, atol=1e-9)


@pytest.mark.parametrize(("convention", "outside_in"), [("intrinsic-zyx", "zyx"), ("extrinsic-zyx", "xyz")])
def test_the_largest_ring_is_pinned_to_the_world_and_the_smallest_to_the_model(convention, outside_in):
    state = at(keyed([[0, 0, 0], END], convention), 1)
    quaternion, euler = figure_of(state).views
    rings = sorted(parts(euler, "ring"), key=lambda ring: -RING_RADII[int(ring.shape[-1])])
    assert "".join(ring.material.color[-1] for ring in rings) == outside_in
    outer, _, inner = ("xyz".index(name) for name in outside_in)
    np.testing.assert_allclose(rings[0].matrix[:3, 0], np.eye(3)[outer], atol=1e-12)
    np.testing.assert_allclose(rings[2].matrix[:3, 0], state.poses[1].r[:, inner], atol=1e-12)
    assert not parts(quaternion, "ring")


def test_at_lock_yaw_and_roll_glow_and_one_line_stands_for_both_in_the_euler_pane_alone():
    scene = keyed([[0, 0, 0], [30, 90, 10]])
    assert not any("gimbal lock" in text.lower() for text in words(figure_of(at(scene, 0.8, "slide"))))
    figure = figure_of(at(scene, 1))
    quaternion, euler = figure.views
    assert {ring.material.color[-1] for ring in parts(euler, "ring") if ring.material.glow} == {"x", "z"}
    assert np.ptp(points(euler, "locked axis")[:, 0]) < 1e-6  # both upright
    assert words(figure, "status")[0].startswith("Gimbal lock: yaw and roll turn about the same line")
    assert not lines(quaternion, "locked axis")
    assert not any("lock" in text or "lost" in text for text in words(figure, within=quaternion.box))


@pytest.mark.parametrize("convention", ["intrinsic-zyx", "extrinsic-zyx", "extrinsic-xzy"])
def test_near_lock_the_lost_turn_is_square_to_the_outer_two_rings_pins(convention):
    view = figure_of(at(keyed([[20, 84, -50]], convention), 0)).views[1]
    outer, middle, _ = (ring.matrix[:3, 0] for ring in parts(view, "ring"))
    ends = on_screen(view, 1.25 * np.array([np.cross(outer, middle), np.cross(middle, outer)]))
    assert farthest(points(view, "lost axis")[-1:], ends) < 0.01


def test_an_arrow_curls_the_way_that_the_model_turns():
    for yaw in (60, -60):
        view = figure_of(at(keyed([[0, 0, 0], [yaw, 0, 0]], show=frozenset({"steps"})), 1, "slide")).views[0]
        noses = Rotation.from_euler("z", np.linspace(0, np.sign(yaw) * 6, 30)[:, None]).apply([1, 0, 0])
        swept = [
            np.sum(x[:-1] * y[1:] - x[1:] * y[:-1])
            for x, y in (
                (it - it.mean(axis=0)).T for it in (points(view, "curl"), on_screen(view, noses - [0, 0, 1]))
            )
        ]
        assert np.sign(swept[0]) == np.sign(swept[1])


def test_flying_a_slide_brings_up_the_rings_and_takes_away_the_lessons_words():
    state = at("detour", 0)
    assert not parts(figure_of(state).views[1], "ring")
    keymap.hold(state, {"D"})
    state.advance(0.5)
    figure = figure_of(state)
    assert len(parts(figure.views[1], "ring")) == 3
    assert "yaw 45°" in words(figure) and "239°" not in words(figure) and not words(figure, "caption")


def test_the_path_and_the_bars_cover_the_caption_of_the_moment():
    for t, turned, moves in ((1, "160°", True), (9, "0°", False), (13, "79°", True)):
        figure = figure_of(at("lock", t))
        assert turned in words(figure)
        assert (np.ptp(points(figure.views[1], "path"), axis=0).max() > 1) == moves


def test_a_pane_plays_its_own_track():
    other = Track.from_euler([0, 2], [[10, 0, 0], [50, 0, 0]], "intrinsic-zyx", degrees=True)
    scene = replace(
        keyed([[0, 0, 0], [20, 0, 0]]), panes=(Pane("slerp"), Pane("slerp", track=other, label="B"))
    )
    state = at(scene, 2)
    figure = figure_of(state)
    yaws = [
        Rotation.from_matrix(model.matrix[:3, :3]).as_rotvec(True)[2]
        for model in (figure.views[0].solids[0], *figure.views[1].solids[:2])
    ]
    assert (state.playhead.time, yaws) == (2, pytest.approx([20, 20, 50]))  # the first as an outline too
    assert {"B", "30° from slerp"} <= set(words(figure))


def test_a_strip_has_poses_at_equal_times_each_on_its_axis():
    views = figure_of(at(TURN, 0, "strip")).views
    wanted = Rotation.from_euler("ZYX", np.linspace(0, 1, 7)[:, None] * END, True).as_matrix()
    np.testing.assert_allclose([view.solids[0].matrix[:3, :3] for view in views[7:]], wanted, atol=1e-12)
    assert np.all(np.diff([view.box.x for view in views[7:]]) > 0)
    fixed, wandering = (
        [parts(view, "skewer")[0].matrix[:3, 0] for view in row] for row in (views[:7], views[7:])
    )
    assert np.ptp(fixed, axis=0).max() < 1e-9 < 0.3 < np.ptp(wandering, axis=0).max()


def test_the_arrow_points_at_the_end_key():
    view = figure_of(at(TURN, 0, "slide")).views[0]
    (head,) = (shape.triangles[0] for shape in view.in_front if isinstance(shape, Patch))
    end = on_screen(view, Rotation.from_euler("ZYX", END, True).apply([GLOBE_RADIUS, 0, 0]))
    tip, *barbs = sorted(np.linalg.norm(head - end, axis=1))
    assert tip < 12 < 30 < min(barbs)


def test_a_path_passes_in_front_of_the_model_and_behind_it():
    view = figure_of(at(replace(keyed([[0, 0, 0], [360, 0, 0]]), camera=(0, 20)), 0, "slide")).views[1]
    heights = [
        np.vstack([it.points for it in shapes if getattr(it, "role", "") == "path"])[:, 1]
        - view.box.center[1]
        for shapes in (view.in_front, view.backdrop.shapes)
    ]
    assert heights[0].min() > -5 and heights[1].max() < 5  # seen from above, what is near is low


def test_the_bars_share_a_scale_and_hatch_what_slerp_does_without():
    shapes = figure_of(at("detour", 0)).page.shapes
    slerp, needed, extra = (
        it.box.width for it in shapes if isinstance(it, Box) and it.color in ("blue", "orange")
    )
    assert (needed / slerp, extra / slerp) == pytest.approx((1, (239.40 - 144.34) / 144.34), abs=1e-3)


def test_a_mark_runs_along_each_bar_as_the_model_turns():
    figure = figure_of(at("detour", 0.75))
    bar = next(it.box for it in figure.page.shapes if isinstance(it, Box) and it.color == "blue")
    (x,) = (it.box.center[0] for it in figure.overlay.shapes if it.color == "text" and it.box.overlaps(bar))
    assert x == pytest.approx(bar.x + bar.width / 4)
