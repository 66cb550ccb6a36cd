"""The reader of MTL files, which hold the materials of a Wavefront OBJ: diffuse colours and textures."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain
from pathlib import Path

import numpy as np

from viewer.arrays import Floats
from viewer.errors import InputError
from viewer.io.input_file import InputFile, read_bytes, resolve_reference
from viewer.io.meshes.images import ImageCache
from viewer.io.meshes.tokens import Lines, find_statements, read_numbers
from viewer.notes import Note
from viewer.scene.mesh import CLAMP, REPEAT, Texture

_MAX_LIBRARIES = 100
_MAP_OPTION = re.compile(r"\s*-(?:(imfchan|type)\s+\S+|([a-z]+)((?:\s+(?:on|off|[-+]?[\d.]+)(?=\s))+))", re.I)
"""An option before a texture's file name, such as ``-clamp on`` or ``-s 2 2 1``."""
_IDENTITY_MAP_OPTIONS = {"s": r"1\.?0*", "o": r"-?0\.?0*"}
"""Patterns for the scale and the offset that leave a texture as it is."""
_UNSUPPORTED_MAPS = {
    "transparency": ("map_d",),
    "bump maps": ("bump", "map_bump", "norm", "disp"),
    "specular maps": ("map_ks", "map_ns", "map_pr", "map_pm", "refl"),
    "emission": ("map_ke",),
}
"""The keywords of the texture maps that are not drawn, by the name that the user is told."""
_UNSUPPORTED_FACTORS = {"d": (1, "transparency"), "tr": (0, "transparency"), "ke": (0, "emission")}
"""For each factor that is not drawn: the value at which it has no effect, and the name the user is told."""
_KEYWORDS = ("newmtl", "kd", "map_kd", *_UNSUPPORTED_FACTORS, *chain(*_UNSUPPORTED_MAPS.values()))


@dataclass
class MtlMaterial:
    """One ``newmtl`` block."""

    color: Floats = field(default_factory=lambda: np.full(3, np.nan))
    """The diffuse colour ``Kd``, or NaN if none is given."""
    texture: Texture | None = None
    unsupported: list[str] = field(default_factory=list)
    """The names of the material's features that are not drawn, such as "bump maps"."""

    @property
    def tint(self) -> Floats:
        """The colour that multiplies the texture. Some exporters write black where they mean no tint."""
        return self.color if (self.color > 0).any() else np.ones(3)


def read_materials(
    mtllib_statements: list[str], used_names: set[str], obj_path: Path, notes: list[Note]
) -> dict[str, MtlMaterial]:
    """Return the materials that an OBJ uses, by name. An unreadable library is skipped with a note."""
    materials: dict[str, MtlMaterial] = {}
    images = ImageCache(obj_path, notes)
    file_names = dict.fromkeys(chain.from_iterable(map(_library_names, mtllib_statements)))
    for file_name in list(file_names)[:_MAX_LIBRARIES]:
        try:
            library_path = resolve_reference(file_name, obj_path)
            library, texture_statements = _read_library(library_path, used_names, notes)
        except InputError:
            message = f"The colours of {obj_path.name} are in {file_name[:80]}"
            notes.append(Note(f"{message}, which is missing or unreadable."))
            continue
        for material, statement in texture_statements:
            _add_texture(material, statement, library_path, images)
        materials |= library
    return materials


def _library_names(statement: str) -> list[str]:
    """Return the file names after ``mtllib``. Spaces separate names, but may also be part of one."""
    words = statement.split()
    if all(word.lower().endswith(".mtl") for word in words):
        return words
    return [statement.strip().strip('"')]


def _read_library(
    path: Path, used_names: set[str], notes: list[Note]
) -> tuple[dict[str, MtlMaterial], list[tuple[MtlMaterial, str]]]:
    """Return the used materials of one MTL file, without textures, and their ``map_Kd`` statements."""
    statements = find_statements(InputFile(path).read_text(notes), path, *_KEYWORDS)
    # None stands for the lines above the first newmtl.
    block_names = [None, *(name.strip() for name in statements["newmtl"].texts)]
    materials = {name: MtlMaterial() for name in block_names if name in used_names}

    def material_statements(keyword: str) -> Iterator[tuple[MtlMaterial, int, str]]:
        """Yield the material, line number and text of each such statement in a used material."""
        lines = statements[keyword]
        blocks = statements["newmtl"].count_before(lines)
        for block, line_number, text in zip(blocks, lines.line_numbers, lines.texts, strict=True):
            name = block_names[block]
            if name in materials:
                yield materials[name], line_number, text

    for material, line_number, text in material_statements("kd"):
        values, _ = read_numbers(Lines([line_number], [text]), path)
        if len(values):
            material.color = np.resize(values, 3)  # one number is a grey
    for keyword, (neutral_value, feature) in _UNSUPPORTED_FACTORS.items():
        for material, _, text in material_statements(keyword):
            if any(float(number) != neutral_value for number in re.findall(r"\d*\.?\d+", text)):
                material.unsupported.append(feature)
    for feature, keywords in _UNSUPPORTED_MAPS.items():
        for keyword in keywords:
            for material, _, _ in material_statements(keyword):
                material.unsupported.append(feature)
    return materials, [(material, text) for material, _, text in material_statements("map_kd")]


def _add_texture(material: MtlMaterial, statement: str, library_path: Path, images: ImageCache) -> None:
    """Give a material the texture that its ``map_Kd`` statement names."""
    options, file_name = _parse_map_statement(statement)
    image = images.get((library_path, file_name), file_name, lambda: _read_image(file_name, library_path))
    if image:
        wrap_mode = CLAMP if options.get("clamp") == ["on"] else REPEAT
        material.texture = Texture(image.decode, (wrap_mode, wrap_mode))
    for option, identity in _IDENTITY_MAP_OPTIONS.items():
        u_and_v = options.get(option, [])[:2]
        if not all(re.fullmatch(identity, number) for number in u_and_v):
            material.unsupported.append("a texture's scale and offset")


def _parse_map_statement(statement: str) -> tuple[dict[str, list[str]], str]:
    """Return the options of a texture map, each with its arguments, and the file name after them."""
    options = {}
    while match := _MAP_OPTION.match(statement):
        option = (match[1] or match[2]).lower()
        options[option] = (match[3] or "").lower().split()
        statement = statement[match.end() :]
    return options, statement.strip().strip('"')


def _read_image(file_name: str, library_path: Path) -> bytes:
    """Read an image at its path, or else beside the library: exporters write their own computer's paths."""
    path = resolve_reference(file_name, library_path)
    try:
        return read_bytes(path)
    except InputError:
        return read_bytes(library_path.parent / path.name)
