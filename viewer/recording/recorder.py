"""A stretch of a scene as a file. Frames are chosen by time step, never by the clock."""

from collections.abc import Iterable
from contextlib import closing
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import islice
from pathlib import Path

import numpy as np

from viewer.recording.formats import STILL
from viewer.recording.offscreen import pictures
from viewer.recording.png import write_still
from viewer.recording.worker_processes import shared_out
from viewer.scene.track_ops import sample_count
from viewer.state.state import State

_PALETTE_PREVIEWS = 12


@dataclass(frozen=True)
class Recorder:
    path: Path
    size: tuple[int, int]
    start: float
    end: float
    fps: float = 1.0

    @cached_property
    def frames(self) -> range:
        """Both ends are shown."""
        return range(sample_count(self.end - self.start, self.fps))

    def record(self, state: State, progress: Iterable[int] | None = None) -> None:
        """``progress`` is ``frames``, for a caller that follows them or stops them by raising."""
        if self.path.suffix.lower() == STILL:
            with closing(pictures(state, self.size, [self.end])) as drawn:
                write_still(self.path, next(drawn))
            return
        previews = _PALETTE_PREVIEWS if self.path.suffix.lower() == ".gif" else 0
        times = [
            *np.linspace(self.start, self.end, previews).tolist(),
            *(self.start + frame / self.fps for frame in self.frames[:-1]),
            self.end,
        ]
        with shared_out(partial(pictures, state, self.size), times, self.size) as frames:
            from viewer.recording.video import video_file  # slow to load, so the workers start first

            with video_file(self.path, self.size, self.fps, islice(frames, previews)) as add:
                for _, pixels in zip(self.frames if progress is None else progress, frames, strict=True):
                    add(pixels)
