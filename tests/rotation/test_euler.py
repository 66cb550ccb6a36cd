"""Euler angles in all 24 conventions, near and at gimbal lock."""

import itertools

import mpmath
import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from rotation import axis_angle, euler, matrix, quaternion
from tests.rotation.support import (
    ZYX,
    assert_close,
    assert_same_rotation,
    lock_angles,
    normal,
    random_matrices,
    scipy_order,
    transposed,
)

each_convention = pytest.mark.parametrize("convention", euler.CONVENTIONS)
MARGINS = np.array([0.0, *np.logspace(-17, -1, 81)])


def near_lock(convention, each=20):
    """Return random triples whose middle angle is each of MARGINS away from each lock."""
    middle = np.add.outer(lock_angles(convention), [*MARGINS, *-MARGINS]).repeat(each)
    angles = np.random.default_rng(1).uniform(-np.pi, np.pi, (len(middle), 3))
    angles[:, 1] = middle
    return angles


def exact_matrix(angles, convention):
    with mpmath.workdps(40):
        product = mpmath.eye(3)
        for letter, angle in zip(convention[-3:], angles, strict=True):
            j, k = {"x": (1, 2), "y": (2, 0), "z": (0, 1)}[letter]
            step = mpmath.eye(3)
            step[j, j] = step[k, k] = mpmath.cos(float(angle))
            step[k, j], step[j, k] = mpmath.sin(float(angle)), -mpmath.sin(float(angle))
            product = product * step if convention.startswith("in") else step * product
        return np.array(product.tolist(), dtype=float)


def test_there_are_24_conventions_in_any_letter_case():
    assert len(set(euler.CONVENTIONS)) == 24
    assert euler.CONVENTIONS[0] == euler.canonical("Intrinsic-ZYX") == ZYX


@each_convention
def test_conversions_agree_with_scipy(convention):
    angles = 3 * normal(200, 3)
    oracle = Rotation.from_euler(scipy_order(convention), angles)
    r, q = oracle.as_matrix(), oracle.as_quat(scalar_first=True)
    principal = oracle.as_euler(scipy_order(convention))
    assert_close(euler.to_matrix(angles, convention), r)
    assert_close(euler.to_quaternion(angles, convention), q)
    assert_close(euler.from_matrix(r, convention), principal, 1e-12)
    assert_close(euler.from_quaternion(q, convention, degrees=True), np.degrees(principal), 1e-10)


@each_convention
def test_round_trip_is_exact_at_every_distance_from_lock(convention):
    oracle = Rotation.from_euler(scipy_order(convention), near_lock(convention))
    r = oracle.as_matrix()
    assert_close(euler.to_matrix(euler.from_matrix(r, convention), convention), r)
    q = oracle.as_quat(scalar_first=True)
    assert_same_rotation(euler.to_quaternion(euler.from_quaternion(q, convention), convention), q)


@each_convention
def test_single_round_trips_near_lock_agree_with_mpmath(convention):
    for angles in near_lock(convention, each=1)[::17]:
        r = exact_matrix(angles, convention)
        assert_close(euler.to_matrix(angles, convention), r, 1e-15)
        assert_close(exact_matrix(euler.from_matrix(r, convention), convention), r)


@each_convention
def test_at_lock_the_first_angle_is_zero(convention):
    angles = 2 * normal(400, 3)
    angles[:, 1] = np.resize(lock_angles(convention), 400)
    for found in (
        euler.from_matrix(euler.to_matrix(angles, convention), convention),
        euler.from_matrix(euler.to_matrix(angles, convention).round(3), convention),
        euler.from_quaternion(euler.to_quaternion(angles, convention), convention),
    ):
        assert (found[:, 0] == 0).all()
        assert_close(found[:, 1], angles[:, 1], 0)


def test_80_degrees_about_the_diagonal_gives_known_angles():
    r = axis_angle.to_matrix([1, 1, 1], 80, degrees=True)
    assert_close(euler.from_matrix(r, "intrinsic-zxz", degrees=True), [70.848, 63.314, -19.152], 5e-4)
    assert_close(euler.from_matrix(r, ZYX, degrees=True), [61.983, 17.045, 61.983], 5e-4)


def test_extrinsic_zyx_equals_intrinsic_xyz_with_reversed_angles():
    known = [[0.866, 0, 0.5], [0.354, 0.707, -0.612], [-0.354, 0.707, 0.612]]
    assert_close(euler.to_matrix([0, 30, 45], "extrinsic-zyx", degrees=True), known, 5e-4)
    assert_close(euler.to_matrix([45, 30, 0], "intrinsic-xyz", degrees=True), known, 5e-4)


@pytest.mark.parametrize(("pitch", "roll"), [(90, 50 - 20), (-90, 50 + 20)])
def test_zyx_at_lock_keeps_only_the_sum_or_difference_of_yaw_and_roll(pitch, roll):
    r = euler.to_matrix([20, pitch, 50], ZYX, degrees=True)
    assert_close(euler.from_matrix(r, ZYX, degrees=True), [0, pitch, roll], 1e-12)


def test_extrinsic_yxz_is_rz_rx_ry():
    head, pitch, roll = 0.3, 0.5, -1.1
    r = euler.to_matrix([head, pitch, roll], "extrinsic-yxz")
    assert_close(r, matrix.about_z(roll) @ matrix.about_x(pitch) @ matrix.about_y(head))
    assert_close(r[2, 1], np.sin(pitch))


def test_an_exact_half_turn_reads_as_plus_180():
    assert euler.from_matrix(np.diag([-1, -1, 1]), ZYX, degrees=True).tolist() == [180, 0, 0]


