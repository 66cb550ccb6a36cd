"""Axis-angle and rotation vector conversions, and the functions of ``rotation.vector``."""

import mpmath
import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from rotation import axis_angle, matrix, vector
from tests.rotation.support import assert_close, normal, transposed, unit

AXES = unit(np.concatenate([normal(100, 3), np.eye(3), [[1, -1, 0], [1, 1, 1], [-1, 1e-9, 0]]]))
GAPS = [0, 1e-200, 1e-16, 1e-12, 1e-8, 1e-4, 0.1]


def test_agrees_with_scipy():
    vectors = 2 * normal(200, 3)
    oracle = Rotation.from_rotvec(vectors)
    axis, angle = axis_angle.from_vector(vectors)
    q = oracle.as_quat(scalar_first=True)
    assert_close(axis_angle.to_matrix(5 * axis, angle), oracle.as_matrix())
    assert_close(axis_angle.vector_to_matrix(np.degrees(vectors), degrees=True), oracle.as_matrix())
    assert_close(axis_angle.to_quaternion(axis, np.degrees(angle), degrees=True), q)
    assert_close(axis_angle.to_vector(*axis_angle.from_matrix(oracle.as_matrix())), oracle.as_rotvec())
    assert_close(axis_angle.to_vector(*axis_angle.from_quaternion(q)), oracle.as_rotvec())


def test_conversions_give_known_values():
    r = matrix.about_x(60, degrees=True) @ matrix.about_y(30, degrees=True) @ matrix.about_z(90, degrees=True)
    axis, angle = axis_angle.from_matrix(r, degrees=True)
    assert_close([*axis, angle], [0.57735, -0.21132, 0.78868, 120], 5e-6)
    axis, angle = axis_angle.from_matrix([[-1, 0, 0], [0, 0, 1], [0, 1, 0]], degrees=True)
    assert_close([*axis, angle], [0, 0.70711, 0.70711, 180], 5e-6)


def test_identity_has_the_x_axis():
    for axis, angle in (axis_angle.from_matrix(np.eye(3)), axis_angle.from_vector([0, 0, 0])):
        assert [*axis, angle] == [1, 0, 0, 0]


@pytest.mark.parametrize("angle", [*GAPS, *(np.pi - gap for gap in GAPS)])
def test_round_trip_is_exact_near_0_and_180_degrees(angle):
    r = Rotation.from_rotvec(AXES * angle).as_matrix()
    with mpmath.workdps(40):
        x, y, z = AXES[0].tolist()
        r[0] = mpmath.expm(angle * mpmath.matrix([[0, -z, y], [z, 0, -x], [-y, x, 0]])).tolist()
    axis, found = axis_angle.from_matrix(r)
    assert_close(axis_angle.to_matrix(axis, found), r)
    assert_close(found, np.full(len(r), angle))
    assert found.max() <= np.pi


def test_a_vector_splits_along_and_across_an_axis():
    assert_close(vector.along([1, 2, 3], [0, 5, 5]), [0, 2.5, 2.5])
    assert_close(vector.across([1, 2, 3], [0, 5, 5]), [1, -0.5, 0.5])


def test_basis_maps_a_rotation_about_x_to_one_about_the_axis():
    axes = np.concatenate([AXES, -AXES])
    basis = vector.basis(axes)
    assert matrix.is_rotation(basis, 1e-14).all()
    assert_close(basis[..., 0], axes)
    assert_close(basis @ matrix.about_x(0.7) @ transposed(basis), axis_angle.to_matrix(axes, 0.7))
