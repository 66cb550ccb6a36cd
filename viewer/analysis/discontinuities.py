"""Jumps and spikes: where the pose leaves the motion around it.

A burst of one to four steps is a pop if bridging it from the steps on both sides leaves a smooth motion, and
the keys are far from that bridge. A spike comes back to the bridge, and a jump does not. Roughness is the
second difference of the steps, so speed and steady acceleration count for nothing.
"""

from typing import NamedTuple

import numpy as np

from rotation import Track, axis_angle, quaternion
from viewer.analysis.batch import Batch, ranges
from viewer.analysis.missing_samples import DENSE_STEP_S
from viewer.arrays import Flags, Floats, Indices

SMALLEST_DEG = 5.0
VIOLENT_DEG_S = 1000.0
"""No step this much faster than the motion around it is a gesture."""
ERRATIC_DEG = 45.0
"""A step this large, twice violent and unlike both its neighbours is a jump however rough the motion is."""
_LONGEST_BURST = 4
_WINDOW = 8
"""Steps on each side that show how rough the motion is."""
_FEWEST_SLOW_STEPS = 12
_BLOCK = 20_000
_STANDS_OUT, _SPIKE_STANDS_OUT = 5.0, 2.5
"""How many times the roughness a pop must be: for each of its steps, or as a spike of one sample."""


class Pops(NamedTuple):
    before: Indices
    after: Indices
    """The sound keys on either side. The keys between them are a spike's."""
    size_deg: Floats
    is_spike: Flags


def find_spikes(track: Track) -> Indices:
    """Return, in order, the keys that are spikes. The first and the last key never are."""
    before, after, _, is_spike = find_pops(Batch([track]))
    return np.sort(ranges(before[is_spike] + 1, after[is_spike])[1])


def can_pop(times: Floats) -> Flags:
    """Say which steps have a motion around them to be judged by. A few sparse keys set by hand have none."""
    steps = np.diff(times)
    return (len(steps) >= _FEWEST_SLOW_STEPS) | (steps <= DENSE_STEP_S)


