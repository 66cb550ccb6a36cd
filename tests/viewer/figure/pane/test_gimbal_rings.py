"""The geometry of the gimbal rings, in every convention."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from rotation import euler
from viewer.figure.pane import gimbal_rings
from viewer.playback.pose import PanePose
from viewer.scene.gimbal_lock import warning_strength


@pytest.mark.parametrize("convention", euler.CONVENTIONS)
def test_rings_are_pinned_to_each_other_and_carry_the_model(convention):
    letters = convention[-3:].upper() if convention.startswith("intrinsic") else convention[-3:]
    angles = [31, -47, 112]
    rest, turned = (
        gimbal_rings.rings_at(PanePose.from_angles(each, convention)) for each in ([0, 0, 0], angles)
    )
    outer, middle, inner = (ring.frame for ring in turned)
    np.testing.assert_allclose(outer[:, 0], np.eye(3)[turned[0].axis], atol=1e-12)  # pinned to the world
    np.testing.assert_allclose([middle[:, 0], inner[:, 0]], [outer[:, 1], middle[:, 1]], atol=1e-12)
    np.testing.assert_allclose(np.linalg.det([outer, middle, inner]), 1)
    model = Rotation.from_euler(letters, angles, degrees=True).as_matrix()
    np.testing.assert_allclose(inner @ rest[2].frame.T, model, atol=1e-12)


@pytest.mark.parametrize("convention", euler.CONVENTIONS)
def test_outer_and_inner_axes_line_up_at_gimbal_lock(convention):
    lock = 0 if convention[-1] == convention[-3] else 90
    locked, free = (PanePose.from_angles([20, middle, -75], convention) for middle in (lock, lock + 11))
    outer, _, inner = gimbal_rings.rings_at(locked)
    assert abs(outer.frame[:, 0] @ inner.frame[:, 0]) == pytest.approx(1)
    assert (warning_strength(locked.margin_deg), warning_strength(free.margin_deg)) == pytest.approx((1, 0))
