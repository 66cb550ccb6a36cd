"""--relative-to, the single axis that inspect finds, and the hinge that compare finds, against SciPy."""

import json
import shlex

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import viewer
from tests.viewer.cli.support import invoke
from viewer.cli.main import gimbal_lab
from viewer.errors import InputError
from viewer.io.load import load
from viewer.options import Options

T = np.arange(0, 6, 0.02)
KNEE_DEG = 25 - 35 * np.cos(2 * T)


def thigh(t=T):
    return Rotation.from_euler("ZYX", np.column_stack([1 + np.sin(t), 0.4 * np.sin(t * t / 3), t / 4]))


def about(axis, degrees):
    return Rotation.from_rotvec(np.outer(degrees, axis), degrees=True)


def shank():
    return thigh() * about([0, 1, 0], KNEE_DEG)


def write_log(path, times, **rotations):
    names = ["time (s)", *(f"{body}_q{axis}" for body in rotations for axis in "xyzw")]
    rows = np.column_stack([times, *(rotation.as_quat() for rotation in rotations.values())])
    np.savetxt(path, rows, "%.10f", ",", header=",".join(names), comments="")
    return str(path)


def error_deg(scene, expected):
    found = Rotation.from_quat(scene.track.wxyz.copy(), scalar_first=True)
    return np.degrees((found * expected.inv()).magnitude().max())


@pytest.fixture(autouse=True)
def logs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_log("thigh.csv", T + 100, imu=thigh())
    write_log("shank.csv", T + 100, imu=shank())
    write_log("leg.csv", T, thigh=thigh(), shank=shank())


@pytest.mark.parametrize(
    ("source", "options", "expected"),
    [
        ("shank.csv", Options(relative_to="first"), shank()[0].inv() * shank()),
        ("shank.csv", Options(relative_to="z 90"), about([0, 0, 1], [-90]) * shank()),
        ("shank.csv", Options(relative_to="thigh.csv"), about([0, 1, 0], KNEE_DEG)),
        ("shank.csv", Options(relative_to="thigh.csv", invert=True), thigh() * shank().inv()),
        ("leg.csv", Options(relative_to="thigh", channel="shank"), about([0, 1, 0], KNEE_DEG)),
    ],
)
def test_each_rotation_is_the_inverse_reference_times_its_own(source, options, expected):
    scene = load(source, options)
    assert error_deg(scene, expected) < 1e-6
    assert error_deg(load(scene.source_data, options), expected) < 1e-6  # as when another channel is chosen


def test_a_lesson_can_be_zeroed():
    plain = Rotation.from_quat(load("seam").track.wxyz.copy(), scalar_first=True)
    assert error_deg(load("seam", Options(relative_to="first")), plain[0].inv() * plain) < 1e-6


def test_the_reference_is_interpolated_on_the_files_clocks_and_never_extrapolated():
    times = np.arange(1.003, 4, 0.007)
    write_log("late.csv", times + 100, imu=thigh(times))
    scene = load("shank.csv", Options(relative_to="late.csv"))
    is_covered = (times[0] < T + 0.007) & (times[-1] > T - 0.007)
    assert scene.start_s == pytest.approx(101)
    assert error_deg(scene, about([0, 1, 0], KNEE_DEG[is_covered])) < 0.3
    assert any(f"Left out {(~is_covered).sum()} keys" in note.text for note in scene.notes)


def test_a_gap_in_the_reference_is_noted():
    times = np.delete(T, slice(100, 150))
    write_log("gappy.csv", times + 100, imu=thigh(times))
    assert any("has gaps" in note.text for note in load("shank.csv", Options(relative_to="gappy.csv")).notes)


def test_logs_on_other_clocks_are_refused_with_a_way_out_that_works():
    write_log("other.csv", T, imu=thigh())
    with pytest.raises(InputError, match=r"starts 100 s before.*--rate"):
        load("shank.csv", Options(relative_to="other.csv"))
    scene = load("shank.csv", Options(relative_to="other.csv", rate=50))
    assert error_deg(scene, about([0, 1, 0], KNEE_DEG)) < 1e-6


@pytest.mark.parametrize("command", ["resample", "repair"])
def test_the_reference_is_not_written_over(command):
    with pytest.raises(InputError, match="also an input"):
        invoke(gimbal_lab, command, "shank.csv", "--relative-to", "thigh.csv", "-o", "thigh.csv")


