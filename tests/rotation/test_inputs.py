"""What every function promises about its input, and what it refuses."""

import re
import subprocess
import sys
from functools import wraps

import numpy as np
import pytest

from rotation import Track, axis_angle, camera, euler, homogeneous, matrix, motion, quaternion, rigid, vector
from tests.rotation.support import (
    ZYX,
    assert_close,
    normal,
    random_matrices,
    random_quaternions,
    random_track,
)

X, V, Q, R = normal(6), normal(6, 3), random_quaternions(6), random_matrices(6)
H = rigid.from_parts(R, V)
TRACK = random_track(4)


def with_convention(function):
    return wraps(function)(lambda *arrays: function(*arrays, "extrinsic-yxz"))


def call_cases(arrays, *functions):
    return [pytest.param(function, arrays, id=function.__name__) for function in functions]


CALLS = [
    *call_cases([Q], quaternion.to_matrix, quaternion.conjugate, quaternion.norm, quaternion.normalize),
    *call_cases([Q], quaternion.inverse, quaternion.exp, quaternion.log, quaternion.to_xyzw),
    *call_cases([Q], quaternion.from_xyzw, axis_angle.from_quaternion, homogeneous.to_points),
    *call_cases([Q, Q[::-1]], quaternion.multiply, quaternion.angle_between),
    *call_cases([Q, Q[::-1], X], quaternion.slerp),
    *call_cases([Q, X], quaternion.power),
    *call_cases([Q, V], quaternion.rotate),
    *call_cases([R], quaternion.from_matrix, axis_angle.from_matrix, matrix.nearest, matrix.inverse),
    *call_cases([R, R[::-1]], matrix.angle_between, matrix.in_frame),
    *call_cases([R, V], matrix.rotate, rigid.from_parts, rigid.about_center, camera.extrinsics),
    *call_cases([X], matrix.about_x, matrix.about_y, matrix.about_z),
    *call_cases([V], vector.basis, axis_angle.from_vector, homogeneous.from_points),
    *call_cases([V], homogeneous.translation, homogeneous.scale, axis_angle.vector_to_matrix),
    *call_cases([V, V[::-1]], quaternion.between, vector.along, vector.across),
    *call_cases([V, V[::-1]], homogeneous.shear, homogeneous.reflection),
    *call_cases([V, V[::-1], X], rigid.about_line),
    *call_cases([V, X], axis_angle.to_matrix, axis_angle.to_quaternion, axis_angle.to_vector),
    *call_cases([H], rigid.inverse, rigid.to_parts),
    *call_cases([H, V], rigid.apply, rigid.apply_to_directions),
    *call_cases([V], *map(with_convention, (euler.to_matrix, euler.to_quaternion, euler.second_solution))),
    *call_cases([V], *map(with_convention, (euler.lock_margin, euler.rate_matrix, euler.lost_axis))),
    *call_cases([R], with_convention(euler.from_matrix)),
    *call_cases([Q], with_convention(euler.from_quaternion)),
    *call_cases([V, 5 * V[::-1]], with_convention(euler.nearest)),
    *call_cases([abs(X), V[:, :2], V[:, 1:]], camera.intrinsics),
    *call_cases([R, H], camera.projection),
    *call_cases([H[:, :3], V[::-1]], camera.project),
    *call_cases(
        [X + 2],
        lambda t: TRACK.matrices(t, "matrix"),
        lambda t: TRACK.quaternions(t, "spline"),
        lambda t: TRACK.euler_angles(t, "nlerp"),
        lambda t: TRACK.angular_velocity(t, "euler"),
        lambda t: motion.deviation(TRACK, "euler", t),
        lambda t: motion.distance_travelled(TRACK, t, "euler"),
    ),
]
each_call = pytest.mark.parametrize(("function", "arrays"), CALLS)


def results_as_tuple(function, *arguments):
    result = function(*arguments)
    return result if isinstance(result, tuple) else (result,)


