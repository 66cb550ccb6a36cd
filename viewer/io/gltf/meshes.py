"""The geometry of a glTF scene: at rest, and as it follows the nodes."""

import re
from collections.abc import Iterator
from itertools import count, takewhile

import numpy as np

from viewer.arrays import Floats, Ints
from viewer.io.file import File
from viewer.io.gltf.container import Gltf, JsonObject
from viewer.io.gltf.materials import Materials, extensions_of
from viewer.io.gltf.nodes import animation_targets, read_skeleton, with_descendants
from viewer.io.gltf.primitive import Primitive, claimed_size
from viewer.io.limits import refuse_over
from viewer.io.meshes.polygon_mesh import NoMesh, PolygonMesh, check_size, note_undrawn
from viewer.notes import Note
from viewer.scene.character.skeleton import Skeleton
from viewer.scene.mesh import Skin, Texturing, blended, transformed

MAX_PARTS = 100_000
_HARMLESS = re.compile(
    "KHR_(materials|texture|lights|mesh_quantization|animation|node_visibility)|EXT_texture|MSFT_texture"
)
"""Required extensions that leave the shape readable."""
_NO_NODE = -1


def read(file: File, notes: list[Note]) -> PolygonMesh:
    gltf = Gltf(file, notes)
    return read_model(gltf, read_skeleton(gltf), notes)._replace(skin=None)


@np.errstate(all="ignore")
def read_model(gltf: Gltf, skeleton: Skeleton, notes: list[Note]) -> PolygonMesh:
    path, parts = gltf.root.path, _parts(gltf)
    if not parts:
        raise NoMesh(f"{path}: it holds no mesh. Name a file that has geometry.")
    for name in gltf.root.get("extensionsRequired", list, []):
        if not _HARMLESS.match(str(name)):
            cause = f"its mesh needs {str(name)[:60]}, which is not read"
            notes.append(
                Note(f"In {path.name}, {cause}.")
            )  # for where the file's motion is opened without it
            raise NoMesh(f"{path}: {cause}. Export it again without compression or that extension.")
    check_size(path, *map(sum, zip(*(claimed_size(gltf, json) for _, json, _ in parts), strict=True)))

    binder, materials = _Binder(gltf, skeleton), Materials(gltf, notes)
    pieces, undrawn, start = [], list(_undrawn(gltf)), 0
    for node, json, weights_owner in parts:
        primitive = Primitive(gltf, json, weights_owner)
        vertices, normals, is_mirrored = binder.add(node, primitive)
        colors, which, uvs = materials.paint(primitive)
        triangles = primitive.triangles[:, :: -1 if is_mirrored else 1] + start
        pieces.append((vertices, triangles, colors, normals, np.full(len(uvs), which), uvs))
        undrawn += materials.undrawn(primitive)
        start += len(vertices)
    note_undrawn(notes, path, undrawn + binder.undrawn)
    vertices, triangles, colors, normals, textures, uvs = map(np.concatenate, zip(*pieces, strict=True))
    return PolygonMesh.of_triangles(vertices, triangles, colors)._replace(
        normals=normals if normals.any() else None,
        texturing=Texturing(tuple(materials.textures), textures, uvs) if materials.textures else None,
        skin=binder.skin(),
    )


