"""The lessons that are worked diagrams: their numbers against SciPy, and what their pictures show."""

import re

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from tests.viewer.figure.support import figure_of, lines_with_role, shown_texts, state_at
from tests.viewer.figure.test_text_legibility import assert_legible
from viewer.figure.compose import Composer
from viewer.figure.pane.rodrigues import Split
from viewer.figure.rect import Rect
from viewer.io.load import load
from viewer.options import Options

PYRAMID_CENTRE = np.array([0.4, 0.4, 0.35])
ROWS_AREA = Rect(0, 60, 1280, 596)


def turn(axes, *angles_deg):
    """Capital letters are the body's axes, and small ones the world's."""
    return Rotation.from_euler(axes, angles_deg if len(axes) > 1 else angles_deg[0], degrees=True)


def apart_deg(a, b):
    return np.degrees((a.inv() * b).magnitude())


def e_of(r):
    return PYRAMID_CENTRE - r.apply(PYRAMID_CENTRE)


CAMERA_POSES = [turn("Y", 30), turn("YZ", 30, 30), turn("YZY", 30, 30, -30)]
CAMERA_POSES.append(CAMERA_POSES[-1] * turn("Z", -30))
CAMERA_ROLLS = [pose.as_euler("ZYX", degrees=True)[2] for pose in CAMERA_POSES]
CAPTION_NUMBERS = {
    "axis-angle": [90, np.cos(np.pi / 2), 60, np.cos(np.pi / 3), np.sin(np.pi / 3)],
    "pyramid": [*e_of(turn("z", 120)), 45, 30, *e_of(turn("XY", 45, 30))],
    "frames": [90, 90, apart_deg(turn("zx", 90, 90), turn("ZX", 90, 90))],
    "order": [90, 90, apart_deg(turn("ZX", 90, 90), turn("XZ", 90, 90))],
    "unwanted-roll": [30, CAMERA_ROLLS[-1]],
}


def poster(name):
    return figure_of(state_at(name, load(name).presentation.poster))


def model_matrices(figure):
    """Return the matrix that is uploaded for the model in each view."""
    meshes = [mesh for view in figure.views for mesh in view.meshes]
    return [mesh.model_matrix for mesh in meshes if mesh.material.color == "model"]


@pytest.mark.parametrize("name", CAPTION_NUMBERS)
def test_numbers_in_captions_are_correct(name):
    scene = load(name)
    spans = scene.presentation.caption_spans(scene.caption, scene.duration)
    text = " ".join([scene.title, *(" ".join([span.caption, *span.verdicts]) for span in spans)])
    claims = re.findall(r"-?\d+(?:\.\d+)?", text.replace("−", "-"))
    for claim, fact in zip(claims, CAPTION_NUMBERS[name], strict=True):
        assert float(claim) == round(float(fact), len(claim.partition(".")[2]))


@pytest.mark.parametrize(
    ("name", "t", "poses"),
    [
        ("axis-angle", 10, [Rotation.from_rotvec(np.array([2, 0, -3]) / 13**0.5 * np.pi / 2)]),
        ("axis-angle", 15, [Rotation.from_rotvec(np.array([2, 0, -3]) / 13**0.5 * np.pi / 3)]),
        ("pyramid", 6, [turn("z", 120)] * 2),
        ("pyramid", 14, [turn("XY", 45, 30)] * 2),
        (
            "frames",
            5,
            [
                turn("z", 0),
                turn("z", 90),
                turn("zx", 90, 90),
                turn("Z", 0),
                turn("Z", 90),
                turn("ZX", 90, 90),
            ],
        ),
        (
            "order",
            3,
            [
                turn("Z", 0),
                turn("Z", 90),
                turn("ZX", 90, 45),
                turn("X", 0),
                turn("X", 90),
                turn("XZ", 90, 45),
            ],
        ),
        ("unwanted-roll", 4, [*CAMERA_POSES[:2], turn("y", 30), turn("yz", 30, 30)]),
        ("unwanted-roll", 9, [*CAMERA_POSES[2:], turn("z", 30), turn("z", 0)]),
    ],
)
def test_models_stand_in_the_poses_that_the_captions_describe(name, t, poses):
    drawn = np.array(model_matrices(figure_of(state_at(name, t))))
    np.testing.assert_allclose(drawn[:, :3, :3], [pose.as_matrix() for pose in poses], atol=1e-9)


