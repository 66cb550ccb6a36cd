"""Rigid motions, ``Pose``, homogeneous maps and the pinhole camera."""

import numpy as np
import pytest
from scipy.spatial.transform import RigidTransform

from rotation import Pose, camera, euler, homogeneous, matrix, rigid
from tests.rotation.support import assert_close, normal, random_matrices

COURSE_ANGLES = [0, 30, 45]
R = euler.to_matrix(COURSE_ANGLES, "extrinsic-zyx", degrees=True)


def test_about_center_gives_the_known_offset():
    h = rigid.about_center(R, [4, 8, 12])
    assert_close(h[:3, :3], R, 0)
    assert_close(h[:, 3], [-5.464, 8.277, 0.409, 1], 5e-4)
    assert_close(rigid.apply(h, [[1.0, 2, 3], [4, 5, 6]]), [[-3.098, 8.208, 3.307], [1, 9.553, 6.204]], 5e-4)


def test_pyramid_rotates_about_its_box_center_to_known_points():
    corners = [[0, 0, 0], [0.8, 0, 0], [0, 0.8, 0], [0.8, 0.8, 0], [0.4, 0.4, 0.7]]
    center = rigid.box_center(corners)
    assert_close(center, [0.4, 0.4, 0.35])
    moved = [
        [-0.121, 0.190, -0.006],
        [0.571, 0.473, -0.289],
        [-0.121, 0.756, 0.560],
        [0.571, 1.039, 0.277],
        [0.575, 0.186, 0.564],
    ]
    assert_close(rigid.apply(rigid.about_center(R, center), corners), moved, 5e-4)


def test_box_center_takes_a_batch_of_point_clouds():
    clouds = normal(2, 4, 9, 3)
    assert_close(rigid.box_center(clouds), (clouds.min(axis=2) + clouds.max(axis=2)) / 2)


def test_about_center_keeps_the_shrinking_of_a_matrix_blend():
    h = rigid.about_center(np.diag([0, 0, 1]), [1, 2, 3])
    assert_close(rigid.apply(h, [5, 5, 5]), [1, 2, 5])


def test_pose_recomputes_only_what_changed():
    pose = Pose.from_euler(COURSE_ANGLES, [0, 0, 0], "extrinsic-zyx", degrees=True)
    moved = pose.with_center([4, 8, 12])
    assert moved.r is pose.r
    assert_close(moved.e, [-5.464, 8.277, 0.409], 5e-4)
    turned = moved.with_angles([np.pi, 0, 0], "extrinsic-zyx")
    assert_close(turned.matrix, rigid.about_center(np.diag([-1, -1, 1]), [4, 8, 12]))
    with pytest.raises(ValueError, match="read-only"):
        turned.e[0] = 1


def test_about_line_rotates_about_a_line_off_the_origin():
    h = rigid.about_line([1, 0, 7], [0, 0, 2], 90, degrees=True)
    assert_close(rigid.apply(h, [[2, 0, 0], [1, 0, -3]]), [[1, 1, 0], [1, 0, -3]])


def test_agrees_with_scipy():
    r, offsets, points = random_matrices(50), normal(50, 3), normal(50, 3, seed=1)
    h = rigid.from_parts(r, offsets)
    oracle = RigidTransform.from_matrix(h)
    assert_close(oracle.translation, offsets)
    assert_close(rigid.inverse(h), oracle.inv().as_matrix())
    assert_close(rigid.apply(h, points), oracle.apply(points))
    assert_close(rigid.apply_to_directions(h, points), oracle.rotation.apply(points))
    assert_close(rigid.apply_to_directions(h[0], points), points @ r[0].T)
    assert_close(rigid.to_parts(h)[0], r)
    assert_close(rigid.to_parts(h)[1], offsets)


def test_compose_orders_steps_by_current_or_fixed_frame():
    a, b, c, d = 0.6, 2.0, -1.1, 3.0
    first, last = rigid.from_parts([matrix.about_x(a), matrix.about_z(c)], [0, 0, 0])
    steps = [first, homogeneous.translation([b, 0, 0]), homogeneous.translation([0, 0, d]), last]
    h = rigid.compose(steps, "current")
    assert_close(h[:3, 3], [b, -d * np.sin(a), d * np.cos(a)])
    assert_close(h, np.linalg.multi_dot(steps))
    assert_close(rigid.compose(steps[::-1], "fixed"), h)


def test_scale_shear_and_reflection_map_known_points():
    assert_close(rigid.apply(homogeneous.scale([2, 3, -1]), [1, 1, 1]), [2, 3, -1])
    assert_close(rigid.apply(homogeneous.shear([0, 2, 0], [0.5, 9, 0]), [1, 4, 1]), [3, 4, 1])
    mirror = homogeneous.reflection([1, 1, 0], [1, 0, 0])
    assert_close(rigid.apply(mirror, [0, 0, 5]), [1, 1, 5])
    assert_close(np.linalg.det(mirror), -1)
    with pytest.raises(ValueError, match="reflection"):
        rigid.inverse(mirror)


def test_homogeneous_coordinates_convert_to_and_from_points():
    assert homogeneous.from_points([[1, 2, 3]]).tolist() == [[1, 2, 3, 1]]
    assert homogeneous.from_points([1, 2]).tolist() == [1, 2, 1]
    assert homogeneous.to_points([2, 4, 6, -2]).tolist() == [-1, -2, -3]
    assert homogeneous.to_points([[2, 4, 2]]).tolist() == [[1, 2]]


def test_pinhole_camera_projects_to_known_pixels():
    k = camera.intrinsics(0.05, [10_000, 12_000], [320, 240])
    assert_close(k, [[500, 0, 320], [0, 600, 240], [0, 0, 1]], 1e-12)
    position = np.array([3, -2, 1])
    h = camera.extrinsics(R, position)
    assert_close(h[:3, 3], -R @ position)
    p = camera.projection(k, h)
    assert_close(p, k @ h[:3], 1e-12)
    right, down, ahead = R
    points = [position + 4 * ahead, position + 10 * ahead + right - 2 * down]
    assert_close(camera.project(p, points), [[320, 240], [370, 120]], 1e-11)
