"""One thing that goes wrong in a motion, as plain data."""

from dataclasses import dataclass

from rotation import Track
from viewer.arrays import Indices
from viewer.notes import Note

KINDS = JUMP, SPIKE, WRAP, SIGN_FLIP, NEAR_LOCK, GAP, DROPPED, STRAYING = (
    *("jump", "spike", "wrap", "sign_flip"),
    *("near_lock", "gap", "dropped", "straying"),
)
"""Worst first, but that jumps and spikes rank together."""

NOTICEABLE_DEG = 2.0
"""A method that strays less than this looks the same as slerp."""
OVERSHOOT_DEG = 1.0
"""A spline may pass a key by this much unremarked."""


@dataclass(frozen=True, eq=False)
class Subject:
    """A track to be judged, and what is known about its keys."""

    track: Track
    channel: str = ""
    label: str = ""
    """The channel's name, where the source has others to tell it from."""
    recording: Track | None = None
    """The dense motion that ``track`` was thinned from, if it was."""
    frames: Indices | None = None
    """The frame of each of ``samples``' keys, where the file has frames."""
    is_sampled: bool = True
    """False for a clip whose exporter may have left out the keys that it could do without."""

    @property
    def samples(self) -> Track:
        return self.track if self.recording is None else self.recording

    def frame_at(self, time: float) -> int | None:
        return None if self.frames is None else int(self.frames[self.key_at(time)])

    def key_at(self, time: float) -> int:
        """Return the nearest of ``samples``' keys."""
        times = self.samples.times
        after = min(int(times.searchsorted(time)), len(times) - 1)
        before = max(after - 1, 0)
        return before if time - times[before] < times[after] - time else after


@dataclass(frozen=True)
class Finding:
    kind: str
    channel: str
    start: float
    end: float
    time: float
    """The instant to look at."""
    frame: int | None
    """The frame at ``time``, from 0, where the file has frames."""
    size: float
    """Degrees, but seconds for a gap and a count for dropped samples. Near lock it is the least margin."""
    method: str | None
    """The pane that suffers it; None where it is in the keys."""
    sentence: str
    advice: Note
