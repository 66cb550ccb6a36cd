"""Editing, opening and saving a long log in the background, as the window does it."""

import gc
import sys
import threading
import tracemalloc
from concurrent.futures import wait
from pathlib import Path

import numpy as np
import pytest
import trimesh
from scipy.spatial.transform import Rotation

from rotation import Track
from viewer.figure.compose import Composer
from viewer.io.input_file import decode_text
from viewer.io.load import load
from viewer.io.scene_file.read_write import write_scene
from viewer.options import Options
from viewer.scene import normals
from viewer.scene.panes import parse_panes
from viewer.scene.presentation import PLOTS
from viewer.scene.scene import LONG_TRACK_KEYS, Scene
from viewer.state.actions import keyframes, transport, view
from viewer.state.background_task import BackgroundTask
from viewer.state.scene_cache import SceneCache
from viewer.state.state import State
from viewer.workspace import crash_recovery, open_save
from viewer.workspace.crash_recovery import CrashRecovery
from viewer.workspace.finding_navigation import choose_joint

KEYS = LONG_TRACK_KEYS + 10


def log_scene(count=KEYS, methods=("slerp", "euler"), keyed_as="euler"):
    t = np.arange(count) / 100
    angles = np.column_stack([t % 360 - 180, 50 * np.sin(t / 20), 80 * np.sin(t / 30)]).round(3)
    track = Track.from_euler(t, angles, "intrinsic-zyx", degrees=True)
    if keyed_as == "quaternion":
        track = Track.from_quaternions(t, track.wxyz, track.convention)
    return Scene(track, load(None).mesh, panes=parse_panes(methods))


def window_state(scene):
    state = State(scene)
    state.tasks.enable_threads()
    return state


def finish(state):
    """Poll as the window does, until the queue is empty."""
    while state.tasks.is_busy:
        if state.tasks.task:
            wait([state.tasks.task.future])
        state.tasks.poll()


def errors(state):
    return [message.text for message in state.take_messages() if message.is_error]


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(crash_recovery, "_POLL_S", 0)


@pytest.fixture
def gate(monkeypatch):
    """An event that background edits wait for, so that a test can act while one is under way."""
    event = threading.Event()
    precompute = SceneCache.precompute
    monkeypatch.setattr(SceneCache, "precompute", lambda cache: event.wait() and precompute(cache))
    yield event
    event.set()


@pytest.fixture
def state(gate):
    state = window_state(log_scene())
    transport.pause_at(state, 10.004)
    return state


def test_short_scene_changes_at_once(gate):
    state = window_state(log_scene(LONG_TRACK_KEYS))
    keyframes.delete_key(state)
    assert len(state.scene.track) == LONG_TRACK_KEYS - 1
    assert not state.tasks.is_busy


def test_long_scene_changes_at_once_without_a_window():
    state = State(log_scene())
    keyframes.delete_key(state)
    assert len(state.scene.track) == KEYS - 1


def test_old_scene_plays_until_the_edit_is_ready_and_the_playhead_stays_where_the_user_put_it(state, gate):
    keyframes.append_key(state)
    transport.play_or_pause(state)
    state.advance(2)
    state.tasks.poll()
    assert state.tasks.task.label == "Setting the key"
    assert len(state.scene.track) == KEYS
    assert state.poses[1].angles_deg[0] == pytest.approx(12.004 - 180)

    gate.set()
    finish(state)
    assert len(state.scene.track) == KEYS + 1
    assert state.playhead.playing
    assert state.playhead.time == pytest.approx(12.004)


def test_flying_on_during_an_edit_keeps_the_flown_pose(state, gate):
    keyframes.set_manual_pose(state, [10, 20, 30])
    keyframes.set_key(state)
    keyframes.set_manual_pose(state, [40, 50, 60])
    gate.set()
    finish(state)
    assert state.scene.track.euler_angles(10.004, "euler", degrees=True) == pytest.approx([10, 20, 30])
    assert state.poses[1].angles_deg == pytest.approx([40, 50, 60])


def test_actions_that_pile_up_give_what_they_give_one_by_one(state, gate):
    one_by_one = State(log_scene())
    transport.pause_at(one_by_one, state.playhead.time)
    for each in (state, one_by_one):
        keyframes.delete_key(each)
        keyframes.delete_key(each)
        view.next_convention(each)
        view.next_convention(each)
        view.set_title(each, "Flight")
        view.set_panes(each, parse_panes(["nlerp"]))
        keyframes.clear_keys(each)
        keyframes.undo(each)
        keyframes.undo(each)
        keyframes.redo(each)
    assert not state.document.unsaved

    gate.set()
    finish(state)
    assert (state.scene.title, state.scene.panes) == ("Flight", parse_panes(["nlerp"]))
    assert len(state.scene.track) == KEYS - 2
    assert state.scene.track.convention == one_by_one.scene.track.convention != "intrinsic-zyx"
    np.testing.assert_array_equal(state.scene.track.angles, one_by_one.scene.track.angles)
    assert state.cache.playbacks[0].track is state.scene.track