@pytest.mark.parametrize(("name", "up"), [("frames", 1), ("order", -1)])
def test_verdicts_name_the_final_attitudes(name, up):
    figure = poster(name)
    models = model_matrices(figure)[2::3]
    for model, row in zip(models, ROWS_AREA.grid(1, len(models)), strict=True):
        nose_height, wing_height = (up * model[2, :2]).round()
        attitude = "on its side" if wing_height else {1: "nose up", -1: "nose down"}[nose_height]
        assert " ".join(shown_texts(figure, "verdict", within=row)) == f"ends {attitude}"


def test_rodrigues_terms_add_up_to_the_turned_point():
    state = state_at("axis-angle", 0)
    for r in Rotation.random(10, random_state=1):
        split = Split.at(state, r.as_matrix())
        np.testing.assert_allclose(split.turned(split.angle), r.apply(split.turned(0.0)), atol=1e-12)
        np.testing.assert_allclose(r.apply(split.along), split.along, atol=1e-12)


def test_pyramid_centre_swings_away_under_r_and_is_brought_back_by_e():
    t = np.append(PYRAMID_CENTRE, 1)
    swung = np.append(turn("z", 120).apply(PYRAMID_CENTRE), 1)
    for time, centre in ((3, swung), (4.5, (swung + t) / 2), (6, t)):
        alone, with_e = model_matrices(figure_of(state_at("pyramid", time)))
        np.testing.assert_allclose([alone @ t, with_e @ t], [swung, centre], atol=1e-9)
    for time in (8, 11, 13):
        np.testing.assert_allclose(model_matrices(figure_of(state_at("pyramid", time)))[1] @ t, t, atol=1e-9)


def test_pyramid_poster_shows_the_first_pose_the_axis_and_both_matrices():
    figure = poster("pyramid")
    left, right = (set(shown_texts(figure, within=half)) for half in Rect(0, 0, 1280, 720).grid(2))
    assert {"start", "axis", "origin", "t", "r t", "0.866"} <= left - {"e"}
    assert {"r alone", "axis", "t", "r t", "e", "0.946", "0.254"} <= right
    assert "0.946" not in left


def test_frames_product_grows_on_the_left_for_fixed_axes_and_on_the_right_for_own():
    figure = poster("frames")
    fixed, own = (" ".join(shown_texts(figure, "factor", row)) for row in ROWS_AREA.grid(1, 2))
    assert fixed == "world = model world = Rz(90°) model world = Rx(90°) Rz(90°) model"
    assert own == "world = model world = Rz(90°) model world = Rz(90°) Rx(90°) model"
    assert [len(lines_with_role(view, "carried axis")) for view in figure.views] == [0, 0, 0, 0, 1, 0]


@pytest.mark.parametrize(("t", "step", "dips"), [(4, 1, [False, True]), (9, 3, [True, True])])
def test_viewfinders_tilt_the_horizon_by_the_cameras_roll(t, step, dips):
    figure = figure_of(state_at("unwanted-roll", t))
    assert [bool(lines_with_role(view, "dip")) for view in figure.views] == [*dips, False, False]
    assert shown_texts(figure, "roll") == [f"rolled {CAMERA_ROLLS[step]:.1f}°", "level view"]
    horizons = [shape.points for shape in figure.overlay.shapes if getattr(shape, "role", "") == "horizon"]
    # A camera that rolls to the right sees the horizon rise on the right, and y points down.
    tilts = [-np.degrees(np.arctan((b[1] - a[1]) / (b[0] - a[0]))) for a, b in horizons]
    np.testing.assert_allclose(tilts, [CAMERA_ROLLS[step], 0], atol=1e-6)


@pytest.mark.parametrize("name", CAPTION_NUMBERS)
def test_text_never_overlaps_during_the_lesson(name):
    state = state_at(name, 0)
    composer = Composer(interactive=True)
    for t in np.linspace(0, state.scene.duration, 19):
        state.seek(t)
        figure = composer.figure(state, (960, 540))
        assert_legible(figure, (960, 540))
        assert not any("…" in text for text in shown_texts(figure))


def test_another_model_drops_the_captions_that_speak_of_the_camera():
    assert load("unwanted-roll", Options(mesh="aircraft")).caption == ""
