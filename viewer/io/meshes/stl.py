"""STL, binary and text. Its stored normals are often wrong, and are not read."""

from pathlib import Path

import numpy as np

from viewer.errors import InputError
from viewer.io.file import File, decode
from viewer.io.meshes.polygon_mesh import PolygonMesh, check_size
from viewer.io.meshes.tokens import read_numbers, statements
from viewer.notes import Note

_HEADER = 84
_RECORD = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("attributes", "<u2")])


def read(file: File, notes: list[Note]) -> PolygonMesh:
    path, data = file.path, file.data()
    claimed = int.from_bytes(data[_HEADER - 4 : _HEADER], "little")
    held, spare = divmod(len(data) - _HEADER, _RECORD.itemsize)
    # A binary file may begin with "solid" too, so its size decides first.
    if (claimed, spare) != (held, 0) and _is_text(data, path):
        return _read_text(decode(data, path, notes), path)
    if claimed > held:
        raise InputError(
            f"{path}: its header promises {claimed:,} triangles, and it has room for {max(held, 0):,}. "
            "It is cut short or not an STL file; export it again."
        )
    count = claimed or held  # a program that writes as it goes may never fill the count in
    if count != held or count != claimed:
        notes.append(Note(f"The size of {path.name} does not fit its header; {count:,} triangles were read."))
    check_size(path, triangles=count)
    vertices = np.frombuffer(data, _RECORD, count, _HEADER)["corners"].reshape(-1, 3)
    return PolygonMesh.of_triangles(vertices.astype(np.float64), np.arange(3 * count))


def _is_text(data: bytes, path: Path) -> bool:
    head = decode(data[:4096], path, []).lower()
    return "\0" not in head and any(word in head for word in ("solid", "facet"))


def _read_text(text: str, path: Path) -> PolygonMesh:
    check_size(path, triangles=text.count("endloop"))
    points, facets = statements(text, path, "vertex", "facet")
    values, counts = read_numbers(points, path)
    if (counts != 3).any():
        raise points.fault(np.argmax(counts != 3), path, "a vertex is three numbers")
    sizes = np.diff(points.count_before(facets), prepend=0, append=len(counts))
    return PolygonMesh(values.reshape(-1, 3), np.arange(len(counts)), sizes[sizes > 0])
