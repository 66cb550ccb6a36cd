"""Tables whose names do not settle their meaning: the rest of the file does, or the user's options do."""

import json
import re
import shlex

import numpy as np
import pytest
from click.testing import CliRunner
from scipy.spatial.transform import Rotation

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
from viewer.io.choice_needed import ChoiceNeeded
from viewer.io.load import load, with_y_up_convention
from viewer.options import Options

T = SMOOTH_TIMES
YAW, PITCH, ROLL = SMOOTH_YPR
RPY = (ROLL, PITCH, YAW)
X, Y, Z, W = SMOOTH_POSES.as_quat().T
VECTOR = SMOOTH_POSES.as_rotvec().T
POSITION = (T + 0.4, 0.3 - T, T * T)
PHONE = scipy_rotation(-SMOOTH_YPR.T, "intrinsic-zxy")
TIME_HEADER = "time (s),"


def assert_walk(scene, poses=SMOOTH_POSES):
    assert_motion(scene, poses, T)


@pytest.mark.parametrize(
    ("header", "columns"),
    [
        ("rotvec_x,rotvec_y,rotvec_z", VECTOR),
        ("rvec[0],rvec[1],rvec[2]", VECTOR),
        ("AxisAngleX (deg),AxisAngleY (deg),AxisAngleZ (deg)", np.degrees(VECTOR)),
        ("rotation vector x,rotation vector y,rotation vector z", VECTOR),
        (
            ",".join(f"{w}_TCP_pose_{n}" for w in ("target", "actual") for n in range(6)),
            (*RPY, *RPY, *POSITION, *VECTOR),
        ),
        ("X axis angle,Y axis angle,Z axis angle", RPY),
    ],
)
def test_rotation_vectors_are_told_from_euler_angles(tmp_path, header, columns):
    assert_walk(load_content(tmp_path, table_text(TIME_HEADER + header, T, *columns)))


@pytest.mark.parametrize(
    ("header", "columns", "poses"),
    [
        ("orientation.x,orientation.y,orientation.z", SMOOTH_YPR, PHONE),
        (
            "ORIENTATION Z (azimuth °),ORIENTATION X (pitch °),ORIENTATION Y (roll °)",
            SMOOTH_YPR,
            scipy_rotation(-SMOOTH_YPR[[0, 2, 1]].T, "intrinsic-zyx"),
        ),
        ("azimuth,pitch,roll", (YAW, PITCH, -ROLL), PHONE),
        ("orientation.x,orientation.y,orientation.z", RPY, SMOOTH_POSES),
        (
            "euler_x,euler_y,euler_z",
            (YAW, ROLL, PITCH),
            scipy_rotation(-SMOOTH_YPR[[0, 2, 1]].T, "intrinsic-zyx"),
        ),
    ],
)
@pytest.mark.parametrize("sensor", ["GRAVITY {} (m/s²)", "acc{}"])
def test_phone_angles_are_resolved_by_gravity(tmp_path, header, columns, poses, sensor):
    gravity = poses.inv().apply([0, 0, 9.81]).T + np.random.default_rng(1).normal(0, 0.03, (3, 30))
    names = ",".join(map(sensor.format, "XYZ"))
    assert_walk(
        load_content(tmp_path, table_text(f"{TIME_HEADER}{header},{names}", T, *columns, *gravity)), poses
    )


