"""From a log's samples to keys. Nobody can edit a binary log, so a faulty clock is mended, with a note."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from viewer.arrays import Flags, Floats, Indices
from viewer.errors import InputError
from viewer.io.choices import ChoiceNeeded
from viewer.io.rotation_rows import Rows, usable_rows
from viewer.notes import Note
from viewer.options import Options
from viewer.scene.source import Channel

Ticks = NDArray[np.int64]
"""Nanoseconds."""

SECOND = 10**9
_LONGEST_PAUSE = 30 * 86400 * SECOND
"""After a longer one, the clock has been set."""


def timed_samples(
    path: Path, name: str, ticks: Ticks, values: Floats, options: Options, notes: list[Note]
) -> Rows:
    """Return the usable samples of the channel ``name``, in order."""
    if not (np.isfinite(values).all(axis=1) & (values.any(axis=1) | (values.shape[1] != 4))).any():
        raise InputError(
            f"{path}: {name} holds no orientation: it is zero, or marked as unknown, in every message. "
            "Name another --channel, or record the output of an attitude filter."
        )
    if options.rate:
        order, times, start_s = np.arange(len(ticks)), np.arange(len(ticks)) / options.rate, 0.0
    else:
        order = _in_order(name, ticks, notes)
        times, start_s = (ticks[order] - ticks[order[0]]) / SECOND, int(ticks[order[0]]) / SECOND
    rows = Rows(times, values[order], lambda row: f"message {order[row] + 1:,} of {name}", start_s)
    return usable_rows(path, rows, notes)[0]


def keeps_time(ticks: Ticks) -> bool:
    """Say whether a clock runs, and is never set."""
    steps = np.diff(ticks[_plausible(ticks)])
    return bool(ticks.any() and 2 * np.count_nonzero(steps) >= len(ticks) - 1 and not _breaks(steps).any())


def led_by_motion(channels: Sequence[Channel], options: Options) -> tuple[Channel, ...]:
    """Make the default the first attitude that turns, or else the first that can be read.

    Many sensors fill in an orientation that they do not measure, with zeros or with the identity.
    """
    ranked = sorted(channels, key=lambda channel: not channel.is_attitude)
    best = _default([each for each in ranked if each.is_attitude]) if options.channel is None else None
    return tuple(sorted(ranked, key=lambda channel: channel is not best))


def instance(channel: Channel, number: int, of_several: bool) -> Channel:
    """Name one of the sensors or estimators that log under one name, as flight-log viewers do."""
    topic, dot, field = channel.name.partition(".")
    numbered = f"{topic}[{number}]{dot}{field}"
    aliases = (*channel.aliases, channel.name, numbered, f"{topic}_{number}{dot}{field}")
    return replace(channel, name=numbered if of_several else channel.name, aliases=aliases)


def _default(attitudes: list[Channel]) -> Channel | None:
    first_readable = None
    for channel in attitudes:
        try:
            wxyz = channel.keys.track.wxyz
        except ChoiceNeeded:  # better to ask than to show a lesser channel
            return channel
        except InputError:
            continue
        if (wxyz != wxyz[0]).any():
            return channel
        first_readable = first_readable or channel
    return first_readable


def _in_order(name: str, ticks: Ticks, notes: list[Note]) -> Indices:
    order = np.flatnonzero(_plausible(ticks))
    if skipped := len(ticks) - len(order):
        notes.append(
            Note(f"Skipped {skipped:,} of the messages of {name}, whose time is zero or far out of line.")
        )
    runs = np.split(order, np.flatnonzero(_breaks(np.diff(ticks[order]))) + 1)
    longest = max(runs, key=len)
    if len(runs) > 1:
        notes.append(
            Note(
                f"The clock of {name} restarts or is set, so only its longest run was read: messages "
                f"{longest[0] + 1:,} to {longest[-1] + 1:,} of {len(ticks):,}. --rate plays them all."
            )
        )
    if early := np.count_nonzero(np.diff(ticks[longest]) < 0):
        notes.append(Note(f"Sorted {name} by time, since {early:,} of its messages came out of order."))
        return longest[np.argsort(ticks[longest], kind="stable")]
    return longest


def _plausible(ticks: Ticks) -> Flags:
    """Rule out times that were never set, and single ones far from neighbours that agree."""
    plausible: Flags = ticks != 0
    if not plausible.any() or ticks[plausible.argmax()] <= SECOND:  # a simulation does start at zero
        plausible[0] = True
    rows = np.flatnonzero(plausible)
    known = ticks[rows]
    broken = _breaks(np.diff(known))
    plausible[rows[1:-1]] = ~((broken[:-1] | broken[1:]) & _is_outside(known))
    return plausible


def _is_outside(ticks: Ticks) -> Flags:
    before, middle, after = ticks[:-2], ticks[1:-1], ticks[2:]
    return ~_breaks(after - before) & ((middle < before - SECOND) | (middle > after + SECOND))


def _breaks(steps: Ticks) -> Flags:
    return (steps < -SECOND) | (steps > _LONGEST_PAUSE)
