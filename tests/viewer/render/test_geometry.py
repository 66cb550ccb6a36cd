"""What lands on which pixel, on a real OpenGL context."""

from dataclasses import replace

import numpy as np
import pytest
import trimesh
from scipy.spatial import ConvexHull

from rotation import camera as pinhole
from tests.viewer.figure.support import figure_of, keyframed_scene, project_to_window, state_at
from tests.viewer.render.support import bare, lit, pane, picture
from viewer.io.load import load
from viewer.options import Options
from viewer.render.procedural_meshes import PARTS
from viewer.render.themes import THEMES, rgb
from viewer.scene.camera import CAMERA_DISTANCE, Camera
from viewer.scene.mesh import Mesh
from viewer.scene.panes import parse_panes

PYRAMID_GOES_TO = np.array(
    [
        (-0.121, 0.190, -0.006),
        (0.571, 0.473, -0.289),
        (-0.121, 0.756, 0.560),
        (0.571, 1.039, 0.277),
        (0.575, 0.186, 0.564),
    ]
)


def predicted(state, points):
    """Project with a pinhole camera of our own, apart from pyrr and the shaders. The world's z is up."""
    view, camera = figure_of(state).views[0], state.view.camera
    azimuth, elevation = np.radians([camera.azimuth_deg, camera.elevation_deg])
    back = np.array(
        [np.cos(elevation) * np.cos(azimuth), np.cos(elevation) * np.sin(azimuth), np.sin(elevation)]
    )
    right = np.array([-np.sin(azimuth), np.cos(azimuth), 0])
    r, t = np.array([right, np.cross(right, back), -back]), np.array([0.4, 0.4, 0.35])
    k = pinhole.intrinsics(view.projection[1, 1] * view.box.height / 2, (1, 1), np.round(view.box.center))
    return pinhole.project(
        pinhole.projection(k, pinhole.extrinsics(r, t + CAMERA_DISTANCE * np.linalg.norm(t) * back)), points
    )


@pytest.mark.parametrize("camera", [Camera(-40, 20), Camera(100, -30)])
def test_the_pyramids_five_vertices_light_the_predicted_pixels(renderer, camera):
    scene = load("pyramid")
    corners = np.unique(scene.mesh.vertices, axis=0)
    state = bare(replace(scene, mesh=Mesh(corners, np.empty((0, 3), int))), 13)
    state.view.set_camera(camera)
    seen, expected = lit(renderer, state), predicted(state, PYRAMID_GOES_TO)
    distances = np.linalg.norm(seen[:, None] - expected, axis=-1)
    assert distances.min(axis=1).max() < 10
    for index, pixel in enumerate(expected):
        assert np.linalg.norm(seen[distances.argmin(axis=1) == index].mean(axis=0) - pixel) < 1


def test_the_solid_pyramid_fills_the_outline_of_those_vertices(renderer):
    state = bare(load("pyramid"), 13)
    state.view.set_camera(Camera(-40, 20))
    seen, outline = lit(renderer, state), ConvexHull(predicted(state, PYRAMID_GOES_TO))
    assert (seen @ outline.equations[:, :2].T + outline.equations[:, 2]).max() < 1
    assert len(seen) == pytest.approx(outline.volume, rel=0.02)


@pytest.mark.parametrize(("t", "agree"), [(0, True), (3, True), (1.5, False)])
def test_the_panes_agree_at_keys_and_differ_between(renderer, t, agree):
    state = bare(load("detour"), t)
    left, right = (pane(renderer, state, index)[0] for index in (0, 1))
    differing = (np.abs(left - right).max(axis=-1) > 40).mean()
    assert differing < 0.001 if agree else differing > 0.05


@pytest.mark.parametrize(("scale", "shift"), [(1e-9, 0), (1e12, 0), (1, 1e6), (1e-3, -1e8)])
def test_size_and_distance_change_nothing(renderer, scale, shift):
    scene = load("detour")
    moved = replace(scene, mesh=replace(scene.mesh, vertices=scene.mesh.vertices * scale + shift))
    near, far = (pane(renderer, bare(each, 1.1))[0] for each in (scene, moved))
    assert (np.abs(near - far).max(axis=-1) > 24).mean() < 0.001


def test_an_open_sheet_shows_from_both_sides_with_smooth_edges(renderer):
    sheet = Mesh(np.array([[0, -1, -1], [0, 1, -1], [0, 0, 1.0]]), np.array([[0, 1, 2]]))
    state = bare(replace(load("detour"), mesh=sheet), 0)
    for azimuth in (0, 180):
        state.view.set_camera(Camera(azimuth, 0))
        red = pane(renderer, state)[0][..., 0]
        assert (red > 120).mean() > 0.08
        assert ((red > 80) & (red < red.max() - 20)).sum() > 100


def test_the_matrix_blend_visibly_shrinks(renderer):
    whole, blended = (
        len(lit(renderer, bare(load("matrix-blend", Options(panes=parse_panes([name]))), 1.5)))
        for name in ("slerp", "matrix")
    )
    assert blended < 0.5 * whole


