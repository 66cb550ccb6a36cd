"""Files that imitate public ones which a release misread, checked against values computed with SciPy."""

import json

import pytest
from scipy.spatial.transform import Rotation

from tests.viewer.cli.support import invoke
from viewer.cli.main import gimbal_lab


def test_inspect_reports_the_expected_values(samples, monkeypatch):
    faults = samples.parent / "faults"
    monkeypatch.chdir(faults)
    for name, expected in json.loads((faults / "expected.json").read_text()).items():
        track = json.loads(invoke(gimbal_lab, "inspect", name, *expected["args"], "--json").stdout)["track"]
        assert track["keys"] == expected["keys"], name
        for end in ("first_wxyz", "last_wxyz"):
            found, known = Rotation.from_quat([track[end], expected[end]], scalar_first=True)
            assert (found * known.inv()).magnitude() < 1e-4, name
        path_deg = track["methods"]["slerp"]["path_deg"]
        assert path_deg == pytest.approx(expected["slerp_path_deg"], rel=1e-3), name
        if "duration_s" in expected:
            assert track["duration_s"] == pytest.approx(expected["duration_s"], abs=1e-3), name
