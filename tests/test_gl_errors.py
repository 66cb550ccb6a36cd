"""A test that draws fails on a GL error, wherever it drew."""

import subprocess
import sys
from pathlib import Path

TESTS = """
import subprocess, sys
import pytest
from viewer.render.context import headless_context

MISTAKE = "ctx.enable_direct(0xDEAD)"

@pytest.fixture(scope="module")
def ctx():
    return headless_context()

def test_in_a_shared_context(ctx):
    eval(MISTAKE)

def test_innocent(ctx):
    first = ctx.simple_framebuffer((2, 2))
    first.use()
    first.release()
    ctx.simple_framebuffer((2, 2)).read()

def test_in_another_process():
    script = f"from viewer.render.context import *; ctx = headless_context(); {MISTAKE}; ctx.release()"
    subprocess.run([sys.executable, "-c", script])
"""


def test_the_guilty_tests_fail_and_no_other(tmp_path):
    (tmp_path / "conftest.py").write_bytes(Path(__file__).with_name("conftest.py").read_bytes())
    (tmp_path / "test_it.py").write_text(TESTS)
    command = [sys.executable, "-m", "pytest", "-q", "--basetemp", tmp_path / "temp"]
    report = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stdout
    failed = [line.split()[1].partition("::")[2] for line in report.splitlines() if line.startswith("ERROR ")]
    assert failed == ["test_in_a_shared_context", "test_in_another_process"], report
    assert "GL_INVALID_ENUM" in report
