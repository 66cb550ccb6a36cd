"""The scene file, read and written."""

import dataclasses
import os
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from rotation import euler
from viewer.errors import InputError
from viewer.io.atomic_write import replacing
from viewer.io.builtin import MESHES
from viewer.io.file import decode, linked, read_bytes
from viewer.io.limits import MAX_SCENE_BYTES, refuse_over
from viewer.io.scene_file.keyframes import SETTINGS, key_tables, read_keys
from viewer.io.scene_file.merge import Fresh, TypedScene, merge
from viewer.io.scene_file.presentation import direction_settings, read_direction
from viewer.io.scene_file.spec import SceneSpec
from viewer.io.scene_file.toml_fields import SURROGATE, Fields, number_text, parse_toml, quoted
from viewer.notes import Note
from viewer.scene.panes import parse_panes
from viewer.scene.scene import DEFAULT_CONVENTION, DEFAULT_PANES, MAX_ELEVATION_DEG, UP_AXES, Scene

FORMAT = 1
_PIVOTS = {"center": None, "origin": (0.0, 0.0, 0.0)}
_TOO_LONG = "Keep a track this long as CSV."
_MOST_TYPED_KEYS = 1000
"""No one types more. In a longer scene, the keys with no comment are written afresh, which is fast."""


def read_scene(path: Path, notes: list[Note]) -> SceneSpec:
    return _parse(decode(scene_bytes(path), path, notes), path, notes)


def scene_bytes(path: Path) -> bytes:
    return read_bytes(path, MAX_SCENE_BYTES, _TOO_LONG)


def _parse(text: str, path: Path, notes: list[Note]) -> SceneSpec:
    fields = Fields(parse_toml(text, path), str(path))
    version = fields.get("format", FORMAT)
    if version != FORMAT:
        way_out = "Update Gimbal Lab to open it." if version > FORMAT else f"Write format = {FORMAT}."
        raise fields.fault(f"this version reads format {FORMAT}, and the scene has another. {way_out}")
    fields.allow_only((*SETTINGS, "key"))

    up = fields.get("up", "").strip().lower()
    if "up" in fields and up not in UP_AXES:
        raise fields.fault(f"up must be one of {', '.join(UP_AXES)}.")
    methods = fields.get("methods", [str(pane) for pane in DEFAULT_PANES])
    if not all(isinstance(method, str) for method in methods):
        raise fields.fault('methods must be names in quotes, such as ["slerp", "euler"].')
    try:
        convention = euler.canonical(fields.get("convention", DEFAULT_CONVENTION).strip())
        panes = parse_panes(methods)
    except ValueError as error:
        raise fields.fault(str(error)) from error
    tables: list[object] = fields.get("key", []) if fields.holds("key", list) else []
    track, cues, first_time = read_keys(tables, convention, path, notes)
    return SceneSpec(
        track=track,
        title=fields.get("title", path.stem),
        caption=fields.get("caption", ""),
        mesh=_mesh(fields.get("mesh", "aircraft"), path),
        up=up or None,
        panes=panes,
        pivot=_pivot(fields),
        show_matrix=fields.get("show_matrix", False),
        camera=_camera(fields),
        direction=read_direction(fields, cues, first_time).following(track.times),
    )


def write_scene(scene: Scene, path: Path, drafts: Iterable[bytes] = ()) -> bytes:
    """Save ``scene`` so that reading it gives the same numbers, or leave any earlier file as it was.

    The first of ``drafts`` that is a scene lends its comments and order. Returns what was written.
    """
    shared = {field.name: getattr(scene, field.name) for field in dataclasses.fields(SceneSpec)}
    shared["mesh"] = scene.mesh.source
    with replacing(path) as partial:
        fresh = _fresh(SceneSpec(**shared), path)
        merged = (_merged(fresh, draft, path) for draft in drafts)
        data = (next(filter(None, merged), None) or str(fresh)).encode()
        refuse_over(MAX_SCENE_BYTES, len(data), "bytes", path, _TOO_LONG)
        partial.write_bytes(data)
    return data


def _fresh(spec: SceneSpec, path: Path) -> Fresh:
    settings = {
        "format": FORMAT,
        "title": quoted(spec.title),
        "caption": spec.caption and quoted(spec.caption),
        "convention": quoted(spec.track.convention),
        "mesh": quoted(_mesh_text(spec.mesh, path)),
        "up": spec.up and quoted(spec.up),
        "methods": f"[{', '.join(quoted(str(pane)) for pane in spec.panes)}]",
        "pivot": spec.pivot and _numbers_text(spec.pivot),
        "camera": spec.camera and _numbers_text(spec.camera),
        "show_matrix": spec.show_matrix and "true",
        **direction_settings(spec.direction),
    }
    keys, size = [], 0
    for table in key_tables(spec.track, spec.direction.cues):
        keys.append(table)
        size += len(table)
        refuse_over(MAX_SCENE_BYTES, size, "bytes", path, _TOO_LONG)
    return Fresh("".join(f"{name} = {text}\n" for name, text in settings.items() if text), keys)


def _merged(fresh: Fresh, draft: bytes, path: Path) -> str | None:
    """Return ``draft`` changed to mean what ``fresh`` means, or None if it is no scene."""

    def meaning(text: str) -> Fresh:
        return _fresh(_parse(text, path, []), path)

    typed = TypedScene.cut(decode(draft, path, []))
    if is_long := max(len(typed.keys), len(fresh.keys)) > _MOST_TYPED_KEYS:
        typed = typed.without_plain_keys()
    try:
        before = meaning(str(typed))
    except InputError:
        return None
    # A key's numbers can depend on the others: one key in angles makes the whole track angles.
    text = merge(typed, before, fresh, respell=is_long)
    if not is_long and meaning(text).keys != fresh.keys:
        text = merge(typed, before, fresh, respell=True)
    return text.replace("\n", "\r\n") if b"\r\n" in draft else text


def _pivot(fields: Fields) -> tuple[float, float, float] | None:
    if fields.holds("pivot", list):
        x, y, z = map(float, fields.numbers("pivot", 3))
        return x, y, z
    if "pivot" not in fields:
        return None
    if fields.holds("pivot", str) and (name := fields.get("pivot", "").strip().lower()) in _PIVOTS:
        return _PIVOTS[name]
    raise fields.fault('pivot must be "center", "origin" or a point [x, y, z].')


def _camera(fields: Fields) -> tuple[float, float] | None:
    if "camera" not in fields:
        return None
    azimuth, elevation = map(float, fields.numbers("camera", 2))
    if abs(elevation) > MAX_ELEVATION_DEG:
        raise fields.fault(f"camera is [azimuth, elevation]. Keep the elevation within ±{MAX_ELEVATION_DEG}.")
    return azimuth, elevation


def _numbers_text(numbers: tuple[float, ...]) -> str:
    return f"[{', '.join(map(number_text, numbers))}]"


def _mesh(text: str, scene_path: Path) -> str | Path:
    name = text.strip().lower()
    return name if name in MESHES else linked(text, _real(scene_path))


def _mesh_text(source: str | Path, scene_path: Path) -> str:
    if isinstance(source, str):
        return source
    with suppress(ValueError):  # on Windows, no relative path leads to another drive
        source = Path(os.path.relpath(source.parent.resolve() / source.name, _real(scene_path).parent))
    if SURROGATE.search(str(source)):
        raise InputError(f"{source}: this name is not Unicode, so a scene cannot hold it. Rename the mesh.")
    return source.as_posix()


def _real(scene_path: Path) -> Path:
    """Follow links, so that a link to a scene finds the same mesh."""
    return Path(os.path.realpath(scene_path))
