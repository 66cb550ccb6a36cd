"""The nodes of a glTF file, as a skeleton."""

from collections.abc import Iterator

import numpy as np

from rotation import quaternion
from viewer.arrays import Ints
from viewer.io.gltf.container import Gltf, JsonObject, names_of
from viewer.scene.character.skeleton import Skeleton, Transforms

ANIMATED = ("rotation", "translation", "scale")


@np.errstate(all="ignore")
def read_skeleton(gltf: Gltf) -> Skeleton:
    """Its joints are the nodes that a skin or an animation names."""
    is_joint = np.zeros(len(gltf.nodes), bool)
    for skin in gltf.root.children("skins"):
        is_joint[skin.indices("joints", len(gltf.nodes))] = True
    for target in animation_targets(gltf):
        if target.get("path", str) in ANIMATED and "node" in target:
            is_joint[target.index("node", len(gltf.nodes))] = True
    return Skeleton(tuple(names_of(gltf.nodes, "node")), _parents(gltf), _rest(gltf), is_joint)


def animation_targets(gltf: Gltf) -> Iterator[JsonObject]:
    for animation in gltf.root.children("animations"):
        yield from (channel.child("target") for channel in animation.children("channels"))


def with_descendants(gltf: Gltf, nodes: list[int]) -> list[int]:
    found, queue = set(nodes), list(nodes)
    for node in queue:
        children = set(gltf.nodes[node].indices("children", len(gltf.nodes))) - found
        found |= children
        queue += children
    return sorted(found)


def _parents(gltf: Gltf) -> Ints:
    parents = np.full(len(gltf.nodes), -1)
    for parent, node in enumerate(gltf.nodes):
        for child in node.indices("children", len(gltf.nodes)):
            if parents[child] >= 0:
                raise gltf.nodes[child].fault("it has two parents")
            parents[child] = parent
    if len(with_descendants(gltf, np.flatnonzero(parents < 0).tolist())) < len(parents):
        raise gltf.root.fault("its nodes form a loop")
    return parents


def _rest(gltf: Gltf) -> Transforms:
    translations, xyzw, scales = (
        np.array([node.numbers(key, default) for node in gltf.nodes]).reshape(-1, len(default))
        for key, default in (("translation", [0.0] * 3), ("rotation", [0, 0, 0, 1.0]), ("scale", [1.0] * 3))
    )
    xyzw[np.abs(xyzw).max(axis=1) <= 1e-6] = 0, 0, 0, 1
    rotations = np.array(quaternion.to_matrix(quaternion.from_xyzw(xyzw)))
    for index, node in enumerate(gltf.nodes):
        if "matrix" in node:
            matrix = node.numbers("matrix", [0] * 16).reshape(4, 4).T
            linear, translations[index] = matrix[:3, :3], matrix[:3, 3]
            scales[index] = np.linalg.norm(linear, axis=0) * (-1 if np.linalg.det(linear) < 0 else 1)
            rotations[index] = np.where(scales[index] != 0, linear / scales[index], np.eye(3))
    return Transforms(translations, rotations, scales)
