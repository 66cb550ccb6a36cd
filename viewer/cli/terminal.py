"""Notes and progress, on standard error."""

import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TypeVar

import click

from viewer.text import printable

T = TypeVar("T")


def say(message: str) -> None:
    click.echo(printable(message), err=True)


def show_notes(notes: Iterable[str]) -> None:
    for note in notes:
        say(f"Note: {note}")


@contextmanager
def progress(steps: Sequence[T], label: str) -> Iterator[Iterable[T]]:
    """Yield ``steps``, behind a progress bar where standard error is a terminal."""
    with click.progressbar(steps, label=label, file=sys.stderr, hidden=not sys.stderr.isatty()) as bar:
        yield bar
