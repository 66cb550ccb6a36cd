"""Notes and progress on standard error, and text that any stream can take."""

import codecs
import io
import json
import os
import shutil
import sys
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import TypeVar

import click

from viewer.formatting import printable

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


json_flag = click.option("--json", "as_json", is_flag=True, help="Print JSON, for programs.")


def show_json(result: dict[str, object]) -> None:
    click.echo(json.dumps(result, allow_nan=False))


def show(*blocks: Iterable[str]) -> None:
    """Print lines, with an empty one between blocks."""
    click.echo("\n\n".join(filter(None, ("\n".join(block) for block in blocks))))


def heading(text: str) -> str:
    return click.style(printable(text), bold=True)


def paragraph(text: str, lead: str = "") -> list[str]:
    """Wrap ``text`` to the terminal, hanging from ``lead``."""
    width = min(max(shutil.get_terminal_size((100, 0)).columns - 1, 40), 99)
    hanging = " " * len(lead)
    return textwrap.wrap(
        printable(text),
        width,
        initial_indent=lead,
        subsequent_indent=hanging,
        break_long_words=False,
        break_on_hyphens=False,
    )


def table(rows: Sequence[Sequence[str]], align: str) -> list[str]:
    """Line up ``rows``; ``align`` has a < or a > for each column."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    cells = (
        (f"{cell:{side}{width}}" for cell, side, width in zip(row, align, widths, strict=True))
        for row in rows
    )
    return ["   ".join(row).rstrip() for row in cells]
