"""Public text logs and tables, checked against values computed with SciPy."""

import json

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from tests.viewer.cli.support import invoke
from viewer.cli.main import gimbal_lab

TEXT_CASES = """autopilot_banner.log arm_rtde.csv arm_named_by_hand.csv two_header_rows.csv
mocap_rigid_body.csv simulator_heading.csv phone_azimuth.csv spacecraft.a images.txt serial_labelled.txt
serial_ypr.txt serial_fixed_point.txt topic_echo.txt spreadsheet_days.csv""".split()  # noqa: SIM905


@pytest.mark.parametrize("name", TEXT_CASES)
def test_inspect_reports_the_expected_values(samples, name):
    cases = samples.parent / "cases"
    expected = json.loads((cases / "expected.json").read_text())[name]
    for args in [expected["args"], []] if "bare" in expected else [expected["args"]]:
        done = invoke(gimbal_lab, "inspect", cases / name, *args, "--json")
        track = json.loads(done.stdout)["track"]
        assert track["keys"] == expected["keys"]
        for end in ("first_wxyz", "last_wxyz"):
            found, known = Rotation.from_quat([track[end], expected[end]], scalar_first=True)
            assert (found * known.inv()).magnitude() < 1e-4
        np.testing.assert_allclose(
            track["methods"]["slerp"]["path_deg"], expected["slerp_path_deg"], rtol=1e-3
        )
        assert track["duration_s"] == pytest.approx(expected.get("duration_s", 39 / 30), abs=1e-3)
