"""Opening and saving, without losing unsaved keyframes."""

import os
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from rotation import Track
from viewer.analysis.opening_view import is_dense, load_for_display, needs_decimation
from viewer.errors import InputError
from viewer.io import builtin
from viewer.io.adjust.decimate import KEEP_EVERY_KEY_S, decimated_step_s
from viewer.io.adjust.mesh_turn import format_mesh_turn
from viewer.io.atomic_write import unused_path
from viewer.io.file_watch import WatchedFile
from viewer.io.limits import is_large_file
from viewer.io.load import load_mesh
from viewer.io.scene_file.read_write import write_scene
from viewer.notes import Note
from viewer.options import Options
from viewer.scene.mesh import Mesh
from viewer.scene.scene import DEFAULT_CONVENTION, Scene
from viewer.state.actions.view import change_view, report_errors, set_convention
from viewer.state.background_task import BackgroundTask
from viewer.state.document import Document, watch_own_file
from viewer.state.scene_cache import SceneCache
from viewer.state.state import State
from viewer.workspace.saved_view import scene_with_view


def confirm_discard(state: State, action: Callable[[], object]) -> None:
    """Run ``action``, which closes the scene, once edits and saves under way are done, if nothing is unsaved.

    Otherwise store it as ``Document.blocked_action``, to be run once the window has asked the user.
    """

    def run_or_block() -> None:
        if state.document.unsaved:
            state.document.blocked_action = action
        else:
            action()

    state.tasks.when_idle(run_or_block)


# Opening


def read_for_display(source: str, options: Options) -> Scene:
    """Read a source as the window shows it."""
    return load_for_display(source, options)


def open_source(state: State, source: str) -> None:
    """Read a file or a lesson on this thread, with default options, and show it."""
    with report_errors(state):
        open_scene(state, read_for_display(source, Options()), Options())


def new_scene(state: State) -> None:
    """Open a scene of the aircraft with one keyframe, ready for more to be set."""

    def start_keying() -> None:
        state.control.set_follows_new_key(True)
        state.notify("Turn the model, press K to set a key, and repeat.")

    one_key = Track.from_euler([0], [[0, 0, 0]], DEFAULT_CONVENTION)
    open_scene(state, Scene(one_key, builtin.load_builtin_mesh("aircraft")), Options(), start_keying)


def open_scene(
    state: State, scene: Scene, options: Options, on_opened: Callable[[], object] = lambda: None
) -> None:
    """Show a scene that was read with ``options``, and then call ``on_opened``. Unsaved work may delay both.

    A file with only a mesh keeps the current motion, and one with only a motion keeps the user's mesh.
    """

    def finish() -> None:
        for note in scene.notes:
            state.notify(note)
        with report_errors(state):
            on_opened()

    def show(cache: SceneCache, file: WatchedFile | None) -> None:
        _replace_scene(state, cache, file, options)
        finish()

    def start() -> None:
        state.tasks.run(
            _opening_label(scene),
            lambda: (state.prepare(scene), watch_own_file(scene)),
            lambda prepared: confirm_discard(state, partial(show, *prepared)),
            is_slow=scene.is_large,
            can_cancel=True,
        )

    if scene.has_own_track or scene.character:
        state.tasks.submit(start)
    else:
        _replace_mesh(state, scene)
        state.tasks.submit(finish)


def prepare_first_scene(state: State) -> BackgroundTask[Any] | None:
    """Fill the cache of the scene that the window starts with, if that is large. Return the running task."""
    scene = state.scene
    if scene.is_large:
        prepare = partial(state.prepare, scene)
        state.tasks.run(_opening_label(scene), prepare, state.cache.adopt, is_slow=True, can_cancel=True)
    return state.tasks.task


def _opening_label(scene: Scene) -> str:
    return f"Opening {scene.source.name if scene.source else 'the scene'}"


def open_model(state: State, path: Path) -> None:
    """Show a file's mesh in place of the current one, whatever motion the file also holds."""
    notes: list[Note] = []

    def show(mesh: Mesh) -> None:
        change_view(state, mesh=mesh, pivot=None, character=None)
        state.tasks.submit(report_notes)

    def report_notes() -> None:
        for note in (*notes, *state.scene.decode_for_drawing()):
            state.notify(note)

    def start() -> None:
        read = partial(load_mesh, str(path), None, notes)
        state.tasks.run(f"Reading {path.name}", read, show, is_slow=is_large_file(path), can_cancel=True)

    state.tasks.submit(start)


def _replace_mesh(state: State, scene: Scene) -> None:
    current = state.scene
    is_users_motion = current.has_own_track and not current.lesson
    up = current.up if is_users_motion else scene.up
    change_view(state, mesh=scene.mesh, up=up, pivot=None, character=None)


def _replace_scene(state: State, cache: SceneCache, file: WatchedFile | None, options: Options) -> None:
    """Show the scene that ``cache`` was prepared for. ``file`` is its own file, if it has one."""
    scene = cache.scene
    current = state.scene
    is_users_mesh = isinstance(current.mesh.source, Path) and not current.character
    if is_users_mesh and not scene.has_own_mesh and not scene.character:
        scene = replace(scene, mesh=current.mesh)
        options = replace(options, mesh=str(current.mesh.source))
        if current.mesh.turn is not None:
            options = replace(options, mesh_turn=format_mesh_turn(current.mesh.turn))
    state.open(scene, Document(scene, state.notify, file), cache)
    state.document.options = options


def choose_channel(state: State, name: str, on_opened: Callable[[], object] = lambda: None) -> None:
    """Show another channel of the file that is open, with the same view, and then call ``on_opened``."""
    state.tasks.submit(partial(_open_channel, state, name, on_opened))


