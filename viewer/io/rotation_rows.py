"""The clean-up that all readers of rotations share."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np

from rotation import Track, quaternion
from viewer.arrays import Flags, Floats, Indices
from viewer.errors import InputError
from viewer.formatting import counted
from viewer.io.limits import CUT_IT_DOWN, MAX_ROWS, refuse_over
from viewer.io.rounded_rotations import is_rotation
from viewer.notes import ChangedBy, Note, NoteKind
from viewer.options import Options
from viewer.scene.scene import DEFAULT_CONVENTION
from viewer.scene.source import Keys

Place = Callable[[int], str]
"""Says where a row, counted from 0, stands in its file: "line 12", "key 3"."""

MAX_SECONDS = 1e10
MIN_STEP_SECONDS = 1e-12
MAX_VALUE = 1e10
"""Beyond these a number is a logger's mark for "none" or a corrupt one, and its square would overflow."""
DEFAULT_RATE = 30.0
"""Rows a second, where there are no times."""
CONVENTION_NOTE = Note(
    f"Euler angles are taken as {DEFAULT_CONVENTION}; ",
    ChangedBy("convention"),
    kind=NoteKind.DEFAULT_CONVENTION,
)
TRANSPOSED_NOTE = Note("The translation is in each matrix's last row, so the matrices were transposed.")


class Rows(NamedTuple):
    times: Floats
    """(n,) seconds after ``start_s``, which is on the file's own clock."""
    values: Floats
    place: Place
    start_s: float = 0.0


def usable_rows(path: Path, raw: Rows, notes: list[Note]) -> tuple[Rows, Indices]:
    """Return the usable rows, from time 0, and which of ``raw`` they are.

    Rows with a missing value, and all but the first of a repeated time, are skipped with a note.
    Four values a row are a quaternion, which counts as missing where it is zero.
    """
    times, values, place, start_s = raw
    refuse_over(MAX_ROWS, len(times), "rows", path, CUT_IT_DOWN)
    usable = np.isfinite(times) & _present(values)
    if not usable.any():
        where = f", from {place(0)} on" if len(times) else ""
        raise InputError(f"{path}: no row holds a whole rotation and its time{where}. Check the export.")
    rows = np.flatnonzero(usable)
    _note_skipped(np.flatnonzero(~usable), "with missing values", place, notes)

    start_s += float(times[rows[0]])
    times = (times if usable.all() else times[rows]) - times[rows[0]]
    steps = np.diff(times)
    if (steps < 0).any():
        first = int(np.argmax(steps < 0))
        raise InputError(
            f"{path}, {place(int(rows[first + 1]))}: time runs backwards, by {-steps[first]:.6g} s. "
            "Put the times in order, or split the file there."
        )
    if times[-1] > MAX_SECONDS:
        raise InputError(
            f"{path}, {place(int(rows[np.argmax(times > MAX_SECONDS)]))}: this is centuries after the first "
            "row. Check the times and their unit."
        )
    fresh = np.concatenate([[True], steps >= MIN_STEP_SECONDS])
    _note_skipped(rows[~fresh], "repeating the time before", place, notes)
    mostly_repeats = 1 < fresh.sum() < len(fresh) / 2
    if mostly_repeats and len(np.unique(values[rows[:1000]], axis=0)) > 2 * fresh[:1000].sum():
        rate = np.flatnonzero(fresh)[-1] / times[-1]
        notes.append(
            Note(
                f"The clock is coarser than the rows, so most went unjudged. --rate {rate:.3g} reads them all."
            )
        )
    if not (fresh.all() and usable.all()):
        times, rows, values = times[fresh], rows[fresh], values[rows[fresh]]
    return Rows(times, values, lambda row: place(int(rows[row])), start_s), rows


def matrix_quaternions(path: Path, rows: Rows) -> Rows:
    """A matrix of zeros is a missing one; any other that is no rotation is a mistake."""
    values, matrices = rows.values, rows.values.reshape(-1, 3, 3)
    present = np.isfinite(values).all(axis=1) & values.any(axis=1)
    if (wrong := present & ~is_rotation(matrices)).any():
        raise InputError(
            f"{path}, {rows.place(int(wrong.argmax()))}: the matrix scales, shears or mirrors, so it is no "
            "rotation. Export it without scale, or remove the row."
        )
    wxyz = np.full((len(values), 4), np.nan)
    if present.any():  # a matrix has no sign, so none may seem to flip
        wxyz[present] = quaternion.continuous(quaternion.from_matrix(matrices[present]))
    return rows._replace(values=wxyz)


def quaternion_keys(rows: Rows, options: Options, notes: list[Note]) -> Keys:
    squares = np.einsum("ij,ij->i", rows.values, rows.values)
    shortest, longest = np.sqrt([squares.min(), squares.max()])
    if shortest < 0.99 or longest > 1.01:
        notes.append(
            Note(f"The quaternions have lengths from {shortest:.4g} to {longest:.4g}, and were normalised.")
        )
    convention = convention_for_poses(options, notes)
    return Keys(Track.from_quaternions(rows.times, rows.values, convention), rows.start_s)


def convention_for_poses(options: Options, notes: list[Note]) -> str:
    """Return the convention in which to show a motion that came without angles."""
    if not options.convention:
        notes.append(CONVENTION_NOTE)
    return options.convention or DEFAULT_CONVENTION


def _present(values: Floats) -> Flags:
    squares: Floats = np.einsum("ij,ij->i", values, values)  # NaN fails both comparisons below
    return (squares < MAX_VALUE**2) & (squares > (1e-12 if values.shape[1] == 4 else -1))


def _note_skipped(rows: Indices, reason: str, place: Place, notes: list[Note]) -> None:
    if len(rows):
        first = "at" if len(rows) == 1 else "the first at"
        notes.append(Note(f"Skipped {counted(len(rows), 'row')} {reason}, {first} {place(int(rows[0]))}."))
