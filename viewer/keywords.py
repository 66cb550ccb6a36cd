"""The keywords of the Python API: their types, their validation, and their place in ``help()``.

option_table.py defines what each one means.
"""

from __future__ import annotations  # so that signatures show the aliases below by name

import inspect
import textwrap
from collections.abc import Callable, Collection, Mapping, Sequence
from os import PathLike
from typing import Any, TypeAlias, TypedDict, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from rotation import Track
from viewer import option_table as table
from viewer.errors import InputError
from viewer.formatting import suggest_choice
from viewer.notes import Option
from viewer.option_table import NOT_GIVEN, OptionSpec
from viewer.option_types import REFERENCE, SWITCH

T = TypeVar("T")
Function = TypeVar("Function", bound=Callable[..., object])

Number: TypeAlias = float | str
"""A number, or its text as on the command line."""
PerSource: TypeAlias = T | tuple[T | None, T | None]
"""One value for both sources, or a pair with one for each. None in a pair leaves that one unset."""


class CompareKeywords(TypedDict, total=False):
    """The keywords of ``viewer.compare``."""

    convention: PerSource[str] | None
    channel: PerSource[str | int] | None
    columns: PerSource[str | Mapping[str, str | int]] | None
    invert: PerSource[bool] | None
    relative_to: object
    units: PerSource[str] | None
    quat_order: PerSource[str] | None
    time_unit: PerSource[str] | None
    rate: PerSource[Number] | None
    key_every: PerSource[Number] | None
    baud: PerSource[int | str] | None
    duration: PerSource[Number] | None
    save: PerSource[str | PathLike[str]] | None


class InspectKeywords(CompareKeywords, total=False):
    """The keywords of ``viewer.inspect``."""

    pose: object
    mesh: PerSource[str | PathLike[str]] | None
    mesh_turn: PerSource[str] | None
    methods: str | Sequence[str] | None
    up: PerSource[str] | None


class _DrawingKeywords(InspectKeywords, total=False):
    """The keywords that ``viewer.show`` and ``viewer.record`` share."""

    against: object
    aligned: bool | None
    layout: str | None
    theme: str | None
    plot: str | None
    show: str | Collection[str] | None
    camera: str | ArrayLike | None
    pane: int | str | None


class ShowKeywords(_DrawingKeywords, total=False):
    """The keywords of ``viewer.show``."""

    fullscreen: bool | None


class RecordKeywords(_DrawingKeywords, total=False):
    """The keywords of ``viewer.record``."""

    size: str | ArrayLike | None
    fps: Number | None
    start: Number | None
    end: Number | None
    time: Number | None
    unwrap: bool | None


_SPECS_BY_KEYWORD = {
    spec.keyword: spec
    for spec in (
        *table.SOURCE_OPTIONS,
        *table.LOOK_OPTIONS,
        *table.RECORD_OPTIONS,
        table.POSE,
        table.AGAINST,
        table.ALIGNED,
        table.FULLSCREEN,
    )
}
_DOCSTRING_WIDTH = 100


class ParsedKeywords:
    """The validated keywords of one call. Raises InputError for an unknown keyword or a bad value.

    ``keyword_types`` is the TypedDict of the keywords allowed. ``two_sources`` is whether the function can
    take a second source, in which case the value "-" leaves a source's option unset.
    """

    def __init__(self, keywords: Mapping[str, object], keyword_types: type, two_sources: bool = True) -> None:
        self._values: dict[OptionSpec, list[object]] = {}
        """For each option, the values given: one, or one for each source."""
        allowed = keyword_types.__annotations__
        for spelling, value in keywords.items():
            keyword = spelling.replace("-", "_")
            if keyword in allowed:
                spec = _SPECS_BY_KEYWORD[keyword]
                values = _parse_values(spec, value, two_sources)
            elif _negates_a_switch(keyword, allowed):
                spec = _SPECS_BY_KEYWORD[keyword.removeprefix("no_")]
                values = [not is_on for is_on in _parse_values(spec, value, two_sources)]
            else:
                raise InputError(f"{spelling!r} is not a keyword here. {suggest_choice(keyword, allowed)}")
            self._values.setdefault(spec, []).extend(values)

    def all_values(self, specs: Sequence[OptionSpec]) -> dict[str, list[Any]]:
        """Return the list of values of each option in ``specs`` that was given, by ``OptionSpec.name``."""
        return {spec.name: self._values[spec] for spec in specs if self._values.get(spec)}

    def last_values(self, specs: Sequence[OptionSpec]) -> dict[str, Any]:
        """Return one value for each option given: the last, as with a repeated flag."""
        return {name: values[-1] for name, values in self.all_values(specs).items()}

    def is_on(self, switch: OptionSpec) -> bool:
        """Return whether an on/off option was given as True."""
        return bool(self.last_values([switch]).get(switch.name))


