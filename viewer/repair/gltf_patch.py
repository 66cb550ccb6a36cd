"""A glTF file written again with some rotations changed, and every other byte as it was."""

import base64
import os
import struct
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from urllib.parse import quote

import numpy as np

from viewer.arrays import Floats, Ints
from viewer.errors import InputError
from viewer.io.atomic_write import unused
from viewer.io.file import read_bytes
from viewer.io.gltf.container import Gltf, JsonObject, component_type, element_bytes, location_of
from viewer.notes import Note
from viewer.repair.text_edit import Edits, New, edited_json, encoding_of

_FLOAT = 5126


class GltfPatch:
    def __init__(self, gltf: Gltf) -> None:
        self._gltf, self._edits = gltf, Edits()
        self._buffers: dict[int, bytearray] = {}
        self._added = 0

    def overwrite(self, index: int, old: Floats, rows: Floats) -> bool:
        """Change an accessor where it lies, unless its bytes are not plainly its own; say which."""
        accessor = self._gltf.accessors[index]
        if "sparse" in accessor or "extensions" in (view := accessor.pick("bufferView", self._gltf.views)):
            return False
        buffers, starts, ends = self._extents.T
        overlaps = (buffers == buffers[index]) & (starts < ends[index]) & (ends > starts[index])
        component = component_type(accessor)
        if overlaps.sum() > 1 or component.kind == "u":
            return False
        changed = (rows != old).any(axis=1)
        if component.kind == "i":
            rows = np.rint(rows * (np.iinfo(component).max if accessor.get("normalized", bool, False) else 1))
        strides = view.get("byteStride", int, 0) or 4 * component.itemsize, component.itemsize
        stored = np.ndarray(rows.shape, component, self._buffer(buffers[index]), starts[index], strides)
        stored[changed] = rows[changed]
        for key, bound in (("min", stored.min(axis=0)), ("max", stored.max(axis=0))):
            if key in accessor and accessor.fields[key] != bound.tolist():
                self._edit("accessors", index)[key] = bound.tolist()
        return True

    def add_output(self, samplers: list[tuple[int, int]], replaced: int, rows: Floats) -> None:
        """Give some samplers, each an animation's index and its own, a new accessor."""
        old = self._gltf.accessors[replaced]
        holder = old if "bufferView" in old else old.child("sparse").child("values")
        index = holder.pick("bufferView", self._gltf.views).get("buffer", int)
        buffer, data = self._buffer(index), rows.astype("<f4").tobytes()
        buffer += bytes(-len(buffer) % 4)
        view, accessor = len(self._gltf.views) + self._added, len(self._gltf.accessors) + self._added
        self._edit("bufferViews")[view] = New(
            {"buffer": index, "byteOffset": len(buffer), "byteLength": len(data)}
        )
        fields = {"bufferView": view, "componentType": _FLOAT, "count": len(rows), "type": "VEC4"}
        self._edit("accessors")[accessor] = New(fields)
        buffer += data
        self._edit("buffers", index)["byteLength"] = len(buffer)
        for animation, sampler in samplers:
            self._edit("animations", animation, "samplers", sampler)["output"] = accessor
        self._added += 1

    def files(self, original: bytes, output: Path, notes: list[Note]) -> dict[Path, bytes]:
        """Return the new file, after those that must lie beside it."""
        files, binary = dict[Path, bytes](), self._gltf.embedded
        for index, data in self._buffers.items():
            buffer = self._gltf.buffers[index]
            if "uri" not in buffer:
                binary = memoryview(data)
            elif isinstance(location_of(buffer), Path):
                path = _free(output.with_suffix(f".{index}.bin" if index else ".bin"), bytes(data))
                files[path], self._edit("buffers", index)["uri"] = bytes(data), quote(path.name)
            else:
                kind = buffer.get("uri", str).partition(",")[0]
                self._edit("buffers", index)["uri"] = f"{kind},{base64.b64encode(data).decode()}"
        self._keep_links(output, files, notes)
        encoding = encoding_of(self._gltf.json)
        text = edited_json(self._gltf.json.decode(*encoding), self._edits).encode(*encoding)
        return files | {output: _glb(original, text, binary) if original.startswith(b"glTF") else text}

    def _keep_links(self, output: Path, files: dict[Path, bytes], notes: list[Note]) -> None:
        """Take along the files that it names, or name them from the new folder if that cannot be done."""
        old, new = self._gltf.root.path.resolve().parent, output.resolve().parent
        if old == new:
            return
        for kind in ("buffers", "images"):
            for index, owner in enumerate(self._gltf.root.children(kind)):
                is_rewritten = kind == "buffers" and index in self._buffers
                if is_rewritten or not (source := _existing_file(owner)):
                    continue
                data = read_bytes(source)
                name = _path_from(owner.path.parent, source)
                copy, is_inside = output.parent / name, source.resolve().is_relative_to(old)
                is_free = copy != output and files.get(copy, data) == data and _free(copy, data) == copy
                if is_inside and ".." not in name.parts and is_free:
                    files[copy] = data
                else:
                    self._edit(kind, index)["uri"] = quote(_path_from(new, source.resolve()).as_posix())
                    notes.append(Note(f"{output.name} needs {source}, which stays where it is."))

    def _buffer(self, index: int) -> bytearray:
        if index not in self._buffers:
            self._buffers[int(index)] = bytearray(self._gltf.buffer_bytes(self._gltf.buffers[index]))
        return self._buffers[index]

    def _edit(self, *path: str | int) -> Edits:
        edits = self._edits
        for key in path:
            edits = edits.setdefault(key, {})
        return edits

    @cached_property
    def _extents(self) -> Ints:
        """Each accessor's buffer, first byte and end."""
        extents = np.full((len(self._gltf.accessors), 3), -1)
        for index, accessor in enumerate(self._gltf.accessors):
            if "bufferView" in accessor:
                view, size = accessor.pick("bufferView", self._gltf.views), element_bytes(accessor)
                start = view.get("byteOffset", int, 0) + accessor.get("byteOffset", int, 0)
                length = (view.get("byteStride", int, 0) or size) * (accessor.get("count", int) - 1) + size
                extents[index] = view.get("buffer", int), start, min(start + length, 2**62)
        return extents


def _existing_file(owner: JsonObject) -> Path | None:
    with suppress(InputError, OSError):
        if isinstance(path := location_of(owner), Path) and path.is_file() and path.stat().st_size:
            return path
    return None


def _path_from(folder: Path, path: Path) -> Path:
    try:
        return Path(os.path.relpath(path, folder))
    except ValueError:  # on another drive
        return path


def _free(path: Path, data: bytes) -> Path:
    """Return ``path`` unless another file is there, which another model may need."""
    is_same = path.is_file() and path.stat().st_size == len(data) and path.read_bytes() == data
    return path if is_same else unused(path)


def _glb(original: bytes, text: bytes, binary: memoryview | None) -> bytes:
    """Replace the JSON and the binary chunk, and keep any others."""
    new, chunks, at = {b"JSON": (text, b" "), b"BIN\0": (bytes(binary or b""), b"\0")}, list[bytes](), 12
    while at + 8 <= len(original):
        length, kind = struct.unpack_from("<I4s", original, at)
        if kind not in new:
            break
        data, padding = new.pop(kind)
        data += padding * (-len(data) % 4 if len(data) != length else 0)
        chunks += struct.pack("<I4s", len(data), kind), data
        at += 8 + length
    body = b"".join(chunks) + original[at:]
    stated = struct.unpack_from("<I", original, 8)[0] + 12 + len(body) - len(original)
    return original[:8] + struct.pack("<I", stated % 2**32) + body
