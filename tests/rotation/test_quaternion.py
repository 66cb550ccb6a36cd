"""Quaternion algebra, conversions and slerp."""

import mpmath
import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from rotation import axis_angle, quaternion, vector
from tests.rotation.support import (
    assert_close,
    assert_same_rotation,
    from_wxyz,
    normal,
    random_quaternions,
    unit,
)

ONE, I, J, K = np.eye(4)  # noqa: E741
A, B = random_quaternions(300), random_quaternions(300, seed=1)


def exact_slerp(a, b, t):
    with mpmath.workdps(60):
        a, b = (mpmath.matrix(q.tolist()) / mpmath.norm(mpmath.matrix(q.tolist())) for q in (a, b))
        cos = (a.T * b)[0]
        angle = mpmath.acos(min(abs(cos), 1)) + mpmath.mpf("1e-40")
        t = mpmath.mpf(t)
        q = (a * mpmath.sin((1 - t) * angle) + b * mpmath.sign(cos) * mpmath.sin(t * angle)) / mpmath.sin(
            angle
        )
        return np.array([float(x) for x in q])


def test_multiply_follows_hamiltons_rules():
    assert quaternion.multiply([I, J, K, I], [J, K, I, I]).tolist() == np.array([K, I, J, -ONE]).tolist()


def test_agrees_with_scipy():
    a, b, points = from_wxyz(A), from_wxyz(B), normal(300, 3)
    assert_close(quaternion.to_matrix(A), a.as_matrix())
    assert_close(quaternion.to_matrix(-A), a.as_matrix())
    assert_close(quaternion.from_matrix(a.as_matrix()), a.as_quat(canonical=True, scalar_first=True))
    assert_close(quaternion.multiply(A, B), (a * b).as_quat(scalar_first=True))
    assert_close(quaternion.rotate(A, points), a.apply(points))
    assert_close(quaternion.rotate(A[0], points), a[0].apply(points))
    assert_close(quaternion.angle_between(A, B), (a.inv() * b).magnitude())
    assert_close(quaternion.to_xyzw(A), a.as_quat())
    assert_close(quaternion.from_xyzw(a.as_quat()), A)
    assert_same_rotation(quaternion.slerp(A, B, 0.3), (a * (a.inv() * b) ** 0.3).as_quat(scalar_first=True))


def test_the_algebra_keeps_the_norm():
    q = [1, 2, -2, 4]
    assert quaternion.norm(q) == 5
    assert quaternion.conjugate(q).tolist() == [1, -2, 2, -4]
    assert_close(quaternion.inverse(q), np.array([1, -2, 2, -4]) / 25)
    assert_close(quaternion.exp(quaternion.log(q)), q)
    assert_close(quaternion.power(q, 2), quaternion.multiply(q, q), 1e-13)
    assert_close(quaternion.power(q, -1), quaternion.inverse(q))


def test_exp_and_log_handle_edge_cases():
    assert_close(quaternion.exp([np.log(2), 0, np.pi / 2, 0]), 2 * J)
    assert_close(quaternion.exp([0, 0, 0, 0]), ONE, 0)
    assert_close(quaternion.log([ONE, -ONE, K]), [0 * I, np.pi * I, np.pi / 2 * K])
    assert_close(quaternion.log([1, 0, 1e-100, 0]), 1e-100 * J, 1e-115)


@pytest.mark.parametrize("size", [1e-310, 1e-200, 0.998, 1e200])
def test_any_nonzero_quaternion_is_accepted_as_a_rotation(size):
    assert_close(quaternion.normalize(A * size), A, 1e-12)
    assert_close(quaternion.normalize(A[0] * size), A[0], 1e-12)
    assert_close(quaternion.norm(A * size) / size, np.ones(300), 1e-12)


def test_normalising_twice_changes_no_bit():
    once = quaternion.normalize(normal(200_000, 4))
    assert (quaternion.normalize(once) == once).all()
    assert (quaternion.normalize([once[0], 2 * once[1]])[0] == once[0]).all()


def test_small_angles_keep_full_precision():
    assert_close(quaternion.angle_between(ONE, [-1, 0, 5e-13, 0]), 1e-12, 1e-26)


