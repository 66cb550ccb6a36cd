"""One rotation, given by flags."""

from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from itertools import takewhile

import click

from viewer.cli.options import Decorator, Parsed, gathered
from viewer.errors import InputError
from viewer.notation.parser import parse_rotation, read_numbers
from viewer.notation.typed_rotation import Typed

Numbers = tuple[Decimal, ...]


class _List(Parsed):
    """Numbers, which ``NumbersCommand`` hands over as one word."""

    def __init__(self, read: Callable[[str], object]) -> None:
        def parse(text: str) -> object:
            try:
                return read(text)
            except InputError as error:
                raise ValueError(str(error)) from None

        super().__init__("numbers", parse)


class NumbersCommand(click.Command):
    """Lets a flag's numbers be several words or one, as "[0.1,0.2,0.3,0.9]" is when pasted."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        lists = {flag for each in self.params if isinstance(each.type, _List) for flag in each.opts}
        joined, rest = [], list(args)
        while rest:
            word = rest.pop(0)
            if word.partition("=")[0] in lists:
                flag, _, first = word.partition("=")
                own = list(takewhile(lambda each: not each.startswith(("--", "-h")), rest))
                word, rest = f"{flag}={' '.join([first, *own])}", rest[len(own) :]
            joined.append(word)
        return super().parse_args(ctx, joined)


def numbers_flag(name: str, metavar: str, about: str) -> Decorator:
    """Make a flag that takes a number for each word of ``metavar``."""
    count = len(metavar.split())

    def read(text: str) -> Numbers:
        if len(numbers := read_numbers(text)) != count:
            amount = "few" if len(numbers) < count else "many"
            raise InputError(f"There are too {amount} numbers: it takes {count}, not {len(numbers)}.")
        return numbers

    return click.option(name, type=_List(read), metavar=metavar, help=about)


def _form_flag(form: str, metavar: str, about: str) -> Decorator:
    return click.option(
        f"--{form}", type=_List(lambda text: parse_rotation(text, form)), metavar=metavar, help=about
    )


_FLAGS = (
    _form_flag("euler", "A B C", "Euler angles, in the order of the convention's letters."),
    _form_flag("wxyz", "W X Y Z", "A quaternion, scalar first."),
    _form_flag("xyzw", "X Y Z W", "A quaternion, scalar last."),
    numbers_flag("--axis", "X Y Z", "An axis, with --angle."),
    numbers_flag("--angle", "A", "The turn about --axis, by the right-hand rule."),
    _form_flag("rotvec", "X Y Z", "A rotation vector: the axis times the angle in radians."),
    _form_flag("matrix", "R11 R12 ...", "A 3x3, 3x4 or 4x4 matrix, row by row."),
)


@dataclass(frozen=True)
class PoseFlags:
    euler: Typed | None
    wxyz: Typed | None
    xyzw: Typed | None
    axis: Numbers | None
    angle: Numbers | None
    rotvec: Typed | None
    matrix: Typed | None

    def others(self) -> list[Typed]:
        """Return the forms that were given, but for Euler angles."""
        if (self.axis is None) != (self.angle is None):
            raise InputError("--axis and --angle go together. Give both, as in --axis 0 0 1 --angle 90.")
        turn = Typed("axis", self.axis + self.angle) if self.axis and self.angle else None
        return [each for each in (self.wxyz, self.xyzw, turn, self.rotvec, self.matrix) if each]


pose_options = gathered("pose", PoseFlags, _FLAGS)
