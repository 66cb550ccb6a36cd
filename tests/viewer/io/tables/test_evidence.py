"""What a table's numbers show that its names do not: which columns are a rotation, and which is the clock."""

import shlex

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from tests.viewer.cli.support import invoke
from tests.viewer.io.reading_helpers import (
    SMOOTH_POSES,
    SMOOTH_TIMES,
    SMOOTH_YPR,
    assert_motion,
    has_note,
    load_content,
    load_error_text,
    scipy_rotation,
    table_text,
)
from viewer.cli.main import gimbal_lab
from viewer.errors import InputError

T = SMOOTH_TIMES
YAW, PITCH, ROLL = SMOOTH_YPR
WXYZ = SMOOTH_POSES.as_quat(scalar_first=True).T
QUATERNION = "qw,qx,qy,qz"
NOISE = np.random.default_rng(1).uniform(0.1, 0.2, 30)


def assert_smooth(scene, rows=slice(None)):
    assert_motion(scene, SMOOTH_POSES[rows], T[rows] - T[rows][0])


@pytest.mark.parametrize(
    ("header", "columns", "other_poses"),
    [
        ("rx,ry,rz", (ROLL, PITCH, YAW), Rotation.from_rotvec(SMOOTH_YPR[::-1].T, degrees=True)),
        ("azimuth,pitch,roll", SMOOTH_YPR, scipy_rotation(-SMOOTH_YPR.T, "intrinsic-zxy")),
    ],
)
def test_doubtful_names_are_read_with_a_note_that_gives_the_other_reading(
    tmp_path, header, columns, other_poses
):
    text = table_text(f"t,{header}", T, *columns)
    scene = load_content(tmp_path, text)
    assert_smooth(scene)
    note = next(note for note in scene.notes if "columns" in note.options)
    words = shlex.split(note.text.replace("'", "").partition(", say ")[2].partition(". ")[0].rstrip("."))
    flags = {flag.lstrip("-"): value for flag, value in zip(words[::2], words[1::2], strict=True)}
    assert_motion(load_content(tmp_path, text, **flags), other_poses, T)


def test_heading_in_x_is_a_question(tmp_path):
    text = table_text("t,orientation.x,orientation.y,orientation.z", T, YAW, PITCH, ROLL)
    assert "nothing says which axes" in load_error_text(tmp_path, text)


def test_suggested_commands_keep_the_given_unit(tmp_path):
    with pytest.raises(InputError) as caught:
        load_content(tmp_path, table_text("t,a,b,c", T, *SMOOTH_YPR / 100), units="deg")
    assert caught.value.note.commands
    for command in caught.value.note.commands:
        assert command.argv[-2:] == ("--units", "deg")
        assert invoke(gimbal_lab, *command.argv).exit_code == 0


@pytest.mark.parametrize(
    "header",
    [
        "",
        "time,ax,ay,az,gx,gy,gz",
        "t,c1,d,e,p,q,r",
        "t,a,b,c,roll_rate,pitch_rate,yaw_rate",
        "t,c1,d,e,f,h,k",
    ],
)
def test_rates_are_not_offered_as_poses(tmp_path, header):
    gravity = SMOOTH_POSES.inv().apply([0, 0, 9.81])[:-1]
    rates = (SMOOTH_POSES[:-1].inv() * SMOOTH_POSES[1:]).as_rotvec() / T[1]
    message = load_error_text(tmp_path, table_text(header, T[:-1], *gravity.T, *rates.T))
    assert "rates of turn, not poses" in message
    assert message.count("gimbal-lab inspect") == message.count(",wx=") == 1


def test_noise_of_a_gyroscope_at_rest_is_not_offered_as_poses(tmp_path):
    readings = np.random.default_rng(2).normal([0, 0, 9.8, 0, 0, 0], 0.02, (30, 6))
    assert "columns 5 to 7 are rates" in load_error_text(tmp_path, table_text("", T, *readings.T))


def test_rates_that_are_named_by_hand_get_a_note(tmp_path):
    text = table_text("t,GyX,GyY,GyZ", T, ROLL, PITCH, YAW)
    assert has_note(load_content(tmp_path, text, columns="x=GyX,y=GyY,z=GyZ"), "rates of turn")


@pytest.mark.parametrize("extra_count", [3, 9])
def test_matrix_is_found_among_unnamed_columns(tmp_path, extra_count):
    scene = load_content(
        tmp_path, table_text("", T, *[NOISE] * extra_count, *SMOOTH_POSES.as_matrix().reshape(-1, 9).T)
    )
    assert_smooth(scene)
    assert has_note(scene, f"columns {extra_count + 2} to {extra_count + 10} as a matrix")


