"""Each kind of finding, looked for in a batch of tracks. Subjects are numbered within the batch."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from rotation import Track, motion, quaternion
from viewer.analysis import checks
from viewer.analysis.batch import Batch, largest_in_each, ranges
from viewer.analysis.discontinuities import Pops, find_pops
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
    Subject,
)
from viewer.analysis.findings import FindingRows, Findings, new_rows, worst_first
from viewer.analysis.missing_samples import find_dropped, find_gaps
from viewer.arrays import Flags, Floats, Indices
from viewer.scene.euler_names import is_proper_euler
from viewer.scene.panes import Pane
from viewer.scene.scene import NEAR_LOCK_DEG

_MOST_TURNS = 100


def lock_spans(track: Track, method: str) -> Floats:
    """Return (k, 2) times. A step that passes lock too often to list, as a corrupt one may, is one span."""
    middle = track.angles[:, 1]
    if method != "euler" or np.ptp(middle) <= _MOST_TURNS * math.tau:
        return motion.near_lock_spans(track, NEAR_LOCK_DEG, method, degrees=True)
    turns = np.rint(np.diff(middle) / math.tau)
    (wild,) = np.nonzero(abs(turns) > _MOST_TURNS)
    tamed = track.angles.copy()
    tamed[1:, 1] -= math.tau * np.where(abs(turns) > _MOST_TURNS, turns, 0).cumsum()
    spans = motion.near_lock_spans(
        Track.from_euler(track.times, tamed, track.convention), NEAR_LOCK_DEG, method, True
    )
    starts, ends = np.sort(np.concatenate([spans, track.times[wild[:, None] + np.arange(2)]]), axis=0).T
    apart = starts[1:] > ends[:-1]
    return np.column_stack([np.append(starts[:1], starts[1:][apart]), np.append(ends[:-1][apart], ends[-1:])])


def nearest_approaches(track: Track, method: str, spans: Floats) -> tuple[Floats, Floats]:
    """Return when each span is nearest to lock, and its margin then in degrees."""
    inner = ranges(track.times.searchsorted(spans[:, 0], "right"), track.times.searchsorted(spans[:, 1]))[1]
    t = np.sort(np.concatenate([spans.ravel(), track.times[inner]]))
    span = spans[:, 0].searchsorted(t, "right") - 1
    # Counted in half turns, the middle angle is at lock at each whole number.
    phase = track.euler_angles(t, method)[:, 1] / math.pi + 0.5 * (not is_proper_euler(track.convention))
    margin, side = 180 * abs(phase - np.rint(phase)), np.floor(phase)
    (i,) = np.nonzero((side[:-1] != side[1:]) & (span[:-1] == span[1:]))
    t[i] += (t[i + 1] - t[i]) * (side[i] + (side[i + 1] > side[i]) - phase[i]) / (phase[i + 1] - phase[i])
    margin[i] = 0
    nearest = largest_in_each(span, -margin)
    return t[nearest], margin[nearest]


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


_BATCH_KEYS = 100_000
_NO_STEPS = np.empty(0, np.intp)


def judge(subjects: Sequence[Subject], panes: Sequence[Pane], up: str) -> Findings:
    panes = list(dict.fromkeys(panes))
    parts: list[FindingRows] = []
    gaps, clock = [_NO_STEPS] * len(subjects), None
    for number, subject in enumerate(subjects):
        if not subject.is_sampled:
            continue
        if clock is None or not np.array_equal(clock, subject.samples.times):  # a shared clock is judged once
            clock = subject.samples.times
            clocks_gaps = find_gaps(clock)
            parts += checks.missing_samples(subject.samples, clocks_gaps, number)
        gaps[number] = clocks_gaps
    for members in _batches(subjects, panes):
        for rows in _judge_batch([subjects[n] for n in members], [gaps[n] for n in members], panes):
            rows["subject"] = np.take(members, rows["subject"])
            parts.append(rows)
    return Findings(worst_first(parts), subjects, panes, up)


def _batches(subjects: Sequence[Subject], panes: Sequence[Pane]) -> list[list[int]]:
    """Group the subjects that can be joined. Joining loses the clock, which a spline or a recording needs."""
    needs_clock = any(pane.method == "spline" for pane in panes)
    groups, keys = defaultdict[object, list[int]](list), 0
    for number, subject in enumerate(subjects):
        track = subject.track
        keys += len(track)
        alone = needs_clock or subject.recording is not None or len(track) > _BATCH_KEYS
        groups[number if alone else (track.convention, track.keyed_as, keys // _BATCH_KEYS)].append(number)
    return list(groups.values())


def _judge_batch(
    subjects: Sequence[Subject], gaps: Sequence[Indices], panes: Sequence[Pane]
) -> Iterator[FindingRows]:
    batch, recording = Batch([subject.track for subject in subjects]), subjects[0].recording
    samples = batch if recording is None else Batch([recording])
    pops = find_pops(samples)
    yield from checks.pop_rows(samples, pops)
    wraps, flips = (
        steps[batch.real[steps]] for steps in (motion.wraps(batch.track), motion.sign_flips(batch.track))
    )
    yield checks.wraps(batch, wraps)
    yield checks.sign_flips(batch, flips)

    told = np.empty(0, complex)
    for number, pane in enumerate(panes):
        # Where the keys are at fault, that a method strays there too is no news.
        explained = np.zeros(len(batch.real), bool)
        if recording is None and pane.convention in (None, batch.track.convention):
            explained[ranges(pops.before, pops.after)[1]] = True
            explained[wraps] |= pane.method == "euler"
            explained[flips] |= pane.method == "slerp-naive"
            explained[np.concatenate(list(map(np.add, gaps, batch.firsts)))] |= pane.method != "spline"
        found = [checks.straying(batch, pane, recording, explained)]
        if pane.uses_angles:
            rows = checks.near_lock(batch, pane)
            # Panes that come near lock at the same instant of the same subject share a finding.
            places = rows["subject"] + 1j * rows["time"].round(6)
            found.append(rows[~np.isin(places, told)])
            told = np.append(told, places)
        for rows in found:
            rows["pane"] = number
            yield rows