@each_call
def test_batches_of_any_shape_broadcast_and_match_single_values(function, arrays):
    first, *rest = arrays
    grid = results_as_tuple(function, first[:, None], *(array[:3] for array in rest))
    for i, j in np.ndindex(6, 3 if rest else 1):
        single = results_as_tuple(function, first[i].tolist(), *(array[j].tolist() for array in rest))
        for many, one in zip(grid, single, strict=True):
            assert many.dtype == one.dtype == np.float64
            assert_close(many[i, j], one, 1e-12)
    for empty, many in zip(results_as_tuple(function, *(array[:0] for array in arrays)), grid, strict=True):
        assert empty.shape == (0, *many.shape[2:])


@each_call
def test_input_is_not_modified_and_float32_is_accepted(function, arrays):
    copies = [array.copy() for array in arrays]
    exact = results_as_tuple(function, *copies)
    for copy, array in zip(copies, arrays, strict=True):
        assert (copy == array).all()
        assert not any(np.shares_memory(copy, result) for result in exact)
    for rough, result in zip(
        results_as_tuple(function, *(a.astype(np.float32) for a in arrays)), exact, strict=True
    ):
        assert rough.dtype == np.float64
        assert_close(rough, result, 1e-3)


@each_call
@pytest.mark.parametrize("poison", [np.nan, np.inf])
def test_nan_and_infinity_are_refused_with_their_index(function, arrays, poison):
    for n in range(len(arrays)):
        copies = [array.copy() for array in arrays]
        copies[n].reshape(6, -1)[4:, -1] = poison
        with pytest.raises(ValueError, match="at index 4 holds NaN or infinity"):
            function(*copies)
        with pytest.raises(ValueError, match=r"^\w+ holds NaN or infinity"):
            function(*(copy[4] for copy in copies))


def test_batch_of_many_blocks_is_complete_and_errors_give_the_right_index():
    q = random_quaternions(30_000).reshape(3, 10_000, 4)
    assert_close(quaternion.multiply(q[:, ::-1], [[[0, 1, 0, 0]]])[:, ::-1, 1], q[..., 0])
    q[2, 9_000], q[2, 9_001] = 0, np.nan
    with pytest.raises(ValueError, match="q at index 2, 9000 is zero"):
        quaternion.to_matrix(q)


