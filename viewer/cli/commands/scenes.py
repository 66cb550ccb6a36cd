"""``gimbal-lab scenes``."""

import textwrap

import click

from viewer.io.builtin import SCENES
from viewer.io.load import load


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
        steps = scene.direction.steps(scene.caption, scene.duration)
        click.echo(f"{number % 10}  {click.style(name.ljust(14), bold=True)}{scene.title}")
        click.echo(textwrap.indent(textwrap.fill(" ".join(step.caption for step in steps), 62), " " * 17))
