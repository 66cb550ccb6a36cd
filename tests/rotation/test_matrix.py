"""3x3 rotation matrices."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from rotation import matrix
from rotation.matrix import about_x, about_y, about_z
from tests.rotation.support import assert_close, normal, random_matrices, transposed

R, S = random_matrices(100), random_matrices(100, seed=1)


def test_basic_rotations_are_right_handed():
    x, y, z = np.eye(3)
    for about, start, end in ((about_z, x, y), (about_x, y, z), (about_y, z, x)):
        assert_close(about(90, degrees=True) @ start, end)
    assert_close(about_y([0.3, -2]), Rotation.from_euler("y", [[0.3], [-2]]).as_matrix())


def test_is_rotation_accepts_only_rotations():
    r = R[0]
    cases = [r, r.astype(np.float32), r.round(3), -r, 1.01 * r, 0 * r, 1e200 * r]
    assert matrix.is_rotation(cases).tolist() == [True, True, False, False, False, False, False]
    assert matrix.is_rotation(r.round(3), tolerance=0.01)


@pytest.mark.parametrize("noise", [0, 1e-12, 1e-6, 3e-3, 0.1])
def test_nearest_agrees_with_scipy(noise):
    drifted = R + noise * normal(100, 3, 3)
    expected = Rotation.from_matrix(drifted).as_matrix()
    assert_close(matrix.nearest(drifted), expected, 1e-13 + 10 * noise * (noise < 1e-9))
    assert_close(matrix.nearest(7 * drifted[0]), expected[0], 1e-13 + 10 * noise * (noise < 1e-9))
    assert matrix.is_rotation(matrix.nearest(drifted), 1e-14).all()


def test_nearest_accepts_a_singular_matrix():
    blend = (R + R @ about_z(np.pi)) / 2
    found = matrix.nearest(blend)
    assert matrix.is_rotation(found, 1e-14).all()
    assert_close(found[..., 2], R[..., 2])
    assert matrix.is_rotation(matrix.nearest(np.zeros((3, 3))))


def test_inverse_rotate_and_angle_between_give_reference_values():
    points = normal(100, 3)
    assert_close(matrix.inverse(R), transposed(R))
    assert_close(matrix.rotate(R, points), Rotation.from_matrix(R).apply(points))
    assert_close(matrix.rotate(R[0], points), points @ R[0].T)
    assert_close(matrix.angle_between(R, S), Rotation.from_matrix(transposed(R) @ S).magnitude())


def test_compose_orders_steps_by_current_or_fixed_frame():
    a, b, c, d, f = about_x(0.1), about_z(0.7), about_z(-1.2), about_y(2.0), about_x(0.9)
    frames = ["current", "current", "fixed", "current", "fixed"]
    assert_close(matrix.compose([a, b, c, d, f], frames), f @ c @ a @ b @ d)
    assert_close(matrix.compose([a, R], "fixed"), R @ a)
    assert_close(matrix.compose([], "current"), np.eye(3))


def test_in_frame_expresses_a_rotation_in_another_frame():
    assert_close(matrix.in_frame(about_z(0.4), about_y(90, degrees=True)), about_x(-0.4))