EYE, ONE = np.eye(3), [1, 0, 0, 0]
REFUSALS = [
    (lambda: euler.to_matrix([1, 2], ZYX), "angles must have shape (..., 3), not (2,)"),
    (lambda: euler.from_matrix([1, 2, 3], ZYX), "r must have shape (..., 3, 3), not (3,)"),
    (lambda: euler.to_matrix([[1, 2, 3], [4]], ZYX), "rows of equal length"),
    (lambda: euler.to_matrix(["1", "2", "3"], ZYX), "must be real numbers"),
    (lambda: euler.to_matrix([1j, 0, 0], ZYX), "must be real numbers"),
    (
        lambda: euler.to_matrix([0, 0, 0], "ZYX"),
        "Say intrinsic-zyx for turns about the body's moving axes, or ex",
    ),
    (lambda: euler.canonical("intrinsic-zzx"), "'intrinsic-zzx' is not a convention"),
    (lambda: euler.canonical(None), "None is not a convention"),
    (lambda: euler.unwrap([1, 2, 3], ZYX), "series must have shape (..., n, 3)"),
    (lambda: euler.from_matrix([EYE, -EYE, 2 * EYE], ZYX), "r at index 1 is a reflection"),
    (lambda: euler.from_matrix([EYE, 2 * EYE, -EYE], ZYX), "r at index 1 is far from any rotation"),
    (lambda: quaternion.from_matrix([1e200 * R[0]]), "r at index 0 is far from any rotation"),
    (lambda: quaternion.from_matrix(0 * EYE), "r is far from any rotation"),
    (lambda: quaternion.multiply(Q, Q[:2]), "a (6,) and b (2,) do not broadcast"),
    (lambda: quaternion.slerp(Q[:, None], [ONE, [0, 0, 0, 0]], 0.5), "b at index 1 is zero"),
    (lambda: quaternion.inverse([0, 0, 0, 0]), "q is zero"),
    (lambda: quaternion.exp([ONE, [800, 0, 0, 0]]), "q at index 1 is so large that the result overflows"),
    (lambda: quaternion.power([10, 0, 0, 0], 400), "t is so large that the result overflows"),
    (lambda: axis_angle.from_vector([1e200, 0, 0]), "its length overflows"),
    (lambda: quaternion.between([1, 0, 0], [0, 0, 0]), "target is zero"),
    (lambda: quaternion.rotate(ONE, [[0, 0, 0], [0, np.nan, 0]]), "points at index 1 holds NaN"),
    (lambda: axis_angle.to_matrix([0, 0, 0], 1), "axis is zero"),
    (lambda: matrix.nearest(-EYE), "m is a reflection"),
    (lambda: matrix.is_rotation(EYE, -1), "tolerance is -1, and cannot be negative"),
    (lambda: matrix.compose([EYE], "body"), "'body' is not a frame"),
    (lambda: matrix.compose([EYE, EYE], ["fixed"]), "2 steps but 1 frames"),
    (lambda: rigid.about_center([EYE, -EYE], [0, 0, 0]), "r at index 1 is a reflection"),
    (lambda: rigid.apply(H[0].T, V), "transpose it"),
    (lambda: rigid.inverse(homogeneous.scale([2, 2, 2])), "h is far from any rotation"),
    (lambda: rigid.box_center(np.empty((0, 3))), "points is empty"),
    (lambda: rigid.box_center([[0, 0, 0], [0, np.nan, 0]]), "points at index 1 holds NaN"),
    (lambda: homogeneous.to_points([ONE[::-1], ONE]), "coordinates at index 1 ends in 0"),
    (lambda: homogeneous.from_points(ONE), "(..., 2) or (..., 3), not (4,)"),
    (lambda: camera.intrinsics(0, [1, 1], [0, 0]), "focal_length must be more than zero"),
    (lambda: camera.project(np.eye(3, 4), [[1, 1, 1], [1, 1, 0]]), "points at index 1 is at zero depth"),
    (lambda: Track.from_quaternions([0, 1, 1], Q[:3], ZYX), "times must increase, but at index 2"),
    (lambda: Track.from_quaternions([0, np.nan], Q[:2], ZYX), "times at index 1 holds NaN"),
    (lambda: Track.from_quaternions([0, 1], Q, ZYX), "wxyz must have shape (2, 4)"),
    (lambda: Track.from_euler([], V[:0], ZYX), "at least one key"),
    (lambda: Track.from_euler([0, 1], [[0, 0, 0], [0, 1e200, 0]], ZYX), "angles at index 1 is over"),
    (lambda: TRACK.matrices(0, "lerp"), "'lerp' is not a method. Choose from slerp, euler,"),
    (lambda: motion.near_lock_spans(TRACK, [1, 2]), "margin must be one number"),
    (
        lambda: motion.near_lock_spans(
            Track.from_euler([0, 1], [[0, 0, 0], [0, 1e12, 0]], ZYX), 0.1, "euler"
        ),
        "too many",
    ),
]


@pytest.mark.parametrize(("call", "message"), REFUSALS, ids=[message for _, message in REFUSALS])
def test_bad_input_is_refused_with_its_cause(call, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        call()


@pytest.mark.parametrize("decimals", [2, 3, 6])
def test_rounded_matrix_is_orthonormalized(decimals):
    r = random_matrices(2000)
    mended = matrix.inverse(matrix.inverse(r.round(decimals)))
    assert matrix.is_rotation(mended, 5e-15).all()
    assert_close(mended, r, 10.0**-decimals)


def test_the_package_imports_numpy_and_the_standard_library_only():
    code = "import sys, numpy; old = set(sys.modules); import rotation; print(*set(sys.modules) - old)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert {name.split(".")[0] for name in loaded.split()} - {"numpy", *sys.stdlib_module_names} == {
        "rotation"
    }