class _Binder:
    """Gathers all parts, skinned or rigid, into one skin."""

    def __init__(self, gltf: Gltf, skeleton: Skeleton) -> None:
        self._gltf, self._skins = gltf, gltf.root.children("skins")
        self._worlds = np.append(skeleton.world_matrices(skeleton.rest), [np.eye(4)], axis=0)
        self._nodes: list[int] = []
        self._inverse_binds: list[Floats] = []
        self._palettes: dict[str, tuple[int, Floats]] = {}
        self._pieces: list[tuple[Floats, Floats, Ints, Floats]] = []
        self.undrawn: list[str] = []

    def add(self, node: int, primitive: Primitive) -> tuple[Floats, Floats, bool]:
        """Return a part's vertices and normals at rest, and whether it is mirrored there."""
        points = primitive.attribute("POSITION", "VEC3")
        has_normals = "NORMAL" in primitive.attributes
        normals = primitive.attribute("NORMAL", "VEC3") if has_normals else np.zeros_like(points)
        if node != _NO_NODE and "skin" in self._gltf.nodes[node] and "JOINTS_0" in primitive.attributes:
            matrices = self._add_skinned(
                self._gltf.nodes[node].pick("skin", self._skins), primitive, points, normals
            )
            return transformed(matrices, points), _turned(matrices, normals), False
        world = self._worlds[node]
        at_rest, size = (transformed(world, points), _turned(world, normals)), np.linalg.det(world[:3, :3])
        # Parts are bound where they rest, so as not to pile up; one that is scaled to nothing cannot be.
        if 0 < abs(size) < np.inf:
            bound, inverse = at_rest, np.linalg.inv(world)
        else:
            bound, inverse = (points, normals), np.eye(4)
        bones = np.full((len(points), 4), self._add_bones([node], inverse[None]))
        self._pieces.append((*bound, bones, np.tile([1.0, 0, 0, 0], (len(points), 1))))
        return *at_rest, bool(size < 0)

    def skin(self) -> Skin | None:
        if _NO_NODE in self._nodes:
            return None
        vertices, normals, bones, weights = map(np.concatenate, zip(*self._pieces, strict=True))
        inverses = np.nan_to_num(self._inverse_binds, posinf=0, neginf=0)
        return Skin(np.array(self._nodes), inverses, vertices, normals, bones, weights)

    def _add_skinned(self, skin: JsonObject, primitive: Primitive, points: Floats, normals: Floats) -> Floats:
        """Return each vertex's matrix at rest. A skinned mesh follows its joints, and not its own node."""
        first, palette = self._palette(skin)
        sets = list(takewhile(lambda n: f"JOINTS_{n}" in primitive.attributes, count()))
        joints, weights = (
            np.hstack([primitive.attribute(f"{key}_{n}", "VEC4") for n in sets])
            for key in ("JOINTS", "WEIGHTS")
        )
        weights = np.where(weights > 0, weights, 0)
        joints = np.where(weights > 0, joints, 0)  # exporters leave anything beside a weight of zero
        if not ((joints >= 0) & (joints < len(palette))).all():
            raise skin.fault("a vertex uses a joint that it does not have")
        weights[~weights.any(axis=1), 0] = 1
        strongest = np.argsort(-weights, axis=1, kind="stable")[:, :4]
        bones, shares = (np.take_along_axis(each, strongest, axis=1) for each in (joints, weights))
        if np.count_nonzero(shares) < np.count_nonzero(weights):
            self.undrawn.append("a vertex's joints beyond its strongest four")
        self._pieces.append((points, normals, first + bones.astype(np.int64), _shares(shares)))
        return blended(palette, joints.astype(np.int64), _shares(weights))

    def _palette(self, skin: JsonObject) -> tuple[int, Floats]:
        """Return a skin's first bone, and its matrices at rest."""
        if skin.place not in self._palettes:
            nodes = skin.indices("joints", len(self._gltf.nodes))
            inverses = np.tile(np.eye(4), (len(nodes), 1, 1))
            if "inverseBindMatrices" in skin:
                stored = self._gltf.array(skin, "inverseBindMatrices", "MAT4")
                nodes, inverses = nodes[: len(stored)], stored[: len(nodes)].reshape(-1, 4, 4).swapaxes(1, 2)
            self._palettes[skin.place] = self._add_bones(nodes, inverses), self._worlds[nodes] @ inverses
        return self._palettes[skin.place]

    def _add_bones(self, nodes: list[int], inverse_binds: Floats) -> int:
        self._nodes += nodes
        self._inverse_binds.extend(inverse_binds)
        return len(self._nodes) - len(nodes)


def _shares(weights: Floats) -> Floats:
    return np.asarray(weights / weights.sum(axis=1, keepdims=True))


def _turned(matrices: Floats, normals: Floats) -> Floats:
    """Carry normals by the cofactors, which unlike the inverse always exist."""
    columns = matrices[..., :3, :3].swapaxes(-1, -2)
    cofactors = np.cross(columns[..., [1, 2, 0], :], columns[..., [2, 0, 1], :])
    handedness = np.sign((cofactors[..., :1, :] * columns[..., :1, :]).sum(axis=-1))
    return np.asarray(np.nan_to_num(np.einsum("...ji,...j->...i", cofactors, normals) * handedness))


def _parts(gltf: Gltf) -> list[tuple[int, JsonObject, JsonObject]]:
    """List the default scene's primitives, or else all, each with its node and its weights' owner."""
    meshes, scenes = gltf.root.children("meshes"), gltf.root.children("scenes")
    primitives = {
        mesh.place: [each for each in mesh.children("primitives") if "POSITION" in each.child("attributes")]
        for mesh in meshes
    }
    shown = list(range(len(gltf.nodes)))
    if scenes:
        shown = with_descendants(gltf, gltf.root.pick("scene", scenes, 0).indices("nodes", len(gltf.nodes)))
    placed = [(node, gltf.nodes[node].pick("mesh", meshes)) for node in shown if "mesh" in gltf.nodes[node]]
    placed = placed or [(_NO_NODE, mesh) for mesh in meshes]
    total = sum(len(primitives[mesh.place]) for _, mesh in placed)
    refuse_over(MAX_PARTS, total, "separate parts", gltf.root.path, "Join them in a modelling program.")
    return [
        (node, primitive, gltf.nodes[node] if node != _NO_NODE and "weights" in gltf.nodes[node] else mesh)
        for node, mesh in placed
        for primitive in primitives[mesh.place]
    ]


def _undrawn(gltf: Gltf) -> Iterator[str]:
    if len(gltf.root.children("scenes")) > 1:
        yield "its other scenes"
    for target in animation_targets(gltf):
        if target.get("path", str) == "weights":
            yield "animated morph targets, which keep their default weights"
        yield from extensions_of(target)
    yield from extensions_of(gltf.root, *gltf.nodes, *gltf.root.children("meshes"))
