"""What the window and a still first show of a log or a clip: its panes, joint, instant, model and up axis."""

import json

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import viewer
from tests.viewer.figure.arm import arm_scene
from tests.viewer.figure.support import figure_of, shown_texts
from tests.viewer.io.binary_helpers import WXYZ, tf, write_bag
from tests.viewer.io.gltf_model import GltfBuilder
from viewer.analysis.opening_view import load_for_display
from viewer.errors import InputError
from viewer.figure.hud.plot_data import CHARTS
from viewer.io.load import load
from viewer.io.scene_file.read_write import write_scene
from viewer.operations import SceneInputs, prepare_recording
from viewer.options import Options
from viewer.recording.plan import RecordingRequest
from viewer.scene.panes import parse_panes
from viewer.scene.presentation import ViewOptions
from viewer.state.actions import view as actions
from viewer.state.state import State
from viewer.workspace import open_save

T = np.arange(200) / 20
CIRCLE = np.column_stack([np.sin(T / 2), np.cos(T / 2)])
SWAY = Rotation.from_rotvec(np.outer(np.sin(3 * T), [0.05, 0, 0.05]))
TUMBLE = Rotation.from_euler("ZYX", np.column_stack([np.sin(T), 0.4 * np.sin(T * T / 9), np.cos(T)]))
HORIZONTAL_CAMERA = Rotation.from_euler("x", -90, degrees=True)
"""In a z-up world, it takes an optical frame's z to the horizon, and its y downward."""


def about(axis, degrees):
    return Rotation.from_euler(axis, np.reshape(degrees, (-1, 1)), degrees=True)


def write_table(folder, header, *columns, delimiter=","):
    path = folder / "log.txt"
    np.savetxt(path, np.column_stack(columns), "%.7f", delimiter, header=header, comments="")
    return str(path)


def write_quaternions(folder, poses):
    return write_table(folder, "time (s),qx,qy,qz,qw", T, poses.as_quat())


def write_wrapping_angles(folder):
    """The yaw grows by 30°/s, and goes from 360° to 0° between 3.95 s and 4 s."""
    header = "time (s),roll (deg),pitch (deg),yaw (deg)"
    return write_table(folder, header, T, 0 * T, 0 * T + 40, (240 + 30 * T) % 360)


def still_of(source, folder, **options):
    """Return the state that a still is drawn from, at the still's instant."""
    inputs = SceneInputs(str(source), options=(Options(**options), Options(**options)))
    recording = prepare_recording(inputs, RecordingRequest(folder / "still.png"), ViewOptions())
    recording.state.seek(recording.recorder.end)
    return recording.state


def methods(scene):
    return [str(pane) for pane in scene.panes]


def drawn_vertices(state):
    transform = state.cache.model_transform
    return transform.mesh.vertices - transform.t


def assert_camera_faces(scene, forward, up):
    """The camera's file has x forward and z down. Find the rotation from its vertices to those drawn."""
    in_file = drawn_vertices(State(load("camera", Options(up="-z"))))
    turn, _ = Rotation.align_vectors(drawn_vertices(State(scene)), in_file)
    np.testing.assert_allclose(turn.apply([[1, 0, 0], [0, 0, -1]]), [forward, up], atol=1e-6)


# Panes and plots


def test_a_dense_log_has_one_pane_but_inspect_still_measures_both_methods(tmp_path):
    path = write_quaternions(tmp_path, TUMBLE)
    assert methods(load_for_display(path, Options())) == ["slerp"]
    assert list(viewer.inspect(path)["track"]["methods"]) == ["slerp", "euler"]
    assert viewer.inspect(path, methods="slerp,euler")["track"]["keys"] == len(T)


def test_many_keys_that_are_far_apart_keep_the_comparison(tmp_path):
    path = write_quaternions(tmp_path, Rotation.random(len(T), rng=0))
    assert methods(load_for_display(path, Options())) == ["slerp", "euler"]


def test_methods_thin_a_dense_log_and_the_still_shows_where_they_differ(tmp_path):
    path = write_quaternions(tmp_path, TUMBLE)
    panes = parse_panes(["slerp", "euler"])
    state = still_of(path, tmp_path, panes=panes)
    assert (len(state.scene.track), len(state.scene.full_log)) == (11, len(T))
    left, right = Rotation.from_matrix([pose.r for pose in state.poses])
    assert np.degrees((left * right.inv()).magnitude()) > 3

    every_key = load_for_display(path, Options(panes=panes, key_every=1e-6))
    assert (len(every_key.track), every_key.full_log) == (len(T), None)


def test_a_pane_added_in_the_window_is_exported_without_thinning(tmp_path):
    path = write_quaternions(tmp_path, TUMBLE)
    state = State(load_for_display(path, Options()))
    actions.set_panes(state, parse_panes(["slerp", "euler"]))
    assert len(load_for_display(path, open_save.current_options(state)).track) == len(T)


