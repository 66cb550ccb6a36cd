"""The CSV files that are written, and reading them back."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from rotation import Track
from tests.viewer.io.reading_helpers import (
    CONVENTIONS,
    POSES,
    TIMES,
    W,
    X,
    Y,
    Z,
    assert_motion,
    load_content,
    scipy_rotation,
    table_text,
)
from viewer.io.load import load
from viewer.io.tables.csv_writer import write_csv
from viewer.options import Options

TURNS = np.array([[0, 0, 0], [720, 0, 0], [725.5, 90, -400], [1, 100.125, 1 / 3]])


@pytest.mark.parametrize("convention", CONVENTIONS)
def test_written_angles_read_back_unchanged_without_options(tmp_path, convention):
    write_csv(Track.from_euler(TIMES, TURNS, convention, degrees=True), path := tmp_path / "out.csv")
    scene = load(str(path))
    assert_motion(scene, scipy_rotation(TURNS, convention))
    assert scene.track.convention == convention
    np.testing.assert_allclose(np.degrees(scene.track.angles), TURNS, rtol=0, atol=1e-9)
    assert not scene.notes
    assert_motion(load(str(path), Options(convention="extrinsic-yxy")), scipy_rotation(TURNS, convention))


def test_written_file_is_plain_csv_with_continuous_quaternion_signs(tmp_path):
    flipping = POSES.as_quat(scalar_first=True) * [[1], [-1], [1], [-1]]
    write_csv(Track.from_quaternions(TIMES, flipping, "intrinsic-zyx"), path := tmp_path / "out.csv")
    assert path.read_text().startswith("time (s),qw,qx,qy,qz,yaw (deg),pitch (deg),roll (deg)\n0,")
    wxyz = np.loadtxt(path, delimiter=",", skiprows=1)[:, 1:5]
    assert (np.vecdot(wxyz[1:], wxyz[:-1]) > 0).all()
    assert Rotation.from_quat(wxyz, scalar_first=True).approx_equal(POSES).all()
    assert_motion(load(str(path)))


def test_whole_turns_survive_a_damaged_row(tmp_path):
    write_csv(Track.from_euler(TIMES, TURNS, "extrinsic-zxz", degrees=True), path := tmp_path / "out.csv")
    scene = load_content(tmp_path, path.read_text() + "0.08,0.5")
    np.testing.assert_allclose(np.degrees(scene.track.angles), TURNS, rtol=0, atol=1e-9)


def test_quaternion_is_read_when_the_angles_disagree(tmp_path):
    header = "time (s),qw,qx,qy,qz,yaw (deg),pitch (deg),roll (deg)"
    assert_motion(load_content(tmp_path, table_text(header, TIMES, W, X, Y, Z, *TURNS.T)))