@pytest.mark.parametrize("gap", [0, 1e-17, 1e-16, 1e-15, 1e-14, 1e-12, 1e-8, 1e-4, 1])
@pytest.mark.parametrize("side", [1, -1])
def test_between_is_exact_for_parallel_and_opposite_directions(gap, side):
    source = unit(np.concatenate([normal(200, 3), np.eye(3), -np.eye(3)]))
    target = unit(side * source + gap * normal(206, 3, seed=1))
    q = quaternion.between(3 * source, target)
    assert_close(quaternion.norm(q), np.ones(206))
    assert_close(quaternion.rotate(q, source), target)
    assert_close(np.sum(q[:, 1:] * source, axis=1), np.zeros(206))


def test_opposite_directions_turn_about_the_documented_axis():
    assert_close(quaternion.between([1, 2, 3], [-1, -2, -3]), [0, *vector.basis([1, 2, 3])[:, 1]])


def test_slerp_goes_the_short_way_between_close_keys_of_opposite_sign():
    a, b = quaternion.from_xyzw([[0.76, 0.39, 0.51, 0.19], [-0.72, -0.45, -0.49, -0.17]])
    assert_close(quaternion.to_xyzw(quaternion.slerp(a, b, 0.5)), [0.7375, 0.4190, 0.4984, 0.1794], 5e-5)


@pytest.mark.parametrize("gap", [0, 1e-16, 1e-12, 1e-8, 1e-6, 1e-3, 1])
@pytest.mark.parametrize("side", [1, -1])
def test_slerp_agrees_with_mpmath(gap, side):
    ends, fractions = side * unit(A[:5] + gap * B[:5]), [0, 0.3, 1, -0.5, 2.5]
    exact = [exact_slerp(a, b, t) for a, b, t in zip(A[:5], ends, fractions, strict=True)]
    assert_close(quaternion.slerp(A[:5], ends, fractions), exact, 2e-15)
    assert_close(quaternion.slerp(A[1], ends[1], 0.3), exact[1], 2e-15)


@pytest.mark.parametrize("side", [1, -1])
def test_slerp_direction_at_180_degrees_follows_the_signs(side):
    half_turn, quarter = (axis_angle.to_quaternion([0, 0, side], angle, degrees=True) for angle in (180, 90))
    assert_close(quaternion.slerp(A, quaternion.multiply(A, half_turn), 0.5), quaternion.multiply(A, quarter))


def test_continuous_undoes_sign_flips():
    smooth = axis_angle.to_quaternion([1, 2, 3], np.linspace(0, 20, 100).reshape(2, 50))
    signs = np.sign(normal(2, 50, 1))
    assert_close(quaternion.continuous(smooth * signs), smooth * signs[:, :1], 0)


@pytest.mark.parametrize("weights", [None, np.arange(7.0), 1e300 * np.arange(7.0)])
def test_batched_mean_agrees_with_scipy(weights):
    q = random_quaternions(42).reshape(2, 3, 7, 4)
    scaled = None if weights is None else weights / weights.max()
    theirs = [from_wxyz(each).mean(scaled).as_quat(True, scalar_first=True) for each in q.reshape(6, 7, 4)]
    assert_close(quaternion.mean(-3 * q, weights), np.reshape(theirs, (2, 3, 4)), 1e-13)


@pytest.mark.parametrize(
    ("q", "weights", "message"),
    [
        (np.empty((0, 4)), None, "empty"),
        ([1, 0, 0, 0], None, "must have shape"),
        (np.eye(4), [0, 0, 0, 0], "all zero"),
        (np.eye(4), [1, 1, -1, 1], "weights at index 2 is negative"),
        (np.eye(4), [1, 1], "do not broadcast"),
    ],
)
def test_mean_refuses_empty_input_and_bad_weights(q, weights, message):
    with pytest.raises(ValueError, match=message):
        quaternion.mean(q, weights)


def test_swing_and_twist_are_recovered():
    axes, angles = unit(normal(50, 3)), np.linspace(-3, 3, 50)[:, None]
    twist = Rotation.from_rotvec(axes * angles)
    swing = Rotation.from_rotvec(unit(np.cross(axes, normal(50, 3, seed=1))) * angles[::-1])
    q = (swing * twist).as_quat(scalar_first=True)
    found = quaternion.swing_twist(q, 2 * axes)
    for ours, theirs in zip(found, (swing, twist), strict=True):
        assert_same_rotation(ours, theirs.as_quat(scalar_first=True), 1e-13)
    assert_close(quaternion.multiply(*found), q)
    assert_close(quaternion.swing_twist([0, 1, 0, 0], [0, 0, 1]), [[0, 1, 0, 0], [1, 0, 0, 0]])
