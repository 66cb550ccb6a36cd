"""Choosing a file: in the system's dialog where there is one, and otherwise in a built-in browser."""

import os
import shutil
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

from imgui_bundle import ImVec2, imgui, portable_file_dialogs

from viewer.formatting import escape_control_characters
from viewer.window.dialogs.macos_save_dialog import MacSaveDialog
from viewer.window.dialogs.modal import DialogAction, DialogQueue, DialogResult, cancel_accept_row, do_nothing
from viewer.window.gui.widgets import (
    LEFT_BUTTON,
    button,
    button_row,
    colored_text,
    ems,
    escape_label,
    heading,
    paragraph,
    row_label,
    was_pressed,
)
from viewer.workspace.question import Question

_LINUX_DIALOG_PROGRAMS = ("zenity", "kdialog", "matedialog", "qarma")
_MAX_FOLDER_LENGTH = 51
"""The characters of a folder's path that fit beside the Up and Home buttons."""


class FileRequest(NamedTuple):
    """The settings of a file chooser, and the function to call with the chosen path."""

    title: str
    accept_label: str
    """The label of the button that accepts the choice, such as "Open"."""
    initial_path: Path
    """The folder to look in or, for a file to write, its suggested path."""
    on_chosen: Callable[[Path], object]
    for_writing: bool = False
    """Whether the file will be written. It then keeps the suffix of ``initial_path``."""


def choose_file(dialogs: DialogQueue, request: FileRequest) -> None:
    """Show a file chooser. In full screen it is the built-in one, which the window cannot hide."""
    has_system_dialog = sys.platform in ("win32", "darwin") or any(map(shutil.which, _LINUX_DIALOG_PROGRAMS))
    if has_system_dialog and not dialogs.is_fullscreen():
        dialogs.show(_SystemDialog(dialogs, request))
    else:
        dialogs.show(_FileBrowser(dialogs, request))


def confirm_overwrite(dialogs: DialogQueue, path: Path, write: DialogAction, on_keep: DialogAction) -> None:
    """Call ``write``, but ask first if ``path`` exists. Call ``on_keep`` if the user keeps the old file."""
    if not os.path.lexists(path):
        write()
        return
    choices = {"Keep it": on_keep, "Replace": write, "Cancel": do_nothing}
    dialogs.show(Question(f"{path} exists. Replace it?", choices))


def parse_path(text: str) -> Path:
    """Read a path as a user types or pastes it: perhaps in quotes, or starting with ``~``."""
    return Path(os.path.expanduser(text.strip().strip('"')))  # noqa: PTH111 (Path.expanduser may raise)


def _accept_path(dialogs: DialogQueue, request: FileRequest, path: Path, *, may_overwrite: bool) -> None:
    """Hand the chosen path to the request. A file to write first gets its suffix and an overwrite check."""
    suffix = request.initial_path.suffix
    if request.for_writing and path.suffix.lower() != suffix.lower():
        path = Path(f"{path}{suffix}")
        may_overwrite = False  # the user agreed to another name
    if request.for_writing and not may_overwrite:
        choose_again = partial(choose_file, dialogs, request._replace(initial_path=path))
        confirm_overwrite(dialogs, path, partial(request.on_chosen, path), choose_again)
    else:
        request.on_chosen(path)


class _SystemDialog:
    """Opens the system's file dialog, and stands in for it in the window until it is answered."""

    def __init__(self, dialogs: DialogQueue, request: FileRequest) -> None:
        self._dialogs = dialogs
        self._request = request
        initial_path = escape_control_characters(str(request.initial_path))
        self._native: portable_file_dialogs.save_file | portable_file_dialogs.open_file | MacSaveDialog
        if request.for_writing and sys.platform == "darwin":
            self._native = MacSaveDialog(request.title, Path(initial_path))
        elif request.for_writing:
            suffix = request.initial_path.suffix
            file_filter = [suffix[1:].upper(), f"*{suffix}"]
            self._native = portable_file_dialogs.save_file(request.title, initial_path, file_filter)
        else:
            self._native = portable_file_dialogs.open_file(request.title, initial_path + os.sep)

    def draw(self) -> DialogAction | None:
        paragraph("Choose the file in the system's dialog.")
        clicked = button_row("Browse here instead", "Cancel")
        if clicked == "Browse here instead":
            self._native.kill()
            return partial(self._dialogs.show, _FileBrowser(self._dialogs, self._request))
        if clicked or was_pressed(imgui.Key.escape):
            self._native.kill()
            return do_nothing
        if not self._native.ready(0):
            return None
        result = self._native.result()  # one path when saving, a list when opening; empty if cancelled
        path = result if isinstance(result, str) else next(iter(result), "")
        if not path:
            return do_nothing
        return partial(_accept_path, self._dialogs, self._request, Path(path), may_overwrite=True)


