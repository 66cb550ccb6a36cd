"""What a person does with the mouse and the keys, and the pose or the file that results."""

import json
import os
import shlex
import subprocess
from contextlib import contextmanager

import av
import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from viewer.io.builtin import SCENES
from viewer.io.load import load
from viewer.options import Options

LEVEL = "camera = [-50, 20]\nlayout = 'slide'\n[[key]]\ntime = 0\n"
YAW, PITCH, ROLL = range(3)


@pytest.fixture(autouse=True)
def small_window(state_folder):
    state_folder.mkdir()
    (state_folder / "preferences.json").write_text('{"size": [1000, 600]}')


def written(path, text):
    path.write_text(text)
    return path


def log(path, turn=None, spike=True):
    """Six seconds at 50 Hz, as time and xyzw with no header. The row at 4 s is 40° off."""
    t = np.arange(301) / 50
    poses = Rotation.from_euler(
        "ZYX", np.column_stack([np.sin(t), 0.4 * np.sin(t * t / 3), 0.3 * np.cos(2 * t)])
    )
    poses = poses * Rotation.from_rotvec(np.outer(spike * (t == 4), [40, 0, 0]), degrees=True)
    poses = (poses * turn if turn else poses).as_quat()
    np.savetxt(path, np.column_stack([t, poses]), "%.6f", ",")
    return Rotation.from_quat(poses)


def frames(path):
    with av.open(str(path)) as file:
        return np.array([frame.to_ndarray(format="rgb24") for frame in file.decode(video=0)])


def apart_deg(matrix, rotation):
    return np.degrees((Rotation.from_matrix(matrix) * rotation.inv()).magnitude())


def clipboard(window, text):
    command = ["xclip", "-selection", "clipboard", "-loops", "1"]
    subprocess.run(command, input=text.encode(), env=window.env, stdout=subprocess.DEVNULL, check=True)


def grasp(window, level, places):
    """Return the first of a ring's places at which it lights up."""
    for place in places:
        window.point(*(point := window.now.rings[1][level][place]))
        if window.calm().lit_ring == [1, level]:
            return place, point
    raise AssertionError("The ring never lit up.")


@contextmanager
def held(window, key):
    window.do("keydown", key)
    yield
    window.do("keyup", key)


def test_rings_and_the_arcball_follow_the_hand_into_lock(start, tmp_path):
    window = start(written(tmp_path / "level.toml", LEVEL))
    now = window.calm()
    (x, y), unit, eye, camera = now.origin[0], now.unit[0], np.array(now.eye[0]), now.camera
    now = window.drag((x, y), (x + unit / 4, y), (x + unit / 2, y))  # half the ball's radius is 30°
    assert apart_deg(now.matrices[0], Rotation.from_rotvec(30 * eye[1], degrees=True)) < 1
    with held(window, "ctrl"):
        turned = window.drag((x, y), (x, y + 0.3 * unit)).matrices[0] @ np.transpose(now.matrices[0])
    assert np.degrees(Rotation.from_matrix(turned).magnitude()) == pytest.approx(15)

    x, y = window.keys("Home").origin[1]  # an Euler pane's model brings up its rings, and turns one
    yaw, pitch, roll = window.drag((x, y), (x + 20, y), (x + 50, y)).angles[1]
    assert (abs(yaw) > 10, pitch, roll) == (True, 0, 0)

    window.keys("Tab")
    window.press("Pose")  # with the focus in the panel, Tab still hides it
    assert ["Pose" in window.keys("Tab").widgets for _ in range(2)] == [False, True]
    window.fill("##Typed pose", "euler -40 0 0\n")
    assert np.ptp(np.array(window.now.rings[1][YAW])[:, 0]) < 1  # edge-on
    place, point = grasp(window, YAW, (4, 20, 3, 21))
    moved = window.drag(point, np.add(point, (-10, 0)), np.add(point, (40, 0))).rings[1][YAW]
    assert min(abs(moved[each][0] - point[0] - 40) for each in (place, 24 - place)) < 6

    window.fill("##Typed pose", "euler 0 0 0\n")
    place, point = grasp(window, PITCH, (6, 5, 7))
    window.fill("##Typed pose", "euler 0 88 0\n")
    near_lock = window.now.rings[1][PITCH][place]
    window.fill("##Typed pose", "euler 0 0 0\n")
    with held(window, "ctrl"):
        locked = window.drag(point, np.add(point, near_lock) / 2, near_lock)
    assert locked.angles[1] == [0, 90, 0]

    for level in (YAW, ROLL):  # at lock, both turn the model about the vertical
        _, point = grasp(window, level, (6, 18, 5, 19, 7, 17))
        before, after = window.now, window.drag(point, np.add(point, (-30, 0)), np.add(point, (60, 0)))
        assert np.flatnonzero(np.subtract(after.angles[1], before.angles[1])).tolist() == [level]
        turn = Rotation.from_matrix(after.matrices[1] @ np.transpose(before.matrices[1])).as_rotvec(
            degrees=True
        )
        assert (*turn[:2], abs(turn[2]) > 5) == pytest.approx((0, 0, True), abs=1e-6)
    assert after.camera == camera