def test_a_hidpi_frame_is_the_same_picture_with_more_pixels(renderer):
    state = state_at("lock", 9)
    state.view.set_plot("turned")  # the axles plot is mostly text, whose glyphs are hinted for each size
    dense = np.frombuffer(renderer.draw(figure_of(state), THEMES["dark"], (2560, 1440), 2).read(), np.uint8)
    halved = dense.reshape(720, 2, 1280, 2, 3).mean(axis=(1, 3))[::-1]
    assert (np.abs(halved - picture(renderer, state)).max(axis=-1) > 60).mean() < 0.02


def test_each_body_axis_has_its_own_colour_in_either_theme(renderer):
    state = bare(
        keyframed_scene([[30, 20, 10]]),
        0,
        mesh=Mesh(np.array([[-1.0, 0, 0], [1, 0, 0]]), np.empty((0, 3), int)),
    )
    state.view.overlay_overrides["axes"] = True
    for state.view.overrides.theme in THEMES:
        pixels = picture(renderer, state)
        heads = project_to_window(figure_of(state).views[0], 1.02 * state.poses[0].r.T).astype(int)
        inks = np.array([rgb(THEMES[state.view.theme][name]) for name in "xyz"])
        alike = pixels[heads[:, 1], heads[:, 0]] @ inks.T / np.linalg.norm(inks, axis=1)
        assert alike.argmax(axis=1).tolist() == [0, 1, 2]


def test_the_rings_nest_from_the_first_part_inwards():
    radii = [np.median(np.hypot(*PARTS[f"ring{index}"]().positions[:, 1:].T)) for index in range(3)]
    assert radii[0] > radii[1] > radii[2] > 1


@pytest.mark.parametrize("theme", THEMES)
def test_the_light_stays_with_the_world_so_that_top_side_and_belly_differ(renderer, theme):
    ball = trimesh.creation.icosphere(3)
    for angles in ([0, 0, 0], [70, 50, 170]):
        state = bare(
            keyframed_scene([angles], methods=["slerp"]),
            0,
            mesh=Mesh(ball.vertices, ball.faces),
            camera=(0, 0),
        )
        state.view.overrides.theme = theme
        spots = project_to_window(figure_of(state).views[0], [[0.6, 0, -0.8], [0.6, -0.8, 0], [0.6, 0, 0.8]])
        top, side, belly = picture(renderer, state)[*spots.round().astype(int).T[::-1]].mean(axis=-1)
        assert top - 30 > side > belly + 10 > 110


@pytest.mark.parametrize("up", ["-z", "z", "y"])
def test_the_shadow_lies_below_the_model_and_follows_it(renderer, up):
    def shadow(sign):
        small = trimesh.creation.icosphere(4, 0.1)
        mesh = Mesh(small.vertices + np.array([0.5 * sign, 0, 0]), small.faces)
        state = bare(
            keyframed_scene([[0, 0, 0]], methods=["slerp"]),
            0,
            mesh=mesh,
            up=up,
            pivot=(0, 0, 0),
            camera=(90, 25),
        )
        state.view.overrides.theme = "light"
        red, _, blue = np.moveaxis(pane(renderer, state)[0], -1, 0)
        return [
            np.argwhere(tinted).mean(axis=0) for tinted in (red > blue + 8, (blue > red + 4) & (red > 170))
        ]

    for sign in (1, -1):
        (model_y, model_x), (shadow_y, shadow_x) = shadow(sign)
        assert shadow_y > model_y + 120
        assert (shadow_x - 640) / (model_x - 640) > 0.5


def test_light_theme_outlines_the_model_and_an_outlined_pose_is_hollow(renderer):
    state = bare(load("matrix-blend"), 1.5)
    state.view.overrides.theme = "light"
    (left, _), (right, _) = (pane(renderer, state, index) for index in (0, 1))
    wing = np.argwhere((left[..., 0] > 150) & (left[..., 1] < 80))  # its red tip
    y, x = wing.mean(axis=0).astype(int)
    assert right[y, x].min() > 200
    for column in (left[: y + 1, x], right[: y + 1, x]):
        assert column.max(axis=-1).min() < 130


@pytest.mark.parametrize(("azimuth", "nearer"), [(0, 0), (180, 2)])
def test_the_nearer_of_two_sheets_hides_the_other(renderer, azimuth, nearer):
    sheets = np.array([[x, y, z] for x in (0.3, -0.3) for y, z in ((-1, -1), (1, -1), (0, 1.0))])
    colors = np.repeat(np.uint8([[255, 0, 0], [0, 0, 255]]), 3, axis=0)
    state = bare(
        load("detour"), 0, mesh=Mesh(sheets, np.arange(6).reshape(2, 3), colors), camera=(azimuth, 0)
    )
    pixels, _ = pane(renderer, state)
    assert pixels[len(pixels) // 2, 320].argmax() == nearer
