"""The map of Euler angles, the quaternions' circle, and what the lessons that use them draw."""

import re
from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation, Slerp

import rotation
from tests.viewer.figure.support import figure_of, keyframed_scene, shown_texts, state_at
from tests.viewer.figure.test_text_legibility import assert_legible
from viewer.figure.compose import Composer
from viewer.figure.primitives import Line
from viewer.io.builtin import SCENES
from viewer.io.load import load
from viewer.playback.map_coordinates import gimbal_order, middle_range_deg, split_path, to_map
from viewer.render.themes import THEMES

ZYX = "intrinsic-zyx"


def plot_lines(figure, role, color=None):
    shapes = figure.static_layer.shapes + figure.overlay.shapes
    lines = [shape for shape in shapes if isinstance(shape, Line) and shape.role == role]
    return [line.points for line in lines if color in (None, line.color)]


def on_circle(figure, points):
    """Return window points as complex numbers, where the plot's circle is the unit circle."""
    (circle,) = plot_lines(figure, "circle")
    center = circle[:-1].mean(axis=0)
    return (np.asarray(points) - center) @ (1, -1j) / (circle[0, 0] - center[0])


def marker(figure, color):
    """Return the centre of the plot's moving dot, which is the last shape of its colour."""
    return [shape for shape in figure.overlay.shapes if shape.color == color][-1].rect.center


def thumbnail_poses(figure):
    return np.array([view.camera_layer.meshes[0].model_matrix[:3, :3] for view in figure.thumbnails])


def poster(name):
    return figure_of(state_at(name, load(name).presentation.poster))


def scipy_rotation(angles_deg, convention):
    letters = convention[-3:]
    return Rotation.from_euler(letters.upper() if convention[0] == "i" else letters, angles_deg, True)


@pytest.mark.parametrize("convention", rotation.euler.CONVENTIONS)
def test_any_angles_are_folded_onto_the_map_as_the_same_pose(convention):
    angles_deg = np.random.default_rng(1).uniform(-800, 800, (50, 3))
    points = to_map(angles_deg, convention)
    low, high = middle_range_deg(convention)
    assert np.all((points >= (-180, low, -180)) & (points <= (180, high, 180)))
    folded = scipy_rotation(points[:, gimbal_order(convention)], convention)
    assert (folded.inv() * scipy_rotation(angles_deg, convention)).magnitude().max() < 1e-9


def test_path_is_cut_where_it_meets_the_seam():
    path = split_path(np.array([[170.0, 0, 0], [178, 0, 0], [-174, 4, 0]]), ZYX)
    np.testing.assert_allclose(path.seam_crossings[0][:, :2], [[180, 1], [-180, 1]])
    assert [piece[:, 0].tolist() for piece in path.pieces] == [[170, 178, 180], [-180, -174]]


def test_path_along_the_seam_does_not_cross_it():
    points = np.array([[170.0, 0, 0], [180, 1, 0], [-180, 2, 0], [180, 3, 0]])
    assert len(split_path(points, ZYX).pieces) == 1


def test_euler_blend_is_straight_on_the_map_and_slerp_is_not():
    scene = keyframed_scene([[-100, -20, 0], [40, 60, 70]], plot="map")
    figure = figure_of(state_at(scene, 0.5, "slide"))
    (euler,), (slerp,) = (plot_lines(figure, "map path", color) for color in ("orange", "blue"))
    euler_width, slerp_width = (np.linalg.svd(path - path.mean(axis=0))[1][1] for path in (euler, slerp))
    assert euler_width < 1e-6 and slerp_width > 10


def test_seam_lesson_shows_one_pose_at_both_sides_of_the_map():
    figure = poster("seam")
    assert [len(plot_lines(figure, "map path", color)) for color in ("blue", "orange")] == [2, 1]
    wanted = Rotation.from_euler("z", [[180], [-90], [0], [90], [180]], True).as_matrix()
    np.testing.assert_allclose(thumbnail_poses(figure), wanted, atol=1e-12)
    assert {"and comes back here: 20° in all", "Euler: straight here, but turns 340°"} <= set(
        shown_texts(figure)
    )