AMBIGUOUS_TABLES = {
    "rotation vector": (
        table_text(TIME_HEADER + "x,y,z,tcp_rx,tcp_ry,tcp_rz", T, *POSITION, *VECTOR),
        SMOOTH_POSES,
    ),
    "are a rotation vector": (
        table_text("clock_s,tool_x,tool_y,tool_z,tool_a,tool_b,tool_c", T, *POSITION, *VECTOR),
        SMOOTH_POSES,
    ),
    "roll, pitch and yaw": (table_text(TIME_HEADER + "rx,ry,rz", T, *np.radians(RPY)), SMOOTH_POSES),
    "yaw, pitch and roll": (
        table_text("", T, *POSITION, *SMOOTH_YPR, delimiter=" ").replace("\n", " ok 0 0 0\n"),
        SMOOTH_POSES,
    ),
    "Vicon": (table_text(TIME_HEADER + "Sub Frame,RX,RY,RZ", T, 0 * T, *np.degrees(VECTOR)), SMOOTH_POSES),
    "scalar is last": (table_text(TIME_HEADER + "a,b b,c,d,e", T, ROLL, X, Y, Z, W), SMOOTH_POSES),
    "without its scalar": (
        table_text(
            TIME_HEADER + "rotation_vector.x,rotation_vector.y,rotation_vector.z",
            T,
            *SMOOTH_POSES.as_quat(canonical=True).T[:3],
        ),
        SMOOTH_POSES,
    ),
    "is roll": (table_text(TIME_HEADER + "alt,roll_filtered,pitch_raw,course", T, T, *RPY), SMOOTH_POSES),
    "falling": (table_text(TIME_HEADER + "orientation.x,orientation.y,orientation.z", T, *SMOOTH_YPR), PHONE),
    "getOrientation": (
        table_text(TIME_HEADER + "Z azimuth,X pitch,Y roll", T, *np.radians([YAW, PITCH, -ROLL])),
        PHONE,
    ),
    "BNO055": (
        "".join(
            f"t: {t} X: {x} Y: {y} Z: {z} Sys:0 G:1 A:0 M:0\n"
            for t, x, y, z in zip(T, YAW, ROLL, PITCH, strict=True)
        ),
        scipy_rotation(-SMOOTH_YPR[[0, 2, 1]].T, "intrinsic-zyx"),
    ),
}


@pytest.mark.parametrize("meaning", AMBIGUOUS_TABLES)
def test_suggested_command_reads_the_table_correctly(tmp_path, meaning):
    text, poses = AMBIGUOUS_TABLES[meaning]
    command = re.search(
        rf"^If .*{meaning}.*:\n +gimbal-lab (.*)", load_error_text(tmp_path, text, "my log.csv"), re.M
    )[1]
    done = CliRunner().invoke(gimbal_lab, [*shlex.split(command), "--json"], catch_exceptions=False)
    track = json.loads(done.stdout)["track"]
    ends = Rotation.from_quat([track["first_wxyz"], track["last_wxyz"]], scalar_first=True)
    assert (ends * poses[[0, -1]].inv()).magnitude().max() < 1e-5
    assert track["duration_s"] == pytest.approx(T[-1])


def test_choosing_a_suggestion_also_sets_its_convention(tmp_path):
    with pytest.raises(ChoiceNeeded) as asked:
        load_content(tmp_path, AMBIGUOUS_TABLES["falling"][0])
    options = asked.value.apply_answer(Options(), next(iter(asked.value.choices)))
    assert_walk(load(str(tmp_path / "log.csv"), options), PHONE)


