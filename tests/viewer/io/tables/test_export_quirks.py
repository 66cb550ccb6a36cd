"""The quirks of particular programs' tables: packed cells, transposed matrices, phone and Unity angles."""

import json

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import viewer
from tests.viewer.io.reading_helpers import (
    SMOOTH_POSES,
    SMOOTH_TIMES,
    SMOOTH_YPR,
    assert_motion,
    has_note,
    load_content,
    load_error_text,
    table_text,
)

WXYZ, XYZW = SMOOTH_POSES.as_quat(scalar_first=True), SMOOTH_POSES.as_quat()
YAW, PITCH, ROLL = SMOOTH_POSES.as_euler("ZXY").T
"""The angles as iOS gives them, with pitch about x and roll about y."""
TRANSPOSED = np.tile(np.eye(4), (len(SMOOTH_POSES), 1, 1))
TRANSPOSED[:, :3, :3], TRANSPOSED[:, 3, 0] = SMOOTH_POSES.inv().as_matrix(), SMOOTH_TIMES


@pytest.mark.parametrize("between", ["# filtered\n", "Trial 3\n", "\n", ",,,,\n", "Trial 3,,,,\n\n"])
@pytest.mark.parametrize("below", ["", "\n,,,,"])
def test_time_column_is_found_despite_a_line_between_header_rows(tmp_path, between, below):
    text = table_text(f"Time (s),Orientation,,,\n{between},W,X,Y,Z{below}", SMOOTH_TIMES, *WXYZ.T)
    assert_motion(load_content(tmp_path, text), SMOOTH_POSES, SMOOTH_TIMES)


@pytest.mark.parametrize(
    ("delimiter", "cell"),
    [(",", '"[{}, {}, {}, {}]"'), (",", "[{} {} {} {}]"), (";", "({}, {}, {}, {})"), ("\t", "{},{},{},{}")],
)
def test_quaternion_packed_in_one_cell_is_read(tmp_path, delimiter, cell):
    cells = [cell.format(*q) for q in XYZW.tolist()]
    text = table_text(f"time{delimiter}rotation", SMOOTH_TIMES, cells, delimiter=delimiter)
    assert "--quat-order" in load_error_text(tmp_path, text)
    for each in (text, text.replace("\n", f"\n(s){delimiter}\n", 1), text.replace("\n", f"{delimiter}\n")):
        assert_motion(load_content(tmp_path, each, quat_order="xyzw"), SMOOTH_POSES, SMOOTH_TIMES)


@pytest.mark.parametrize(
    "names", [[], [f"M{i}{j}" for i in "1234" for j in "1234"], [f"O_T_EE_{n}" for n in range(16)]]
)
@pytest.mark.parametrize("is_transposed", [True, False])
def test_transposed_4x4_is_detected_by_its_translation(tmp_path, names, is_transposed):
    entries = (TRANSPOSED if is_transposed else TRANSPOSED.swapaxes(1, 2)).reshape(-1, 16)
    scene = load_content(
        tmp_path, table_text(",".join(["time", *names]) if names else "", SMOOTH_TIMES, *entries.T)
    )
    assert_motion(scene, SMOOTH_POSES, SMOOTH_TIMES)
    assert has_note(scene, "transposed") == is_transposed


def test_transposed_4x4_is_detected_in_arrays(tmp_path):
    np.save(tmp_path / "poses.npy", TRANSPOSED)
    for source in (tmp_path / "poses.npy", (SMOOTH_TIMES, TRANSPOSED)):
        report = viewer.inspect(source)
        assert abs(WXYZ[-1] @ report["track"]["last_wxyz"]) == pytest.approx(1)
        assert report["track"]["sign_flips"] == 0


def test_first_and_last_matrix_give_quaternions_with_positive_w(tmp_path):
    (path := tmp_path / "poses.txt").write_text(table_text("", *SMOOTH_POSES.as_matrix().reshape(-1, 9).T))
    track, canonical = viewer.inspect(path)["track"], SMOOTH_POSES.as_quat(canonical=True, scalar_first=True)
    np.testing.assert_allclose([track["first_wxyz"], track["last_wxyz"]], canonical[[0, -1]], atol=1e-12)
    assert track["sign_flips"] == 0


