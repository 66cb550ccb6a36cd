"""Parsing a rotation from typed or pasted text."""

import json

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

from viewer.errors import InputError
from viewer.notation.parser import AmbiguousFormError, parse_rotation

TURN = Rotation.from_euler("xyz", [0.3, -0.5, 1.1])
X, Y, Z, W = TURN.as_quat().round(6)
R = TURN.as_matrix()
POSE = np.block([[R, np.array([[4], [5], [6]])], [np.array([0, 0, 0, 1])]])
ROLL, PITCH, YAW = np.degrees([0.3, -0.5, 1.1]).round(5)
AXIS, ANGLE = TURN.as_rotvec() / TURN.magnitude(), TURN.magnitude()


def listed(values, between=", "):
    return between.join(f"{value:.6f}" for value in np.ravel(values))


UNITY = listed(TURN.as_euler("zxy", degrees=True)[[1, 2, 0]], "f, ")
PASTED = [
    f"wxyz {W} {X} {Y} {Z}",
    f"{W} {X:+}i {Y:+}j {Z:+}k",
    f"--xyzw [{X},{Y},{Z},{W}]",
    f"xyzw {X}; {Y}; {Z}; {W}".replace(".", ",").replace("-", "\N{MINUS SIGN}"),
    f"q (x, y, z, w) = ({X}, {Y}, {Z}, {W})",
    f"euler {YAW} {PITCH} {ROLL}",
    f"euler {ROLL} {PITCH} {YAW} extrinsic-xyz",
    "euler 0.3 -0.5 1.1 --convention Extrinsic-XYZ --units rad",
    f"roll: {ROLL}°, pitch: {PITCH}°, yaw: {YAW}°",
    f"rotvec {listed(TURN.as_rotvec())}",
    f"rotvec {listed(TURN.as_rotvec(degrees=True))} deg",
    f"axis {listed(2 * AXIS)} angle {np.degrees(ANGLE)}",
    f"axis {listed(AXIS)} {np.degrees(ANGLE)}",
    f"matrix {listed(R, ' ')}",
    repr(TURN),
    repr(R.astype(np.float32)),
    str(POSE),
    str(POSE[:3]),
    json.dumps(POSE.T.ravel().tolist()),
    f"tensor({R.tolist()}, device='cuda:0', dtype=torch.float64)",
    f"xyzw {list(TURN.as_quat())}",
    f"Rotation.from_quat([{X}, {Y}, {Z}, {W}])",
    f"Rotation.from_quat([{W}, {X}, {Y}, {Z}], scalar_first=True)",
    "Rotation.from_euler('ZYX', [1.1, -0.5, 0.3], degrees=False)",
    f"R.from_euler('xyz', [{ROLL}, {PITCH}, {YAW}], degrees=True)",
    f"frame_id: /map\nposition:\n x: 1\n y: 2\n z: 3\norientation:\n x: {X}\n y: {Y}\n z: {Z}\n w: {W}",
    json.dumps({"p": {"x": 1, "y": 2, "z": 3}, "q": {"w": W, "x": X, "y": Y, "z": Z}}),
    json.dumps({"qx": X, "qy": Y, "qz": Z, "qw": W}),
    f"geometry_msgs.msg.Quaternion(x={X}, y={Y}, z={Z}, w={W})",
    f"- Translation: [1, 2, 3]\n- Rotation: in Quaternion [{X}, {Y}, {Z}, {W}]\n  in RPY [0.3, -0.5, 1.1]",
    'rpy="0.3 -0.5 1.1"',
    "ros 0.3 -0.5 1.1",
    f"ros {ROLL} {PITCH} {YAW}",
    f"unity ({X}, {Y}, {Z}, {W})",
    f"new Quaternion({X}f, {Y}f, {Z}f, {W}f)",
    f"Quaternion.Euler({UNITY}f)",
    f"Quaternion.AngleAxis({np.degrees(ANGLE)}f, new Vector3({listed(AXIS)}))",
    f"P={-PITCH} Y={YAW} R={-ROLL}",
    f"(Pitch={-PITCH},Yaw={YAW},Roll={-ROLL})",
    f"X={X} Y={Y} Z={Z} W={W}",
    f"Eigen::Quaterniond q({W}, {X}, {Y}, {Z});",
    f"Eigen::AngleAxisd({ANGLE}, Eigen::Vector3d({listed(AXIS)}))",
    f"{X}i + {Y}j + {Z}k + {W}",
    f"{W} {X:+}i {Y:+}j {Z:+}k",
    f"quaternion({W}, {X}, {Y}, {Z})",
    f"<Quaternion (w={W}, x={X}, y={Y}, z={Z})>",
    "<Euler (x=0.3000, y=-0.5000, z=1.1000), order='XYZ'>",
    f"<Matrix 3x3 ({listed(R[0])})\n ({listed(R[1])})\n ({listed(R[2])})>",
    '{"isEuler":true,"_x":0.3,"_y":-0.5,"_z":1.1,"_order":"ZYX"}',
    f"Quaternion {{ isQuaternion: true, _x: {X}, _y: {Y}, _z: {Z}, _w: {W} }}",
    f"Matrix3 {{ elements: [{listed(R.T)}] }}",
    f"{{X 500.0, Y 0, Z 700, A {YAW}, B {PITCH}, C {ROLL}, S 6, T 35}}",
    f"p[0.4, -0.1, 0.3, {listed(TURN.as_rotvec())}]",
    str(R * [2, 3, 0.001]),
]


