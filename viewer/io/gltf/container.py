"""The glTF 2.0 container, which holds meshes and tracks alike: its chunks, buffers and accessors."""

import base64
import json
import struct
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar
from urllib.parse import unquote

import numpy as np

from viewer.arrays import Floats
from viewer.errors import InputError
from viewer.io.file import File, decode, linked, read_bytes
from viewer.io.limits import MAX_FILE_BYTES, refuse_over
from viewer.notes import Note

T = TypeVar("T")

_KINDS = {int: "a whole number from 0", str: "text", bool: "true or false", list: "a list", dict: "an object"}


@dataclass(frozen=True)
class JsonObject:
    """One JSON object, which knows its place so that a fault in it can be named."""

    fields: dict[str, Any]
    place: str
    path: Path

    def __contains__(self, key: str) -> bool:
        return self.fields.get(key) is not None

    def fault(self, cause: str, way_out: str = "Export the file again.") -> InputError:
        return InputError(f"{self.path}{', ' if self.place else ''}{self.place}: {cause}. {way_out}")

    def get(self, key: str, kind: type[T], default: T | None = None) -> T:
        """Return a field, which is required unless there is a default."""
        value = self.fields[key] if key in self else default
        if kind is int and isinstance(value, float) and value.is_integer():
            value = int(value)
        if type(value) is not kind or (isinstance(value, int) and not 0 <= value < 2**53):
            raise self.fault(f"{key} must be {_KINDS[kind]}" if key in self else f"{key} is missing")
        return value

    def numbers(self, key: str, default: list[float]) -> Floats:
        values = self.get(key, list, default)
        if len(values) != len(default) or not all(type(x) in (int, float) and abs(x) < 1e100 for x in values):
            raise self.fault(f"{key} must be {len(default)} numbers")
        return np.array(values, np.float64)

    def number(self, key: str, default: float) -> float:
        value = self.fields[key] if key in self else default
        if type(value) not in (int, float) or not abs(value) < 1e100:
            raise self.fault(f"{key} must be a number")
        return float(value)

    def indices(self, key: str, count: int) -> list[int]:
        values = self.get(key, list, [])
        if not all(type(index) is int and 0 <= index < count for index in values):
            raise self.fault(f"{key} must be whole numbers below {count}")
        return values

    def child(self, key: str) -> "JsonObject":
        """Return the object at ``key``, or an empty one."""
        return JsonObject(self.get(key, dict, {}), f"{self.place}.{key}".lstrip("."), self.path)

    def extension(self, name: str) -> "JsonObject":
        return self.child("extensions").child(name)

    def children(self, key: str) -> list["JsonObject"]:
        values, place = self.get(key, list, []), f"{self.place}.{key}".lstrip(".")
        if not all(isinstance(value, dict) for value in values):
            raise self.fault(f"{key} must be a list of objects")
        return [JsonObject(value, f"{place}[{index}]", self.path) for index, value in enumerate(values)]

    def index(self, key: str, count: int, default: int | None = None) -> int:
        if (index := self.get(key, int, default)) >= count:
            raise self.fault(f"{key} is {index}, and there are only {count} to choose from")
        return index

    def pick(self, key: str, among: list[T], default: int | None = None) -> T:
        """Return the one of ``among`` that the index at ``key`` stands for."""
        return among[self.index(key, len(among), default)]


def parse_json(text: str, path: Path) -> JsonObject:
    try:
        document = json.loads(text)
    except json.JSONDecodeError as error:
        cause = f"this is not the JSON of glTF ({error.msg})"
        raise InputError(f"{path}, line {error.lineno}: {cause}. Export it again.") from error
    except (RecursionError, ValueError) as error:
        cause = "its JSON nests too deeply or has an endless number"
        raise InputError(f"{path}: {cause}. Export it again.") from error
    if not isinstance(document, dict):
        raise InputError(f"{path}: its JSON is not an object, so this is not a glTF file. Export it again.")
    return JsonObject(document, "", path)


