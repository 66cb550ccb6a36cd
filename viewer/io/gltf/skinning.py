"""Binding all primitives of a glTF scene, skinned or rigid, into one ``Skin``."""

from typing import NamedTuple

import numpy as np

from viewer.arrays import Floats, Ints
from viewer.io.gltf.container import Gltf
from viewer.io.gltf.json_object import JsonObject
from viewer.io.gltf.primitive import Primitive
from viewer.scene.character.skeleton import Skeleton
from viewer.scene.mesh import Skin, blend_matrices, transform_points

NO_NODE = -1
"""Stands in for the node index of a mesh that no node places."""
_BONES_PER_VERTEX = 4


class RestGeometry(NamedTuple):
    """A primitive in world coordinates, with the skeleton in its rest pose."""

    vertices: Floats
    normals: Floats
    is_mirrored: bool
    """Whether the node's transform mirrors the primitive, which reverses the winding of its triangles."""


class _BoundPrimitive(NamedTuple):
    """One primitive's rows of the per-vertex arrays of ``Skin``."""

    vertices: Floats
    normals: Floats
    bones: Ints
    weights: Floats


class _Palette(NamedTuple):
    """The bones of one glTF skin."""

    first_bone: int
    """The index of this skin's joint 0 among the bones of the combined skin."""
    rest_matrices: Floats
    """Each joint's world matrix at rest, times its inverse bind matrix."""


class SkinBuilder:
    """Collects primitives into one skin. A rigid primitive becomes vertices that follow a single bone."""

    def __init__(self, gltf: Gltf, skeleton: Skeleton) -> None:
        self._gltf = gltf
        self._skins = gltf.root.children("skins")
        # The identity is appended so that NO_NODE, which is -1, indexes it.
        self._world_matrices = np.append(skeleton.world_matrices(skeleton.rest), [np.eye(4)], axis=0)
        self._bone_nodes: list[int] = []
        self._inverse_binds: list[Floats] = []
        self._palettes: dict[str, _Palette] = {}
        self._primitives: list[_BoundPrimitive] = []
        self.unsupported_features: list[str] = []

    def add(self, node: int, primitive: Primitive) -> RestGeometry:
        """Bind a primitive that ``node`` places, and return its geometry at rest."""
        positions = primitive.read_attribute("POSITION", "VEC3")
        if "NORMAL" in primitive.attributes:
            normals = primitive.read_attribute("NORMAL", "VEC3")
        else:
            normals = np.zeros_like(positions)
        if node != NO_NODE and "skin" in self._gltf.nodes[node] and "JOINTS_0" in primitive.attributes:
            skin = self._gltf.nodes[node].resolve_index("skin", self._skins)
            return self._add_skinned(skin, primitive, positions, normals)
        return self._add_rigid(node, positions, normals)

    def build(self) -> Skin | None:
        """Return the combined skin, or None if no nodes place the meshes."""
        if NO_NODE in self._bone_nodes:
            return None
        vertices, normals, bones, weights = map(np.concatenate, zip(*self._primitives, strict=True))
        inverse_binds = np.nan_to_num(self._inverse_binds, posinf=0, neginf=0)
        return Skin(np.array(self._bone_nodes), inverse_binds, vertices, normals, bones, weights)

    def _add_rigid(self, node: int, positions: Floats, normals: Floats) -> RestGeometry:
        world_matrix = self._world_matrices[node]
        determinant = np.linalg.det(world_matrix[:3, :3])
        rest = RestGeometry(
            vertices=transform_points(world_matrix, positions),
            normals=_transform_normals(world_matrix, normals),
            is_mirrored=bool(determinant < 0),
        )

        # Rigid parts are bound in world coordinates, so that they do not overlap in the bind pose.
        # That needs an invertible matrix, which a node that is scaled to nothing does not have.
        inverse_bind = np.eye(4)
        if 0 < abs(determinant) < np.inf:
            positions = rest.vertices
            normals = rest.normals
            inverse_bind = np.linalg.inv(world_matrix)
        bone = self._add_bones([node], inverse_bind[None])
        bones = np.full((len(positions), _BONES_PER_VERTEX), bone)
        weights = np.tile([1.0, 0, 0, 0], (len(positions), 1))
        self._primitives.append(_BoundPrimitive(positions, normals, bones, weights))
        return rest

    def _add_skinned(
        self, skin: JsonObject, primitive: Primitive, positions: Floats, normals: Floats
    ) -> RestGeometry:
        """Bind a skinned primitive, which follows its joints and ignores the transform of its own node."""
        palette = self._palette_of(skin)
        joints, weights = _read_influences(primitive)
        if not ((joints >= 0) & (joints < len(palette.rest_matrices))).all():
            raise skin.error("a vertex uses a joint that it does not have")

        strongest = np.argsort(-weights, axis=1, kind="stable")[:, :_BONES_PER_VERTEX]
        strongest_joints = np.take_along_axis(joints, strongest, axis=1)
        strongest_weights = np.take_along_axis(weights, strongest, axis=1)
        if np.count_nonzero(strongest_weights) < np.count_nonzero(weights):
            self.unsupported_features.append("a vertex's joints beyond its strongest four")
        bones = palette.first_bone + strongest_joints.astype(np.int64)
        self._primitives.append(_BoundPrimitive(positions, normals, bones, _normalize(strongest_weights)))

        matrices = blend_matrices(palette.rest_matrices, joints.astype(np.int64), _normalize(weights))
        return RestGeometry(
            vertices=transform_points(matrices, positions),
            normals=_transform_normals(matrices, normals),
            is_mirrored=False,
        )

    def _palette_of(self, skin: JsonObject) -> _Palette:
        """Return a skin's bones, which are added to the combined skin at the first call."""
        if skin.json_path not in self._palettes:
            nodes = skin.indices("joints", len(self._gltf.nodes))
            inverse_binds = np.tile(np.eye(4), (len(nodes), 1, 1))
            if "inverseBindMatrices" in skin:
                stored = self._gltf.read_accessor(skin, "inverseBindMatrices", "MAT4")
                nodes = nodes[: len(stored)]
                inverse_binds = stored[: len(nodes)].reshape(-1, 4, 4).swapaxes(1, 2)  # column-major
            first_bone = self._add_bones(nodes, inverse_binds)
            self._palettes[skin.json_path] = _Palette(first_bone, self._world_matrices[nodes] @ inverse_binds)
        return self._palettes[skin.json_path]

    def _add_bones(self, nodes: list[int], inverse_binds: Floats) -> int:
        """Add a bone for each node, and return the index of the first."""
        first_bone = len(self._bone_nodes)
        self._bone_nodes += nodes
        self._inverse_binds.extend(inverse_binds)
        return first_bone


