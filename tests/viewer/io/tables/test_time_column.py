"""Finding a table's time column, its unit and its dates."""

import numpy as np
import pytest

from tests.viewer.io.reading_helpers import (
    PITCH,
    ROLL,
    TIMES,
    YAW,
    assert_motion,
    has_note,
    load_content,
    load_error_text,
    table_text,
    times_as_ticks,
)


def table_with_times(name, times):
    return table_text(f"{name};roll;pitch;yaw", times, ROLL, PITCH, YAW, delimiter=";")


@pytest.mark.parametrize(
    ("name", "per_second"),
    [
        ("Time (s)", 1),
        ("t [ms]", 1e3),
        ("millis", 1e3),
        ("Time (µs)", 1e6),
        ("TIMEUS", 1e6),
        ("stamp_ns", 1e9),
    ],
)
def test_stated_time_unit_is_used_without_a_note(tmp_path, name, per_second):
    scene = load_content(tmp_path, table_with_times(name, TIMES * per_second))
    assert_motion(scene)
    assert not has_note(scene, "--time-unit")


@pytest.mark.parametrize(
    ("times", "unit"),
    [
        (TIMES + 1700000000.25, " seconds"),
        (times_as_ticks(10**3, 1700000000123), "milliseconds"),
        (times_as_ticks(10**6, 1700000000123456), "microseconds"),
        (times_as_ticks(10**9, 1700000000123456789), "nanoseconds"),
        (times_as_ticks(10**3, 5123), "milliseconds"),
        (times_as_ticks(10**6, 1700000000), "microseconds"),
        (times_as_ticks(10**9, 1700000000123), "nanoseconds"),
    ],
)
def test_unstated_time_unit_is_inferred_and_noted(tmp_path, times, unit):
    scene = load_content(tmp_path, table_with_times("timestamp", times))
    assert_motion(scene)
    assert has_note(scene, unit, "0.07 s in all", "--time-unit")


@pytest.mark.parametrize("times", [[0, 5, 10, 20], [0, 500, 1000, 2000]])
def test_times_of_a_few_keyframes_are_read_as_seconds(tmp_path, times):
    assert load_content(tmp_path, table_with_times("time", times)).track.duration in (20, 2)


def test_time_unit_and_rate_options_override_the_time_column(tmp_path):
    assert_motion(load_content(tmp_path, table_with_times("t (s)", times_as_ticks(1000)), time_unit="ms"))
    assert_motion(
        load_content(tmp_path, table_with_times("t", [3, 2, 1, 0]), rate=4), times=[0, 0.25, 0.5, 0.75]
    )


def test_rows_without_times_play_at_a_fixed_rate(tmp_path):
    text = table_with_times("Packet number", [116, 119, 125, 126])
    scene = load_content(tmp_path, text)
    assert_motion(scene, times=np.arange(4) / 30)
    assert has_note(scene, "30 rows a second", "--rate")
    assert_motion(load_content(tmp_path, "// Update Rate: 40.0Hz\n" + text), times=np.arange(4) / 40)


def test_increasing_column_is_chosen_as_the_time(tmp_path):
    header = "loop time (ms),dt,time,roll,pitch,yaw"
    assert_motion(
        load_content(tmp_path, table_text(header, [4, 4, 3, 4], TIMES * 2, TIMES, ROLL, PITCH, YAW))
    )


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("2024-02-29T23:59:59.{}Z", "2024-03-01T00:00:00.{}Z"),
        ("2024-02-29 23:59:59.{}+01:00", "2024-03-01 01:00:00.{}+02:00"),
        ("2024-02-29 23:59:59,{} +0100", "2024-02-29 23:00:00,{} UTC"),
        ("2024/02/29 23:59:59.{}", "2024/03/01 00:00:00.{}"),
        ("29.02.2024 23:59:59,{}", "01.03.2024 00:00:00,{}"),
        ("01/02/2024 23:59:59.{}", "02/02/2024 00:00:00.{}"),
        ("1/2/24 11:59:59.{} PM", "1/3/24 12:00:00.{} AM"),
        ("29-Feb-2024 23:59:59.{}", "01-Mar-2024 00:00:00.{}"),
        ("Thu, Feb 29, 2024 23:59:59.{}", "Fri, March 1, 2024 00:00:00.{}"),
        ("23:59:59.{}", "00:00:00.{}"),
        ("12:59:59:{}", "13:00:00:{}"),
        ("04:59.{}", "05:00.{}"),
    ],
)
def test_dates_and_times_of_day_are_read_as_times(tmp_path, before, after):
    times = [before.format("970"), before.format("990"), after.format("010"), after.format("040")]
    assert_motion(load_content(tmp_path, table_with_times("Date", times)))


def test_spreadsheet_serial_date_is_read_as_days(tmp_path):
    scene = load_content(tmp_path, table_with_times("Date", 45293.5 + np.arange(4) / 1440))
    np.testing.assert_allclose(scene.track.times, [0, 60, 120, 180], atol=1e-4)
    assert has_note(scene, "days")


def test_day_month_order_is_noted_when_it_changes_the_times(tmp_path):
    times = ["01/02/2024 23:59:58", "01/02/2024 23:59:59", "01/03/2024 00:00:00", "01/03/2024 00:00:01"]
    assert has_note(load_content(tmp_path, table_with_times("when", times)), "month first")


def test_time_of_day_column_is_preferred_to_date_column(tmp_path):
    clock = [f"10:00:0{time:.2f}" for time in TIMES]
    assert_motion(
        load_content(
            tmp_path, table_text("Date,Time,roll,pitch,yaw", ["2024-05-03"] * 4, clock, ROLL, PITCH, YAW)
        )
    )


def test_unreadable_times_are_reported(tmp_path):
    assert "line 2" in load_error_text(tmp_path, table_with_times("time", ["dawn", "noon", "dusk", "night"]))


def test_decreasing_time_is_refused_with_its_line_number(tmp_path):
    assert "line 4: time runs backwards, by 0.5 s" in load_error_text(
        tmp_path, table_with_times("t", [0, 1, 0.5, 2])
    )
