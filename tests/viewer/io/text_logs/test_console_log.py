"""Captures of a serial monitor and of ROS's echo commands, in the forms that common programs print."""

import numpy as np
import pytest

from tests.viewer.io.reading_helpers import (
    SMOOTH_POSES,
    SMOOTH_TIMES,
    SMOOTH_YPR,
    assert_motion,
    has_note,
    load_content,
    load_error_text,
)

DEFAULT_RATE_TIMES = np.arange(30) / 30
BANNER = (
    "ets Jun  8 2016 00:22:57\nrst:0x1 (POWERON_RESET),boot:0x13\nload:0x3fff0018,len:4\nDMP ready! v1.2.3\n"
)


def console_capture(form):
    lines = []
    for time, (yaw, pitch, roll), (x, y, z, w) in zip(
        SMOOTH_TIMES, SMOOTH_YPR.T, SMOOTH_POSES.as_quat(), strict=True
    ):
        ms = 5000 + round(1000 * time)
        numbers = {"Y": yaw, "P": pitch, "R": roll, "x": x, "y": y, "z": z, "w": w, "ms": ms, "s": ms / 1000}
        numbers |= dict(zip(("Yr", "Pr", "Rr"), np.radians([yaw, pitch, roll]), strict=True))
        lines.append(form.format(**numbers, ns=round(1e9 * time), n=len(lines)) + "\n")
    return "".join(lines)


