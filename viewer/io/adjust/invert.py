"""The ``--invert`` option: replacing each rotation of a track, or of a whole file, by its inverse."""

from dataclasses import dataclass, replace

import numpy as np

from rotation import Track, quaternion
from viewer.notes import Note
from viewer.scene.euler_names import swap_intrinsic_extrinsic
from viewer.scene.source import Channel, Keyframes, Source

_CONJUGATE_SIGNS = np.array([1, -1, -1, -1])


def invert_track(track: Track) -> Track:
    """Return the track of inverse rotations, with the same kind of keyframes and the same convention."""
    if track.keyed_as == "quaternion":
        return Track.from_quaternions(track.times, quaternion.conjugate(track.wxyz), track.convention)
    # (ABC)⁻¹ = C⁻¹B⁻¹A⁻¹: negate the angles, and swap intrinsic for extrinsic to reverse their order.
    inverse = Track.from_euler(track.times, -track.angles, swap_intrinsic_extrinsic(track.convention))
    return inverse.with_convention(track.convention)


def invert_source(source: Source) -> Source:
    """Return the source with every channel inverted when it is read.

    A channel that is already inverted stays so, since a source may be loaded again with the same options.
    """
    channels = []
    for channel in source.channels:
        if isinstance(channel.read, _InvertingReader):
            channels.append(channel)
        else:
            channels.append(replace(channel, read=_InvertingReader(channel)))
    return replace(source, channels=tuple(channels))


@dataclass(frozen=True)
class _InvertingReader:
    """A ``Channel.read`` function that returns the inverse of another channel's keyframes."""

    original: Channel

    def __call__(self, notes: list[Note]) -> Keyframes:
        keys = self.original.keys
        notes += keys.notes
        sampler = keys.sampler
        if sampler:
            tangents = None if sampler.tangents is None else sampler.tangents * _CONJUGATE_SIGNS
            sampler = replace(sampler, values=sampler.values * _CONJUGATE_SIGNS, tangents=tangents)
        return replace(keys, track=invert_track(keys.track), sampler=sampler)