def test_key_takes_the_time_and_pose_on_screen_though_the_convention_changes_first(state, gate):
    view.set_convention(state, "intrinsic-zxz")
    keyframes.set_manual_pose(state, [10, 20, 30])
    keyframes.set_key(state)
    transport.pause_at(state, 50)
    gate.set()
    finish(state)
    expected = Rotation.from_euler("ZYX", [10, 20, 30], degrees=True).as_matrix()
    np.testing.assert_allclose(state.scene.track.matrices(10.004, "slerp"), expected, atol=1e-12)


def test_typing_in_two_fields_keeps_the_last_number_of_each_and_undoes_as_one(state, gate):
    before = state.scene
    for angle_index, typed in ((0, 1), (0, 12), (0, 123), (1, 4), (1, 45)):
        keyframes.set_key_angle(state, 7, angle_index, typed)
    gate.set()
    finish(state)
    assert np.degrees(state.scene.track.angles[7, :2]) == pytest.approx([123, 45])
    assert state.document.undo_scene is before


def test_running_out_of_memory_drops_that_edit_alone(state, gate, monkeypatch):
    def fail(*_):
        raise MemoryError

    monkeypatch.setattr(keyframes.track_ops, "with_key", fail)
    settings = (sys.getswitchinterval(), gc.get_threshold())
    keyframes.set_key(state)
    keyframes.delete_key(state)
    gate.set()
    finish(state)
    (error,) = errors(state)
    assert error.startswith("Setting the key: there is not enough memory.")
    assert len(state.scene.track) == KEYS - 1
    assert sys.getswitchinterval() >= settings[0] and gc.get_threshold() <= settings[1]


def test_bug_on_the_thread_is_raised_once_so_that_the_window_can_still_close(state, gate, monkeypatch):
    view.set_panes(state, parse_panes(["nlerp"]))
    monkeypatch.setattr(keyframes.track_ops, "with_key", lambda *_: 1 / 0)
    keyframes.set_key(state)
    keyframes.set_key(state)
    gate.set()
    with pytest.raises(ZeroDivisionError):
        finish(state)
    state.tasks.close()
    assert len(state.scene.track) == KEYS


def test_quitting_waits_for_an_edit_and_then_asks(state, gate):
    quits = []
    keyframes.delete_key(state)
    open_save.confirm_discard(state, lambda: quits.append(True))
    gate.set()
    finish(state)
    assert not quits
    assert state.document.blocked_action


def test_edit_during_opening_goes_to_the_scene_on_screen_and_is_not_lost(state, gate):
    open_save.open_scene(state, log_scene(KEYS + 5), Options())
    keyframes.delete_key(state)
    gate.set()
    finish(state)
    assert len(state.scene.track) == KEYS - 1
    with state.document.discarding():
        state.document.blocked_action()
    assert len(state.scene.track) == KEYS + 5


def test_cancelled_opening_leaves_the_scene(state, gate):
    before = state.scene
    open_save.open_scene(state, log_scene(KEYS + 5), Options())
    task = state.tasks.task
    state.tasks.cancel()
    gate.set()
    wait([task.future])
    state.tasks.poll()
    assert state.scene is before


def test_large_model_is_read_and_shaded_in_the_background(gate, monkeypatch):
    trimesh.creation.icosphere(5).export("ball.stl")
    state = window_state(load(None))
    open_save.open_model(state, Path("ball.stl"))
    assert state.scene.mesh.source == "aircraft"

    gate.set()
    finish(state)
    monkeypatch.delattr(normals, "compute_normals")
    assert len(normals.shaded_rigid_mesh(state.cache.model_transform.mesh).triangles) == 20 * 4**5


def test_joint_of_a_long_clip_changes_in_the_background_and_discards_edits_once(gate):
    joint = "OFFSET 0 1 0 CHANNELS 3 Zrotation Xrotation Yrotation"
    skeleton = f"HIERARCHY\nROOT Hip {{ {joint} JOINT Knee {{ {joint} End Site {{ OFFSET 0 1 0 }} }} }}"
    frames = "".join(f"{frame / 1000} 0 0 0 {frame / 500} 0\n" for frame in range(KEYS))
    Path("walk.bvh").write_text(f"{skeleton}\nMOTION\nFrames: {KEYS}\nFrame Time: 0.01\n{frames}")
    state = State(load("walk.bvh", Options(channel="Hip")))
    keyframes.delete_key(state)
    state.tasks.enable_threads()
    state.seek(5)

    choose_joint(state, 1)
    with state.document.discarding():
        state.document.blocked_action()
    assert state.scene.channel.name == "Hip"

    gate.set()
    finish(state)
    assert (state.scene.channel.name, state.playhead.time, state.document.unsaved) == ("Knee", 5, False)
    assert state.poses[0].r == pytest.approx(Rotation.from_euler("x", 1, degrees=True).as_matrix())


