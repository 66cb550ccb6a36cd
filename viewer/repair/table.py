"""Mending a log, which comes back as the table that ``resample`` writes."""

from contextlib import suppress
from pathlib import Path

import numpy as np

from rotation import Track
from viewer.formatting import significant
from viewer.io.tables.csv_writer import header
from viewer.notes import Note
from viewer.repair.keys import Change, ReplacedKey, continuous_angles, continuous_signs, despiked_angles

_TIME_FORMAT_ERROR = 1e-14
"""Relative: a table's times have at least 15 digits."""


def mended_log(track: Track, start_s: float, change: Change, despike: bool, notes: list[Note]) -> Track:
    """Return the same keys on the log's own clock, as angles that never wrap."""
    degrees = np.degrees(track.angles)
    if despike:
        degrees, spikes, sizes = despiked_angles(track)
        times = (f"{significant(time)} s" for time in track.times[spikes])
        change.spikes = list(map(ReplacedKey, times, sizes))
    degrees, wraps = continuous_angles(degrees, track.convention)
    if track.keyed_as == "euler":
        change.wraps = wraps
    else:
        change.sign_flips = continuous_signs(track.wxyz)[1]
    if len(track) > 1 and np.diff(track.times).min() < 10 * _TIME_FORMAT_ERROR * abs(start_s):
        notes.append(
            Note(f"The times are too fine to be written as dates, so they count from {start_s:.6f} s.")
        )
        start_s = 0.0
    return Track.from_euler(start_s + track.times, degrees, track.convention, degrees=True)


def is_mended_table(path: Path, convention: str, rows: int) -> bool:
    """Say whether a file is what would be written, but for the last digits that reading it loses."""
    with suppress(OSError, ValueError), path.open(encoding="utf-8") as file:
        if file.readline(1000).rstrip("\n").split(",") == header(convention):
            table = np.loadtxt(file, delimiter=",", ndmin=2)
            if table.shape == (rows, 8):
                return not (
                    continuous_signs(table[:, 1:5])[1] or continuous_angles(table[:, 5:], convention)[1]
                )
    return False