def _open_channel(state: State, name: str, on_opened: Callable[[], object]) -> None:
    scene = state.scene
    options = replace(current_options(state), channel=name)
    camera = state.view.camera
    overrides = state.view.overrides
    convention = changed_convention(state)

    def read() -> Scene:
        # The contents in memory are inverted already, so with --invert the file is read again.
        source = str(scene.source) if options.invert else scene.source_data
        return replace(load_for_display(source, options), source=scene.source)

    def restore_view() -> None:
        state.view.set_camera(camera)
        state.view.set_overrides(overrides)
        if convention:
            set_convention(state, convention)
        state.tasks.submit(on_opened)

    state.tasks.run(
        f"Reading {name}",
        read,
        lambda new_scene: open_scene(state, new_scene, options, restore_view),
        is_slow=scene.is_long or (scene.source is not None and is_large_file(scene.source)),
        can_cancel=True,
    )


def current_options(state: State) -> Options:
    """Return the options that the source was read with, updated with the user's later choices.

    A changed convention is left out, because for a table of angles that option says what the columns mean.
    ``changed_convention`` returns it.
    """
    scene = state.scene
    opened = state.document.original_scene
    options = state.document.options
    if scene.channel and scene.source_data:
        # A clip opens on its worst joint, which need not be the file's default.
        is_implied = options.channel or scene.channel in scene.source_data.channels[:1]
        if scene.channel is not opened.channel or not is_implied:
            options = replace(options, channel=scene.channel.name)
    if scene.full_log and not (opened.full_log and options.key_every):
        step_s = scene.character.key_every if scene.character else decimated_step_s(scene.full_log)
        options = replace(options, key_every=step_s)
    if [str(pane) for pane in scene.panes] != [str(pane) for pane in opened.panes]:
        options = replace(options, panes=scene.panes)
        if not options.key_every and needs_decimation(scene.panes) and is_dense(scene):
            options = replace(options, key_every=KEEP_EVERY_KEY_S)
    if bool(scene.character) != bool(opened.character) or scene.mesh.source != opened.mesh.source:
        options = replace(options, mesh=str(scene.mesh.source))
    is_turned = scene.mesh.turn is not None or opened.mesh.turn is not None
    if is_turned and scene.mesh is not opened.mesh:
        options = replace(options, mesh_turn=format_mesh_turn(scene.mesh.turn))
    if scene.up != opened.up:
        options = replace(options, up=scene.up)
    return options


def changed_convention(state: State) -> str | None:
    """Return the convention that the user has chosen since the source was read, if any."""
    scene = state.scene
    opened = state.document.original_scene
    if scene.character and opened.character:  # each joint may have an order of its own
        is_same = scene.character.convention == opened.character.convention
        return None if is_same else scene.character.convention
    return None if scene.track.convention == opened.track.convention else scene.track.convention


# Saving


def save(
    state: State,
    path: Path | None = None,
    *,
    overwrite: bool = False,
    on_saved: Callable[[], object] = lambda: None,
) -> None:
    """Save the scene with its view, and tell the user where, or why not. On success, call ``on_saved``.

    ``path`` defaults to ``default_path``. ``overwrite`` allows replacing another file, or changes that
    another program has made to the scene's file. Edits that were asked for earlier are saved too.
    """

    def start() -> None:
        document = state.document
        target = path or default_path(document)
        write = partial(_write_document, document, scene_with_view(state), target, overwrite)
        is_slow = state.scene.is_long or (document.file is not None and document.file.is_large)
        state.tasks.run(f"Saving {target.name}", write, finish, is_slow=is_slow)

    def finish(file: WatchedFile) -> None:
        state.document.mark_saved(file)
        state.notify(f"Saved the scene as {file.path}")
        if state.scene.character:
            state.notify(
                "The saved scene holds only this joint's rotation, on a rigid model. The clip's own "
                "file is unchanged."
            )
        on_saved()

    state.tasks.submit(start, gesture=("save", path, overwrite, on_saved))


def default_path(document: Document) -> Path:
    """Return the scene's own file, or else a free name for it in ``default_folder``."""
    return document.path or unused_path(default_folder(document) / f"{document.name}.toml")


def default_folder(document: Document) -> Path:
    """Return the folder of the open file if that still exists, and otherwise the working folder."""
    path = document.path or document.scene.source
    return path.parent if path and os.path.isdir(path.parent) else Path()  # noqa: PTH112 (is_dir may raise)


def _write_document(document: Document, scene: Scene, path: Path, overwrite: bool) -> WatchedFile:
    """Write ``document``'s ``scene`` to ``path``. Only ``overwrite`` replaces anyone else's work."""
    if path.suffix.lower() != ".toml" and path != document.path:
        raise InputError(f"{path}: a scene's name ends in .toml. Add that ending.")
    if unused_path(path) != path and not _is_own_file(document, path) and not overwrite:
        raise InputError(f"{path}: another file has this name. Choose a new one.")

    templates = _earlier_texts(document)
    if document.file and _is_own_file(document, path) and (changed_text := document.file.changed_bytes()):
        if not overwrite:
            document.file.report_again()
            raise InputError(f"{path}: not saved, since another program changed it. Choose which to keep.")
        templates = [changed_text, *templates]
    written = write_scene(scene, path, templates)
    return WatchedFile(path.resolve(), written)


def _earlier_texts(document: Document) -> list[bytes]:
    """Return the file as it was last seen, so that a save can keep its comments and order."""
    return [document.file.known_bytes] if document.file else []


def _is_own_file(document: Document, path: Path) -> bool:
    try:
        return document.path is not None and path.samefile(document.path)
    except OSError:
        return False