@pytest.mark.parametrize(
    ("header", "columns", "flags"),
    [
        ("s,a,b,c,d", (X, Y, -Z, W), {"columns": "time=s,qx=a,QY=B,qz=-4,qw=d"}),
        ("", (YAW, 0 * T, PITCH, ROLL, ROLL), {"columns": "time=1, z=2, y=4, x=5"}),
        ("t,a [rad],b [rad],c [rad]", np.radians(RPY), {"columns": "x=a,y=b,z=c"}),
        ("n,a,b,c\ns,rad,rad,rad", np.radians(RPY), {"columns": "time=n,x=a,y=b,z=c"}),
        ('t,"a,1","a,2","a,3"', RPY, {"columns": "x=a,1,y=a,2,z=a,3"}),
        ("t,One,,,Two,,\n,a,b,c,a,b,c", (*POSITION, *RPY), {"columns": "x=Two/a,y=Two/b,z=Two/c"}),
        ("u,roll,pitch,yaw,time", (*RPY, 3 * T), {"columns": "time=u"}),
        ("roll,pitch,yaw", RPY, {"columns": "time=1,x=2,y=3,z=4"}),
        ("Gains 1,2,3\nBoot ok", (*RPY, YAW), {"columns": "time=1,x=2,y=3,z=4"}),
        (
            "t,c,b,a",
            SMOOTH_POSES.as_euler("ZXZ", degrees=True).T[::-1],
            {"columns": "x=a,y=b,z=c", "convention": "intrinsic-zxz"},
        ),
        ("t,qw,qx,qy,qz", (W, -X, -Y, -Z), {"invert": True}),
        ("t,yaw,pitch,roll", SMOOTH_POSES.inv().as_euler("ZYX", degrees=True).T, {"invert": True}),
    ],
)
def test_columns_option_reads_unrecognised_tables(tmp_path, header, columns, flags):
    assert_walk(load_content(tmp_path, table_text(header, T, *columns), **flags))


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        ("x=a,y=b", "x, y do not make one rotation"),
        ("roll=a,pitch=b,yaw=c", "Write x for roll, y for pitch and z for yaw"),
        ("a,b,c", "'a,b,c' is not a role. Write ROLE=COLUMN, as in x=2,y=3,z=4."),
        ("x=1,x=2", "x needs one column"),
        ("x=alpah,y=2,z=3", "Did you mean alpha?"),
        ("x=2,y=3,z=9", "a number from 1 to 5"),
        ("x=2,y=2,z=3", "uses a column twice"),
        ("x=2,y=3,z=b", "columns 3, 4 are all called 'b'"),
        ("qw=derived,qx=2,qy=3,qz=4", "line 2: qx, qy and qz are longer than 1"),
    ],
)
def test_invalid_columns_option_is_refused_with_its_cause(tmp_path, columns, cause):
    assert cause in load_error_text(tmp_path, table_text("t,alpha,b,b,c", T, *RPY, T), columns=columns)


def test_invert_is_applied_exactly_once_to_any_source(tmp_path):
    plain, turned = load("detour"), load("detour", Options(invert=True))
    np.testing.assert_allclose(
        turned.track.matrices(0, "slerp"), plain.track.matrices(0, "slerp").T, atol=1e-12
    )
    assert plain.caption and not turned.caption
    scene = load_content(tmp_path, table_text("t,qw,qx,qy,qz", T, W, X, Y, Z), invert=True)
    assert_walk(load(scene.source_data, Options(invert=True)), SMOOTH_POSES.inv())


# The header of an export from OptiTrack Motive.
MOTIVE = """Format Version,1.23,Capture Frame Rate,50.000000,Export Frame Rate,50.000000,Rotation Type,{}

,Type,{}
,Name,{}
,ID,{}
,,{}
Frame,Time (Seconds),{}"""


def motive_header(kind, axes, *bodies):
    rows = [["Rigid Body"] * 2, bodies, ["1", "506381AA0C2B11EE"], ["Rotation"] * 2]
    return MOTIVE.format(kind, *(",".join(np.repeat(row, len(axes))) for row in rows), ",".join(axes * 2))


def test_body_name_in_an_upper_header_row_selects_a_channel(tmp_path):
    text = table_text(
        motive_header("Quaternion", "XYZW", "Wand2", "Wand"), range(30), T, W, X, Y, Z, X, Y, Z, W
    )
    scene = load_content(tmp_path, text, channel="wand")
    assert_walk(scene)
    assert (scene.up, has_note(scene, "Skipped")) == ("y", False)


def test_stated_axis_order_is_not_replaced_by_the_default_convention(tmp_path):
    text = table_text(
        motive_header("XYZ", "XYZ", "A", "B"),
        range(30),
        T,
        *SMOOTH_POSES.as_euler("XYZ", degrees=True).T,
        *RPY,
    )
    assert "--convention intrinsic-xyz" in load_error_text(tmp_path, text)
    assert_walk(load_content(tmp_path, text, convention="intrinsic-xyz"))