MAX_NUMBERS = 200_000_000
"""In all the accessors read, since many of them can share the same few bytes."""
_MOST_ZEROS = 1000
"""For each element that a sparse accessor stores: a shape or a motion is not nearly all zeros."""
_COMPONENTS = {5120: "i1", 5121: "u1", 5122: "<i2", 5123: "<u2", 5125: "<u4", 5126: "<f4"}
_WIDTHS = {"SCALAR": 1, "VEC2": 2, "VEC3": 3, "VEC4": 4, "MAT2": 4, "MAT3": 9, "MAT4": 16}


class Gltf:
    """A .gltf or .glb file. A buffer is opened only when an accessor needs it."""

    def __init__(self, file: File, notes: list[Note]) -> None:
        path, data = file.path, file.data()
        self.json, self.embedded = _chunks(data, path) if data.startswith(b"glTF") else (data, None)
        self.root = parse_json(decode(self.json, path, notes), path)
        version = self.root.child("asset").fields.get("version")
        if str(version).partition(".")[0] != "2":
            cause = "it gives no asset.version" if version is None else f"it is glTF {str(version)[:20]}"
            raise self.root.fault(cause, "Export it as glTF 2.0.")
        self.nodes = self.root.children("nodes")
        self.accessors = self.root.children("accessors")
        self.views = self.root.children("bufferViews")
        self.buffers = self.root.children("buffers")
        self._opened: dict[str | Path, memoryview] = {}
        self._decoded: dict[str, Floats] = {}
        self._numbers = 0

    def count(self, owner: JsonObject, key: str) -> int:
        """Say how many elements the accessor at ``key`` claims to have."""
        return owner.pick(key, self.accessors).get("count", int)

    def array(self, owner: JsonObject, key: str, *types: str, zeros: int = 0) -> Floats:
        """Return the accessor at ``key``, a row an element, with normalised integers scaled. It is shared.

        Up to ``zeros`` elements need not be stored, as in a morph target that moves little.
        """
        accessor = owner.pick(key, self.accessors)
        if (kind := accessor.get("type", str)) not in types:
            raise accessor.fault(f"its type must be {' or '.join(types)} to serve as {key}")
        if accessor.place not in self._decoded:
            shape = accessor.get("count", int), _WIDTHS[kind]
            self._numbers += shape[0] * shape[1]
            refuse_over(MAX_NUMBERS, self._numbers, "numbers", accessor.path, "Export less at a time.")
            self._decoded[accessor.place] = self._decode(accessor, shape, zeros)
        return self._decoded[accessor.place]

    def _decode(self, accessor: JsonObject, shape: tuple[int, int], zeros: int) -> Floats:
        component, sparse = component_type(accessor), accessor.child("sparse")
        count = sparse.get("count", int, 0)
        if "bufferView" in accessor:
            values = self._elements(accessor, component, shape)
        elif shape[0] <= max(zeros, _MOST_ZEROS * count):
            values = np.zeros(shape)
        else:
            raise accessor.fault("its data is missing", "Export the file again, without compression.")
        if count:
            indices = sparse.child("indices")
            rows = self._elements(indices, component_type(indices), (count, 1)).ravel()
            if not ((rows >= 0) & (rows < len(values))).all():
                raise sparse.fault("it replaces an element that the accessor does not have")
            changes = self._elements(sparse.child("values"), component, (count, shape[1]))
            values[rows.astype(np.int64)] = changes
        if accessor.get("normalized", bool, False) and component.kind != "f":
            return np.maximum(values / np.iinfo(component).max, -1)
        return values

    def _elements(self, owner: JsonObject, component: np.dtype[Any], shape: tuple[int, int]) -> Floats:
        view = owner.pick("bufferView", self.views)
        data, offset = self.view_bytes(view), owner.get("byteOffset", int, 0)
        size = component.itemsize * shape[1]
        stride = view.get("byteStride", int, 0) or size
        if stride < size or offset + stride * max(shape[0] - 1, 0) + size > len(data):
            raise owner.fault(
                f"its {shape[0]:,} elements do not fit in the {len(data):,} bytes of {view.place}"
            )
        with np.errstate(invalid="ignore"):  # a signalling NaN
            return np.ndarray(shape, component, data, offset, (stride, component.itemsize)).astype(np.float64)

    def view_bytes(self, view: JsonObject) -> memoryview:
        required = self.root.get("extensionsRequired", list, [])
        if packed := [name for name in view.child("extensions").fields if name in required]:
            raise view.fault(f"it needs {packed[0][:60]}", "Export the file again, without compression.")
        data = self.buffer_bytes(view.pick("buffer", self.buffers))
        start, length = view.get("byteOffset", int, 0), view.get("byteLength", int)
        if start + length > len(data):
            raise view.fault(f"it ends at byte {start + length:,} of a buffer that has {len(data):,}")
        return data[start : start + length]

    def buffer_bytes(self, buffer: JsonObject) -> memoryview:
        if "uri" not in buffer and self.embedded is not None:
            return self.embedded
        location = location_of(buffer)
        if location not in self._opened:
            self._opened[location] = memoryview(fetch(buffer))
            total = sum(map(len, self._opened.values()))
            refuse_over(MAX_FILE_BYTES, total, "bytes of buffers", buffer.path, "Export less at a time.")
        return self._opened[location]


