"""An ordinary input that a release read correctly is still read correctly, with the same options.

Every file in inputs/ holds the motion below. index.json gives its options, and the first release that read
it. Add to them, and never change them.
"""

import json
from pathlib import Path

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from viewer.io.load import load
from viewer.options import Options

INPUTS = Path(__file__).with_name("inputs")
INDEX = json.loads((INPUTS / "index.json").read_text(encoding="utf-8"))
TIMES = np.arange(6) / 20
POSES = Rotation.from_euler("ZYX", [[-30 + 25 * n, 4.5 * n, 20 - 7.5 * n] for n in range(6)], degrees=True)


@pytest.mark.parametrize("name", INDEX)
def test_it_is_read_as_it_was(name):
    key_count = INDEX[name].get("keys", len(TIMES))
    track = load(str(INPUTS / name), Options(**INDEX[name]["options"])).track
    np.testing.assert_allclose(track.times, TIMES[:key_count], atol=1e-6)
    found = Rotation.from_quat(track.wxyz, scalar_first=True)
    assert (found * POSES[:key_count].inv()).magnitude().max() < 1e-6


def test_every_input_is_in_the_index():
    assert {path.name for path in INPUTS.iterdir()} == {*INDEX, "index.json"}
