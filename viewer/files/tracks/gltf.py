"""The rotation channels of glTF animations."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from rotation import Track, quaternion
from viewer.files.gltf import Gltf, Item
from viewer.files.options import Options
from viewer.files.tracks.reading import (
    MAX_SECONDS,
    Reading,
    choose_channel,
    clean,
    convention_for_poses,
    listed,
)
from viewer.scene.mesh import Floats

_ONLY_KEYS = {
    "STEP": "The file jumps from key to key (STEP); here its keys are interpolated.",
    "CUBICSPLINE": "The file has a cubic spline; its key values are used, and its tangents are not.",
}


class Channel(NamedTuple):
    animation: str
    node: str
    sampler: Item

    def __str__(self) -> str:
        return f"{self.animation}/{self.node}"


def read(path: Path, options: Options, notes: list[str]) -> Reading | None:
    """Read the channel that ``options`` names, or the first; None if nothing rotates."""
    gltf = Gltf(path, notes)
    channels = _channels(gltf)
    if not channels:
        return None
    channel = _choose(channels, options.channel, path, notes)
    sampler = channel.sampler
    times: Floats = gltf.array(sampler, "input", "SCALAR").ravel()
    xyzw = gltf.array(sampler, "output", "VEC4")
    interpolation = sampler.get("interpolation", str, "LINEAR")
    rows_a_key = 3 if interpolation == "CUBICSPLINE" else 1  # tangent in, value, tangent out
    if len(xyzw) != rows_a_key * len(times):
        raise sampler.fault(f"its {len(times):,} times do not go with its {len(xyzw):,} rotations")
    if interpolation in _ONLY_KEYS:
        notes.append(_ONLY_KEYS[interpolation])
    if options.rate:  # an absurd one is refused below, and must not overflow first
        times = np.arange(len(times), dtype=np.float64) * min(1 / options.rate, 2 * MAX_SECONDS)
    times, xyzw = clean(path, times, xyzw[rows_a_key // 2 :: rows_a_key], lambda row: f"key {row + 1}", notes)
    track = Track.from_quaternions(times, quaternion.from_xyzw(xyzw), convention_for_poses(options, notes))
    return Reading(track, "y", str(channel))


def _channels(gltf: Gltf) -> list[Channel]:
    animations = gltf.root.children("animations")
    node_names = _names(gltf.nodes, "node")
    channels = []
    for name, animation in zip(_names(animations, "animation"), animations, strict=True):
        samplers = animation.children("samplers")
        for channel in animation.children("channels"):
            target = channel.child("target")
            if target.get("path", str) == "rotation" and "node" in target:
                channels.append(
                    Channel(name, target.pick("node", node_names), channel.pick("sampler", samplers))
                )
    return channels


def _names(items: list[Item], kind: str) -> list[str]:
    """Names are optional and need not differ, so a missing or repeated one gets its index."""
    names: dict[str, None] = {}
    for index, item in enumerate(items):
        name = item.get("name", str, "") or f"{kind}{index}"
        while name in names:
            name += f"#{index}"
        names[name] = None
    return list(names)


def _choose(channels: list[Channel], wanted: str | None, path: Path, notes: list[str]) -> Channel:
    """Take ANIMATION/NODE, or the first channel of the animation or of the node that is named alone."""
    named = [
        each for each in channels if str(wanted).casefold() in map(str.casefold, (each.animation, each.node))
    ]
    if wanted is not None and named and wanted not in map(str, channels):
        channels, wanted = named, None
    animations, nodes = (
        list(dict.fromkeys(names)) for names in zip(*(each[:2] for each in channels), strict=True)
    )
    if wanted is None and len(channels) > len(animations) + len(nodes):  # the two lists are the shorter
        notes.append(
            f"Read the channel {channels[0]}. --channel takes ANIMATION/NODE, of the animations "
            f"{listed(animations)} and the nodes {listed(nodes)}."
        )
        return channels[0]
    return channels[choose_channel([str(each) for each in channels], wanted, "channel", path, notes)]
