"""A typed chain as a source: how it plays, what is drawn, and that it saves and reopens whole."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from tests.viewer.figure.support import figure_of, project_to_window, shown_texts, state_at
from tests.viewer.figure.test_diagram_lessons import model_matrices
from tests.viewer.figure.test_text_legibility import assert_legible
from viewer.errors import InputError
from viewer.io.load import load
from viewer.io.scene_file.read_write import write_scene
from viewer.options import Options
from viewer.scene.panes import parse_panes
from viewer.state.actions import keyframes
from viewer.state.actions.view import set_convention, set_panes

CHAIN = "z 90 then body y 90 then move 1 0 0"


def uploaded(scene, t, layout=None):
    return model_matrices(figure_of(state_at(scene, t, layout)))[-1]


def random_chain(seed):
    """Return the text of a chain, and its 4x4 matrix at each second, by SciPy."""
    random = np.random.default_rng(seed)
    texts = []
    matrices = [np.eye(4)]
    for _ in range(4):
        is_body, is_move = random.random(2) < (0.5, 0.3)
        vector = random.integers(1, 9, 3) * random.choice([-1, 1], 3)
        angle = random.integers(-500, 500)
        numbers = " ".join(map(str, vector))
        text = f"move {numbers}" if is_move else f"axis {numbers} angle {angle}"
        texts.append(f"body {text}" if is_body else text)
        before = matrices[-1]
        for fraction in (0.5, 1):
            step = np.eye(4)
            if is_move:
                step[:3, 3] = fraction * vector
            else:
                rotvec = fraction * angle * vector / np.linalg.norm(vector)
                step[:3, :3] = Rotation.from_rotvec(rotvec, degrees=True).as_matrix()
            matrices.append(before @ step if is_body else step @ before)
    return " then ".join(texts), matrices


@pytest.mark.parametrize("seed", range(4))
def test_uploaded_matrix_and_track_follow_a_random_chain(seed):
    text, matrices = random_chain(seed)
    scene = load(text)
    assert scene.duration == 8
    for t, expected in enumerate(matrices):
        np.testing.assert_allclose(uploaded(scene, t), expected, atol=1e-9)
        np.testing.assert_allclose(scene.track.matrices(t, "slerp"), expected[:3, :3], atol=1e-7)


@pytest.mark.parametrize("layout", ["slide", "lab", "strip"])
def test_every_layout_plays_the_moves(layout):
    model = uploaded("z 90 then y 90 then move 4 -3 7", 6, layout)
    np.testing.assert_allclose(model @ [7, 3, 2, 1], [6, 4, 10, 1], atol=1e-9)


def test_a_still_shows_the_finished_chain():
    assert load(CHAIN).presentation.poster == 6


def test_a_programs_chain_stands_on_its_up_axis_and_notes_other_axes():
    scene = load("unity look 1 0 0")
    assert scene.up == "y"
    assert "the picture is right-handed" in scene.notes[-1].text


def test_a_step_of_270_degrees_turns_270_degrees():
    assert state_at("z 270", 2).poses[0].travelled_deg == pytest.approx(270)


@pytest.mark.parametrize(
    ("frame", "axis", "through"), [("", (0, 1, 0), (0, 0, 0)), ("body", (1, 0, 0), (0, 3, 0))]
)
def test_a_steps_axis_is_drawn_where_the_model_turns_about_it(frame, axis, through):
    view = figure_of(state_at(f"move 3 0 0 then z 90 then {frame} y 40", 5)).views[0]
    (rod,) = (mesh.model_matrix for mesh in view.meshes if mesh.geometry == "rod")
    normalized_from_world = view.meshes[0].geometry.normalized_from_world
    np.testing.assert_allclose(np.cross(rod[:3, 0], axis), 0, atol=1e-9)
    np.testing.assert_allclose(rod[:, 3], normalized_from_world @ (*through, 1), atol=1e-9)


def test_model_stays_in_view_however_far_it_moves():
    for t in range(5):
        view = figure_of(state_at("move 400 -30 70 then z 200", t)).views[0]
        model = view.meshes[1]
        origin = (model.geometry.normalized_from_world @ model.model_matrix)[:3, 3]
        assert view.box.contains(*project_to_window(view, origin)[0])


def test_product_builds_up_step_by_step():
    products = [" ".join(shown_texts(figure_of(state_at(CHAIN, t)), "factor")) for t in (2, 3, 6)]
    assert products == ["Rz(90°)", "Rz(90°) Ry(45°)", "T(1, 0, 0) Rz(90°) Ry(90°)"]


@pytest.mark.parametrize("layout", ["slide", "lab", "strip"])
def test_a_long_chain_stays_legible(layout):
    text = " then ".join(["x 30", "body move 1.25 0 -2", "body axis 1 2 3 angle 45"] * 4)
    figure = figure_of(state_at(text, 23, layout))
    assert_legible(figure, (1280, 720))
    assert "[steps 1 to 7]" in shown_texts(figure)


@pytest.mark.parametrize(
    ("source", "options"),
    [
        (CHAIN, Options()),
        ("z 1.5 then euler 0.1 0.2 0.3", Options(units="rad", convention="extrinsic-xzx")),
        ("unwanted-roll", Options()),
    ],
)
def test_saved_chain_reopens_whole(source, options, tmp_path):
    scene = load(source, options)
    write_scene(scene, tmp_path / "a.toml")
    reopened = load(str(tmp_path / "a.toml"))
    for name in ("title", "caption", "presentation", "up", "camera", "duration"):
        assert getattr(reopened, name) == getattr(scene, name)
    assert [pane.label for pane in reopened.panes] == [pane.label for pane in scene.panes]
    for t in np.arange(0.5, scene.duration):
        for before, after in zip(scene.chains, reopened.chains, strict=True):
            np.testing.assert_allclose(after.matrix_at(t), before.matrix_at(t), atol=1e-12)


def test_saving_over_a_chain_scene_keeps_its_comments(tmp_path):
    path = tmp_path / "a.toml"
    draft = b'chains = ["z 270"]  # homework\n\n[[key]]  # a rest\ntime = 3\n'
    path.write_bytes(draft)
    write_scene(replace(load(str(path)), title="New"), path, [draft])
    assert {"# homework", "# a rest"} <= {line[line.find("#") :] for line in path.read_text().splitlines()}
    assert (load(str(path)).title, load(str(path)).duration) == ("New", 3)


def test_editing_a_key_leaves_plain_keyframes_and_undo_brings_the_chain_back():
    state = state_at(CHAIN, 1)
    set_convention(state, "extrinsic-xzx")
    assert state.scene.chains
    assert not any("plain keys" in message.text for message in state.take_messages())
    keyframes.set_key(state)
    assert not state.scene.chains
    assert sum("plain keys" in message.text for message in state.take_messages()) == 1
    keyframes.undo(state)
    assert state.scene.chains[0].text == CHAIN
    set_panes(state, parse_panes(["slerp", "euler"]))
    assert sum("plain keys" in message.text for message in state.take_messages()) == 1


@pytest.mark.parametrize("options", [Options(invert=True), Options(panes=parse_panes(["slerp", "euler"]))])
def test_options_that_change_the_motion_say_that_the_moves_are_left_out(options):
    scene = load(CHAIN, options)
    assert not scene.chains
    assert "no moves" in scene.notes[-1].text


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("z 90 then bdy x 30", "body"),
        ("z 1e9", "Split it"),
        ("x 1.csv", "x 1.csv: "),
        ("no such", "neither a file"),
    ],
)
def test_a_bad_source_is_reported_as_what_it_was_meant_to_be(source, message):
    with pytest.raises(InputError, match=message):
        load(source)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('chains = ["z 90", "z then"]', "a.toml, chain 2: "),
        ("chains = []", "one to 4 chains"),
        ('chains = ["z 90"]\nmethods = ["euler"]', "methods does not apply"),
        ('chains = ["z 90"]\nlabels = ["a", "b"]', "one label for each"),
        ('chains = ["z 90"]\n[[key]]\ntime = 1\nyaw = 3', "key 1: the chains give the poses"),
        ('chains = ["z 90"]\n[[key]]\ntime = 1\n[[key]]\ntime = 1', "key 2: give a time"),
        ('labels = ["a"]\n[[key]]\ntime = 1', "Give chains too"),
    ],
)
def test_a_mistake_in_a_chain_scene_names_its_place(text, message, tmp_path):
    (tmp_path / "a.toml").write_text(text)
    with pytest.raises(InputError, match=message):
        load(str(tmp_path / "a.toml"))