@pytest.mark.parametrize("unit", ["mm", "cm", "m"])
def test_position_under_a_heading_that_names_a_rotation_is_not_read_as_angles(tmp_path, unit):
    def vicon_text(names, units, *rotation):
        above = f"Objects\n50\n,,Global Angle Box:Box,,,,,\nFrame,Sub Frame,{names},TX,TY,TZ"
        return table_text(f"{above}\n,,{units},{unit},{unit},{unit}", range(30), 0 * T, *rotation, *POSITION)

    scene = load_content(tmp_path, vicon_text("RX,RY,RZ,RW", ",,,", X, Y, Z, W))
    assert_walk(scene)
    assert len(scene.source_data.channels) == 1

    helical = vicon_text("RX,RY,RZ", "rad,rad,rad", *SMOOTH_POSES.as_rotvec().T)
    assert "vx=3,vy=4,vz=5" in load_error_text(tmp_path, helical)
    assert_walk(load_content(tmp_path, helical, columns="vx=3,vy=4,vz=5"))


def test_vicon_export_uses_its_stated_rate_and_ignores_later_sections(tmp_path):
    header = "Objects\n50\n,,Global Angle Box:Box,,,,\nFrame,Sub Frame,RX,RY,RZ,RW,TX\n,,,,,,mm"
    text = table_text(header, range(30), 0 * T, X, Y, Z, W, T) + "\nTrajectories\n50\n1,0,1,0,0,0,5\n"
    assert_walk(scene := load_content(tmp_path, text, channel="Box"))
    assert not has_note(scene, "Skipped")
    assert_walk(load_content(tmp_path, text.replace("Objects\n50", '"Objects"\n"50"'), channel="Box"))


@pytest.mark.parametrize(
    "text",
    [
        table_text(
            "Time (s);Vicon Orientation;;;;IMU Gyroscope;;;\n;W;X;Y;Z;X;Y;Z;",
            T,
            W,
            X,
            Y,
            Z,
            *RPY,
            delimiter=";",
        ),
        table_text("Rate error (ms),high,,,\nt,w,x,y,z", T, W, X, Y, Z),
        table_text(";Orientation;;;;Time (s)\nid;W;X;Y;Z;", np.arange(30) % 4, W, X, Y, Z, T, delimiter=";"),
        table_text("id,t,qw,qx,qy,qz", np.arange(30) % 4, T, W, X, Y, Z),
        "Kp=1 Ki=2 Kd=3\n" * 30 + table_text("", T, *POSITION, X, Y, Z, W, delimiter=" "),
        table_text("Yaw test: target 5 min,,,\nt,roll,pitch,yaw", T, *RPY),
        table_text(
            "_real,_time | pitch,__deg | _roll,__deg | hding,_true | hding,__mag |",
            T,
            PITCH,
            ROLL,
            YAW,
            YAW + 9,
            [""] * 30,
            delimiter=" | ",
        ),
        table_text(
            "t,roll,pitch,yaw",
            [f"{1000 * t} ms" for t in T],
            *([f"{n}rad" for n in np.radians(a)] for a in RPY),
        ),
        table_text(
            "t roll pitch yaw", [f"{t} s" for t in T], *([f"{n} deg" for n in a] for a in RPY), delimiter=" "
        ),
        table_text(
            "t,roll,pitch,yaw",
            [f"{t} s" if t > 0.2 else f"{1000 * t} ms" for t in T],
            [f"{n}°" if n > 0 else f"{np.radians(n)} rad" for n in ROLL],
            PITCH,
            YAW,
        ),
        table_text(
            "t,sensor id,qw,qx,qy,qz",
            np.repeat(T, 2),
            ["hip", "knee"] * 30,
            *np.ravel([[W, X, Y, Z], [Z, W, X, Y]], "F").reshape(30, 4, 2).transpose(1, 0, 2).reshape(4, 60),
        ),
    ],
    ids=[
        "two rows",
        "setting",
        "last above",
        "counter",
        "gains",
        "title",
        "x-plane",
        "units in cells",
        "spaced units",
        "mixed units",
        "interleaved",
    ],
)
def test_real_world_layouts_are_read(tmp_path, text):
    assert_walk(load_content(tmp_path, text))


