"""Results, on standard output: JSON for programs, and plain columns for people."""

import json
import shutil
import textwrap
from collections.abc import Iterable, Sequence

import click

from viewer.formatting_text import printable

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
