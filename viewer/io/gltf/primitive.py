"""One primitive of a glTF mesh: its triangles, and its attributes under the default morph weights."""

import numpy as np

from viewer.arrays import Floats, Ints
from viewer.io.gltf.container import Gltf, JsonObject
from viewer.io.meshes.polygon_mesh import fan, strip

TRIANGLES, _STRIP, _FAN = 4, 5, 6
"""Lower modes are points and lines, of which the points are kept."""


class Primitive:
    def __init__(self, gltf: Gltf, json: JsonObject, weights_owner: JsonObject) -> None:
        """``weights_owner`` is the node or the mesh that sets the morph targets' weights."""
        self._gltf, self.json, self.attributes = gltf, json, json.child("attributes")
        targets = json.children("targets")
        weights = weights_owner.numbers("weights", [0] * len(targets)) if targets else np.empty(0)
        self._morphs = [(target, weight) for target, weight in zip(targets, weights, strict=True) if weight]
        self.rows, self.triangles = _shape(gltf, json)
        """The rows that it uses of vertices that others may share, and triangles that count among those."""

    def attribute(self, key: str, *types: str) -> Floats:
        values = self._rows_of(self.attributes, key, types)
        for target, weight in self._morphs:
            if key in target:
                change = self._rows_of(target, key, types)[:, : values.shape[1]]
                values[:, : change.shape[1]] += weight * change
        return values

    def _rows_of(self, owner: JsonObject, key: str, types: tuple[str, ...]) -> Floats:
        count = self._gltf.count(self.attributes, "POSITION")
        if self._gltf.count(owner, key) != count:
            raise owner.fault(f"{key} and POSITION differ in length")
        return self._gltf.array(owner, key, *types, zeros=0 if owner is self.attributes else count)[self.rows]


def claimed_size(gltf: Gltf, primitive: JsonObject) -> tuple[int, int]:
    """Return the vertices and triangles that a primitive claims, since a few bytes can use one many times."""
    vertices = gltf.count(primitive.child("attributes"), "POSITION")
    corners = gltf.count(primitive, "indices") if "indices" in primitive else vertices
    mode = primitive.get("mode", int, TRIANGLES)
    return min(vertices, corners), corners if mode > TRIANGLES else corners // 3


def _shape(gltf: Gltf, primitive: JsonObject) -> tuple[Ints, Ints]:
    count = len(gltf.array(primitive.child("attributes"), "POSITION", "VEC3"))
    if "indices" in primitive:
        indices = gltf.array(primitive, "indices", "SCALAR").ravel()
        if not ((indices >= 0) & (indices < count)).all():
            raise primitive.fault(f"it uses a vertex that is not among its {count:,}")
        rows, corners = np.unique(indices.astype(np.int64), return_inverse=True)
    else:
        rows = corners = np.arange(count)
    mode = primitive.get("mode", int, TRIANGLES)
    if mode > _FAN:
        raise primitive.fault(f"{mode} is not a mode")
    if mode > TRIANGLES:
        return rows, strip(corners) if mode == _STRIP else corners[fan(len(corners))]
    return rows, corners[: len(corners) // 3 * 3 if mode == TRIANGLES else 0].reshape(-1, 3)
