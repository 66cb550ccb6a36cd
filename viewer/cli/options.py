"""Click flags for the options of option_table.py, as decorators that several commands share."""

import functools
from collections.abc import Callable, Sequence
from dataclasses import fields
from pathlib import Path
from typing import Any

import click
from click.shell_completion import CompletionItem

from viewer.option_table import (
    AGAINST,
    ALIGNED,
    LOOK_OPTIONS,
    NOT_GIVEN,
    POSE,
    SOURCE_OPTIONS,
    OptionSpec,
    options_per_source,
    refuse_third_values,
)
from viewer.option_types import SWITCH, ValueType
from viewer.options import Options
from viewer.scene.presentation import ViewOptions

Callback = Callable[..., None]
"""The function that runs a command."""
Decorator = Callable[[Any], Any]


class ClickType(click.ParamType[object]):
    """Adapts a ValueType to click."""

    def __init__(self, value_type: ValueType) -> None:
        self.name = value_type.name
        self.choices = value_type.choices
        self._parse = value_type.parse

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> object:
        if not isinstance(value, str):  # click also passes defaults, and values that it has converted
            return value
        try:
            return self._parse(value)
        except ValueError as error:
            self.fail(str(error), param, ctx)

    def get_metavar(self, param: click.Parameter, ctx: click.Context) -> str | None:
        return f"[{'|'.join(self.choices)}]" if self.choices else None

    def shell_complete(
        self, ctx: click.Context, param: click.Parameter, incomplete: str
    ) -> list[CompletionItem]:
        return [CompletionItem(name) for name in self.choices if name.startswith(incomplete.lower())]


class _PerSourceType(ClickType):
    """The type of a flag that may be given once for each source, where "-" leaves one source's unset."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> object:
        return None if value == NOT_GIVEN else super().convert(value, param, ctx)


class _OutputPathType(click.ParamType[Path]):
    """The type of ``--output``. If the flag is missing, the error gives an example."""

    name = "file"

    def __init__(self, example: str) -> None:
        self._example = example

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Path:
        return Path(value)

    def get_missing_message(self, param: click.Parameter, ctx: click.Context | None) -> str:
        return f"Name the file to write, as in -o {self._example}."


def output_flag(help_text: str, example: str) -> Decorator:
    """Make the required flag ``-o``. ``example`` is the file name suggested if the flag is missing."""
    return click.option("-o", "--output", required=True, type=_OutputPathType(example), help=help_text)


def flag_for(spec: OptionSpec) -> Decorator:
    """Make the flag for an option that takes one value."""
    if spec.type is SWITCH:
        return click.option(spec.flag, spec.name, is_flag=True, help=spec.help)
    help_text = spec.help
    if spec.type.minimum is not None:
        help_text += f"  [x>={spec.type.minimum}]"
    return click.option(spec.flag, spec.name, type=ClickType(spec.type), metavar=spec.metavar, help=help_text)


def _per_source_flag_for(spec: OptionSpec) -> Decorator:
    """Make the flag for an option that takes a value for each source."""
    if spec.type is SWITCH:
        on_and_off = f"{spec.flag}/--no-{spec.flag.removeprefix('--')}"
        return click.option(on_and_off, spec.name, multiple=True, help=spec.help)
    return click.option(
        spec.flag,
        spec.name,
        type=_PerSourceType(spec.type),
        multiple=True,
        metavar=spec.metavar,
        help=spec.help,
    )


def flag_group(parameter: str, dataclass_type: type[Any], flags: Sequence[Decorator]) -> Decorator:
    """Make a decorator that adds ``flags`` to a command, and passes their values as one dataclass.

    ``parameter`` names the command's argument that gets it. ``dataclass_type`` has a field for each flag.
    """

    def decorate(command: Callback) -> Callback:
        @functools.wraps(command)
        def call_with_group(**arguments: Any) -> None:
            values = {field.name: arguments.pop(field.name) for field in fields(dataclass_type)}
            arguments[parameter] = dataclass_type(**values)
            command(**arguments)

        return _add_flags(call_with_group, flags)

    return decorate


def per_source_options(specs: Sequence[OptionSpec]) -> Decorator:
    """Make a decorator that adds flags for two sources, and passes them as ``options``, a pair.

    A flag goes to both sources. Given twice, it goes to each in turn.
    """

    def decorate(command: Callback) -> Callback:
        @functools.wraps(command)
        def call_with_pair(**arguments: Any) -> None:
            values = {spec.name: arguments.pop(spec.name) for spec in specs}
            has_one_source = "against" in arguments and not arguments["against"]
            if not has_one_source:  # with one source, a flag may be repeated at will and the last counts
                refuse_third_values(values)
            command(options=options_per_source(values), **arguments)

        return _add_flags(call_with_pair, [_per_source_flag_for(spec) for spec in specs])

    return decorate


def against_options(command: Callback) -> Callback:
    """Add the flags that the command gets as ``against``, ``aligned`` and the pair ``options``."""
    return _add_flags(command, [flag_for(AGAINST), flag_for(ALIGNED), per_source_options(SOURCE_OPTIONS)])


def _add_flags(command: Callback, flags: Sequence[Decorator]) -> Callback:
    """Apply the decorators last first, so that help lists the flags in the order given."""
    for flag in reversed(flags):
        command = flag(command)
    return command


source_options = flag_group("options", Options, [flag_for(spec) for spec in SOURCE_OPTIONS])
"""Adds the flags for reading one source, which the command gets as ``options``."""
look_options = flag_group("look", ViewOptions, [flag_for(spec) for spec in LOOK_OPTIONS])
"""Adds the flags for layout, theme, plot and camera, which the command gets as ``look``."""
pose_flag = click.option(POSE.flag, POSE.name, multiple=True, metavar=POSE.metavar, help=POSE.help)
json_flag = click.option("--json", "as_json", is_flag=True, help="Print JSON, for programs.")
