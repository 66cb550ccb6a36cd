"""Many tracks concatenated into one, so that a thousand joints are checked with as few NumPy calls as one."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from rotation import Track, quaternion
from viewer.arrays import Bools, Floats, Indices


class TrackBatch:
    """Concatenated tracks of one convention and one kind of key.

    Keys are numbered through the whole batch. Step i goes from key i to key i + 1.
    """

    def __init__(self, tracks: Sequence[Track]) -> None:
        lengths = np.array([len(track) for track in tracks])
        is_single = len(tracks) == 1
        self.last_keys: Indices = lengths.cumsum() - 1
        """The index in the batch of each track's last key."""
        self.first_keys: Indices = self.last_keys - lengths + 1
        """The index in the batch of each track's first key."""
        self.track_of_key: Indices = np.repeat(np.arange(len(tracks)), lengths)
        """The index of the track that each key comes from."""
        self.is_real_step: Bools = self.track_of_key[:-1] == self.track_of_key[1:]
        """False for the steps that only join the end of one track to the start of the next."""
        self.track = tracks[0] if is_single else _concatenate_tracks(tracks)
        """All the keys as one track. Where there are several tracks, a key's number serves as its time."""
        self.times: Floats = (
            tracks[0].times if is_single else np.concatenate([track.times for track in tracks])
        )
        """Each key's time in seconds, in the track that the key comes from."""

    @cached_property
    def step_angles_deg(self) -> Floats:
        """The angle of each step's rotation. It is 0 for the steps between tracks."""
        wxyz = self.track.wxyz
        angles = quaternion.angle_between(wxyz[:-1], wxyz[1:], degrees=True)
        return np.where(self.is_real_step, angles, 0.0)

    def original_times(self, t: Floats) -> Floats:
        """Convert times of the concatenated ``track`` to times of the original tracks."""
        if len(self.first_keys) == 1:
            return t
        return np.interp(t, self.track.times, self.times)

    def split_at_track_ends(self, spans: Floats) -> Floats:
        """Split (k, 2) time spans of ``track`` into pieces that each lie within one original track."""
        track_starts = self.track.times[self.first_keys]
        track_ends = self.track.times[self.last_keys]
        first_tracks = track_ends.searchsorted(spans[:, 0])
        stop_tracks = track_starts.searchsorted(spans[:, 1], "right")
        span_index, track_index = expand_ranges(first_tracks, stop_tracks)
        return spans[span_index].clip(track_starts[track_index, None], track_ends[track_index, None])


def expand_ranges(starts: Indices, stops: Indices) -> tuple[Indices, Indices]:
    """List the members of every ``range(start, stop)``. Return each member's range index, and its value.

    For example, starts [2, 7] and stops [4, 8] give ([0, 0, 1], [2, 3, 7]).
    """
    counts = np.maximum(stops - starts, 0)
    range_index = np.repeat(np.arange(len(starts)), counts)
    first_positions = counts.cumsum() - counts
    values = np.arange(len(range_index)) + (starts - first_positions)[range_index]
    return range_index, values


def range_members(starts: Indices, stops: Indices) -> Indices:
    """Return the members of every ``range(start, stop)``, concatenated."""
    _, values = expand_ranges(starts, stops)
    return values


def argmax_by_group(groups: Indices, values: Floats) -> Indices:
    """Return the index of each group's largest value, the first in a tie. ``groups`` must be sorted."""
    starts_group = np.diff(groups, prepend=-1) > 0
    group_maxima = np.maximum.reduceat(values, np.flatnonzero(starts_group))
    candidates = np.flatnonzero(values == group_maxima[starts_group.cumsum() - 1])
    is_first_of_group = np.diff(groups[candidates], prepend=-1) > 0
    return candidates[is_first_of_group]


def _concatenate_tracks(tracks: Sequence[Track]) -> Track:
    convention = tracks[0].convention
    if tracks[0].keyed_as == "euler":
        angles = np.concatenate([track.angles for track in tracks])
        return Track.from_euler(np.arange(len(angles)), angles, convention)
    wxyz = np.concatenate([track.wxyz for track in tracks])
    return Track.from_quaternions(np.arange(len(wxyz)), wxyz, convention)
