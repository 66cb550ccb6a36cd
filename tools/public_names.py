"""Add the product's new public names to the end of tests/promises/public_names.txt.

python tools/public_names.py
"""

import dataclasses
import inspect
import json
from pathlib import Path

import click
from click.testing import CliRunner

import rotation
import viewer
from viewer.cli.main import gimbal_lab

PROMISES = Path(__file__).parents[1] / "tests" / "promises"
LIST = PROMISES / "public_names.txt"
JSON_RUNS = (
    ["inspect", str(PROMISES / "scenes" / "seam.toml")],
    ["convert", "--euler", "10", "20", "30", "--point", "1", "2", "3"],
    ["identify", "--euler", "90", "0", "0", "--wxyz", "1", "0", "0", "1"],
    ["compare", "wxyz 1 0 0 0", "rotvec 0 0 1"],
    ["compare", *[str(PROMISES / "tumble.csv")] * 2],
)
"""For each command that prints JSON, a run that fills every key."""


def public_names():
    """Return a line for each Python name, call form, flag and JSON key that programs may rely on."""
    return list(
        dict.fromkeys(
            [*_module_names(rotation), *_module_names(viewer), *_command_line_names(), *_json_keys()]
        )
    )


def _module_names(module):
    for name in getattr(module, "__all__", ()):
        yield from _object_names(f"{module.__name__}.{name}", getattr(module, name))


def _object_names(name, value):
    """Yield ``name``, and a line for each public member, item or call form of ``value``."""
    yield name
    if inspect.ismodule(value):
        yield from _module_names(value)
    elif isinstance(value, tuple):
        yield from (f"{name}[{index}] is {item!r}" for index, item in enumerate(value))
    elif callable(value):
        yield from _call_forms(name, inspect.signature(value).parameters.values())
    if inspect.isclass(value):
        fields = dataclasses.fields(value) if dataclasses.is_dataclass(value) else ()
        for member in sorted({*vars(value), *(field.name for field in fields)}):
            if not member.startswith("_") or member == "__len__":
                yield from _object_names(f"{name}.{member}", getattr(value, member, None))


def _call_forms(name, parameters):
    """Yield each valid form of call, so that a renamed, moved or newly required argument loses one."""
    if any(parameter.name.startswith("_") for parameter in parameters):
        return
    positional = []
    required_keywords = []
    for parameter in parameters:
        if parameter.kind is parameter.POSITIONAL_OR_KEYWORD:
            positional.append(parameter)
        elif parameter.kind is parameter.KEYWORD_ONLY and not _has_default(parameter):
            required_keywords.append(parameter.name)
    required_count = len([parameter for parameter in positional if not _has_default(parameter)])
    for count in range(required_count, len(positional) + 1):
        arguments = [parameter.name for parameter in positional[:count]] + required_keywords
        yield f"{name}({', '.join(arguments)})"
    for parameter in filter(_has_default, parameters):
        yield f"{name}: {parameter.name}={parameter.default!r}"


def _has_default(parameter):
    return parameter.default is not parameter.empty


def _command_line_names():
    """Yield each command, each of its flags, and each choice of such a flag."""
    context = click.Context(gimbal_lab)
    commands = {"gimbal-lab": gimbal_lab}
    for name in gimbal_lab.list_commands(context):
        commands[f"gimbal-lab {name}"] = gimbal_lab.get_command(context, name)
    for name, command in commands.items():
        yield name
        for parameter in command.params:
            for flag in parameter.opts + parameter.secondary_opts:
                yield f"{name} {flag}"
                for choice in getattr(parameter.type, "choices", ()):
                    yield f"{name} {flag} {choice}"


def _json_keys():
    for run in JSON_RUNS:
        printed = CliRunner().invoke(gimbal_lab, [*run, "--json"], catch_exceptions=False).stdout
        yield from _key_paths(f"{run[0]} --json ", json.loads(printed))


def _key_paths(path, value):
    """Yield the path of every key in a JSON value, such as ``.findings[].kind``."""
    if isinstance(value, dict):
        for key, inner in value.items():
            yield f"{path}.{key}"
            yield from _key_paths(f"{path}.{key}", inner)
    elif isinstance(value, list):
        for inner in value:
            yield from _key_paths(f"{path}[]", inner)


if __name__ == "__main__":
    listed = set(LIST.read_text(encoding="utf-8").splitlines())
    new = "".join(f"{name}\n" for name in public_names() if name not in listed)
    with LIST.open("a", encoding="utf-8", newline="\n") as file:
        file.write(new)
    print(new or "Nothing is new.\n", end="")
