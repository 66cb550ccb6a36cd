"""Real binary logs, checked against values computed with each format's own library and SciPy."""

import json

import numpy as np
import pytest
from pytest import approx
from pyulog import ULog
from scipy.spatial.transform import Rotation

from tests.viewer.io.reading_helpers import assert_motion, has_note, load_content
from viewer.io.load import load
from viewer.options import Options


@pytest.fixture
def cases(samples):
    """The folder of public logs, with their expected values in expected.json."""
    return samples.parent / "cases"


@pytest.mark.parametrize(
    ("name", "up"),
    [("px4_small.ulg", "-z"), ("ros1_tf.bag", "z"), ("ardupilot_test.BIN", "-z"), ("packed.csv.gz", "-z")],
)
def test_log_matches_expected_values_even_when_renamed(cases, tmp_path, name, up):
    expected = json.loads((cases / "expected.json").read_text())[name]
    named = load(str(cases / name), Options(channel=next(iter(expected["args"][1:]), None)))
    for scene in (named, load_content(tmp_path, (cases / name).read_bytes(), "renamed.csv")):
        poses = Rotation.from_quat(scene.track.wxyz, scalar_first=True)
        ends = Rotation.from_quat([expected["first_wxyz"], expected["last_wxyz"]], scalar_first=True)
        assert (len(poses), scene.up) == (expected["keys"], up)
        assert scene.track.times[-1] == approx(expected["duration_s"], abs=1e-6)
        assert (poses[[0, -1]] * ends.inv()).magnitude().max() < 1e-5
        path_deg = np.degrees((poses[1:] * poses[:-1].inv()).magnitude().sum())
        assert path_deg == approx(expected["slerp_path_deg"], abs=2e-3)


@pytest.mark.parametrize("message", ["ATT", "AHR2", "NKF6", "NKQ1"])
def test_ardupilot_agrees_with_pymavlink(cases, message):
    from pymavlink.DFReader import DFReader_binary

    with DFReader_binary(str(cases / "ardupilot_test.BIN")) as log:
        rows = list(iter(lambda: log.recv_match(type=message), None))
    if message == "NKQ1":
        poses = Rotation.from_quat([[row.Q2, row.Q3, row.Q4, row.Q1] for row in rows])
    else:
        poses = Rotation.from_euler("ZYX", [[row.Yaw, row.Pitch, row.Roll] for row in rows], degrees=True)
    times = np.array([row.TimeUS for row in rows]) / 1e6
    scene = load(str(cases / "ardupilot_test.BIN"), Options(channel=message))
    assert_motion(scene, poses, times - times[0])
    assert scene.channel.keys.start_s == times[0]


def test_px4_set_point_is_opened_only_when_named(cases):
    path = str(cases / "px4_small.ulg")
    assert [each.name for each in load(path).source_data.channels if each.is_measured_orientation] == [
        "vehicle_attitude"
    ]
    times = ULog(path).get_dataset("vehicle_attitude_setpoint").data["timestamp"]
    keys = load(path, Options(channel="vehicle_attitude_setpoint")).channel.keys
    assert (len(keys.track), keys.start_s) == (len(times), times[0] / 1e6)


@pytest.mark.parametrize("name", ["px4_small.ulg", "ros1_tf.bag", "ardupilot_test.BIN"])
def test_cut_off_log_is_read_up_to_the_cut(cases, tmp_path, name):
    whole, data = load(str(cases / name)), (cases / name).read_bytes()
    part = load_content(tmp_path, data[: len(data) * 3 // 4], name)
    assert has_note(part, "cut off") and len(part.track) > len(whole.track) / 3
    np.testing.assert_array_equal(part.track.wxyz, whole.track.wxyz[: len(part.track)])