@pytest.mark.parametrize(
    ("reference", "as_rotation"),
    [
        ((T, thigh()), thigh()),
        (thigh()[7], thigh()[7]),
        (thigh()[7].as_matrix(), thigh()[7]),
        (thigh()[7].as_quat(scalar_first=True).tolist(), thigh()[7]),
    ],
)
def test_python_data_is_a_reference_and_the_mean_is_scipys(reference, as_rotation):
    mean = viewer.inspect((T, shank()), relative_to=reference)["track"]["mean_wxyz"]
    expected = (as_rotation.inv() * shank()).mean()
    assert mean == pytest.approx(expected.as_quat(canonical=True, scalar_first=True))


def test_a_pair_of_references_goes_to_each_source():
    zeroed = (T, shank()[0].inv() * shank())
    assert viewer.compare((T, shank()), zeroed, relative_to=("first", None))["error_deg"]["max"] < 1e-5


def test_inspect_gives_the_axis_and_the_signed_range():
    found = viewer.inspect((T, about([0, 0.6, -0.8], KNEE_DEG)))["track"]["single_axis"]
    assert found["body_axis"] == pytest.approx([0, -0.6, 0.8])
    assert found["range_deg"] == pytest.approx([-60, 10], abs=0.01)
    assert found["zero"] == "identity"


def test_a_tilted_wheel_counts_whole_turns_from_its_first_pose():
    tilt = Rotation.from_euler("x", 90, degrees=True)
    found = viewer.inspect((T, tilt * about([0, 0, 1], 30 - 200 * T)))["track"]["single_axis"]
    assert found["body_axis"] == pytest.approx([0, 0, 1])
    assert found["world_axis"] == pytest.approx([0, -1, 0])
    assert found["range_deg"] == pytest.approx([-200 * T[-1], 0])
    assert found["zero"] == "first"


def noise(deg):
    return Rotation.from_rotvec(np.random.default_rng(0).normal(0, deg, (len(T), 3)), degrees=True)


@pytest.mark.parametrize("rotations", [thigh(), noise(0.5), noise(0)])
def test_general_motion_noise_and_stillness_have_no_single_axis(rotations):
    assert viewer.inspect((T, rotations))["track"]["single_axis"] is None


@pytest.mark.parametrize("line", ["thigh.csv shank.csv", "leg.csv leg.csv --channel thigh --channel shank"])
def test_compare_finds_a_hinge_and_its_command_gives_the_angle(line):
    report = invoke(gimbal_lab, "compare", *line.split()).stdout
    assert report.startswith("A and B are joined by a hinge: seen from A, B turns about y, from -10° to 60°.")
    command = shlex.split(report.partition("gimbal-lab ")[2])
    track = json.loads(invoke(gimbal_lab, *command, "--json").stdout)["track"]
    assert track["single_axis"]["range_deg"] == pytest.approx([-10, 60], abs=0.01)


def test_a_hinge_is_found_through_noise_and_crooked_mounts():
    mount_a, mount_b = Rotation.random(2, rng=1)
    found = viewer.compare((T, thigh() * mount_a), (T, shank() * mount_b * noise(0.5)))
    assert found["no_fit"] == "hinge"
    assert abs(mount_b.apply(found["hinge"]["body_axis"])[1]) == pytest.approx(1, abs=1e-3)


@pytest.mark.parametrize(
    ("a", "b"),
    [
        (thigh(), thigh() * about([1, 0, 0], [40]) * noise(0.3)),
        (thigh(), thigh(T - 0.3)),
        (about([0, 0, 1], 60 * np.sin(T * T / 3)), about([0, 0, 1], 60 * np.sin((T - 0.3) ** 2 / 3))),
    ],
    ids=["mounting", "delay", "delay about one axis"],
)
def test_a_rigid_pair_is_no_hinge(a, b):
    assert viewer.compare((T, a), (T, b))["hinge"] is None


def test_two_bodies_on_one_floor_only_may_be_a_hinge():
    found = viewer.compare((T, about([0, 0, 1], 0 * T)), (T, about([0, 0, 1], KNEE_DEG)))
    assert "hinge" not in found["verdict"]
    assert any("may be joined by a hinge" in remark for remark in found["remarks"])


def test_the_sample_hinge(samples):
    faults = samples.parent / "faults"
    hinge = viewer.compare(faults / "thigh.csv", faults / "shank.csv")["hinge"]
    assert hinge["body_axis"] == pytest.approx([0, 1, 0], abs=1e-6)
    assert hinge["range_deg"] == pytest.approx([0, 60], abs=0.05)
