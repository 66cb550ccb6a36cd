"""Losing no work: neither the window's to a crash, nor an editor's to a save."""

import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

from viewer.errors import InputError
from viewer.io.atomic_write import unused
from viewer.io.load import load
from viewer.io.scene_file.read_write import write_scene
from viewer.options import Options
from viewer.scene.scene import Scene
from viewer.state.actions import view as actions
from viewer.state.state import State
from viewer.workspace import open_save
from viewer.workspace.autosave import Autosave
from viewer.workspace.file_watch import WatchedFile
from viewer.workspace.question import Question
from viewer.workspace.recovery_files import Copy, left_behind

_POLL_S = 0.2


class CrashRecovery:
    def __init__(self, state: State, ask: Callable[[Question], None]) -> None:
        self._state, self._ask = state, ask
        self._autosave = Autosave()
        self._polled_at, self._is_asking, self._told_of_failure = 0.0, False, False

    def watch(self) -> None:
        """Call at every turn of the loop."""
        document = self._state.document
        self._autosave.follow(document)
        failure = self._autosave.failure
        if failure and not self._told_of_failure:
            self._state.notify(
                f"No copy of the unsaved keys is being kept, so save often. {failure}", is_error=True
            )
        self._told_of_failure = bool(failure)
        if document.file and not self._is_asking and time.monotonic() - self._polled_at >= _POLL_S:
            self._polled_at = time.monotonic()
            if document.file.poll():
                self._ask_whose(document.file) if document.edited else self._reload(document.file)

    def offer_copies(self) -> None:
        """Ask about each copy that an earlier window left, until one is restored."""
        self._offer(left_behind())

    def close(self, *, chosen: bool) -> None:
        """Keep unsaved keys in a file. Unless the user chose to leave, the next start offers them too."""
        self._autosave.follow(self._state.document)
        self._autosave.flush()
        with actions.reporting(self._state):
            open_save.keep_unsaved(self._state)
        if chosen:
            self._autosave.follow(self._state.document)
        self._autosave.close()

    # Copies left behind

    def _offer(self, copies: Iterator[tuple[Copy, Path]]) -> None:
        if not (found := next(copies, None)):
            return
        copy, path = found

        def answer(act: Callable[[], None]) -> None:
            act()
            self._offer(copies)

        when = time.strftime("%Y-%m-%d %H:%M", time.localtime(path.stat().st_mtime))
        choices: dict[str, Callable[[], object]] = {
            "Restore": partial(self._restore, copy, path),
            "Discard": partial(answer, copy.discard),
            "Later": partial(answer, copy.leave),
        }
        self._ask(
            Question(f"Unsaved keys of {path.stem} were left on {when}. Restore them?\n\n{path}", choices)
        )

    def _restore(self, copy: Copy, path: Path) -> None:
        state = self._state
        with actions.reporting(state):
            scene = _with_any_mesh(path)
            open_save.keep_unsaved(state)
            state.open(scene)
            state.document.mark_unsaved(copy.origin())
            for note in (f"Restored the unsaved keys of {path.stem}. Ctrl+S saves them.", *scene.notes):
                state.notify(note)
            self._autosave.follow(state.document)
            self._autosave.flush()
            if not self._autosave.failure:  # this window's own copy now stands in for it
                copy.discard()
        copy.leave()

    # A file that changed while it was open

    def _ask_whose(self, file: WatchedFile) -> None:
        def answer(act: Callable[[], None]) -> None:
            self._is_asking = False
            if self._state.document.file is file:  # another scene may have been dropped meanwhile
                act()

        acts: dict[str, Callable[[], None]] = {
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
        self._ask(Question(text, {name: partial(answer, act) for name, act in acts.items()}))

    def _keep_both(self, file: WatchedFile) -> None:
        with actions.reporting(self._state):
            write_scene(self._state.scene, mine := unused(file.path), [file.known])
            self._state.notify(f"Saved your version as {mine}")
            self._reload(file)

    def _reload(self, stale: WatchedFile) -> None:
        """Read the file again, and stay at the same time and viewpoint."""
        state = self._state
        document, t, playing, camera = (
            state.document,
            state.playhead.time,
            state.playhead.playing,
            state.view.camera,
        )
        with actions.reporting(state):
            file = WatchedFile(stale.path)  # first, so that a change during the reading is noticed
            scene = open_save.read(str(file.path), Options() if document.was_saved else document.options)
            same_camera = scene.camera == document.scene.camera
            document.reload(scene, file)
            state.open(scene)
            state.document, state.playhead.playing = document, playing
            state.view.set_camera(camera if same_camera else state.view.camera)
            state.seek(t)
            for note in (f"Reloaded {file.path.name}. Ctrl+Z goes back.", *scene.notes):
                state.notify(note)


def _with_any_mesh(path: Path) -> Scene:
    """The keys are worth having even if their mesh has gone."""
    try:
        return load(str(path))
    except InputError:
        scene = load(str(path), Options(mesh="aircraft"))
        return replace(scene, notes=(*scene.notes, "Their mesh cannot be read, so the aircraft stands in."))
