"""From a source and its flags to a scene."""

import os
from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from rotation import Track
from viewer.errors import InputError
from viewer.formatting import did_you_mean
from viewer.io import builtin
from viewer.io.channels import choose_channel, inverted, inverted_source
from viewer.io.decimate import thinned
from viewer.io.file import File
from viewer.io.load_character import character_of, with_joint
from viewer.io.meshes.polygon_mesh import NoMesh
from viewer.io.plausibility import implausibility
from viewer.io.readers import read_mesh, read_source
from viewer.io.scene_file.read_write import read_scene
from viewer.io.scene_file.spec import SceneSpec
from viewer.notes import ChangedBy, Note, NoteKind, flag_of
from viewer.options import READING_FLAGS, Options
from viewer.scene.mesh import Mesh
from viewer.scene.scene import Scene
from viewer.scene.source import Source, source_of

_NO_FLAGS = Options()


def load(source: str | Source | Track | None, options: Options = _NO_FLAGS) -> Scene:
    """Open a built-in scene by name (the first for None), a file of any kind, or what is already read."""
    notes, path = list[str](), None
    if isinstance(source, Track):
        source = source_of(source)
    if isinstance(source, Source):
        scene = _from_source(source, options, notes)
    else:
        source = builtin.SCENES[0] if source is None else source
        if name := _builtin_name(source, (*builtin.SCENES, *builtin.MESHES), "scene"):
            open_builtin = _lesson if name in builtin.SCENES else _mesh_alone
            scene = open_builtin(name, options, notes)
        elif (path := Path(source)).suffix.lower() == ".toml":
            scene = _scene_file(path, options, notes)
        else:
            scene = _from_source(read_source(File(path), options), options, notes)
    heeded = scene.contents.heeded if scene.contents else ()
    for option in READING_FLAGS:
        if getattr(options, option) is not None and option not in heeded:
            notes.append(Note(f"{flag_of(option)} does not apply to this source, and was ignored."))
    notes = [note if isinstance(note, Note) else Note(note) for note in notes]  # TRANSITION
    return replace(scene, notes=tuple(dict.fromkeys(notes)), source=path and path.absolute())


def load_mesh(name_or_path: str, up: str | None, notes: list[Note]) -> Mesh:
    """Stand a built-in mesh upright for ``up``, or read a file's mesh as it is."""
    name = _builtin_name(name_or_path, builtin.MESHES, "mesh")
    return builtin.mesh(name, up) if name else read_mesh(File(Path(name_or_path)), notes)


def _builtin_name(text: str, names: Collection[str], kind: str) -> str | None:
    """Return None for what is, or looks like, the name of a file."""
    if text in names:
        return text
    if text and (os.path.lexists(text) or Path(text).suffix or Path(text).name != text):
        return None
    if text.lower() in names:
        return text.lower()
    hint = did_you_mean(text.lower(), names) or f"The built-in ones are {', '.join(dict.fromkeys(names))}."
    raise InputError(f"{text!r} is neither a file nor a built-in {kind}. {hint}")


def _builtin_spec(name: str) -> SceneSpec:
    with builtin.scene_path(name) as path:
        return read_scene(path, [])


def _lesson(name: str, options: Options, notes: list[Note]) -> Scene:
    spec = _builtin_spec(name)
    scene = _build_scene(spec, options, notes)
    caption_holds = scene.keeps_numbers_of(_build_scene(spec, _NO_FLAGS, []))
    return replace(scene if caption_holds else scene.without_words(), lesson=name)


def _scene_file(path: Path, options: Options, notes: list[Note]) -> Scene:
    spec = read_scene(path, notes)
    if isinstance(spec.mesh, Path) and not options.mesh and not os.path.exists(spec.mesh):  # noqa: PTH110
        raise InputError(
            f"{path}: its mesh {spec.mesh} is missing. Put it back, or name another with --mesh "
            f"(a file, {' or '.join(builtin.MESHES)})."
        )
    return replace(_build_scene(spec, options, notes), is_scene_file=True)


