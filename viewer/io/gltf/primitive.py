"""One primitive of a glTF mesh: its triangles, and its attributes under the default morph weights."""

import numpy as np

from viewer.arrays import Floats, Ints
from viewer.io.gltf.container import Gltf
from viewer.io.gltf.json_object import JsonObject
from viewer.io.meshes.triangulation import fan_triangles, strip_triangles

# A primitive's ``mode``. The lower modes are points and lines, of which only the vertices are kept.
TRIANGLES = 4
_TRIANGLE_STRIP = 5
_TRIANGLE_FAN = 6


class Primitive:
    """A primitive, reduced to the vertices that it uses: several primitives may share one accessor."""

    def __init__(self, gltf: Gltf, json: JsonObject, morph_weights_owner: JsonObject) -> None:
        """``morph_weights_owner`` is the node or the mesh that sets the weights of the morph targets."""
        self._gltf = gltf
        self.json = json
        self.attributes = json.child("attributes")
        self._morph_targets = _active_morph_targets(json, morph_weights_owner)

        used_vertices, corners = _read_indices(gltf, json)
        self._used_vertices = used_vertices
        self.vertex_count = len(used_vertices)
        self.triangles = _assemble_triangles(json, corners)
        """(m, 3) indices of the rows that ``read_attribute`` returns."""

    def read_attribute(self, name: str, *allowed_types: str) -> Floats:
        """Return an attribute of the used vertices, with the morph targets applied."""
        values = self._read_used_rows(self.attributes, name, allowed_types)
        for target, weight in self._morph_targets:
            if name in target:
                displacement = self._read_used_rows(target, name, allowed_types)
                width = min(values.shape[1], displacement.shape[1])  # a colour may be VEC3 or VEC4
                values[:, :width] += weight * displacement[:, :width]
        return values

    def _read_used_rows(self, owner: JsonObject, name: str, allowed_types: tuple[str, ...]) -> Floats:
        """Return a copy of the used rows of an attribute. ``owner`` is the attributes or a morph target."""
        count = self._gltf.accessor_count(self.attributes, "POSITION")
        if self._gltf.accessor_count(owner, name) != count:
            raise owner.error(f"{name} and POSITION differ in length")
        max_zeros = 0 if owner is self.attributes else count
        values = self._gltf.read_accessor(owner, name, *allowed_types, max_zeros=max_zeros)
        return values[self._used_vertices]


def declared_size(gltf: Gltf, primitive: JsonObject) -> tuple[int, int]:
    """Return upper bounds on a primitive's vertices and triangles, without reading its data."""
    vertex_count = gltf.accessor_count(primitive.child("attributes"), "POSITION")
    corner_count = gltf.accessor_count(primitive, "indices") if "indices" in primitive else vertex_count
    is_strip_or_fan = primitive.get("mode", int, TRIANGLES) > TRIANGLES
    triangle_count = corner_count if is_strip_or_fan else corner_count // 3
    return min(vertex_count, corner_count), triangle_count


def _active_morph_targets(primitive: JsonObject, weights_owner: JsonObject) -> list[tuple[JsonObject, float]]:
    """Return the morph targets whose weight is not zero, each with its weight."""
    targets = primitive.children("targets")
    if not targets:
        return []
    weights = weights_owner.numbers("weights", [0] * len(targets))
    return [(target, weight) for target, weight in zip(targets, weights, strict=True) if weight]


def _read_indices(gltf: Gltf, primitive: JsonObject) -> tuple[Ints, Ints]:
    """Return the vertices that a primitive uses, and its corners as indices into that list of vertices."""
    vertex_count = len(gltf.read_accessor(primitive.child("attributes"), "POSITION", "VEC3"))
    if "indices" not in primitive:
        return np.arange(vertex_count), np.arange(vertex_count)
    indices = gltf.read_accessor(primitive, "indices", "SCALAR").ravel()
    if not ((indices >= 0) & (indices < vertex_count)).all():
        raise primitive.error(f"it uses a vertex that is not among its {vertex_count:,}")
    return np.unique(indices.astype(np.int64), return_inverse=True)


def _assemble_triangles(primitive: JsonObject, corners: Ints) -> Ints:
    mode = primitive.get("mode", int, TRIANGLES)
    if mode < TRIANGLES:
        return np.empty((0, 3), np.int64)
    if mode == TRIANGLES:
        return corners[: len(corners) // 3 * 3].reshape(-1, 3)
    if mode == _TRIANGLE_STRIP:
        return strip_triangles(corners)
    if mode == _TRIANGLE_FAN:
        return corners[fan_triangles(len(corners))]
    raise primitive.error(f"{mode} is not a mode")
