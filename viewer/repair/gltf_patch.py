"""Writing a copy of a glTF or GLB file with some rotations changed, and every other byte as it was."""

import base64
import os
import struct
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

import numpy as np

from viewer.arrays import Floats, Ints
from viewer.errors import InputError
from viewer.io.atomic_write import unused_path
from viewer.io.gltf.container import (
    BINARY_CHUNK,
    CHUNK_HEADER,
    FLOAT_COMPONENT,
    GLB_HEADER_BYTES,
    GLB_MAGIC,
    JSON_CHUNK,
    Gltf,
    component_dtype,
    element_bytes,
    external_file,
)
from viewer.io.gltf.json_object import JsonObject
from viewer.io.input_file import read_bytes
from viewer.notes import Note
from viewer.repair.text_edit import JsonEdits, NewObject, apply_json_edits, lossless_encoding

_ALIGNMENT = 4
"""Float accessors and GLB chunks start at a multiple of this many bytes."""
_GLB_LENGTH_OFFSET = 8


class SamplerIndex(NamedTuple):
    """The place of ``animations[animation].samplers[sampler]``."""

    animation: int
    sampler: int


class GltfPatch:
    """Collects edits to a glTF's JSON and buffers, and then builds the new files."""

    def __init__(self, gltf: Gltf) -> None:
        self._gltf = gltf
        self._json_edits: JsonEdits = {}
        self._edited_buffers: dict[int, bytearray] = {}
        self._added_accessors = 0

    def can_overwrite(self, accessor_index: int) -> bool:
        """Return whether an accessor is stored plainly, can hold negatives, and shares no bytes."""
        accessor = self._gltf.accessors[accessor_index]
        if "sparse" in accessor or "extensions" in self._view_of(accessor):
            return False
        buffers, starts, ends = self._byte_ranges.T
        own_buffer, own_start, own_end = self._byte_ranges[accessor_index]
        overlaps = (buffers == own_buffer) & (starts < own_end) & (ends > own_start)
        overlaps_another = overlaps.sum() > 1
        return not overlaps_another and component_dtype(accessor).kind != "u"

    def overwrite_accessor(self, accessor_index: int, old_rows: Floats, new_rows: Floats) -> None:
        """Store the changed rows of a VEC4 accessor in place, and update its bounds."""
        accessor = self._gltf.accessors[accessor_index]
        dtype = component_dtype(accessor)
        is_changed = (new_rows != old_rows).any(axis=1)
        if dtype.kind == "i":
            scale = np.iinfo(dtype).max if accessor.get("normalized", bool, False) else 1
            new_rows = np.rint(new_rows * scale)

        buffer_index, start, _ = self._byte_ranges[accessor_index].tolist()
        row_stride = self._view_of(accessor).get("byteStride", int, 0) or element_bytes(accessor)
        buffer = self._editable_buffer(buffer_index)
        stored = np.ndarray(new_rows.shape, dtype, buffer, start, (row_stride, dtype.itemsize))
        stored[is_changed] = new_rows[is_changed]

        bounds = {"min": stored.min(axis=0).tolist(), "max": stored.max(axis=0).tolist()}
        for key, bound in bounds.items():
            if key in accessor and accessor.fields[key] != bound:
                self._edits_at("accessors", accessor_index)[key] = bound

    def add_output_accessor(self, samplers: list[SamplerIndex], old_index: int, rows: Floats) -> None:
        """Store ``rows`` as a new VEC4 accessor, and make that the output of ``samplers``.

        The data is appended to the buffer of accessor ``old_index``, which itself stays unchanged.
        """
        old_accessor = self._gltf.accessors[old_index]
        if "bufferView" in old_accessor:
            old_view = self._view_of(old_accessor)
        else:
            old_view = self._view_of(old_accessor.child("sparse").child("values"))
        buffer_index = old_view.get("buffer", int)

        data = rows.astype("<f4").tobytes()
        buffer = self._editable_buffer(buffer_index)
        buffer += bytes(-len(buffer) % _ALIGNMENT)
        offset = len(buffer)
        buffer += data
        self._edits_at("buffers", buffer_index)["byteLength"] = len(buffer)

        view_index = len(self._gltf.buffer_views) + self._added_accessors
        accessor_index = len(self._gltf.accessors) + self._added_accessors
        self._added_accessors += 1
        self._edits_at("bufferViews")[view_index] = NewObject(
            {"buffer": buffer_index, "byteOffset": offset, "byteLength": len(data)}
        )
        self._edits_at("accessors")[accessor_index] = NewObject(
            {"bufferView": view_index, "componentType": FLOAT_COMPONENT, "count": len(rows), "type": "VEC4"}
        )
        for animation, sampler in samplers:
            self._edits_at("animations", animation, "samplers", sampler)["output"] = accessor_index

    def build_files(self, original: bytes, output: Path, notes: list[Note]) -> dict[Path, bytes]:
        """Return the bytes to write, by path: first any external buffers and images, and last ``output``.

        ``original`` is the whole input file. A note is appended to ``notes`` for each file that is linked to
        and not copied.
        """
        files: dict[Path, bytes] = {}
        binary_chunk = self._gltf.binary_chunk
        for index, data in self._edited_buffers.items():
            buffer = self._gltf.buffers[index]
            if "uri" not in buffer:
                binary_chunk = memoryview(data)
            elif external_file(buffer):
                suffix = f".{index}.bin" if index else ".bin"
                path = _available_path(output.with_suffix(suffix), bytes(data))
                files[path] = bytes(data)
                self._edits_at("buffers", index)["uri"] = quote(path.name)
            else:
                data_uri_prefix = buffer.get("uri", str).partition(",")[0]
                encoded = base64.b64encode(data).decode()
                self._edits_at("buffers", index)["uri"] = f"{data_uri_prefix},{encoded}"
        self._copy_or_relink_files(output, files, notes)

        encoding = lossless_encoding(self._gltf.json_bytes)
        json_text = apply_json_edits(self._gltf.json_bytes.decode(*encoding), self._json_edits)
        json_bytes = json_text.encode(*encoding)
        if original.startswith(GLB_MAGIC):
            files[output] = _replace_glb_chunks(original, json_bytes, binary_chunk)
        else:
            files[output] = json_bytes
        return files

    def _copy_or_relink_files(self, output: Path, files: dict[Path, bytes], notes: list[Note]) -> None:
        """Keep the links to unchanged buffers and images working, if ``output`` is in another folder.

        Each is added to ``files`` at the same relative path. Where that cannot be done, its URI is
        changed to lead to the original.
        """
        old_folder = self._gltf.path.resolve().parent
        new_folder = output.resolve().parent
        if old_folder == new_folder:
            return
        for list_name in ("buffers", "images"):
            for index, item in enumerate(self._gltf.root.children(list_name)):
                if list_name == "buffers" and index in self._edited_buffers:
                    continue
                source = _existing_external_file(item)
                if source is None:
                    continue
                data = read_bytes(source)
                relative_path = _relative_path(source, self._gltf.path.parent)
                copy = output.parent / relative_path
                is_in_folder = source.resolve().is_relative_to(old_folder) and ".." not in relative_path.parts
                clashes_with_output = copy == output or files.get(copy, data) != data
                if is_in_folder and not clashes_with_output and _available_path(copy, data) == copy:
                    files[copy] = data
                else:
                    link = _relative_path(source.resolve(), new_folder)
                    self._edits_at(list_name, index)["uri"] = quote(link.as_posix())
                    notes.append(Note(f"{output.name} needs {source}, which stays where it is."))

    def _view_of(self, owner: JsonObject) -> JsonObject:
        return owner.resolve_index("bufferView", self._gltf.buffer_views)

    def _editable_buffer(self, index: int) -> bytearray:
        """Return the copy of a buffer that will be written out."""
        if index not in self._edited_buffers:
            self._edited_buffers[index] = bytearray(self._gltf.buffer_bytes(self._gltf.buffers[index]))
        return self._edited_buffers[index]

    def _edits_at(self, *keys: str | int) -> JsonEdits:
        """Return the edits of the object or list that ``keys`` lead to, for adding to them."""
        edits = self._json_edits
        for key in keys:
            edits = edits.setdefault(key, {})
        return edits

    @cached_property
    def _byte_ranges(self) -> Ints:
        """A row for each accessor: its buffer, its first byte and its end. All -1 if it has no view."""
        ranges = np.full((len(self._gltf.accessors), 3), -1)
        for index, accessor in enumerate(self._gltf.accessors):
            if "bufferView" not in accessor:
                continue
            view = self._view_of(accessor)
            element_size = element_bytes(accessor)
            start = view.get("byteOffset", int, 0) + accessor.get("byteOffset", int, 0)
            stride = view.get("byteStride", int, 0) or element_size
            end = start + stride * (accessor.get("count", int) - 1) + element_size
            ranges[index] = view.get("buffer", int), start, min(end, 2**62)  # a false count must fit int64
        return ranges