def test_pole_lesson_shows_the_top_edge_as_one_pose_with_two_sets_of_angles():
    figure = poster("pole")
    poses = thumbnail_poses(figure)
    wanted = scipy_rotation([[-90, 90, 0], [90, 90, 180]], ZYX).as_matrix()
    np.testing.assert_allclose([poses, poses[::-1]], [wanted, wanted], atol=1e-6)
    assert {"yaw −90°", "roll 0°", "yaw 90°", "roll 180°"} <= set(shown_texts(figure))
    (edge,), (jump,) = plot_lines(figure, "pole"), plot_lines(figure, "pole jump")
    np.testing.assert_allclose((jump[:, 0] - edge[0, 0]) / np.ptp(edge[:, 0]), [0.25, 0.75])
    assert "whole top edge = pole (lock): nose straight up" in shown_texts(figure)


@pytest.mark.parametrize("layout", ["slide", "lab"])
def test_dot_on_the_circle_moves_by_half_the_models_angle(layout):
    angles_deg = [[20, -30, 50], [120, 40, -10]]
    keys = scipy_rotation(angles_deg, ZYX)
    scene = keyframed_scene(angles_deg, plot="circle")
    start, later = (figure_of(state_at(scene, t, layout)) for t in (0, 0.7))
    ratio = on_circle(later, marker(later, "blue")) / on_circle(start, marker(start, "blue"))
    turned = (Slerp([0, 1], keys)(0.7) * keys[0].inv()).magnitude()
    assert ratio == pytest.approx(np.exp(0.5j * turned))
    assert abs(on_circle(later, marker(later, "orange"))) > 1.01  # Euler angles leave the circle
    np.testing.assert_allclose(thumbnail_poses(later)[:3], keys[[0, 1, 1]].as_matrix(), atol=1e-9)


def test_nlerp_steps_are_uneven_on_the_circle_and_slerps_are_equal():
    scene = keyframed_scene([[0, 0, 0], [170, 0, 0]], methods=["slerp", "nlerp"], plot="circle")
    figure = figure_of(state_at(scene, 0, "slide"))
    slerp, nlerp = (
        on_circle(figure, [spoke[1] for spoke in plot_lines(figure, "step", color)])
        for color in ("blue", "purple")
    )
    np.testing.assert_allclose(np.angle(slerp, deg=True), np.linspace(0, 85, 7), atol=1e-6)
    chord = np.linspace(1, np.exp(1j * np.radians(85)), 7)
    np.testing.assert_allclose(nlerp, chord / abs(chord), atol=1e-6)
    assert "long way: 190°" in shown_texts(figure)


@pytest.mark.parametrize(
    ("name", "slerp_deg", "other_deg", "labels"),
    [
        ("double-cover", 45, -135, {"45° here = 90° turn", "135° here = 270° turn", "end: q", "end: −q"}),
        ("full-turn", 0, 180, {"0° to go", "180° here = 360° turn", "start, end: q", "end: −q"}),
    ],
)
def test_lessons_end_at_opposite_points_of_the_circle(name, slerp_deg, other_deg, labels):
    figure = figure_of(state_at(name, load(name).duration))
    ends = on_circle(figure, [marker(figure, "blue"), marker(figure, "orange")])
    np.testing.assert_allclose(ends, np.exp(1j * np.radians([slerp_deg, other_deg])), atol=1e-9)
    assert labels <= set(shown_texts(figure))


def shown_quaternion(figure):
    (line,) = (text for text in shown_texts(figure) if text.startswith(("(w, x, y, z)", "= ( cos")))
    return [float(number) for number in re.findall(r"-?\d\.\d\d", line.replace("−", "-"))]


@pytest.mark.parametrize(("t", "angle_deg"), [(0, 0), (2.2, 120), (16, 360), (22.3, 540), (27, 720)])
def test_quaternion_lesson_shows_the_cosine_and_sine_of_half_the_angle(t, angle_deg):
    axis = np.array([0, -0.28, 0.96])
    figure = figure_of(state_at("quaternion", t))
    model = figure.views[0].meshes[0].model_matrix[:3, :3]
    np.testing.assert_allclose(model, Rotation.from_rotvec(angle_deg * axis, True).as_matrix(), atol=1e-9)
    half = np.radians(angle_deg / 2)
    assert shown_quaternion(figure) == pytest.approx([np.cos(half), *np.sin(half) * axis], abs=0.005)
    assert f"θ/2 = {angle_deg // 2}°" in shown_texts(figure)
    turn, between = shown_texts(figure, "formula")
    assert turn.endswith(f"= θ = {angle_deg}°")
    assert between.endswith(f"= θ/2 = {angle_deg // 2}°")


