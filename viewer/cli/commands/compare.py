"""``gimbal-lab compare``."""

import re
from itertools import pairwise

import click

from viewer.cli.options import paired_options
from viewer.cli.terminal import heading, json_flag, paragraph, show, show_json, show_notes, table
from viewer.comparison.result import answer
from viewer.notation.typed_rotation import COUNTS
from viewer.options import Options

compare_options = paired_options("mesh", "panes", "up")


class _Compare(click.Command):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        """An unquoted rotation would be refused as extra arguments or unknown flags, with no way out."""
        if any(form.lstrip("-") in COUNTS and re.match(r"[-+]?\.?\d", then) for form, then in pairwise(args)):
            ctx.fail(
                'Put each rotation in quotes, as in: gimbal-lab compare "wxyz 1 0 0 0" "euler 10 20 30".'
            )
        return super().parse_args(ctx, args)


@click.command(cls=_Compare)
@click.argument("a")
@click.argument("b")
@json_flag
@compare_options
def compare(a: str, b: str, as_json: bool, options: tuple[Options, Options]) -> None:
    """Say why two rotations, or two logs, disagree.

    A and B are each a source, or one rotation as a quoted word. A reading flag goes to both; given twice,
    it goes to A and then to B, and - leaves one out. To watch two logs, run: view A --against B --aligned.

    \b
    Examples:
      gimbal-lab compare "wxyz 0.92 0.38 0 0" "euler 45 0 0 extrinsic-xyz"
      gimbal-lab compare truth.txt imu.csv
      gimbal-lab compare truth.txt imu.csv --quat-order xyzw --quat-order wxyz --json
    """
    found = answer(a, b, options)
    if as_json:
        show_json(found.as_json())
    else:
        show_notes(found.notes)
        show(
            map(heading, paragraph(found.verdict)),
            table(found.rows, "<<") if found.rows else [],
            (line for remark in found.remarks for line in paragraph(remark)),
        )