def _existing_external_file(buffer_or_image: JsonObject) -> Path | None:
    """Return the file that the ``uri`` field names, if it exists and is not empty."""
    with suppress(InputError, OSError):
        path = external_file(buffer_or_image)
        if path and path.is_file() and path.stat().st_size:
            return path
    return None


def _relative_path(path: Path, folder: Path) -> Path:
    try:
        return Path(os.path.relpath(path, folder))
    except ValueError:  # on another drive
        return path


def _available_path(path: Path, data: bytes) -> Path:
    """Return ``path``, or a numbered variant if a different file is there, which another model may need."""
    holds_same_data = path.is_file() and path.stat().st_size == len(data) and path.read_bytes() == data
    return path if holds_same_data else unused_path(path)


def _replace_glb_chunks(original: bytes, json_bytes: bytes, binary_chunk: memoryview | None) -> bytes:
    """Return a GLB with a new JSON chunk and binary chunk. Whatever follows them is kept."""
    replacements = {JSON_CHUNK: json_bytes, BINARY_CHUNK: bytes(binary_chunk or b"")}
    pieces = []
    offset = GLB_HEADER_BYTES
    while offset + CHUNK_HEADER.size <= len(original):
        old_length, chunk_type = CHUNK_HEADER.unpack_from(original, offset)
        if chunk_type not in replacements:
            break
        data = replacements.pop(chunk_type)
        if len(data) != old_length:
            padding = b" " if chunk_type == JSON_CHUNK else b"\0"
            data += padding * (-len(data) % _ALIGNMENT)
        pieces += [CHUNK_HEADER.pack(len(data), chunk_type), data]
        offset += CHUNK_HEADER.size + old_length
    body = b"".join(pieces) + original[offset:]

    # The length in the header is adjusted and not recomputed, so that an unchanged file stays identical.
    (old_total,) = struct.unpack_from("<I", original, _GLB_LENGTH_OFFSET)
    growth = GLB_HEADER_BYTES + len(body) - len(original)
    return original[:_GLB_LENGTH_OFFSET] + struct.pack("<I", (old_total + growth) % 2**32) + body
