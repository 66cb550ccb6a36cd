"""Reading Excel workbooks."""

import datetime as dt
import re

import numpy as np
import pytest

from tests.viewer.io.binary_helpers import xlsx, zipped
from tests.viewer.io.reading_helpers import (
    DEGREES,
    POSES,
    TIMES,
    assert_motion,
    has_note,
    load_content,
    load_error_text,
)

HEADER = ["Time (s)", "Yaw (°)", "Pitch (°)", "Roll (°)"]
NOON = dt.datetime(2024, 5, 3, 12)


def rows(clock=float, cell=float):
    """Return the reference motion as a sheet. ``clock`` converts each time, and ``cell`` each angle."""
    return [
        HEADER,
        *([clock(time), *map(cell, angles)] for time, angles in zip(TIMES, DEGREES.T, strict=True)),
    ]


@pytest.mark.parametrize(
    "sheet",
    [
        rows(),
        rows(lambda time: NOON + dt.timedelta(seconds=time)),
        rows(lambda time: (NOON + dt.timedelta(seconds=time)).time()),
        rows(lambda time: dt.timedelta(hours=30, seconds=time)),
        rows(cell=str),
        rows(cell=lambda angle: str(angle).replace(".", ",")),
        [["Flight 7"], [], *([None, *row] for row in rows())],
        [[name.replace(" ", "\n") for name in HEADER], *rows()[1:]],
        [[";".join(map(str, row))] for row in rows()],
    ],
)
def test_common_sheet_layouts_and_cell_types_are_read(tmp_path, sheet):
    assert_motion(load_content(tmp_path, xlsx(Data=sheet), "log.xlsx"))


def test_each_sheet_with_a_rotation_is_a_channel(tmp_path):
    backwards = [HEADER, *([time, *angles] for time, angles in zip(TIMES, DEGREES.T[::-1], strict=True))]
    book = xlsx(About=[["Notes"]], Empty=[], Left=rows(), Right=backwards)
    assert_motion(scene := load_content(tmp_path, book))
    assert has_note(scene, "Read the sheet Left", "Right")
    assert_motion(load_content(tmp_path, book, channel="right"), POSES[::-1])


def test_note_gives_the_row_number_in_the_sheet(tmp_path):
    sheet = [[], *rows()]
    sheet[3][2] = "#DIV/0!"
    assert has_note(load_content(tmp_path, xlsx(Data=sheet)), "Skipped 1 row", "line 4")


def test_suggested_columns_option_reads_the_likeliest_sheet(tmp_path):
    book = xlsx(About=[["Notes"]], Data=[["clk", *"abcd"], *np.c_[TIMES, POSES.as_quat()].tolist()])
    advice = re.search(r"is last:\s+--columns (\S+)", load_error_text(tmp_path, book))[1]
    assert_motion(load_content(tmp_path, book, columns=advice))


def test_empty_damaged_and_opendocument_files_are_refused(tmp_path):
    assert "empty" in load_error_text(tmp_path, xlsx(Data=[]))
    assert "workbook is damaged" in load_error_text(tmp_path, zipped({"xl/workbook.xml": "<"}))
    assert "Save it as .xlsx" in load_error_text(tmp_path, zipped({"content.xml": "<a/>"}), "log.ods")
