"""Animation samplers as glTF defines them: keyframes with STEP, LINEAR or CUBICSPLINE interpolation."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from viewer.arrays import Floats

STEP = "STEP"
LINEAR = "LINEAR"
CUBICSPLINE = "CUBICSPLINE"
INTERPOLATIONS = (STEP, LINEAR, CUBICSPLINE)

_SERIES_GAP_S = 1
"""The time left between two series on a ``ConcatenatedTimeline``."""


@dataclass(frozen=True, eq=False)
class Sampler:
    """The keyframes of one animated vector, such as a node's translation."""

    times: Floats
    """(n,) increasing seconds, on the file's clock."""
    values: Floats
    """(n, k): a vector for each time."""
    interpolation: str = LINEAR
    tangents: Floats | None = None
    """(n, 2, k), for a cubic spline only: the slope into and out of each key, per second."""

    def at(self, t: Floats) -> Floats:
        """Interpolate each component, and hold the end values outside the keys. Shapes: (...) -> (..., k)."""
        before = self.times[1:].searchsorted(t, "right")
        if self.interpolation == STEP:
            return np.asarray(self.values[before])
        after = np.minimum(before + 1, len(self.times) - 1)
        duration = (self.times[after] - self.times[before])[..., None]
        elapsed = np.maximum(t - self.times[before], 0)[..., None]
        u = elapsed / np.where(duration > 0, duration, np.inf)  # from 0 to 1, and 0 past the last key
        start = self.values[before]
        change = self.values[after] - start
        if self.tangents is None:
            return np.asarray(start + u * change)
        # The cubic Hermite spline of the glTF 2.0 specification, with its terms regrouped.
        slopes = (1 - u) * self.tangents[before, 1] - u * self.tangents[after, 0]
        return np.asarray(start + u * u * (3 - 2 * u) * change + u * (1 - u) * duration * slopes)


class ConcatenatedTimeline:
    """Several series of key times placed one after another, so that one lookup serves them all."""

    def __init__(self, series: Sequence[Floats]) -> None:
        self._first_times = np.array([times[0] for times in series])
        self._last_times = np.array([times[-1] for times in series])
        lengths = self._last_times - self._first_times + _SERIES_GAP_S
        self._starts = lengths.cumsum() - lengths
        """Where each series begins on this timeline."""
        shifted = [times - times[0] + start for times, start in zip(series, self._starts, strict=True)]
        self.times: Floats = _strictly_increasing(np.concatenate(shifted))
        """The key times of all the series, on this timeline."""

    def map_times(self, t: float | Floats) -> Floats:
        """Return, for each series, the point of this timeline that stands for ``t`` on its own clock."""
        clamped: Floats = np.minimum(np.maximum(t, self._first_times), self._last_times)
        return np.asarray(clamped - self._first_times + self._starts)


class SamplerBatch:
    """Samplers with the same interpolation and vector size, evaluated in one call."""

    def __init__(self, samplers: Sequence[Sampler]) -> None:
        self._timeline = ConcatenatedTimeline([sampler.times for sampler in samplers])
        tangents = [sampler.tangents for sampler in samplers if sampler.tangents is not None]
        self._concatenated = Sampler(
            times=self._timeline.times,
            values=np.concatenate([sampler.values for sampler in samplers]),
            interpolation=samplers[0].interpolation,
            tangents=np.concatenate(tangents) if tangents else None,
        )

    def at(self, t: float) -> Floats:
        """Return every sampler's value at one time. Shape: (samplers, k)."""
        return self._concatenated.at(self._timeline.map_times(t))


def subdivide(times: Floats, parts: int) -> Floats:
    """Return the times with each interval between them divided into equal parts."""
    fractional_keys = np.arange((len(times) - 1) * parts + 1) / parts
    return np.interp(fractional_keys, np.arange(len(times)), times)


def _strictly_increasing(times: Floats) -> Floats:
    """Nudge apart any times that were so close that shifting them has rounded them to one value."""
    if not (np.diff(times) <= 0).any():
        return times
    ramp: Floats = 8 * np.spacing(times[-1]) * np.arange(len(times))
    return np.maximum.accumulate(times - ramp) + ramp