@pytest.mark.parametrize("t", [0.3, 2.2, 13, 22.3])
def test_two_reflections_in_the_drawn_mirrors_give_the_model_and_its_quaternion(t):
    state = state_at("quaternion", t)
    figure = figure_of(state)
    view = figure.views[0]
    axis = np.array([0, -0.28, 0.96])
    # The end of each mirror's vector is cast back from the picture onto the plane across the axis.
    eye = np.linalg.inv(view.view)[:3, 3]
    normals = []
    for shaft in (line.points for line in view.in_front if getattr(line, "role", "") == "mirror vector"):
        x, y = (shaft[-1] - view.box.center) / (view.box.width / 2, -view.box.height / 2)
        point = np.linalg.inv(view.projection @ view.view) @ (x, y, 0, 1)
        ray = point[:3] / point[3] - eye
        normal = np.cross(axis, eye - ray * (eye @ axis) / (ray @ axis))
        normals.append(normal / np.linalg.norm(normal))
    first, second = (np.eye(3) - 2 * np.outer(normal, normal) for normal in normals)
    turned, _, image = (mesh.model_matrix[:3, :3] for mesh in view.meshes[:3])
    np.testing.assert_allclose(image, first, atol=1e-5)
    np.testing.assert_allclose(turned, second @ first, atol=1e-5)
    assert shown_quaternion(figure) == pytest.approx([np.dot(*normals), *np.cross(*normals)], abs=0.01)


def fly(state, rates_deg_s, seconds):
    """Fly in frames of a quarter of a second, and return the last figure."""
    composer = Composer()
    state.control.set_rates(np.array(rates_deg_s, float))
    for _ in range(4 * seconds):
        state.advance(0.25)
        figure = composer.figure(state, (1280, 720))
    return figure


def test_flying_a_full_turn_reaches_minus_q_and_goes_on_round_the_circle():
    figure = fly(state_at("full-turn", 0), (0, 0, 90), seconds=5)
    assert shown_quaternion(figure) == [-0.71, 0, 0, -0.71]
    assert on_circle(figure, marker(figure, "blue")) == pytest.approx(np.exp(1j * np.radians(225)))


def test_yaw_at_gimbal_lock_slides_along_the_top_of_the_map():
    state = state_at(keyframed_scene([[0, 90, 0], [0, 90, 0]], plot="map"), 0, "lab")
    figure = fly(state, (0, 0, 90), seconds=1)
    (trail,) = plot_lines(figure, "map path", "orange")
    top = plot_lines(figure, "pole")[-1]
    np.testing.assert_allclose(trail[:, 1], top[0, 1])
    assert np.ptp(trail[:, 0]) == pytest.approx(np.ptp(top[:, 0]) / 4)


@pytest.mark.parametrize("plot", ["map", "circle"])
@pytest.mark.parametrize("layout", ["slide", "lab"])
def test_text_is_legible_for_any_scene(layout, plot):
    dense = keyframed_scene(
        np.linspace([0, 0, 0], [900, 200, -300], 80), methods=["slerp", "euler", "matrix"]
    )
    proper = keyframed_scene([[0, 0, 0], [200, 170, 40]], "extrinsic-zxz", ["euler", "euler@intrinsic-xyz"])
    for scene in (dense, replace(proper, up="y"), load("lock"), load("pyramid")):
        for size in ((480, 270), (720, 960), (1280, 720)):
            state = state_at(scene, 0.6 * scene.duration, layout)
            state.view.set_plot(plot)
            figure = figure_of(state, size)
            assert_legible(figure, size)
            assert all(shape.color in THEMES["dark"] for shape in figure.overlay.shapes)


