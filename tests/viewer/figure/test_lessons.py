"""Every number that a lesson shows in a sentence, worked out again with SciPy from its keys."""

import re

import numpy as np
import pytest
from scipy.spatial.transform import Rotation, Slerp

from tests.viewer.figure.support import at, figure_of, lines, words
from viewer.figure.rect import Rect
from viewer.io.builtin import SCENES
from viewer.io.load import load
from viewer.options import Options
from viewer.scene.panes import parse_panes

U = np.linspace(0, 1, 2001)


def angles(scene):
    return np.degrees(scene.track.angles)


def by_slerp(scene, key=0):
    return Slerp([0, 1], Rotation.from_euler("ZYX", angles(scene)[key : key + 2], True))(U)


def by_euler(scene, key=0, order="ZYX"):
    start, end = angles(scene)[key : key + 2]
    return Rotation.from_euler(order, start + U[:, None] * (end - start), True)


def steps(turns):
    return (turns[1:] * turns[:-1].inv()).as_rotvec(degrees=True)


def length(turns):
    return np.linalg.norm(steps(turns), axis=1).sum()


def detour(scene):
    return [length(by_euler(scene)) - length(by_slerp(scene))]


def seam(scene):
    yaws = angles(scene)[:, 0]
    return [180, *yaws, *yaws, length(by_euler(scene))]


def pole(scene):
    pitches = by_euler(scene).as_euler("ZYX", True)[:, 1]
    assert by_slerp(scene).apply([1, 0, 0])[:, 2].min() == pytest.approx(-1)  # over the very top
    return [round(length(by_euler(scene))) - length(by_slerp(scene)), pitches.max()]


def lock(scene):
    still = angles(scene)[6] - angles(scene)[7]
    assert length(by_euler(scene, 6)) < 1e-6 and still[0] == still[2]
    straight, swerving = by_slerp(scene, 8), by_euler(scene, 8)
    apart = np.degrees((straight.inv() * swerving).magnitude().max())
    pitch = angles(scene)[5, 1]
    return [pitch, still[0], length(straight), length(swerving), apart]


def full_turn(scene):
    return [length(by_slerp(scene)), length(by_euler(scene))]


def matrix_blend(scene):
    return [100 * np.linalg.det(by_slerp(scene)[[0, -1]].as_matrix().mean(axis=0))]


def spline(scene):
    rates = [
        steps(by_slerp(scene, key))[0] / seconds for key, seconds in enumerate(np.diff(scene.track.times))
    ]
    return [(np.linalg.norm(np.diff(rates, axis=0), axis=1) > 0.005).sum(), len(scene.track)]


def pyramid(scene):
    t = np.array([0.4, 0.4, 0.35])
    return [1, 2, *(t - Rotation.from_euler("zyx", angles(scene)[-1], True).apply(t)), 3]


def order(scene):
    left, right = (by_euler(scene, 1, letters) for letters in ("ZYX", "zyx"))
    np.testing.assert_allclose(np.cross(steps(left), left[1:].apply([1, 0, 0])), 0, atol=1e-9)  # its nose
    np.testing.assert_allclose(steps(right)[:, 1:], 0, atol=1e-9)  # the world's x
    assert abs(left[-1].apply([0, 1, 0])[2]) == pytest.approx(1)  # on its side
    assert right[-1].apply([1, 0, 0])[2] == pytest.approx(1)  # nose down, as z is
    return [*angles(scene)[-1, ::2], np.degrees((left[-1].inv() * right[-1]).magnitude())]


def double_cover(scene):
    assert scene.track.wxyz[0] @ scene.track.wxyz[1] < 0
    return []


@pytest.mark.parametrize("name", SCENES)
def test_the_title_the_verdicts_and_the_captions_are_true(name):
    scene, shown = load(name), []
    for step in at(scene, 0).steps:
        figure = figure_of(at(scene, step.start))
        assert " ".join(words(figure, "caption")) == step.caption != ""
        shown += [*words(figure, "title"), *words(figure, "verdict"), *words(figure, "caption")]
    claims = re.findall(r"-?\d+(?:\.\d+)?", " ".join(dict.fromkeys(shown)).replace("−", "-"))
    for claim, fact in zip(claims, globals()[name.replace("-", "_")](scene), strict=True):
        assert float(claim) == round(float(fact), len(claim.partition(".")[2]))


@pytest.mark.parametrize(
    ("name", "left", "right"),
    [
        ("detour", {"144°", "start", "end"}, {"239°"}),
        ("seam", {"turns 20°", "start 170°", "end −170°"}, {"turns 340°", "start 170°", "end −170°"}),
        ("pole", {"80°", "pole"}, {"123°", "pole"}),
        ("lock", {"60°"}, {"79°", "pitch 90°", "gimbal lock: yaw and roll on one axis"}),
        ("full-turn", {"stuck: 0° of 360°", "start 0°", "end 360°"}, {"turns 360°"}),
        ("matrix-blend", {"start"}, {"full size"}),
        ("pyramid", {"t", "r t", "e"}, {"0.866", "−0.612", "−0.121", "0.190", "−0.006"}),
        ("order", {"1. yaw 90°", "2. roll 90° about own x"}, {"1. yaw 90°", "2. roll 90° about world x"}),
        ("double-cover", {"turns 90°", "end: q"}, {"turns 270°", "end: −q, same pose"}),
    ],
)
def test_the_poster_names_its_evidence(name, left, right):
    figure = figure_of(at(name, load(name).direction.poster))
    for half, wanted in zip(Rect(0, 0, 1280, 720).grid(2), (left, right), strict=True):
        assert wanted <= set(words(figure, within=half))


def test_slerps_corners_are_ringed_and_the_spline_has_none():
    assert [len(lines(view, "corner")) for view in figure_of(at("spline", 0)).views] == [3, 0]


def test_the_pyramid_swings_away_and_slides_back():
    t, e = np.array([0.4, 0.4, 0.35, 1]), np.array([-0.121, 0.190, -0.006, 0])
    for time, centre in ((0, t), (3, t - e), (4.5, t - e / 2), (6, t), (8, t), (10, t)):
        model = figure_of(at("pyramid", time)).views[0].solids[-1].matrix
        np.testing.assert_allclose(model @ t, centre, atol=6e-4)


def test_the_matrix_is_lit_as_it_is_used():
    def lit(time):
        shapes = figure_of(at("pyramid", time)).overlay.shapes
        return {shape.color for shape in shapes if getattr(shape, "alpha", 1) < 0.3}

    assert [lit(1), lit(4), lit(8)] == [{"blue"}, {"orange"}, {"blue", "orange"}]


def test_a_lessons_words_go_when_its_panes_change_and_measured_ones_take_their_place():
    figure = figure_of(at(load("pole", Options(panes=parse_panes(["euler", "matrix", "slerp"]))), 1))
    assert words(figure, "caption") == []
    said = " ".join(words(figure, "verdict"))
    assert said == "turns 123°: 43° more than slerp shrinks to 59% of its volume turns 80°, the shortest way"


def test_scenes_lists_them_all_by_their_keys(lab):
    listed = re.findall(r"^(\d) +(\S+)", lab("scenes").stdout, re.M)
    assert listed == list(zip("1234567890", SCENES, strict=True))
