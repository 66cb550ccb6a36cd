"""Reading the node hierarchy of a glTF file as a skeleton."""

from collections.abc import Iterator

import numpy as np

from rotation import quaternion
from viewer.arrays import Floats, Ints
from viewer.io.gltf.container import Gltf, unique_names
from viewer.io.gltf.json_object import JsonObject
from viewer.scene.character.skeleton import Skeleton, Transforms

TRANSFORM_PROPERTIES = ("rotation", "translation", "scale")
"""The properties of a node that are played. glTF calls an animated property the target's ``path``."""
_IDENTITY_XYZW = [0.0, 0.0, 0.0, 1.0]
_ZERO_QUATERNION_TOLERANCE = 1e-6


@np.errstate(all="ignore")
def read_skeleton(gltf: Gltf) -> Skeleton:
    """Return all nodes as a skeleton, whose joints are the nodes that a skin or an animation names."""
    node_count = len(gltf.nodes)
    is_joint = np.zeros(node_count, bool)
    for skin in gltf.root.children("skins"):
        is_joint[skin.indices("joints", node_count)] = True
    for target in animation_targets(gltf):
        if target.get("path", str) in TRANSFORM_PROPERTIES and "node" in target:
            is_joint[target.index("node", node_count)] = True
    names = tuple(unique_names(gltf.nodes, "node"))
    return Skeleton(names, _read_parents(gltf), _read_rest_pose(gltf), is_joint)


def animation_targets(gltf: Gltf) -> Iterator[JsonObject]:
    """Yield the ``target`` of every channel of every animation."""
    for animation in gltf.root.children("animations"):
        for channel in animation.children("channels"):
            yield channel.child("target")


def with_descendants(gltf: Gltf, nodes: list[int]) -> list[int]:
    """Return the given nodes and all their descendants, in index order."""
    visited = set(nodes)
    queue = list(nodes)
    for node in queue:
        children = set(gltf.nodes[node].indices("children", len(gltf.nodes))) - visited
        visited |= children
        queue += children
    return sorted(visited)


def _read_parents(gltf: Gltf) -> Ints:
    """Return each node's parent, or -1 for a root. Raises InputError unless the nodes form trees."""
    parents = np.full(len(gltf.nodes), -1)
    for parent, node in enumerate(gltf.nodes):
        for child in node.indices("children", len(gltf.nodes)):
            if parents[child] >= 0:
                raise gltf.nodes[child].error("it has two parents")
            parents[child] = parent
    roots = np.flatnonzero(parents < 0).tolist()
    if len(with_descendants(gltf, roots)) < len(parents):
        raise gltf.root.error("its nodes form a loop")
    return parents


def _read_rest_pose(gltf: Gltf) -> Transforms:
    """Return each node's local transform. A ``matrix`` is decomposed into translation, rotation and scale."""
    translations = _read_node_vectors(gltf, "translation", [0.0, 0.0, 0.0])
    xyzw = _read_node_vectors(gltf, "rotation", _IDENTITY_XYZW)
    scales = _read_node_vectors(gltf, "scale", [1.0, 1.0, 1.0])
    xyzw[np.abs(xyzw).max(axis=1) <= _ZERO_QUATERNION_TOLERANCE] = _IDENTITY_XYZW
    rotations = np.array(quaternion.to_matrix(quaternion.from_xyzw(xyzw)))

    for index, node in enumerate(gltf.nodes):
        if "matrix" in node:
            matrix = node.numbers("matrix", [0] * 16).reshape(4, 4).T  # stored column by column
            linear = matrix[:3, :3]
            mirror_sign = -1 if np.linalg.det(linear) < 0 else 1
            translations[index] = matrix[:3, 3]
            scales[index] = np.linalg.norm(linear, axis=0) * mirror_sign
            rotations[index] = np.where(scales[index] != 0, linear / scales[index], np.eye(3))
    return Transforms(translations, rotations, scales)


def _read_node_vectors(gltf: Gltf, key: str, default: list[float]) -> Floats:
    """Return one field of every node, a row a node."""
    return np.array([node.numbers(key, default) for node in gltf.nodes]).reshape(-1, len(default))