def test_detour_is_not_the_long_way_round_and_only_its_euler_axis_wanders():
    start, end = load("detour").track.quaternions([0, 3], "euler")
    assert start @ end > 0.5
    figure = poster("detour")
    assert ["axis wanders" in shown_texts(figure, within=view.box) for view in figure.views] == [False, True]
    wanted = scipy_rotation([[0, 0, 0], [160, 70, 150]], ZYX).as_matrix()
    np.testing.assert_allclose(thumbnail_poses(figure), wanted, atol=1e-12)


def test_detours_step_arrows_are_as_long_as_their_turns_and_as_far_from_the_start_as_their_poses():
    figure = poster("detour")
    slerp, euler = (
        np.array([shaft[0] for shaft in plot_lines(figure, "step arrow", color)])
        for color in ("blue", "orange")
    )
    poses = scipy_rotation(np.linspace([0, 0, 0], [160, 70, 150], 501), ZYX)
    turns = (poses[1:] * poses[:-1].inv()).magnitude().reshape(5, -1).sum(axis=1)
    scale = np.linalg.norm(slerp[1] - slerp[0]) / (poses[-1].magnitude() / 5)
    from_start = np.linalg.norm(euler - euler[0], axis=1)
    np.testing.assert_allclose(from_start, scale * poses[:-1:100].magnitude(), atol=1e-3)
    chords = np.linalg.norm(np.diff(euler, axis=0), axis=1)  # a little shorter than the curve
    np.testing.assert_allclose(chords, scale * turns[:4], rtol=0.03)
    assert np.ptp(slerp[:, 0]) < 1e-3
    assert {f"{angle:.0f}°" for angle in np.degrees(turns)} <= set(shown_texts(figure))


def test_a_step_at_rest_has_no_number_in_the_pane_or_in_ends_and_the_others_keep_theirs():
    rest_then_turn = [[0, 0, 0], [0, 0, 0], [160, 70, 150]]
    scene = keyframed_scene(rest_then_turn, times=[0, 1, 5], show=frozenset({"turning-axis", "ends"}))
    figure = figure_of(state_at(scene, 0, "slide"))
    in_pane = shown_texts(figure, within=figure.views[1].box)
    in_ends = [str(text) for text in figure.static_layer.texts]
    assert [text for text in in_pane if text.isdigit()] == ["2", "3", "4", "5"]
    assert [text for text in in_ends if text.isdigit()] == ["2", "3", "4", "5"]


def test_poles_circles_on_the_map_are_in_proportion_to_the_parallels():
    widths = [np.ptp(circle[:, 0]) for circle in plot_lines(poster("pole"), "true size")[1:]]
    cosines = np.cos(np.radians([80, 70, 60]))
    np.testing.assert_allclose(widths / widths[-1], cosines / cosines[-1])


def test_splines_velocity_at_a_key_is_drawn_between_slerps_velocities_in_and_out():
    figure = poster("spline")
    roles = ("velocity in", "velocity out", "shared velocity")
    slerp, spline = (
        {line.role: line.points for line in view.in_front if getattr(line, "role", "") in roles}
        for view in figure.views
    )
    assert set(slerp) == set(roles[:2])
    arriving, leaving, shared = (np.diff(spline[role], axis=0)[0] @ (1, 1j) for role in roles)
    assert np.angle(shared / arriving) * np.angle(leaving / shared) > 0.05
    assert "their average, in and out" in shown_texts(figure)


def test_each_jolt_is_named_on_the_path_and_at_its_time_in_the_speed_plot():
    state = state_at("spline", 0)
    composer = Composer()
    figure = composer.figure(state, (1280, 720))
    area = composer.layout.plots[0].area
    times = [
        area.x_to_time(ring[:-1, 0].mean(), state.playhead.span) for ring in plot_lines(figure, "corner")
    ]
    assert times == pytest.approx(state.scene.track.times[1:-1])
    for box in (area, figure.views[0].box):
        assert {"jolt 1", "jolt 2", "jolt 3"} <= set(shown_texts(figure, within=box))


def test_matrix_blend_gives_the_length_of_the_averaged_column():
    assert {"length 1.00", f"length {np.cos(np.radians(70)):.2f}"} <= set(shown_texts(poster("matrix-blend")))


def test_no_caption_names_the_wingtip_since_any_mesh_may_play_a_lesson():
    for name in SCENES:
        assert not any("wingtip" in span.caption for span in state_at(name, 0).cache.caption_spans)
