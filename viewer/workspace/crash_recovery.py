"""Crash recovery for unsaved scenes, and detection of edits made to the file on disk."""

import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

from viewer.errors import InputError
from viewer.io.atomic_write import unused_path
from viewer.io.file_watch import WatchedFile
from viewer.io.load import load
from viewer.io.scene_file.read_write import write_scene
from viewer.notes import Note
from viewer.options import Options
from viewer.scene.scene import Scene
from viewer.state.actions import view as actions
from viewer.state.state import State
from viewer.workspace import open_save
from viewer.workspace.autosave import Autosave
from viewer.workspace.question import Question
from viewer.workspace.recovery_files import RecoveryCopy, abandoned_copies

_POLL_S = 0.2
"""How often the scene's file is checked for changes on disk."""


class CrashRecovery:
    """Autosaves, offers the copies that a crash left, and reloads a file that another program changed."""

    def __init__(self, state: State, ask: Callable[[Question], None]) -> None:
        self._state = state
        self._ask = ask
        self._autosave = Autosave()
        self._polled_at = 0.0
        self._is_asking = False
        self._has_reported_failure = False

    def poll(self) -> None:
        """Autosave, and look for changes on disk. Call this at every turn of the main loop."""
        document = self._state.document
        self._autosave.update(document)
        failure = self._autosave.failure
        if failure and not self._has_reported_failure:
            self._state.notify(
                "No copy of the unsaved keys is being kept, so save often. ", failure, is_error=True
            )
        self._has_reported_failure = bool(failure)
        if document.file and not self._is_asking and time.monotonic() - self._polled_at >= _POLL_S:
            self._polled_at = time.monotonic()
            if not document.file.poll():
                return
            if document.edited:
                self._ask_about_conflict(document.file)
            else:
                self._reload(document.file)

    def offer_copies(self) -> None:
        """Ask about each recovery copy that an earlier window left, until one is restored."""
        self._offer_next_copy(abandoned_copies())

    def close(self, *, by_user: bool) -> None:
        """Leave unsaved keys for the next start, unless the user quit and so chose to discard them."""
        if by_user:
            self._autosave.discard()
        else:
            self._autosave.update(self._state.document)
            self._autosave.flush()
            if self._autosave.failure:
                self._state.notify("The unsaved keys are lost. ", self._autosave.failure, is_error=True)
            elif self._state.document.unsaved:
                self._state.notify("The next start offers to restore the unsaved keys.")
        self._autosave.close()

    # Copies left behind

    def _offer_next_copy(self, copies: Iterator[tuple[RecoveryCopy, Path]]) -> None:
        found = next(copies, None)
        if not found:
            return
        copy, path = found

        def answer(action: Callable[[], None]) -> None:
            action()
            self._offer_next_copy(copies)

        when = time.strftime("%Y-%m-%d %H:%M", time.localtime(path.stat().st_mtime))
        choices: dict[str, Callable[[], object]] = {
            "Restore": partial(open_save.confirm_discard, self._state, partial(self._restore, copy, path)),
            "Discard": partial(answer, copy.discard),
            "Later": partial(answer, copy.unlock),
        }
        self._ask(
            Question(f"Unsaved keys of {path.stem} were left on {when}. Restore them?\n\n{path}", choices)
        )

    def _restore(self, copy: RecoveryCopy, path: Path) -> None:
        state = self._state
        with actions.report_errors(state):
            scene = _without_paths_into_copy(_load_with_fallback_mesh(path))
            state.open(scene)
            state.document.default_name = path.stem
            state.document.mark_unsaved(copy.origin())
            state.notify(f"Restored the unsaved keys of {path.stem}. Ctrl+S saves them.")
            for note in scene.notes:
                state.notify(note)
            self._autosave.update(state.document)
            self._autosave.flush()
            if not self._autosave.failure:  # this window's own copy now stands in for it
                copy.discard()
        copy.unlock()

    # A file that changed while it was open

    def _ask_about_conflict(self, file: WatchedFile) -> None:
        def answer(action: Callable[[], object]) -> None:
            self._is_asking = False
            if self._state.document.file is file:  # another scene may have been dropped meanwhile
                action()

        actions_by_button: dict[str, Callable[[], object]] = {
            "Keep both": partial(self._keep_both, file),
            "Save over it": partial(open_save.save, self._state, overwrite=True),
            "Load the file": partial(self._reload, file),
            "Later": lambda: None,
        }
        text = (
            f"{file.path.name} was changed by another program, and you have changed the scene here too. "
            "Keep both saves yours under a new name, and loads the file."
        )
        self._is_asking = True
        self._ask(
            Question(text, {name: partial(answer, action) for name, action in actions_by_button.items()})
        )

    def _keep_both(self, file: WatchedFile) -> None:
        with actions.report_errors(self._state):
            new_path = unused_path(file.path)
            write_scene(self._state.scene, new_path, [file.known_bytes])
            self._state.notify(f"Saved your version as {new_path}")
            self._reload(file)

    def _reload(self, stale: WatchedFile) -> None:
        """Read the file again, and stay at the same time and viewpoint."""
        state = self._state
        document = state.document
        t = state.playhead.time
        playing = state.playhead.playing
        camera = state.view.camera
        with actions.report_errors(state):
            file = WatchedFile(stale.path)  # first, so that a change during the reading is noticed
            scene = open_save.read_for_display(
                str(file.path), Options() if document.has_been_saved else document.options
            )
            same_camera = scene.camera == document.scene.camera
            document.reload(scene, file)
            state.open(scene, document)
            state.playhead.set_playing(playing)
            if same_camera:
                state.view.set_camera(camera)
            state.seek(t)
            state.notify(f"Reloaded {file.path.name}. Ctrl+Z goes back.")
            for note in scene.notes:
                state.notify(note)


def _without_paths_into_copy(scene: Scene) -> Scene:
    """Return a restored scene with no path that leads through its copy's folder, which will be deleted."""
    mesh = scene.mesh
    if isinstance(mesh.source, Path):
        mesh = replace(mesh, source=mesh.source.parent.resolve() / mesh.source.name)
    return replace(scene, mesh=mesh, source=None, is_scene_file=False)


def _load_with_fallback_mesh(path: Path) -> Scene:
    """Load a recovery copy, with the aircraft in place of a mesh that has gone."""
    try:
        return load(str(path))
    except InputError:
        scene = load(str(path), Options(mesh="aircraft"))
        note = Note("Their mesh cannot be read, so the aircraft stands in.")
        return replace(scene, notes=(*scene.notes, note))