def names_of(items: list[JsonObject], kind: str) -> list[str]:
    """Names are optional and need not differ, so a missing or repeated one gets its index."""
    names: dict[str, None] = {}
    for index, item in enumerate(items):
        name = item.get("name", str, "") or f"{kind}{index}"
        while name in names:
            name += f"#{index}"
        names[name] = None
    return list(names)


def location_of(owner: JsonObject) -> str | Path:
    """Return the file that a buffer or an image names, or its own place if its data is in its URI."""
    uri = owner.get("uri", str)
    return owner.place if uri[:5].lower() == "data:" else linked(unquote(uri), owner.path)


def fetch(buffer: JsonObject) -> bytes:
    location = location_of(buffer)
    try:
        if isinstance(location, Path):
            return read_bytes(location)
        return base64.b64decode(buffer.get("uri", str).partition(";base64,")[2] + "==")
    except InputError as error:
        raise InputError(f"{buffer.path} keeps its data in {error}") from error
    except ValueError as error:
        raise buffer.fault("its data is not base64") from error


def component_type(owner: JsonObject) -> np.dtype[Any]:
    if (code := owner.get("componentType", int)) not in _COMPONENTS:
        raise owner.fault(f"{code} is not a componentType")
    return np.dtype(_COMPONENTS[code])


def element_bytes(accessor: JsonObject) -> int:
    return component_type(accessor).itemsize * _WIDTHS.get(accessor.get("type", str), 1)


def _chunks(data: bytes, path: Path) -> tuple[bytes, memoryview | None]:
    """Split a GLB into its JSON and its binary chunk, which are its first two."""
    if data[4:8] == struct.pack("<I", 1):
        raise InputError(f"{path}: it is glTF 1. Export it as glTF 2.0.")
    chunks, at = {}, 12
    for _ in range(2):
        if at + 8 <= len(data):
            length, kind = struct.unpack_from("<I4s", data, at)
            at += 8 + length
            if at > len(data):
                raise InputError(
                    f"{path}: a chunk ends at byte {at:,}, and the file has {len(data):,}. "
                    "It is cut short; copy or export it again."
                )
            chunks[kind] = memoryview(data)[at - length : at]
    if b"JSON" not in chunks:
        raise InputError(f"{path}: its JSON chunk is missing. Export the file again.")
    return bytes(chunks[b"JSON"]), chunks.get(b"BIN\0")
