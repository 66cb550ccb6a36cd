"""Mending a BVH: only the numbers that change are written anew."""

import re
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path

import numpy as np

from viewer.errors import InputError
from viewer.io.bvh import Bvh
from viewer.io.file import File
from viewer.notes import Note
from viewer.repair.keys import SAME_DEG, Change, Repair, ReplacedKey, continuous_angles, despiked_angles
from viewer.repair.text_edit import encoding_of

_MOST_DECIMALS = 6
"""Beyond those that a number is written with, and only where it needs them."""


def repair(
    file: File, output: Path, wanted: Callable[[str], bool], despike: bool, notes: list[Note]
) -> Repair:
    bvh, changes = Bvh(file, None, notes), []
    cells = defaultdict[int, dict[int, float]](dict)
    for joint in (each for each in bvh.joints if each.axes and wanted(each.name)):
        keys, axes = bvh.keys(joint, notes), len(joint.axes)
        assert keys.frames is not None
        written, change = bvh.frames[0][keys.frames][:, joint.columns], Change(joint.name)
        degrees = np.pad(written, ((0, 0), (0, 3 - axes)))
        if despike:
            mended, spikes, sizes = despiked_angles(keys.track, axes)
            degrees[spikes] = mended[spikes]
            change.spikes = [
                ReplacedKey(f"frame {n}", size) for n, size in zip(keys.frames[spikes], sizes, strict=True)
            ]
        degrees, change.wraps = continuous_angles(degrees, joint.convention, axes)
        for key, axis in np.argwhere(np.abs(degrees[:, :axes] - written) > SAME_DEG).tolist():
            cells[keys.frames[key]][joint.columns[axis]] = float(degrees[key, axis])
        changes.append(change)

    data = file.data()
    if cells:
        encoding = encoding_of(data)
        parts = re.split(r"(\r\r\n|\r\n|\r|\n)", data.decode(*encoding))
        for frame, values in cells.items():
            at = 2 * (bvh.line_of(frame) - 1)
            parts[at] = _rewritten(parts[at], values)
        data = "".join(parts).encode(*encoding)
        _check(Bvh(File(file.path, data), None, []), bvh, cells, file.path)
    return Repair({output: data}, changes)


def _rewritten(line: str, values: dict[int, float]) -> str:
    parts = re.split(r"(\S+)", line)
    mark = "," if "," in line and "." not in line else "."
    for column, value in values.items():
        if (at := 2 * column + 1) < len(parts):
            own = len(re.findall(r"\d", parts[at].lower().partition("e")[0].partition(mark)[2]))
            exact = (n for n in range(own, _MOST_DECIMALS) if abs(round(value, n) - value) < 1e-9)
            parts[at] = f"{value:z.{next(exact, max(own, _MOST_DECIMALS))}f}".replace(".", mark)
    return "".join(parts)


def _check(mended: Bvh, original: Bvh, cells: dict[int, dict[int, float]], path: Path) -> None:
    """The reader forgives more than the lines above can keep, so what was written is read back."""
    expected, found = original.frames[0].copy(), mended.frames[0]
    for frame, values in cells.items():
        expected[frame, list(values)] = list(values.values())
    if found.shape != expected.shape or not np.allclose(found, expected, 0, SAME_DEG, equal_nan=True):
        raise InputError(f"{path}: its frames are too oddly written to be changed safely. Export it again.")