class _Entry(NamedTuple):
    """A file or a subfolder in the browser's list."""

    name: str
    is_file: bool


class _FileBrowser:
    """A file chooser drawn in the window: a folder's entries, and a field for a name or a path."""

    def __init__(self, dialogs: DialogQueue, request: FileRequest) -> None:
        self._dialogs = dialogs
        self._request = request
        self._name_field = ""
        self._selected_name = ""
        """The clicked entry's exact name, which the field may be unable to show. Typing clears it."""
        self._should_focus_field = True
        if request.for_writing:
            self._name_field = escape_control_characters(request.initial_path.name)
            self._open_folder(request.initial_path.parent)
        else:
            self._open_folder(request.initial_path)

    def draw(self) -> DialogAction | None:
        heading(self._request.title, scale=1.2, gap_ems=0)
        self._draw_location_row()
        was_file_double_clicked = self._draw_entries()
        self._draw_name_field()
        result = cancel_accept_row(self._request.accept_label, can_accept=bool(self._name_field.strip()))
        if result is DialogResult.CANCELLED:
            return do_nothing
        if result is None and not was_file_double_clicked:
            return None

        path = self._folder / (self._selected_name or parse_path(self._name_field))
        if os.path.isdir(path):  # noqa: PTH112 (Path.is_dir may raise)
            self._name_field = ""
            self._open_folder(path)
            return None
        return partial(_accept_path, self._dialogs, self._request, path, may_overwrite=False)

    def _draw_location_row(self) -> None:
        if button("Up"):
            self._open_folder(self._folder.parent)
        imgui.same_line()
        if button("Home"):
            self._open_folder(parse_path("~"))
        imgui.same_line()
        location = escape_control_characters(str(self._folder))
        if len(location) > _MAX_FOLDER_LENGTH:
            location = "…" + location[1 - _MAX_FOLDER_LENGTH :]
        colored_text(location, "muted")

    def _draw_entries(self) -> bool:
        """List the folder, and return whether a file was double-clicked."""
        height = min(ems(18), imgui.get_io().display_size.y - ems(13))
        imgui.begin_child("files", ImVec2(0, height), imgui.ChildFlags_.frame_style)
        entries = self._entries  # a double click on a folder replaces the attribute during the loop
        if not entries:
            colored_text(self._folder_error or "This folder is empty.", "muted")
        was_file_double_clicked = False
        clipper = imgui.ListClipper()
        clipper.begin(len(entries))
        while clipper.step():
            for entry in entries[clipper.display_start : clipper.display_end]:
                was_file_double_clicked |= self._draw_entry(entry)
        imgui.end_child()
        return was_file_double_clicked

    def _draw_entry(self, entry: _Entry) -> bool:
        """Draw one row, and return whether it is a file that was double-clicked."""
        label = escape_label(entry.name) + ("" if entry.is_file else os.sep)
        is_selected = entry.name == self._selected_name
        clicked, _ = imgui.selectable(label, is_selected, imgui.SelectableFlags_.allow_double_click)
        if not clicked:
            return False
        is_double_click = imgui.is_mouse_double_clicked(LEFT_BUTTON)
        if is_double_click and not entry.is_file:
            self._open_folder(self._folder / entry.name)
            return False
        self._selected_name = entry.name
        if entry.is_file or not self._request.for_writing:  # a folder does not replace the name to save as
            self._name_field = escape_control_characters(entry.name)
        return is_double_click

    def _draw_name_field(self) -> None:
        row_label("Name")
        if self._should_focus_field and not imgui.is_mouse_down(LEFT_BUTTON):
            imgui.set_keyboard_focus_here()
            self._should_focus_field = False
        edited, self._name_field = imgui.input_text_with_hint(
            "##Name", "Pick above, or type a name or a path", self._name_field
        )
        if edited:
            self._selected_name = ""

    def _open_folder(self, folder: Path) -> None:
        self._folder = folder
        self._folder_error = ""
        self._selected_name = ""
        self._should_focus_field = True
        if not self._request.for_writing:
            self._name_field = ""
        try:
            self._folder = Path(os.path.abspath(folder))  # noqa: PTH100 (links stay as they were entered)
            self._entries = _list_folder(folder)
        except (OSError, ValueError) as error:
            self._entries = []
            self._folder_error = f"This folder cannot be read: {getattr(error, 'strerror', error)}."


def _list_folder(folder: Path) -> list[_Entry]:
    """Return the entries that are not hidden: folders first, then by name."""
    with os.scandir(folder) as scan:
        entries = [
            _Entry(item.name, is_file=not os.path.isdir(item))  # noqa: PTH112 (Path.is_dir may raise)
            for item in scan
            if not item.name.startswith(".")
        ]
    return sorted(entries, key=lambda entry: (entry.is_file, entry.name.casefold()))
