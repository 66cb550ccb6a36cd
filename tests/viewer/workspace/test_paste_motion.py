"""Pasting a typed motion as the pose."""

from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

from viewer.io.load import load
from viewer.options import Options
from viewer.state.state import State
from viewer.workspace.paste_pose import paste_pose


def test_pasted_motion_gives_every_pane_its_last_pose():
    state = State(load("detour", Options()))
    assert paste_pose(state, "z 30 then body y 20 then move 1 0 0") is None
    for pose in state.poses:
        assert_allclose(pose.r, Rotation.from_euler("ZY", [30, 20], degrees=True).as_matrix(), atol=1e-9)
