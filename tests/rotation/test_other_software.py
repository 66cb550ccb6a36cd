"""The table of other software in docs/conventions.md, against what that software returns."""

from pathlib import Path

import numpy as np
import pyrr
import pytest
from scipy.spatial.transform import Rotation

from rotation import euler, quaternion
from tests.rotation.support import assert_close

ANGLES = [0.3, 0.5, 1.1]
NAMED = dict(zip(["a", "b", "c", "-a", "-b", "-c"], [*ANGLES, *np.negative(ANGLES)], strict=True))

RUN = {
    'Rotation.from_euler("xyz", [a, b, c])': Rotation.from_euler("xyz", ANGLES).as_quat(),
    'Rotation.from_euler("XYZ", [a, b, c])': Rotation.from_euler("XYZ", ANGLES).as_quat(),
    "quaternion.create_from_eulers([a, b, c])": pyrr.quaternion.create_from_eulers(np.array(ANGLES)),
    "matrix33.create_from_eulers([a, b, c])": pyrr.matrix33.create_from_eulers(np.array(ANGLES)),
}
# As printed for ANGLES by the versions that the table names.
RECORDED = {
    "tf2::Quaternion::setRPY(a, b, c)": [-0.004423698, 0.284230732, 0.469232211, 0.836070843],
    "Euler((a, b, c))": [0.836070836, -0.004423696, 0.284230739, 0.469232231],
    "Euler(a, b, c)": [0.251301948, 0.132868390, 0.532270578, 0.797421691],
    'Euler(a, b, c, "ZXY")': [-0.004423698, 0.284230732, 0.532270578, 0.797421691],
}
TO_MATRIX = {
    "`wxyz`": quaternion.to_matrix,
    "`xyzw`": lambda q: quaternion.to_matrix(quaternion.from_xyzw(q)),
    "row-vector matrix": np.transpose,
}


def checked_rows():
    page = (Path(__file__).parents[2] / "docs" / "conventions.md").read_text(encoding="utf-8")
    section = page.partition("## Other software")[2].partition("\n## ")[0]
    lines = [line for line in section.splitlines() if line.startswith("| ")]
    rows = [line.strip("| ").split(" | ") for line in lines[1:]]
    return {row[1].split("`")[1]: row[2:] for row in rows if row[-1] != "From its documentation only"}


def test_every_row_that_claims_a_check_has_one():
    assert checked_rows().keys() == {*RUN, *RECORDED}


@pytest.mark.parametrize("call", [*RUN, *RECORDED])
def test_documented_convention_matches_the_softwares_output(call):
    convention, angles, form, checked = checked_rows()[call]
    theirs = (RUN if checked == "Run by the tests" else RECORDED)[call]
    ours = euler.to_matrix([NAMED[name] for name in angles.split(", ")], convention.strip("`"))
    assert_close(ours, TO_MATRIX[form](theirs), 1e-6)
