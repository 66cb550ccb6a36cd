"""A scene being edited: its history, and where it is saved."""

import tempfile
from dataclasses import dataclass, replace
from pathlib import Path

from viewer.errors import InputError
from viewer.io import builtin
from viewer.io.atomic_write import unused
from viewer.io.scene_file.read_write import write_scene
from viewer.options import Options
from viewer.scene.scene import Scene
from viewer.workspace.file_watch import WatchedFile

_UNDO_STEPS = 200
_UNDO_KEYS = 4_000_000  # each step holds a whole track


@dataclass(frozen=True)
class _Version:
    scene: Scene
    work: object
    """Shared by versions that differ only in how they are viewed, which is not worth rescuing."""


@dataclass(frozen=True)
class Against:
    """The second log of a scene that plays two."""

    source: str
    options: Options
    aligned: bool = False


class Document:
    def __init__(self, scene: Scene) -> None:
        self.opened = scene
        self._now = _Version(scene, object())
        self._saved, self._saved_work = scene, self._now.work
        self._past: list[_Version] = []
        self._future: list[_Version] = []
        self._gesture: object = None
        whole_file = scene.is_scene_file and scene.recording is None
        path = scene.source if whole_file and scene.source and not _is_built_in(scene.source) else None
        self.file = WatchedFile(path) if path else None
        """The file that saving replaces; never a log or a built-in scene."""
        self.options = Options()
        """The flags that the source was read with."""
        self.was_saved = False
        """If so, ``file`` holds the effect of those flags, and is read without them."""
        self.against: Against | None = None

    @property
    def path(self) -> Path | None:
        return self.file.path if self.file else None

    @property
    def scene(self) -> Scene:
        return self._now.scene

    @property
    def unsaved(self) -> bool:
        return self._now.work is not self._saved_work

    @property
    def edited(self) -> bool:
        """Whether anything that a save would write has changed, be it only the view."""
        return self.unsaved or self.scene is not self._saved

    @property
    def name(self) -> str:
        """A stem for the files made from this scene."""
        if source := self.path or self.opened.source:
            return source.stem[:60]
        return self.opened.lesson or "scene"

    def change(self, scene: Scene, *, is_work: bool, gesture: object = None) -> None:
        """Make ``scene`` current. Changes in a row with an equal ``gesture`` undo as one."""
        if scene.lesson and not scene.keeps_numbers_of(self.scene):
            typed = scene.caption if scene.caption != self.opened.caption else ""
            scene = replace(scene.without_words(), caption=typed)
        if gesture is None or gesture != self._gesture:
            steps = max(3, min(_UNDO_STEPS, _UNDO_KEYS // len(scene.track)))
            self._past = [*self._past, self._now][-steps:]
        self._now = _Version(scene, object() if is_work else self._now.work)
        self._future, self._gesture = [], gesture

    def end_gesture(self) -> None:
        self._gesture = None

    def undo(self) -> bool:
        return self._step(self._past, self._future)

    def redo(self) -> bool:
        return self._step(self._future, self._past)

    def save(self, path: Path | None = None, *, overwrite: bool = False) -> Path:
        """Save to the scene's own file, or to a new one. Only ``overwrite`` replaces another's work."""
        if path is None:
            path = self.path or unused(Path(f"{self.name}.toml"))
        elif path.suffix.lower() != ".toml":
            raise InputError(f"{path}: a scene's name ends in .toml. Add that ending.")
        elif unused(path) != path and not self._is_own(path) and not overwrite:
            raise InputError(f"{path}: another file has this name. Choose a new one.")
        drafts = self._drafts
        if self.file and self._is_own(path) and (theirs := self.file.changed()):
            if not overwrite:
                self.file.remind()
                raise InputError(
                    f"{path}: not saved, since another program changed it. Choose which to keep."
                )
            drafts = [theirs, *drafts]
        written = write_scene(self.scene, path, drafts)
        self.file, self.was_saved = WatchedFile(path.resolve(), written), True
        self._saved, self._saved_work = self.scene, self._now.work
        return self.file.path

    def reload(self, scene: Scene, file: WatchedFile) -> None:
        """Take ``scene``, just read from ``file``, as a step that can be undone."""
        self.change(scene, is_work=True)
        self.file, self._saved, self._saved_work = file, scene, self._now.work

    def mark_unsaved(self, file: WatchedFile | None) -> None:
        """Count the scene as work that has yet to be saved to ``file``."""
        self.file, self._saved_work = file, object()

    def rescue(self) -> Path:
        """Save unsaved work under a new name, in the first folder that takes it."""
        for folder in (Path(), Path.home(), Path(tempfile.gettempdir())):
            path = unused(folder / f"{self.name.removesuffix('-unsaved')}-unsaved.toml")
            try:
                write_scene(self.scene, path, self._drafts)
            except InputError:
                continue
            self._saved_work = self._now.work
            return path.resolve()
        raise InputError("The unsaved keys could not be written anywhere. Free some room, then save them.")

    @property
    def _drafts(self) -> list[bytes]:
        return [self.file.known] if self.file else []

    def _is_own(self, path: Path) -> bool:
        try:
            return self.path is not None and path.samefile(self.path)
        except OSError:
            return False

    def _step(self, source: list[_Version], target: list[_Version]) -> bool:
        if not source:
            return False
        target.append(self._now)
        self._now, self._gesture = source.pop(), None
        return True


def _is_built_in(path: Path) -> bool:
    with builtin.scene_path(builtin.SCENES[0]) as lesson:
        return path.resolve().parent == lesson.resolve().parent