def test_a_single_pane_plots_the_files_own_angles_and_is_scaled_to_the_motion(tmp_path):
    path = write_wrapping_angles(tmp_path)
    state = still_of(path, tmp_path)
    assert state.playhead.time == pytest.approx(3.975)
    yaw = next(series for series in CHARTS["angles"](state, 0).series if series.name == "yaw")
    assert yaw.signal.values.max() == pytest.approx(358.5)
    assert "359°" in shown_texts(figure_of(state), "readout")
    for names in (["slerp"], ["euler"]):
        speed_ticks = CHARTS["speed"](still_of(path, tmp_path, panes=parse_panes(names)), 0).ticks
        assert 30 <= speed_ticks[-1] <= 100


# The worst fault


def test_a_still_of_a_log_shows_its_jump_and_names_it(tmp_path):
    state = still_of(write_quaternions(tmp_path, TUMBLE * about("x", 40 * (T > 8))), tmp_path)
    assert 8 <= state.playhead.time <= 8.05
    assert "from 8 to 8.05 s" in " ".join(shown_texts(figure_of(state), "status"))
    speed = CHARTS["speed"](state, 0)
    assert speed.ticks[-1] <= 400  # the motion's own speed is under 130°/s, and the jump's about 800
    assert "peak" in speed.title


def test_a_clip_opens_on_the_worst_joint_unless_one_is_named(tmp_path):
    path = arm_scene(tmp_path, spike_deg=60).source
    state = still_of(path, tmp_path)
    assert (state.scene.channel.name, state.playhead.time) == ("Elbow", pytest.approx(1.5))
    assert still_of(path, tmp_path, channel="Base").scene.channel.name == "Base"


def test_a_still_leaves_a_sound_first_animation_for_one_with_a_spike(tmp_path):
    gltf = GltfBuilder(tmp_path)
    gltf.animate(name="Idle")
    poses = about("y", 5 * T + 50 * (T == 1.25))
    gltf.animate(gltf.accessor(poses.as_quat()), name="Run", times=T)
    state = still_of(gltf.save(), tmp_path)
    assert (state.scene.channel.name, state.playhead.time) == ("Run/Hip", pytest.approx(1.25))


# Up


@pytest.mark.parametrize("names", ["x,y,z", "pos_x,pos_y,pos_z", "HeadPosX (m),HeadPosY (m),HeadPosZ (m)"])
def test_a_path_level_in_x_and_z_that_turns_about_y_has_y_up(tmp_path, names):
    poses = (about("y", 6 * T) * SWAY).as_quat()
    path = write_table(tmp_path, f"time (s),{names},qx,qy,qz,qw", T, np.insert(CIRCLE, 1, 1.6, 1), poses)
    scene = load_for_display(path, Options())
    assert scene.up == "y"
    assert any("up" in note.options for note in scene.notes)


def test_a_straight_climb_is_not_taken_for_a_level_path(tmp_path):
    path = write_table(tmp_path, "time (s),x,y,z,qx,qy,qz,qw", T, T, 0 * T, T / 2, SWAY.as_quat())
    assert load_for_display(path, Options()).up == "-z"


@pytest.mark.parametrize(
    ("poses", "up"),
    [
        (about("y", 30 * T) * SWAY, "y"),
        (about("z", 30 * T) * SWAY, "-z"),
        (about("y", 60 * np.sin(T)) * SWAY, "-z"),
        (about("y", 36 * T), "-z"),
    ],
    ids=["walk round y", "walk round z", "knee", "computed loop"],
)
def test_with_no_positions_only_a_long_swaying_turn_about_y_makes_it_up(tmp_path, poses, up):
    assert load_for_display(write_quaternions(tmp_path, poses), Options()).up == up


@pytest.mark.parametrize(("position", "up"), [("0 0 10", "z"), ("0 1 90", "y")], ids=["standing", "lying"])
def test_a_y_up_skeleton_that_its_root_stands_along_z_has_z_up(tmp_path, position, up):
    path = tmp_path / "clip.bvh"
    path.write_text(
        "HIERARCHY\nROOT Hips { OFFSET 0 0 0\n"
        "CHANNELS 6 Xposition Yposition Zposition Zrotation Xrotation Yrotation\n"
        "End Site { OFFSET 0 8 0 } }\nMOTION\nFrames: 2\nFrame Time: 0.1\n" + f"{position} 0 89 0\n" * 2
    )
    assert load(str(path)).up == up


# The model


def test_a_tum_camera_looks_along_z_but_a_robot_in_that_layout_keeps_the_aircraft(tmp_path):
    def write_tum(poses):
        return write_table(tmp_path, "", T, CIRCLE, 0 * T, poses.as_quat(), delimiter=" ")

    path = write_tum(about("z", 20 * T) * HORIZONTAL_CAMERA)
    assert_camera_faces(load_for_display(path, Options()), [0, 0, 1], [0, -1, 0])
    assert load_for_display(path, Options(mesh="pyramid")).mesh.source == "pyramid"
    assert viewer.inspect(path)["mesh"] is None
    assert load_for_display(write_tum(about("z", 20 * T)), Options()).mesh.source == "aircraft"


