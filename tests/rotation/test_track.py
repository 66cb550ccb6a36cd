"""Keyframed tracks, and each interpolation method."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation, Slerp

from rotation import METHODS, Track, axis_angle, euler, matrix, quaternion
from tests.rotation.support import (
    ZYX,
    assert_close,
    assert_same_rotation,
    from_wxyz,
    random_quaternions,
    random_track,
    two_keys,
    unit,
)

each_method = pytest.mark.parametrize("method", METHODS)
TRACK = random_track(8, step=2.5)
TIMES = np.linspace(TRACK.times[0], TRACK.times[-1], 203)[1:-1]


def test_keys_are_kept_as_given():
    track = Track.from_euler([3, 5], [[0, 0, 0], [720, 100, -200]], "Intrinsic-ZYX", degrees=True)
    assert (len(track), track.duration, track.convention, track.keyed_as) == (2, 2, ZYX, "euler")
    assert (track.angles[1] == np.radians([720, 100, -200])).all()
    assert repr(track) == "<Track of 2 euler keys over 2 s, intrinsic-zyx>"
    q = random_quaternions(5)
    track = Track.from_quaternions(range(5), q, ZYX)
    assert track.keyed_as == "quaternion"
    assert (track.wxyz == q).all()
    assert_close(track.angles, from_wxyz(q).as_euler("ZYX"))
    assert_close(Track.from_quaternions(range(5), 0.998 * q, ZYX).wxyz, q)


def test_track_is_immutable():
    times, angles = np.arange(2.0), np.zeros((2, 3))
    track = Track.from_euler(times, angles, ZYX)
    times[1] = angles[1] = 9
    assert (track.duration, track.angles.max()) == (1, 0)
    assert not any(array.flags.writeable for array in (track.times, track.angles, track.wxyz))
    with pytest.raises(AttributeError):
        track.angles = angles


def test_with_convention_keeps_the_poses():
    assert TRACK.with_convention("INTRINSIC-zyx") is TRACK
    for track in (TRACK, Track.from_quaternions(TRACK.times, TRACK.wxyz, ZYX)):
        other = track.with_convention("extrinsic-yzy")
        assert other.keyed_as == track.keyed_as
        assert_close(other.angles, from_wxyz(TRACK.wxyz).as_euler("yzy"))
        assert_close(other.matrices(TIMES, "slerp"), TRACK.matrices(TIMES, "slerp"))


@each_method
def test_every_method_passes_through_the_keys_and_holds_the_end_poses(method):
    times = [-1e9, *TRACK.times, 1e9]
    assert_close(TRACK.matrices(times, method), quaternion.to_matrix(TRACK.wxyz[[0, *range(8), 7]]))
    assert not TRACK.angular_velocity([-1e9, TRACK.times[-1] + 1e-9], method).any()


@each_method
def test_a_lone_key_holds_its_pose(method):
    track = Track.from_euler([1e18], [[0.1, 0.2, 0.3]], ZYX)
    assert_close(track.euler_angles([0, 1e18, 3e18], method), [[0.1, 0.2, 0.3]] * 3)
    assert_close(track.angular_velocity(1e18, method), [0, 0, 0])


@each_method
def test_matrices_quaternions_and_euler_angles_agree(method):
    r, q = matrix.nearest(TRACK.matrices(TIMES, method)), TRACK.quaternions(TIMES, method)
    assert_close(quaternion.to_matrix(q), r, 1e-12)
    assert_close(
        euler.to_matrix(TRACK.euler_angles(TIMES, method, degrees=True), ZYX, degrees=True), r, 1e-12
    )
    assert_close(quaternion.continuous(q), q, 0)
    assert_close(TRACK.quaternions(TIMES[77], method), q[77])


@each_method
@pytest.mark.parametrize("convention", [ZYX, "extrinsic-xzx"])
def test_angular_velocity_is_the_derivative_of_the_pose(method, convention):
    track, step = random_track(8, convention=convention), 1e-6
    before, after = (from_wxyz(track.quaternions(TIMES + side * step, method)) for side in (-1, 1))
    assert_close(track.angular_velocity(TIMES, method), (after * before.inv()).as_rotvec() / (2 * step), 1e-6)
    assert_close(track.angular_velocity(TIMES[9], method), track.angular_velocity(TIMES, method)[9], 1e-13)


def test_at_a_key_the_velocity_is_that_of_one_segment():
    track = Track.from_euler([0, 1, 3], [[0, 0, 0], [10, 0, 0], [-50, 0, 0]], ZYX, degrees=True)
    assert_close(track.angular_velocity([0, 1, 3], "slerp", degrees=True)[:, 2], [10, -30, -30], 1e-12)


def test_slerp_agrees_with_scipy():
    assert_close(TRACK.matrices(TIMES, "slerp"), Slerp(TRACK.times, from_wxyz(TRACK.wxyz))(TIMES).as_matrix())


def test_euler_follows_the_keyed_angles_and_unwrapped_goes_the_short_way():
    seam = two_keys([170, 0, 0], [-170, 0, 0])
    assert_close(seam.euler_angles(0.5, "euler", degrees=True), [85, 0, 0], 1e-12)
    assert_close(seam.euler_angles(1.5, "euler-unwrapped", degrees=True), [185, 0, 0], 1e-12)
    assert_close(
        two_keys([0, 0, 0], [720, 0, 0]).euler_angles(1.5, "euler", degrees=True), [540, 0, 0], 1e-12
    )


def test_nlerp_and_matrix_equal_their_linear_blends():
    track = two_keys([10, 20, 30], [300, -50, 100])
    (a, b), u = track.wxyz, np.linspace(0, 1, 9)[:, None]
    assert_close(track.quaternions(2 * u[:, 0], "nlerp"), unit((1 - u) * a + u * b * np.sign(a @ b)))
    r, s = quaternion.to_matrix(track.wxyz)
    assert_close(track.matrices(0.5, "matrix"), 0.75 * r + 0.25 * s)


@each_method
@pytest.mark.parametrize("side", [1, -1])
def test_direction_at_180_degrees_follows_the_keys(method, side):
    for start in range(-180, 180, 17):
        track = two_keys([start, 0, 0], [start + side * 180, 0, 0])
        assert np.isfinite(track.angular_velocity([0, 1, 2], method)).all()
        if method not in ("matrix", "euler-unwrapped"):
            assert_close(track.matrices(1, method), matrix.about_z(start + side * 90, degrees=True))


def test_the_splines_velocity_is_continuous_at_unevenly_timed_keys():
    track = Track.from_quaternions([0, 0.1, 2, 2.5, 9, 9.2], random_quaternions(6), ZYX)
    before, after = (track.angular_velocity(track.times[1:-1] + gap, "spline") for gap in (-1e-10, 1e-10))
    assert_close(before, after, 1e-6)
    assert np.linalg.norm(after, axis=1).min() > 0.01


def test_the_spline_starts_and_ends_at_slerps_velocity():
    ends = TRACK.times[[0, -1]]
    assert_close(TRACK.angular_velocity(ends, "spline"), TRACK.angular_velocity(ends, "slerp"), 1e-13)
    track, t = two_keys([0, 0, 0], [150, 60, -120]), np.linspace(0, 2, 9)
    assert_close(track.quaternions(t, "spline"), track.quaternions(t, "slerp"))


def test_the_spline_follows_a_steady_turn_exactly():
    times, t = np.array([0, 0.1, 2, 2.5, 5]), np.linspace(0, 5, 50)
    track = Track.from_quaternions(times, axis_angle.to_quaternion([1, 2, 2], times), ZYX)
    expected = Rotation.from_rotvec(t[:, None] * [1, 2, 2] / 3).as_quat(scalar_first=True)
    assert_same_rotation(track.quaternions(t, "spline"), expected)


def test_naive_slerp_is_the_textbook_formula_on_the_keys_as_signed():
    q, u = random_quaternions(30), np.linspace(0, 1, 7)[:, None]
    track = Track.from_quaternions(range(30), q, ZYX)
    for i in range(29):
        angle = np.arccos(q[i] @ q[i + 1])
        expected = (np.sin((1 - u) * angle) * q[i] + np.sin(u * angle) * q[i + 1]) / np.sin(angle)
        assert_close(track.quaternions(i + u[:, 0], "slerp-naive"), expected, 1e-13)


@pytest.mark.parametrize("off", [0, 1e-16, 1e-11, 1e-7])
def test_naive_slerp_between_antipodal_keys_makes_a_full_turn(off):
    q = random_quaternions(1)[0]
    track = Track.from_quaternions([0, 1], [q, -q + [0, off, 0, 0]], ZYX)
    poses = track.quaternions(np.linspace(0, 1, 9), "slerp-naive")
    assert_close(poses[[0, -1]], track.wxyz)
    assert_close(np.linalg.norm(poses, axis=1), np.ones(9))
    assert_close(quaternion.angle_between(poses[:-1], poses[1:], degrees=True), np.full(8, 45), 1e-5)
    if off < 1e-12:
        assert_close(track.angular_velocity(0.3, "slerp-naive", True, "body"), [0, 0, 360], 1e-12)


@each_method
def test_the_body_frames_velocity_is_what_a_gyroscope_reads(method):
    track, step = random_track(8), 1e-6
    before, after = (from_wxyz(track.quaternions(TIMES + side * step, method)) for side in (-1, 1))
    expected = (before.inv() * after).as_rotvec() / (2 * step)
    assert_close(track.angular_velocity(TIMES, method, frame="body"), expected, 1e-6)
    with pytest.raises(ValueError, match="Say world, or body"):
        track.angular_velocity(0, method, frame="local")


@pytest.mark.parametrize("hold", [0.1, 1, 10, 100])
def test_the_spline_holds_still_between_equal_keys(hold):
    times = np.array([0, 1, 1 + hold, 2 + hold])
    track = Track.from_euler(times, [[0, 0, 0], [90, 20, 0], [90, 20, 0], [0, 0, 50]], ZYX, degrees=True)
    held = track.quaternions(np.linspace(1, 1 + hold, 50), "spline")
    assert quaternion.angle_between(held, track.wxyz[1], degrees=True).max() < 1e-9
    before, after = (track.angular_velocity(times[1:-1] + side, "spline") for side in (-1e-10, 1e-10))
    assert_close(before, after, 1e-6)


@pytest.mark.parametrize(("rate", "speed"), [(30, 0), (30, 3), (200, 0.1), (200, 25)])
def test_the_spline_crosses_a_gap_in_a_log_as_slerp_does(rate, speed):
    t = np.delete(np.arange(4 * rate) / rate, slice(rate, 3 * rate))
    angles = np.sin(speed * t[:, None] * [1, 0.8, 1.3]) * 0.6 + np.outer(t > 2, [0.8, 0, 0])
    track, inside = Track.from_euler(t, angles, ZYX), np.linspace(1, 3, 200)
    poses = (track.quaternions(inside, method) for method in ("spline", "slerp"))
    assert quaternion.angle_between(*poses, degrees=True).max() < 1


@pytest.mark.parametrize(
    "times",
    [
        np.arange(50) / 3 + 1e9,
        np.cumsum(np.tile([0.1, 1, 3], 9)),
        np.logspace(-9, 9, 30),
        [-1e308, -9e307, 0, 9e307, 1e308],
    ],
)
def test_batched_segment_lookup_matches_single_lookups(times):
    track = Track.from_quaternions(times, random_quaternions(len(times)), ZYX)
    t = np.concatenate([times, np.nextafter(times, -np.inf), np.nextafter(times, np.inf), [-1e308, 1e308]])
    alone = [track.angular_velocity(each, "slerp") for each in t]
    np.testing.assert_allclose(track.angular_velocity(t, "slerp"), alone, rtol=1e-9)