@each_convention
def test_the_second_solution_is_another_triple_of_the_same_rotation(convention):
    r = random_matrices(50)
    first = euler.from_matrix(r, convention)
    second = euler.second_solution(first, convention)
    assert_close(euler.to_matrix(second, convention), r)
    assert_close(abs(second - first)[:, 0], np.full(50, np.pi))
    assert abs(second).max() <= np.pi


@each_convention
def test_nearest_beats_every_other_equivalent_triple(convention):
    angles, reference = normal(100, 3), 3 * normal(100, 3, seed=1)
    found = euler.nearest(angles, reference, convention)
    assert_close(euler.to_matrix(found, convention), euler.to_matrix(angles, convention))
    turns = 2 * np.pi * np.array(list(itertools.product(range(-3, 4), repeat=3)))[:, None]
    rivals = np.concatenate([angles + turns, euler.second_solution(angles, convention) + turns])
    least = np.linalg.norm(rivals - reference, axis=-1).min(axis=0)
    assert_close(np.linalg.norm(found - reference, axis=-1), least, 1e-12)


@each_convention
def test_nearest_at_lock_recovers_the_split_of_the_outer_angles(convention):
    keyed = 4 * normal(20, 3)
    keyed[:, 1] = np.resize(lock_angles(convention), 20)
    principal = euler.from_matrix(euler.to_matrix(keyed, convention), convention)
    assert_close(euler.nearest(principal, keyed, convention), keyed, 1e-13)


@each_convention
def test_unwrap_equals_repeated_nearest_even_at_lock(convention):
    series = 200 * normal(2, 60, 3)
    locked = normal(2, 60, seed=2) > 0
    series[locked, 1] = np.random.default_rng(3).choice(np.degrees(lock_angles(convention)), locked.sum())
    found = euler.unwrap(series, convention, degrees=True)
    assert_close(found[:, 0], series[:, 0], 0)
    assert_close(*(euler.to_matrix(angles, convention, degrees=True) for angles in (found, series)), 1e-13)
    # From one lock to the other is as far either way, so compare the steps' lengths.
    nearest = euler.nearest(series[:, 1:], found[:, :-1], convention, degrees=True)
    assert_close(*(np.linalg.norm(rows - found[:, :-1], axis=-1) for rows in (found[:, 1:], nearest)), 1e-9)


def test_unwrap_removes_only_wraps_and_flips_at_lock():
    def unwrapped(*rows):
        return euler.unwrap(rows, ZYX, degrees=True).tolist()

    assert unwrapped([170, 0.1, 0], [-170, 0.1, 0]) == [[170, 0.1, 0], [190, 0.1, 0]]
    assert unwrapped([0, 80, 0], [180, 80, 180]) == [[0, 80, 0], [0, 100, 0]]
    assert unwrapped([400, 0, 0]) == [[400, 0, 0]]
    assert euler.unwrap(np.empty((0, 3)), ZYX).shape == (0, 3)


@pytest.mark.parametrize(
    ("convention", "middle", "margin"),
    [(ZYX, 0, 90), (ZYX, 80, 10), (ZYX, -100, 10), (ZYX, 450, 0), ("extrinsic-zxz", -170, 10)],
)
def test_lock_margin_is_the_distance_from_the_nearest_lock(convention, middle, margin):
    assert euler.lock_margin([12, middle, 34], convention, degrees=True) == margin
    assert_close(euler.lock_margin(np.radians([12, middle, 34]), convention), np.radians(margin))


@each_convention
def test_the_rate_matrix_gives_the_angular_velocity(convention):
    angles, rates, step = normal(20, 3), normal(20, 3, seed=1), 1e-6
    before, after = (euler.to_matrix(angles + side * step * rates, convention) for side in (-1, 1))
    velocity = Rotation.from_matrix(after @ transposed(before)).as_rotvec() / (2 * step)
    jacobian = euler.rate_matrix(angles, convention)
    assert_close((jacobian @ rates[..., None])[..., 0], velocity, 1e-8)
    wave = np.sin if convention[-1] == convention[-3] else np.cos
    assert_close(abs(np.linalg.det(jacobian)), abs(wave(angles[:, 1])))


@each_convention
def test_no_angle_turns_about_the_lost_axis_at_lock(convention):
    angles = [0.4, lock_angles(convention)[1], -2.0]
    lost = euler.lost_axis(angles, convention)
    assert_close(np.linalg.norm(lost), 1)
    assert_close(lost @ euler.rate_matrix(angles, convention), np.zeros(3))


@each_convention
def test_identify_finds_the_convention(convention):
    r = Rotation.from_euler(scipy_order(convention), [20, 35, -80], degrees=True).as_matrix().round(4)
    matches = euler.identify([20, 35, -80], r, degrees=True)
    assert len(matches) == 24
    assert euler.identify([20, 35, -80], r, degrees=True, tolerance=0.1) == matches[:1]
    assert matches[0].convention == convention
    worst = euler.to_matrix([20, 35, -80], matches[-1].convention, degrees=True)
    assert_close(matches[-1].error, matrix.angle_between(worst, r, degrees=True), 1e-9)


def test_identify_lists_ties_in_order_and_more_pairs_break_them():
    angles = [[0.5, 0, 0], [0.1, 0.2, 0.3]]
    r = quaternion.to_matrix(euler.to_quaternion(angles, "extrinsic-zxy"))
    tied = [match.convention for match in euler.identify(angles[0], r[0], tolerance=1e-9)]
    assert tied == [name for name in euler.CONVENTIONS if name[-3] == "z"]
    assert [match.convention for match in euler.identify(angles, r, tolerance=1e-9)] == ["extrinsic-zxy"]