def hidden_deg(track: Track) -> float:
    """Return about the largest spike of one sample that could pass for motion where ``track`` is roughest."""
    if len(track) < 4 or not can_pop(track.times).any() or _is_calm(batch := Batch([track])):
        return 0.0
    steps, starts = _Steps(batch), np.arange(0, len(track) - 2, 1 + len(track) // _BLOCK)
    offs, edges, window = map(np.fmin, *(steps.bridged(starts, 2, *each) for each in steps.clocks))
    bars = _SPIKE_STANDS_OUT * np.fmax(np.fmin(*edges), window) + offs[:, 0]
    return float(np.nanmax(bars, initial=0.0))


def _is_calm(batch: Batch) -> bool:
    """Say whether no step is as much as half the smallest pop."""
    wxyz = batch.track.wxyz
    cosines = abs(np.einsum("ij,ij->i", wxyz[:-1], wxyz[1:]))
    return not (batch.real & (cosines <= np.cos(np.radians(SMALLEST_DEG / 4)))).any()


def find_pops(batch: Batch) -> Pops:
    if _is_calm(batch):
        return Pops(np.empty(0, np.intp), np.empty(0, np.intp), np.empty(0), np.empty(0, bool))
    steps = _Steps(batch)
    suspects = steps.suspects()
    blocks = [steps.unusual(i) for i in np.split(suspects, range(_BLOCK, len(suspects), _BLOCK))]
    bursts = [_joined([steps.bursts(i, n) for i in blocks]) for n in range(1, _LONGEST_BURST + 1)]
    # Each edge of a spike may pass for a jump, and a short burst fits inside a longer one.
    rivals = [_only(each, each.is_spike == spike) for spike in (True, False) for each in bursts]
    taken, kept = np.zeros(len(batch.real), bool), []
    for pops in (*rivals, steps.erratic()):
        burst, step = ranges(pops.before, pops.after)
        free = np.bincount(burst, taken[step], len(pops.before)) == 0
        if len(step) > len(free):  # of long bursts that overlap, the first stands for all
            free[1:] &= ~(free[:-1] & (pops.before[1:] < pops.after[:-1]))
        taken[step[free[burst]]] = True
        kept.append(_only(pops, free))
    pops = _joined(kept)
    return _only(pops, ~steps.is_staircase(pops))


class _Steps:
    def __init__(self, batch: Batch) -> None:
        self.batch, self.wxyz = batch, batch.track.wxyz
        turns = quaternion.multiply(quaternion.conjugate(self.wxyz[:-1]), self.wxyz[1:])
        axes, angles = axis_angle.from_quaternion(turns, degrees=True)
        self.rotvecs: Floats = axes * np.where(batch.real, angles, np.nan)[:, None]
        """Degrees in the body's axes, which a reset of the heading leaves as they were."""
        self.seconds: Floats = np.where(batch.real, np.diff(batch.times), np.nan)
        self.many: Flags = (batch.lasts - batch.firsts >= _FEWEST_SLOW_STEPS)[batch.owners[:-1]]
        self.kinks = _length(_differences(self.rotvecs, 1))
        """How much the step changes at each key."""
        self.entries, firsts = self.kinks[:-1].copy(), batch.firsts[batch.firsts < batch.lasts]
        """The kink that leads into each step. A track's first has none, so those after it serve."""
        self.entries[firsts] = np.fmax(*self._at(self.kinks, firsts, np.arange(1, 3)).T)
        # Timestamps may jitter while the samples do not, so both the clock and the count of keys are tried.
        clocks = self.seconds, np.where(self.many, 1.0, self.seconds)
        self.clocks = [(clock, _length(_differences(self.rotvecs / clock[:, None], 2))) for clock in clocks]
        """Each step's duration, and the bend of the motion there, by each."""

    def suspects(self) -> Indices:
        """Return the steps at which a pop may start, among those that ``can_pop``."""
        changed = (self.entries >= SMALLEST_DEG / 2) | (~self.many & (self.batch.turns_deg > SMALLEST_DEG))
        return np.flatnonzero(changed & self.batch.real & (self.many | (self.seconds <= DENSE_STEP_S)))

    def unusual(self, i: Indices) -> Indices:
        """Drop the suspects that are plainly no rougher than their surroundings, as in a noisy log."""
        rough = np.fmin(*(self._window(bends, i, 2) * clock[i] for clock, bends in self.clocks))
        return i[~(self.entries[i] < 0.6 * _SPIKE_STANDS_OUT * rough) | ~self.many[i]]

    def bursts(self, i: Indices, length: int) -> Pops:
        """Return the pops among the bursts of ``length`` steps that start at steps ``i``."""
        i = i[i + length <= self.batch.lasts[self.batch.owners[i]]]
        sides = self._at(self.seconds, i, np.array([-1, length]))
        i, sides = i[~np.isnan(sides).all(axis=1)], sides[~np.isnan(sides).all(axis=1)]
        seconds = self._at(self.seconds, i, np.arange(length))
        (offs, edges, window), (other_offs, other_edges, other_window) = (
            self.bridged(i, length, *each) for each in self.clocks
        )
        offs = np.where((offs.max(axis=1) <= other_offs.max(axis=1))[:, None], offs, other_offs)
        edges, window = np.fmin(edges, other_edges), np.fmin(window, other_window)

        size = offs.max(axis=1)
        is_spike = offs[:, -1] < 0.35 * size
        violent = (abs(np.diff(offs, prepend=0.0)) >= VIOLENT_DEG_S * seconds).any(axis=1)
        abrupt = np.minimum(offs[:, 0], offs[:, max(length - 2, 0)]) >= 0.8 * size
        shaped = violent | (abrupt & (is_spike | (length == 1)))
        shaped &= self.many[i] | (seconds <= DENSE_STEP_S).all(axis=1)
        # Anything may have happened in a long step, unless it would have had to be violent.
        stretch = np.maximum(seconds.max(axis=1) / np.fmax(*sides.T), 1.0)
        least = np.where(violent, SMALLEST_DEG, SMALLEST_DEG * stretch**2)
        rough = _STANDS_OUT * length * np.fmax(np.fmax(*edges), window)
        rough *= 1 + np.isnan(sides).any(axis=1)  # at an end of the track the bridge has only one foot
        if length == 2:  # Out and back in one sample is so telling that one calm side will do.
            rough = np.where(is_spike, _SPIKE_STANDS_OUT * np.fmax(np.fmin(*edges), window), rough)
        return _only(Pops(i, i + length, size, is_spike), shaped & (size >= least) & (size >= rough))

    def erratic(self) -> Pops:
        turns = self.batch.turns_deg
        wild = turns >= np.maximum(ERRATIC_DEG, 2 * VIOLENT_DEG_S * self.seconds)
        i = np.flatnonzero(wild & (np.fmin(self.kinks[:-1], self.kinks[1:]) >= 0.9 * turns))
        return Pops(i, i + 1, turns[i], np.zeros(len(i), bool))

    def is_staircase(self, pops: Pops) -> Flags:
        """Say which jumps are only the next reading of a sensor that is logged faster than it measures."""
        moves = np.flatnonzero(self.batch.turns_deg > 1e-6)
        place, i = moves.searchsorted(pops.before), pops.before
        continues = np.zeros(len(i), bool)
        for other in (moves.take(place + side, mode="clip") for side in (-1, 1)):
            soon = abs(self.batch.times[other] - self.batch.times[i]) <= 2 * DENSE_STEP_S
            alike = (self.rotvecs[other] * self.rotvecs[i]).sum(axis=1) > 0.3 * pops.size_deg**2
            continues |= soon & alike & (other != i) & (self.batch.owners[other] == self.batch.owners[i])
        held = ~(self._at(self.batch.turns_deg, i, np.array([-1, 1])) > 1e-6).any(axis=1)
        return held & continues & (pops.size_deg < ERRATIC_DEG) & ~pops.is_spike

    def bridged(self, i: Indices, length: int, clock: Floats, bends: Floats) -> tuple[Floats, Floats, Floats]:
        """Return each key's angle from the bridge, and the roughness at the burst's edges and around it."""
        around = np.array([-2, -1, length, length + 1])
        rates = self._at(self.rotvecs, i, around) / self._at(clock, i, around)[..., None]
        earlier, before, after, later = rates.swapaxes(0, 1)
        # At an end of the track, the trend of the other side carries on, and counts as roughness.
        at_end = np.isnan([before[:, 0], after[:, 0]])
        before = np.where(np.isnan(before), after - (length + 1) * np.nan_to_num(later - after), before)
        after = np.where(np.isnan(after), before + (length + 1) * np.nan_to_num(before - earlier), after)
        slope, ticks = (after - before) / (length + 1), self._at(clock, i, np.arange(length))
        pose, offs = self.wxyz[i], np.empty((len(i), length))
        for n in range(length):
            turn = (before + (n + 1) * slope) * ticks[:, n, None]
            pose = quaternion.multiply(pose, axis_angle.to_quaternion(*axis_angle.from_vector(turn), True))
            offs[:, n] = quaternion.angle_between(pose, self.wxyz[i + n + 1], degrees=True)
        edges = _length(np.array([before - earlier - slope, later - after - slope]))
        edges = np.where(at_end, _length(slope), edges)
        return offs, edges * ticks.mean(axis=1), self._window(bends, i, length) * ticks.mean(axis=1)

    def _window(self, bends: Floats, i: Indices, length: int) -> Floats:
        """Return the median bend of the steps around each burst that the burst does not touch."""
        reach = np.arange(_WINDOW)
        around = self._at(bends, i, np.concatenate([-2 - reach, length + 1 + reach]))
        median: Floats = np.sort(around)[np.arange(len(i)), (~np.isnan(around)).sum(axis=1) // 2]
        return median

    def _at(self, values: Floats, i: Indices, offsets: Indices) -> Floats:
        """Gather the values of the steps around each of ``i``, with NaN beyond the ends of its track."""
        owners, steps = self.batch.owners[i, None], i[:, None] + offsets
        found = values.take(steps, axis=0, mode="clip")
        found[(steps < self.batch.firsts[owners]) | (steps >= self.batch.lasts[owners])] = np.nan
        return found


def _length(vectors: Floats) -> Floats:
    squares: Floats = np.einsum("...i,...i->...", vectors, vectors)
    return np.sqrt(squares)


def _differences(rows: Floats, order: int) -> Floats:
    return np.diff(rows, order, axis=0, prepend=np.nan, append=np.nan)


def _only(pops: Pops, chosen: Flags) -> Pops:
    return Pops._make(column[chosen] for column in pops)


def _joined(several: list[Pops]) -> Pops:
    return Pops._make(map(np.concatenate, zip(*several, strict=True)))
