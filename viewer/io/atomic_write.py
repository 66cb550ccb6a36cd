"""Writing a file atomically, so that a failure leaves the previous version intact; and output path checks."""

import glob
import os
import shutil
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from viewer.errors import InputError
from viewer.windows_names import file_name_problem

_MAX_NAME_PREFIX = 48
"""How many characters of the target's name go into the temporary name, which must not get too long."""


class _AbortWrite(Exception):
    """Raised inside an atomic write to abandon it."""


@contextmanager
def atomic_write(path: Path) -> Iterator[Path]:
    """Yield an empty temporary file beside ``path``, which replaces ``path`` if the block raises nothing."""
    if sys.platform == "win32" and (problem := file_name_problem(str(path))):
        raise InputError(f"{path}: {problem}")
    try:
        target = Path(os.path.realpath(path))  # write through a symbolic link, not over it
    except OSError as error:
        raise InputError(
            f"{path}: the current folder is gone. Give a path in a folder that exists."
        ) from error
    temporary = target.with_name(_temporary_name(target.name[:_MAX_NAME_PREFIX], os.urandom(4).hex()))
    try:
        _check_target(target, path)
        temporary.touch(exist_ok=False)
        yield temporary
        with temporary.open("r+b") as file:
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, temporary)
        _move_into_place(temporary, target, path)
    except OSError as error:
        raise InputError(
            f"{path}: could not be written ({error.strerror or error}); any earlier file is unchanged. "
            "Choose a folder that you can write to and that has room."
        ) from error
    finally:
        with suppress(OSError):
            temporary.unlink()


def check_writable(path: Path) -> None:
    """Raise now the error that starting to write ``path`` would raise, and change nothing."""
    with suppress(_AbortWrite), atomic_write(path):
        raise _AbortWrite


def remove_temporary_files(path: Path) -> None:
    """Delete the temporary files left by a process that was killed while it wrote ``path``."""
    pattern = _temporary_name(glob.escape(path.name[:_MAX_NAME_PREFIX]), "*")
    for temporary in path.parent.glob(pattern):
        with suppress(OSError):
            temporary.unlink()


def check_not_an_input(output: Path, inputs: Iterable[str | Path | None]) -> None:
    """Raise InputError if ``output`` is the same file as one of the paths in ``inputs``, under any name."""
    for source in inputs:
        with suppress(OSError):
            if isinstance(source, Path) and source.samefile(output):
                raise InputError(f"{output}: this is also an input. Choose another name for the output.")


def unused_path(path: Path) -> Path:
    """Return ``path`` if no file has that name, or else the first free one of name-2, name-3 and so on."""
    candidate = path
    number = 1
    while os.path.lexists(candidate):
        number += 1
        candidate = path.with_stem(f"{path.stem}-{number}")
    return candidate


def _temporary_name(prefix: str, unique_tag: str) -> str:
    return f".{prefix}.{unique_tag}.part"


def _check_target(target: Path, shown_path: Path) -> None:
    """Raise InputError unless ``target`` is a regular file, or a new name in a folder that exists."""
    if target.exists() and not target.is_file():
        kind = "a folder" if target.is_dir() else "not an ordinary file"
        raise InputError(f"{shown_path}: this is {kind}. Name a file to write.")
    if not target.parent.is_dir():
        raise InputError(
            f"{shown_path}: there is no folder {shown_path.parent}. Create it, or choose another path."
        )


def _move_into_place(temporary: Path, target: Path, shown_path: Path) -> None:
    """Rename ``temporary`` over ``target``. If that fails, keep the new file under a free name and raise."""
    try:
        temporary.replace(target)
    except OSError as error:  # Windows cannot replace a file that a video player or a spreadsheet has open
        if not target.exists():
            raise
        fallback = unused_path(target)
        temporary.rename(fallback)
        raise InputError(
            f"{shown_path}: could not be replaced ({error.strerror or error}), "
            f"so the new file is kept as {fallback}. "
            "Close the program that holds the old one open, then rename the new one."
        ) from error
