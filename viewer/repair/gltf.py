"""Mending the rotations of a glTF or GLB."""

from collections import Counter, defaultdict
from collections.abc import Callable
from pathlib import Path

import numpy as np

from rotation import Track, quaternion
from viewer.arrays import Floats
from viewer.formatting import significant
from viewer.io.file import File
from viewer.io.gltf.animations import samplers_of, stored_keys, usable_keys
from viewer.io.gltf.container import Gltf, JsonObject, names_of
from viewer.notes import Note
from viewer.repair.gltf_patch import GltfPatch
from viewer.repair.keys import Change, Repair, ReplacedKey, continuous_signs, despiked
from viewer.scene.scene import DEFAULT_CONVENTION


def repair(
    file: File, output: Path, wanted: Callable[[str], bool], despike: bool, notes: list[Note]
) -> Repair:
    gltf, changes = Gltf(file, notes), []
    animations, nodes = gltf.root.children("animations"), names_of(gltf.nodes, "node")
    mended = defaultdict[tuple[int, bytes], dict[str, tuple[int, int]]](dict)
    originals = {}
    for index, (clip, animation) in enumerate(
        zip(names_of(animations, "animation"), animations, strict=True)
    ):
        places = {sampler.place: (index, n) for n, sampler in enumerate(animation.children("samplers"))}
        for node, sampler in samplers_of(gltf, animation)["rotation"].items():
            if wanted(name := f"{clip}/{nodes[node]}"):
                changes.append(change := Change(name))
                keys = _mended(gltf, sampler, change, despike)
                if change:  # samplers that share their keys, and need the same, go on sharing
                    accessor = sampler.get("output", int)
                    originals[accessor] = gltf.array(sampler, "output", "VEC4")
                    mended[accessor, keys.tobytes()][sampler.place] = places[sampler.place]

    patch, uses = GltfPatch(gltf), _accessor_uses(gltf)
    for (accessor, data), samplers in mended.items():
        rows = np.frombuffer(data).reshape(-1, 4)
        if not (uses[accessor] == len(samplers) and patch.overwrite(accessor, originals[accessor], rows)):
            patch.add_output(list(samplers.values()), accessor, rows)
    return Repair(patch.files(file.data(), output, notes), changes)


@np.errstate(all="ignore")
def _mended(gltf: Gltf, sampler: JsonObject, change: Change, despike: bool) -> Floats:
    times, stored = stored_keys(gltf, sampler, "VEC4")
    keys, middle = stored.copy(), stored.shape[1] // 2
    rows, kept = usable_keys(sampler, times, keys, [])
    if despike:
        track = Track.from_quaternions(rows.times, quaternion.from_xyzw(rows.values), DEFAULT_CONVENTION)
        spikes, sound = despiked(track)
        wxyz = sound.quaternions(track.times[spikes], "spline")
        sizes = quaternion.angle_between(wxyz, track.wxyz[spikes], degrees=True)
        for key, xyzw, size in zip(spikes, quaternion.to_xyzw(wxyz), sizes, strict=True):
            keys[kept[key], middle] = xyzw if xyzw @ keys[kept[key - 1], middle] >= 0 else -xyzw
            change.spikes.append(ReplacedKey(f"{significant(track.times[key])} s", size))
        if middle:  # an exporter aims the neighbours' tangents at the spike too
            near = np.unique(np.concatenate([spikes - 1, spikes, spikes + 1]))
            velocity = np.pad(sound.angular_velocity(track.times[near], "spline"), ((0, 0), (1, 0)))
            slopes = quaternion.multiply(velocity / 2, quaternion.from_xyzw(keys[kept[near], middle]))
            keys[kept[near], ::2] = quaternion.to_xyzw(slopes)[:, None]
    whole = np.flatnonzero(np.isfinite(keys[:, middle]).all(axis=1) & keys[:, middle].any(axis=1))
    signs, change.sign_flips = continuous_signs(keys[whole, middle])
    keys[whole[signs < 0]] = 0.0 - keys[whole[signs < 0]]  # which leaves no -0
    return keys


def _accessor_uses(gltf: Gltf) -> Counter[int]:
    """Count the samplers and the vertex attributes that use each accessor."""
    animations, meshes = gltf.root.children("animations"), gltf.root.children("meshes")
    used = [sampler.fields.get("output") for each in animations for sampler in each.children("samplers")]
    for primitive in (each for mesh in meshes for each in mesh.children("primitives")):
        for attributes in (primitive.child("attributes"), *primitive.children("targets")):
            used += attributes.fields.values()
    return Counter(int(index) for index in used if isinstance(index, int | float) and abs(index) < 2**53)