def test_damaged_row_takes_a_time_step_but_a_text_line_does_not(tmp_path):
    scene = load_content(tmp_path, "roll,pitch,yaw\n1,2,30\nFIFO overflow!\n1,2,31\n1,,32\n1,2,33\n", rate=1)
    assert scene.track.times.tolist() == [0, 1, 3]


@pytest.mark.parametrize(("one", "span"), [(2**14, None), (2**14, 2**16), (2**30, 2**32), (10_000, None)])
def test_fixed_point_quaternions_are_normalised(tmp_path, one, span):
    counts = np.rint(np.array([W, X, Y, Z]) * one).astype(np.int64)
    scene = load_content(tmp_path, table_text("", T, *(counts % span if span else counts)), quat_order="wxyz")
    np.testing.assert_allclose(scene.track.wxyz, np.transpose([W, X, Y, Z]), atol=2 / one)
    assert has_note(scene, f"{one:,} standing for 1")


@pytest.mark.parametrize(("start", "step_s"), [(45425.4, 0.1), (45425.4, 60), (739385.5, 1)])
def test_serial_dates_are_days_whatever_the_column_is_called(tmp_path, start, step_s):
    scene = load_content(
        tmp_path, table_text("time,roll,pitch,yaw", start + np.arange(30) * step_s / 86400, *RPY)
    )
    assert scene.track.duration == pytest.approx(29 * step_s, abs=1e-3)
    assert_walk(load_content(tmp_path, table_text("time,roll,pitch,yaw", 45425 + T, *RPY)))


@pytest.mark.parametrize(
    ("times", "fault", "unit"),
    [(np.arange(30) / 43200, "43,200 rows a second", "d"), (np.arange(1, 31) * 2 + 100, "mean speed", "s")],
)
def test_guessed_time_unit_giving_implausible_motion_is_refused(tmp_path, times, fault, unit):
    text = table_text("time,roll,pitch,yaw", times, ROLL, PITCH, 3 * YAW)
    assert fault in load_error_text(tmp_path, text)
    assert load_content(tmp_path, text, time_unit=unit).track.duration == pytest.approx(58)


def test_stated_time_unit_giving_implausible_motion_is_noted(tmp_path):
    assert has_note(
        load_content(tmp_path, table_text(TIME_HEADER + "roll,pitch,yaw", T, *RPY), units="rad"),
        "a unit may be wrong",
    )
    assert has_note(
        load_content(tmp_path, table_text("t (ms),roll,pitch,yaw", T, *RPY)), "50,000 rows a second"
    )
    assert not has_note(
        load_content(tmp_path, table_text("t,roll,pitch,yaw", T, ROLL, PITCH, 1500 * T)), "may be wrong"
    )


def test_large_integer_angles_are_not_assumed_to_be_degrees(tmp_path):
    hundredths = np.rint(np.multiply(RPY, 100))
    text = table_text("t,roll,pitch,yaw", T, *hundredths)
    assert "--units cdeg" in load_error_text(tmp_path, text)
    assert_walk(
        load_content(tmp_path, text, units="cdeg"),
        scipy_rotation(hundredths.T[:, ::-1] / 100, "intrinsic-zyx"),
    )


