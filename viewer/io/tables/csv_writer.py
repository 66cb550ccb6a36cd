"""A track as CSV, in a layout that reads back with no flags."""

from pathlib import Path

import numpy as np

from rotation import Track, quaternion
from viewer.io.atomic_write import replacing
from viewer.io.builtin import MESHES
from viewer.scene.euler_names import angle_names
from viewer.scene.scene import DEFAULT_CONVENTION

_POSE = ",%.12g" * 4 + ",%.15g" * 3 + "\n"
_ROWS_AT_ONCE = 10_000


def header(convention: str) -> list[str]:
    """Any convention but the default is in the angles' names, where it cannot upset another CSV reader."""
    spelled = "" if convention == DEFAULT_CONVENTION else f" {convention}"
    angles = [f"{name}{spelled} (deg)" for name in angle_names(convention)]
    return ["time (s)", "qw", "qx", "qy", "qz", *angles]


def write_csv(track: Track, path: Path) -> None:
    """Write each key's time, its quaternion with no flip of sign, and its angles as keyed."""
    wxyz, degrees = quaternion.continuous(track.wxyz), np.degrees(track.angles)
    poses = np.column_stack([wxyz.round(12), degrees.round(10)])
    rows = np.column_stack([track.times, poses + 0.0])  # adding zero turns -0 into 0
    row = ("%.15g" if track.times[-1] < 1e9 else "%.16g") + _POSE  # a date keeps its microseconds
    with replacing(path) as partial, partial.open("w", encoding="utf-8", newline="\n") as file:
        file.write(",".join(header(track.convention)) + "\n")
        for start in range(0, len(rows), _ROWS_AT_ONCE):
            block = rows[start : start + _ROWS_AT_ONCE]
            file.write(row * len(block) % tuple(block.ravel().tolist()))


def up_notes(up: str) -> list[str]:
    """Warn where the table would be shown another way up than its source was."""
    if up == MESHES["aircraft"]:
        return []
    return [f"A table does not say which way is up. To view it as before, say --up {up}."]
