"""Reading all the geometry of a glTF scene as one mesh in its rest pose, with a skin that animates it."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from viewer.arrays import Floats, Ints
from viewer.io.gltf.container import Gltf
from viewer.io.gltf.json_object import JsonObject
from viewer.io.gltf.materials import Materials, unsupported_extensions
from viewer.io.gltf.nodes import animation_targets, read_skeleton, with_descendants
from viewer.io.gltf.primitive import Primitive, declared_size
from viewer.io.gltf.skinning import NO_NODE, SkinBuilder
from viewer.io.input_file import InputFile
from viewer.io.limits import check_limit
from viewer.io.meshes.polygon_mesh import NoMeshError, PolygonMesh, check_size, note_unsupported
from viewer.notes import Note
from viewer.scene.character.skeleton import Skeleton
from viewer.scene.mesh import Texturing

MAX_PRIMITIVE_INSTANCES = 100_000
"""The most primitives in a scene, each counted once for every node that places it."""
_TOLERATED_EXTENSIONS = re.compile(
    "KHR_(materials|texture|lights|mesh_quantization|animation|node_visibility)|EXT_texture|MSFT_texture"
)
"""The extensions that a file may require, and still have geometry that can be read."""


class _Instance(NamedTuple):
    """A primitive, and the node that places it in the scene."""

    node: int
    primitive: JsonObject
    morph_weights_owner: JsonObject
    """The node if it has morph weights, and otherwise the mesh."""


class _InstanceArrays(NamedTuple):
    """One instance's rows of the arrays of the combined mesh."""

    vertices: Floats
    triangles: Ints
    colors: Floats
    normals: Floats
    texture_indices: Ints
    uvs: Floats


def read(file: InputFile, notes: list[Note]) -> PolygonMesh:
    """Read a glTF file as a rigid mesh, without its skin."""
    gltf = Gltf(file, notes)
    return read_model(gltf, read_skeleton(gltf), notes)._replace(skin=None)


@np.errstate(all="ignore")
def read_model(gltf: Gltf, skeleton: Skeleton, notes: list[Note]) -> PolygonMesh:
    """Join the default scene's primitives into one skinned mesh. Raise NoMeshError if none can be read."""
    instances = _find_instances(gltf)
    if not instances:
        raise NoMeshError(f"{gltf.path}: it holds no mesh. Name a file that has geometry.")
    _check_required_extensions(gltf, notes)
    _check_declared_size(gltf, instances)

    skin_builder = SkinBuilder(gltf, skeleton)
    materials = Materials(gltf, notes)
    unsupported = list(_unsupported_scene_features(gltf))
    arrays = []
    first_vertex = 0
    for instance in instances:
        primitive = Primitive(gltf, instance.primitive, instance.morph_weights_owner)
        rest = skin_builder.add(instance.node, primitive)
        appearance = materials.read_appearance(primitive)
        triangles = primitive.triangles[:, ::-1] if rest.is_mirrored else primitive.triangles
        arrays.append(
            _InstanceArrays(
                vertices=rest.vertices,
                triangles=triangles + first_vertex,
                colors=appearance.colors,
                normals=rest.normals,
                texture_indices=np.full(primitive.vertex_count, appearance.texture_index),
                uvs=appearance.uvs,
            )
        )
        unsupported += materials.unsupported_features(primitive)
        first_vertex += primitive.vertex_count
    note_unsupported(notes, gltf.path, unsupported + skin_builder.unsupported_features)

    joined = _InstanceArrays(*map(np.concatenate, zip(*arrays, strict=True)))
    textures = tuple(materials.textures)
    return PolygonMesh.from_triangles(joined.vertices, joined.triangles, joined.colors)._replace(
        normals=joined.normals if joined.normals.any() else None,
        texturing=Texturing(textures, joined.texture_indices, joined.uvs) if textures else None,
        skin=skin_builder.build(),
    )


def _find_instances(gltf: Gltf) -> list[_Instance]:
    """List the primitives that the default scene places or, if it places none, those of every mesh."""
    meshes = gltf.root.children("meshes")
    scenes = gltf.root.children("scenes")
    primitives_by_mesh = {mesh.json_path: _primitives_with_positions(mesh) for mesh in meshes}

    nodes = list(range(len(gltf.nodes)))
    if scenes:
        default_scene = gltf.root.resolve_index("scene", scenes, 0)
        nodes = with_descendants(gltf, default_scene.indices("nodes", len(gltf.nodes)))
    mesh_nodes = [node for node in nodes if "mesh" in gltf.nodes[node]]
    if mesh_nodes:
        placed_meshes = [(node, gltf.nodes[node].resolve_index("mesh", meshes)) for node in mesh_nodes]
    else:
        placed_meshes = [(NO_NODE, mesh) for mesh in meshes]

    count = sum(len(primitives_by_mesh[mesh.json_path]) for _, mesh in placed_meshes)
    advice = "Join them in a modelling program."
    check_limit(MAX_PRIMITIVE_INSTANCES, count, "separate parts", gltf.path, advice)

    instances = []
    for node, mesh in placed_meshes:
        node_has_weights = node != NO_NODE and "weights" in gltf.nodes[node]
        weights_owner = gltf.nodes[node] if node_has_weights else mesh
        for primitive in primitives_by_mesh[mesh.json_path]:
            instances.append(_Instance(node, primitive, weights_owner))
    return instances


def _primitives_with_positions(mesh: JsonObject) -> list[JsonObject]:
    primitives = mesh.children("primitives")
    return [primitive for primitive in primitives if "POSITION" in primitive.child("attributes")]


def _check_required_extensions(gltf: Gltf, notes: list[Note]) -> None:
    """Raise NoMeshError if the geometry needs an extension that is not read, such as Draco compression."""
    for name in gltf.root.get("extensionsRequired", list, []):
        if not _TOLERATED_EXTENSIONS.match(str(name)):
            cause = f"its mesh needs {str(name)[:60]}, which is not read"
            # The note is for a caller that catches NoMeshError and opens the file's motion alone.
            notes.append(Note(f"In {gltf.path.name}, {cause}."))
            raise NoMeshError(f"{gltf.path}: {cause}. Export it again without compression or that extension.")


def _check_declared_size(gltf: Gltf, instances: list[_Instance]) -> None:
    """Refuse a huge mesh before it is read: a small file can place one primitive many times."""
    vertex_count = 0
    triangle_count = 0
    for instance in instances:
        vertices, triangles = declared_size(gltf, instance.primitive)
        vertex_count += vertices
        triangle_count += triangles
    check_size(gltf.path, vertex_count, triangle_count)


def _unsupported_scene_features(gltf: Gltf) -> Iterator[str]:
    """Yield the names of what is not drawn, apart from the features of materials and skins."""
    if len(gltf.root.children("scenes")) > 1:
        yield "its other scenes"
    for target in animation_targets(gltf):
        if target.get("path", str) == "weights":
            yield "animated morph targets, which keep their default weights"
        yield from unsupported_extensions(target)
    yield from unsupported_extensions(gltf.root, *gltf.nodes, *gltf.root.children("meshes"))
