"""Two tracks side by side at a trial time offset, and the search for the best offset near it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from rotation import quaternion
from rotation._alignment.procrustes import Procrustes
from rotation._core.scalar_or_array import Floats, Indices
from rotation._interpolation.track import Track

MIN_PAIRS = 6
"""A fit has seven unknowns, and fewer pairs than this leave too little over to check it by."""
LEAST_OVERLAP = 0.08
"""Of the shorter track."""
ROUNDING = 1e-9
_PROBES = 600
_GAP_STEPS = 10
_GLITCH = 0.15
"""In radians. A few pairs this far apart, and far beyond the rest, are left out of the turns."""


class Sampled:
    """A track, with what is known of its sampling."""

    def __init__(self, track: Track) -> None:
        self.track, self.times = track, track.times
        steps = np.sort(np.diff(track.times))
        self.step = float(steps[steps.cumsum().searchsorted(track.duration / 4)])
        """The usual step, by time and not by count, since rows often come in bursts."""

    def at(self, t: Floats) -> Floats:
        return self.track.quaternions(t, "slerp")

    def covers(self, t: Floats) -> NDArray[np.bool_]:
        """Say which times are within the track and in none of its gaps."""
        i = self.times[1:-1].searchsorted(t)
        since, until = t - self.times[i], self.times[i + 1] - t
        from_key = np.minimum(since, until)
        at_key = abs(from_key) <= 1e-3 * self.step
        return at_key | ((from_key > 0.0) & (since + until <= _GAP_STEPS * self.step))


@dataclass(frozen=True)
class Trial:
    """Keys of the sparser track, and the denser one's poses ``shift`` later, with the best map between."""

    shift: float
    times: Floats
    keys: Floats
    poses: Floats
    procrustes: Procrustes

    @cached_property
    def fitted(self) -> Floats:
        """The poses, mapped onto the keys, with their signs."""
        return align_hemispheres(self.keys, self.poses @ self.procrustes.best.T)

    @cached_property
    def errors(self) -> Floats:
        """In radians, as chords: true for small angles."""
        chords: Floats = np.linalg.norm(self.keys - self.fitted, axis=1)
        return 2.0 * chords

    @property
    def error(self) -> float:
        """The mean, which a few glitches sway less than they would the root mean square."""
        return float(self.errors.mean()) + ROUNDING

    @cached_property
    def spread(self) -> float:
        """How far the keys are from their mean, on average."""
        return spread(self.keys)

    @cached_property
    def sound(self) -> NDArray[np.bool_]:
        """Which pairs are no glitch."""
        near = self.errors <= max(6.0 * float(np.median(self.errors)), _GLITCH)
        return near if near.mean() > 0.9 else np.ones_like(near)


class Pairing:
    """Only the denser track is interpolated, so that sparse keyframes are met where they are true."""

    def __init__(self, a: Track, b: Track) -> None:
        first, second = Sampled(a), Sampled(b)
        self.keys_are_b = first.step <= 1.5 * second.step
        self.dense, self.sparse = (first, second) if self.keys_are_b else (second, first)
        self.shorter = min(a.duration, b.duration)

    def probe(self, shift: float) -> list[Trial]:
        """Try a shift on some of the keys; not at all where the overlap is so short that anything fits."""
        rows = self.rows(shift, _PROBES)
        enough = len(rows) >= MIN_PAIRS and np.ptp(self.sparse.times[rows]) >= LEAST_OVERLAP * self.shorter
        return [self.trial(shift, rows)] if enough else []

    def rows(self, shift: float, most: int | None = None) -> Indices:
        """Return the sparser track's keys that have a partner, evenly thinned to about ``most``."""
        margin = 1e-3 * self.dense.step
        ends = self.dense.times[[0, -1]] - shift + (-margin, margin)
        start, stop = self.sparse.times.searchsorted(ends)
        rows = np.arange(start, stop, 1 + (stop - start) // most if most else 1)
        return rows[self.dense.covers(self.sparse.times[rows] + shift)]

    def trial(self, shift: float, rows: Indices) -> Trial:
        times, keys = self.sparse.times[rows], self.sparse.track.wxyz[rows]
        poses = self.dense.at(times + shift)
        rough = Trial(shift, times, keys, poses, Procrustes.of(poses, keys))
        if rough.errors.max() <= _GLITCH or rough.sound.all():
            return rough
        return Trial(shift, times, keys, poses, Procrustes.of(poses[rough.sound], keys[rough.sound]))

    def descend(self, start: Trial, reach: float) -> Trial:
        """Find the least error about ``start``: step either way while that helps, else halve the step."""
        best, step = start, reach
        for _ in range(60):
            if step < self.dense.step / 200 or (step < self.dense.step and step < self._blur(best)):
                break
            sides = self.probe(best.shift - step) + self.probe(best.shift + step)
            lower = min([best, *sides], key=lambda each: each.error)
            best, step = lower, step / 2 if lower is best else step
        return best

    def unbiased(self, start: Trial, reach: float, rows: Indices) -> Trial:
        """Move to where what is left no longer leans along the motion, by the secant method.

        Interpolation averages noise away, so the least error is drawn to halfway between two samples.
        The lean is not: its direction comes from samples ``reach`` away, whose noise is their own.
        """
        trials = [self.trial(start.shift + step, rows) for step in (reach / 8, 0.0)]
        leans = [self._lean(each, reach) for each in trials]
        while len(trials) < 7 and leans[-1] != leans[-2]:
            step = leans[-1] * (trials[-1].shift - trials[-2].shift) / (leans[-2] - leans[-1])
            if abs(trials[-1].shift + step - start.shift) > reach:
                return trials[1]
            if abs(step) < 1e-7 * self.dense.step:
                break
            trials.append(self.trial(trials[-1].shift + step, rows))
            leans.append(self._lean(trials[-1], reach))
        return trials[-1] if trials[-1].error < 1.5 * trials[1].error else trials[1]

    def _lean(self, trial: Trial, reach: float) -> float:
        t = trial.times + trial.shift
        later, earlier = (align_hemispheres(trial.poses, self.dense.at(t + step)) for step in (reach, -reach))
        mapped = trial.poses @ trial.procrustes.best.T
        left = align_hemispheres(mapped, trial.keys) - mapped
        leans = np.einsum("ij,ij->i", left, (later - earlier) @ trial.procrustes.best.T)
        # A glitch in the denser track spoils the direction of its neighbours too.
        lengths = np.linalg.norm(later - earlier, axis=1)
        return float(leans[trial.sound & (lengths <= max(6 * np.quantile(lengths, 0.9), _GLITCH))].sum())

    def _blur(self, trial: Trial) -> float:
        """Return a time in which the motion covers only a small part of what is left."""
        speed = quaternion.angle_between(trial.keys[1:], trial.keys[:-1]).sum() / np.ptp(trial.times)
        return float(0.1 * trial.error / (speed + ROUNDING))


def align_hemispheres(a: Floats, b: Floats) -> Floats:
    """Give each of ``b`` the sign nearer to its ``a``."""
    signed: Floats = b * np.copysign(1.0, np.einsum("ij,ij->i", a, b))[:, None]
    return signed


def spread(q: Floats) -> float:
    return float(quaternion.angle_between(q, quaternion.mean(q)).mean())
