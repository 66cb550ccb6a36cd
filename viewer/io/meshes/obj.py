"""The Wavefront OBJ reader: vertices with or without colours, faces, and texture coordinates."""

import re
from pathlib import Path

import numpy as np

from viewer.arrays import Bools, Floats, Ints
from viewer.io.input_file import InputFile
from viewer.io.meshes.mtl import MtlMaterial, read_materials
from viewer.io.meshes.polygon_mesh import PolygonMesh, check_size, colors_to_unit_range, note_unsupported
from viewer.io.meshes.tokens import Lines, find_statements, read_numbers
from viewer.notes import Note
from viewer.scene.mesh import MAX_UV, NO_TEXTURE, Texture, Texturing

_CURVE_KEYWORDS = ("l", "curv", "surf")
_CONTINUED_STATEMENT = re.compile(r"^[ \t]*[vf][ \t](?:.*\\[ \t]*\n)+.*", re.MULTILINE | re.IGNORECASE)
"""A vertex or a face that trailing backslashes spread over several lines."""
_FACE_CORNER = re.compile(r"[^\s/]+(?:/([^\s/]*)\S*)?")
"""``v``, ``v/vt``, ``v/vt/vn`` or ``v//vn``. The group is ``vt``."""
_NO_UV = -1


def read(file: InputFile, notes: list[Note]) -> PolygonMesh:
    """Read an OBJ file, with the materials and textures that it names."""
    path = file.path
    text = file.read_text(notes)
    check_size(path, text.count("\nv "), text.count("\nf "))
    if "\\" in text:
        text = _CONTINUED_STATEMENT.sub(_join_lines, text)
    statements = find_statements(text, path, "v", "f", "vt", "usemtl", "mtllib", *_CURVE_KEYWORDS)
    face_lines = statements["f"]
    usemtl_lines = statements["usemtl"]

    vertices, vertex_colors = _read_vertices(statements["v"], path)
    corners, face_sizes = _read_faces(face_lines, statements["v"], path)
    mesh = PolygonMesh(vertices, corners, face_sizes, vertex_colors)

    # A group is the faces that follow one usemtl. Group 0 is those before the first.
    material_names = ["", *(name.strip() for name in usemtl_lines.texts)]
    materials = {}
    if usemtl_lines.texts:
        materials = read_materials(statements["mtllib"].texts, set(material_names), path, notes)
    group_materials = [materials.get(name, MtlMaterial()) for name in material_names]
    face_groups = usemtl_lines.count_before(face_lines)

    unsupported = [feature for material in materials.values() for feature in material.unsupported]
    if face_lines.texts and any(statements[keyword].texts for keyword in _CURVE_KEYWORDS):
        unsupported.append("lines and curves")

    textures = tuple(material.texture for material in materials.values() if material.texture)
    is_textured = np.zeros(len(face_groups), bool)
    if textures and face_lines.texts:
        uvs = _read_uvs(statements["vt"], path)
        corner_uvs = _read_uv_indices(face_lines, statements["vt"], len(corners), path)
        face_textures = _texture_indices(group_materials, textures)[face_groups]
        has_texture = face_textures != NO_TEXTURE
        lacks_uvs = _faces_without_uvs(face_sizes, corner_uvs)
        if (has_texture & lacks_uvs).any():
            unsupported.append("a texture on faces that have no coordinates")
        is_textured = has_texture & ~lacks_uvs
        if is_textured.any():
            face_textures = np.where(is_textured, face_textures, NO_TEXTURE)
            mesh = _with_textures(mesh, textures, face_textures, uvs, corner_uvs)
    note_unsupported(notes, path, unsupported)

    if not materials:
        return mesh
    colors = np.array([material.color for material in group_materials])[face_groups]
    tints = np.array([material.tint for material in group_materials])[face_groups]
    return mesh._replace(face_colors=np.where(is_textured[:, None], tints, colors))


def _join_lines(match: re.Match[str]) -> str:
    """Put a continued statement on one line, followed by blank lines that keep the line numbers right."""
    statement = match[0]
    return statement.replace("\\", " ").replace("\n", " ") + "\n" * statement.count("\n")


def _read_vertices(vertex_lines: Lines, path: Path) -> tuple[Floats, Floats]:
    """Return positions and colours. A fourth number alone is a weight that only curves use."""
    values, counts = read_numbers(vertex_lines, path)
    if (counts < 3).any():
        raise vertex_lines.error(np.argmax(counts < 3), path, "a vertex needs x, y and z")
    line_starts = np.cumsum(counts) - counts
    xyz_indices = line_starts[:, None] + np.arange(3)
    has_color = counts >= 6
    colors = np.full(xyz_indices.shape, np.nan)
    colors[has_color] = values[xyz_indices[has_color] + 3]
    return values[xyz_indices], colors_to_unit_range(colors)


