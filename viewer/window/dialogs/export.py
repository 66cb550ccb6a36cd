"""File > Export: the form that writes a ``record`` command, and runs it."""

import os
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from imgui_bundle import ImVec2, imgui

from viewer.formatting import command_line, printable
from viewer.io.atomic_write import unused
from viewer.recording.formats import MAX_SIDE, MIN_SIZE, STILL, VIDEO_FORMATS, VideoFormat, is_recordable
from viewer.scene.presentation import THEMES
from viewer.state.actions import view as actions
from viewer.state.state import State
from viewer.window.dialogs.file_chooser import Wanted, choose_file, if_replaceable, typed_path
from viewer.window.dialogs.modal import Dialogs, Reply, last_row, nothing
from viewer.window.gui.widgets import button, buttons, colored, ems, heading, label, link, paragraph
from viewer.workspace.export_command import ExportCommand, ExportSettings

_KINDS = {"MP4": ".mp4", "WebM": ".webm", "GIF": ".gif", "Still": STILL, "Strip": STILL}
_SIZES = {"Small": (800, 450), "720p": (1280, 720), "1080p": (1920, 1080)}


class ExportForm:
    def __init__(self, state: State, dialogs: Dialogs, run: Callable[[Sequence[str], Path], None]) -> None:
        self._state, self._dialogs, self._run, self._recipe = state, dialogs, run, ExportCommand(state)
        self._layout, self._theme = "lab" if state.view.layout == "lab" else "slide", state.view.theme
        start, end = state.playhead.span
        self._times = {
            "From": round(start, 3),
            "To": round(end, 3) if end < state.scene.duration else state.scene.duration,
        }
        self._times["At"] = round(state.playhead.time, 3)
        self._size: tuple[int, int] | None = None
        self._kind, self._name, self._confirmed = "MP4", "", Path()
        self._set_kind("Strip" if state.view.layout == "strip" else "MP4")

    def draw(self) -> Reply | None:
        heading("Export", 1.2, 0)
        label("As")
        if kind := buttons(*_KINDS, marked=self._kind):
            self._set_kind(kind)
        self._size_row()
        if self._kind != "Strip":
            label("Layout")
            self._layout = (buttons("Slide", "Lab", marked=self._layout.title()) or self._layout).lower()
        label("Theme")
        self._theme = (buttons(*map(str.title, THEMES), marked=self._theme.title()) or self._theme).lower()
        self._time_row()
        label("File", spare_ems=5.6)
        self._name = imgui.input_text("##File", self._name)[1]
        imgui.same_line()
        order = self._order()
        if button("Browse…", -0.01):
            choose_file(
                self._dialogs, Wanted("Export to", "Choose", order.output, self._take_path, is_new=True)
            )
        label("In")
        paragraph(printable(os.path.abspath(order.output.parent)), "muted")  # noqa: PTH100 (links stay)
        trouble = self._trouble(order)
        paragraph(trouble, "error") if trouble else self._command(order)
        if (accepted := last_row("Export", can_accept=not trouble)) is None:
            return None
        start, again = partial(self._start, order), partial(self._dialogs.show, self)
        if accepted and order.output != self._confirmed:
            return partial(if_replaceable, self._dialogs, order.output, start, again)
        return start if accepted else nothing

    def _set_kind(self, kind: str) -> None:
        """The file's name follows, unless it is the user's own."""
        is_own = self._name not in ("", self._usual_name())
        self._kind = kind
        stem = self._name.removesuffix(typed_path(self._name).suffix)
        self._name = stem + _KINDS[kind] if is_own else self._usual_name()

    def _usual_name(self) -> str:
        return printable(str(unused(Path(self._state.document.name + _KINDS[self._kind]))))

    def _take_path(self, path: Path) -> None:
        self._name, self._confirmed = printable(str(path)), path

    def _size_row(self) -> None:
        size = self._order().size
        label("Size")
        marked = next((name for name, each in _SIZES.items() if each == size), None)
        if chosen := buttons(*_SIZES, marked=marked, width=imgui.get_content_region_avail().x - ems(9.4)):
            self._size = _SIZES[chosen]
        imgui.same_line()
        imgui.set_next_item_width(-0.01)
        typed, (width, height) = imgui.input_int2("##Size", list(size))
        self._size = (width, height) if typed else self._size

    def _time_row(self) -> None:
        for name in ("At",) if self._kind == "Still" else ("From", "To"):
            if name == "To":
                imgui.same_line()
                colored("to", "muted")
                imgui.same_line()
            else:
                label(name)
            imgui.set_next_item_width(ems(7))
            typed, t = imgui.input_double(f"##{name}", self._times[name], format="%.3f s")
            self._times[name] = t if typed else self._times[name]
        imgui.same_line()
        colored(f"of {self._state.scene.duration:.3f} s", "muted")

    def _order(self) -> ExportSettings:
        suffix, (start, end, at) = _KINDS[self._kind], self._times.values()
        name = self._name.strip().strip('"')
        output = typed_path(name if name.lower().endswith(suffix) else name + suffix)
        size = self._size or VIDEO_FORMATS.get(suffix, VideoFormat).size
        order = ExportSettings(
            output, size, "strip" if self._kind == "Strip" else self._layout, self._theme, start, end
        )
        if self._kind == "Still":
            order.start, order.end, order.time = max(0.0, min(start, at)), max(end, at), at
        return order

    def _trouble(self, order: ExportSettings) -> str:
        duration = self._state.scene.duration
        if not is_recordable(*order.size):
            return f"Choose a size from {MIN_SIZE[0]} by {MIN_SIZE[1]} to {MAX_SIDE} by {MAX_SIDE}."
        instant = order.start if order.time is None else order.time
        if not 0 <= order.start <= instant <= order.end <= duration + 1e-3:
            return f"Give times from 0 to {duration:.3f} s, the earlier first."
        if not order.output.suffix or "\0" in self._name:
            return "Give the file a name."
        is_there = os.path.isdir(order.output.parent)  # noqa: PTH112 (Path.is_dir may raise)
        return "" if is_there else "There is no such folder. Create it, or choose another."

    def _command(self, order: ExportSettings) -> None:
        scene, command = self._state.scene, printable(command_line(self._recipe.words(order)))
        imgui.dummy(ImVec2(0, ems(0.3)))
        colored("The same from a terminal", "muted")
        if link("Copy", "blue", at_right=True):
            imgui.set_clipboard_text(command)
        paragraph(command)
        if self._recipe.needs_copy:
            has_more = scene.recording or scene.character or any(pane.track for pane in scene.panes)
            lost = " It holds this one track, and so does the export." if has_more else ""
            paragraph(f"Your edits are saved for it in that .toml file.{lost}", "muted")
        if self._state.control.flight:
            paragraph("The pose that you turned by hand is left out, unless K keys it first.", "muted")

    def _start(self, order: ExportSettings) -> None:
        with actions.reporting(self._state):
            self._run(self._recipe.prepare(order), order.output)
