"""The reference motion as MAVLink (written by pymavlink), MPU6050 packets and MATLAB files (by SciPy)."""

import io
import struct

import numpy as np
from pymavlink.dialects.v10 import common as mavlink1
from pymavlink.dialects.v20 import common as mavlink2
from scipy.io import savemat

from tests.viewer.io.reading_helpers import DEGREES, POSES, TIMES

WXYZ = POSES.as_quat(scalar_first=True)


def mavlink_packets(version=2, component=1, is_signed=False):
    """Return, for each key, a heartbeat, an ATTITUDE and an ATTITUDE_QUATERNION."""
    link = (mavlink1 if version == 1 else mavlink2).MAVLink(None, srcSystem=1, srcComponent=component)
    if is_signed:
        link.signing.secret_key = bytes(32)
        link.signing.sign_outgoing = True
    messages = []
    for time, (yaw, pitch, roll), wxyz in zip(TIMES, np.radians(DEGREES.T), WXYZ, strict=True):
        time_boot_ms = 5000 + round(1000 * time)
        messages.append(link.heartbeat_encode(2, 3, 0xFD, 0xFE, 4))
        messages.append(link.attitude_encode(time_boot_ms, roll, pitch, yaw, 0, 0, 0))
        messages.append(link.attitude_quaternion_encode(time_boot_ms, *wxyz, 0.1, 0.2, 0.3))
    return [bytes(message.pack(link)) for message in messages]


def tlog(packets):
    """Put before each packet the date at which it was received, in microseconds."""
    return b"".join(struct.pack(">Q", 1_700_000_000_000_000 + n) + packet for n, packet in enumerate(packets))


def mpu6050_packets(counters=(254, 255, 0, 1)):
    integers = np.rint(WXYZ * 16384).astype(int).tolist()
    return [b"$\x02" + struct.pack(">4hxB", *q, n) + b"\r\n" for q, n in zip(integers, counters, strict=True)]


def mat(is_compressed=False, **variables):
    stream = io.BytesIO()
    savemat(stream, variables, do_compression=is_compressed)
    return stream.getvalue()
