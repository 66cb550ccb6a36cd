"""TOML values: type-checked when they are read from a table, and formatted for writing."""

import json
import re
import reprlib
import tomllib
from collections.abc import Collection, Iterable
from decimal import Decimal
from pathlib import Path
from typing import Any, TypeVar

from viewer.errors import InputError
from viewer.formatting import suggest_choice
from viewer.io.limits import MAX_DOTTED_NAME_PARTS

T = TypeVar("T")
Number = int | Decimal
"""A number as it is written in the file, with every digit."""

SURROGATE = re.compile("[\ud800-\udfff]")
"""What Python makes of the bytes of a file name that are not Unicode. TOML cannot hold these."""
_MAX_MAGNITUDE = 10**30
_TYPE_DESCRIPTIONS = {
    str: "text in quotes",
    bool: "true or false",
    int: "a whole number",
    list: "a list in brackets",
}
_NAME_PART = r"""(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')"""
_DEEPLY_DOTTED_NAME = re.compile(
    rf"(?:^|[{{,])[ \t\[]*+(?:{_NAME_PART}[ \t]*+\.[ \t]*+){{{MAX_DOTTED_NAME_PARTS}}}", re.MULTILINE
)
"""tomllib takes quadratic time and memory over a.b.c.d..., so such a name is refused before parsing."""


def parse_toml(text: str, path: Path) -> dict[str, Any]:
    """Parse a scene file. Decimals are returned as ``Decimal``."""
    too_deep = InputError(f"{path}: this is nested too deeply. A scene has only settings and [[key]] tables.")
    if _DEEPLY_DOTTED_NAME.search(text):
        raise too_deep
    try:
        return tomllib.loads(text, parse_float=Decimal)
    except RecursionError:
        raise too_deep from None
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f"{path}: this is not valid TOML: {error}. Write one name = value a line, with text in straight "
            'quotes ("), a point in decimals, and / in paths.'
        ) from error
    except (ValueError, ArithmeticError) as error:
        raise InputError(f"{path}: a number has too many digits. Shorten it.") from error


class TomlTable:
    """Type-checked access to one table, whose names may be in any letter case."""

    def __init__(self, table: dict[str, Any], place: str) -> None:
        """``place`` begins each error message, as in "scene.toml, key 2"."""
        self._place = place
        self._values: dict[str, Any] = {}
        for name, value in table.items():
            if name.lower() in self._values:
                raise self.error(f"{name} is also spelled in another letter case. Spell it one way.")
            self._values[name.lower()] = value

    def __contains__(self, name: str) -> bool:
        return name in self._values

    def error(self, message: str) -> InputError:
        """Return an error that names this table."""
        return InputError(f"{self._place}: {message}")

    def reject_unknown_names(self, known_names: Collection[str]) -> None:
        for name in self._values:
            self._check_choice(name, known_names, "here")

    def has_type(self, name: str, value_type: type) -> bool:
        return type(self._values.get(name)) is value_type

    def get(self, name: str, default: T) -> T:
        """Return the value of ``name``, which must have the type of ``default``, or else ``default``."""
        if name in self and not self.has_type(name, type(default)):
            raise self.error(f"{name} must be {_TYPE_DESCRIPTIONS[type(default)]}.")
        value: T = self._values.get(name, default)
        return value

    def number(self, name: str) -> Number:
        """Return the finite number at ``name``, or 0 if the table lacks that name."""
        value: Number = self._values.get(name, 0)
        if not _is_number(value):
            raise self.error(f"{name} must be a finite number with no quotes, such as 2.5.")
        return value

    def numbers(self, name: str, count: int) -> list[Number]:
        """Return ``count`` finite numbers, which the file may group in rows."""
        items: list[Any] = self._values[name] if self.has_type(name, list) else []
        values = []
        for item in items:
            values += item if isinstance(item, list) else [item]
        if len(values) != count or not all(map(_is_number, values)):
            raise self.error(f"{name} must be {count} finite numbers in brackets, with commas between them.")
        return values

    def strings(self, name: str) -> tuple[str, ...]:
        """Return a list of strings, which is empty if it is left out."""
        values = self.get(name, list[str]())
        if not all(isinstance(value, str) for value in values):
            raise self.error(f'{name} must be texts in quotes, such as ["one", "two"].')
        return tuple(values)

    def one_of(self, name: str, choices: Collection[str]) -> str | None:
        """Return a string that must be among ``choices``, or None if it is left out."""
        if name not in self:
            return None
        word = self.get(name, "").strip().lower()
        self._check_choice(word, choices, f"for {name}")
        return word

    def some_of(self, name: str, choices: Collection[str]) -> list[str]:
        """Return a list of strings that must all be among ``choices``."""
        words = [text.strip().lower() for text in self.strings(name)]
        for word in words:
            self._check_choice(word, choices, f"for {name}")
        return words

    def _check_choice(self, word: str, choices: Collection[str], context: str) -> None:
        if word not in choices:
            hint = suggest_choice(word[:100], choices)
            raise self.error(f"{reprlib.repr(word)} is not known {context}. {hint}")


def format_number(value: float, /) -> str:
    """Return the shortest TOML that reads back as the same float."""
    text = repr(float(value))
    return text if text == "-0.0" else text.removesuffix(".0")  # TOML's integers have no minus zero


def format_string(text: str) -> str:
    """Return a TOML string: a JSON string, with the delete character escaped and lone surrogates replaced."""
    text = SURROGATE.sub("\N{REPLACEMENT CHARACTER}", text)
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def format_numbers(values: Iterable[float]) -> str:
    return f"[{', '.join(map(format_number, values))}]"


def format_strings(texts: Iterable[str]) -> str:
    return f"[{', '.join(map(format_string, texts))}]"


def format_assignments(values: dict[str, str | None]) -> str:
    """Return a line ``name = value`` for each formatted value that is not None."""
    return "".join(f"{name} = {value}\n" for name, value in values.items() if value is not None)


def _is_number(value: Any) -> bool:
    is_finite = type(value) is int or (type(value) is Decimal and value.is_finite())
    return is_finite and -_MAX_MAGNITUDE < value < _MAX_MAGNITUDE