STAMP = "header:\n  stamp:\n    sec: 70\n    nanosec: {ns}\n  frame_id: imu_0\n"
WITH_TIMES = [
    "70,{ns},odom,1.0,2.0,3.0,{x},{y},{z},{w}",
    "70,{ns},imu_link,{x},{y},{z},{w}" + ",0.0" * 33,
    "[{ms} ms] Yaw: {Y}  Pitch: {P}  Roll: {R}",
    "t={ms}ms,yaw={Y}deg,pitch={P}deg,roll={R}deg",
    "Time: {s} s | Roll (rad): {Rr} | Pitch (rad): {Pr} | Yaw (rad): {Yr}",
    "{ms}\tRoll:{R}°\tPitch:{P}°\tHeading:{Y}°",
    "\x1b[0;32mI ({ms}) imu: roll={R} pitch={P} yaw={Y}\x1b[0m",
    "[INFO] [{s}] [imu_node]: roll: {R}, pitch: {P}, yaw: {Y}",
    "23:59:{s:06.3f} -> ypr\t{Y}\t{P}\t{R}",
    "[2024-05-03 10:00:{s:06.3f}] Y: {Y} P: {P} R: {R}",
    "10:00:00.000 -> millis: {ms} qW: {w} qX: {x} qY: {y} qZ: {z}\t\tSys=3 Gyro=3",
    "Time: {ms}\nYaw: {Y}\nPitch: {P}\nRoll: {R}\n",
    "{ms},ypr,{Y},{P},{R}",
    '{{"t": {s}, "acc": {{"x": 0, "y": 0, "z": 9.8}}, "quat": {{"w": {w}, "x": {x}, "y": {y}, "z": {z}}}}}',
    "At time {s}\n- Translation: [0.1, 0.2, 0.3]\n- Rotation: in Quaternion [{x}, {y}, {z}, {w}]\n"
    "            in RPY (radian) [{Rr}, {Pr}, {Yr}]\n            in RPY (degree) [{R}, {P}, {Y}]",
    "At time {s}\n- Translation: [0.1, 0.2, 0.3]\n- Rotation: in Quaternion (xyzw) [{x}, {y}, {z}, {w}]\n"
    "- Matrix:\n  1.0  0.0  0.0  0.1\n -0.0  1.0  0.0  0.2\n  0.0  0.0  1.0  0.3\n  0.0  0.0  0.0  1.0",
    STAMP
    + "orientation:\n  x: {x}\n  y: {y}\n  z: {z}\n  w: {w}\norientation_covariance:\n"
    + "- 0.0\n" * 9
    + "angular_velocity:\n  x: 0.0\n  y: 0.0\n  z: 0.4\n---",
    "header: \n  seq: {n}\n  stamp: \n    secs: 1700000000\n    nsecs: {ns:9}\npose: \n  pose: \n"
    "    position: \n      x: 1\n      y: 2\n      z: 3\n    orientation: \n"
    "      x: {x}\n      y: {y}\n      z: {z}\n"
    "      w: {w}\n  covariance: [0.0, 0.0, 0.0, 0.0, 0.0, 0.0]\n---",
    "timestamp: {ms}000\nq:\n- {w}\n- {x}\n- {y}\n- {z}\ndelta_q_reset:\n- 1.0\n- 0.0\n- 0.0\n- 0.0\n---",
]
WITHOUT_TIMES = [
    "Position:\nx: 1\ny: 2\nz: 3\nOrientation:\nw: {w}\nx: {x}\ny: {y}\nz: {z}",
    "Segment Position: (1, 2, 3)\nSegment Rotation Quaternion: (re:{w}, i:{x}, j:{y}, k:{z})",
    '{{\n "pos": {{\n  "x": 1,\n  "y": 2\n }},\n "rot": {{\n  "w": {w},\n  "x": {x},\n'
    '  "y": {y},\n  "z": {z}\n }}\n}}',
    "Quaternion(x={x}, y={y}, z={z}, w={w})",
    "ypr\t{Y}\t{P}\t{R}",
    "#YPR={Y},{P},{R}",
    "$RPY,{R},{P},{Y}*6A\n$ACC,0.1,0.2,9.8*1F",
    "Yaw, Pitch, Roll: {Y}, {P}, {R}",
    "gx = -0.11 gy = 0.30 gz = 0.05 deg/s\nYaw, Pitch, Roll: \n{Y}, {P}, {R}",
    "ax = -70.19 ay = -70.56 az = 931.03 mg\nq0 = {w} qx = {x} qy = {y} qz = {z}\nrate = 140.15 Hz",
    "Roll:{R},Pitch:{P},Yaw:{Y}",
    ">roll:{R}\n>pitch:{P}\n>yaw:{Y}",
    "Gyro X: 1 Y: 2 Z: 3 Yaw: {Y} Pitch: {P} Roll: {R}",
    "Accel: x= 1 | y= 2 | z= 3\nAccel: x= 1 | y= 2 | z= 4\nQuat: w= {w} | x= {x} | y= {y} | z= {z}",
    "Game Rotation Vector - r: {w} i: {x} j: {y} k: {z}",
    "Quaternion (w, x, y, z): {w} {x} {y} {z}",
    "W: {w} X: {x} Y: {y} Z: {z}",
    "{n} Yaw {Y} Pitch {P} Roll {R}\nFIFO overflow!",
    "Roll angle: {R} Pitch angle: {P} Yaw angle: {Y}",
    STAMP.replace("{ns}", "0") + "orientation:\n  x: {x}\n  y: {y}\n  z: {z}\n  w: {w}\n---",
]


@pytest.mark.parametrize("banner", ["", BANNER], ids=["", "banner"])
@pytest.mark.parametrize("form", WITH_TIMES + WITHOUT_TIMES, ids=lambda form: form[:24])
def test_labelled_lines_are_read_in_common_formats(tmp_path, form, banner):
    scene = load_content(tmp_path, banner + console_capture(form), "capture.txt")
    assert_motion(scene, SMOOTH_POSES, SMOOTH_TIMES if form in WITH_TIMES else DEFAULT_RATE_TIMES)
    assert not has_note(scene, "Skipped") and not has_note(scene, "disagree")


def test_decimal_commas_and_leading_serial_noise_are_tolerated(tmp_path):
    text = console_capture("Yaw: {Y} Pitch: {P} Roll: {R}").replace(".", ",")
    assert_motion(
        load_content(tmp_path, b"\0\x01\x80\x02\0\xfe\x03\n" + text.encode()),
        SMOOTH_POSES,
        DEFAULT_RATE_TIMES,
    )


