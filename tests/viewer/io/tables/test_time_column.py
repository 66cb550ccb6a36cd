import numpy as np
import pytest

from tests.viewer.io.reading_helpers import (
    PITCH,
    ROLL,
    TIMES,
    YAW,
    assert_motion,
    noted,
    opened,
    refusal,
    table,
    ticks,
)


def timed(name, times):
    return table(f"{name};roll;pitch;yaw", times, ROLL, PITCH, YAW, delimiter=";")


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
def test_a_stated_unit_needs_no_note(tmp_path, name, per_second):
    scene = opened(tmp_path, timed(name, TIMES * per_second))
    assert_motion(scene)
    assert not noted(scene, "--time-unit")


@pytest.mark.parametrize(
    ("times", "unit"),
    [
        (TIMES + 1700000000.25, " seconds"),
        (ticks(10**3, 1700000000123), "milliseconds"),
        (ticks(10**6, 1700000000123456), "microseconds"),
        (ticks(10**9, 1700000000123456789), "nanoseconds"),
        (ticks(10**3, 5123), "milliseconds"),
        (ticks(10**6, 1700000000), "microseconds"),
        (ticks(10**9, 1700000000123), "nanoseconds"),
    ],
)
def test_an_unstated_unit_is_worked_out_and_noted(tmp_path, times, unit):
    scene = opened(tmp_path, timed("timestamp", times))
    assert_motion(scene)
    assert noted(scene, unit, "0.07 s in all", "--time-unit")


@pytest.mark.parametrize("times", [[0, 5, 10, 20], [0, 500, 1000, 2000]])
def test_a_few_typed_keys_are_seconds_apart(tmp_path, times):
    assert opened(tmp_path, timed("time", times)).track.duration in (20, 2)


def test_flags_override_the_times(tmp_path):
    assert_motion(opened(tmp_path, timed("t (s)", ticks(1000)), time_unit="ms"))
    assert_motion(opened(tmp_path, timed("t", [3, 2, 1, 0]), rate=4), times=[0, 0.25, 0.5, 0.75])


def test_rows_with_no_times_play_at_a_rate(tmp_path):
    text = timed("Packet number", [116, 119, 125, 126])
    scene = opened(tmp_path, text)
    assert_motion(scene, times=np.arange(4) / 30)
    assert noted(scene, "30 rows a second", "--rate")
    assert_motion(opened(tmp_path, "// Update Rate: 40.0Hz\n" + text), times=np.arange(4) / 40)


def test_the_column_that_rises_is_the_time(tmp_path):
    header = "loop time (ms),dt,time,roll,pitch,yaw"
    assert_motion(opened(tmp_path, table(header, [4, 4, 3, 4], TIMES * 2, TIMES, ROLL, PITCH, YAW)))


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
def test_dates_and_clocks(tmp_path, before, after):
    times = [before.format("970"), before.format("990"), after.format("010"), after.format("040")]
    assert_motion(opened(tmp_path, timed("Date", times)))


def test_a_spreadsheets_date_counts_days(tmp_path):
    scene = opened(tmp_path, timed("Date", 45293.5 + np.arange(4) / 1440))
    np.testing.assert_allclose(scene.track.times, [0, 60, 120, 180], atol=1e-4)
    assert noted(scene, "days")


def test_the_order_of_day_and_month_is_noted_where_it_matters(tmp_path):
    times = ["01/02/2024 23:59:58", "01/02/2024 23:59:59", "01/03/2024 00:00:00", "01/03/2024 00:00:01"]
    assert noted(opened(tmp_path, timed("when", times)), "month first")


def test_a_clock_is_preferred_to_the_date_beside_it(tmp_path):
    clock = [f"10:00:0{time:.2f}" for time in TIMES]
    assert_motion(
        opened(tmp_path, table("Date,Time,roll,pitch,yaw", ["2024-05-03"] * 4, clock, ROLL, PITCH, YAW))
    )


def test_times_that_cannot_be_read_are_not_passed_over_in_silence(tmp_path):
    assert "line 2" in refusal(tmp_path, timed("time", ["dawn", "noon", "dusk", "night"]))


def test_time_running_backwards_names_the_line(tmp_path):
    assert "line 4: time runs backwards, by 0.5 s" in refusal(tmp_path, timed("t", [0, 1, 0.5, 2]))
