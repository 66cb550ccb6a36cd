"""MAVLink and MPU6050 packets, in files and in streams that are cut anywhere."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from tests.viewer.io.packet_helpers import mavlink_packets, mpu6050_packets, tlog
from tests.viewer.io.reading_helpers import POSES, TIMES, has_note, load_content, load_error_text
from viewer.io.autopilot.mavlink import decode_attitudes
from viewer.io.mpu6050 import decode_packets


def assert_poses(scene, poses=POSES, tolerance=1e-6):
    found = Rotation.from_quat(scene.track.wxyz, scalar_first=True)
    assert (found * poses.inv()).magnitude().max() < tolerance


@pytest.mark.parametrize("channel", [None, "ATTITUDE_QUATERNION"])
@pytest.mark.parametrize(("version", "is_signed"), [(1, False), (2, False), (2, True)])
def test_tlog_is_timed_by_the_vehicle(tmp_path, version, is_signed, channel):
    content = tlog(mavlink_packets(version, is_signed=is_signed))
    scene = load_content(tmp_path, content, "flight", channel=channel)
    assert_poses(scene)
    np.testing.assert_allclose(scene.track.times, TIMES)
    assert scene.up == "-z"
    assert not has_note(scene, "damaged")
    assert not has_note(scene, "cut off")


def test_autopilot_comes_before_a_gimbal(tmp_path):
    scene = load_content(tmp_path, tlog(mavlink_packets(component=154) + mavlink_packets()), "a.tlog")
    assert scene.channel.name == "ATTITUDE[1:1]"
    assert has_note(scene, "ATTITUDE[1:154]")


def test_packet_with_a_changed_number_is_skipped(tmp_path):
    packets = mavlink_packets()
    packets[4] = packets[4][:16] + b"\x55" + packets[4][17:]
    scene = load_content(tmp_path, tlog(packets)[:-5], "a.tlog")
    assert_poses(scene, POSES[[0, 2, 3]])
    assert has_note(scene, "damaged")
    assert has_note(scene, "cut off")


def test_tlog_with_no_attitude_is_refused(tmp_path):
    assert "ATTITUDE" in load_error_text(tmp_path, tlog(mavlink_packets()[::3]), "a.tlog")


@pytest.mark.parametrize(
    ("decode", "packets", "count"),
    [(decode_attitudes, mavlink_packets(1) + mavlink_packets(2), 16), (decode_packets, mpu6050_packets(), 4)],
)
@pytest.mark.parametrize("block_size", [1, 7, 50])
def test_stream_gives_the_same_samples_however_it_is_cut(decode, packets, count, block_size):
    stream = packets[1][:11] + b"\xfd$\x02\xfe".join(packets) + bytes(100)
    samples = []
    pending = b""
    for start in range(0, len(stream), block_size):
        pending += stream[start : start + block_size]
        decoded, consumed, _ = decode(pending)
        samples += decoded
        pending = pending[consumed:]
    assert samples == decode(b"".join(packets))[0]
    assert len(samples) == count
    assert not pending


def test_mpu6050_counter_shows_lost_packets(tmp_path):
    content = b"Send any character\r\n" + b"".join(mpu6050_packets([254, 255, 0, 3]))
    scene = load_content(tmp_path, content, "capture.txt", rate=100)
    assert_poses(scene, tolerance=2e-4)
    np.testing.assert_allclose(scene.track.times, [0, 0.01, 0.02, 0.05])
    assert has_note(scene, "2 of the packets were lost")
