"""The table of other software, against formulas and output of that software's own."""

import json
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

from tests.viewer.cli.support import invoke
from viewer.cli.commands.convert import convert
from viewer.notation.software import SOFTWARE

TURN = Rotation.from_rotvec([-0.4, 1.1, -2.0])
X, Y, Z, W = TURN.as_quat()


def run(*args):
    return invoke(convert, *args).stdout


def matrix(*args):
    return np.array(json.loads(run(*args, "--json"))["matrix"])


def test_manual_matches_the_table_of_software():
    page = (
        (Path(__file__).parents[3] / "docs/conventions.md")
        .read_text("utf-8")
        .partition("## Changing axes")[2]
        .partition("\n#")[0]
    )
    rows = [
        [cell.strip() for cell in line.split("|")[1:-2]] for line in page.splitlines() if line[:3] == "| `"
    ]

    def row(name, software):
        typed, meant = "", ""
        if angles := software.euler_layout:
            signed = [
                "-" * (sign < 0) + each
                for sign, each in zip(angles.signs, angles.names.split(", "), strict=True)
            ]
            typed, meant = (
                angles.names,
                f"`{angles.convention}` of {', '.join(signed[at] for at in angles.order)}",
            )
        order = f"`{software.quat_order}`" if software.quat_order else ""
        return [f"`{name}`", software.world, software.body, typed, meant, order]

    assert rows == [row(*each) for each in SOFTWARE.items()]


@pytest.mark.parametrize(
    ("source", "target", "xyzw"),
    [
        ("ros", "unity", (-Y, Z, X, -W)),  # ROS-TCP-Connector
        ("unity", "ros", (Z, -X, Y, -W)),
        ("ros", "unreal", (-X, Y, -Z, W)),
        ("blender", "threejs", (X, Z, -Y, W)),  # Blender's glTF exporter
        ("opencv", "godot", (X, -Y, -Z, W)),
        ("ros", "ros-optical", (TURN * Rotation.from_euler("xyz", [-90, 0, -90], degrees=True)).as_quat()),
        (  # MAVROS
            "ned",
            "enu",
            (
                Rotation.from_euler("xyz", [np.pi, 0, np.pi / 2]) * TURN * Rotation.from_euler("x", np.pi)
            ).as_quat(),
        ),
    ],
)
def test_change_of_axes_matches_each_programs_own_formula(source, target, xyzw):
    ours = matrix("--xyzw", X, Y, Z, W, "--from", source, "--to", target)
    assert_allclose(ours, Rotation.from_quat(xyzw).as_matrix(), atol=1e-12)


def unreal(roll, pitch, yaw):
    (sr, sp, sy), (cr, cp, cy) = (
        np.sin([roll / 2, pitch / 2, yaw / 2]),
        np.cos([roll / 2, pitch / 2, yaw / 2]),
    )
    x, y = cr * sp * sy - sr * cp * cy, -cr * sp * cy - sr * cp * sy
    return Rotation.from_quat([x, y, cr * cp * sy - sr * sp * cy, cr * cp * cy + sr * sp * sy])


FIXED_XYZ = Rotation.from_quat([-0.004423696, 0.284230739, 0.469232231, 0.836070836])
MEANS = {
    **dict.fromkeys(("ros", "blender", "fanuc", "yaskawa", "mitsubishi"), FIXED_XYZ),
    **dict.fromkeys(("unity", "godot"), Rotation.from_euler("zxy", [1.1, 0.3, 0.5])),
    **dict.fromkeys(("kuka", "enu", "ned"), Rotation.from_euler("ZYX", [0.3, 0.5, 1.1])),
    "threejs": Rotation.from_quat([0.251301948, 0.132868390, 0.532270578, 0.797421691]),
    "unreal": unreal(0.3, 0.5, 1.1),
    "kawasaki": Rotation.from_euler("ZYZ", [0.3, 0.5, 1.1]),
}


@pytest.mark.parametrize("name", MEANS)
def test_angles_are_typed_as_the_software_shows_them(name):
    typed = np.degrees([0.3, 0.5, 1.1])
    result = json.loads(run("--euler", *typed, "--from", name, "--json"))
    assert_allclose(result["matrix"], MEANS[name].as_matrix(), atol=1e-6)
    assert_allclose(result["software_euler_deg"], typed)


@pytest.mark.parametrize("name", SOFTWARE)
def test_output_for_a_program_round_trips(name):
    _, *lines = run("--xyzw", X, Y, Z, W, "--from", "ros", "--to", name).split("\n\n")[0].splitlines()
    assert lines
    for line in lines:
        assert_allclose(matrix(line, "--from", name, "--to", "ros"), TURN.as_matrix(), atol=1e-5)


def test_unitys_quaternion_is_printed_with_the_sign_of_the_known_rule():
    assert "new Quaternion(-0.2f, 0.4f, 0.4f, -0.8f)" in run(
        "--xyzw", "[0.4,0.2,0.4,0.8]", "--from=ros", "--to=Unity"
    )
