"""Checking a reading against common sense, since a wrong unit gives numbers that look like any others."""

from pathlib import Path

import numpy as np

from rotation import Track, quaternion
from viewer.io.choices import ChoiceNeeded

MAX_ROWS_PER_S = 20_000
MAX_MEAN_DEG_PER_S = 2_000
FEW_KEYS = 20
"""Fewer were probably typed, and may be anything."""
_STEPS_SAMPLED = 2_000
TIME_UNITS = {
    "s": "seconds",
    "ms": "milliseconds",
    "us": "microseconds",
    "ns": "nanoseconds",
    "min": "minutes",
    "h": "hours",
    "d": "a spreadsheet's days",
}


def implausibility(track: Track) -> str | None:
    """Return a note for a track that hardly any real recording could be."""
    if fault := _too_dense(track) or _too_fast(track):
        return f"As read, it has {fault}, so a unit may be wrong. Check --time-unit, --rate and --units."
    return None


def refuse_wrong_time_unit(track: Track, guessed: str, path: Path) -> None:
    """A fast motion counts against a guess only where a longer unit was nearly as likely."""
    if fault := _too_dense(track) or (guessed != "s" and _too_fast(track)):
        raise ChoiceNeeded(
            f"{path}: no unit is given for the times, and as {TIME_UNITS[guessed]} they make {fault}. "
            f"Say --time-unit with one of {', '.join(TIME_UNITS)}, or say --rate.",
            "time_unit",
            "What unit are the times in?",
            {unit: name.capitalize() for unit, name in TIME_UNITS.items()},
        )


def _too_dense(track: Track) -> str | None:
    if len(track) >= FEW_KEYS and (rate := (len(track) - 1) / track.duration) > MAX_ROWS_PER_S:
        return f"{rate:,.0f} rows a second"
    return None


def _too_fast(track: Track) -> str | None:
    if len(track) < FEW_KEYS:
        return None
    before = np.arange(0, len(track) - 1, 1 + len(track) // _STEPS_SAMPLED)
    turned = quaternion.angle_between(track.wxyz[before], track.wxyz[before + 1], degrees=True).sum()
    speed = turned / (track.times[before + 1] - track.times[before]).sum()
    return f"a mean speed of {speed:,.0f}°/s" if speed > MAX_MEAN_DEG_PER_S else None
