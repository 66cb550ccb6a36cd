"""PLY, text and binary in either byte order: vertices, faces, strips and their colours."""

import re
import struct
from pathlib import Path
from typing import NamedTuple

import numpy as np

from viewer.arrays import Floats, Ints
from viewer.errors import InputError
from viewer.io.file import File, decode
from viewer.io.limits import MAX_COLUMNS, refuse_over
from viewer.io.meshes.polygon_mesh import PolygonMesh, check_size, strip, unit_range
from viewer.io.meshes.tokens import Lines, read_numbers, split_lines
from viewer.notes import Note

_NAMES = "char uchar short ushort int uint float double int8 uint8 int16 uint16 int32 uint32 float32 float64"
_TYPES = dict(zip(_NAMES.split(), "bBhHiIfd" * 2, strict=True), int64="q", uint64="Q")
_BINARY = re.compile(rb"^\s*format\s+binary_(little|big)_endian", re.IGNORECASE | re.MULTILINE)
_END = r"(?im)^[ \t]*end_header[ \t]*(?:\r?\n|\r|\Z)"
_HEAD_BYTES = 1 << 20


class Property(NamedTuple):
    name: str
    code: str
    """How the body stores a value, as both struct and NumPy spell it."""
    length_code: str | None
    """How it stores a list's length; None for a single value."""
    is_integer: bool


class Element(NamedTuple):
    name: str
    rows: int
    properties: list[Property]


class Column(NamedTuple):
    """One property of every row of an element."""

    values: Floats
    lengths: Ints
    is_integer: bool


ElementColumns = dict[str, Column]
_WANTED = re.compile(r"[xyz]|(diffuse_)?(red|green|blue)|[rgb]|vertex_ind(ex|ices)")


def read(file: File, notes: list[Note]) -> PolygonMesh:
    path, tables = file.path, _read_tables(file, notes)
    vertex = tables.get("vertex", {})
    vertices = _triples(vertex, ("x", "y", "z"))
    if vertices is None:
        raise InputError(f"{path}: its header declares no vertex with x, y and z. Export it as a mesh.")
    corners, sizes = _vertex_lists(tables, "face", path)
    if len(sizes):
        return PolygonMesh(vertices, corners, sizes, _colors(vertex), _colors(tables["face"]))
    corners, sizes = _vertex_lists(tables, "tristrips", path)
    triangles = strip(np.insert(corners, np.cumsum(sizes), -1))
    return PolygonMesh.of_triangles(vertices, triangles, _colors(vertex))


def _triples(table: ElementColumns, names: tuple[str, ...]) -> Floats | None:
    if not all(name in table and (table[name].lengths == 1).all() for name in names):
        return None
    return np.stack([table[name].values for name in names], axis=-1)


def _colors(table: ElementColumns) -> Floats | None:
    rgb = ("red", "green", "blue")
    for names in (rgb, tuple(f"diffuse_{name}" for name in rgb), ("r", "g", "b")):
        if (colors := _triples(table, names)) is not None:
            if not table[names[0]].is_integer:
                return unit_range(colors)
            return colors / (65535 if (colors > 255).any() else 255)
    return None


def _vertex_lists(tables: dict[str, ElementColumns], name: str, path: Path) -> tuple[Ints, Ints]:
    if name not in tables:
        return np.empty(0, np.int64), np.empty(0, np.int64)
    column = tables[name].get("vertex_indices") or tables[name].get("vertex_index")
    if column is None:
        raise InputError(f"{path}: its {name} element has no list named vertex_indices. Mend the header.")
    whole = column.values % 1 == 0  # any other number becomes a vertex that no file has
    return np.where(whole, np.clip(column.values, -2, 2**40), -2).astype(np.int64), column.lengths


def _read_tables(file: File, notes: list[Note]) -> dict[str, ElementColumns]:
    """Read every element. A text body is first turned into doubles, and then read as a binary one is."""
    path, data = file.path, file.data()
    body: bytes | memoryview
    if binary := _BINARY.search(data, 0, _HEAD_BYTES):
        end = _header_end(data[:_HEAD_BYTES].decode("latin-1"), path)
        elements = _header(decode(data[:end], path, []), "<" if binary[1].lower() == b"little" else ">", path)
        body = memoryview(data)[end:]
    else:
        text = decode(data, path, notes)
        end = _header_end(text[:_HEAD_BYTES], path)
        elements = _header(text[:end], None, path)
        first, rows = text.count("\n", 0, end) + 1, split_lines(text[end:].replace("comment", "#"), path)
        body = read_numbers(Lines(range(first, first + len(rows)), rows), path)[0].data.cast("B")

    tables, offset = {}, 0
    for element in elements:
        tables[element.name], offset = _read_element(element, body, offset, path)
    if offset < len(body) and not binary:
        raise InputError(
            f"{path}: it holds more numbers than its header describes. "
            "Mend the header's counts and properties, or export the mesh again."
        )
    return tables


