"""A scene being edited: its history, and where it is saved."""

import tempfile
from dataclasses import dataclass, replace
from pathlib import Path

from viewer.errors import InputError
from viewer.files import builtin
from viewer.files.atomic import unused
from viewer.files.scene_file import write_scene
from viewer.scene.scene import Scene

_UNDO_STEPS = 200
_UNDO_KEYS = 4_000_000  # each step holds a whole track


@dataclass(frozen=True)
class _Version:
    scene: Scene
    work: object
    """Shared by versions that differ only in how they are viewed, which is not worth rescuing."""


class Document:
    def __init__(self, scene: Scene) -> None:
        self._opened = scene
        self._now = _Version(scene, object())
        self._saved_work = self._now.work
        self._past: list[_Version] = []
        self._future: list[_Version] = []
        self._gesture: object = None
        whole_file = scene.is_scene_file and scene.recording is None
        self.path = scene.source if whole_file and scene.source and not _is_built_in(scene.source) else None
        """The file that saving replaces; never a log or a built-in scene."""

    @property
    def scene(self) -> Scene:
        return self._now.scene

    @property
    def unsaved(self) -> bool:
        return self._now.work is not self._saved_work

    @property
    def name(self) -> str:
        """A stem for the files made from this scene."""
        if source := self.path or self._opened.source:
            return source.stem[:60]
        return self._opened.lesson or "scene"

    def change(self, scene: Scene, *, is_work: bool, gesture: object = None) -> None:
        """Make ``scene`` current. Changes in a row with an equal ``gesture`` undo as one."""
        if scene.lesson and scene.caption == self._opened.caption and _other_numbers(scene, self.scene):
            scene = replace(scene, caption="")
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

    def save(self, path: Path | None = None) -> Path:
        """Save to the scene's own file, or to a new one."""
        if path is None:
            path = self.path or unused(Path(f"{self.name}.toml"))
        elif path.suffix.lower() != ".toml":
            raise InputError(f"{path}: a scene's name ends in .toml. Add that ending.")
        elif unused(path) != path and path.resolve() != self.path:
            raise InputError(f"{path}: another file has this name. Choose a new one.")
        write_scene(self.scene, path)
        self.path, self._saved_work = path.resolve(), self._now.work
        return self.path

    def rescue(self) -> Path:
        """Save unsaved work under a new name, in the first folder that takes it."""
        for folder in (Path(), Path.home(), Path(tempfile.gettempdir())):
            path = unused(folder / f"{self.name.removesuffix('-unsaved')}-unsaved.toml")
            try:
                write_scene(self.scene, path)
            except InputError:
                continue
            self._saved_work = self._now.work
            return path.resolve()
        raise InputError("The unsaved keys could not be written anywhere. Free some room, then save them.")

    def _step(self, source: list[_Version], target: list[_Version]) -> bool:
        if not source:
            return False
        target.append(self._now)
        self._now, self._gesture = source.pop(), None
        return True


def _other_numbers(a: Scene, b: Scene) -> bool:
    """Say whether a caption that was true of one scene may be false of the other."""
    other_matrix = a.show_matrix and (a.mesh, a.pivot) != (b.mesh, b.pivot)
    return other_matrix or a.track is not b.track or a.panes[: len(b.panes)] != b.panes


def _is_built_in(path: Path) -> bool:
    with builtin.scene_path(builtin.SCENES[0]) as lesson:
        return path.resolve().parent == lesson.resolve().parent
