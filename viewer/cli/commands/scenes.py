"""``gimbal-lab scenes``: list the built-in lessons."""

import textwrap

import click

from viewer.io.builtin import SCENES
from viewer.io.load import load

_NAME_WIDTH = 14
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
    for number, name in enumerate(SCENES, 1):
        scene = load(name)
        steps = scene.presentation.caption_spans(scene.caption, scene.duration)
        shortcut_key = number % 10  # in the window, 0 opens the tenth
        captions = " ".join(step.caption for step in steps)
        click.echo(f"{shortcut_key}  {click.style(name.ljust(_NAME_WIDTH), bold=True)}{scene.title}")
        click.echo(textwrap.indent(textwrap.fill(captions, _CAPTION_WIDTH), _CAPTION_INDENT))
