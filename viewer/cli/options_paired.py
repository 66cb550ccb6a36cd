"""The flags of a command that reads two sources."""

import functools
from collections.abc import Callable
from dataclasses import fields
from typing import Any

import click

from viewer.cli.options import source_options
from viewer.errors import InputError
from viewer.options import Options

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