def _header_end(head: str, path: Path) -> int:
    if end := re.search(_END, head):
        return end.end()
    raise InputError(f"{path}: there is no end_header line, so this is not a PLY file. Export it again.")


def _header(text: str, byte_order: str | None, path: Path) -> list[Element]:
    def code(name: str) -> str:
        return byte_order + _TYPES[name] if byte_order else "=d"

    elements: list[Element] = []
    for line, statement in enumerate(text.lower().split("\n"), 1):
        match words := statement.split():
            case ["element", name, count] if count.isdecimal() and len(count) < 19:
                elements.append(Element(name, int(count), []))
            case ["property", kind, name] if elements and kind in _TYPES:
                elements[-1].properties.append(Property(name, code(kind), None, _TYPES[kind] not in "fd"))
            case ["property", "list", length, kind, name] if elements and {length, kind} <= _TYPES.keys():
                elements[-1].properties.append(Property(name, code(kind), code(length), is_integer=True))
            case ["element" | "property", *_]:
                raise InputError(
                    f"{path}, line {line}: {' '.join(words)[:60]!r} is not how PLY declares its data. "
                    "Mend that line, or export the mesh again."
                )
    columns = sum(len(element.properties) for element in elements)
    refuse_over(MAX_COLUMNS, columns, "properties", path, "Export fewer.")
    counts = {element.name: element.rows for element in elements}
    check_size(path, counts.pop("vertex", 0), max(counts.values(), default=0))
    return [element for element in elements if element.properties and element.rows]


def _read_element(
    element: Element, body: bytes | memoryview, start: int, path: Path
) -> tuple[ElementColumns, int]:
    """Return the columns that a mesh can use, and where the next element starts."""
    least = sum(struct.calcsize(prop.length_code or prop.code) for prop in element.properties)
    if start + element.rows * least > len(body):
        raise _cut_short(element, path)
    at, end = _row_starts(element, body, start, path)
    table = {}
    for prop in element.properties:
        size = struct.calcsize(prop.code)
        lengths = np.broadcast_to(np.int64(1), element.rows)
        if prop.length_code:
            lengths = _gather(body, at, prop.length_code).astype(np.int64)
            at = at + struct.calcsize(prop.length_code)
        if _WANTED.fullmatch(prop.name):
            offsets = at
            if prop.length_code:
                check_size(path, triangles=int(lengths.sum()) - 2 * len(lengths))
                offsets = np.repeat(at - size * (np.cumsum(lengths) - lengths), lengths)
                offsets += size * np.arange(len(offsets))
            table[prop.name] = Column(_gather(body, offsets, prop.code), lengths, prop.is_integer)
        at = at + size * lengths
    return table, end


def _row_starts(element: Element, body: bytes | memoryview, start: int, path: Path) -> tuple[Ints, int]:
    """Find where each row starts, and where the last one ends."""
    # Each list is some bytes of single values, its length, and its items.
    lists, tail = [], 0
    for prop in element.properties:
        if prop.length_code:
            lists.append((tail, struct.Struct(prop.length_code), struct.calcsize(prop.code)))
        tail = 0 if prop.length_code else tail + struct.calcsize(prop.code)

    def walk(at: int, heads: list[tuple[int, str]] | None = None) -> int:
        for lead, head, size in lists:
            at += lead
            length = head.unpack_from(body, at)[0] if at + head.size <= len(body) else -1
            if not 0 <= length <= len(body) or length % 1:
                raise _cut_short(element, path)
            if heads is not None:
                heads.append((at - start, head.format))
            at += head.size + size * int(length)
        if at + tail > len(body):
            raise _cut_short(element, path)
        return at + tail

    # Most files have lists of one length, and need no walk from row to row.
    heads: list[tuple[int, str]] = []
    width = walk(start, heads) - start
    starts, end = start + width * np.arange(element.rows), start + width * element.rows
    if end <= len(body) and all(np.ptp(_gather(body, starts + at, code)) == 0 for at, code in heads):
        return starts, end
    end = start
    for row in range(element.rows):
        starts[row], end = end, walk(end)
    return starts, end


def _gather(body: bytes | memoryview, offsets: Ints, code: str) -> Floats:
    """Read one value at each byte offset in ``offsets``."""
    count = max(len(body) - struct.calcsize(code) + 1, 0)
    return np.asarray(np.ndarray(count, code, body, strides=1)[offsets], np.float64)


def _cut_short(element: Element, path: Path) -> InputError:
    return InputError(
        f"{path}: its header promises {element.rows:,} of {element.name[:40]!r}, and the data falls short "
        "or does not fit that header. Export the mesh again."
    )
