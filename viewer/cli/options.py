"""The flags that several commands share."""

import functools
import math
from collections.abc import Callable, Sequence
from dataclasses import fields
from pathlib import Path
from typing import Any

import click

from rotation import euler
from viewer.errors import InputError
from viewer.io.plausibility import TIME_UNITS
from viewer.io.tables.cell_text import RADIANS_IN
from viewer.options import Options
from viewer.scene.panes import METHODS, parse_panes
from viewer.scene.presentation import LAYOUTS, MARKS, PLOTS, THEMES, ZOOMS, Look
from viewer.scene.scene import MAX_ELEVATION_DEG, UP_AXES

Decorator = Callable[[Any], Any]


class Parsed(click.ParamType[object]):
    """A flag read by a function that raises ValueError with a message for the user."""

    def __init__(self, name: str, parse: Callable[[str], object]) -> None:
        self.name = name
        self._parse = parse

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> object:
        try:
            return self._parse(value) if isinstance(value, str) else value
        except ValueError as error:
            self.fail(str(error), param, ctx)


class _Output(click.ParamType[Path]):
    name = "file"

    def __init__(self, example: str) -> None:
        self._example = example

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Path:
        return Path(value)

    def get_missing_message(self, param: click.Parameter, ctx: click.Context | None) -> str:
        return f"Name the file to write, as in -o {self._example}."


def output_flag(about: str, example: str) -> Decorator:
    return click.option("-o", "--output", required=True, type=_Output(example), help=about)


def _number(text: str) -> float:
    try:
        value = float(text.replace("\N{MINUS SIGN}", "-"))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise ValueError(f"{text!r} is not a number. Write one such as 2.5.")
    return value


def _positive(text: str) -> float:
    if (value := _number(text)) <= 0:
        raise ValueError(f"{text} is not above zero. Give a positive number.")
    return value


def _marks(text: str) -> frozenset[str]:
    names = frozenset(name.strip() for name in text.lower().split(",")) - {"none"}
    if unknown := sorted(names - set(MARKS)):
        raise ValueError(f"{unknown[0]!r} is not a mark. Choose from {', '.join(MARKS)}, or say none.")
    return names


def _camera(text: str) -> tuple[float, float, float]:
    if text.count(",") not in (1, 2):
        raise ValueError(f"{text!r} is not a camera. Write azimuth and elevation, as in -40,20.")
    azimuth, elevation, zoom = (*map(_number, text.split(",")), 1.0)[:3]
    if abs(elevation) > MAX_ELEVATION_DEG or not ZOOMS[0] <= zoom <= ZOOMS[1]:
        raise ValueError(
            f"Keep the elevation within ±{MAX_ELEVATION_DEG}, and the zoom from {ZOOMS[0]:g} to {ZOOMS[1]:g}."
        )
    return azimuth, elevation, zoom


def choice(*names: str) -> click.Choice[str]:
    return click.Choice(names, case_sensitive=False)


NUMBER = Parsed("number", _number)
POSITIVE = Parsed("number", _positive)
CONVENTION = Parsed("convention", euler.canonical)
PANES = Parsed("list", lambda text: parse_panes(text.split(",")))

