"""Reading PX4's ULog files: channels, damage, and the repair of faulty clocks."""

import numpy as np
import pytest

from tests.viewer.io.binary_helpers import WXYZ, px4, ulog, ulog_record
from tests.viewer.io.reading_helpers import (
    POSES,
    TIMES,
    assert_motion,
    has_note,
    load_content,
    load_error_text,
    times_as_ticks,
)

MICROSECONDS = times_as_ticks(10**6, 20_000_000)
IDENTITY = [[1, 0, 0, 0]] * 4


def test_vehicle_attitude_is_the_default_and_instances_are_numbered(tmp_path):
    log = ulog(
        {
            ("estimator_attitude", 0, "q"): (MICROSECONDS, IDENTITY),
            ("estimator_attitude", 1, "q"): (MICROSECONDS, WXYZ[::-1]),
            ("vehicle_attitude_setpoint", 0, "q_d"): (MICROSECONDS, WXYZ),
            ("vehicle_attitude", 0, "q"): (MICROSECONDS, WXYZ),
            ("actuators", 0, "output"): (MICROSECONDS, WXYZ),
        }
    )
    assert_motion(scene := load_content(tmp_path, log))
    assert (scene.up, scene.channel.keys.start_s) == ("-z", 20)
    assert [(each.name, each.is_measured_orientation) for each in scene.source_data.channels] == [
        ("vehicle_attitude", True),
        ("estimator_attitude[0]", True),
        ("estimator_attitude[1]", True),
        ("vehicle_attitude_setpoint", False),
    ]
    for name in ("estimator_attitude[1]", "estimator_attitude_1"):
        assert_motion(load_content(tmp_path, log, channel=name), POSES[::-1])


def test_only_a_cut_inside_a_message_is_noted(tmp_path):
    assert not has_note(load_content(tmp_path, px4()), "cut off")
    for missing in (1, 20, 42, 43, 44):
        assert_motion(scene := load_content(tmp_path, px4()[:-missing]), POSES[:3], TIMES[:3])
        assert has_note(scene, "cut off")


def test_damage_is_noted_and_pyulog_prints_nothing(tmp_path, capsys):
    assert_motion(scene := load_content(tmp_path, px4() + ulog_record("D", b"\x09\x00" + bytes(40))))
    assert has_note(scene, "damaged") and not capsys.readouterr().out
    assert has_note(load_content(tmp_path, px4() + ulog_record("O", b"x") + bytes(99)), "damaged at byte")


def test_messages_after_corrupt_bytes_are_read(tmp_path):
    assert_motion(
        scene := load_content(tmp_path, px4()[:-90] + b"\xff" * 3 + px4()[-90:] + 1500 * px4()[-45:])
    )
    assert has_note(scene, "damaged") and not has_note(scene, "cut off")


def test_unusable_log_error_gives_the_cause(tmp_path):
    assert "vehicle_attitude" in load_error_text(
        tmp_path, ulog({("battery", 0, "cells"): (MICROSECONDS, WXYZ)})
    )
    assert "cut off" in load_error_text(tmp_path, px4()[:90])
    assert "no orientation" in load_error_text(tmp_path, px4(wxyz=np.full((4, 4), np.nan)))
    assert "longer than any" in load_error_text(tmp_path, ulog({}, ["a:b[60000] b;", "b:float[60000] c;"]))


@pytest.mark.parametrize(
    ("seconds", "kept", "note"),
    [
        ([20, 20.2, 20.1, 20.3], [0, 2, 1, 3], "out of order"),
        ([20, 9000, 20.1, 20.2], [0, 2, 3], "far out of line"),
        ([20, 20.1, 3, 20.2], [0, 1, 3], "far out of line"),
        ([0, 20, 20.1, 20.2], [1, 2, 3], "time is zero"),
        ([50, 3, 3.1, 3.2], [1, 2, 3], "messages 2 to 4 of 4"),
        ([3, 1.7e9, 1.7e9 + 1, 1.7e9 + 2], [1, 2, 3], "is set"),
        ([0, 0.1, 100, 5000], [0, 1, 2, 3], ""),
    ],
)
def test_faulty_clock_is_repaired_with_a_note(tmp_path, seconds, kept, note):
    scene = load_content(tmp_path, log := px4([round(each * 1e6) for each in seconds]))
    assert_motion(scene, POSES[kept], np.array(seconds)[kept] - seconds[kept[0]])
    assert scene.channel.keys.start_s == seconds[kept[0]]
    assert has_note(scene, "vehicle_attitude", note) == bool(note)
    assert_motion(load_content(tmp_path, log, rate=2), POSES, np.arange(4) / 2)
