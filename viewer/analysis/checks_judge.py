"""From tracks to their findings."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from rotation import motion
from viewer.analysis import checks
from viewer.analysis.batch import Batch, ranges
from viewer.analysis.discontinuities import find_pops
from viewer.analysis.finding import Subject
from viewer.analysis.findings import FindingRows, Findings, worst_first
from viewer.analysis.missing_samples import find_gaps
from viewer.arrays import Indices
from viewer.scene.panes import Pane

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
