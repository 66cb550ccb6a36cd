"""What a track reader returns, and the clean-up that all of them share."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from rotation import Track, matrix
from viewer.errors import InputError
from viewer.files.limits import CUT_IT_DOWN, MAX_ROWS, refuse_over
from viewer.files.options import Options
from viewer.scene.mesh import Floats
from viewer.scene.scene import DEFAULT_CONVENTION

Place = Callable[[int], str]
"""Says where a row, counted from 0, stands in its file: "line 12", "key 3"."""

MAX_SECONDS = 1e10
MIN_STEP_SECONDS = 1e-12
MAX_VALUE = 1e10
"""Beyond these a number is a logger's mark for "none" or a corrupt one, and its square would overflow."""
_MOST_LISTED = 80
_LONGEST_NAME = 120


@dataclass(frozen=True)
class Reading:
    track: Track
    up: str | None = None
    """The axis that the format usually points up."""
    channel: str | None = None
    """Which of the file's several motions this is."""


def clean(path: Path, times: Floats, values: Floats, place: Place, notes: list[str]) -> tuple[Floats, Floats]:
    """Keep the usable rows of ``times`` (n,) in seconds and ``values`` (n, k), and start them at time 0.

    Rows with a missing value, and all but the first of a repeated time, are skipped with a note.
    Four values a row are a quaternion, which counts as missing where it is zero.
    """
    times, rows = usable_rows(path, times, values, place, notes)
    return times, values if len(rows) == len(values) else values[rows]


def usable_rows(
    path: Path, times: Floats, values: Floats, place: Place, notes: list[str]
) -> tuple[Floats, NDArray[np.intp]]:
    """Do as ``clean`` does, but return which rows are kept in place of their values."""
    refuse_over(MAX_ROWS, len(times), "rows", path, CUT_IT_DOWN)
    usable = np.isfinite(times) & _present(values)
    if not usable.any():
        where = f", from {place(0)} on" if len(times) else ""
        raise InputError(f"{path}: no row holds a whole rotation and its time{where}. Check the export.")
    rows = np.flatnonzero(usable)
    _note_skipped(np.flatnonzero(~usable), "with missing values", place, notes)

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
    return (times, rows) if fresh.all() else (times[fresh], rows[fresh])


def is_rotation(matrices: Floats) -> NDArray[np.bool_]:
    """Say which of (..., 3, 3) are rotations, allowing for entries rounded to two decimals."""
    return matrix.is_rotation(np.clip(np.nan_to_num(matrices), -2, 2), tolerance=0.049)


def convention_for_poses(options: Options, notes: list[str]) -> str:
    """Return the convention in which to show a motion that came without angles."""
    if not options.convention:
        notes.append(f"Euler angles are taken as {DEFAULT_CONVENTION}; --convention changes that.")
    return options.convention or DEFAULT_CONVENTION


def choose_channel(names: Sequence[str], wanted: str | None, kind: str, path: Path, notes: list[str]) -> int:
    """Return the index of the name that ``--channel`` gives, or 0 with a note that lists the others."""
    if wanted is None:
        if len(names) > 1:
            notes.append(f"Read the {kind} {names[0]}. --channel also takes {listed(names[1:])}.")
        return 0
    # Rigs put a namespace before each name, as in mixamorig:Hips.
    for spell in (str, str.casefold, lambda name: name.casefold().rpartition(":")[2]):
        if spell(wanted) in (spelled := [spell(name) for name in names]):
            return spelled.index(spell(wanted))
    near = get_close_matches(wanted, [name[:_LONGEST_NAME] for name in names], 1)
    hint = f"Did you mean {near[0]}? " if near else ""
    raise InputError(
        f"{path}: no rotating {kind} is named {wanted!r}. {hint}--channel takes {listed(names)}."
    )


def listed(names: Sequence[str]) -> str:
    shown = ", ".join(name[:_LONGEST_NAME] for name in names[:_MOST_LISTED])
    return f"{shown} and {len(names) - _MOST_LISTED:,} more" if len(names) > _MOST_LISTED else shown


def _present(values: Floats) -> NDArray[np.bool_]:
    squares: Floats = np.einsum("ij,ij->i", values, values)  # NaN fails both comparisons below
    return (squares < MAX_VALUE**2) & (squares > (1e-12 if values.shape[1] == 4 else -1))


def _note_skipped(rows: NDArray[np.intp], reason: str, place: Place, notes: list[str]) -> None:
    if len(rows):
        count, first = ("1 row", "at") if len(rows) == 1 else (f"{len(rows):,} rows", "the first at")
        notes.append(f"Skipped {count} {reason}, {first} {place(int(rows[0]))}.")
