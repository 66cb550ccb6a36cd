"""The animations of a glTF file: a channel for each rotation, and a rig that plays them together."""

from functools import partial

import numpy as np

from rotation import Track
from viewer.arrays import Floats, Ints
from viewer.errors import InputError
from viewer.formatting import abridged
from viewer.io.file import File
from viewer.io.gltf.container import Gltf, JsonObject, names_of
from viewer.io.gltf.meshes import read_model
from viewer.io.gltf.nodes import ANIMATED, read_skeleton
from viewer.io.meshes.polygon_mesh import to_mesh
from viewer.io.rotation_rows import MAX_SECONDS, Rows, convention_for_poses, usable_rows
from viewer.notes import Note
from viewer.options import Options
from viewer.scene.character.sampler import CUBICSPLINE, INTERPOLATIONS, LINEAR, STEP, Sampler
from viewer.scene.source import Channel, Clip, Keys, Moves, Rig, Source

_WXYZ = [3, 0, 1, 2]
_OWN_WAY = {
    STEP: "The file jumps from key to key (STEP); here its keys are interpolated.",
    CUBICSPLINE: "The file has a cubic spline; the methods use its key values, and not its tangents.",
}


def read(file: File, options: Options, notes: list[Note]) -> Source:
    gltf, clips = Gltf(file, notes), list[Clip]()
    skeleton, animations = read_skeleton(gltf), gltf.root.children("animations")
    for clip, animation in zip(names_of(animations, "animation"), animations, strict=True):
        samplers, rotations = samplers_of(gltf, animation), {}
        for node, sampler in samplers["rotation"].items():
            name, read_keys = skeleton.names[node], partial(_read_rotation, gltf, sampler, options)
            rotations[node] = Channel(f"{clip}/{name}", read_keys, (clip, name), clip=len(clips), joint=node)
        if any(samplers.values()):
            clips.append(Clip(clip, rotations, partial(_read_moves, gltf, samplers, options.rate)))
    channels = [channel for clip in clips for channel in clip.rotations.values()]
    return Source(
        tuple(channels),
        menu=_menu(channels),
        model=lambda notes: to_mesh(read_model(gltf, skeleton, notes), file.path, "y", notes),
        rig=Rig(skeleton, tuple(clips)) if clips else None,
    )


def samplers_of(gltf: Gltf, animation: JsonObject) -> dict[str, dict[int, JsonObject]]:
    """Return an animation's samplers, by what they change and by node."""
    samplers, found = animation.children("samplers"), {path: dict[int, JsonObject]() for path in ANIMATED}
    for channel in animation.children("channels"):
        target = channel.child("target")
        if (path := target.get("path", str)) in found and "node" in target:
            found[path].setdefault(target.index("node", len(gltf.nodes)), channel.pick("sampler", samplers))
    return found


def stored_keys(gltf: Gltf, sampler: JsonObject, kind: str) -> tuple[Floats, Floats]:
    """Return the times, and (n, 1, k) values or, for a cubic spline, (n, 3, k): tangent, value, tangent."""
    times, rows = gltf.array(sampler, "input", "SCALAR").ravel(), gltf.array(sampler, "output", kind)
    if (interpolation := sampler.get("interpolation", str, LINEAR)) not in INTERPOLATIONS:
        raise sampler.fault(f"its interpolation must be {' or '.join(INTERPOLATIONS)}")
    rows_a_key = 3 if interpolation == CUBICSPLINE else 1
    if len(rows) != rows_a_key * len(times):
        raise sampler.fault(f"its {len(times):,} times do not go with its {len(rows):,} values")
    return times, rows.reshape(len(times), rows_a_key, rows.shape[1])


def usable_keys(sampler: JsonObject, times: Floats, keys: Floats, notes: list[Note]) -> tuple[Rows, Ints]:
    rows = Rows(times, keys[:, keys.shape[1] // 2], lambda row: f"key {row + 1}")
    return usable_rows(sampler.path, rows, notes)


def _read_sampler(gltf: Gltf, json: JsonObject, kind: str, rate: float | None, notes: list[Note]) -> Sampler:
    times, keys = stored_keys(gltf, json, kind)
    tangents = np.nan_to_num(keys[:, ::2]) if keys.shape[1] == 3 else None
    if rate:  # an absurd one is refused below, and must not overflow first
        step = min(1 / rate, 2 * MAX_SECONDS)
        if tangents is not None:  # each segment keeps its shape
            stretch = np.pad(np.nan_to_num(np.diff(times)), 1) / step
            tangents = tangents * np.column_stack([stretch[:-1], stretch[1:]])[..., None]
        times = np.arange(len(times), dtype=np.float64) * step
    rows, kept = usable_keys(json, times, keys, notes)
    interpolation = json.get("interpolation", str, LINEAR)
    return Sampler(times[kept], rows.values, interpolation, None if tangents is None else tangents[kept])


def _read_rotation(gltf: Gltf, json: JsonObject, options: Options, notes: list[Note]) -> Keys:
    xyzw = _read_sampler(gltf, json, "VEC4", options.rate, notes)
    times, wxyz, own = xyzw.times, xyzw.values[:, _WXYZ], None
    if xyzw.interpolation in _OWN_WAY:
        notes.append(
            Note(f"{_OWN_WAY[xyzw.interpolation]} --methods file,slerp also plays it as the file says.")
        )
        tangents = None if xyzw.tangents is None else xyzw.tangents[..., _WXYZ]
        own = Sampler(times, wxyz, xyzw.interpolation, tangents)
    track = Track.from_quaternions(times - times[0], wxyz, convention_for_poses(options, notes))
    return Keys(track, float(times[0]), sampler=own)


@np.errstate(all="ignore")
def _read_moves(
    gltf: Gltf, samplers: dict[str, dict[int, JsonObject]], rate: float | None, notes: list[Note]
) -> Moves:
    found: dict[str, dict[int, Sampler]] = {"translation": {}, "scale": {}}
    for path, moves in found.items():
        for node, json in samplers[path].items():
            try:
                moves[node] = _read_sampler(gltf, json, "VEC3", rate, [])
            except InputError as error:
                notes.append(Note(f"A {path} is not played. {error}"))
    return Moves(*found.values())


def _menu(channels: list[Channel]) -> str:
    """List the animations and the nodes, where that is shorter than a list of the channels."""
    clips, nodes = (list(dict.fromkeys(each.aliases[part] for each in channels)) for part in (0, 1))
    if len(channels) <= len(clips) + len(nodes):
        return ""
    return (
        f"Read the channel {channels[0].name}. --channel takes ANIMATION/NODE, of the animations "
        f"{abridged(clips)} and the nodes {abridged(nodes)}."
    )
