"""The commands, for Python. docs/python.md describes them."""

import os
from collections.abc import Iterator, Mapping, Set
from contextlib import contextmanager
from functools import reduce
from typing import Any

import click

from viewer.analysis.json_summary import summary
from viewer.cli.commands.compare import compare_options
from viewer.cli.commands.record import request_options
from viewer.cli.commands.view import open_scene, window_options
from viewer.cli.options import Decorator, against_options, look_options, source_options
from viewer.cli.terminal import show_notes
from viewer.comparison.result import answer
from viewer.comparison.side_by_side import load_against
from viewer.errors import GraphicsError, InputError
from viewer.io.in_memory import as_rotation, as_source
from viewer.io.load import load
from viewer.recording.notebook import Recorded
from viewer.recording.plan import plan_recording
from viewer.scene.scene import Scene

_SEPARATORS = {"size": "x", "methods": ",", "show": ",", "camera": ","}
"""Of the flags whose one value is a list."""


def show(source: object = None, **flags: object) -> None:
    """Open the window, and return when it is closed.

    ``source`` is a path, a lesson's name, a Track, or ``(times, rotations)``. ``flags`` are those of
    ``gimbal-lab view``. Bad input raises ValueError; no display or no OpenGL 3.3, RuntimeError.
    """
    with _plain_errors():
        against = flags.pop("against", None)
        given = _parsed(flags, window_options, look_options, against_options)
        instead = 'viewer.record(source, "clip.mp4")'
        scene = _scene(source, against, given)
        is_file = isinstance(against, str | os.PathLike)
        second = (str(against), given["options"][1], given["aligned"]) if is_file else None
        open_scene(scene, given["look"], given["options"][0], instead, given["fullscreen"], second)


def record(source: object, output: str | os.PathLike[str], **flags: object) -> Recorded:
    """Write a video or a still, with no display. The result is a path that shows itself in a notebook.

    ``source`` is as for ``show``, and ``flags`` are those of ``gimbal-lab record``.
    Bad input raises ValueError; no OpenGL 3.3, RuntimeError.
    """
    with _plain_errors():
        if not isinstance(output, str | os.PathLike):
            raise InputError(f"The output is a path such as 'clip.mp4', not a {type(output).__name__}.")
        against = flags.pop("against", None)
        given = _parsed({**flags, "output": output}, request_options, look_options, against_options)
        recording = plan_recording(_scene(source, against, given), given["request"], given["look"], against)
        show_notes(recording.notes)
        recording.write()
        return Recorded(recording.shot.path.absolute(), recording.summary)


def inspect(source: object, **flags: object) -> dict[str, Any]:
    """Return what ``gimbal-lab inspect --json`` prints. Bad input raises ValueError."""
    with _plain_errors():
        options = _parsed(flags, source_options)["options"]
        return summary(load(as_source(source, options), options), options)


def compare(a: object, b: object, **flags: object) -> dict[str, Any]:
    """Return what ``gimbal-lab compare --json`` prints. Bad input raises ValueError.

    Each of ``a`` and ``b`` is a source, or one rotation: text, wxyz, a matrix or a SciPy Rotation.
    A flag goes to both, or as a pair, one to each.
    """
    with _plain_errors():
        options = _parsed(flags, compare_options)["options"]
        first, second = (as_rotation(*each) or as_source(*each) for each in zip((a, b), options, strict=True))
        return answer(first, second, options).as_json()


def _scene(source: object, against: object, given: dict[str, Any]) -> Scene:
    pair = zip((source, against), given["options"], strict=True)
    first, second = (None if each is None else as_source(each, options) for each, options in pair)
    return load_against(first, second, given["aligned"], given["options"])


@contextmanager
def _plain_errors() -> Iterator[None]:
    try:
        yield
    except click.ClickException as error:
        raise ValueError(error.format_message()) from None
    except InputError as error:
        raise ValueError(str(error)) from None
    except GraphicsError as error:
        raise RuntimeError(str(error)) from None


def _parsed(flags: Mapping[str, object], *groups: Decorator) -> dict[str, Any]:
    """Check keywords by the command line's own parser, so that the two cannot come to differ."""
    given: dict[str, Any] = {}

    def take(**values: Any) -> None:
        given.update(values)

    command = click.command(add_help_option=False)(reduce(lambda inner, group: group(inner), groups, take))
    words = [word for name, value in flags.items() for word in _words(name.replace("_", "-"), value)]
    with command.make_context("viewer", words) as context:
        command.invoke(context)
    return given


def _words(flag: str, value: object) -> list[str]:
    if value is None or value is False:
        return []
    if value is True:
        return [f"--{flag}"]
    if isinstance(value, Mapping):
        value = ",".join(f"{role}={column}" for role, column in value.items())
    elif flag in _SEPARATORS and isinstance(value, tuple | list | Set):
        value = _SEPARATORS[flag].join(map(str, value)) or "none"
    elif isinstance(value, tuple | list):  # one for each source
        left_out = [f"--no-{flag}" if flag == "invert" else f"--{flag}=-"]
        return [word for each in value for word in _words(flag, each) or left_out]
    return [f"--{flag}={os.fspath(value) if isinstance(value, os.PathLike) else value}"]
