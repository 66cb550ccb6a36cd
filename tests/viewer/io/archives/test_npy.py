"""Reading NumPy's .npy and .npz files."""

import os

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from tests.viewer.io.binary_helpers import STAMPS, WXYZ, npy, npz
from tests.viewer.io.reading_helpers import (
    DEGREES,
    POSES,
    TIMES,
    assert_motion,
    has_note,
    load_content,
    load_error_text,
)

XYZW, MATRICES = POSES.as_quat(), POSES.as_matrix()
POSITIONS = np.arange(12.0).reshape(4, 3)
DEFAULT_TIMES = np.arange(4) / 30
TRANSFORMS = np.tile(np.eye(4), (4, 1, 1))
TRANSFORMS[:, :3] = np.dstack([MATRICES, POSITIONS])


@pytest.mark.parametrize(
    ("array", "flags", "times"),
    [
        (WXYZ, {"quat_order": "wxyz"}, DEFAULT_TIMES),
        (np.asfortranarray(XYZW.astype(">f8")), {"quat_order": "xyzw"}, DEFAULT_TIMES),
        (np.c_[TIMES, WXYZ], {"quat_order": "wxyz"}, TIMES),
        (np.c_[TIMES, POSITIONS, XYZW], {}, TIMES),
        (DEGREES.T, {"convention": "intrinsic-zyx"}, DEFAULT_TIMES),
        (np.c_[XYZW, TIMES], {"columns": "time=5,qx=1,qy=2,qz=3,qw=4"}, TIMES),
        (MATRICES, {}, DEFAULT_TIMES),
        (np.moveaxis(MATRICES, 0, 2), {}, DEFAULT_TIMES),
        (TRANSFORMS, {"rate": 10}, 3 * DEFAULT_TIMES),
        (TRANSFORMS[:, :3], {}, DEFAULT_TIMES),
        (np.stack([WXYZ[::-1], WXYZ], axis=1), {"quat_order": "wxyz", "channel": "1"}, DEFAULT_TIMES),
        (np.stack([WXYZ[::-1], WXYZ, WXYZ], axis=1), {"quat_order": "wxyz", "channel": "2"}, DEFAULT_TIMES),
        (np.stack([MATRICES[::-1], MATRICES], axis=1), {"channel": "1"}, DEFAULT_TIMES),
        (np.rec.fromarrays([TIMES, *XYZW.T], names="t,qx,qy,qz,qw"), {}, TIMES),
        (np.array(list(zip(TIMES, XYZW, strict=True)), [("t", float), ("q_xyzw", float, 4)]), {}, TIMES),
    ],
)
def test_every_supported_array_shape_is_read(tmp_path, array, flags, times):
    assert_motion(load_content(tmp_path, npy(array), "a.npy", **flags), POSES, times)


def test_single_matrix_is_one_keyframe(tmp_path):
    for matrix in (MATRICES[1], TRANSFORMS[1]):
        assert_motion(load_content(tmp_path, npy(matrix)), POSES[1:2], [0])


def test_array_with_one_sample_per_column_is_transposed(tmp_path):
    poses = Rotation.from_rotvec(np.outer(np.arange(30) / 30, [1, 2, 0]))
    assert_motion(
        load_content(tmp_path, npy(poses.as_quat().T), quat_order="xyzw"), poses, np.arange(30) / 30
    )


@pytest.mark.parametrize(
    ("data", "flags"),
    [
        (npz(position=POSITIONS, t=TIMES, quat=XYZW, fps=30, who="me"), {"quat_order": "xyzw"}),
        (npz(motors=np.ones((4, 4)), timestamps_ns=STAMPS, wxyz=WXYZ), {}),
        (npz(when=np.array(STAMPS, "datetime64[ns]"), R=MATRICES), {}),
        (npz(time=TIMES[:, np.newaxis], pose=np.c_[POSITIONS, WXYZ]), {"quat_order": "wxyz"}),
        (npz(t=TIMES, rpy=np.radians(DEGREES[::-1].T)), {"units": "rad"}),
        (npz(t=TIMES, pos=POSITIONS, euler_deg=DEGREES.T), {"convention": "intrinsic-zyx"}),
        (npz(t=TIMES, **dict(zip(("yaw", "pitch", "roll"), DEGREES, strict=True))), {}),
        (npz(gt_t=2 * TIMES, gt_R=MATRICES[::-1], est_t=TIMES, est_R=MATRICES), {"channel": "est_R"}),
        (npz(TIMES, MATRICES), {}),
        (npz(t=TIMES, rotvec=POSES.as_rotvec(), gyro=POSITIONS), {}),
        (npz(time=TIMES, state=np.c_[XYZW, POSITIONS]), {"columns": "time=time,qx=2,qy=3,qz=4,qw=5"}),
    ],
    ids=range(11),
)
def test_npz_arrays_are_identified_by_name_and_shape(tmp_path, data, flags):
    assert_motion(load_content(tmp_path, data, "a.npz", **flags))


def test_the_order_of_a_quaternion_is_never_guessed(tmp_path):
    record = np.array(list(zip(TIMES, XYZW, strict=True)), [("t", float), ("q", float, 4)])
    for data in (npy(XYZW), npz(q=XYZW), npz(t=TIMES, pose=np.c_[POSITIONS, XYZW]), npy(record)):
        assert "--quat-order" in load_error_text(tmp_path, data)


def test_nothing_is_unpickled(tmp_path):
    class MakesFolderWhenUnpickled:
        def __reduce__(self):
            return os.mkdir, (str(tmp_path / "unpickled"),)

    objects = np.array([MakesFolderWhenUnpickled()])
    assert "pickled" in load_error_text(tmp_path, npy(objects))
    assert "pickled" in load_error_text(tmp_path, npz(info=objects))
    assert_motion(scene := load_content(tmp_path, npz(t=TIMES, R=MATRICES, info=objects)))
    assert has_note(scene, "info", "pickled") and not (tmp_path / "unpickled").exists()


def test_cut_off_array_is_read_up_to_its_last_complete_row(tmp_path):
    assert_motion(scene := load_content(tmp_path, npy(MATRICES)[:-5]), POSES[:3], DEFAULT_TIMES[:3])
    assert has_note(scene, "cut off")
    assert "cut off" in load_error_text(tmp_path, npy(np.asfortranarray(MATRICES))[:-5])


@pytest.mark.parametrize(
    "array", [1.5, [], TIMES[:2], ["a"], [1j], np.zeros((2, 2, 2, 2)), np.zeros((4, 4), "datetime64[s]")]
)
def test_arrays_that_hold_no_rotation_are_refused(tmp_path, array):
    assert load_error_text(tmp_path, npy(array))
