"""``gimbal-lab inspect``: the measurements and the layout of its report."""

import json

import numpy as np
import pytest
from pytest import approx

from tests.viewer.cli.support import invoke
from viewer.cli.main import gimbal_lab


@pytest.fixture
def inspect(tmp_path, monkeypatch):
    def refuse(word):
        raise AssertionError(f"{word} is not JSON")

    monkeypatch.chdir(tmp_path)
    return lambda *args: json.loads(
        invoke(gimbal_lab, "inspect", *args, "--json").stdout, parse_constant=refuse
    )


def test_seam_lesson_gives_the_known_values(inspect, tmp_path):
    (tmp_path / "a.toml").write_text(
        'mesh = "pyramid"\nup = "z"\n[[key]]\ntime = 0\nyaw = 170\n[[key]]\ntime = 2\nyaw = -170\n'
    )
    result = inspect("a.toml")
    assert result["track"] == {
        "keys": 2,
        "duration_s": 2,
        "convention": "intrinsic-zyx",
        "first_wxyz": approx([0.0872, 0, 0, 0.9962], abs=1e-4),
        "last_wxyz": approx([0.0872, 0, 0, -0.9962], abs=1e-4),
        "mean_wxyz": approx([0, 0, 0, 1]),
        "single_axis": None,
        "methods": {
            "slerp": approx({"path_deg": 20, "peak_speed_deg_s": 10, "max_deviation_deg": 0}),
            "euler": {
                "path_deg": approx(340),
                "peak_speed_deg_s": approx(170),
                "max_deviation_deg": approx(180),
                "min_lock_margin_deg": approx(90),
                "near_lock_spans_s": [],
            },
        },
        "min_lock_margin_deg": approx(90),
        "safest_convention": "intrinsic-zyx",
        "wraps": 1,
        "sign_flips": 0,
        "near_lock_spans_s": [],
        "wrap_spans_s": [[0, 2]],
        "sign_flip_spans_s": [],
        "gap_spans_s": [],
    }
    box = {"center": approx([0.4, 0.4, 0.35]), "extents": approx([0.8, 0.8, 0.7])}
    assert result["mesh"] == {"triangles": 6, "area": approx(1.93, abs=1e-3), **box}


def test_missing_parts_of_a_source_are_null_in_json(inspect, lab, tmp_path):
    (tmp_path / "dot.obj").write_text("v 1 2 3\n")
    (tmp_path / "one.csv").write_text("time,qw,qx,qy,qz\n5,1,0,0,0\n")
    dot, one = inspect("dot.obj"), inspect("one.csv")
    assert (dot["track"], dot["mesh"]["center"], one["mesh"], one["track"]["keys"]) == (
        None,
        [1, 2, 3],
        None,
        1,
    )
    report = lab("inspect", "one.csv", "--mesh", "dot.obj").stdout
    assert all(part in report for part in ("1 point", "1 quaternion key", "Nothing goes wrong"))


def test_decimated_keyframes_are_measured_against_the_full_log(inspect, tmp_path):
    rows = "".join(f"{t},{40 * t**2},0,0\n" for t in np.arange(101) / 50)
    (tmp_path / "log.csv").write_text("time (s),yaw (deg),pitch (deg),roll (deg)\n" + rows)
    track = inspect("log.csv", "--key-every", 1, "--methods", "nlerp,slerp")["track"]
    assert (track["keys"], list(track["methods"])) == (3, ["slerp", "euler", "nlerp"])
    assert track["methods"]["slerp"]["max_deviation_deg"] == approx(10, abs=0.01)  # a chord of 40 t²


def test_report_gives_times_and_prints_notes_on_stderr(lab, tmp_path):
    rows = "".join(f"{(n + 50 * (n > 30)) / 100},{-1 if n > 7 else 1},0,0,0\n" for n in range(40))
    (tmp_path / "log.csv").write_text("time,q0,q1,q2,q3\n" + rows)
    done = lab("inspect", "log.csv")
    assert "A sign flip of the quaternion at 0.07 s." in done.stdout
    assert "A gap of 0.51 s in the recording, from 0.3 to 0.81 s." in done.stdout
    assert "Note:" in done.stderr
    assert "Note:" not in done.stdout


def test_title_is_printed_as_plain_text(lab, tmp_path):
    (tmp_path / "a.toml").write_text('title = "[red]q[0] φ \\u001b[2J"\n[[key]]\ntime = 0\n', "utf-8")
    assert "\n[red]q[0] φ \\x1b[2J\n" in lab("inspect", "a.toml").stdout


def test_extreme_keys_give_finite_numbers(inspect, tmp_path):
    keys = (
        "[[key]]\ntime = 0\n[[key]]\ntime = 1e-9\nyaw = 180\n[[key]]\ntime = 1e9\neuler = [3600, 990, -720]\n"
    )
    (tmp_path / "a.toml").write_text(keys)
    assert len(inspect("a.toml", "--methods", "matrix,spline,nlerp,euler-unwrapped")["track"]["methods"]) == 6


def test_every_public_sample_gives_its_expected_values(inspect, samples):
    def check(name):
        expected = cases[name]
        result = inspect(samples / name, *expected.get("args", []))
        if "area" in expected:
            mesh, size = result["mesh"], max(expected["extents"])
            assert mesh["center"] == approx(expected["center"], abs=1e-4 * size), name
            assert mesh["extents"] == approx(expected["extents"], abs=1e-4 * size), name
            assert mesh["area"] == approx(expected["area"], rel=0.02), name
            return
        track = result["track"]
        assert track["keys"] == expected["keys"], name
        if "duration_s" in expected:
            assert track["duration_s"] == approx(expected["duration_s"], abs=1e-3), name
        for end in ("first_wxyz", "last_wxyz"):
            sign = np.sign(np.dot(track[end], expected[end]))
            assert sign * np.array(track[end]) == approx(expected[end], abs=1e-4), name
        assert track["methods"]["slerp"]["path_deg"] == approx(expected["slerp_path_deg"], 1e-3, 0.01), name

    cases = json.loads((samples / "expected.json").read_text())
    assert cases
    for name in cases:
        check(name)
