"""Each kind of finding, looked for in a batch of tracks. Subjects are numbered within the batch."""

from collections.abc import Iterator

import numpy as np

from rotation import Track, motion, quaternion
from viewer.analysis.batch import Batch, largest_in_each
from viewer.analysis.checks_lock import lock_spans, nearest_approaches
from viewer.analysis.discontinuities import Pops
from viewer.analysis.finding import (
    DROPPED,
    GAP,
    JUMP,
    NEAR_LOCK,
    NOTICEABLE_DEG,
    OVERSHOOT_DEG,
    SIGN_FLIP,
    SPIKE,
    STRAYING,
    WRAP,
)
from viewer.analysis.findings import FindingRows, new_rows
from viewer.analysis.missing_samples import find_dropped
from viewer.arrays import Flags, Floats, Indices
from viewer.scene.panes import Pane

_OVERSHOOT_FRACTIONS = np.linspace(0, 1, 66)[1:-1, None]
_OVERSHOOT_BLOCK = 4000


def pop_rows(batch: Batch, pops: Pops) -> Iterator[FindingRows]:
    for kind, chosen in ((JUMP, ~pops.is_spike), (SPIKE, pops.is_spike)):
        before, after = pops.before[chosen], pops.after[chosen]
        time = batch.times[before + 1 if kind == SPIKE else before]
        yield new_rows(
            kind,
            batch.times[before],
            batch.times[after],
            pops.size_deg[chosen],
            time=time,
            subject=batch.owners[before],
        )


def missing_samples(track: Track, gaps: Indices, subject: int) -> Iterator[FindingRows]:
    times = track.times
    yield new_rows(GAP, times[gaps], times[gaps + 1], times[gaps + 1] - times[gaps], subject=subject)
    steps, missing = find_dropped(track, gaps)
    yield new_rows(DROPPED, times[steps], times[steps + 1], missing, subject=subject)


def wraps(batch: Batch, steps: Indices) -> FindingRows:
    changes = np.degrees(abs(batch.track.angles[steps + 1] - batch.track.angles[steps]))
    return _at_steps(WRAP, batch, steps, changes.max(axis=1), angles=(changes > 180 + 1e-8) @ [1, 2, 4])


def sign_flips(batch: Batch, steps: Indices) -> FindingRows:
    """Their size is that of the turn that a blend with no sign check makes."""
    turns = quaternion.angle_between(batch.track.wxyz[steps], batch.track.wxyz[steps + 1], degrees=True)
    return _at_steps(SIGN_FLIP, batch, steps, 360 - turns)


def near_lock(batch: Batch, pane: Pane) -> FindingRows:
    track = pane.track_from(batch.track)
    spans = batch.split(lock_spans(track, pane.method))
    time, margin = nearest_approaches(track, pane.method, spans)
    start, end = batch.own_times(spans).T
    subject = batch.owners[track.times.searchsorted(spans[:, 0])]
    return new_rows(NEAR_LOCK, start, end, margin, time=batch.own_times(time), subject=subject)


def straying(batch: Batch, pane: Pane, recording: Track | None, explained: Flags) -> FindingRows:
    """Find each run of steps in which a pane strays. A spline is meant to, so only its overshoot counts."""
    track = pane.track_from(batch.track)
    skipped = 360 * (explained | ~batch.real)  # no deviation is that large
    if pane.method == "spline" and recording is None:
        sizes = _overshoots(track, batch.turns_deg, skipped + OVERSHOOT_DEG)
    else:
        reference = batch.track if recording is None else recording
        sizes = motion.segment_deviations(track, pane.method, reference, True, above=skipped + NOTICEABLE_DEG)
    steps = np.flatnonzero(sizes)
    begins, ends = np.diff(steps, prepend=-2) > 1, np.diff(steps, append=len(sizes) + 1) > 1
    worst = steps[largest_in_each(begins.cumsum(), sizes[steps])]
    return new_rows(
        STRAYING,
        batch.times[steps[begins]],
        batch.times[steps[ends] + 1],
        sizes[worst],
        time=0.5 * (batch.times[worst] + batch.times[worst + 1]),
        subject=batch.owners[worst],
    )


def _overshoots(track: Track, turns_deg: Floats, above: Floats) -> Floats:
    """Return by how much the spline gets farther from one key of each step than the other key is, or 0."""
    sizes = motion.segment_deviations(track, "spline", degrees=True, above=above)
    (suspects,) = np.nonzero(sizes)
    for i in np.split(suspects, range(_OVERSHOOT_BLOCK, len(suspects), _OVERSHOOT_BLOCK)):
        start, end = track.times[i], track.times[i + 1]
        poses = track.quaternions(start + _OVERSHOOT_FRACTIONS * (end - start), "spline")
        farthest = [quaternion.angle_between(poses, track.wxyz[key], True).max(axis=0) for key in (i, i + 1)]
        sizes[i] = np.maximum(*farthest) - turns_deg[i]
    return np.where(sizes > OVERSHOOT_DEG, sizes, 0.0)


def _at_steps(kind: str, batch: Batch, steps: Indices, sizes: Floats, **more: Indices) -> FindingRows:
    return new_rows(
        kind, batch.times[steps], batch.times[steps + 1], sizes, subject=batch.owners[steps], **more
    )