def _negates_a_switch(keyword: str, allowed: Collection[str]) -> bool:
    """Whether this is a keyword such as ``no_invert``, which stands for the flag ``--no-invert``."""
    positive = keyword.removeprefix("no_")
    if positive not in allowed:
        return False
    spec = _SPECS_BY_KEYWORD[positive]
    return spec.type is SWITCH and spec in table.SOURCE_OPTIONS


def _is_rotation_data(value: object) -> bool:
    """Whether this is an array or a sequence that holds rotations, and not a value for each source."""
    if not isinstance(value, tuple | list):
        return isinstance(value, np.ndarray)
    return bool(value) and not any(item is None or isinstance(item, str | PathLike | Track) for item in value)


def _parse_values(spec: OptionSpec, value: object, two_sources: bool) -> list[object]:
    """Return a keyword's typed values: none if it is not given, else one, or one for each source."""
    if spec.type is REFERENCE and _is_rotation_data(value):
        return [value]
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if value is None or value is False:
        return []
    if isinstance(value, tuple | list) and not spec.type.is_sequence:
        unset = False if spec.type is SWITCH else None
        return [parsed for item in value for parsed in _parse_values(spec, item, two_sources) or [unset]]
    if two_sources and spec in table.SOURCE_OPTIONS and isinstance(value, str) and value == NOT_GIVEN:
        return []
    if value is True and spec.type is not SWITCH:
        raise InputError(f"{spec.keyword} takes a value, not True. {spec.help}")
    try:
        return [spec.type.parse(value)]
    except ValueError as error:
        raise InputError("Invalid value for '", Option(spec.name), f"': {error}") from None


def documents_keywords(keyword_types: type) -> Callable[[Function], Function]:
    """Make a decorator that lists a TypedDict's keywords in a function's signature and docstring.

    Type checkers read ``**keywords: Unpack[...]``, but ``help()`` and notebooks do not.
    """
    annotations = {name: hint.__forward_arg__ for name, hint in keyword_types.__annotations__.items()}

    def decorate(function: Function) -> Function:
        signature = inspect.signature(function)
        *positional, _ = signature.parameters.values()
        keyword_only = [
            inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation)
            for name, annotation in annotations.items()
        ]
        vars(function)["__signature__"] = signature.replace(parameters=[*positional, *keyword_only])
        function.__doc__ = "\n".join(
            [
                inspect.getdoc(function) or "",
                "",
                "Keywords (None and False leave one unset; a PerSource value may be a pair, one for each):",
                *(_docstring_entry(_SPECS_BY_KEYWORD[name]) for name in annotations),
            ]
        )
        return function

    return decorate


def _docstring_entry(spec: OptionSpec) -> str:
    """Return a keyword's entry in a docstring."""
    text = f"{spec.keyword}: {spec.help}"
    if spec.type.choices:
        text += f" One of {', '.join(spec.type.choices)}."
    return textwrap.fill(
        text, _DOCSTRING_WIDTH, initial_indent=" " * 4, subsequent_indent=" " * 8, break_on_hyphens=False
    )
