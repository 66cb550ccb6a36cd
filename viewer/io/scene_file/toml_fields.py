"""TOML values: checked as they are taken from a table, and spelled for writing."""

import json
import re
import tomllib
from collections.abc import Collection
from decimal import Decimal
from pathlib import Path
from reprlib import repr as brief
from typing import Any, TypeVar

from viewer.errors import InputError
from viewer.formatting import nearest_or_all
from viewer.io.limits import MAX_NESTING

T = TypeVar("T")
Number = int | Decimal
"""As written, with every digit."""

SURROGATE = re.compile("[\ud800-\udfff]")
_LARGEST = 10**30
_KINDS = {str: "text in quotes", bool: "true or false", int: "a whole number", list: "a list in brackets"}
# tomllib takes quadratic time and memory over a.b.c.d..., so such a name is refused before it is parsed.
_PART = r"""(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')"""
_DEEP_NAME = re.compile(rf"(?:^|[{{,])[ \t\[]*+(?:{_PART}[ \t]*+\.[ \t]*+){{{MAX_NESTING}}}", re.MULTILINE)


def parse_toml(text: str, path: Path) -> dict[str, Any]:
    too_deep = InputError(f"{path}: this is nested too deeply. A scene has only settings and [[key]] tables.")
    if _DEEP_NAME.search(text):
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


class Fields:
    """One table, whose names may be in any letter case. ``place`` begins each message."""

    def __init__(self, table: dict[str, Any], place: str) -> None:
        self._place = place
        self._values: dict[str, Any] = {}
        for name, value in table.items():
            if name.lower() in self._values:
                raise self.fault(f"{name} is also spelled in another letter case. Spell it one way.")
            self._values[name.lower()] = value

    def __contains__(self, name: str) -> bool:
        return name in self._values

    def fault(self, message: str) -> InputError:
        return InputError(f"{self._place}: {message}")

    def allow_only(self, names: Collection[str]) -> None:
        for name in self._values:
            self._known(name, names, "here")

    def one_of(self, name: str, choices: Collection[str]) -> str | None:
        return (
            self._known(self.get(name, "").strip().lower(), choices, f"for {name}") if name in self else None
        )

    def some_of(self, name: str, choices: Collection[str]) -> list[str]:
        return [self._known(text.strip().lower(), choices, f"for {name}") for text in self.texts(name)]

    def texts(self, name: str) -> tuple[str, ...]:
        texts = self.get(name, list[str]())
        if not all(isinstance(text, str) for text in texts):
            raise self.fault(f'{name} must be texts in quotes, such as ["one", "two"].')
        return tuple(texts)

    def _known(self, word: str, choices: Collection[str], where: str) -> str:
        if word not in choices:
            hint = nearest_or_all(word[:100], choices)
            raise self.fault(f"{brief(word)} is not known {where}. {hint}")
        return word

    def holds(self, name: str, kind: type) -> bool:
        return type(self._values.get(name)) is kind

    def get(self, name: str, default: T) -> T:
        """Return a value of the same type as ``default``."""
        if name in self and not self.holds(name, type(default)):
            raise self.fault(f"{name} must be {_KINDS[type(default)]}.")
        value: T = self._values.get(name, default)
        return value

    def number(self, name: str) -> Number:
        """Return a finite number, 0 where it is left out."""
        value: Number = self._values.get(name, 0)
        if not _is_number(value):
            raise self.fault(f"{name} must be a finite number with no quotes, such as 2.5.")
        return value

    def numbers(self, name: str, count: int) -> list[Number]:
        """Return ``count`` finite numbers, which may be grouped in rows."""
        rows: list[Any] = self._values[name] if self.holds(name, list) else []
        values = [value for row in rows for value in (row if isinstance(row, list) else [row])]
        if len(values) != count or not all(map(_is_number, values)):
            raise self.fault(f"{name} must be {count} finite numbers in brackets, with commas between them.")
        return values


def number_text(value: float, /) -> str:
    text = repr(float(value))
    return text if text == "-0.0" else text.removesuffix(".0")  # TOML's whole numbers have no minus zero


def quoted(text: str) -> str:
    """JSON's strings are TOML's, but for the delete character and lone surrogates."""
    text = SURROGATE.sub("\N{REPLACEMENT CHARACTER}", text)
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def _is_number(value: Any) -> bool:
    finite = type(value) is int or (type(value) is Decimal and value.is_finite())
    return finite and -_LARGEST < value < _LARGEST
