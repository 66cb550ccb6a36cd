"""Keyed values and the way between them, as glTF defines it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from viewer.arrays import Floats

INTERPOLATIONS = STEP, LINEAR, CUBICSPLINE = "STEP", "LINEAR", "CUBICSPLINE"


@dataclass(frozen=True, eq=False)
class Sampler:
    times: Floats
    """(n,) increasing seconds, on the file's own clock."""
    values: Floats
    """(n, k)."""
    interpolation: str = LINEAR
    tangents: Floats | None = None
    """Of a cubic spline, (n, 2, k): the slopes into and out of each key, a second."""

    def at(self, t: Floats) -> Floats:
        """Interpolate each component, and hold the end values outside. Shapes: (...) -> (..., k)."""
        i = self.times[1:].searchsorted(t, "right")
        if self.interpolation == STEP:
            return np.asarray(self.values[i])
        j = np.minimum(i + 1, len(self.times) - 1)
        span = (self.times[j] - self.times[i])[..., None]
        u = np.maximum(t - self.times[i], 0)[..., None] / np.where(span > 0, span, np.inf)
        start, change = self.values[i], self.values[j] - self.values[i]
        if self.tangents is None:
            return np.asarray(start + u * change)
        slopes = (1 - u) * self.tangents[i, 1] - u * self.tangents[j, 0]
        return np.asarray(start + u * u * (3 - 2 * u) * change + u * (1 - u) * span * slopes)  # Hermite


class EndToEnd:
    """Several series of keys on one clock, each after the last, so that one call evaluates them all."""

    def __init__(self, series: Sequence[Floats]) -> None:
        self._firsts, self._lasts = np.array([times[[0, -1]] for times in series]).T
        lengths = self._lasts - self._firsts + 1
        self._starts = lengths.cumsum() - lengths
        times = np.concatenate([*map(self._placed, series, self._firsts, self._starts)])
        if (np.diff(times) <= 0).any():  # keys that were a hair apart, and that the shift has rounded to one
            ramp = 8 * np.spacing(times[-1]) * np.arange(len(times))
            times = np.maximum.accumulate(times - ramp) + ramp
        self.times: Floats = times

    def at(self, t: float | Floats) -> Floats:
        """Return where each series is at ``t`` on its own clock."""
        return self._placed(np.minimum(np.maximum(t, self._firsts), self._lasts), self._firsts, self._starts)

    @staticmethod
    def _placed(t: Floats, first: Floats, start: Floats) -> Floats:
        return t - first + start


class Samplers:
    """Samplers of one interpolation and width, evaluated together."""

    def __init__(self, samplers: Sequence[Sampler]) -> None:
        self._clock = EndToEnd([each.times for each in samplers])
        tangents = [each.tangents for each in samplers if each.tangents is not None]
        self._joined = Sampler(
            self._clock.times,
            np.concatenate([each.values for each in samplers]),
            samplers[0].interpolation,
            np.concatenate(tangents) if tangents else None,
        )

    def at(self, t: float) -> Floats:
        return self._joined.at(self._clock.at(t))
