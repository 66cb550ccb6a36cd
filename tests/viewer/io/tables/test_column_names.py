"""Finding the rotation by the columns' names, under headers that real programs write."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from tests.viewer.io.reading_helpers import (
    CONVENTIONS,
    DEGREES,
    PITCH,
    POSES,
    ROLL,
    TIMES,
    UNRELATED_COLUMN,
    YAW,
    W,
    X,
    Y,
    Z,
    assert_motion,
    has_note,
    load_content,
    load_error_text,
    scipy_rotation,
    table_text,
    times_as_ticks,
)

WXYZ, XYZW, RPY = (W, X, Y, Z), (X, Y, Z, W), (ROLL, PITCH, YAW)
OTHER_WXYZ = (Z, W, Y, X)
XYZ = (UNRELATED_COLUMN, UNRELATED_COLUMN * 2, -UNRELATED_COLUMN)
BY_ROWS = POSES.as_matrix().reshape(-1, 9).T
BY_COLUMNS = POSES.inv().as_matrix().reshape(-1, 9).T
KITTI = (*BY_ROWS[:3], UNRELATED_COLUMN, *BY_ROWS[3:6], UNRELATED_COLUMN, *BY_ROWS[6:], UNRELATED_COLUMN)
NANOSECONDS = times_as_ticks(10**9, 1403636579763555584)
MICROSECONDS = times_as_ticks(10**6, 112574307)


def names(pattern, parts):
    """Return comma-separated column names: ``pattern`` filled with each of ``parts``."""
    return ",".join(pattern.format(part) for part in parts)


EXPORTS = {
    "px4": (
        "-z",
        f"timestamp,timestamp_sample,{names('delta_q_reset[{}]', '0123')},q[0],q[1],q[2],q[3],rollspeed",
        (MICROSECONDS, MICROSECONDS, *OTHER_WXYZ, *WXYZ, UNRELATED_COLUMN),
    ),
    "ardupilot ATT": (
        "-z",
        "timestamp,TimeUS,DesRoll,Roll,DesPitch,Pitch,DesYaw,Yaw,ErrRP,ErrYaw",
        (
            1.7e9 + TIMES * 2,
            MICROSECONDS,
            YAW,
            ROLL,
            ROLL,
            PITCH,
            PITCH,
            YAW % 360,
            UNRELATED_COLUMN,
            UNRELATED_COLUMN,
        ),
    ),
    "ardupilot AHR2": (
        "-z",
        "TimeUS,Roll,Pitch,Yaw,Alt,Lat,Lng,Q1,Q2,Q3,Q4",
        (MICROSECONDS, *RPY, *XYZ, *WXYZ),
    ),
    "ardupilot in centidegrees": (
        "-z",
        "TimeMS,Roll,Pitch,Yaw",
        (times_as_ticks(1000, 5000), ROLL * 100, PITCH * 100, YAW % 360 * 100),
    ),
    "mavlink": (
        "-z",
        "time_boot_ms,roll_rad,pitch_rad,yaw_rad,rollspeed,pitchspeed,yawspeed",
        (times_as_ticks(1000, 5000), *np.radians(RPY), *XYZ),
    ),
    "rostopic": (
        "z",
        f"%time,field.header.seq,field.header.frame_id,{names('field.orientation.{}', 'xyzw')},"
        f"{names('field.orientation_covariance{}', range(9))},{names('field.angular_velocity.{}', 'xyz')}",
        (NANOSECONDS, range(4), ["imu_link"] * 4, *XYZW, *BY_COLUMNS, *XYZ),
    ),
    "ros 2": (
        "z",
        f"header.stamp.sec,header.stamp.nanosec,{names('pose.orientation.{}', 'xyzw')}",
        (*np.divmod(times_as_ticks(10**9, 1700000000970000000), 10**9), *XYZW),
    ),
    "plotjuggler": (
        "z",
        f"__time,/odom/pose/covariance[0,0],{names('/odom/pose/orientation/{}', 'wxyz')}",
        (1624114000.5 + TIMES, UNRELATED_COLUMN, *WXYZ),
    ),
    "euroc": (
        "z",
        f"#timestamp,{names(' p_RS_R_{} [m]', 'xyz')},{names(' q_RS_{} []', 'wxyz')},"
        f"{names(' v_RS_R_{} [m s^-1]', 'xyz')},{names(' b_w_RS_S_{} [rad s^-1]', 'xyz')},"
        f"{names(' b_a_RS_S_{} [m s^-2]', 'xyz')}",
        (NANOSECONDS, *XYZ, *WXYZ, *XYZ, *XYZ, *XYZ),
    ),
    "xsens matrix": (
        "z",
        "PacketCounter,SampleTimeFine,Year,Second,"
        + ",".join(f"Mat[{r}][{c}]" for c in "123" for r in "123"),
        (range(4), times_as_ticks(10**4, 81234), [""] * 4, [""] * 4, *BY_COLUMNS),
    ),
    "xsens dot": (
        "z",
        "PacketCounter,SampleTimeFine,Euler_X,Euler_Y,Euler_Z,Gyr_X,Gyr_Y,Gyr_Z",
        (range(4), MICROSECONDS, *RPY, *XYZ),
    ),
    "sensor logger": (
        "z",
        "time,seconds_elapsed,qz,qy,qx,qw,roll,pitch,yaw",
        (NANOSECONDS, TIMES + 0.11, Z, Y, X, W, *XYZ),
    ),
    "phyphox": (
        "z",
        '"Time (s)","w","x","y","z","Direct (°)","Yaw (°)","Pitch (°)","Roll (°)"',
        (TIMES, *WXYZ, UNRELATED_COLUMN, *XYZ),
    ),
    "sensorlog": (
        "z",
        f"gyroTimestamp_sinceReboot(s),{names('motionRotationRate{}(rad/s)', 'XYZ')},"
        f"motionTimestamp_sinceReboot(s),{names('motionQuaternion{}(R)', 'XYZW')}",
        (TIMES * 3, *XYZ, TIMES + 900, *XYZW),
    ),
    "android": (
        "z",
        f"timestamp,{names('{}*sin(θ/2)', 'xyz')},cos(θ/2)",
        (times_as_ticks(10**9, 1512345678901), *XYZW),
    ),
    "x-io": (
        "-z",
        "Time (s),Roll | Phi | X (degrees), Pitch | Theta | Y (degrees), Yaw | Psi | Z (degrees)",
        (TIMES, *RPY),
    ),
    "drone with a gimbal": (
        "-z",
        "time(millisecond),gimbal_heading,gimbal_pitch,gimbal_roll,compass_heading(degrees),pitch,roll",
        (times_as_ticks(1000), *XYZ, YAW, PITCH, ROLL),
    ),
}


@pytest.mark.parametrize("case", [str, str.upper, str.lower])
@pytest.mark.parametrize("export", EXPORTS)
def test_known_exports_are_read_without_options(tmp_path, export, case):
    up, header, columns = EXPORTS[export]
    if (export, case) in (("sensorlog", str.upper), ("sensorlog", str.lower)):
        header, columns = header.partition(",")[2], columns[1:]  # only capitals tell its clocks apart
    scene = load_content(tmp_path, table_text(case(header), *columns))
    assert_motion(scene)
    assert scene.up == up


@pytest.mark.parametrize(
    ("header", "columns"),
    [
        ("qw,qx,qy,qz", WXYZ),
        ("x,y,z,qx,qy,qz,qw", (*XYZ, *XYZW)),
        ("X,Y,Z,W", XYZW),
        ("quatI,quatJ,quatK,quatReal", XYZW),
        ("Q0,Qx,Qy,Qz", WXYZ),
        ("e0,e1,e2,e3", WXYZ),
        ("imu2_q0,imu2_q1,imu2_q2,imu2_q3", WXYZ),
        ("Quaternion W,Quaternion X,Quaternion Y,Quaternion Z", WXYZ),
        ("q_d[0],q_d[1],q_d[2],q_d[3],q[0],q[1],q[2],q[3]", (*OTHER_WXYZ, *WXYZ)),
        ("roll,pitch,yaw,qw,qx,qy,qz", (*XYZ, *WXYZ)),
        ("qw,qx,qy,qz,roll,pitch,yaw", (*[[0] * 4] * 4, *RPY)),
        ("yaw,pitch,roll", DEGREES),
        (
            "RollIn,Roll,PitchIn,Pitch,YawIn,Yaw",
            (UNRELATED_COLUMN, ROLL, UNRELATED_COLUMN, PITCH, UNRELATED_COLUMN, YAW),
        ),
        (
            "AsX(°/s),AsY(°/s),AsZ(°/s),AngleX(°),AngleY(°),AngleZ(°),Q0(),Q1(),Q2(),Q3()",
            (*XYZ, *RPY, *[["null"] * 4] * 4),
        ),
        ("phi,theta,psi", RPY),
        ("φ [°],θ [°],ψ [°]", RPY),
        ("Bank,Pitch angle,Heading", RPY),
        ("Roll (X),Pitch (Y),Yaw (Z)", RPY),
        ("rotateX,rotateY,rotateZ", RPY),
        ("x (deg),y (deg),z (deg)", RPY),
        ("roll (rad),pitch (deg),yaw (mrad)", (np.radians(ROLL), PITCH, np.radians(YAW) * 1000)),
        ("roll_cd,pitch_cd,yaw_cd", np.multiply(RPY, 100)),
        ("roll (deg/s),pitch (deg/s),yaw (deg/s),roll (deg),pitch (deg),yaw (deg)", (*XYZ, *RPY)),
        ("roll_rate,pitch_rate,yaw_rate,roll_sp,pitch_sp,yaw_sp,my_roll,my_pitch,my_yaw", (*XYZ, *XYZ, *RPY)),
        ("controller_roll,controller_pitch,controller_yaw", RPY),
        ("rollInDegrees,pitchInDegrees,yawInDegrees", RPY),
        ("motor0,motor1,motor2,motor3,roll,pitch,yaw", (*[[0.5] * 4] * 4, *RPY)),
        ("r11,r12,r13,r21,r22,r23,r31,r32,r33", BY_ROWS),
        (names("R[{}]", range(9)), BY_ROWS),
        (",".join(f"m{r}{c}" for r in "0123" for c in "0123"), (*KITTI, *[[0] * 4] * 3, [1] * 4)),
    ],
)
def test_column_name_variants_are_recognised(tmp_path, header, columns):
    assert_motion(load_content(tmp_path, table_text(f"t,{header}", TIMES, *columns)))


@pytest.mark.parametrize(
    ("columns", "delimiter", "up", "note"),
    [
        ((TIMES + 1305031098.6659, *XYZ, *XYZW), " ", "z", "TUM"),
        ((NANOSECONDS, *XYZ, *WXYZ), ",", "z", "EuRoC"),
        ((NANOSECONDS, *XYZ, *WXYZ, *XYZ, *XYZ, *XYZ), ",", "z", "EuRoC"),
        ((TIMES, *KITTI), " ", "-y", "KITTI"),
        ((TIMES, *BY_ROWS), ",", "-z", "row by row"),
    ],
)
def test_known_layouts_need_no_header(tmp_path, columns, delimiter, up, note):
    scene = load_content(
        tmp_path, "# recorded on the third of May in 2024\n" + table_text("", *columns, delimiter=delimiter)
    )
    assert_motion(scene)
    assert scene.up == up
    assert has_note(scene, note)


def test_kitti_poses_are_read_without_a_time_column(tmp_path):
    scene = load_content(tmp_path, table_text("", *KITTI, delimiter=" "), "00.txt", rate=10)
    assert_motion(scene, times=[0, 0.1, 0.2, 0.3])
    assert scene.up == "-y"


@pytest.mark.parametrize("header", ["t,q1,q2,q3,q4", "t,Element 1,Element 2,Element 3,Element 4", ""])
def test_quaternion_of_unknown_order_needs_quat_order(tmp_path, header):
    text = table_text(header, TIMES, *XYZW)
    assert "--quat-order" in load_error_text(tmp_path, text)
    assert_motion(load_content(tmp_path, text, quat_order="xyzw"))


def test_q0_is_the_scalar_unless_quat_order_overrides_it(tmp_path):
    assert has_note(load_content(tmp_path, table_text("t,q0,q1,q2,q3", TIMES, *WXYZ)), "scalar first")
    assert_motion(load_content(tmp_path, table_text("t,q0,q1,q2,q3", TIMES, *XYZW), quat_order="xyzw"))
    mislabelled = load_content(tmp_path, table_text("t,qw,qx,qy,qz", TIMES, *XYZW), quat_order="xyzw")
    assert_motion(mislabelled)
    assert has_note(mislabelled, "overrides")


def test_quaternion_signs_are_kept_and_scale_is_noted(tmp_path):
    scaled = np.array(WXYZ) * [16384, -16384, 16384, -16384]
    scene = load_content(tmp_path, table_text("t,qw,qx,qy,qz", TIMES, *scaled))
    np.testing.assert_allclose(scene.track.wxyz, scaled.T / 16384, atol=1e-15)
    assert has_note(scene, "normalised")


def test_small_angles_need_a_unit(tmp_path):
    text = table_text("t,roll,pitch,yaw", TIMES, *np.radians(RPY))
    assert "--units deg or --units rad" in load_error_text(tmp_path, text)
    assert_motion(load_content(tmp_path, text, units="rad"))
    assert_motion(load_content(tmp_path, text.replace("yaw", "yaw (deg)"), units="rad"))
    assert has_note(load_content(tmp_path, table_text("t,roll,pitch,yaw", TIMES, *RPY)), "read as degrees")


@pytest.mark.parametrize("convention", CONVENTIONS)
def test_angles_are_read_in_the_given_convention(tmp_path, convention):
    by_axis = dict(zip("xyz", RPY, strict=True))
    angles = RPY if convention[-1] == convention[-3] else [by_axis[axis] for axis in convention[-3:]]
    scene = load_content(tmp_path, table_text("t,roll,pitch,yaw", TIMES, *RPY), convention=convention)
    assert_motion(scene, scipy_rotation(np.transpose(angles), convention))
    assert scene.track.convention == convention


@pytest.mark.parametrize("header", ["t,alpha,beta,gamma", "t,euler[0],euler[1],euler[2]", ""])
def test_angles_about_unknown_axes_need_the_convention(tmp_path, header):
    text = table_text(header, TIMES, *DEGREES)
    assert "--convention" in load_error_text(tmp_path, text)
    assert_motion(
        load_content(tmp_path, text, convention="intrinsic-zxy"), scipy_rotation(DEGREES.T, "intrinsic-zxy")
    )


def test_channel_option_selects_among_rotations(tmp_path):
    text = table_text(
        f"t,{names('arm.q{}', 'wxyz')},{names('hand.q{}', 'wxyz')}",
        TIMES,
        *OTHER_WXYZ,
        *WXYZ,
    )
    first = load_content(tmp_path, text)
    assert_motion(first, Rotation.from_quat(np.transpose(OTHER_WXYZ), scalar_first=True))
    assert has_note(first, "--channel takes hand.qw")
    assert_motion(load_content(tmp_path, text, channel="Hand"))
    assert "arm.qw, hand.qw" in load_error_text(tmp_path, text, channel="foot")


@pytest.mark.parametrize(
    ("header", "cause"),
    [
        ("t,rollspeed,pitchspeed,yawspeed,a,b,c", "rates"),
        ("t,DesRoll,DesPitch,DesYaw,a,b,c", "set-points"),
        ("t,x,y,z,vx,vy,vz", "among t (1), x (2), y (3), z (4), vx (5)"),
        ("t,q1,q2,q3,q4,q5,q6", "no columns name a rotation"),
        ("", "no known layout"),
    ],
)
def test_table_without_an_attitude_is_refused(tmp_path, header, cause):
    assert cause in load_error_text(tmp_path, table_text(header, TIMES, *RPY, *RPY))


@pytest.mark.parametrize("factor", [2, -1])
def test_non_rotation_matrix_is_refused_with_its_line_number(tmp_path, factor):
    text = table_text("t,r11,r12,r13,r21,r22,r23,r31,r32,r33", TIMES, *(BY_ROWS * [1, 1, factor, 1]))
    assert "line 4" in load_error_text(tmp_path, text)


def test_inapplicable_option_is_noted_as_ignored(tmp_path):
    assert has_note(
        load_content(tmp_path, table_text("qw,qx,qy,qz", *WXYZ), units="deg"), "--units was ignored"
    )
    assert has_note(
        load_content(tmp_path, table_text("roll,pitch,yaw", *RPY), quat_order="wxyz"),
        "--quat-order was ignored",
    )


def test_ardupilot_text_log_has_a_channel_per_message(tmp_path):
    lines = [
        "FMT, 128, 89, FMT, BBnNZ, Type,Length,Name,Format,Columns",
        "FMT, 44, 28, XKQ, QBffff, TimeUS,C,Q1,Q2,Q3,Q4",
        "FMT, 45, 28, BARO, Qfff, TimeUS,Alt,Press,Temp",
        "FMT, 135, 27, ATT, QccccCC, TimeUS,DesRoll,Roll,DesPitch,Pitch,DesYaw,Yaw",
    ]
    for time, roll, pitch, yaw, *wxyz in zip(MICROSECONDS, *RPY, *WXYZ, strict=True):
        lines += [f"ATT, {time}, 1, {roll}, 2, {pitch}, 3, {yaw}", f"BARO, {time}, 1, 2, 3"]
        lines += [f"XKQ, {time}, 0, {names('{}', wxyz)}", f"XKQ, {time}, 1, 1, 0, 0, 0"]
    text = "\n".join(lines) + "\n"
    scene = load_content(tmp_path, text, "flight.log")
    assert_motion(scene)
    assert (scene.title, scene.up) == ("flight.log: ATT", "-z")
    first_core = load_content(tmp_path, text, "flight.log", channel="xkq")
    assert_motion(first_core)
    assert has_note(first_core, "--channel also takes XKQ[1]")


@pytest.mark.parametrize(
    ("header", "columns"),
    [
        ("x,y,z,u,v,w,phi (deg),theta (deg),psi (deg)", (*XYZ, *XYZ, *RPY)),
        ("x,y,z,w,roll (deg),pitch (deg),yaw (deg)", (*XYZ, UNRELATED_COLUMN, *RPY)),
        ("x,y,z,u,v,w,q0,q1,q2,q3", (*XYZ, *XYZ, *WXYZ)),
        ("x,y,z,qx,qy,qz,w", (*XYZ, *XYZW)),
        ("x,y,z,x,y,z,w", (*XYZ, *XYZW)),
        ("x,y,z,w,x,y,z", (*XYZ, *WXYZ)),
        ("x,y,z,x.1,y.1,z.1,w", (*XYZ, *XYZW)),
        ("w,x,y,z", tuple(16384 * part for part in WXYZ)),
    ],
)
def test_position_beside_a_lone_w_is_not_read_as_the_quaternion(tmp_path, header, columns):
    assert_motion(load_content(tmp_path, table_text(f"time (s),{header}", TIMES, *columns)))


def test_unitless_angle_takes_the_other_angles_unit_unless_too_large(tmp_path):
    header, radians = "time (s),roll (rad),pitch (rad),heading", np.radians(RPY)
    scene = load_content(tmp_path, table_text(header, TIMES, *radians))
    assert_motion(scene)
    assert has_note(scene, "No unit is given for heading")
    assert "heading" in load_error_text(tmp_path, table_text(header, TIMES, *radians[:2], YAW))


def test_rx_ry_rz_note_mentions_rotation_vectors(tmp_path):
    assert has_note(load_content(tmp_path, table_text("time (s),RX,RY,RZ", TIMES, *RPY)), "rotation vector")
