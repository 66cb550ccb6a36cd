import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from rotation import euler
from viewer.io.load import load
from viewer.options import Options
from viewer.scene.panes import parse_panes
from viewer.state.actions import keyframes as keyframing
from viewer.state.state import State
from viewer.window.input import keymap


def fly(state, held, seconds, frames=10, slow=False):
    keymap.apply_held_keys(state, held, slow)
    for _ in range(frames):
        state.advance(seconds / frames)
    keymap.apply_held_keys(state, ())
    state.advance(0)


def turn_axes(key):
    """Return the world axis about which each pane turns for ``key``, starting from lock."""
    state = State(load("detour"))
    keymap.press(state, "L")
    state.advance(2)
    assert state.poses[1].angles_deg[1] == pytest.approx(90)
    before = [pose.r for pose in state.poses]
    fly(state, key, 0.2)
    turns = [
        Rotation.from_matrix(pose.r @ r.T).as_rotvec() for pose, r in zip(state.poses, before, strict=True)
    ]
    return [turn / np.linalg.norm(turn) for turn in turns]


def test_at_pitch_90_euler_roll_and_yaw_share_an_axis_and_the_quaternions_do_not():
    (quaternion_roll, euler_roll), (quaternion_yaw, euler_yaw) = turn_axes("E"), turn_axes("D")
    assert abs(euler_roll @ euler_yaw) == pytest.approx(1)
    assert quaternion_roll @ quaternion_yaw == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize(
    ("key", "axis", "sign"), list(zip("QEWSAD", "xxyyzz", (-1, 1, 1, -1, -1, 1), strict=True))
)
@pytest.mark.parametrize("frames", [1, 7, 120])
def test_a_held_key_turns_at_one_rate_whatever_the_frame_rate(key, axis, sign, frames):
    state = State(load("detour"))
    fly(state, key, 0.5, frames)
    for pose in state.poses:
        np.testing.assert_allclose(pose.r, Rotation.from_euler(axis, sign * 45, True).as_matrix(), atol=1e-12)
        assert pose.travelled_deg == pytest.approx(45)


def test_shift_is_slow():
    state = State(load("detour"))
    fly(state, "D", 1, slow=True)
    assert state.poses[1].angles_deg[0] == pytest.approx(keymap.SLOW_FLY_DEG_S)


def test_the_first_press_pauses_and_each_pane_flies_on_from_its_own_pose():
    state = State(load("detour"))
    state.advance(1.5)
    shown = [pose.r for pose in state.poses]
    fly(state, "E", 1e-9)
    assert (state.playhead.playing, state.playhead.time) == (False, 1.5)
    np.testing.assert_allclose([pose.r for pose in state.poses], shown, atol=1e-8)


def test_b_switches_the_quaternion_pane_to_world_axes():
    pitch, yaw = Rotation.from_euler("y", 45, True), Rotation.from_euler("z", 45, True)
    for presses, expected in (("", pitch * yaw), ("B", yaw * pitch)):
        state = State(load("detour"))
        for key in presses:
            keymap.press(state, key)
        fly(state, "W", 0.5)
        fly(state, "D", 0.5)
        np.testing.assert_allclose(state.poses[0].r, expected.as_matrix(), atol=1e-12)


@pytest.mark.parametrize("convention", euler.CONVENTIONS)
def test_l_animates_into_lock_and_backspace_resets_the_pose(convention):
    state = State(load("spline", Options(convention=convention, panes=load("detour").panes)))
    state.seek(1.2)
    start = state.poses[1].margin_deg
    keymap.press(state, "L")
    state.advance(0.5)
    assert 0 < state.poses[1].margin_deg < start
    state.advance(1)
    assert state.poses[1].margin_deg == pytest.approx(0, abs=1e-9)
    np.testing.assert_allclose(state.poses[0].r, state.poses[1].r, atol=1e-12)
    keymap.press(state, "Backspace")
    state.advance(2)
    np.testing.assert_allclose([pose.r for pose in state.poses], [np.eye(3)] * 2, atol=1e-12)
    state.advance(0.5)
    assert not state.is_animating


def test_typed_angles_reach_an_other_order_pane_as_the_same_numbers():
    state = State(load("seam", Options(panes=parse_panes(["euler", "euler@extrinsic-zyx"]))))
    keyframing.set_manual_pose(state, [10, 20, 30])
    expected = [Rotation.from_euler(order, [10, 20, 30], True).as_matrix() for order in ("ZYX", "zyx")]
    np.testing.assert_allclose([pose.r for pose in state.poses], expected, atol=1e-12)