def test_save_holds_earlier_edits_and_leaves_later_ones_unsaved(state, gate):
    path = Path("log.toml")
    keyframes.delete_key(state)
    open_save.save(state, path)
    keyframes.delete_key(state)
    gate.set()
    finish(state)
    assert state.document.unsaved
    keyframes.undo(state)
    finish(state)
    assert not state.document.unsaved
    assert path.read_text().count("[[key]]") == KEYS - 1
    assert path.read_bytes() == write_scene(state.scene, Path("direct.toml"))


def test_failed_save_is_reported_and_the_work_stays_unsaved(state, gate):
    gate.set()
    saves = []
    keyframes.delete_key(state)
    open_save.save(state, Path("missing/log.toml"), on_saved=lambda: saves.append(True))
    finish(state)
    assert "there is no folder" in errors(state)[0]
    assert state.document.unsaved and not saves


def test_save_works_where_no_helper_process_can_start(state, monkeypatch):
    monkeypatch.setattr(sys, "executable", str(Path("no python").resolve()))
    open_save.save(state, Path("log.toml"))
    finish(state)
    assert Path("log.toml").read_text().count("[[key]]") == KEYS


def test_exit_signal_finishes_the_save_and_the_next_start_restores_later_edits(state, gate, state_folder):
    recovery = CrashRecovery(state, print)
    keyframes.delete_key(state)
    open_save.save(state, Path("log.toml"))
    keyframes.delete_key(state)
    gate.set()
    state.tasks.close()
    recovery.close(by_user=False)
    assert Path("log.toml").read_text().count("[[key]]") == KEYS - 1

    restarted = window_state(load(None))
    questions = []
    recovery = CrashRecovery(restarted, questions.append)
    recovery.offer_copies()
    questions[0].choices["Restore"]()
    finish(restarted)
    np.testing.assert_array_equal(restarted.scene.track.angles, state.scene.track.angles)
    assert list(state_folder.glob("unsaved/*/*.toml"))  # the old copy stays until there is a new one
    recovery.close(by_user=True)
    assert not list(state_folder.glob("unsaved/*/*.toml"))


def test_large_file_that_changes_is_reloaded_or_its_error_is_shown():
    path = Path("log.toml").resolve()
    text = write_scene(log_scene(4000), path).decode()
    state = window_state(load(str(path)))
    recovery = CrashRecovery(state, print)
    assert state.document.file.is_large

    for new_text in (text + "[[key]]\n", text + "[[key]]\ntime = 200\n"):
        path.write_text(new_text)
        for _ in range(2):  # a change counts once it has stood still
            recovery.poll()
        finish(state)
    (error,) = errors(state)
    assert "key 4001: it has no time" in error
    assert state.scene.duration == 200
    assert not state.scene.track.times.flags.writeable


@pytest.mark.parametrize(
    ("methods", "keyed_as", "is_thinned"),
    [
        (["slerp"], "euler", False),
        (["slerp", "euler"], "quaternion", False),
        (["slerp", "euler"], "euler", True),
    ],
)
def test_no_frame_after_an_edit_computes_anything_for_every_key(methods, keyed_as, is_thinned):
    """Such a frame allocates a number a key or more. The work belongs in ``SceneCache.precompute``."""
    count = 150_000
    state = window_state(log_scene(count, methods, keyed_as))
    Composer(interactive=True).figure(State(log_scene(100)), (960, 690))  # loads the fonts
    (view.decimate_keys if is_thinned else keyframes.delete_key)(state)
    finish(state)
    state.view.set_unwrap_angles(keyed_as == "euler")

    tracemalloc.start()
    try:
        for layout, plot in [("lab", None), *(("slide", plot) for plot in PLOTS)]:
            state.view.set_layout(layout)
            state.view.set_plot(plot)
            tracemalloc.reset_peak()
            before, _ = tracemalloc.get_traced_memory()
            Composer(interactive=True).figure(state, (960, 690))
            _, peak = tracemalloc.get_traced_memory()
            assert peak - before < 8 * count, (layout, plot)
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_text_decoded_in_the_background_is_whole_across_its_blocks(encoding):
    text = "1,é€\n" * 700_000
    data = text.replace("\n", "\r\n").encode(encoding)
    task = BackgroundTask(lambda: decode_text(data, Path("log.csv"), []))
    assert task.future.result() == text