def test_clicks_and_drags_that_arrive_within_one_frame_count(start, tmp_path):
    window = start(written(tmp_path / "two.toml", f"{LEVEL}[[key]]\ntime = 4\n"), "--layout", "lab")
    now = window.keys("space", "Home")

    def flick(start, end):
        return window.within_a_frame("mousemove", *start, "mousedown", 1, "mousemove", *end, "mouseup", 1)

    left, top, right, bottom = now.timeline
    y = (top + bottom) / 2
    assert flick((left + 50, y), ((left + right) / 2, y)).time == pytest.approx(2, abs=0.02)
    (x, y), unit = now.origin[0], now.unit[0]
    turned = flick((x, y), (x + unit / 2, y)).matrices[0]
    assert apart_deg(turned, Rotation.from_rotvec(30 * np.array(now.eye[0][1]), degrees=True)) < 1.5

    window.keys("Home")
    _, point = grasp(window, PITCH, (6, 5, 7))
    keys_tab = window.place("Keys")
    window.point(*keys_tab)  # so that the press is the first that the ring hears of the pointer
    assert np.flatnonzero(flick(point, np.add(point, (0, -30))).angles[1]).tolist() == [PITCH]
    assert "Append" in window.within_a_frame("mousemove", *keys_tab, "click", 1, "mousemove", x, y).widgets


def test_a_pasted_pose_is_asked_about_keyed_and_saved_under_a_new_name(start, tmp_path):
    window, pose = start(), Rotation.from_euler("ZYX", [30, -20, 70], degrees=True)
    window.keys("ctrl+n")
    clipboard(window, str(pose.as_quat()))
    window.keys("ctrl+v")
    window.press(next(label for label in window.now.widgets if label.startswith("x y z w")))
    assert apart_deg(window.now.matrices[0], pose) < 1e-4
    window.keys("k")
    clipboard(window, repr(pose.inv().as_matrix()))
    window.press("Edit", "Paste a pose")
    window.keys("k")
    clipboard(window, "no pose")
    window.keys("ctrl+v")
    window.shows("which is no rotation")

    taken = written(tmp_path / "taken.toml", "# another's")
    window.keys("ctrl+shift+s")
    window.fill("##Name", "taken\n")
    window.press("Keep it")
    window.fill("##Name", "mine\n")
    window.hear("Saved the scene")
    keyed = Rotation.from_quat(load(str(tmp_path / "mine.toml")).track.wxyz[1:], scalar_first=True)
    assert keyed.approx_equal(Rotation.concatenate([pose, pose.inv()]), 1e-6).all()
    assert taken.read_text() == "# another's"


