"""However a real window ends, the keys and the recording outlive it."""

import signal
import time

import av
import pytest

from viewer.io.load import load

TYPED = "# mine\ntitle = 'Mine'\n[[key]]\ntime = 0  # level\n[[key]]\ntime = 2\nyaw = 90\n"


def copies(state_folder):
    return sorted(state_folder.glob("unsaved/*/*.toml"))


def keyed(start, *args, **how):
    window = start(*args, **how)
    window.do("key", "space", "Home", "Right", "k")
    window.hear("Set a key")
    return window


def test_after_a_kill_the_next_start_gives_the_keys_back(start, own_display, tmp_path, state_folder):
    (path := tmp_path / "mine.toml").write_text(TYPED)
    window = keyed(start, path, display=own_display)
    window.until(lambda: copies(state_folder))
    time.sleep(0.2)
    window.process.kill()
    window.process.wait()

    window = start(display=own_display)
    window.hear("Unsaved keys of mine")
    window.settled()
    window.do("key", "Return")
    window.hear("Restored")
    window.settled()
    window.do("key", "ctrl+s")
    window.hear("Saved the scene")
    window.until(lambda: not copies(state_folder))
    assert len(load(str(path)).track) == 3
    assert "time = 0  # level" in path.read_text()
    window.quit()


@pytest.mark.parametrize("ending", ["SIGHUP", "SIGTERM", "lost display"])
def test_the_recording_is_finished_and_the_keys_stay(start, own_display, tmp_path, state_folder, ending):
    window = keyed(start, "seam", display=own_display)
    window.do("key", "r")
    window.until(lambda: any(tmp_path.glob(".seam.mp4*")))
    if ending == "lost display":
        window.do("windowkill", window.id)
    else:
        window.process.send_signal(getattr(signal, ending))
    assert window.process.wait(60) == (1 if ending == "lost display" else 130)
    with av.open(str(tmp_path / "seam.mp4")) as video:
        assert next(video.decode(video=0)).width == 1280
    (copy,) = copies(state_folder)
    assert len(load(str(copy)).track) == 3


def test_an_editor_and_the_window_share_a_file(start, own_display, tmp_path):
    (path := tmp_path / "mine.toml").write_text(TYPED)
    window = start(path, display=own_display)
    path.write_text(TYPED.replace("Mine", "Second"))
    window.until(lambda: window.run("xdotool", "getwindowname", window.id).startswith("Second"))
    window.do("key", "space", "Home", "Right", "k")
    window.hear("Set a key")
    path.write_text(TYPED.replace("# level", "# third"))
    window.hear("changed by another program")
    window.settled()
    window.do("key", "Right", "Return")  # Save over it
    window.hear("Saved the scene")
    assert (len(load(str(path)).track), load(str(path)).title) == (3, "Second")
    assert "# third" in path.read_text()
    window.quit()


def test_ctrl_s_in_a_text_field_saves_all_that_was_typed(start, tmp_path):
    (path := tmp_path / "mine.toml").write_text(TYPED)
    window = start(path)
    window.do("key", "space", "Home", "Right", "k")
    window.hear("Set a key")
    window.press("Keys", "##Key time")
    window.do("key", "--delay", 1, "End", *["BackSpace"] * 9, "1", "period", "2", "5", "ctrl+s")
    window.hear("Saved the scene")
    assert load(str(path)).track.times.tolist() == [0, 1.25, 2]
