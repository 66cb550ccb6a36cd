"""Many tracks laid end to end, so that a thousand joints are judged with as few NumPy calls as one."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from rotation import Track, quaternion
from viewer.arrays import Flags, Floats, Indices


class Batch:
    """Tracks of one convention and kind of key. Step i goes from key i to key i + 1."""

    def __init__(self, tracks: Sequence[Track]) -> None:
        lengths = np.array([len(track) for track in tracks])
        self.lasts: Indices = lengths.cumsum() - 1
        self.firsts: Indices = self.lasts - lengths + 1
        """Each track's first and last key."""
        self.owners: Indices = np.repeat(np.arange(len(tracks)), lengths)
        """The track that each key is from."""
        self.real: Flags = self.owners[:-1] == self.owners[1:]
        """False for the steps that only join one track to the next."""
        self.track = tracks[0] if len(tracks) == 1 else _joined(tracks)
        """All the keys. Where several tracks are joined, a key's number serves as its time."""
        self.times: Floats = (
            tracks[0].times if len(tracks) == 1 else np.concatenate([each.times for each in tracks])
        )
        """Each key's time in its own track."""

    @cached_property
    def turns_deg(self) -> Floats:
        """How far each step turns."""
        wxyz = self.track.wxyz
        return quaternion.angle_between(wxyz[:-1], wxyz[1:], degrees=True) * self.real

    def own_times(self, t: Floats) -> Floats:
        """Turn times of ``track`` into those of the tracks that it was joined from."""
        return t if len(self.firsts) == 1 else np.interp(t, self.track.times, self.times)

    def split(self, spans: Floats) -> Floats:
        """Cut the joining steps out of (k, 2) spans of ``track``."""
        starts, ends = self.track.times[self.firsts], self.track.times[self.lasts]
        span, owner = ranges(ends.searchsorted(spans[:, 0]), starts.searchsorted(spans[:, 1], "right"))
        return spans[span].clip(starts[owner, None], ends[owner, None])


def ranges(starts: Indices, stops: Indices) -> tuple[Indices, Indices]:
    """List the members of many ranges at once: which range each is in, and its value."""
    counts = np.maximum(stops - starts, 0)
    which = np.repeat(np.arange(len(starts)), counts)
    return which, np.arange(len(which)) - (counts.cumsum() - counts - starts)[which]


def largest_in_each(groups: Indices, values: Floats) -> Indices:
    """Return where each group has its largest value; in a tie, first. ``groups`` is in order."""
    begins = np.diff(groups, prepend=-1) > 0
    largest = np.maximum.reduceat(values, np.flatnonzero(begins))
    (ties,) = np.nonzero(values == largest[begins.cumsum() - 1])
    return ties[np.diff(groups[ties], prepend=-1) > 0]


def _joined(tracks: Sequence[Track]) -> Track:
    by_angles = tracks[0].keyed_as == "euler"
    keys = np.concatenate([track.angles if by_angles else track.wxyz for track in tracks])
    make = Track.from_euler if by_angles else Track.from_quaternions
    return make(np.arange(len(keys)), keys, tracks[0].convention)
