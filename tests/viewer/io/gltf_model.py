"""A small glTF document for tests to build on."""

import base64
import json
from types import SimpleNamespace

import numpy as np
from scipy.spatial.transform import Rotation

from viewer.io.channels import choose_channel
from viewer.io.input_file import InputFile
from viewer.io.readers import read_mesh, read_source
from viewer.options import Options

TRIANGLE = [[0, 0, 0], [1, 0, 0], [0, 1, 0]]
ROTATIONS = Rotation.from_rotvec([[0, 0, 0], [0.3, -0.6, 0.9], [-1, 0.5, 0.2]])
COMPONENTS = {"i1": 5120, "u1": 5121, "i2": 5122, "u2": 5123, "u4": 5125, "f4": 5126}


class GltfBuilder(dict):
    """A glTF document with one triangle on one node, to be added to."""

    def __init__(self, folder):
        super().__init__(asset={"version": "2.0"}, accessors=[], bufferViews=[], animations=[])
        self.folder, self.data = folder, b""
        self.primitive = {"attributes": {"POSITION": self.accessor(TRIANGLE)}}
        self.update(meshes=[{"primitives": [self.primitive]}], nodes=[{"name": "Hip", "mesh": 0}])

    def view(self, data, **more):
        """Append bytes to the buffer, and return the index of a new buffer view of them."""
        self["bufferViews"].append(
            {"buffer": 0, "byteOffset": len(self.data), "byteLength": len(data)} | more
        )
        self.data += data + bytes(-len(data) % 4)
        return len(self["bufferViews"]) - 1

    def accessor(self, values, kind="f4", **more):
        """Store an array with the NumPy type ``kind``, and return the index of its accessor."""
        values = np.asarray(values, "<" + kind)
        shape = {1: "SCALAR", 2: "VEC2", 3: "VEC3", 4: "VEC4", 16: "MAT4"}[values[0].size]
        fields = {"bufferView": self.view(values.tobytes()), "componentType": COMPONENTS[kind]}
        self["accessors"].append(fields | {"count": len(values), "type": shape} | more)
        return len(self["accessors"]) - 1

    def animate(self, output=None, name=None, node=0, times=(1, 1.5, 3), path="rotation", **more):
        """Add an animation of one channel. By default it rotates node 0 through the test rotations."""
        output = self.accessor(ROTATIONS.as_quat()) if output is None else output
        sampler = {"input": self.accessor(times), "output": output} | more
        channel = {"sampler": 0, "target": {"node": node, "path": path}}
        self["animations"].append({"name": name, "samplers": [sampler], "channels": [channel]})

    def save(self, uri=None):
        """Write model.gltf and return its path. The buffer is embedded unless ``uri`` is given."""
        uri = uri or "data:application/octet-stream;base64," + base64.b64encode(self.data).decode()
        path = self.folder / "model.gltf"
        path.write_text(json.dumps(self | {"buffers": [{"uri": uri, "byteLength": len(self.data)}]}))
        return path

    def mesh(self):
        """Save the document, and read it as a mesh."""
        return read_mesh(InputFile(self.save()), [])

    def read_channel(self, **options):
        """Save the document, and return its chosen channel, or None. Leaves the notes in ``notes``."""
        self.notes = []
        source = read_source(InputFile(self.save()), Options(**options))
        if not source.channels:
            return None
        channel = choose_channel(source, options.get("channel"), self.notes)
        self.notes += channel.keys.notes
        return SimpleNamespace(track=channel.keys.track, up=source.up, channel=channel.name)