def test_open_a_log_answer_its_question_find_its_worst_moment_and_export_it(start, lab, tmp_path):
    (tmp_path / "logs").mkdir()
    poses = log(tmp_path / "logs/bare.csv")
    window = start()
    window.press("File", "Open…", "logs" + os.sep, "Open", "bare.csv", "Open")
    window.press(next(label for label in window.calm().widgets if "last" in label.lower()))
    window.until(lambda: window.now.keys == 301)
    assert not any("--" in text for text in window.calm().texts)

    window.press("##spike 0")
    now = window.now
    assert (now.time, now.playing, np.ptp(now.span) < 1) == (4, False, True)
    assert apart_deg(now.matrices[0], poses[200]) < 1e-3
    assert any("File > Repair" in text for text in now.texts)

    def exported(*choices):
        window.keys("ctrl+e")
        window.press(*choices)
        window.fill("##File", "out")
        (command,) = (text for text in window.now.texts if text.startswith("gimbal-lab record"))
        window.press("Export")
        window.hear("Wrote")
        words = shlex.split(command)[1:]
        mine = (tmp_path / words[3]).rename(tmp_path / f"window-{words[3]}")
        lab(*words)
        assert np.array_equal(frames(mine), frames(tmp_path / words[3]))
        return words, frames(mine)

    left, top, *_ = now.panes[0]
    camera = window.drag((left + 10, top + 90), (left + 60, top + 100)).camera
    words, gif = exported("GIF", "Light")
    assert (words[1], gif.shape[1:], gif[0].mean() > 200) == ("logs/bare.csv", (450, 800, 3), True)
    assert len(gif) == pytest.approx(25 * np.ptp(now.span) + 1, abs=1)
    assert json.loads(f"[{words[words.index('--camera') + 1]}]") == pytest.approx(camera, abs=0.05)
    bar = window.now.timeline  # the key of a long track moves when it is let go
    x, y, step = (bar[0] + bar[2]) / 2, (bar[1] + bar[3]) / 2, (bar[2] - bar[0]) * 0.02 / np.ptp(now.span)
    key_s = window.click(x, y).time
    moved_s = window.drag((x, y), (x + step, y), (x + step / 2, y)).time
    assert 0.002 < moved_s - key_s < 0.02
    words, _ = exported("Still")
    assert moved_s in load(str(tmp_path / words[1])).track.times

    window.press("Zoomed in: show the whole time")
    before = set(tmp_path.iterdir())
    window.keys("ctrl+e")
    window.press("Export")
    window.until(lambda: any(text.startswith("Writing") and "%" in text for text in window.now.texts))
    window.press("Cancel")
    window.hear("Stopped writing")
    assert {path.suffix for path in set(tmp_path.iterdir()) - before} == {".toml"}


def test_the_form_names_its_folder_and_writes_each_kind(start, tmp_path):
    window = start("seam", "--layout", "lab")
    window.keys("space")
    for kind, name, said, count in (
        ("MP4", "seam.mp4", "4 frames", 4),
        ("WebM", "seam.webm", "4 frames", 4),
        ("Strip", "seam.png", "a strip", 1),
    ):
        assert str(tmp_path) in window.keys("ctrl+e").texts
        window.press(kind, "Small")
        window.fill("##To", "0.05\n")
        told = window.hear(f"Wrote {name}: {said}").strip()
        assert frames(tmp_path / name).shape == (count, 450, 800, 3)
    window.shows(told)
    now = window.calm()
    assert now.bottoms[told] < now.panes[0][1]  # above every read-out

    window.keys("ctrl+e")
    window.fill("##File", "nowhere/out\n")
    window.shows("There is no such folder")
    assert str(tmp_path / "nowhere") in window.now.texts


def test_thinning_a_second_log_and_the_systems_file_dialog(start, tmp_path):
    poses = log(tmp_path / "a.csv", spike=False)
    log(tmp_path / "b.csv", Rotation.from_rotvec([0, 0, 1]), spike=False)
    written(tmp_path / "zenity", f"#!/bin/sh\necho {tmp_path / 'b.csv'}\n").chmod(0o755)
    window = start("a.csv", env={"PATH": f"{tmp_path}:{os.environ['PATH']}"})
    answer = next(label for label in window.calm().widgets if "last" in label.lower())
    window.press(answer)
    window.keys("space")
    window.press(next(label for label in window.calm().widgets if label.startswith("Thin")))
    assert window.now.keys == 7
    window.keys("ctrl+z")

    window.press("File", "Read as…", "##Quaternion order", "wxyz", "Read")
    assert apart_deg(window.keys("space", "Home").matrices[0], poses[0]) > 90
    window.press("File", "Read as…", "##Quaternion order", "xyzw", "Read")
    window.press("File", "Open against this…", answer)
    window.until(lambda: "Align B with A" in window.now.widgets)
    a, b = window.keys("space", "Home").matrices
    assert (apart_deg(a, poses[0]), apart_deg(b, poses[0])) == pytest.approx((0, 57.3), abs=0.1)
    window.press("Align B with A")
    window.until(lambda: any("Once aligned" in text for text in window.now.figure))
    a, b = window.keys("space", "Home").matrices
    assert apart_deg(a, Rotation.from_matrix(b)) < 0.1
    window.press("File", "Read as…", "B", "It stores world-to-body rotations", "Read")
    window.until(lambda: any("inverse" in text for text in window.now.figure))
    window.keys("ctrl+e")
    window.shows("--against b.csv --aligned --quat-order xyzw")
    window.shows("--no-invert --invert")


