import numpy as np
import pytest
from scipy.spatial.transform import Rotation, Slerp

from rotation import Track
from viewer.scene.panes import METHODS, Pane
from viewer.scene.track_ops import key_at, resampled, sample_count, with_key

TIMES, KEYS = [0, 0.7, 1, 2], Rotation.random(4, rng=3)
TRACK = Track.from_quaternions(TIMES, KEYS.as_quat(scalar_first=True), "intrinsic-zyx")


@pytest.mark.parametrize(
    ("duration", "fps", "rows"),
    [(2, 30, 61), (0, 30, 1), (1e-9, 30, 2), (1.05, 10, 12), (0.1 + 0.2, 10, 4), (523 * 0.0083333, 120, 524)],
)
def test_sample_count(duration, fps, rows):
    assert sample_count(duration, fps) == rows


def test_slerp_agrees_with_scipy_in_another_convention():
    track = resampled(TRACK, Pane("slerp"), 50, "extrinsic-xzx")
    np.testing.assert_allclose(track.times, np.arange(101) / 50)
    assert Rotation.from_euler("xzx", track.angles).approx_equal(Slerp(TIMES, KEYS)(track.times), 1e-9).all()


@pytest.mark.parametrize("method", METHODS)
def test_every_method_meets_the_keys_and_never_wraps(method):
    track = resampled(TRACK, Pane(method), 100, "intrinsic-zyx")
    assert Rotation.from_euler("ZYX", track.angles[[0, 70, 100, 200]]).approx_equal(KEYS, 1e-9).all()
    assert np.abs(np.diff(track.angles, axis=0)).max() < np.pi / 2


@pytest.mark.parametrize(
    ("method", "yaws"), [("slerp", [170, 175, 180, 185, 190]), ("euler", [170, 85, 0, -85, -170])]
)
def test_resampled_angles_run_on_across_180_degrees(method, yaws):
    seam = Track.from_euler([0, 2], [[170, 0, 0], [-170, 0, 0]], "intrinsic-zyx", degrees=True)
    track = resampled(seam, Pane(method), 2, "intrinsic-zyx")
    np.testing.assert_allclose(np.degrees(track.angles), np.outer(yaws, [1, 0, 0]), atol=1e-9)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("t", [0.5, 1, 2])
def test_a_new_quaternion_key_takes_the_sign_of_the_key_before_it(sign, t):
    track = Track.from_quaternions([0, 1], sign * np.array([[1, 0, 0, 0], [0.8, 0, 0, 0.6]]), "intrinsic-zyx")
    edited = with_key(track, t, np.array([30.0, 0, 0]))
    expected = Rotation.from_euler("z", 30, degrees=True).as_quat(scalar_first=True)
    np.testing.assert_allclose(edited.wxyz[key_at(edited, t)], sign * expected, atol=1e-12)
