"""``--invert``, for a file that stores world-to-body rotations."""

from dataclasses import dataclass, replace

import numpy as np

from rotation import Track, quaternion
from viewer.scene.euler_names import other_kind
from viewer.scene.source import Channel, Keys, Source


def inverted(track: Track) -> Track:
    """Return each pose's inverse, keyed in the same way and convention."""
    if track.keyed_as == "quaternion":
        return Track.from_quaternions(track.times, quaternion.conjugate(track.wxyz), track.convention)
    # (ABC)⁻¹ = C⁻¹B⁻¹A⁻¹
    inverse = Track.from_euler(track.times, -track.angles, other_kind(track.convention))
    return inverse.with_convention(track.convention)


def inverted_source(source: Source) -> Source:
    """A source that is loaded again with the same flags is not turned back."""
    channels = (
        each if isinstance(each.read, _Inverse) else replace(each, read=_Inverse(each))
        for each in source.channels
    )
    return replace(source, channels=tuple(channels))


@dataclass(frozen=True)
class _Inverse:
    channel: Channel

    def __call__(self, notes: list[str]) -> Keys:
        notes += self.channel.keys.notes
        keys, signs = self.channel.keys, np.array([1, -1, -1, -1])
        if own := keys.sampler:
            tangents = None if own.tangents is None else own.tangents * signs
            keys = replace(keys, sampler=replace(own, values=own.values * signs, tangents=tangents))
        return replace(keys, track=inverted(keys.track))
