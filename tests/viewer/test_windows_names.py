"""Windows' file names and command lines. Where a test needs Windows, only ``sys.platform`` says so."""

import subprocess
import sys
from pathlib import Path

import pytest

from viewer.errors import InputError
from viewer.formatting import format_command
from viewer.io.atomic_write import check_writable
from viewer.windows_names import expand_arguments, file_name_problem

# click asks os.name, and only click may be told "nt": pathlib would then make Windows paths.
AS_ON_WINDOWS = """
import os, sys, types, click.core
from viewer.cli import main
click.core.os = types.SimpleNamespace(**vars(os) | {"name": "nt"})
main.sys = types.SimpleNamespace(**vars(sys) | {"platform": "win32"})
main.main()
"""


def test_brackets_name_the_files_that_are_read_and_written(tmp_path):
    (tmp_path / "log[1].csv").write_text("time,qw,qx,qy,qz\n0,1,0,0,0\n1,0.8,0.6,0,0\n")
    for name in ("log1.csv", "out1.csv"):
        (tmp_path / name).write_text("another file")
    command = [sys.executable, "-c", AS_ON_WINDOWS, "resample", "lo?[1].csv", "-o", "out[1].csv"]
    subprocess.run(command, cwd=tmp_path, check=True)
    assert (tmp_path / "out[1].csv").exists()
    assert (tmp_path / "out1.csv").read_text() == "another file"


def test_wildcards_expand_except_in_an_output(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("a1.csv", "a2.csv"):
        Path(name).touch()
    assert expand_arguments(["compare", "*.csv"]) == ["compare", "a1.csv", "a2.csv"]
    for literal in (["-o", "a?.csv"], ["--output", "*.csv"], ["a[1].csv"], ["q1 * q2"], ["%PATH%"]):
        assert expand_arguments(literal) == literal
    assert Path(expand_arguments(["-o", "~/a.png"])[1]) == Path.home() / "a.png"


@pytest.mark.parametrize(
    ("argument", "quoted"),
    [
        (r"C:\logs\flug-ü.csv", r"C:\logs\flug-ü.csv"),
        (r"R&D\flight(1).csv", r'"R&D\flight(1).csv"'),
        ("a^b;c.csv", '"a^b;c.csv"'),
        ("my bag\\", r'"my bag\\"'),
        ('5" & up', '"5"" & up"'),
        ("", '""'),
    ],
)
def test_advice_is_quoted_for_windows_shells(monkeypatch, argument, quoted):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", "win32")
        command = format_command(["inspect", argument])
    assert command == f"gimbal-lab inspect {quoted}"


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("what?.png", r"does not allow '\?'"),
        ("at 12:30.png", "does not allow ':'"),
        ("a|b/c.png", r"does not allow '\|'"),
        ("con.mp4", "name con for a device"),
        ("LPT1.tar.gz", "name LPT1 for a device"),
    ],
)
def test_an_impossible_output_name_gets_its_own_cause(tmp_path, monkeypatch, name, cause):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", "win32")
        with pytest.raises(InputError, match=cause):
            check_writable(tmp_path / name)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    "path",
    [r"C:\a\fig[1].png", r"\\?\C:\a.png", r"\\host\share\a.png", r"..\console.mp4", "com10.png", "a.con"],
)
def test_legal_names_pass(path):
    assert file_name_problem(path) is None