@pytest.mark.parametrize(
    ("quaternion", "angles", "reason"),
    [
        ((W, X, Y, Z), np.radians(RPY), None),
        ((W, X, Y, Z), np.rint(RPY), None),
        ((W, -X, -Y, -Z), RPY, "inverse"),
        ((X, Y, Z, W), RPY, "were xyzw"),
        ((W, X, Y, Z), (ROLL, -PITCH, YAW), "intrinsic-zyx, with roll about x, -pitch about y"),
        ((W, X, Y, Z), SMOOTH_POSES.as_euler("XYZ", degrees=True).T, "as intrinsic-xyz,"),
        (
            np.roll(PHONE.as_quat().T, 1, axis=0),
            (ROLL, PITCH, YAW),
            "zxy, with -pitch about x, -roll about y, -yaw",
        ),
        ((W, X, Y, Z), (ROLL, PITCH, YAW + 10), "by 10°"),
    ],
)
@pytest.mark.parametrize("channel", [None, "roll"])
def test_angles_are_checked_against_the_quaternion(tmp_path, quaternion, angles, reason, channel):
    text = table_text(
        "t,qw,qx,qy,qz,roll,pitch,yaw,gimbal_roll,gimbal_pitch,gimbal_yaw", T, *quaternion, *angles, *POSITION
    )
    scene = load_content(tmp_path, text, channel=channel)
    assert has_note(scene, "disagree", reason) if reason else not has_note(scene, "disagree")


def test_angle_unit_is_inferred_from_the_quaternion(tmp_path):
    assert_walk(
        load_content(
            tmp_path,
            table_text("t,qw,qx,qy,qz,roll,pitch,yaw", T, W, X, Y, Z, *np.radians(RPY)),
            channel="roll",
        )
    )


def test_numbered_quaternion_order_is_inferred_from_the_angles(tmp_path):
    scene = load_content(tmp_path, table_text("t,q0,q1,q2,q3,roll,pitch,yaw", T, X, Y, Z, W, *RPY))
    assert_walk(scene)
    assert has_note(scene, "xyzw, which agrees with the angles")


def test_level_path_in_a_camera_frame_is_read_with_y_down(tmp_path):
    turn, path = Rotation.from_rotvec(np.outer(5 * T, [0, 1, 0])), np.array([90 * np.sin(T), T, 200 * T])
    poses = np.zeros((30, 4, 4))
    poses[:, :3, :3], poses[:, :3, 3], poses[:, 3, 3] = turn.as_matrix(), path.T, 1
    for columns in ((T, *path, *turn.as_quat().T), poses.reshape(30, 16).T, poses.reshape(30, 16).T[:12]):
        assert load_content(tmp_path, table_text("", *columns, delimiter=" ")).up == "-y"
    assert load_content(tmp_path, table_text("", T, *path[[0, 2, 1]], X, Y, Z, W, delimiter=" ")).up == "z"


def test_matrices_report_no_sign_flips(tmp_path):
    matrices = Rotation.from_rotvec(np.outer(20 * T, [0, 1, 0])).as_matrix()
    wxyz = load_content(tmp_path, table_text("", *matrices.reshape(30, 9).T)).track.wxyz
    assert (np.vecdot(wxyz[1:], wxyz[:-1]) > 0).all()


def test_level_vehicle_is_displayed_with_yaw_only(tmp_path):
    headings = np.linspace(0, 170, 30)
    matrices = Rotation.from_euler("y", headings[:, None], degrees=True).as_matrix()
    scene = load_content(
        tmp_path, table_text("", *np.pad(matrices, ((0, 0), (0, 0), (0, 1))).reshape(30, 12).T)
    )
    shown = with_y_up_convention(scene, Options())
    np.testing.assert_allclose(np.degrees(shown.track.angles), np.outer(headings, [1, 0, 0]), atol=1e-9)
    assert (scene.track.convention, has_note(shown, "shown as intrinsic-yxz")) == ("intrinsic-zyx", True)


def test_choice_label_keeps_the_case_of_a_column_name(tmp_path):
    with pytest.raises(ChoiceNeeded) as asked:
        load_content(tmp_path, AMBIGUOUS_TABLES["are a rotation vector"][0])
    assert [label.split()[0] for label in asked.value.choices.values()][:2] == ["tool_a,", "They"]
