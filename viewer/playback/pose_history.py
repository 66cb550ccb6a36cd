"""The recent poses of a motion that has no keyframes, such as a flight."""

from collections import deque
from collections.abc import Sequence

import numpy as np

from viewer.arrays import Floats
from viewer.playback.pose import PanePose

HISTORY_S = 8.0
"""How many seconds are kept, and so how many a scrolling plot shows."""


class PoseHistory:
    """The pose of each pane at each of the recent times. Older samples are dropped as new ones come."""

    def __init__(self, poses: Sequence[PanePose], time: float = 0.0) -> None:
        """Start with one sample."""
        self._times = deque([time])
        self._samples = deque([tuple(poses)])
        self.revision = 0
        """The number of samples appended so far, for use as a cache key."""

    @property
    def now(self) -> float:
        """The time of the latest sample."""
        return self._times[-1]

    @property
    def latest(self) -> tuple[PanePose, ...]:
        """The pose of each pane at ``now``."""
        return self._samples[-1]

    @property
    def span(self) -> tuple[float, float]:
        """The start and end time to plot: 0 to ``HISTORY_S`` at first, then the last ``HISTORY_S``."""
        end = max(self.now, HISTORY_S)
        return end - HISTORY_S, end

    @property
    def times(self) -> Floats:
        """The samples' times in seconds, in order. The first may precede ``span``, so curves fill a plot."""
        return np.array(self._times)

    def poses(self, pane_index: int) -> list[PanePose]:
        """Return one pane's pose at each of ``times``."""
        return [sample[pane_index] for sample in self._samples]

    def append(self, dt: float, poses: Sequence[PanePose]) -> None:
        """Add the poses that were reached ``dt`` seconds after the latest ones."""
        self._times.append(self.now + dt)
        self._samples.append(tuple(poses))
        self.revision += 1
        start, _ = self.span
        while self._times[1] < start:
            self._times.popleft()
            self._samples.popleft()
