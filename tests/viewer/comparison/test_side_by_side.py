import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from rotation import Track, quaternion
from viewer.comparison.side_by_side import load_against
from viewer.errors import InputError
from viewer.options import Options
from viewer.scene.panes import parse_panes

T = np.arange(0, 10, 0.02)
PLAIN = Options(), Options()


def tumble(t):
    return Rotation.from_euler("ZYX", np.column_stack([np.sin(t), np.sin(t * t / 5), t / 4]))


def track(times, turns):
    return Track.from_quaternions(times, turns.as_quat(scalar_first=True), "intrinsic-zyx")


def apart_deg(scene, t):
    poses = (pane.track_from(scene.track).quaternions(t, "slerp") for pane in scene.panes)
    return quaternion.angle_between(*poses, degrees=True)


A = track(T + 100, tumble(T))
B = track(T[100:] + 100.84, tumble(T[100:]).inv() * Rotation.from_rotvec([1, 0, 0]))


def test_as_they_stand_the_shared_stretch_plays_by_the_clocks():
    scene, t = load_against(A, B, False, PLAIN), np.linspace(0, 7, 8)
    assert (scene.duration, scene.direction.plot) == (pytest.approx(9.98 - 2.84), "error")
    truth = tumble(t + 2.84).inv() * tumble(t + 2).inv() * Rotation.from_rotvec([1, 0, 0])
    assert apart_deg(scene, t) == pytest.approx(np.degrees(truth.magnitude()), abs=0.01)
    assert "2.84 s after A's first key" in scene.notes[-1]


def test_aligned_the_panes_move_as_one():
    scene = load_against(A, B, True, PLAIN)
    assert scene.duration == pytest.approx(7.98)
    assert apart_deg(scene, np.linspace(0, scene.duration, 50)).max() < 1e-4
    assert (
        scene.caption
        == "As logged, B is the inverse of A, 0.84 s late, with the sensor mounted 57.3° about x."
    )


def test_sparse_keys_are_owned_up_to_since_the_plot_shows_more_than_the_title():
    scene = load_against(A, track(T[::40] + 100, tumble(T[::40])), True, PLAIN)
    assert scene.title == "Once aligned, the two are 0° rms apart at B's keys"
    assert scene.caption.endswith("Between its keys, B is only interpolated.")


def test_clocks_that_do_not_overlap_start_together_and_say_so():
    scene = load_against(A, track(T, tumble(T)), False, PLAIN)
    assert ("do not overlap" in scene.title, apart_deg(scene, T).max() < 1e-6) == (True, True)


def test_saving_the_pair_can_replace_neither_source():
    scene = load_against("seam", "detour", False, PLAIN)
    assert (scene.is_scene_file, scene.lesson) == (False, None)


@pytest.mark.parametrize(
    ("against", "message"),
    [(None, "Name it with --against"), ("seam", "too few samples"), ("aircraft", "no motion")],
)
def test_what_cannot_be_aligned(against, message):
    with pytest.raises(InputError, match=message):
        load_against(A, against, True, PLAIN)


def test_methods_may_go_to_one_side_and_keep_their_convention():
    only_b = Options(), Options(panes=parse_panes(["euler@extrinsic-zyx"]))
    assert [str(pane) for pane in load_against(A, B, False, only_b).panes] == ["slerp", "euler@extrinsic-zyx"]
