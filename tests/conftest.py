import os
import subprocess
import sys
from pathlib import Path

import pytest


@pytest.fixture
def lab(tmp_path):
    """Run the real command in an empty folder, with no display, and check its exit status."""

    def run(*args, status=0, env=None, **popen):
        headless = {k: v for k, v in os.environ.items() if k not in ("DISPLAY", "WAYLAND_DISPLAY")}
        done = subprocess.run(
            [sys.executable, "-m", "viewer", *map(str, args)],
            cwd=tmp_path,
            env=headless | (env or {}),
            capture_output=True,
            encoding="utf-8",
            timeout=300,
            **popen,
        )
        assert "Traceback" not in done.stderr, done.stderr
        assert done.returncode == status, done.stderr
        return done

    return run


@pytest.fixture
def samples():
    if "GIMBAL_LAB_SAMPLES" not in os.environ:
        pytest.skip("GIMBAL_LAB_SAMPLES does not name the folder of public sample files")
    return Path(os.environ["GIMBAL_LAB_SAMPLES"]).resolve()
