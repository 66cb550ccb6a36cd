"""``viewer.show``, called from a program that keeps running after the window closes."""

import os
import subprocess
import sys

from tests.viewer.window.conftest import TIMEOUT_S

PROGRAM = """
import viewer
from scipy.spatial.transform import Rotation

turns = Rotation.random(3, rng=0)
viewer.record(turns, "before.png", size=(320, 180))
viewer.show(([0, 1, 2], turns), against="seam")
print("closed", flush=True)
viewer.record(turns, "between.png", size=(320, 180))
viewer.show("seam", theme="light")
print("closed", flush=True)
"""


def test_windows_and_recordings_follow_each_other_in_one_process(display, tmp_path):
    env = os.environ | {"DISPLAY": display}

    def xdotool(*words):
        subprocess.run(["xdotool", *words], env=env, check=True, capture_output=True, timeout=TIMEOUT_S)

    command = [sys.executable, "-c", PROGRAM]
    with subprocess.Popen(command, cwd=tmp_path, env=env, stdout=subprocess.PIPE, text=True) as program:
        try:
            for _ in range(2):
                xdotool(
                    "search", "--sync", "--onlyvisible", "--name", " - Gimbal Lab", "windowfocus", "--sync"
                )
                xdotool("key", "Escape")
                assert program.stdout.readline() == "closed\n"
            assert program.wait(TIMEOUT_S) == 0
        finally:
            program.kill()
    assert (tmp_path / "before.png").read_bytes() == (tmp_path / "between.png").read_bytes()
