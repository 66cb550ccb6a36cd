"""Notes and progress on standard error, and text that any stream can take."""

import codecs
import io
import os
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import TypeVar

import click

from viewer.formatting_text import printable

T = TypeVar("T")

_PLAIN = {"°": " deg", "−": "-", "–": "-", "±": "+/-", "×": "x", "·": "*", "≤": "<=", "≥": ">=", "→": "->"}


def tolerate_code_pages() -> None:
    """Spell out what a stream cannot encode. On Windows, a pipe or a file has the code page's few signs."""
    codecs.register_error("plain", _plain)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="plain")


def _plain(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    lacking = error.object[error.start : error.end]
    return "".join(_PLAIN.get(char, ascii(char)[1:-1]) for char in lacking), error.end


def say(message: str) -> None:
    with suppress(OSError):  # a closed terminal must not stop the work that is being told of
        click.echo(printable(message), err=True)


def show_notes(notes: Iterable[str]) -> None:
    for note in notes:
        say(f"Note: {note}")


@contextmanager
def progress(steps: Sequence[T], label: str) -> Iterator[Iterable[T]]:
    """Yield ``steps``, behind a progress bar where standard error is a terminal.

    The window runs commands too, and asks for their progress in lines.
    """
    if os.environ.get("GIMBAL_LAB_PROGRESS"):
        yield _told(steps)
        return
    with click.progressbar(steps, label=label, file=sys.stderr, hidden=not sys.stderr.isatty()) as bar:
        yield bar


def _told(steps: Sequence[T]) -> Iterator[T]:
    for done, step in enumerate(steps):
        say(f"Progress: {done / len(steps):.4f}")
        yield step
