"""The words of the ``record`` command that gives what the window shows."""

import os
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, fields, replace
from pathlib import Path

import numpy as np

from viewer.comparison.side_by_side import load_against
from viewer.errors import LabError
from viewer.io.atomic_write import unused
from viewer.io.scene_file.read_write import write_scene
from viewer.options import Options
from viewer.scene.presentation import MARKS
from viewer.scene.scene import Scene
from viewer.state.state import State
from viewer.workspace import open_save


@dataclass
class ExportSettings:
    """What is to be exported."""

    output: Path
    size: tuple[int, int]
    layout: str
    theme: str
    start: float
    end: float
    time: float | None = None
    """The instant of a still."""


class ExportCommand:
    """The source and its flags, if they give the scene. Otherwise a copy of the scene, beside the output."""

    def __init__(self, state: State) -> None:
        scene, document, opened = state.scene, state.document, state.document.opened
        self._scene, self._state, self._against = scene, state, document.against
        self._source, self._options = str(opened.source or opened.lesson or ""), open_save.options_now(state)
        if convention := open_save.new_convention(state):
            self._options = replace(self._options, convention=convention)
        if (second := self._against) and scene.character and scene.channel is not opened.channel:
            self._against = replace(second, options=replace(second.options, channel=self._options.channel))
        if document.was_saved and not self._against:
            self._source, self._options = str(document.path), Options()
        base, has_second = scene, any(pane.track for pane in scene.panes)
        is_as_opened = scene is opened and not document.path and has_second == bool(self._against)
        if not (is_as_opened and self._source):
            if (read := self._as_read()) and _same_content(read, scene):
                base = read
            else:
                self._source, self._options, self._against = "", Options(), None
                base = replace(scene, recording=None, character=None)
        self._plain, self._mine = State(base), State(scene)
        for name, is_on in state.view.overlay_overrides.items():
            self._mine.view.show_overlay(name, is_on)

    @property
    def needs_copy(self) -> bool:
        return not self._source

    def words(self, order: ExportSettings) -> list[str]:
        state, plain, mine = self._state, self._plain, self._mine
        usual_layout = plain.scene.direction.layout
        plain.view.set_layout(order.layout)
        mine.view.set_layout(order.layout)
        eye, whole = state.view.camera, (0.0, state.scene.duration)
        flags = {
            "size": "{}x{}".format(*order.size),
            "layout": order.layout != (usual_layout or "lab") and order.layout,
            "theme": order.theme != plain.view.theme and order.theme,
            "start": order.start > whole[0] and f"{order.start:.10g}",
            "end": order.end < whole[1] and f"{order.end:.10g}",
            "time": order.time is not None and f"{order.time:.10g}",
            "plot": state.view.plot != plain.view.plot and state.view.plot,
            "camera": eye != plain.view.camera
            and f"{eye.azimuth_deg:.5g},{eye.elevation_deg:.4g},{eye.zoom:.4g}",
            "show": mine.view.overlays != plain.view.overlays
            and (",".join(m for m in MARKS if m in mine.view.overlays) or "none"),
            "pane": state.view.focused_pane != plain.view.focused_pane and str(state.view.focused_pane + 1),
            "unwrap": state.view.unwrap_angles,
        }
        source = shortest(self._source or self._copy_path(order))
        return ["record", source, "-o", shortest(order.output), *self._reading_words(), *_words(flags)]

    def prepare(self, order: ExportSettings) -> list[str]:
        """Save the copy, if there must be one, and return the words."""
        words = self.words(order)
        if self.needs_copy:
            write_scene(self._scene, self._copy_path(order))
        return words

    def _reading_words(self) -> list[str]:
        if not (against := self._against):
            return option_words(self._options)
        words = _words({"against": shortest(against.source), "aligned": against.aligned})
        for (name, a), b in zip(_flags(self._options).items(), _flags(against.options).values(), strict=True):
            for value in (a,) if a == b else (a, b):
                left_out = [] if a == b else ["--no-invert"] if name == "invert" else _words({name: "-"})
                words += _words({name: value}) or left_out
        return words

    def _as_read(self) -> Scene | None:
        second = self._against
        with suppress(LabError):
            if self._source and second:
                return load_against(
                    self._source, second.source, second.aligned, (self._options, second.options)
                )
            if self._source:
                return open_save.read(self._source, self._options)
        return None

    def _copy_path(self, order: ExportSettings) -> Path:
        return unused(order.output.with_name(f"{order.output.stem}-export.toml"))


def option_words(options: Options) -> list[str]:
    return _words(_flags(options))


def shortest(path: str | Path) -> str:
    """Leave out the working folder, unless what is left could be taken for a flag or a lesson."""
    try:
        short = os.path.relpath(path) if os.path.isabs(path) else str(path)  # noqa: PTH117
    except (OSError, ValueError):
        return str(path)
    if short.startswith("..") or (short != str(path) and "." not in short):
        return str(path)
    return f".{os.sep}{short}" if short.startswith("-") else short


def _words(flags: Mapping[str, object]) -> list[str]:
    given = {f"--{name.replace('_', '-')}": value for name, value in flags.items() if value}
    return [
        word for flag, value in given.items() for word in ([flag] if value is True else [flag, str(value)])
    ]


def _flags(options: Options) -> dict[str, object]:
    flags = {each.name: getattr(options, each.name) for each in fields(options)}
    flags["methods"] = ",".join(map(str, flags.pop("panes") or ()))
    return flags


def _same_content(a: Scene, b: Scene) -> bool:
    """Say whether they agree in all but the look."""

    def settings(scene: Scene) -> tuple[object, ...]:
        direction = replace(scene.direction, layout=None, theme=None, plot=None, show=None)
        words = scene.title, scene.caption, direction, scene.show_matrix, scene.pivot
        panes = [(str(pane), pane.label) for pane in scene.panes]
        return (
            *words,
            panes,
            scene.mesh.source,
            scene.up,
            scene.track.convention,
            len(scene.track),
            scene.recording is None,
        )

    arrays = ((getattr(a.track, name), getattr(b.track, name)) for name in ("times", "angles", "wxyz"))
    return settings(a) == settings(b) and all(np.allclose(*pair, rtol=0, atol=1e-9) for pair in arrays)
