"""Recognises a rotation that a log holds in two forms, as a quaternion and as angles, to report it once."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from rotation import Track, quaternion
from viewer.analysis.finding import CheckedChannel
from viewer.analysis.findings import FindingRows
from viewer.arrays import Floats

_COMPARED_KEYS = 33
_SAME_TURN_DEG = 1.0
"""Two forms turn alike within this much, which allows for angles that were rounded to half a degree."""
_SAME_TURN_SHARE = 0.9
"""This share of their turns must be alike, so that a glitch in one form does not part them."""


def mark_duplicates(channels: Sequence[CheckedChannel]) -> list[CheckedChannel]:
    """Set ``duplicate_of`` in each channel of a log that has the times and the turns of an earlier one.

    Only the sizes of the turns are compared, since the two forms may use different axes.
    """
    marked = list(channels)
    # By form and clock, the turns of each channel that has no duplicate yet.
    unpaired = defaultdict[tuple[object, ...], dict[int, Floats]](dict)
    for index, channel in enumerate(channels):
        if channel.clip is not None or not channel.is_sampled or len(channels) == 1:
            continue
        track = channel.samples
        clock = (len(track), track.duration)
        turns_deg = _turns_deg(track)
        other_form = "quaternion" if track.keyed_as == "euler" else "euler"
        candidates = unpaired[other_form, clock]
        original = _first_alike(turns_deg, candidates)
        if original is None:
            unpaired[track.keyed_as, clock][index] = turns_deg
        else:
            marked[index] = replace(channel, duplicate_of=original)
            del candidates[original]
    return marked


def without_duplicates(rows: FindingRows, channels: Sequence[CheckedChannel]) -> FindingRows:
    """Leave out what a duplicate repeats, and the remarks on angles that the file holds itself.

    What only one form has is kept: a wrap in the angles, a sign flip or a glitch in the quaternion.
    """
    keep = np.ones(len(rows), bool)
    # Each (kind, start) pair is packed into a complex number, so that np.isin can match pairs.
    ids = rows["kind"] + 1j * rows["start"]
    for index, channel in enumerate(channels):
        if channel.duplicate_of is None:
            continue
        in_duplicate = rows["channel"] == index
        in_original = rows["channel"] == channel.duplicate_of
        in_quaternions = in_original if channel.track.keyed_as == "euler" else in_duplicate
        if channel.recording is None:
            keep[in_quaternions & rows["is_remark"]] = False
        originals = in_original & keep
        for is_remark in (False, True):
            has_severity = rows["is_remark"] == is_remark
            keep[in_duplicate & has_severity & np.isin(ids, ids[originals & has_severity])] = False
    return rows[keep]


def other_forms(channels: Sequence[CheckedChannel], name: str) -> list[str]:
    """Return the names of the channels that hold the named channel's rotation in another form."""
    pairs = [
        {each.name, channels[each.duplicate_of].name} for each in channels if each.duplicate_of is not None
    ]
    return [other for pair in pairs if name in pair for other in pair - {name}]


def _turns_deg(track: Track) -> Floats:
    """Return the angles between a few keys spread over the track, each with the key half the track on."""
    keys = np.linspace(0, len(track) - 1, min(len(track), _COMPARED_KEYS)).astype(int)
    later_keys = np.roll(keys, len(keys) // 2)
    return quaternion.angle_between(track.wxyz[keys], track.wxyz[later_keys], degrees=True)


def _first_alike(turns_deg: Floats, candidates: dict[int, Floats]) -> int | None:
    for index, other_turns_deg in candidates.items():
        if np.mean(abs(turns_deg - other_turns_deg) <= _SAME_TURN_DEG) >= _SAME_TURN_SHARE:
            return index
    return None
