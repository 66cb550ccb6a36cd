"""Background tasks stand back while the window draws a frame."""

import threading
import time
from concurrent.futures import wait

import pytest

from viewer.io.progress import report_progress
from viewer.state import frame_priority as priority_module
from viewer.state.background_task import BackgroundTask
from viewer.state.frame_priority import frame_priority

LONG_ENOUGH_TO_RUN_S = 0.05


@pytest.fixture(autouse=True)
def pauses_last_until_the_frame_ends(monkeypatch):
    monkeypatch.setattr(priority_module, "_MAX_PAUSE_S", 60)


def test_task_that_a_frame_starts_runs_after_that_frame():
    with frame_priority.frame():
        task = BackgroundTask(lambda: 7)
        assert not wait([task.future], LONG_ENOUGH_TO_RUN_S).done
    assert task.future.result(30) == 7


def test_task_that_a_frame_waits_for_runs_in_that_frame():
    with frame_priority.frame():
        time.sleep(LONG_ENOUGH_TO_RUN_S)
        assert BackgroundTask(lambda: report_progress(0.5), blocking_wait_s=30).future.done()


@pytest.mark.parametrize(("late_after_s", "pauses"), [(0, True), (60, False)])
def test_running_task_pauses_only_for_a_late_frame(monkeypatch, late_after_s, pauses):
    monkeypatch.setattr(priority_module, "_LATE_AFTER_S", late_after_s)
    has_started = threading.Event()
    is_in_frame = threading.Event()

    def work():
        has_started.set()
        is_in_frame.wait()
        report_progress(0.5)

    task = BackgroundTask(work)
    has_started.wait()
    with frame_priority.frame():
        is_in_frame.set()
        done = wait([task.future], LONG_ENOUGH_TO_RUN_S if pauses else 30).done
        assert bool(done) != pauses
    task.future.result(30)


def test_frame_that_waits_for_a_paused_task_delays_it_only_once(monkeypatch):
    monkeypatch.setattr(priority_module, "_MAX_PAUSE_S", 0.05)

    def report_often():
        for _ in range(10_000):
            report_progress(0)
        return "done"

    with frame_priority.frame():
        assert BackgroundTask(report_often).future.result(30) == "done"
