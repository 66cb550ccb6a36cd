"""Terminal output: results on standard output, and notes and progress on standard error."""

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

from viewer.formatting import escape_control_characters
from viewer.notes import Note

T = TypeVar("T")

_ASCII_FALLBACKS = {
    "°": " deg",
    "−": "-",
    "–": "-",
    "±": "+/-",
    "×": "x",
    "·": "*",
    "≤": "<=",
    "≥": ">=",
    "→": "->",
}
_MIN_LINE_WIDTH = 40
_MAX_LINE_WIDTH = 99


def install_ascii_fallback() -> None:
    """Make the standard streams write in ASCII any character that their encoding lacks.

    On Windows, a pipe or a file is encoded in the code page, which has few symbols.
    """
    codecs.register_error("ascii_fallback", _replace_with_ascii)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="ascii_fallback")


def _replace_with_ascii(error: UnicodeError) -> tuple[str, int]:
    """A codec error handler: return the replacement text, and the position at which to go on."""
    assert isinstance(error, UnicodeEncodeError)
    unencodable = error.object[error.start : error.end]
    return "".join(_ASCII_FALLBACKS.get(char, ascii(char)[1:-1]) for char in unencodable), error.end


def print_to_stderr(message: str) -> None:
    """Print a line on standard error, with control characters escaped. A closed stream is ignored."""
    with suppress(OSError):  # a closed terminal must not stop the work
        click.echo(escape_control_characters(message), err=True)


def print_notes(notes: Iterable[Note]) -> None:
    """Print each note on standard error."""
    for note in notes:
        print_to_stderr(Note("Note: ", note).text)


def print_json(result: dict[str, object]) -> None:
    click.echo(json.dumps(result, allow_nan=False))


def print_blocks(*blocks: Iterable[str]) -> None:
    """Print blocks of lines, with an empty line between blocks. Empty blocks are left out."""
    texts = ["\n".join(block) for block in blocks]
    click.echo("\n\n".join(text for text in texts if text))


@contextmanager
def progress_bar(steps: Sequence[T], label: str) -> Iterator[Iterable[T]]:
    """Yield an iterable of ``steps`` that draws a progress bar, if standard error is a terminal.

    The window runs commands as child processes, and sets GIMBAL_LAB_PROGRESS to get lines that it can parse.
    """
    if os.environ.get("GIMBAL_LAB_PROGRESS"):
        yield _with_progress_lines(steps)
        return
    with click.progressbar(steps, label=label, file=sys.stderr, hidden=not sys.stderr.isatty()) as bar:
        yield bar


def _with_progress_lines(steps: Sequence[T]) -> Iterator[T]:
    for done, step in enumerate(steps):
        print_to_stderr(f"Progress: {done / len(steps):.4f}")
        yield step


def heading(text: str) -> str:
    """Return ``text`` in bold."""
    return click.style(escape_control_characters(text), bold=True)


def paragraph(text: str, lead: str = "") -> list[str]:
    """Wrap ``text`` to the terminal. ``lead`` starts the first line, and the others are indented to match."""
    columns = shutil.get_terminal_size((_MAX_LINE_WIDTH + 1, 0)).columns
    return textwrap.wrap(
        escape_control_characters(text),
        width=min(max(columns - 1, _MIN_LINE_WIDTH), _MAX_LINE_WIDTH),
        initial_indent=lead,
        subsequent_indent=" " * len(lead),
        break_long_words=False,
        break_on_hyphens=False,
    )


def table(rows: Sequence[Sequence[str]], align: str) -> list[str]:
    """Return ``rows`` as lines with aligned columns. ``align`` has a < or a > for each column."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = []
    for row in rows:
        cells = [f"{cell:{side}{width}}" for cell, side, width in zip(row, align, widths, strict=True)]
        lines.append("   ".join(cells).rstrip())
    return lines
