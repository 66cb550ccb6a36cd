"""Writing a file so that a failure leaves the earlier one whole."""

import glob
import os
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

from viewer.errors import InputError

_LONGEST_STEM = 48


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield an empty file beside ``path``, which takes its place if the block ends well."""
    try:
        target = Path(os.path.realpath(path))  # write through a link, not over it
    except OSError as error:
        raise InputError(
            f"{path}: the current folder is gone. Give a path in a folder that exists."
        ) from error
    partial = target.with_name(_partial_name(target.name[:_LONGEST_STEM], os.urandom(4).hex()))
    try:
        if target.exists() and not target.is_file():
            kind = "a folder" if target.is_dir() else "not an ordinary file"
            raise InputError(f"{path}: this is {kind}. Name a file to write.")
        if not target.parent.is_dir():
            raise InputError(f"{path}: there is no folder {path.parent}. Create it, or choose another path.")
        partial.touch(exist_ok=False)
        yield partial
        with partial.open("r+b") as file:
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, partial)
        _put_in_place(partial, target, path)
    except OSError as error:
        raise InputError(
            f"{path}: could not be written ({error.strerror or error}); any earlier file is unchanged. "
            "Choose a folder that you can write to and that has room."
        ) from error
    finally:
        with suppress(OSError):
            partial.unlink()


def remove_partials(path: Path) -> None:
    """Tidy up after a process that was killed while :func:`replacing` ``path``."""
    for partial in path.parent.glob(_partial_name(glob.escape(path.name[:_LONGEST_STEM]), "*")):
        with suppress(OSError):
            partial.unlink()


def _partial_name(stem: str, tag: str) -> str:
    return f".{stem}.{tag}.part"


def _put_in_place(partial: Path, target: Path, path: Path) -> None:
    try:
        partial.replace(target)
    except OSError as error:  # Windows replaces no file that a player or a spreadsheet holds open
        if not target.exists():
            raise
        partial.rename(kept := unused(target))
        raise InputError(
            f"{path}: could not be replaced ({error.strerror or error}), so the new file is kept as {kept}. "
            "Close the program that holds the old one open, then rename the new one."
        ) from error


def check_writable(path: Path) -> None:
    """Raise now what :func:`replacing` would raise at its start, and change nothing."""
    with suppress(_TrialOverError), replacing(path):
        raise _TrialOverError


class _TrialOverError(Exception):
    pass


def refuse_inputs(output: Path, inputs: Iterable[str | Path | None]) -> None:
    """Raise if ``output`` is one of the files among ``inputs``, under any name."""
    for source in inputs:
        with suppress(OSError):
            if isinstance(source, Path) and source.samefile(output):
                raise InputError(f"{output}: this is also an input. Choose another name for the output.")


def unused(path: Path) -> Path:
    """Return ``path``, or the first of name-2, name-3 and so on that no file has."""
    names = (path if n == 1 else path.with_stem(f"{path.stem}-{n}") for n in count(1))
    return next(name for name in names if not os.path.lexists(name))
