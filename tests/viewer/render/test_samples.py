import json

import numpy as np

from tests.viewer.figure.support import figure_of
from tests.viewer.render.support import bare, lit
from viewer.io.load import load
from viewer.options import Options

SIZE = (640, 360)


def test_every_public_sample_shows_a_model_that_fills_its_pane(renderer, samples):
    for name, expected in json.loads((samples / "expected.json").read_text()).items():
        args = expected.get("args", [])
        flags = {flag[2:].replace("-", "_"): value for flag, value in zip(args[::2], args[1::2], strict=True)}
        state = bare(load(str(samples / name), Options(**flags)), 0)
        height = figure_of(state, SIZE).views[0].box.height
        assert np.ptp(lit(renderer, state, SIZE), axis=0).max() > 0.3 * height, name
