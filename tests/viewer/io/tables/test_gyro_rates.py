"""Gyro rates: integrated when asked, refused when not, and written by resample."""

import json

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import viewer
from tests.viewer.cli.support import invoke
from viewer.cli.main import gimbal_lab
from viewer.errors import InputError
from viewer.io.load import load
from viewer.io.tables.gyro_rates import integrate_body_rates

T = np.arange(0, 3.001, 0.02)
ROLES = "wx=2,wy=3,wz=4"


def pose(t):
    return Rotation.from_euler("ZYX", np.column_stack([2 * np.sin(t), np.sin(2 * t), t * t / 3]))


def body_rates(t, h=1e-5):
    return (pose(t - h).inv() * pose(t + h)).as_rotvec() / (2 * h)


def degrees_from(wxyz, expected):
    return np.degrees((Rotation.from_quat(wxyz, scalar_first=True) * expected.inv()).magnitude().max())


def write_rates(folder, header, values):
    path = folder / "rates.csv"
    np.savetxt(path, np.column_stack([T, values]), "%.9f", ",", header=header, comments="", encoding="utf-8")
    return path


def advised_command(path):
    with pytest.raises(InputError, match="rates of turn, not poses") as refusal:
        load(str(path))
    return refusal.value.note.commands[-1].argv


def test_coarse_samples_of_a_linearly_changing_rate_follow_many_small_steps():
    start, end = np.array([[2.0, 0, 0], [0, 2.0, 1]])
    expected = Rotation.identity()
    for u in np.arange(0.5, 200) / 200:
        expected = expected * Rotation.from_rotvec((start + u * (end - start)) * 0.1 / 200)
    assert degrees_from(integrate_body_rates(np.array([0, 0.1]), np.array([start, end]))[-1], expected) < 0.01


@pytest.mark.parametrize(
    ("header", "scale", "units"),
    [
        ("t,a,b,c", 1, None),
        ("t,a,b,c", 180 / np.pi, "deg"),
        ("t,gx (deg/s),gy (deg/s),gz (deg/s)", 180 / np.pi, None),
        ("t,gx,gy,gz\ns,°/s,°/s,°/s", 180 / np.pi, None),
        ("t,gx_dps,gy_dps,gz_dps", 180 / np.pi, None),
        ("t,gx [mdps],gy [mdps],gz [mdps]", 180_000 / np.pi, None),
        ("t,gx rpm,gy rpm,gz rpm", 30 / np.pi, None),
    ],
)
def test_rates_in_any_unit_integrate_to_the_pose(tmp_path, header, scale, units):
    report = viewer.inspect(write_rates(tmp_path, header, body_rates(T) * scale), columns=ROLES, units=units)
    assert report["track"]["first_wxyz"] == [1, 0, 0, 0]
    assert degrees_from(report["track"]["last_wxyz"], pose(T)[-1]) < 0.05
    assert any("drifts" in note for note in report["notes"])


@pytest.mark.parametrize(
    ("header", "order", "scale"),
    [
        ("time,gyro_x,gyro_y,gyro_z", [0, 1, 2], 1),
        ("time,wx,wy,wz", [0, 1, 2], 180 / np.pi),
        ("time,yaw_rate,pitch_rate,roll_rate", [2, 1, 0], 1),
    ],
)
def test_a_table_of_rates_is_refused_with_a_command_that_works(tmp_path, header, order, scale):
    argv = advised_command(write_rates(tmp_path, header, body_rates(T)[:, order] * scale))
    track = json.loads(invoke(gimbal_lab, *argv, "--json").stdout)["track"]
    assert degrees_from(track["last_wxyz"], pose(T)[-1]) < 0.05


def test_rates_too_large_for_radians_are_doubted(tmp_path):
    path = write_rates(tmp_path, "t,a,b,c", np.degrees(body_rates(T)))
    assert any("--units deg" in note for note in viewer.inspect(path, columns=ROLES)["notes"])


def test_resample_appends_the_bodys_rates_and_the_table_reads_back(tmp_path):
    path = tmp_path / "even.csv"
    poses = ["--pose", "euler 0 0 90", "--pose", "euler 400 0 90"]
    invoke(gimbal_lab, "resample", *poses, "--method", "euler", "--rates", "-o", path)
    assert path.read_text().partition("\n")[0].endswith(",wx (deg/s),wy (deg/s),wz (deg/s)")
    rates = np.loadtxt(path, delimiter=",", skiprows=1)[:, -3:]
    assert np.allclose(rates, [0, 200, 0])  # rolled 90°, the body's y is the world's z
    assert np.degrees(load(str(path)).track.angles[-1]) == pytest.approx([400, 0, 90])
    integrated = viewer.inspect(path, columns="wx=wx,wy=wy,wz=wz")["track"]["last_wxyz"]
    assert degrees_from(integrated, Rotation.from_euler("y", 400, degrees=True)) < 1e-6


def test_a_scene_cannot_hold_rates(tmp_path):
    with pytest.raises(InputError, match=r"end the name in \.csv"):
        invoke(gimbal_lab, "resample", "seam", "--rates", "-o", tmp_path / "even.toml")


def test_the_roles_of_a_matrix(tmp_path):
    path = write_rates(tmp_path, "t,a,b,c,d,e,f,g,h,i", pose(T).as_matrix().mT.reshape(-1, 9))
    by_columns = {f"r{row + 1}{column + 1}": 2 + 3 * column + row for row, column in np.ndindex(3, 3)}
    assert degrees_from(viewer.inspect(path, columns=by_columns)["track"]["last_wxyz"], pose(T)[-1]) < 1e-4


def test_the_sample_gyro(samples):
    argv = advised_command(samples.parent / "faults/gyro.csv")
    track = json.loads(invoke(gimbal_lab, *argv, "--json").stdout)["track"]
    assert degrees_from(track["last_wxyz"], Rotation.from_euler("ZYX", [55.4, 23.7, -28], degrees=True)) < 1
