"""Choosing a file: in the system's dialog where there is one, and otherwise inside the window."""

import os
import shutil
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

from imgui_bundle import ImVec2, imgui
from imgui_bundle import portable_file_dialogs as system

from viewer.formatting import printable
from viewer.window.dialogs.modal import Dialogs, Reply, last_row, nothing
from viewer.window.gui.widgets import (
    button,
    buttons,
    colored,
    ems,
    heading,
    label,
    literal,
    paragraph,
    pressed,
)
from viewer.workspace.question import Question

_HELPERS = ("zenity", "kdialog", "matedialog", "qarma")
"""What shows a file dialog on Linux."""


class Wanted(NamedTuple):
    title: str
    verb: str
    start: Path
    """The folder to look in or, for a file to write, its path."""
    use: Callable[[Path], object]
    is_new: bool = False
    """Whether it is a file to write. It then keeps the suffix of ``start``."""


def choose_file(dialogs: Dialogs, wanted: Wanted) -> None:
    has_own = sys.platform in ("win32", "darwin") or any(map(shutil.which, _HELPERS))
    dialogs.show((_SystemDialog if has_own else _Browser)(dialogs, wanted))


def if_replaceable(dialogs: Dialogs, path: Path, write: Reply, otherwise: Reply = nothing) -> None:
    if not os.path.lexists(path):
        write()
        return
    choices = {"Keep it": otherwise, "Replace": write, "Cancel": nothing}
    dialogs.show(Question(f"{path} exists. Replace it?", choices))


def typed_path(text: str) -> Path:
    return Path(os.path.expanduser(text.strip().strip('"')))  # noqa: PTH111 (Path.expanduser may raise)


def _use(dialogs: Dialogs, wanted: Wanted, path: Path, *, is_confirmed: bool) -> None:
    if wanted.is_new and path.suffix.lower() != wanted.start.suffix.lower():
        path, is_confirmed = Path(f"{path}{wanted.start.suffix}"), False
    if wanted.is_new and not is_confirmed:
        again = partial(choose_file, dialogs, wanted._replace(start=path))
        if_replaceable(dialogs, path, partial(wanted.use, path), again)
    else:
        wanted.use(path)


class _SystemDialog:
    def __init__(self, dialogs: Dialogs, wanted: Wanted) -> None:
        self._dialogs, self._wanted, start = dialogs, wanted, printable(str(wanted.start))
        self._dialog = (
            system.save_file(
                wanted.title, start, [wanted.start.suffix[1:].upper(), f"*{wanted.start.suffix}"]
            )
            if wanted.is_new
            else system.open_file(wanted.title, start + os.sep)
        )

    def draw(self) -> Reply | None:
        paragraph("Choose the file in the system's dialog.")
        clicked = buttons("Browse here instead", "Cancel")
        if clicked or pressed(imgui.Key.escape):
            self._dialog.kill()
            browse = partial(self._dialogs.show, _Browser(self._dialogs, self._wanted))
            return browse if clicked == "Browse here instead" else nothing
        if not self._dialog.ready(0):
            return None
        chosen = self._dialog.result()
        if not (path := chosen if isinstance(chosen, str) else "".join(chosen[:1])):
            return nothing
        return partial(_use, self._dialogs, self._wanted, Path(path), is_confirmed=True)


class _Browser:
    def __init__(self, dialogs: Dialogs, wanted: Wanted) -> None:
        self._dialogs, self._wanted = dialogs, wanted
        self._name = printable(wanted.start.name) if wanted.is_new else ""
        self._picked, self._wants_keys = "", True
        self._enter(wanted.start.parent if wanted.is_new else wanted.start)

    def draw(self) -> Reply | None:
        heading(self._wanted.title, 1.2, 0)
        if button("Up"):
            self._enter(self._folder.parent)
        imgui.same_line()
        if button("Home"):
            self._enter(typed_path("~"))
        imgui.same_line()
        where = printable(str(self._folder))
        colored(where if len(where) < 52 else "…" + where[-50:], "muted")
        is_chosen = self._list()
        label("Name")
        if self._wants_keys and not imgui.is_mouse_down(0):
            imgui.set_keyboard_focus_here()
            self._wants_keys = False
        typed, self._name = imgui.input_text_with_hint(
            "##Name", "Pick above, or type a name or a path", self._name
        )
        self._picked = "" if typed else self._picked
        if (accepted := last_row(self._wanted.verb, can_accept=bool(self._name.strip()))) is False:
            return nothing
        if not (accepted or is_chosen):
            return None
        path = self._folder / (self._picked or typed_path(self._name))
        if os.path.isdir(path):  # noqa: PTH112 (Path.is_dir may raise)
            self._name = self._picked = ""
            self._enter(path)
            return None
        return partial(_use, self._dialogs, self._wanted, path, is_confirmed=False)

    def _list(self) -> bool:
        """Show the folder, and say whether a file was double-clicked."""
        height = min(ems(18), imgui.get_io().display_size.y - ems(13))
        imgui.begin_child("files", ImVec2(0, height), imgui.ChildFlags_.frame_style)
        entries, is_chosen = self._entries, False
        if not entries:
            colored(self._trouble or "This folder is empty.", "muted")
        clipper = imgui.ListClipper()
        clipper.begin(len(entries))
        while clipper.step():
            for is_file, name in entries[clipper.display_start : clipper.display_end]:
                text = literal(name) + os.sep * (not is_file)
                if imgui.selectable(text, name == self._picked, imgui.SelectableFlags_.allow_double_click)[0]:
                    is_double = imgui.is_mouse_double_clicked(0)
                    if is_file:
                        self._name, self._picked, is_chosen = printable(name), name, is_double
                    elif is_double:
                        self._enter(self._folder / name)
                    else:
                        self._picked = name
                        self._name = self._name if self._wanted.is_new else printable(name)
        imgui.end_child()
        return is_chosen

    def _enter(self, folder: Path) -> None:
        self._folder, self._trouble, self._wants_keys, self._picked = folder, "", True, ""
        self._name = self._name if self._wanted.is_new else ""
        try:
            self._folder = Path(os.path.abspath(folder))  # noqa: PTH100 (links stay as they were entered)
            with os.scandir(folder) as found:
                entries = [(not os.path.isdir(each), each.name) for each in found if each.name[0] != "."]  # noqa: PTH112
        except (OSError, ValueError) as error:
            entries, self._trouble = [], f"This folder cannot be read: {getattr(error, 'strerror', error)}."
        self._entries = sorted(entries, key=lambda entry: (entry[0], entry[1].casefold()))
