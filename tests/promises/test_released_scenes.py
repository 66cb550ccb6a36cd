"""Every scene that a release shipped or could save opens whole.

scenes/ holds the lessons of 0.1.0, scenes that it saved, and what it read from each. Never change them.
"""

import json
from pathlib import Path

import numpy as np
import pytest

from viewer.io.load import load
from viewer.io.scene_file.read_write import write_scene

SCENES = Path(__file__).with_name("scenes")
EXPECTED = json.loads((SCENES / "expected.json").read_text(encoding="utf-8"))


def assert_whole(scene, expected):
    track = scene.track
    found = {
        "title": scene.title,
        "caption": scene.caption,
        "methods": [str(pane) for pane in scene.panes],
        "up": scene.up,
        "pivot": scene.pivot and list(scene.pivot),
        "show_matrix": scene.show_matrix,
        "camera": scene.camera and list(scene.camera),
        "mesh": Path(scene.mesh.source).name,
        "convention": track.convention,
        "keyed_as": track.keyed_as,
        "times": track.times.tolist(),
        "keys": track.angles if track.keyed_as == "euler" else track.wxyz,
    }
    np.testing.assert_allclose(found.pop("keys"), expected["keys"], rtol=1e-14, atol=1e-15)
    assert found == {name: value for name, value in expected.items() if name != "keys"}


@pytest.mark.parametrize("name", EXPECTED)
def test_it_opens_whole_and_is_saved_whole(name, tmp_path):
    scene = load(str(SCENES / name))
    assert_whole(scene, EXPECTED[name])
    write_scene(scene, tmp_path / name)
    assert_whole(load(str(tmp_path / name)), EXPECTED[name])