def _read_influences(primitive: Primitive) -> tuple[Floats, Floats]:
    """Return each vertex's joints and weights, from all sets. A vertex with no weight follows joint 0."""
    set_count = 0
    while f"JOINTS_{set_count}" in primitive.attributes:
        set_count += 1
    joints = np.hstack([primitive.read_attribute(f"JOINTS_{n}", "VEC4") for n in range(set_count)])
    weights = np.hstack([primitive.read_attribute(f"WEIGHTS_{n}", "VEC4") for n in range(set_count)])
    weights = np.where(weights > 0, weights, 0)
    joints = np.where(weights > 0, joints, 0)  # exporters leave garbage beside a weight of zero
    weights[~weights.any(axis=1), 0] = 1
    return joints, weights


def _normalize(weights: Floats) -> Floats:
    """Scale each row so that it adds up to 1."""
    return np.asarray(weights / weights.sum(axis=1, keepdims=True))


def _transform_normals(matrices: Floats, normals: Floats) -> Floats:
    """Transform normals by the cofactor matrix, which, unlike the inverse transpose, always exists."""
    columns = matrices[..., :3, :3].swapaxes(-1, -2)
    cofactors = np.cross(columns[..., [1, 2, 0], :], columns[..., [2, 0, 1], :])
    determinant_sign = np.sign((cofactors[..., :1, :] * columns[..., :1, :]).sum(axis=-1))
    return np.asarray(np.nan_to_num(np.einsum("...ji,...j->...i", cofactors, normals) * determinant_sign))