def test_unity_angles_are_not_read_as_aircraft_angles(tmp_path):
    y, z, x = SMOOTH_YPR % 360
    poses = Rotation.from_euler("YXZ", np.transpose([y, x, z]), degrees=True)
    text = table_text("Time,RotX,RotY,RotZ", SMOOTH_TIMES, x, y, z)
    assert "--convention intrinsic-yxz --up y" in load_error_text(tmp_path, text)
    assert_motion(load_content(tmp_path, text, convention="intrinsic-yxz"), poses, SMOOTH_TIMES)


def test_unsigned_angles_with_full_turns_about_z_are_read_as_aircraft_angles(tmp_path):
    text = table_text("Time,RotX,RotY,RotZ", SMOOTH_TIMES, *SMOOTH_YPR[::-1] % 360)
    assert_motion(load_content(tmp_path, text), SMOOTH_POSES, SMOOTH_TIMES)


@pytest.mark.parametrize(
    ("angles", "down"),
    [((ROLL, PITCH, YAW), -1), ((ROLL, -PITCH, -YAW), 1), (np.radians(SMOOTH_YPR[::-1]), 1)],
    ids=["iOS", "Android", "aircraft"],
)
def test_gravity_distinguishes_phone_angles_from_aircraft_angles(tmp_path, angles, down):
    header = "time,attitude.roll,attitude.pitch,attitude.yaw,gravity.x,gravity.y,gravity.z"
    text = table_text(header, SMOOTH_TIMES, *angles, *SMOOTH_POSES.inv().apply([0, 0, down]).T)
    assert_motion(load_content(tmp_path, text, units="rad"), SMOOTH_POSES, SMOOTH_TIMES)


@pytest.mark.parametrize(
    ("header", "per_radian", "options"),
    [
        ("roll (mrad),pitch (mrad),yaw (mrad)", 1000, {}),
        ("roll,pitch,yaw", 18000 / np.pi, {"units": "cdeg"}),
    ],
)
def test_gravity_identifies_phone_angles_in_any_unit(tmp_path, header, per_radian, options):
    angles = per_radian * np.array([ROLL, PITCH, YAW])
    gravity = SMOOTH_POSES.inv().apply([0, 0, -1]).T
    text = table_text(f"time,{header},gravity.x,gravity.y,gravity.z", SMOOTH_TIMES, *angles, *gravity)
    assert_motion(load_content(tmp_path, text, **options), SMOOTH_POSES, SMOOTH_TIMES)


@pytest.mark.parametrize(("unit", "per_degree"), [("deg", 1), ("rad", np.pi / 180), ("cdeg", 100)])
@pytest.mark.parametrize(("max_pitch_deg", "convention"), [(60, "intrinsic-zxy"), (150, "intrinsic-zyx")])
def test_suggested_phone_convention_follows_the_range_of_pitch(
    tmp_path, unit, per_degree, max_pitch_deg, convention
):
    angles = per_degree * np.linspace([10, 0, -20], [80, max_pitch_deg, 20], len(SMOOTH_TIMES)).T
    text = table_text(f"time,azimuth ({unit}),pitch ({unit}),roll ({unit})", SMOOTH_TIMES, *angles)
    assert has_note(load_content(tmp_path, text), f"--convention {convention}. If they are those of Android")


@pytest.mark.parametrize(
    ("angles", "said"),
    [
        (
            (ROLL, -PITCH, 1 - YAW),
            "heading, they would agree as intrinsic-zxy, with -pitch about x, roll about y",
        ),
        (SMOOTH_YPR[::-1] - [[0], [0], [12]], "heading alone"),
        (SMOOTH_YPR[::-1] + 20, "gimbal-lab compare"),
    ],
)
def test_a_disagreement_of_angles_and_quaternion_is_explained(tmp_path, angles, said):
    scene = load_content(
        tmp_path, table_text("time,qx,qy,qz,qw,roll,pitch,yaw", SMOOTH_TIMES, *XYZW.T, *angles)
    )
    assert has_note(scene, "disagree", said)


