"""The materials of a Wavefront OBJ: diffuse colours and textures."""

import re
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from viewer.arrays import Floats
from viewer.errors import InputError
from viewer.io.file import File, linked, read_bytes
from viewer.io.meshes.images import Images
from viewer.io.meshes.tokens import Lines, read_numbers, statements
from viewer.notes import Note
from viewer.scene.mesh import CLAMP, REPEAT, Texture

_MAX_LIBRARIES = 100
_OPTION = re.compile(r"\s*-(?:(imfchan|type)\s+\S+|([a-z]+)((?:\s+(?:on|off|[-+]?[\d.]+)(?=\s))+))", re.I)
_MAPS = {
    "transparency": ("map_d",),
    "bump maps": ("bump", "map_bump", "norm", "disp"),
    "specular maps": ("map_ks", "map_ns", "map_pr", "map_pm", "refl"),
    "emission": ("map_ke",),
}
_NEUTRAL = {"d": (1, "transparency"), "tr": (0, "transparency"), "ke": (0, "emission")}


@dataclass
class MtlMaterial:
    color: Floats = field(default_factory=lambda: np.full(3, np.nan))
    texture: Texture | None = None
    undrawn: list[str] = field(default_factory=list)

    @property
    def tint(self) -> Floats:
        """What multiplies the texture. Some exporters write black where they mean nothing."""
        return self.color if (self.color > 0).any() else np.ones(3)


def read_materials(
    libraries: list[str], used: set[str], path: Path, notes: list[Note]
) -> dict[str, MtlMaterial]:
    materials, images = dict[str, MtlMaterial](), Images(path, notes)
    names = dict.fromkeys(name for text in libraries for name in _library_names(text))
    for name in list(names)[:_MAX_LIBRARIES]:
        try:
            found, maps = _read_library(library := linked(name, path), used, notes)
        except InputError:
            notes.append(
                Note(f"The colours of {path.name} are in {name[:80]}, which is missing or unreadable.")
            )
            continue
        for material, statement in maps:
            _add_texture(material, statement, library, images)
        materials |= found
    return materials


def _library_names(text: str) -> list[str]:
    """Spaces part several names, but exporters also leave them inside one."""
    several = all(word.lower().endswith(".mtl") for word in text.split())
    return text.split() if several else [text.strip().strip('"')]


def _read_library(
    path: Path, used: set[str], notes: list[Note]
) -> tuple[dict[str, MtlMaterial], list[tuple[MtlMaterial, str]]]:
    """Return the materials that are used, and their map_Kd statements."""
    keywords = ["newmtl", "kd", "map_kd", *_NEUTRAL, *(word for words in _MAPS.values() for word in words)]
    found = dict(zip(keywords, statements(File(path).text(notes), path, *keywords), strict=True))
    names = [None, *(name.strip() for name in found["newmtl"].texts)]
    materials = {name: MtlMaterial() for name in names if name in used}

    def each(keyword: str) -> list[tuple[MtlMaterial, int, str]]:
        owners = (names[index] for index in found["newmtl"].count_before(found[keyword]))
        lines = zip(owners, *found[keyword], strict=True)
        return [(materials[name], number, text) for name, number, text in lines if name in materials]

    for material, number, text in each("kd"):
        if len(values := read_numbers(Lines([number], [text]), path)[0]):
            material.color = np.resize(values, 3)  # one number is a grey
    for keyword, (neutral, feature) in _NEUTRAL.items():
        for material, _, text in each(keyword):
            if any(float(x) != neutral for x in re.findall(r"\d*\.?\d+", text)):
                material.undrawn.append(feature)
    for feature, words in _MAPS.items():
        for material, _, _ in (line for word in words for line in each(word)):
            material.undrawn.append(feature)
    return materials, [(material, text) for material, _, text in each("map_kd")]


def _add_texture(material: MtlMaterial, statement: str, library: Path, images: Images) -> None:
    options = {}
    while option := _OPTION.match(statement):
        options[(option[1] or option[2]).lower()] = (option[3] or "").lower().split()
        statement = statement[option.end() :]
    name = statement.strip().strip('"')
    if image := images.get((library, name), name, lambda: _image_bytes(name, library)):
        wrap = CLAMP if options.get("clamp") == ["on"] else REPEAT
        material.texture = Texture(image.pixels, (wrap, wrap))
    for key, neutral in (("s", r"1\.?0*"), ("o", r"-?0\.?0*")):
        if not all(re.fullmatch(neutral, word) for word in options.get(key, [])[:2]):
            material.undrawn.append("a texture's scale and offset")


def _image_bytes(name: str, library: Path) -> bytes:
    """Exporters write the path that an image had on their own computer, so it is also sought nearby."""
    path = linked(name, library)
    try:
        return read_bytes(path)
    except InputError:
        return read_bytes(library.parent / path.name)