def test_a_long_read_shows_progress_and_can_be_cancelled(start, tmp_path):
    with (tmp_path / "long.csv").open("w") as file:
        file.write("time,roll (deg),pitch (deg),yaw (deg)\n")
        for second in range(3000):
            file.write("".join(f"#.{ms:03},1,2,3\n" for ms in range(1000)).replace("#", str(second)))
    window = start()
    window.keys("space", "ctrl+o")
    window.do("type", "long.csv\r")
    window.shows("Reading long.csv")
    window.do("key", "Escape")
    window.until(lambda: not any("Reading" in text for text in window.now.texts))
    assert window.calm().lesson == SCENES[0]


def test_a_lecture_under_a_window_manager_and_what_is_remembered(
    start, own_display, window_manager, tmp_path
):
    steps = "layout = 'slide'\n" + "".join(
        f"[[key]]\ntime = {t}\nyaw = {t}\ncaption = 'At {t}'\n" for t in (0, 0.3)
    )
    talk = written(tmp_path / "talk.toml", steps + "[[key]]\ntime = 60\nyaw = 90\n")
    with window_manager():
        window = start(talk, "--fullscreen", display=own_display, corner=False)
        window.point(400, 250)
        window.until(lambda: window.now.size == [800, 500] and "File" not in window.now.widgets)
        window.keys("Prior", "Prior")
        window.until(lambda: not window.now.playing)  # it waits at the end of the caption
        assert (window.now.time, "At 0" in window.calm().figure) == (pytest.approx(0.3, abs=1e-3), True)
        assert "At 0.3" in window.keys("Next").figure
        assert "Pose" in window.keys("Tab").widgets
        assert "Pose" not in window.keys("Tab").widgets
        window.keys("1", *["Next"] * len(load(SCENES[0]).direction.steps("", 1)))
        assert window.now.lesson == SCENES[1]
        window.keys("Escape")
        window.until(lambda: window.now.size[0] < 800)
        window.press("View", "Theme", "Light", "Lab")
        window.do("windowsize", window.id, 700, 400)
        window.until(lambda: window.now.size == [700, 400])
        window.keys("F11")
        window.until(lambda: window.now.size == [800, 500])
        window.do("key", "ctrl+q")
        assert window.process.wait(60) == 0

        window = start(display=own_display, corner=False)
        assert (window.calm().size, window.now.theme) == ([700, 400], "light")
        assert not any("Try" in text for text in window.now.texts)
        window.press("File", "Recent", "talk.toml")
        window.until(lambda: window.now.keys == 3 and window.now.lesson is None)


def test_a_joint_is_chosen_by_click_by_tree_and_by_finding_and_turned(start, tmp_path):
    joint = "{} {}\n{{\nOFFSET {} 0 0\nCHANNELS 3 Zrotation Yrotation Xrotation\n"
    bones = (
        joint.format("ROOT", "Shoulder", 0)
        + joint.format("JOINT", "Elbow", 5)
        + joint.format("JOINT", "Wrist", 5)
    )
    rows = "".join(f"{n / 2} 0 0 0 {n / 2} 0 {30 * (n == 31)} 0 {n}\n" for n in range(60))
    ends = "End Site\n{\nOFFSET 2 0 0\n}\n}\n}\n}\n"
    window = start(
        written(tmp_path / "arm.bvh", f"HIERARCHY\n{bones}{ends}MOTION\nFrames: 60\nFrame Time: 0.04\n{rows}")
    )
    assert window.keys("space").channel == "Wrist"  # the one that pops
    assert window.click(*window.now.joints[0]["1"]).channel == "Elbow"
    window.press("##joint 0")
    assert window.now.channel == "Shoulder"
    window.press("##spike 0")
    assert (window.now.channel, window.now.time) == ("Wrist", pytest.approx(31 * 0.04))
    before, (_, point) = window.now.angles[1], grasp(window, YAW, range(4, 20))
    after = window.drag(point, np.add(point, (15, 15))).angles[1]
    assert np.flatnonzero(np.subtract(after, before)).tolist() == [YAW]

    window.press("File", "Repair…", "Replace them", "Save")
    window.hear("arm-repaired.bvh")
    wrist = load(str(tmp_path / "arm-repaired.bvh"), Options(channel="Wrist")).track
    assert np.abs(np.degrees(wrist.angles[:, 0])).max() < 0.1
    window.press("File", "Open against this…", "arm-repaired.bvh", "Open")
    window.shows("B: arm-repaired.bvh")
    assert (window.calm().channel, len(window.now.joints)) == ("Wrist", 2)
    assert start("arm.bvh", "--channel", "Shoulder").calm().channel == "Shoulder"
