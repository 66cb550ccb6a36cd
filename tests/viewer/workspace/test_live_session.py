"""Findings, saving and questions in a live session, fed through a loopback socket."""

import socket
from contextlib import closing

import numpy as np
import pytest

from tests.viewer.io.live.senders import free_udp_port, wait_until
from viewer.io.load import load
from viewer.options import Options
from viewer.state.state import State
from viewer.workspace.live_session import LiveSession

TIMES = np.arange(500) / 100
PITCH = 85 * np.sin(TIMES / 2)


@pytest.fixture
def live():
    """A state, its session, and a function that sends text to it."""
    port = free_udp_port()
    state = State(load(None))
    session = LiveSession(state, f"udp:{port}", Options())
    with closing(session), socket.socket(type=socket.SOCK_DGRAM) as sender:
        yield state, session, lambda text: sender.sendto(text.encode(), ("127.0.0.1", port))


def lines(rows):
    yaw = np.where(np.arange(len(TIMES)) == 100, 70, 20)
    return "".join(f"time_ms={10 * n} yaw={yaw[n]} pitch={PITCH[n]:.3f} roll=0\n" for n in rows)


def test_each_finding_is_listed_once_and_whole(live):
    state, session, send = live
    send(lines(range(300)))  # this ends near gimbal lock
    wait_until(lambda: session.findings, session.poll)
    assert [(finding.kind, finding.time) for finding in session.findings] == [("spike", pytest.approx(1))]
    assert state.poses[0].angles_deg == pytest.approx([20, PITCH[299], 0], abs=1e-3)

    send(lines(range(300, 500)))
    wait_until(lambda: len(session.findings) > 1, session.poll)
    near_lock, _ = session.findings
    assert (near_lock.start, near_lock.end) == pytest.approx(TIMES[PITCH > 80][[0, -1]], abs=0.011)


def test_a_save_holds_the_history_and_what_arrives_while_frozen(live, tmp_path):
    state, session, send = live
    send(lines(range(300)))
    wait_until(lambda: session.newest, session.poll)
    session.save_to(tmp_path / "saved.csv")
    state.playhead.play()
    session.poll()
    send(lines(range(300, 500)))
    wait_until(lambda: session.capture.sample_count == 500, session.poll)
    assert len(state.scene.track) == 300
    session.close()
    assert np.degrees(load(str(tmp_path / "saved.csv")).track.angles[:, 1]) == pytest.approx(PITCH, abs=1e-3)


def test_an_answer_to_the_readers_question_starts_the_model(live):
    state, session, send = live
    send("Orientation: 30 20 10\n" * 40)
    wait_until(lambda: hasattr(session.capture.problem, "choices"), session.poll)
    session.read_with(session.capture.problem.apply_answer(session.options, "extrinsic-xyz"))
    wait_until(lambda: session.newest, lambda: (send("Orientation: 30 20 10\n"), session.poll()))
    assert state.poses[0].convention == "extrinsic-xyz"
    assert state.poses[0].angles_deg == pytest.approx([30, 20, 10])
