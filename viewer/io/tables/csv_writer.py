"""The CSV writer: saves a track in a layout that reads back with no options."""

from pathlib import Path

import numpy as np

from rotation import Track, quaternion
from viewer.arrays import Floats
from viewer.io.atomic_write import atomic_write
from viewer.io.builtin import UP_AXIS_BY_MESH
from viewer.notes import SAY_LOWER, Note, Option
from viewer.scene.euler_names import angle_names
from viewer.scene.scene import DEFAULT_CONVENTION

RATE_NAMES = ["wx (deg/s)", "wy (deg/s)", "wz (deg/s)"]
"""The names of the optional last columns, which hold the body's angular velocity."""
_RATES_FORMAT = ",%.12g" * 3
_QUATERNION_FORMAT = ",%.12g" * 4
_ANGLES_FORMAT = ",%.15g" * 3
_ROWS_PER_WRITE = 10_000
_MIN_UNIX_TIME_S = 1e9
"""Times this large are dates, which need one more digit to keep their microseconds."""


def csv_header(convention: str) -> list[str]:
    """Return the names of the columns that ``write_csv`` writes.

    Any convention but the default is put in the angles' names, where it cannot upset another CSV reader.
    """
    suffix = "" if convention == DEFAULT_CONVENTION else f" {convention}"
    angles = [f"{name}{suffix} (deg)" for name in angle_names(convention)]
    return ["time (s)", "qw", "qx", "qy", "qz", *angles]


def write_csv(track: Track, path: Path, rates_deg_s: Floats | None = None) -> None:
    """Write a row for each keyframe: its time, its quaternion with no sign flips, and its angles as keyed.

    ``rates_deg_s`` is the body's angular velocity at each keyframe, (n, 3), for three more columns.
    """
    wxyz = quaternion.continuous(track.wxyz)
    degrees = np.degrees(track.angles)
    rotations = np.column_stack([wxyz.round(12), degrees.round(10)])
    rows = np.column_stack([track.times, rotations + 0.0])  # adding zero turns -0 into 0
    time_format = "%.15g" if track.times[-1] < _MIN_UNIX_TIME_S else "%.16g"
    row_format = f"{time_format}{_QUATERNION_FORMAT}{_ANGLES_FORMAT}"
    header = csv_header(track.convention)
    if rates_deg_s is not None:
        rows = np.column_stack([rows, rates_deg_s.round(9) + 0.0])
        row_format += _RATES_FORMAT
        header += RATE_NAMES
    with atomic_write(path) as temporary, temporary.open("w", encoding="utf-8", newline="\n") as file:
        file.write(",".join(header) + "\n")
        for start in range(0, len(rows), _ROWS_PER_WRITE):
            block = rows[start : start + _ROWS_PER_WRITE]
            block_format = f"{row_format}\n" * len(block)
            file.write(block_format % tuple(block.ravel().tolist()))


def up_axis_notes(up: str) -> list[Note]:
    """Return a warning if the written table would open with another up axis than ``up``."""
    default_up = UP_AXIS_BY_MESH["aircraft"]
    if up == default_up:
        return []
    problem = "A table does not say which way is up. "
    return [Note(problem, "To view it as before, ", SAY_LOWER, " ", Option("up", up), ".")]
