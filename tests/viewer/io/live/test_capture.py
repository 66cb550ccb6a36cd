"""Live sources through a real pseudo-terminal, a real pipe and a real loopback socket."""

import itertools
import json
import signal
import socket
import subprocess
import sys
from contextlib import closing

import numpy as np
import pytest
from pymavlink.dialects.v20 import common as mavlink

import viewer
from tests.viewer.io.live.senders import (
    POSES,
    TIMES,
    YPR,
    Board,
    errors_deg,
    free_udp_port,
    printed,
    wait_until,
)
from viewer.errors import InputError
from viewer.io.live.capture import Capture
from viewer.io.load import load
from viewer.options import Options

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal and signals")
LINES = printed("ypr\t{Y}\t{P}\t{R}")
TABLE = b"time_ms,yaw,pitch,roll\n" + b"".join(printed("{ms},{Y},{P},{R}"))
INSPECT = [sys.executable, "-m", "viewer", "inspect", "-", "--json"]


def capturing(source, max_samples=10_000, **options):
    return closing(Capture(str(source), Options(**options), max_samples, None))


@pytest.fixture
def board(tmp_path):
    board = Board(tmp_path / "port")
    yield board
    board.unplug()


def test_the_baud_rate_is_found_and_an_unplugged_sensor_is_picked_up_again(board):
    lines = itertools.cycle(LINES)

    def send():
        board.send(next(lines) + next(lines) if board.baud == 9600 else b"\x00\xf8\x80\xfe\x98")

    with capturing(board.path) as capture:
        wait_until(lambda: capture.sample_count, send)
        assert capture.baud == 9600
        board.unplug()
        wait_until(lambda: "unplugged" in str(capture.problem))
        count = capture.sample_count
        board.plug_in()
        wait_until(lambda: capture.sample_count > count, send)
        assert capture.problem is None
        assert set(np.degrees(capture.samples().values[:, 0]).round(2)) <= set(YPR[:, 0])
    assert board.received() == b""


def test_a_silent_port_gets_one_newline_and_a_second_reader_is_told_that_it_is_busy(board):
    received = bytearray()
    with capturing(board.path) as capture:
        with pytest.raises(ValueError, match="port is busy"):
            viewer.inspect(board.path, duration=1)
        wait_until(lambda: received, lambda: received.extend(board.received()))
        assert "nothing has arrived" in str(capture.problem)
        wait_until(lambda: capture.sample_count, lambda: board.send(b"".join(LINES[:10])))
    assert received + board.received() == b"\n"


def test_noise_at_a_given_rate_blames_the_rate(board):
    with capturing(board.path, baud=57600) as capture:
        wait_until(lambda: capture.decoder.is_noise, lambda: board.send(b"\x00\xf8\x80\xfe\x98"))
        assert capture.explain_lack_of_samples().note.options == ["baud"]


def test_mavlink_over_udp_follows_the_autopilot_and_keeps_a_bounded_history():
    port = free_udp_port()
    autopilot = mavlink.MAVLink(None, srcSystem=1, srcComponent=1)
    gimbal = mavlink.MAVLink(None, srcSystem=1, srcComponent=154)
    with capturing(f"udp:{port}", max_samples=50) as capture, socket.socket(type=socket.SOCK_DGRAM) as sender:
        with pytest.raises(InputError, match="another program is listening"):
            load(f"udp:{port}")
        for index, (yaw, pitch, roll) in enumerate(np.radians(YPR)):
            packets = gimbal.attitude_encode(10 * index, 0, 0, 0, 0, 0, 0).pack(gimbal)
            packets += autopilot.attitude_encode(10 * index, roll, pitch, yaw, 0, 0, 0).pack(autopilot)
            sender.sendto(bytes(packets), ("127.0.0.1", port))
            if index % 25 == 24:
                wait_until(lambda index=index: capture.sample_count > index)
        samples = capture.samples()
    assert 50 <= len(samples) < 75
    assert errors_deg(samples.wxyz, POSES[-len(samples) :]).max() < 1e-4
    assert samples.times == pytest.approx(TIMES[-len(samples) :])


def test_datagrams_need_no_line_ends():
    port = free_udp_port()
    with capturing(f"udp:{port}", rate=100) as capture, socket.socket(type=socket.SOCK_DGRAM) as sender:
        for line in LINES:
            sender.sendto(line.strip(), ("127.0.0.1", port))
        wait_until(lambda: capture.sample_count == len(LINES))
    assert errors_deg(capture.samples().wxyz, POSES).max() < 1e-6


def test_a_silent_source_ends_with_its_cause_and_leaves_the_saved_file_alone(tmp_path):
    earlier = tmp_path / "earlier.csv"
    earlier.write_text("kept")
    with pytest.raises(ValueError, match=r"nothing has arrived\. Only this computer"):
        viewer.inspect(f"udp:{free_udp_port()}", duration=0.1, save=earlier)
    assert earlier.read_text() == "kept"


def test_a_pipe_and_a_redirected_file_are_judged_as_the_file_is(tmp_path):
    path = tmp_path / "log.csv"
    path.write_bytes(TABLE.rstrip())
    expected = viewer.inspect(path)["track"]
    piped = subprocess.run(INSPECT, input=path.read_bytes(), capture_output=True, check=True)
    with path.open() as file:
        redirected = subprocess.run(INSPECT, stdin=file, capture_output=True, check=True)
    for result in (piped, redirected):
        summary = json.loads(result.stdout)["track"]
        assert summary["keys"] == expected["keys"] == len(POSES)
        assert summary["duration_s"] == pytest.approx(TIMES[-1])


@pytest.mark.parametrize("ending", ["SIGKILL", "SIGINT"])
def test_what_has_arrived_is_saved_however_it_ends(tmp_path, ending):
    saved = tmp_path / "saved.csv"
    with subprocess.Popen(
        [*INSPECT, "--save", saved], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as process:
        process.stdin.write(TABLE)
        process.stdin.flush()
        wait_until(lambda: saved.exists() and saved.read_text().count("\n") > len(POSES))
        process.send_signal(getattr(signal, ending))
        process.wait(30)
        assert ending == "SIGKILL" or json.loads(process.stdout.read())["track"]["keys"] == len(POSES)
    assert errors_deg(load(str(saved)).track.wxyz, POSES).max() < 1e-5
