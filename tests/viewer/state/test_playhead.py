import numpy as np
import pytest
from scipy.spatial.transform import Rotation, Slerp

from viewer.io.load import load
from viewer.state.actions import transport
from viewer.state.state import State
from viewer.window.input import keymap


@pytest.mark.parametrize("frames", [3, 100])
def test_playing_follows_real_time_and_speed(frames):
    state = State(load("detour"))
    state.playhead.set_speed(2)
    for _ in range(frames):
        state.advance(0.6 / frames)
    assert state.playhead.time == pytest.approx(1.2)


@pytest.mark.parametrize("t", [0, 1 / 60, 399 / 600, 400 / 600, 1.5, 1.5004, 3])
def test_poses_match_scipy_at_any_time(t):
    state, end = State(load("detour")), np.array([160, 70, 150])
    state.seek(t)
    ends = Rotation.from_euler("ZYX", [0 * end, end], True)
    np.testing.assert_allclose(state.poses[0].r, Slerp([0, 3], ends)(t).as_matrix(), atol=1e-12)
    np.testing.assert_allclose(state.poses[0].velocity_deg_s, ends[1].as_rotvec(degrees=True) / 3, atol=1e-9)
    np.testing.assert_allclose(state.poses[1].angles_deg, end * t / 3, atol=1e-9)


def test_the_last_pose_is_held_and_then_play_loops_or_stops():
    state = State(load("seam"))
    state.advance(2.5)
    assert state.playhead.time == 2
    state.advance(0.75)
    assert state.playhead.time == pytest.approx(0.25)
    state.playhead.set_loop(False)
    state.advance(5)
    assert (state.playhead.time, state.playhead.playing, state.is_animating) == (2, False, False)
    keymap.press(state, "Space")
    assert (state.playhead.time, state.playhead.playing) == (0, True)


def test_stepping_and_home():
    state = State(load("seam"))
    for key in ("Right", "Right", "Right", "Left"):
        keymap.press(state, key)
    assert (state.playhead.time, state.playhead.playing) == (pytest.approx(2 / 60), False)
    keymap.press(state, "Home")
    assert state.playhead.time == 0


def test_a_key_held_down_repeats_a_step_but_not_a_toggle():
    state = State(load("seam"))
    keymap.press(state, "G", repeated=True)
    keymap.press(state, "Right", repeated=True)
    assert "rings" not in state.view.overlays
    assert state.playhead.time > 0


def test_jumping_to_an_event():
    state = State(load("lock"))
    keymap.press(state, "Down")
    assert state.playhead.time == pytest.approx(5 + 3 * 50 / 60, abs=1e-3)  # where the pitch passes 80
    keymap.press(state, "Down")
    assert "Nothing is marked" in state.messages[-1].text


def test_zooming_time_keeps_the_instant_under_the_pointer():
    state = State(load("full-turn"))
    transport.zoom_time(state, 1, 3)
    start, end = state.playhead.span
    assert (end - start, (1 - start) / (end - start)) == pytest.approx((4 * 0.8**3, 0.25))
    transport.zoom_time(state, 1, -9)
    assert state.playhead.span == (0, 4)


def test_the_trail_stays_round_through_a_sudden_wrap(tmp_path):
    rows = "".join(f"{row / 30},0,0,{(row + 150 + 180) % 360 - 180}\n" for row in range(90))
    (tmp_path / "log.csv").write_text("time (s),roll (deg),pitch (deg),yaw (deg)\n" + rows)
    _, by_angles = State(load(str(tmp_path / "log.csv"))).cache.playbacks
    noses = by_angles.path(-1.0, 2.0)[:, :, 0]
    steps = np.degrees(np.linalg.norm(np.diff(noses, axis=0), axis=1))
    assert steps.max() < 2.1
    assert steps.sum() == pytest.approx(59 + 359, rel=0.01)
