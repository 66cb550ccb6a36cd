"""Reading STK attitude files and COLMAP's images.txt."""

import numpy as np
import pytest

from tests.viewer.io.reading_helpers import (
    POSES,
    W,
    X,
    Y,
    Z,
    assert_motion,
    has_note,
    load_content,
    load_error_text,
    table_text,
)

SECONDS = np.array([0, 600, 1200, 3000])
RATES = [[1.5] * 4] * 3


def stk_file(keywords, form, *columns, times=SECONDS):
    rows = table_text("", times, *columns, delimiter="  ")
    return (
        f"stk.v.11.0\n# A comment\nBEGIN Attitude\n{keywords}\n\nAttitudeTime{form}\n\n{rows}\nEND Attitude\n"
    )


@pytest.mark.parametrize(
    ("keywords", "form", "columns"),
    [
        ("", "Quaternions", (X, Y, Z, W)),
        ("", "QuatScalarFirst", (W, X, Y, Z)),
        ("", "QuatAngVels", (X, Y, Z, W, *RATES)),
        ("", "EulerAngles", POSES.as_euler("ZXZ", degrees=True).T),
        ("Sequence 123", "EulerAnglesAndRates", (*POSES.as_euler("XYZ", degrees=True).T, *RATES)),
        ("", "YPRAngles", POSES.as_euler("zyx", degrees=True).T),
        ("SEQUENCE\t123", "YPRAngles", POSES.as_euler("xyz", degrees=True).T[::-1]),
        ("", "DCM", POSES.inv().as_matrix().reshape(-1, 9).T),
    ],
)
def test_stk_row_formats_are_read_by_their_keywords(tmp_path, keywords, form, columns):
    scene = load_content(tmp_path, stk_file(keywords, form, *columns).encode("utf-16"), "orbit.txt")
    assert_motion(scene, times=SECONDS)
    assert scene.up == "z"


@pytest.mark.parametrize(
    ("form", "times"),
    [
        ("EpMin", SECONDS / 60),
        ("UTCG", [f"1 Jan 2003 00:{time // 60:02}:00.000" for time in SECONDS]),
        ("ISO-YMD", [f"2003-01-01T00:{time // 60:02}:00.000" for time in SECONDS]),
    ],
)
def test_stk_time_formats_are_converted_to_seconds(tmp_path, form, times):
    text = stk_file(f"TimeFormat {form}", "Quaternions", X, Y, Z, W, times=times)
    assert_motion(load_content(tmp_path, text), times=SECONDS)


def test_stk_honours_its_point_count_and_refuses_unsupported_files(tmp_path):
    scene = load_content(tmp_path, stk_file("NumberOfAttitudePoints 3", "Quaternions", X, Y, Z, W))
    assert_motion(scene, POSES[:3], SECONDS[:3])
    assert has_note(scene, "keeps 3 of the 4")
    assert "AttitudeTimeAngVels is not read" in load_error_text(tmp_path, stk_file("", "AngVels", *RATES))
    assert "Sequence 313" in load_error_text(tmp_path, stk_file("Sequence 313", "YPRAngles", *RATES))


@pytest.mark.parametrize("header", ["", "#   IMAGE_ID, QW, QX, QY, QZ, TX, TY, TZ, CAMERA_ID, NAME\n"])
@pytest.mark.parametrize("points", ["", "10 20 -1 30 40 7 1 2 3 4 5 6", "1.5 2.5e1 -1 " * 90_000], ids=len)
def test_colmap_poses_are_inverted_and_sorted_by_image_name(tmp_path, header, points):
    lines = [
        f"{9 - n} {W[n]} {-X[n]} {-Y[n]} {-Z[n]} 1 2 3 1 left/shot {8 + n}.JPG\n{points}\n"
        for n in (2, 0, 3, 1)
    ]
    text = header + "".join(lines) + "20 1 0 0 0 1 2 3 2 right/1.jpg\n\n"
    scene = load_content(tmp_path, text, "images.txt", rate=2)
    assert_motion(scene, times=[0, 0.5, 1, 1.5])
    assert scene.up == "-y"
    assert has_note(scene, "--channel also takes right")
    assert_motion(
        load_content(tmp_path, text, "images.txt", rate=2, invert=True), POSES.inv(), [0, 0.5, 1, 1.5]
    )
