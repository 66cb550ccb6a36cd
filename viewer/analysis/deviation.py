"""The check for deviation: where an interpolation method leaves slerp's path, or the original recording."""

import numpy as np

from rotation import Track, motion, quaternion
from viewer.analysis.batch import TrackBatch, argmax_by_group
from viewer.analysis.finding import DEVIATION, NOTICEABLE_DEG
from viewer.analysis.findings import FindingRows, make_rows
from viewer.arrays import Bools, Floats
from viewer.scene.panes import Pane

_OVERSHOOT_DEG = 1.0
"""A spline may overshoot a key by this much without a finding."""
_OVERSHOOT_FRACTIONS = np.linspace(0, 1, 66)[1:-1, None]
"""The 64 points inside each step at which a spline is sampled."""
_STEPS_PER_CHUNK = 4000
"""How many steps are sampled at once, to bound the memory used."""
_UNREACHABLE_DEG = 360
"""More than any deviation. Adding it to a step's threshold switches the check off for that step."""


def check_deviation(batch: TrackBatch, pane: Pane, recording: Track | None, skip_steps: Bools) -> FindingRows:
    """Return a finding for each run of consecutive steps in which a pane deviates noticeably.

    The reference is ``recording`` if there is one, and otherwise slerp. A spline is meant to differ from
    slerp, so there only its overshoot counts.

    ``skip_steps`` has a flag for each step of the batch, and is true where no deviation is to be reported.
    """
    track = pane.track_from(batch.track)
    allowance_deg = np.where(skip_steps | ~batch.is_real_step, _UNREACHABLE_DEG, 0)
    if pane.method == "spline" and recording is None:
        sizes_deg = _spline_overshoots_deg(track, batch.step_angles_deg, allowance_deg + _OVERSHOOT_DEG)
    else:
        reference = batch.track if recording is None else recording
        sizes_deg = motion.segment_deviations(
            track, pane.method, reference, degrees=True, above=allowance_deg + NOTICEABLE_DEG
        )

    steps = np.flatnonzero(sizes_deg)
    starts_run = np.diff(steps, prepend=-2) > 1
    ends_run = np.diff(steps, append=len(sizes_deg) + 1) > 1
    worst_steps = steps[argmax_by_group(starts_run.cumsum(), sizes_deg[steps])]
    return make_rows(
        DEVIATION,
        start=batch.times[steps[starts_run]],
        end=batch.times[steps[ends_run] + 1],
        time=0.5 * (batch.times[worst_steps] + batch.times[worst_steps + 1]),
        size=sizes_deg[worst_steps],
        channel=batch.track_of_key[worst_steps],
    )


def _spline_overshoots_deg(track: Track, step_angles_deg: Floats, thresholds_deg: Floats) -> Floats:
    """Return each step's overshoot, or 0 where it is too small to report.

    The overshoot is how much farther the spline gets from one of the step's keys than the other key is.
    Only the steps that deviate from slerp by more than ``thresholds_deg`` are sampled.
    """
    sizes_deg = motion.segment_deviations(track, "spline", degrees=True, above=thresholds_deg)
    candidates = np.flatnonzero(sizes_deg)
    for steps in np.split(candidates, range(_STEPS_PER_CHUNK, len(candidates), _STEPS_PER_CHUNK)):
        start = track.times[steps]
        end = track.times[steps + 1]
        poses = track.quaternions(start + _OVERSHOOT_FRACTIONS * (end - start), "spline")
        from_first_key = quaternion.angle_between(poses, track.wxyz[steps], degrees=True).max(axis=0)
        from_second_key = quaternion.angle_between(poses, track.wxyz[steps + 1], degrees=True).max(axis=0)
        sizes_deg[steps] = np.maximum(from_first_key, from_second_key) - step_angles_deg[steps]
    return np.where(sizes_deg > _OVERSHOOT_DEG, sizes_deg, 0.0)
