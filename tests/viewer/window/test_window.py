import json
import signal
import time

import av
import numpy as np
import pytest
from PIL import Image

from viewer.io.load import load

THREE_KEYS = "[[key]]\ntime = 0\n[[key]]\ntime = 2\nyaw = 90\n[[key]]\ntime = 5\npitch = 40\n"


@pytest.fixture
def scene(tmp_path_factory):
    (path := tmp_path_factory.mktemp("scene") / "three.toml").write_text(THREE_KEYS)
    return path


def paused(start, *args):
    window = start(*args)
    window.keys("space", "Home")
    return window


def pane_of(window, index):
    left, top, right, bottom = map(int, window.calm().panes[index])
    return window.picture()[top:bottom, left:right]


def changed(before, after):
    return (np.abs(before - after).max(axis=-1) > 40).mean()


def saved(window):
    window.do("key", "ctrl+s")
    return load(window.hear("Saved the scene").partition(" as ")[2].strip())


def test_it_opens_playing_with_a_hint_flies_by_key_and_quits(start, tmp_path):
    window = start()
    window.shows("Try it: drag the model")
    first = window.picture()
    window.until(lambda: changed(first, window.picture()) > 0.01)
    window.keys("space", "Home")
    level = [pane_of(window, index) for index in (0, 1)]
    window.hold("w")
    assert all(changed(level[index], pane_of(window, index)) > 0.02 for index in (0, 1))
    assert "Glide into gimbal lock" in window.keys("h").texts
    assert "Glide into gimbal lock" not in window.keys("Escape").texts
    window.quit()
    assert not list(tmp_path.iterdir())


def test_fly_key_save_record_resize_and_quit(start, tmp_path):
    (tmp_path / "mine.toml").write_text('title = "Mine"\n[[key]]\ntime = 0\n')
    (tmp_path / "mine.mp4").write_text("earlier")
    (tmp_path / "mine.png").write_text("earlier")
    window = paused(start, "mine.toml")
    for key in "dw":
        window.hold(key)
        window.do("key", "k")
        window.hear("Set a key")
    track = saved(window).track
    (yaw, pitch, _), (same_yaw, later_pitch, _) = np.degrees(track.angles)
    assert (track.times.tolist(), pitch, same_yaw) == ([0, 1], 0, yaw)
    assert min(yaw, later_pitch) > 1

    window.do("key", "p")
    window.hear("mine-2.png")
    window.do("key", "r")
    window.shows("REC")
    began = time.monotonic()
    window.do("keydown", "e", "sleep", 1, "keyup", "e", "windowsize", window.id, 901, 555)
    window.process.send_signal(signal.SIGSTOP)  # as slow as a window can be
    time.sleep(2)
    window.process.send_signal(signal.SIGCONT)
    time.sleep(1)
    lasted = time.monotonic() - began
    window.quit()

    assert (tmp_path / "mine.mp4").read_text() == (tmp_path / "mine.png").read_text() == "earlier"
    with Image.open(tmp_path / "mine-2.png") as screenshot:
        assert screenshot.size == (1920, 1080)
    with av.open(str(tmp_path / "mine-2.mp4")) as file:
        frames = [(frame.time, frame.to_ndarray(format="rgb24")) for frame in file.decode(video=0)]
    assert lasted - 0.5 < frames[-1][0] < lasted + 3
    assert {pixels.shape for _, pixels in frames} == {(720, 1280, 3)}
    assert changed(frames[0][1].astype(int), frames[-1][1]) > 0.01


def test_typing_sets_an_angle_never_flies_and_the_matrix_is_copied(start, scene, tmp_path):
    window = paused(start, scene)
    window.point(*window.place("##yaw"))
    window.do("click", 1, "type", "wasdqekl2")  # at once, before the click has been drawn
    window.calm()
    window.fill("##yaw", "90\n")

    def copied(title):
        window.press(f"Copy##{title}")
        return json.loads(window.run("xclip", "-o", "-selection", "clipboard"))

    matrix = [[0, -1, 0, 0], [1, 0, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]]
    np.testing.assert_allclose(copied("Matrix [ r | e ], e = t − r t"), matrix, atol=1e-9)
    np.testing.assert_allclose(copied("Quaternion w x y z"), [0.5**0.5, 0, 0, 0.5**0.5], atol=1e-9)
    window.quit()
    assert not list(tmp_path.iterdir())


def test_the_mouse_scrubs_retimes_reads_orbits_and_zooms(start, scene):
    window = paused(start, scene)

    def at(t, box=window.now.timeline):
        return box[0] + t / 5 * (box[2] - box[0]), (box[1] + box[3]) / 2

    window.point(*at(1, window.now.plots[1]))
    told = dict(text.split("  ") for text in window.calm().texts if text.startswith(("yaw  ", "roll  ")))
    assert (float(told["yaw"][:-1]), told["roll"]) == (pytest.approx(45, abs=1), "0.00°")
    window.drag(at(2), at(2.5), at(3))
    window.drag(at(3), at(3.5), at(4))
    window.keys("ctrl+z")  # one drag, and the whole of it
    window.click(*at(1))
    window.do("key", "k")
    assert saved(window).track.times == pytest.approx([0, 1, 3, 5], abs=0.02)

    before, (left, top, *_) = window.now, window.now.panes[0]
    after = window.drag((left + 20, top + 100), (left + 120, top + 130))
    assert after.camera[0] < before.camera[0] - 10
    assert after.angles == before.angles
    window.do("click", "--repeat", 3, 4)
    assert window.calm().camera[2] == pytest.approx(1.12**3)
    window.point(*at(4))
    window.do("click", 4)
    assert window.calm().span == pytest.approx([0.8, 4.8], abs=0.02)
    window.quit()


def test_a_resized_window_is_filled_and_a_hidden_one_comes_back(start):
    window = paused(start, "seam", "--layout", "lab")
    for size in ((50, 880), (200, 880), (1500, 185)):
        window.do("windowsize", "--sync", window.id, *size)
        window.settled()
    window.do("windowsize", "--sync", window.id, 1590, 890)
    window.until(lambda: all(window.picture()[y, x].any() for y, x in ((3, 1585), (885, 1585), (885, 3))))
    shown = window.settled()
    window.do("windowunmap", "--sync", window.id, "sleep", 0.5, "windowmap", "--sync", window.id)
    window.until(lambda: changed(shown, window.picture()) < 0.001)
    window.do("windowfocus", "--sync", window.id)
    window.quit()


def test_an_interrupt_keeps_unsaved_keys(start, tmp_path):
    window = paused(start, "seam")
    window.do("key", "Right", "key", "k")
    window.hear("Set a key")
    window.process.send_signal(signal.SIGINT)
    assert window.process.wait(60) == 130
    assert len(load(str(next(tmp_path.glob("*-unsaved.toml")))).track) == 3


def test_an_old_opengl_gets_a_message(lab, display):
    done = lab(status=3, env={"DISPLAY": display, "MESA_GL_VERSION_OVERRIDE": "2.1"})
    assert "OpenGL 3.3 is not available" in done.stderr


def test_keys_stay_in_a_field_behind_a_backlog_of_typing_and_esc_closes_a_list(start, scene, tmp_path):
    window = paused(start, scene)
    window.point(*window.place("##yaw"))
    for _ in range(2):
        window.do("click", 1, "type", "--delay", 1, "k" * 40 + "\r")
    window.calm()
    for opens, entry in (("##Pivot", "origin"), ("File", "Quit")):
        window.press(opens)
        assert entry in window.now.widgets
        assert entry not in window.keys("Escape").widgets
    window.quit()
    assert not list(tmp_path.iterdir())
