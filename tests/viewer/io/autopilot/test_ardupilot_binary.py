"""Reading ArduPilot's binary logs: channels, units, and cut-off or damaged files."""

import numpy as np
import pytest

from tests.viewer.io.binary_helpers import WXYZ, DataFlash, ardupilot
from tests.viewer.io.reading_helpers import (
    DEGREES,
    POSES,
    TIMES,
    assert_motion,
    has_note,
    load_content,
    load_error_text,
    times_as_ticks,
)

ATT_SIZE = 17


def test_att_is_the_default_and_instances_are_kept_apart(tmp_path):
    assert_motion(scene := load_content(tmp_path, ardupilot()))
    assert (scene.up, scene.channel.keys.start_s) == ("-z", 5)
    assert [each.name for each in scene.source_data.channels] == ["ATT", "XKQ[0]", "XKQ[1]"]
    assert_motion(load_content(tmp_path, ardupilot(), channel="XKQ[1]"))
    assert_motion(load_content(tmp_path, ardupilot(), convention="extrinsic-zxz"))


@pytest.mark.parametrize(
    ("codes", "clock", "units", "multipliers", "scale"),
    [
        ("Iddd", "TimeMS", None, "", 1),
        ("Qddd", "TimeUS", "srrr", "F000", np.pi / 180),
        ("Qiii", "TimeUS", "shdd", "FBBB", 100),
    ],
)
def test_declared_units_and_multipliers_are_applied(tmp_path, codes, clock, units, multipliers, scale):
    log = DataFlash().declare("ATT", codes, f"{clock},Yaw,Pitch,Roll", units, multipliers)
    for time, angles in zip(
        times_as_ticks(1000 if clock == "TimeMS" else 10**6), DEGREES.T * scale, strict=True
    ):
        log.add("ATT", time, *(angles.round().astype(int) if "i" in codes else angles))
    assert_motion(load_content(tmp_path, bytes(log.data)))


def test_set_point_is_opened_only_when_named(tmp_path):
    log = DataFlash().declare("ATT", "Qdddddd", "TimeUS,DesYaw,DesPitch,DesRoll,Yaw,Pitch,Roll")
    for time, angles in zip(times_as_ticks(10**6), DEGREES.T, strict=True):
        log.add("ATT", time, *angles, 0, 0, 0)
    assert not load_content(tmp_path, bytes(log.data)).track.angles.any()
    assert_motion(load_content(tmp_path, bytes(log.data), channel="ATT.Des"))


@pytest.mark.parametrize(("labels", "units"), [("TimeUS,Roll,Pitch,Yaw", "skkk"), ("N,Roll,Pitch,Yaw", None)])
def test_rates_and_angles_without_times_are_refused(tmp_path, labels, units):
    log = DataFlash().declare("ATT", "Qfff", labels, units)
    log.add("ATT", 1, 0.1, 0.2, 0.3)
    assert "logging of ATT" in load_error_text(tmp_path, bytes(log.data))


@pytest.mark.parametrize("sign", [1, -1])
def test_angles_are_checked_against_the_quaternion_beside_them(tmp_path, sign):
    log = DataFlash().declare("AHR2", "Qddddddd", "TimeUS,Yaw,Pitch,Roll,Q1,Q2,Q3,Q4")
    for time, angles, q in zip(times_as_ticks(10**6), DEGREES.T, WXYZ, strict=True):
        log.add("AHR2", time, *angles, sign * q[0], *q[1:])
    assert_motion(scene := load_content(tmp_path, bytes(log.data)))
    assert has_note(scene, "disagree", "inverse") == (sign < 0)


@pytest.mark.parametrize("padding", [b"\0", b"\xff"])
def test_unwritten_flash_is_not_reported_as_damage(tmp_path, padding):
    assert_motion(scene := load_content(tmp_path, ardupilot() + padding * 500))
    assert not has_note(scene, "damaged") and not has_note(scene, "cut off")


def test_every_cut_in_the_last_message_is_noted(tmp_path):
    for missing in range(1, ATT_SIZE):
        assert_motion(scene := load_content(tmp_path, ardupilot()[:-missing]), POSES[:3], TIMES[:3])
        assert has_note(scene, "cut off")


def test_corrupt_message_is_skipped_and_the_rest_is_read(tmp_path):
    data = ardupilot()
    tear = data.index(b"\xa3\x95\x81" + (5_020_000).to_bytes(8, "little")) + 12
    scene = load_content(tmp_path, b"junk" + data[:tear] + b"a lost block" + data[tear:])
    assert_motion(scene, POSES[[0, 2, 3]], TIMES[[0, 2, 3]])
    assert has_note(scene, "damaged")