def test_garbled_or_truncated_line_is_skipped_and_noted(tmp_path):
    lines = console_capture("[{ms} ms] Yaw: {Y:.6f} Pitch: {P:.6f} Roll: {R:.6f}").split("\n")
    lines[3] = lines[3][:28]
    scene = load_content(tmp_path, "\n".join(lines)[:-4])
    kept = np.delete(np.arange(29), 3)
    assert_motion(scene, SMOOTH_POSES[kept], SMOOTH_TIMES[kept])
    assert has_note(scene, "Skipped 1 row", "line 4")


def test_capture_starting_mid_message_keeps_stamps_with_their_poses(tmp_path):
    text = console_capture(STAMP + "orientation:\n  x: {x}\n  y: {y}\n  z: {z}\n  w: {w}\n---")
    scene = load_content(tmp_path, text[text.index("orientation") :])
    assert_motion(scene, SMOOTH_POSES[1:], SMOOTH_TIMES[:-1])


@pytest.mark.parametrize(
    ("form", "channel"),
    [
        ("IMU 1: yaw=10 pitch=20 roll=30\nIMU 2: t={s} yaw={Y} pitch={P} roll={R}", "IMU2"),
        ("id=7 t={s} yaw=10 pitch=20 roll=30\nid=8 t={s} yaw={Y} pitch={P} roll={R}", "8"),
        (
            "transforms:\n"
            + "".join(
                f"- header:\n    stamp:\n      sec: 3\n      nanosec: {{ns}}\n  child_frame_id: {frame}\n"
                f"  transform:\n    rotation:\n      x: {x}\n      y: {y}\n      z: {z}\n      w: {w}\n"
                for frame, x, y, z, w in [("wheel", 0, 0, 0, 1), ("base", "{x}", "{y}", "{z}", "{w}")]
            )
            + "---",
            "base",
        ),
        (
            "t: {s}\npose: \n  - \n    q: \n      x: 0\n      y: 0\n      z: 0\n      w: 1\n"
            "  - \n    q: \n      x: {x}\n      y: {y}\n      z: {z}\n      w: {w}\n---",
            "pose.2",
        ),
    ],
    ids=["tags", "ids", "tf", "list"],
)
def test_interleaved_bodies_become_separate_channels(tmp_path, form, channel):
    assert has_note(load_content(tmp_path, console_capture(form)), "--channel takes", channel)
    assert_motion(load_content(tmp_path, console_capture(form), channel=channel), SMOOTH_POSES, SMOOTH_TIMES)


def test_tagged_quaternion_still_needs_its_order(tmp_path):
    text = console_capture("quat\t{w}\t{x}\t{y}\t{z}")
    assert "--quat-order" in load_error_text(tmp_path, text)
    assert_motion(load_content(tmp_path, text, quat_order="wxyz"), SMOOTH_POSES, DEFAULT_RATE_TIMES)


def test_unrecognised_labels_are_listed_and_usable_in_columns_option(tmp_path):
    text = console_capture("A: {Y}\tB: {P}\tC: {R}")
    assert "A (1), B (2), C (3)" in load_error_text(tmp_path, text)
    assert_motion(load_content(tmp_path, text, columns="z=A,y=B,x=C"), SMOOTH_POSES, DEFAULT_RATE_TIMES)


def test_rows_under_other_tags_are_not_mixed_in(tmp_path):
    text = console_capture("ANG,{Y},{P},{R}\nGPS,50,60,70")
    assert_motion(load_content(tmp_path, text, columns="z=1,y=2,x=3"), SMOOTH_POSES, DEFAULT_RATE_TIMES)


@pytest.mark.parametrize(
    "header", ["tag,yaw,pitch,roll", "Start yaw: 0 pitch: 0 roll: 0\ntag,yaw,pitch,roll"]
)
def test_header_takes_precedence_over_a_tag_or_title(tmp_path, header):
    assert_motion(
        load_content(tmp_path, f"{header}\n" + console_capture("rpy,{Y},{P},{R}")),
        SMOOTH_POSES,
        DEFAULT_RATE_TIMES,
    )


def test_serial_monitor_clock_becomes_the_time_column(tmp_path):
    text = "10:00:04.000 -> yaw,pitch,roll\n" + console_capture("10:00:{s:06.3f} -> {Y},{P},{R}")
    assert_motion(load_content(tmp_path, text), SMOOTH_POSES, SMOOTH_TIMES)
