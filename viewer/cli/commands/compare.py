"""``gimbal-lab compare``: explain the difference between two rotations or two logs."""

import re
from itertools import pairwise

import click

from viewer import operations
from viewer.cli.options import json_flag, per_source_options
from viewer.cli.terminal import heading, paragraph, print_blocks, print_json, print_notes, table
from viewer.formatting import escape_control_characters
from viewer.notation.typed_rotation import NUMBER_COUNTS_BY_FORM
from viewer.option_table import COMPARE_OPTIONS
from viewer.options import Options


class _CompareCommand(click.Command):
    """Tells the user to quote a rotation. Click would only refuse its numbers as extra arguments."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        if _has_unquoted_rotation(args):
            ctx.fail(
                'Put each rotation in quotes, as in: gimbal-lab compare "wxyz 1 0 0 0" "euler 10 20 30".'
            )
        return super().parse_args(ctx, args)


def _has_unquoted_rotation(args: list[str]) -> bool:
    """Whether the name of a form, such as ``wxyz``, is followed by a number as a separate argument."""
    return any(
        argument.lstrip("-") in NUMBER_COUNTS_BY_FORM and re.match(r"[-+]?\.?\d", following)
        for argument, following in pairwise(args)
    )


@click.command(cls=_CompareCommand)
@click.argument("a")
@click.argument("b")
@json_flag
@per_source_options(COMPARE_OPTIONS)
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
    comparison = operations.compare(a, b, options)
    if as_json:
        print_json(comparison.as_json())
    else:
        print_notes(comparison.notes)
        print_blocks(
            map(heading, paragraph(comparison.verdict.text)),
            table(comparison.rows, "<<") if comparison.rows else [],
            (line for remark in comparison.remarks for line in paragraph(remark.text)),
            [f"To see the hinge's angle, run: {escape_control_characters(comparison.command)}"]
            if comparison.command
            else [],
        )
