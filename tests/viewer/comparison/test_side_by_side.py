"""The scene that shows two logs side by side, aligned or not."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from rotation import Track, quaternion
from viewer.comparison.result import compare_operands
from viewer.comparison.side_by_side import load_side_by_side
from viewer.errors import InputError
from viewer.options import Options
from viewer.scene.panes import parse_panes
from viewer.window.gui.wording import text_for_window

T = np.arange(0, 10, 0.02)
DEFAULT_OPTIONS = Options(), Options()


def tumble(t):
    return Rotation.from_euler("ZYX", np.column_stack([np.sin(t), np.sin(t * t / 5), t / 4]))


def track(times, turns):
    return Track.from_quaternions(times, turns.as_quat(scalar_first=True), "intrinsic-zyx")


def angle_between_panes_deg(scene, t):
    poses = (pane.track_from(scene.track).quaternions(t, "slerp") for pane in scene.panes)
    return quaternion.angle_between(*poses, degrees=True)


A = track(T + 100, tumble(T))
B = track(T[100:] + 100.84, tumble(T[100:]).inv() * Rotation.from_rotvec([1, 0, 0]))


def test_unaligned_logs_play_their_overlap_by_their_own_clocks():
    scene, t = load_side_by_side(A, B, False, DEFAULT_OPTIONS), np.linspace(0, 7, 8)
    assert (scene.duration, scene.presentation.plot) == (pytest.approx(9.98 - 2.84), "error")
    truth = tumble(t + 2.84).inv() * tumble(t + 2).inv() * Rotation.from_rotvec([1, 0, 0])
    assert angle_between_panes_deg(scene, t) == pytest.approx(np.degrees(truth.magnitude()), abs=0.01)
    assert "2.84 s after A's first key" in scene.notes[-1].text


def test_aligned_logs_show_the_same_pose_in_both_panes():
    scene = load_side_by_side(A, B, True, DEFAULT_OPTIONS)
    assert scene.duration == pytest.approx(7.98)
    assert angle_between_panes_deg(scene, np.linspace(0, scene.duration, 50)).max() < 1e-4
    assert (
        scene.caption
        == "As logged, B is the inverse of A, 0.84 s late, with the sensor mounted 57.3° about x."
    )


@pytest.mark.parametrize(
    ("axis", "mounting"), [((0.6, 0, 0.8), "60°"), ((0.5**0.5, 0.5**0.5, 0), "60° about (1, 1, 0)")]
)
def test_caption_leaves_out_an_axis_that_needs_decimals(axis, mounting):
    b = track(T + 100, tumble(T) * Rotation.from_rotvec(np.multiply(axis, 60), degrees=True))
    scene = load_side_by_side(A, b, False, DEFAULT_OPTIONS)
    assert scene.caption == f"B is A, with the sensor mounted {mounting}."


def test_each_interface_names_its_own_control_for_a_mixed_up_quaternion_order():
    b = track(T + 100, Rotation.from_quat(tumble(T).as_quat(scalar_first=True)))
    mix_up = "B is A with the quaternion's order mixed up"
    verdict = compare_operands(A, b, DEFAULT_OPTIONS).verdict
    assert verdict.text == f"{mix_up}: see --quat-order."
    assert text_for_window(verdict).startswith(f"{mix_up}: see “Quaternion order”.")
    assert load_side_by_side(A, b, False, DEFAULT_OPTIONS).caption == f"{mix_up}."


def test_each_interface_names_its_own_control_for_an_inverse():
    (remark,) = compare_operands(A, B, DEFAULT_OPTIONS).remarks
    assert remark.text.endswith("To invert only B, add --no-invert --invert.")
    assert text_for_window(remark).endswith("To invert only B, set its “Invert”. See File > Read as.")


def test_title_and_caption_mention_a_sparse_log():
    scene = load_side_by_side(A, track(T[::40] + 100, tumble(T[::40])), True, DEFAULT_OPTIONS)
    assert scene.title == "Once aligned, the two are 0° rms apart at B's keys"
    assert scene.caption.endswith("Between its keys, B is only interpolated.")


def test_clocks_that_do_not_overlap_start_together_and_say_so():
    scene = load_side_by_side(A, track(T, tumble(T)), False, DEFAULT_OPTIONS)
    assert ("do not overlap" in scene.title, angle_between_panes_deg(scene, T).max() < 1e-6) == (True, True)


def test_pair_is_neither_a_scene_file_nor_a_lesson_that_saving_could_overwrite():
    scene = load_side_by_side("seam", "detour", False, DEFAULT_OPTIONS)
    assert (scene.is_scene_file, scene.lesson) == (False, None)


@pytest.mark.parametrize(
    ("against", "message"),
    [(None, "Name it with --against"), ("seam", "too few samples"), ("aircraft", "no motion")],
)
def test_aligning_without_a_usable_second_log_is_refused(against, message):
    with pytest.raises(InputError, match=message):
        load_side_by_side(A, against, True, DEFAULT_OPTIONS)


def test_method_and_convention_can_be_set_for_b_alone():
    only_b = Options(), Options(panes=parse_panes(["euler@extrinsic-zyx"]))
    assert [str(pane) for pane in load_side_by_side(A, B, False, only_b).panes] == [
        "slerp",
        "euler@extrinsic-zyx",
    ]
