"""Decides which findings are faults in the file, and which are only remarks."""

from collections.abc import Sequence

import numpy as np

from viewer.analysis.finding import DEVIATION, JUMP, KINDS, NEAR_LOCK, REST_POSE, WRAP, CheckedChannel
from viewer.analysis.findings import FindingRows, has_kind
from viewer.arrays import Bools
from viewer.scene.panes import Pane


def is_remark(rows: FindingRows, channels: Sequence[CheckedChannel], panes: Sequence[Pane]) -> Bools:
    """Mark the findings that are harmless, or that arise only in a form that the file does not hold.

    A wrap, a lock or a deviation is a fault only where the file's own Euler angles are blended.
    """
    holds_angles = np.array([channel.track.keyed_as == "euler" for channel in channels], bool)
    is_decimated = np.array([channel.recording is not None for channel in channels], bool)
    is_in_own_angles = holds_angles[rows["channel"]]
    for index, pane in enumerate(panes):
        blends_own_angles = np.array(
            [pane.uses_angles and pane.convention in (None, each.track.convention) for each in channels], bool
        )
        is_in_own_angles &= (rows["pane"] != index) | blends_own_angles[rows["channel"]]

    is_in_derived_form = has_kind(rows, WRAP, NEAR_LOCK, DEVIATION) & ~is_in_own_angles
    is_due_to_decimation = has_kind(rows, DEVIATION) & is_decimated[rows["channel"]]
    remarks: Bools = is_in_derived_form | is_due_to_decimation | has_kind(rows, REST_POSE)
    return remarks


def merge_rest_poses(rows: FindingRows, channels: Sequence[CheckedChannel]) -> FindingRows:
    """Replace the findings between a clip's first two keys by one ``REST_POSE``, if any joint jumps there.

    The new finding has the channel and the size of the largest jump. ``rows`` is modified too.
    """
    clips = np.array([-1 if channel.clip is None else channel.clip for channel in channels], np.intp)
    first_step_ends = np.array([_first_step_end_s(channel) for channel in channels])
    clip_of_row = clips[rows["channel"]]
    is_in_first_step = (clip_of_row >= 0) & (rows["end"] <= first_step_ends[rows["channel"]])
    is_first_jump = is_in_first_step & has_kind(rows, JUMP)

    keep = np.ones(len(rows), bool)
    for clip in set(clip_of_row[is_first_jump].tolist()):
        jumps = np.flatnonzero(is_first_jump & (clip_of_row == clip))
        largest = jumps[rows["size"][jumps].argmax()]
        # Another joint of a glTF clip may have a long first step, which is no part of the rest pose.
        keep[is_in_first_step & (clip_of_row == clip) & (rows["end"] <= rows["end"][largest])] = False
        keep[largest] = True
        rows["kind"][largest] = KINDS.index(REST_POSE)
    return rows[keep]


def _first_step_end_s(channel: CheckedChannel) -> float:
    """Return the time of a channel's second key, or of its only key."""
    times = channel.samples.times
    return float(times[min(1, len(times) - 1)])
