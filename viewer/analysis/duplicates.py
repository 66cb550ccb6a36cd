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
"""How many keys, spread evenly over a track, are compared with another channel's."""
_SAME_TURN_DEG = 1.0
"""Two channels' rotation angles match within this, which allows for rounding to half a degree."""
_SAME_TURN_SHARE = 0.9
"""Two channels are duplicates if this share of their angles match. The rest may be glitches in one."""


def mark_duplicates(channels: Sequence[CheckedChannel]) -> list[CheckedChannel]:
    """Return the channels, with ``duplicate_of`` set where one repeats an earlier one in the other form.

    The two forms are quaternions and Euler angles. Only the angles between keys are compared, since the two
    forms may use different axes. Joints of a clip are never duplicates.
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
        original = _first_matching_channel(turns_deg, candidates)
        if original is None:
            unpaired[track.keyed_as, clock][index] = turns_deg
        else:
            marked[index] = replace(channel, duplicate_of=original)
            del candidates[original]
    return marked


def without_duplicates(rows: FindingRows, channels: Sequence[CheckedChannel]) -> FindingRows:
    """Drop the findings that a duplicate channel repeats, and the remarks on the pair's quaternion channel.

    Those remarks are about derived Euler angles, and the file has real ones. A finding that only one form has
    is kept: a wrap in the angles, a sign flip or a glitch in the quaternion.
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
    """Return the rotation angle from each of a few evenly spread keys to the key half a track away."""
    keys = np.linspace(0, len(track) - 1, min(len(track), _COMPARED_KEYS)).astype(int)
    later_keys = np.roll(keys, len(keys) // 2)
    return quaternion.angle_between(track.wxyz[keys], track.wxyz[later_keys], degrees=True)


def _first_matching_channel(turns_deg: Floats, candidates: dict[int, Floats]) -> int | None:
    for index, other_turns_deg in candidates.items():
        if np.mean(abs(turns_deg - other_turns_deg) <= _SAME_TURN_DEG) >= _SAME_TURN_SHARE:
            return index
    return None
