"""A known motion, printed as the stock sketches print it, and a pseudo-terminal and a port to send it to."""

import os
import socket
import struct
import time
from contextlib import suppress

import numpy as np
from scipy.spatial.transform import Rotation

TIMES = np.arange(150) / 100
YPR = np.column_stack([20 + 60 * TIMES, 40 * np.sin(2 * TIMES), 25 * np.cos(3 * TIMES)]).round(2)
POSES = Rotation.from_euler("ZYX", YPR, degrees=True)
WXYZ = POSES.as_quat(scalar_first=True)


def printed(template):
    """Return the bytes of each sample, with CR LF as Arduino's println writes."""
    samples = []
    for t, (yaw, pitch, roll), (w, x, y, z) in zip(TIMES, YPR, WXYZ.round(5), strict=True):
        ms = round(1000 * t)
        stamp = {"ms": 5000 + ms, "sec": 1_700_000_000 + ms // 1000, "ns": ms % 1000 * 10**6}
        text = template.format(Y=yaw, P=pitch, R=roll, w=w, x=x, y=y, z=z, **stamp)
        samples.append((text + "\n").replace("\n", "\r\n").encode())
    return samples


def teapot_packets():
    rows = np.rint(16384 * WXYZ).astype(int)
    return [struct.pack(">cB4hxB", b"$", 2, *row, n) + b"\r\n" for n, row in enumerate(rows)]


def errors_deg(wxyz, expected):
    return np.degrees((Rotation.from_quat(wxyz, scalar_first=True).inv() * expected).magnitude())


def free_udp_port():
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_until(condition, meanwhile=lambda: None):
    deadline = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < deadline
        meanwhile()
        time.sleep(0.02)


class Board:
    """A pseudo-terminal behind a link, as udev makes for a USB device."""

    def __init__(self, path):
        self.path = path
        self.plug_in()

    def plug_in(self):
        import tty

        self.fd, self._port_fd = os.openpty()
        tty.setraw(self._port_fd)
        os.set_blocking(self.fd, False)
        self.path.unlink(missing_ok=True)
        self.path.symlink_to(os.ttyname(self._port_fd))

    def unplug(self):
        # The link goes first, since another test's terminal may get the same number.
        self.path.unlink()
        os.close(self.fd)
        os.close(self._port_fd)

    @property
    def baud(self):
        import termios

        speed = termios.tcgetattr(self._port_fd)[4]
        return next((rate for rate in (9600, 57600, 115200) if getattr(termios, f"B{rate}") == speed), None)

    def send(self, data):
        with suppress(BlockingIOError):
            os.write(self.fd, data)

    def received(self):
        with suppress(BlockingIOError):
            return os.read(self.fd, 100)
        return b""
