"""``gimbal-lab scenes``: list the built-in lessons."""

import textwrap

import click

from viewer.io.builtin import COURSE, DIGIT_BY_SCENE
from viewer.io.load import load

_NAME_WIDTH = 15
_CAPTION_INDENT = " " * (len("1  ") + _NAME_WIDTH)
_CAPTION_WIDTH = 62


@click.command()
def scenes() -> None:
    """List the built-in scenes.

    \b
    Open or record one by its name:
      gimbal-lab seam
      gimbal-lab record seam -o seam.gif
    """
    for chapter, names in COURSE.items():
        click.echo(click.style(chapter, underline=True))
        for name in names:
            _print_lesson(name)


def _print_lesson(name: str) -> None:
    """Print the digit that opens a lesson in the window, its name, its title and its captions."""
    scene = load(name)
    spans = scene.presentation.caption_spans(scene.caption, scene.duration)
    digit = DIGIT_BY_SCENE.get(name, " ")
    captions = " ".join(span.caption for span in spans)
    click.echo(f"{digit}  {click.style(name.ljust(_NAME_WIDTH), bold=True)}{scene.title}")
    click.echo(textwrap.indent(textwrap.fill(captions, _CAPTION_WIDTH), _CAPTION_INDENT))
