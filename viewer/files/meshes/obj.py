"""Wavefront OBJ: vertices with or without colours, faces, and the diffuse colours of materials."""

import math
from array import array
from pathlib import Path

import numpy as np

from viewer.errors import InputError
from viewer.files.limits import MAX_VERTICES
from viewer.files.linked import linked
from viewer.files.meshes.surface import Surface, check_size, unit_range
from viewer.files.meshes.words import lines, numbers, uncommented
from viewer.files.text import read_text

_NO_COLOR = [math.nan] * 3
_MAX_LIBRARIES = 100


def read(path: Path, notes: list[str]) -> Surface:
    rows, corners, sizes, face_materials = array("d"), array("q"), array("q"), array("q")
    materials, material = {"": 0}, 0
    libraries: dict[str, None] = {}
    highest, highest_line = 0, 0
    text = read_text(path, notes)
    check_size(path, text.count("\nv "), text.count("\nf "))
    for line, (keyword, *words) in lines(text):
        keyword = keyword.lower()
        if keyword == "v":
            rows.extend(_vertex(numbers(words, path, line), path, line))
        elif keyword == "f":
            face = _face(words, len(rows) // 6, path, line)
            corners.extend(face)
            sizes.append(len(face))
            face_materials.append(material)
            if face and max(face) > highest:  # it may come later in the file, so it is checked at the end
                highest, highest_line = max(face), line
        elif keyword == "usemtl":
            material = materials.setdefault(" ".join(words), len(materials))
        elif keyword == "mtllib":
            libraries.update(dict.fromkeys(_library_names(words)))

    table = np.frombuffer(rows).reshape(-1, 6)
    if highest > len(table):
        raise InputError(
            f"{path}, line {highest_line}: this face uses vertex {highest:,}, of only {len(table):,}. "
            "It may be cut short; export it again."
        )
    diffuse = _diffuse_colors(list(libraries), path, notes) if len(materials) > 1 else {}
    palette = np.array([diffuse.get(name, _NO_COLOR) for name in materials])
    return Surface(
        table[:, :3],
        np.asarray(corners) - 1,
        np.asarray(sizes),
        unit_range(table[:, 3:]),
        palette[np.asarray(face_materials)] if diffuse else None,
    )


def _vertex(values: list[float], path: Path, line: int) -> list[float]:
    """Return x, y, z, red, green, blue. A fourth number alone is a weight that only curves use."""
    if len(values) < 3:
        raise InputError(
            f"{path}, line {line}: a vertex needs x, y and z, and this has {len(values)} of them. "
            "Mend that line, or export the mesh again."
        )
    return values[:6] if len(values) >= 6 else values[:3] + _NO_COLOR


def _face(words: list[str], so_far: int, path: Path, line: int) -> list[int]:
    """Return a face's vertices, counted from 1. A negative one counts back from the last so far."""
    try:
        face = [int(word.partition("/")[0]) for word in words]
    except ValueError:
        if (plain := uncommented(words)) != words:
            return _face(plain, so_far, path, line)
        face = [0]
    if face and min(face) < 0:
        face = [index + so_far + 1 if index < 0 else index for index in face]
    if face and not 0 < min(face) <= max(face) <= MAX_VERTICES:
        raise InputError(
            f"{path}, line {line}: {' '.join(words)[:60]!r} does not list vertices of this file, "
            "counted from 1 or back from -1. Mend that line, or export the mesh again."
        )
    return face


def _library_names(words: list[str]) -> list[str]:
    """Spaces part several names, but exporters also leave them inside one."""
    several = all(word.lower().endswith(".mtl") for word in words)
    return words if several else [" ".join(uncommented(words)).strip('"')]


def _diffuse_colors(libraries: list[str], path: Path, notes: list[str]) -> dict[str, list[float]]:
    colors = {}
    for name in libraries[:_MAX_LIBRARIES]:
        try:
            library, material = linked(name, path), ""
            for line, (keyword, *words) in lines(read_text(library, notes)):
                if keyword.lower() == "newmtl":
                    material = " ".join(words)
                elif keyword.lower() == "kd" and words and words[0] not in ("spectral", "xyz"):
                    values = numbers(words, library, line)
                    if len(values) in (1, 3):  # one number is a grey
                        colors[material] = (values * 3)[:3]
        except InputError:
            notes.append(f"{path.name} names the materials {name[:80]}, which are missing or unreadable.")
    return colors