def test_four_tiny_numbers_are_no_pose(tmp_path):
    scene = load_content(
        tmp_path, table_text("t,s_qw,s_qx,s_qy,s_qz,imu_qw,imu_qx,imu_qy,imu_qz", T, *WXYZ / 80, *WXYZ)
    )
    assert [channel.name for channel in scene.source_data.channels if channel.is_measured_orientation] == [
        "imu_qw"
    ]


@pytest.mark.parametrize("channel", ["qw", "roll"])
def test_row_of_zeros_is_skipped_in_every_channel(tmp_path, channel):
    values = np.array([*WXYZ, ROLL, PITCH, YAW])
    values[:, 0] = 0
    text = table_text(f"t,{QUATERNION},roll,pitch,yaw", T, *values)
    assert_smooth(load_content(tmp_path, text, channel=channel), slice(1, None))


def test_header_does_not_change_which_way_is_up_in_a_tum_file(tmp_path):
    columns = (T, T, T, T, *np.roll(WXYZ, -1, axis=0))
    assert load_content(tmp_path, table_text("# time x y z qx qy qz qw", *columns, delimiter=" ")).up == "z"


def test_numbered_markers_do_not_hide_the_header(tmp_path):
    header = (
        "Format Version,1.23,Capture Frame Rate,50,Total Frames,30\n\n"
        ",Type" + ",Rigid Body" * 4 + ",Rigid Body Marker" * 4 + "\n"
        ",Name,Box,Box,Box,Box,Box:Marker1,Box:Marker2,Box:Marker3,Box:Marker4\n"
        ",,Rotation,Rotation,Rotation,Rotation,Position,Position,Position,Position\n"
        "Frame,Time (Seconds),W,X,Y,Z,X,X,X,X"
    )
    scene = load_content(tmp_path, table_text(header, range(30), T, *WXYZ, *[NOISE] * 4))
    assert_smooth(scene)
    assert scene.up == "y"


@pytest.mark.parametrize(
    ("start", "flags"),
    [(638_400_000_000_000_000, {}), (133_500_000_000_000_000, {}), (5, {"time_unit": "100ns"})],
)
def test_ticks_of_100_ns(tmp_path, start, flags):
    ticks = [start + 200_000 * row for row in range(30)]
    assert_smooth(load_content(tmp_path, table_text(f"timestamp,{QUATERNION}", ticks, *WXYZ), **flags))


@pytest.mark.parametrize(("step", "rival"), [(1000, "ms"), (1, "ms"), (20, None), (5000, None), (0.5, None)])
def test_step_that_fits_two_units_gets_a_note(tmp_path, step, rival):
    text = table_text(f"time,{QUATERNION}", 5000 + step * np.arange(40), *np.tile([[1], [0], [0], [0]], 40))
    scene = load_content(tmp_path, text)
    assert has_note(scene, "factor of 1,000", f"--time-unit {rival}") == bool(rival)
    assert has_note(scene, "factor of 1,000") == bool(rival)


def test_duration_is_not_taken_for_the_clock(tmp_path):
    header = "timestamp,actual_execution_time,actual_qw,actual_qx,actual_qy,actual_qz"
    durations = 0.3 + 0.01 * (np.arange(30) % 3)
    scene = load_content(tmp_path, table_text(header, T, durations, *WXYZ))
    assert_smooth(scene)
    assert not has_note(scene, "actual_execution_time")


def test_wrong_stamp_gives_way_to_the_other_clock(tmp_path):
    stamps = T.copy()
    stamps[12] = T[10] + 0.001
    scene = load_content(tmp_path, table_text(f"stamp (s),received time,{QUATERNION}", stamps, T + 3, *WXYZ))
    assert_smooth(scene)
    assert has_note(scene, "stamp (s) steps back", "received time")


def test_rows_that_overtook_each_other_are_sorted(tmp_path):
    order = [*range(10), 11, 10, *range(12, 30)]
    text = table_text(f"stamp (s),received time,{QUATERNION}", T[order], T + 3, *WXYZ[:, order])
    assert_smooth(load_content(tmp_path, text))


def test_longest_run_of_a_clock_that_restarts_is_read(tmp_path):
    scene = load_content(tmp_path, table_text(f"t,{QUATERNION}", np.where(T < 0.1, T + 50, T), *WXYZ))
    assert_smooth(scene, slice(5, None))
    assert has_note(scene, "rows 6 to 30 of 30")


def test_times_of_empty_rows_do_not_restart_the_clock(tmp_path):
    values = np.array([T + 50, *WXYZ])
    values[:, 10:13] = 0
    assert_smooth(load_content(tmp_path, table_text(f"t,{QUATERNION}", *values)), np.r_[:10, 13:30])


def test_times_that_no_order_mends_are_refused(tmp_path):
    assert "time runs backwards" in load_error_text(tmp_path, table_text(f"t,{QUATERNION}", NOISE, *WXYZ))