def _read_faces(face_lines: Lines, vertex_lines: Lines, path: Path) -> tuple[Ints, Ints]:
    """Return the vertex index of every corner, and the number of corners of each face."""
    text = "\n".join(face_lines.texts)
    if "/" in text:
        vertex_indices_only = re.sub(r"/\S*", "", text)
        face_lines = Lines(face_lines.line_numbers, vertex_indices_only.split("\n"))
    obj_indices, face_sizes = read_numbers(face_lines, path)
    corners = _to_zero_based(obj_indices, face_sizes, face_lines, vertex_lines)

    vertex_count = len(vertex_lines.texts)
    is_valid = (corners >= 0) & (corners < vertex_count) & (corners == np.floor(corners))
    if not is_valid.all():
        bad_corner = np.argmin(is_valid)
        bad_face = np.searchsorted(np.cumsum(face_sizes), bad_corner, side="right")
        cause = f"there is no vertex {obj_indices[bad_corner]:.15g} among the {vertex_count:,}"
        raise face_lines.error(bad_face, path, cause)
    return corners.astype(np.int64), face_sizes


def _to_zero_based(obj_indices: Floats, face_sizes: Ints, face_lines: Lines, target_lines: Lines) -> Floats:
    """Convert indices of ``target_lines``. OBJ counts from 1, or back from -1 at the last before the face."""
    defined_so_far = np.repeat(target_lines.count_before(face_lines), face_sizes)
    return obj_indices + np.where(obj_indices < 0, defined_so_far, -1)


def _read_uvs(uv_lines: Lines, path: Path) -> Floats:
    """Return the (n, 2) texture coordinates. A missing v is 0."""
    values, counts = read_numbers(uv_lines, path)
    values = np.nan_to_num(values).clip(-MAX_UV, MAX_UV)
    values = np.append(values, [0, 0])  # so that a short last line can be indexed like the others
    line_starts = np.cumsum(counts) - counts
    u = values[line_starts]
    v = np.where(counts > 1, values[line_starts + 1], 0)
    return np.column_stack([u, v])


def _read_uv_indices(face_lines: Lines, uv_lines: Lines, corner_count: int, path: Path) -> Ints:
    """Return the index of each corner's texture coordinates, or ``_NO_UV``."""
    text = re.sub("#.*", "", "\n".join(face_lines.texts))
    uv_indices_only = _FACE_CORNER.sub(lambda corner: corner[1] or "0", text)
    obj_indices, face_sizes = read_numbers(Lines(face_lines.line_numbers, uv_indices_only.split("\n")), path)
    indices = _to_zero_based(obj_indices, face_sizes, face_lines, uv_lines)
    if len(indices) != corner_count:
        return np.full(corner_count, _NO_UV)
    is_valid = (indices >= 0) & (indices < len(uv_lines.texts))
    return np.where(is_valid, indices, _NO_UV).astype(np.int64)


def _texture_indices(materials: list[MtlMaterial], textures: tuple[Texture, ...]) -> Ints:
    """Return the index in ``textures`` of each material's texture."""
    return np.array(
        [textures.index(material.texture) if material.texture else NO_TEXTURE for material in materials]
    )


def _faces_without_uvs(face_sizes: Ints, corner_uvs: Ints) -> Bools:
    """Return, for each face, whether any of its corners lacks texture coordinates."""
    face_count = len(face_sizes)
    corner_faces = np.repeat(np.arange(face_count), face_sizes)
    return np.bincount(corner_faces, weights=corner_uvs == _NO_UV, minlength=face_count) > 0


def _with_textures(
    mesh: PolygonMesh, textures: tuple[Texture, ...], face_textures: Ints, uvs: Floats, corner_uvs: Ints
) -> PolygonMesh:
    """Return the mesh with one texture and one uv a vertex, which duplicates the vertices on a seam."""
    corner_textures = np.repeat(face_textures, mesh.face_sizes)

    # Find the distinct (vertex, uv, texture) triples, in two steps so that the packed keys cannot overflow.
    uv_keys = np.where(corner_textures == NO_TEXTURE, 0, corner_uvs + 1)
    pairs = np.unique_all(mesh.corners * (len(uvs) + 1) + uv_keys)
    triples = np.unique_all(pairs.inverse_indices * (len(textures) + 1) + corner_textures + 1)
    first_corners = triples.indices

    # Vertices that no face uses go at the end, so that the clean-up can still report them.
    unused = np.setdiff1d(np.arange(len(mesh.vertices)), mesh.corners)
    source_vertices = np.append(mesh.corners[first_corners], unused)
    vertex_uvs = uvs[corner_uvs[first_corners]] * [1, -1] + [0, 1]  # OBJ's v runs up, and ours down
    vertex_uvs = np.pad(vertex_uvs, ((0, len(unused)), (0, 0)))
    vertex_textures = np.pad(corner_textures[first_corners], (0, len(unused)))
    return mesh._replace(
        vertices=mesh.vertices[source_vertices],
        corners=triples.inverse_indices,
        vertex_colors=None if mesh.vertex_colors is None else mesh.vertex_colors[source_vertices],
        texturing=Texturing(textures, vertex_textures, vertex_uvs),
    )
