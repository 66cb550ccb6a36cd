"""A batch of samples from a live source."""

from dataclasses import dataclass, replace

import numpy as np

from rotation import Track, euler
from viewer.arrays import Floats


@dataclass(frozen=True, eq=False)
class Samples:
    """Rotations in the form in which they were sent, so that wraps and sign flips are kept."""

    values: Floats
    """(n, 3) Euler angles in radians, or (n, 4) wxyz quaternions."""
    convention: str
    times: Floats | None = None
    """In seconds, or None where the sender gives none."""

    @classmethod
    def from_track(cls, track: Track, times: Floats | None) -> "Samples":
        return cls(track.angles if track.keyed_as == "euler" else track.wxyz, track.convention, times)

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, rows: slice) -> "Samples":
        return replace(self, values=self.values[rows], times=None if self.times is None else self.times[rows])

    @property
    def are_angles(self) -> bool:
        return bool(self.values.shape[1] == 3)

    @property
    def wxyz(self) -> Floats:
        return euler.to_quaternion(self.values, self.convention) if self.are_angles else self.values

    def in_form_of(self, other: "Samples") -> "Samples":
        """Return the same rotations as angles or as quaternions, whichever ``other`` holds."""
        if (self.are_angles, self.convention) == (other.are_angles, other.convention):
            return self
        values = euler.from_quaternion(self.wxyz, other.convention) if other.are_angles else self.wxyz
        return Samples(values, other.convention, self.times)

    def track(self) -> Track:
        """Return timed samples as a track."""
        assert self.times is not None
        if self.are_angles:
            return Track.from_euler(self.times, self.values, self.convention)
        return Track.from_quaternions(self.times, self.values, self.convention)


def concatenate(batches: list[Samples]) -> Samples:
    """Join batches, in the form of the last. The result has times if all of them do."""
    last = batches[-1]
    values = np.concatenate([batch.in_form_of(last).values for batch in batches])
    times = [batch.times for batch in batches if batch.times is not None]
    return Samples(values, last.convention, np.concatenate(times) if len(times) == len(batches) else None)