_SOURCE_FLAGS = (
    click.option(
        "--mesh", metavar="FILE", help="The model: aircraft, pyramid, or an OBJ, STL, PLY or glTF file."
    ),
    click.option(
        "--methods", "panes", type=PANES, help=f"One to four of {', '.join(METHODS)}, euler@CONVENTION, file."
    ),
    click.option("--convention", type=CONVENTION, help="The Euler convention, such as intrinsic-zyx."),
    click.option("--up", type=choice(*UP_AXES), help="The world axis that points up on screen."),
    click.option("--channel", metavar="NAME", help="A joint, ANIMATION/NODE, topic, body or column."),
    click.option(
        "--columns",
        metavar="ROLE=COLUMN,...",
        help="By name or number; a minus negates. The roles: time, qw qx qy qz, x y z, vx vy vz.",
    ),
    click.option("--invert", is_flag=True, help="Show each rotation's inverse, as for a world-to-body log."),
    click.option("--units", type=choice(*RADIANS_IN), help="The unit of a table's angles."),
    click.option("--quat-order", type=choice("wxyz", "xyzw"), help="The order of a table's quaternions."),
    click.option("--time-unit", type=choice(*TIME_UNITS), help="The unit of a table's times."),
    click.option("--rate", type=POSITIVE, metavar="HZ", help="Rows a second, in place of the file's times."),
    click.option("--key-every", type=POSITIVE, metavar="SECONDS", help="Thin a dense recording to keys."),
)
_LOOK_FLAGS = (
    click.option(
        "--layout", type=choice(*LAYOUTS), help="A slide, the lab with every read-out, or a strip of poses."
    ),
    click.option("--theme", type=choice(*THEMES), help="Light is for paper."),
    click.option("--plot", type=choice(*PLOTS), help="A slide's one plot, or the lab's third."),
    click.option("--show", type=Parsed("list", _marks), help=f"Of {', '.join(MARKS)}; or none."),
    click.option(
        "--camera", type=Parsed("AZ,EL[,ZOOM]", _camera), help="Azimuth and elevation in degrees, and zoom."
    ),
    click.option("--pane", type=click.IntRange(1), metavar="N", help="The pane whose angles the lab plots."),
)


def gathered(name: str, group: type[Any], flags: Sequence[Decorator]) -> Decorator:
    """Make a decorator that adds ``flags`` to a command, and passes them as one dataclass called ``name``."""

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        @functools.wraps(command)
        def gathering(**given: Any) -> None:
            values = group(**{field.name: given.pop(field.name) for field in fields(group)})
            command(**{name: values}, **given)

        return functools.reduce(lambda wrapped, flag: flag(wrapped), reversed(flags), gathering)

    return decorate


source_options = gathered("options", Options, _SOURCE_FLAGS)
look_options = gathered("look", Look, _LOOK_FLAGS)


_LEFT_OUT = "-"


class _OrLeftOut(click.ParamType[object]):
    def __init__(self, inner: click.Option) -> None:
        self.name, self._inner = inner.type.name, inner

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> object:
        return None if value == _LEFT_OUT else self._inner.type.convert(value, param, ctx)

    def get_metavar(self, param: click.Parameter, ctx: click.Context) -> str | None:
        return self._inner.make_metavar(ctx)

    @property
    def choices(self) -> object:
        return getattr(self._inner.type, "choices", ())


def paired_options(*without: str) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Add a source's flags as ``options``, a pair. A flag goes to both, or given twice, one to each."""
    single: list[click.Option] = vars(source_options(lambda: None))["__click_params__"]
    flags = {str(each.name): each for each in single if each.name not in without}

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        @functools.wraps(command)
        def pairing(**given: Any) -> None:
            values = {each.name: given.pop(each.name) for each in fields(Options) if each.name in flags}
            for name, each in values.items():
                if len(each) > 2 and given.get("against", True):  # for one source, the last counts
                    raise InputError(
                        f"{flags[name].opts[0]} is given {len(each)} times. Give it once or twice."
                    )
            pair = (
                Options(**{name: each[side] for name, each in values.items() if each}) for side in (0, -1)
            )
            command(options=tuple(pair), **given)

        for name, flag in flags.items():
            if flag.is_flag:
                both = f"{flag.opts[0]}/--no-{flag.opts[0][2:]}"
                click.option(both, name, multiple=True, help=flag.help)(pairing)
            else:
                click.option(*flag.opts, name, type=_OrLeftOut(flag), multiple=True, help=flag.help)(pairing)
        return pairing

    return decorate


def against_options(command: Callable[..., None]) -> Callable[..., None]:
    """Add ``against``, ``aligned`` and the pair of ``options``."""
    about = "A second log, to play beside the first. A source's flag, given twice, goes to each in turn."
    aligned = click.option("--aligned", is_flag=True, help="Undo the delay and the turns that compare finds.")
    return click.option("--against", metavar="SOURCE", help=about)(aligned(paired_options()(command)))
