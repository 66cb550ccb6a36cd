"""The laws of the rotation group, over every batch shape."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rotation import axis_angle, euler, matrix, quaternion, rigid
from tests.rotation.support import SHAPES, assert_close, assert_same_rotation, directions, floats, seeded

pytestmark = pytest.mark.parametrize("shape", SHAPES, ids=str)


@seeded
@given(st.data())
def test_quaternions_form_a_group_and_to_matrix_is_a_homomorphism(shape, data):
    a, b, c = (data.draw(directions(shape, 4)) for _ in range(3))
    times, to_matrix = quaternion.multiply, quaternion.to_matrix
    assert_close(times(times(a, b), c), times(a, times(b, c)))
    assert_close(times(a, [1, 0, 0, 0]), a)
    assert_close(times(a, quaternion.inverse(a)), np.broadcast_to([1, 0, 0, 0], a.shape))
    assert_close(to_matrix(times(a, b)), matrix.compose([to_matrix(a), to_matrix(b)], "current"))
    assert_close(to_matrix(quaternion.conjugate(a)), matrix.inverse(to_matrix(a)))


@seeded
@given(st.data())
def test_every_representation_round_trips(shape, data):
    q, convention = data.draw(directions(shape, 4)), data.draw(st.sampled_from(euler.CONVENTIONS))
    r = quaternion.to_matrix(q)
    assert_same_rotation(quaternion.from_matrix(r), q)
    assert_close(euler.to_matrix(euler.from_matrix(r, convention), convention), r)
    assert_close(axis_angle.to_matrix(*axis_angle.from_matrix(r)), r)
    assert_close(quaternion.exp(quaternion.log(q)), q)


@seeded
@given(st.data())
def test_slerp_has_constant_speed_in_any_frame(shape, data):
    a, b, frame = (data.draw(directions(shape, 4)) for _ in range(3))
    t = abs(data.draw(floats(shape, 1)))
    q, whole = quaternion.slerp(a, b, t), quaternion.angle_between(a, b)
    assert_close(quaternion.angle_between(a, q), t * whole)
    assert_close(quaternion.angle_between(q, b), (1 - t) * whole)
    assert_close(quaternion.angle_between(*(quaternion.multiply(frame, key) for key in (a, b))), whole)


@seeded
@given(st.data())
def test_rigid_motions_are_a_group_acting_on_points(shape, data):
    a, b = (
        rigid.from_parts(
            quaternion.to_matrix(data.draw(directions(shape, 4))), data.draw(floats((*shape, 3)))
        )
        for _ in range(2)
    )
    points = data.draw(floats((*shape, 3)))
    assert_close(
        rigid.apply(rigid.compose([a, b], "fixed"), points), rigid.apply(b, rigid.apply(a, points)), 1e-13
    )
    assert_close(rigid.apply(rigid.inverse(a), rigid.apply(a, points)), points, 1e-13)