def test_ardupilot_message_with_only_similar_column_names_is_not_opened(tmp_path):
    lines = [
        "FMT, 1, 23, OFS, Qfff, TimeUS,X,Y,Z",
        "FMT, 2, 23, GMB, Qfff, TimeUS,GX,GY,GZ",
        *(f"{name}, {second}000000, 0, 0, {10 * second}" for second in range(3) for name in ("OFS", "GMB")),
    ]
    scene = load_content(tmp_path, "\n".join(lines), columns="x=GX,y=GY,z=GZ")
    assert [channel.name for channel in scene.source_data.channels] == ["GMB"]


@pytest.mark.parametrize("clock", ["GPSTime", "GPS TOW"])
def test_inertial_navigation_azimuth_is_read_as_yaw(tmp_path, clock):
    text = table_text(
        f"Week,{clock},Roll,Pitch,Azimuth", [2200] * len(SMOOTH_POSES), SMOOTH_TIMES + 3456, *SMOOTH_YPR[::-1]
    )
    assert_motion(load_content(tmp_path, text), SMOOTH_POSES, SMOOTH_TIMES)


def test_tenths_of_a_degree_are_not_read_as_degrees(tmp_path):
    tenths = np.rint([10 * SMOOTH_YPR[0], 8 * SMOOTH_YPR[1] - 50, 10 * SMOOTH_YPR[2]]).astype(int)
    text = table_text("time (s),yaw,pitch,roll", SMOOTH_TIMES, *tenths)
    assert "--units ddeg" in load_error_text(tmp_path, text)
    poses = Rotation.from_euler("ZYX", tenths.T / 10, degrees=True)
    assert_motion(load_content(tmp_path, text, units="ddeg"), poses, SMOOTH_TIMES)


def test_vehicle_is_the_default_channel_rather_than_its_gimbal(tmp_path):
    header = "time,GIMBAL.yaw,GIMBAL.pitch,GIMBAL.roll,OSD.yaw,OSD.pitch,OSD.roll"
    assert_motion(
        load_content(tmp_path, table_text(header, SMOOTH_TIMES, *SMOOTH_YPR / 2, *SMOOTH_YPR)),
        SMOOTH_POSES,
        SMOOTH_TIMES,
    )


@pytest.mark.parametrize("angles", [(ROLL, PITCH, YAW), (ROLL, -PITCH, -YAW)], ids=["iOS", "Android"])
@pytest.mark.parametrize("channel", ["qw", "roll"])
def test_phone_angles_are_recognised_by_the_quaternion_beside_them(tmp_path, angles, channel):
    text = table_text("time,qx,qy,qz,qw,roll,pitch,yaw", SMOOTH_TIMES, *XYZW.T, *angles)
    assert_motion(scene := load_content(tmp_path, text, channel=channel), SMOOTH_POSES, SMOOTH_TIMES)
    assert not has_note(scene, "disagree")


def test_time_split_over_several_columns_is_combined(tmp_path):
    ms = np.rint(1000 * SMOOTH_TIMES).astype(int) + 86_399_800  # over midnight
    clocks = {
        "tv_sec,tv_usec": (ms // 1000, ms % 1000 * 1000),
        "Hour,Minute,Second": (ms // 3_600_000 % 24, ms // 60_000 % 60, ms % 60_000 / 1000),
        "hour,min,sec,ms": (ms // 3_600_000 % 24, ms // 60_000 % 60, ms // 1000 % 60, ms % 1000),
    }
    for names, columns in clocks.items():
        assert_motion(
            load_content(tmp_path, table_text(f"{names},qw,qx,qy,qz", *columns, *WXYZ.T)),
            SMOOTH_POSES,
            SMOOTH_TIMES,
        )


def test_coarse_clock_note_suggests_a_rate_that_keeps_every_row(tmp_path):
    text = table_text("time (s),qw,qx,qy,qz", np.arange(len(SMOOTH_POSES)) // 5 / 10, *WXYZ.T)
    assert has_note(load_content(tmp_path, text), "--rate 50 reads them all")


def test_json_array_on_one_line_is_read(tmp_path):
    rows = np.column_stack([SMOOTH_TIMES, WXYZ]).tolist()
    text = json.dumps([{"time": t, "q": dict(zip("wxyz", q, strict=True))} for t, *q in rows])
    assert_motion(load_content(tmp_path, text, "log.json"), SMOOTH_POSES, SMOOTH_TIMES)