def _mesh_alone(name: str, options: Options, notes: list[Note], model: Mesh | None = None) -> Scene:
    spec = SceneSpec(_builtin_spec(builtin.SCENES[0]).track, Path(options.mesh or name).name, mesh=name)
    if options.mesh:
        notes.append(Note(f"{name} holds no motion, and --mesh takes its place."))
    return replace(_build_scene(spec, options, notes, model), has_own_track=False)


def _from_source(source: Source, options: Options, notes: list[Note]) -> Scene:
    notes += source.notes
    read_model = None if options.mesh else source.model
    rig = None if options.mesh or options.invert else source.rig
    if not source.channels:
        scene = _mesh_alone(source.path.name, options, notes, read_model(notes) if read_model else None)
        if rig and (character := character_of(rig, scene.mesh, options)):  # its clips only move or scale
            return with_joint(replace(scene, contents=source, character=character), clip=0)
        return scene
    if options.invert:  # for every channel, so that what is judged is what is shown
        source, options = inverted_source(source), replace(options, invert=False)
    channel = choose_channel(source, options.channel, notes)
    notes += channel.keys.notes
    is_clip = source.model or channel.keys.frames is not None  # whose format fixes its units
    if not is_clip and (warning := implausibility(channel.keys.track)):
        notes.append(warning)
    model = None
    with suppress(NoMesh):
        model = read_model(notes) if read_model else None
    name = channel.name and (options.channel if source.kind == "column" else channel.name)
    title = f"{source.path.name}: {name}" if name else source.path.name
    # A log's world does not depend on the mesh that flies in it.
    spec = SceneSpec(channel.keys.track, title, up=channel.keys.up or source.up or builtin.MESHES["aircraft"])
    scene = _build_scene(spec, options, notes, model)
    scene = replace(scene, contents=source, channel=channel, has_own_mesh=bool(model or options.mesh))
    return replace(scene, character=character_of(rig, model, options)) if rig else scene


def _build_scene(spec: SceneSpec, options: Options, notes: list[Note], model: Mesh | None = None) -> Scene:
    """Apply the flags that no reader has applied."""
    up = options.up or spec.up
    mesh = model or load_mesh(options.mesh or str(spec.mesh), up, notes)
    track = inverted(spec.track) if options.invert else spec.track
    recording = None
    if options.convention not in (None, track.convention):
        notes.append(Note(f"The {track.convention} poses are shown in {options.convention} angles."))
        track = track.with_convention(options.convention)
    if options.key_every:
        track, recording = thinned(track, options.key_every), track
        notes.append(
            Note(f"--key-every {options.key_every:g} keeps {len(track):,} of {len(recording):,} keys.")
        )
    return Scene(
        track=track,
        mesh=mesh,
        title=spec.title,
        caption=spec.caption,
        panes=options.panes or spec.panes,
        up=up or mesh.up,
        pivot=spec.pivot,
        show_matrix=spec.show_matrix,
        camera=spec.camera,
        direction=spec.direction.following(track.times),
        recording=recording,
    )


_Y_OUTERMOST = "intrinsic-yxz"


def for_display(scene: Scene, options: Options) -> Scene:
    """Show a y-up log that has no angles of its own in angles that turn about the vertical first.

    In the default ones, a level car would lock at a heading of 90° and read as rolled over beyond it.
    """
    is_log = scene.contents and not scene.contents.rig
    has_default_convention = any(note.kind is NoteKind.DEFAULT_CONVENTION for note in scene.notes)
    if not is_log or "y" not in scene.up or options.convention or not has_default_convention:
        return scene
    note = Note(f"Since y is vertical, Euler angles are shown as {_Y_OUTERMOST}; ", ChangedBy("convention"))
    return replace(
        scene,
        track=scene.track.with_convention(_Y_OUTERMOST),
        recording=scene.recording and scene.recording.with_convention(_Y_OUTERMOST),
        notes=tuple(note if each.kind is NoteKind.DEFAULT_CONVENTION else each for each in scene.notes),
    )
