"""One pane's motion over time: its poses, its path and the signals that are plotted."""

import math
from functools import cached_property

import numpy as np

from rotation import Track, euler, motion, quaternion
from viewer.arrays import Floats
from viewer.playback.pose import PanePose
from viewer.playback.signal import Signal
from viewer.scene.character.character import STEP_SECONDS
from viewer.scene.gimbal_lock import NEAR_LOCK_DEG
from viewer.scene.panes import Pane

FEW_KEYS = 50
"""Up to here a track is keyframes, each worth showing; beyond, it is a recording."""
TICKS_A_SECOND = 600
"""Poses on these ticks are worked out in batches, which is quicker. Video's usual rates all fall on them."""
_BATCH_TICKS = 400
_CURVE_SAMPLES = 1200
_WRAP_DEG = 180.0
_PATH_STEP_DEG, _PATH_STEP_S = 2.0, 1 / 30
_MAX_PATH_STEPS = 1000
_AHEAD_S = 2.0


class Playback:
    """Whatever costs time in proportion to the number of keys is worked out once."""

    def __init__(self, pane: Pane, track: Track) -> None:
        self.method, self.uses_angles = pane.method, pane.uses_angles
        self.track, self._is_file = pane.track_from(track), pane.is_file
        self.few_keys = len(self.track) <= FEW_KEYS
        self._ahead: dict[tuple[float, float], tuple[Floats, Floats]] = {}
        self._batch: dict[int, tuple[Floats, ...]] = {}
        self._gaps: dict[Playback, Signal] = {}

    def pose(self, t: float) -> PanePose:
        tick = round(t * TICKS_A_SECOND)
        if math.isclose(t, tick / TICKS_A_SECOND, rel_tol=1e-14):
            batch, row = divmod(tick, _BATCH_TICKS)
            if batch not in self._batch:
                ticks = batch * _BATCH_TICKS + np.arange(_BATCH_TICKS)
                self._batch = {batch: self._sampled(ticks / TICKS_A_SECOND)}
            r, angles, margin, velocity = [column[row] for column in self._batch[batch]]
        else:
            r, angles, margin, velocity = self._sampled(t)
        speed, is_blend = math.hypot(*velocity.tolist()), self.method == "matrix"
        travelled = self.travelled_deg(t)
        return PanePose(r, angles, self.track.convention, float(margin), travelled, speed, velocity, is_blend)

    def _sampled(self, t: float | Floats) -> tuple[Floats, ...]:
        track, method = self.track, self.method
        angles = track.euler_angles(t, method, degrees=True)
        margin = euler.lock_margin(angles, track.convention, degrees=True)
        return track.matrices(t, method), angles, margin, self.velocity(t)

    def velocity(self, t: float | Floats) -> Floats:
        return self.track.angular_velocity(t, self.method, degrees=True)

    def travelled_deg(self, t: float) -> float:
        return _interpolated(t, self.times, self._arc_lengths_deg)

    def turned_deg(self, start: float, end: float) -> float:
        return self.travelled_deg(end) - self.travelled_deg(start)

    def shortest_deg(self, start: float, end: float) -> float:
        """Return what slerp turns through the same keys."""
        before, after = motion.distance_travelled(self.track, (start, end), "slerp", degrees=True)
        return float(after - before)

    def path(self, start: float, end: float) -> Floats:
        """Return matrices along the motion, close enough for a sudden whole turn to be round."""
        return self.track.matrices(self._path_times(start, end), self.method)

    def trail(self, t: float, seconds: float, now: Floats) -> Floats:
        """Return the ``path`` that ends at the matrix ``now``, from a stretch that is worked out ahead."""
        start = t // _AHEAD_S * _AHEAD_S
        if (span := (start - seconds, start + _AHEAD_S)) not in self._ahead:
            times = self._path_times(*span)
            self._ahead = {span: (times, self.track.matrices(times, self.method))}
        times, matrices = self._ahead[span]
        return np.concatenate([matrices[times.searchsorted(t - seconds) : times.searchsorted(t)], now[None]])

    def _path_times(self, start: float, end: float) -> Floats:
        first, last = (_interpolated(t, self.times, self._steps) for t in (start, end))
        # A trail's points stay put as it moves on, or it would shimmer.
        stride = 2.0 ** np.ceil(np.log2(max((last - first) / _MAX_PATH_STEPS, 1)))
        steps = np.arange(np.ceil(first / stride), last / stride) * stride
        inside = slice(max(self.times.searchsorted(start) - 1, 0), self.times.searchsorted(end) + 1)
        times = [[start, end], np.interp(steps, self._steps[inside], self.times[inside])]
        if self.few_keys:
            times.append(self.track.times.clip(start, end))
        return np.sort(np.concatenate(times))

    def gap(self, other: "Playback") -> Signal:
        """Return the angle to the other's pose, in degrees, wherever both have keys."""
        if other not in self._gaps:
            times = self.times
            if not self.few_keys and len(other.track) <= len(self.track):
                # Methods agree at the keys, and nlerp agrees with slerp halfway too.
                times = times[:-1] + 0.3 * np.diff(times) * (other.track.times is self.track.times)
            elif not other.few_keys:
                times = other.times
            times = times[(times >= other.times[0]) & (times <= other.times[-1])]
            times = times[(times >= self.times[0]) & (times <= self.times[-1])]
            own, others = (each.track.quaternions(times, each.method) for each in (self, other))
            self._gaps[other] = Signal(times, quaternion.angle_between(own, others, degrees=True))
        return self._gaps[other]

    @cached_property
    def times(self) -> Floats:
        """The keys' times and, where there are few, times between them."""
        gaps = len(self.track) - 1
        parts = int(np.clip(_CURVE_SAMPLES // max(gaps, 1), 1, 120))
        return np.interp(np.arange(gaps * parts + 1) / parts, np.arange(gaps + 1), self.track.times)

    @cached_property
    def speed(self) -> Signal:
        times = (self.times[:-1] + self.times[1:]) / 2 if len(self.times) > 1 else self.times
        speeds = np.linalg.norm(self.velocity(times), axis=-1)
        if self._is_file and len(self.times) > 1:  # a STEP has no speed, and would flatten every other curve
            speeds[np.diff(self.times) < 2 * STEP_SECONDS] = 0
        return Signal(times, speeds)

    @cached_property
    def lock_margin(self) -> Signal:
        angles = self.track.euler_angles(self.times, self.method)
        return Signal(self.times, np.degrees(euler.lock_margin(angles, self.track.convention)))

    @cached_property
    def angles(self) -> list[Signal]:
        return [Signal(self._rows, values, _WRAP_DEG) for values in self._angles_deg.T.copy()]

    @cached_property
    def unwrapped_angles(self) -> list[Signal]:
        unwrapped = euler.unwrap(self._angles_deg, self.track.convention, degrees=True)
        return [Signal(self._rows, values) for values in unwrapped.T.copy()]

    @cached_property
    def components(self) -> list[Signal]:
        """w, x, y and z. Those of a log are as it wrote them, so that a sign flip shows."""
        wxyz = self.track.quaternions(self._rows, self.method) if self.few_keys else self.track.wxyz
        return [Signal(self._rows, values) for values in wxyz.T.copy()]

    @cached_property
    def near_lock_spans(self) -> Floats:
        return motion.near_lock_spans(self.track, NEAR_LOCK_DEG, self.method, degrees=True)

    @property
    def _rows(self) -> Floats:
        # A recording is plotted at its rows alone, so that a wrap stays one jump.
        return self.times if self.few_keys else self.track.times

    @cached_property
    def _angles_deg(self) -> Floats:
        return self.track.euler_angles(self._rows, self.method, degrees=True)

    @cached_property
    def _arc_lengths_deg(self) -> Floats:
        return motion.distance_travelled(self.track, self.times, self.method, degrees=True)

    @cached_property
    def _steps(self) -> Floats:
        """Counts a path's steps: one for each small turn, and one for each moment."""
        moment = max(_PATH_STEP_S, self.track.duration / 30) if self.few_keys else _PATH_STEP_S
        return np.asarray(self._arc_lengths_deg / _PATH_STEP_DEG + (self.times - self.times[0]) / moment)


def _interpolated(t: float, times: Floats, values: Floats) -> float:
    after = int(times.searchsorted(t))
    if not 0 < after < len(times):
        return float(values[min(after, len(times) - 1)])
    (start, end), (first, last) = (
        times[after - 1 : after + 1].tolist(),
        values[after - 1 : after + 1].tolist(),
    )
    return float(first + (last - first) * (t - start) / (end - start))
