"""A long log in the real window: edits go on in the background, and the window says so."""

import signal

import av
import numpy as np
import pytest

pytestmark = pytest.mark.usefixtures("small_window")


def write_log(path, count):
    t = np.arange(count) / 100
    rows = np.column_stack([t, 20 * np.sin(t / 5), 30 * np.sin(t / 7), 40 * np.sin(t / 9)])
    np.savetxt(path, rows, "%.3f", ",", header="time,yaw_deg,pitch_deg,roll_deg", comments="")
    return t


def test_long_log_on_the_command_line_shows_its_progress_and_keeps_keys_for_later(start, tmp_path):
    t = write_log(tmp_path / "log.csv", 100_000)
    window = start("log.csv", needs_figure=False)
    window.xdotool("key", "Delete")
    window.wait_until(lambda: window.now.keys == len(t) - 1)
    assert window.now.texts_before_figure == ["Opening log.csv"]
    assert "log.csv" in window.wait_idle().figure


def test_signal_ends_a_window_that_is_still_opening_its_first_scene(start, tmp_path):
    write_log(tmp_path / "log.csv", 100_000)
    window = start("log.csv", needs_figure=False)
    window.process.send_signal(signal.SIGTERM)
    assert window.process.wait(60) == 130


def test_long_log_shows_its_progress_and_is_recorded_while_it_is_edited(start, tmp_path, state_folder):
    t = write_log(tmp_path / "log.csv", 100_000)
    window = start("log.csv")
    window.xdotool("key", "Delete", "Delete")
    window.wait_for_text("Keeping a recovery copy")
    window.xdotool("key", "r", "Delete")
    window.wait_until(lambda: window.now.keys == len(t) - 3)
    window.wait_for_text("REC")
    window.process.send_signal(signal.SIGTERM)
    assert window.process.wait(60) == 130
    (copy,) = state_folder.glob("unsaved/*/*.toml")
    assert copy.read_text().count("[[key]]") == len(t) - 3
    with av.open(str(tmp_path / "log.mp4")) as video:
        assert next(video.decode(video=0)).width == 1280
