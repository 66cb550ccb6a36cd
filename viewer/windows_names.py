"""Windows' rules for file names and command lines, as functions of text that run on any system."""

import glob
import os
import re
from collections.abc import Sequence
from pathlib import PureWindowsPath

_ILLEGAL_CHARACTER = re.compile(r'[<>:"|?*\x00-\x1f]')
_DEVICE_NAME = re.compile(r"CON|PRN|AUX|NUL|(?:COM|LPT)[1-9¹²³]|CONIN\$|CONOUT\$", re.IGNORECASE)
"""From "Naming Files, Paths, and Namespaces" in Microsoft's documentation."""
_PLAIN_ARGUMENT = re.compile(r"[\w.:/\\=+-]+")
"""An argument in which neither cmd.exe nor PowerShell gives any character a meaning."""
_OUTPUT_FLAGS = ("-o", "--output")


def file_name_problem(path: str) -> str | None:
    """Say why Windows cannot have a file at ``path``, and what to do. Return None if it can."""
    parsed = PureWindowsPath(path)
    names = parsed.parts[1:] if parsed.anchor else parsed.parts
    if illegal := _ILLEGAL_CHARACTER.search("".join(names)):
        return f"Windows does not allow {illegal[0]!r} in a name. Choose a name without it."
    stem = parsed.name.partition(".")[0].rstrip(" ")
    if _DEVICE_NAME.fullmatch(stem):
        return f"Windows keeps the name {stem} for a device, whatever its ending. Choose another name."
    return None


def quote_argument(argument: str) -> str:
    """Put an argument in double quotes if cmd.exe or PowerShell would otherwise split it or act on it."""
    if _PLAIN_ARGUMENT.fullmatch(argument):
        return argument
    # The C runtime takes backslashes literally, except before a quote, where they come in pairs.
    escaped = re.sub(r'(\\+)(?="|\Z)', r"\1\1", argument)
    # A doubled quote, unlike \", does not end the quoted text for cmd.exe.
    return '"' + escaped.replace('"', '""') + '"'


def expand_arguments(arguments: Sequence[str]) -> list[str]:
    """Expand ``~``, ``*`` and ``?``, which Windows' shells leave to the program.

    Square brackets are legal in a name, so they stay literal. An output's name is never a pattern, since
    a match would be overwritten.
    """
    expanded: list[str] = []
    for previous, argument in zip(["", *arguments], arguments, strict=False):
        path = os.path.expanduser(argument)  # noqa: PTH111 (Path would respell text that is no path)
        is_pattern = ("*" in path or "?" in path) and previous not in _OUTPUT_FLAGS
        matches = glob.glob(path.replace("[", "[[]"), recursive=True) if is_pattern else []  # noqa: PTH207
        expanded += sorted(matches) or [path]
    return expanded
