"""What a track reader returns, and the clean-up that all of them share."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from rotation import Track
from viewer.errors import InputError
from viewer.files.limits import MAX_ROWS, refuse_over

Floats = NDArray[np.float64]
Place = Callable[[int], str]
"""Says where a row, counted from 0, stands in its file: "line 12", "key 3"."""

MAX_SECONDS = 1e10
MIN_STEP_SECONDS = 1e-12
MAX_VALUE = 1e9
"""Beyond these a number is a logger's mark for "none" or a corrupt one, and its square would overflow."""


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
    refuse_over(MAX_ROWS, len(times), "rows", path, "Cut it down to the part you need.")
    usable = np.isfinite(times) & _present(values)
    if not usable.any():
        where = f", from {place(0)} on" if len(times) else ""
        raise InputError(f"{path}: no row holds a whole rotation{where}. Check the export.")
    rows = np.flatnonzero(usable)
    if len(rows) < len(times):
        _note_skipped(np.flatnonzero(~usable), "with missing values", place, notes)
        times, values = times[rows], values[rows]

    with np.errstate(over="ignore", invalid="ignore"):
        times = times - times[0]
        steps = np.diff(times)
    if (steps < 0).any():
        first = int(np.argmax(steps < 0))
        raise InputError(
            f"{path}, {place(int(rows[first + 1]))}: time runs backwards, by {-steps[first]:.6g} s. "
            "Sort the rows by time, or split the file there."
        )
    if times[-1] > MAX_SECONDS:
        raise InputError(
            f"{path}, {place(int(rows[np.argmax(times > MAX_SECONDS)]))}: this is centuries after the first "
            "row. Check the times and their unit."
        )
    fresh = np.concatenate([[True], steps >= MIN_STEP_SECONDS])
    if not fresh.all():
        _note_skipped(rows[~fresh], "repeating the time before", place, notes)
        times, values = times[fresh], values[fresh]
    return times, values


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def _present(values: Floats) -> NDArray[np.bool_]:
    squares: Floats = np.einsum("ij,ij->i", values, values)  # NaN fails both comparisons below
    return (squares < MAX_VALUE**2) & (squares > (1e-12 if values.shape[1] == 4 else -1))


def _note_skipped(rows: NDArray[np.intp], reason: str, place: Place, notes: list[str]) -> None:
    first = "at" if len(rows) == 1 else "the first at"
    notes.append(f"Skipped {counted(len(rows), 'row')} {reason}, {first} {place(int(rows[0]))}.")
