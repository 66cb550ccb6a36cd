"""Behaviour on Windows, as far as it can be simulated here."""

import os
import subprocess
import sys

import pytest


@pytest.mark.parametrize(
    ("code_page", "written"), [("cp1252", "-5° \\u03b1"), ("cp437", "-5° α"), ("cp874", "-5 deg \\u03b1")]
)
def test_redirected_output_spells_out_what_a_code_page_lacks(tmp_path, code_page, written):
    (tmp_path / "−5° α.csv").write_text("time (s),qw,qx,qy,qz\n0,1,0,0,0\n1,0.8,0.6,0,0\n")
    for name, status in (("−5° α.csv", 0), ("−5° α.gone.csv", 2)):
        done = subprocess.run(
            [sys.executable, "-m", "viewer", "inspect", name],
            cwd=tmp_path,
            env=os.environ | {"PYTHONIOENCODING": code_page},
            capture_output=True,
            encoding=code_page,
        )
        assert (done.returncode, written in (done.stderr if status else done.stdout)) == (status, True)


@pytest.mark.parametrize("command", [["doctor"], ["view"], ["record", "-o", "a.png"]])
def test_a_missing_cpp_runtime_is_named(lab, tmp_path, command):
    as_on_windows = "DLL load failed while importing _imgui_bundle: The specified module could not be found."
    (tmp_path / "imgui_bundle.py").write_text(f"raise ImportError({as_on_windows!r})")
    done = lab(*command, status=3)
    assert "install the Visual C++ Redistributable" in done.stdout + done.stderr
    assert "again" not in done.stdout + done.stderr
