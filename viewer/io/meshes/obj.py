"""Wavefront OBJ: vertices with or without colours, faces, and texture coordinates."""

import re
from pathlib import Path

import numpy as np

from viewer.arrays import Floats, Ints
from viewer.io.file import File
from viewer.io.meshes.mtl import MtlMaterial, read_materials
from viewer.io.meshes.polygon_mesh import PolygonMesh, check_size, note_undrawn, unit_range
from viewer.io.meshes.tokens import Lines, read_numbers, statements
from viewer.notes import Note
from viewer.scene.mesh import Texturing

_CONTINUED = re.compile(r"^[ \t]*[vf][ \t](?:.*\\[ \t]*\n)+.*", re.MULTILINE | re.IGNORECASE)


def read(file: File, notes: list[Note]) -> PolygonMesh:
    path, text = file.path, file.text(notes)
    check_size(path, text.count("\nv "), text.count("\nf "))
    if "\\" in text:
        text = _CONTINUED.sub(_joined, text)
    points, faces, uses, libraries, coordinates, *strokes = statements(
        text, path, "v", "f", "usemtl", "mtllib", "vt", "l", "curv", "surf"
    )
    vertices, colors = _vertices(points, path)
    mesh = PolygonMesh(vertices, *_faces(faces, points, path), colors)
    names = [name.strip() for name in ("", *uses.texts)]
    materials = read_materials(libraries.texts, set(names), path, notes) if uses.texts else {}
    used, of_face = [materials.get(name, MtlMaterial()) for name in names], uses.count_before(faces)
    undrawn = [name for material in materials.values() for name in material.undrawn]
    if faces.texts and any(lines.texts for lines in strokes):
        undrawn.append("lines and curves")

    textures = tuple(material.texture for material in materials.values() if material.texture)
    shows_texture = np.zeros(len(of_face), bool)
    if textures and faces.texts:
        uvs, uv_rows = _uvs(coordinates, faces, len(mesh.corners), path)
        which = np.array([textures.index(each.texture) if each.texture else -1 for each in used])[of_face]
        lacks_uv = np.bincount(np.repeat(np.arange(len(which)), mesh.sizes), uv_rows < 0, len(which)) > 0
        if (lacks_uv & (which >= 0)).any():
            undrawn.append("a texture on faces that have no coordinates")
        if (shows_texture := (which >= 0) & ~lacks_uv).any():
            mesh = _textured(mesh, Texturing(textures, np.where(shows_texture, which, -1), uvs), uv_rows)
    note_undrawn(notes, path, undrawn)
    if not materials:
        return mesh
    plain, tints = (np.array([getattr(each, key) for each in used])[of_face] for key in ("color", "tint"))
    return mesh._replace(face_colors=np.where(shows_texture[:, None], tints, plain))


def _joined(statement: re.Match[str]) -> str:
    """Put a statement that backslashes continue on one line, and keep the count of lines."""
    return statement[0].replace("\\", " ").replace("\n", " ") + "\n" * statement[0].count("\n")


def _vertices(lines: Lines, path: Path) -> tuple[Floats, Floats]:
    """Return positions and colours. A fourth number alone is a weight that only curves use."""
    values, counts = read_numbers(lines, path)
    if (counts < 3).any():
        raise lines.fault(np.argmax(counts < 3), path, "a vertex needs x, y and z")
    offsets = (np.cumsum(counts) - counts)[:, None] + np.arange(3)
    colors = np.full(offsets.shape, np.nan)
    colors[counts >= 6] = values[offsets[counts >= 6] + 3]
    return values[offsets], unit_range(colors)


def _faces(lines: Lines, vertices: Lines, path: Path) -> tuple[Ints, Ints]:
    """Vertices are counted from 1, or back from -1 at the last one before the face."""
    if "/" in (text := "\n".join(lines.texts)):
        lines = Lines(lines.numbers, re.sub(r"/\S*", "", text).split("\n"))
    given, sizes = read_numbers(lines, path)
    corners = given + np.where(given < 0, np.repeat(vertices.count_before(lines), sizes), -1)
    count = len(vertices.texts)
    out_of_range = ~((corners >= 0) & (corners < count) & (corners == np.floor(corners)))
    if out_of_range.any():
        first = np.argmax(out_of_range)
        row = np.searchsorted(np.cumsum(sizes), first, side="right")
        raise lines.fault(row, path, f"there is no vertex {given[first]:.15g} among the {count:,}")
    return corners.astype(np.int64), sizes


def _textured(mesh: PolygonMesh, texturing: Texturing, uv_rows: Ints) -> PolygonMesh:
    """Double each vertex at a seam. ``texturing`` has a texture for each face and the file's uvs."""
    which = np.repeat(texturing.which, mesh.sizes)
    pairs = np.unique_all(mesh.corners * (len(texturing.uvs) + 1) + np.where(which < 0, 0, uv_rows + 1))
    seams = np.unique_all(pairs.inverse_indices * (len(texturing.textures) + 1) + which + 1)
    first, unused = seams.indices, np.setdiff1d(np.arange(len(mesh.vertices)), mesh.corners)
    rows, spare = np.append(mesh.corners[first], unused), (0, len(unused))
    uvs = np.pad(texturing.uvs[uv_rows[first]] * [1, -1] + [0, 1], (spare, (0, 0)))
    return mesh._replace(
        vertices=mesh.vertices[rows],
        corners=seams.inverse_indices,
        vertex_colors=None if mesh.vertex_colors is None else mesh.vertex_colors[rows],
        texturing=Texturing(texturing.textures, np.pad(which[first], spare), uvs),
    )


def _uvs(lines: Lines, faces: Lines, count: int, path: Path) -> tuple[Floats, Ints]:
    """Return the texture coordinates, and each of ``count`` corners' row among them, or -1."""
    values, counts = read_numbers(lines, path)
    starts, values = np.cumsum(counts) - counts, np.append(np.nan_to_num(values).clip(-1e6, 1e6), [0, 0])
    uvs = np.column_stack([values[starts], np.where(counts > 1, values[starts + 1], 0)])
    text = re.sub("#.*", "", "\n".join(faces.texts))
    second = re.sub(r"[^\s/]+(?:/([^\s/]*)\S*)?", lambda corner: corner[1] or "0", text)
    given, sizes = read_numbers(Lines(faces.numbers, second.split("\n")), path)
    rows = given + np.where(given < 0, np.repeat(lines.count_before(faces), sizes), -1)
    if len(rows) != count:
        return uvs, np.full(count, -1)
    return uvs, np.where((rows >= 0) & (rows < len(uvs)), rows, -1).astype(np.int64)