def test_nerf_cameras_look_along_minus_z(tmp_path):
    matrices = np.tile(np.eye(4), (len(T), 1, 1))
    matrices[:, :3, :3] = TUMBLE.as_matrix()
    path = tmp_path / "transforms.json"
    path.write_text(json.dumps({"frames": [{"transform_matrix": m} for m in matrices.tolist()]}))
    assert_camera_faces(load_for_display(str(path), Options()), [0, 0, -1], [0, 1, 0])


def test_only_a_bags_optical_frame_is_a_camera(tmp_path):
    frames = {("map", "base_link"): WXYZ, ("map", "camera_optical_frame"): WXYZ}
    path = str(write_bag(tmp_path, "bag", tf(frames)))
    assert load_for_display(path, Options(channel="base_link")).mesh.source == "aircraft"
    optical = load_for_display(path, Options(channel="camera_optical_frame"))
    assert_camera_faces(optical, [0, 0, 1], [0, -1, 0])


def test_a_camera_keeps_its_facing_through_a_change_of_up_and_a_save(tmp_path):
    poses = np.pad(TUMBLE.as_matrix(), ((0, 0), (0, 0), (0, 1))).reshape(-1, 12)
    state = State(load_for_display(write_table(tmp_path, "", poses, delimiter=" "), Options()))
    actions.set_up_axis(state, "z")
    assert_camera_faces(state.scene, [0, 0, 1], [0, -1, 0])
    write_scene(state.scene, tmp_path / "saved.toml")
    assert_camera_faces(load(str(tmp_path / "saved.toml"), Options(up="y")), [0, 0, 1], [0, -1, 0])


def test_mesh_turn_turns_the_vertices_about_the_pivot_and_changes_no_number(tmp_path):
    plain = State(load_for_display("pyramid", Options()))
    turned = State(load_for_display("pyramid", Options(mesh_turn="x 90 then z 30")))
    expected = Rotation.from_euler("xz", [90, 30], degrees=True).apply(drawn_vertices(plain))
    np.testing.assert_allclose(drawn_vertices(turned), expected, atol=1e-9)
    r = TUMBLE[50].as_matrix()
    np.testing.assert_array_equal(*(s.cache.model_transform.model_matrix(r) for s in (plain, turned)))
    np.testing.assert_array_equal(plain.scene.track.wxyz, turned.scene.track.wxyz)

    write_scene(turned.scene, tmp_path / "saved.toml")
    np.testing.assert_allclose(drawn_vertices(State(load(str(tmp_path / "saved.toml")))), expected, atol=1e-6)


def test_quarter_turns_are_about_the_bodys_axes_and_reach_the_export_command():
    state = State(load_for_display("seam", Options()))
    expected = Rotation.from_euler("xy", [90, 90], degrees=True).apply(drawn_vertices(state))
    actions.turn_mesh(state, 0)
    actions.turn_mesh(state, 1)
    exported = State(load_for_display("seam", open_save.current_options(state)))
    np.testing.assert_allclose(drawn_vertices(exported), expected, atol=1e-6)


def test_a_bad_mesh_turn_is_refused_by_name(tmp_path):
    with pytest.raises(InputError, match="--mesh-turn: "):
        load_for_display("seam", Options(mesh_turn="upside down"))
    path = tmp_path / "scene.toml"
    path.write_text('mesh_turn = "upside down"\n[[key]]\ntime = 0\n')
    with pytest.raises(InputError, match=r"scene\.toml.*mesh_turn must be a typed rotation"):
        load(str(path))


# Files that once gave a misleading picture


@pytest.mark.parametrize(
    ("name", "channel", "time"),
    [("still_misses_jump.bvh", "Arm", 2.3), ("still_first_clip.gltf", "Run/Thigh", 1.25)],
)
def test_stills_of_the_files_that_misled(samples, tmp_path, name, channel, time):
    state = still_of(samples.parent / "faults" / name, tmp_path)
    assert (state.scene.channel.name, state.playhead.time) == (channel, pytest.approx(time, abs=0.01))


@pytest.mark.parametrize(
    ("name", "up"), [("headset_y_up.csv", "y"), ("tum_with_header.txt", "z"), ("z_up_motion.bvh", "z")]
)
def test_up_axes_of_the_files_that_misled(samples, name, up):
    assert load_for_display(str(samples.parent / "faults" / name), Options()).up == up


def test_signs_in_the_title_that_misled_are_drawn(samples, tmp_path):
    inputs = SceneInputs(str(samples.parent / "faults" / "scripts.toml"))
    recording = prepare_recording(inputs, RecordingRequest(tmp_path / "still.png"), ViewOptions())
    missing = " ".join(note.text for note in recording.notes)
    signs = {sign for sign in recording.state.scene.title if not sign.isascii()}
    assert signs
    assert not signs & set(missing)