@pytest.mark.parametrize("text", PASTED)
def test_every_notation_parses_to_the_same_rotation(text):
    assert_allclose(parse_rotation(text).to_matrix(), R, atol=1e-5)


@pytest.mark.parametrize("angle", ["pi/2", "np.pi / 2", "0.5*pi", "-3pi/2", "π/2", "1.5707963e0 rad", "+90."])
def test_every_spelling_of_90_degrees_is_parsed(angle):
    assert_allclose(parse_rotation(f"euler 0 0 {angle}").wxyz, [0.5**0.5, 0.5**0.5, 0, 0], atol=1e-7)


@pytest.mark.parametrize(
    ("text", "forms"), [("(0.1, 0.2, 0.3, 0.9)", ["wxyz", "xyzw"]), ("[0 0 1.57]", ["euler", "rotvec"])]
)
def test_bare_numbers_raise_ambiguous(text, forms):
    with pytest.raises(AmbiguousFormError, match=forms[1]) as caught:
        parse_rotation(text)
    assert [each.form for each in caught.value.readings.values()] == forms


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "0 numbers"),
        ("1 2 3 4 5 6 7", "7 numbers"),
        ("wxyz 1 0 0", "too few"),
        ("wxyz 1 0 0 nan", "not a number"),
        ("euler 1 2 3 extrinsc-xyz", "'extrinsc-xyz' is not"),
        ("euler 1 2 3O", "not a number"),
        ("wxyz 1^2 1 0", "not a number"),
        ("w=cos(2) x=1 y=0 z=0", "not a number"),
        ("w=2^3 x=1 y=0 z=0", "not a number"),
        ("wxyz 1.2.3 0 0 0", "not a number"),
        ("euler 1e400 0 0", "too large"),
        ("euler pi/0 0 0", "divides by zero"),
        ("euler 1 2 3 zyx", "intrinsic-zyx"),
        ("from_euler('xxy', [1, 2, 3])", "not an order"),
        ("w: 1 x: 0 y: 0 z: 0\nw: 0 x: 1 y: 0 z: 0", "several"),
        ("opencv euler 1 2 3", "rotation vector"),
        ("0 1 0 1 0 0 0 0 1", "mirror"),
        ("2 0 0 0 -3 0 0 0 4", "negative scale"),
        ("1 1 0 0 1 0 0 0 1", "shears"),
        ("0 0 0 0 0 0 0 0 0", "flattens"),
        ("1 0 0 0 0 1 0 0 0 0 1 1 0 0 -1 0", "projection"),
        ("1 " * 3000, "too long"),
    ],
)
def test_invalid_text_is_refused_with_its_cause(text, message):
    with pytest.raises(InputError, match=message):
        parse_rotation(text).to_matrix()


@pytest.mark.parametrize(
    ("text", "wxyz"),
    [("0.8 - 0.6k", [0.8, 0, 0, -0.6]), ("0.6i + 0.8j", [0, 0.6, 0.8, 0]), ("1 + i - 2k", [1, 1, 0, -2])],
)
def test_ijk_notation_may_omit_zero_terms(text, wxyz):
    assert_allclose(np.array(parse_rotation(text).numbers, float), wxyz)
