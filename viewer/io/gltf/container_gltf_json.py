"""The JSON of a glTF file, checked as each value is taken from it."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from viewer.arrays import Floats
from viewer.errors import InputError

T = TypeVar("T")

_KINDS = {int: "a whole number from 0", str: "text", bool: "true or false", list: "a list", dict: "an object"}


@dataclass(frozen=True)
class JsonObject:
    """One JSON object, which knows its place so that a fault in it can be named."""

    fields: dict[str, Any]
    place: str
    path: Path

    def __contains__(self, key: str) -> bool:
        return self.fields.get(key) is not None

    def fault(self, cause: str, way_out: str = "Export the file again.") -> InputError:
        return InputError(f"{self.path}{', ' if self.place else ''}{self.place}: {cause}. {way_out}")

    def get(self, key: str, kind: type[T], default: T | None = None) -> T:
        """Return a field, which is required unless there is a default."""
        value = self.fields[key] if key in self else default
        if kind is int and isinstance(value, float) and value.is_integer():
            value = int(value)
        if type(value) is not kind or (isinstance(value, int) and not 0 <= value < 2**53):
            raise self.fault(f"{key} must be {_KINDS[kind]}" if key in self else f"{key} is missing")
        return value

    def numbers(self, key: str, default: list[float]) -> Floats:
        values = self.get(key, list, default)
        if len(values) != len(default) or not all(type(x) in (int, float) and abs(x) < 1e100 for x in values):
            raise self.fault(f"{key} must be {len(default)} numbers")
        return np.array(values, np.float64)

    def number(self, key: str, default: float) -> float:
        value = self.fields[key] if key in self else default
        if type(value) not in (int, float) or not abs(value) < 1e100:
            raise self.fault(f"{key} must be a number")
        return float(value)

    def indices(self, key: str, count: int) -> list[int]:
        values = self.get(key, list, [])
        if not all(type(index) is int and 0 <= index < count for index in values):
            raise self.fault(f"{key} must be whole numbers below {count}")
        return values

    def child(self, key: str) -> "JsonObject":
        """Return the object at ``key``, or an empty one."""
        return JsonObject(self.get(key, dict, {}), f"{self.place}.{key}".lstrip("."), self.path)

    def extension(self, name: str) -> "JsonObject":
        return self.child("extensions").child(name)

    def children(self, key: str) -> list["JsonObject"]:
        values, place = self.get(key, list, []), f"{self.place}.{key}".lstrip(".")
        if not all(isinstance(value, dict) for value in values):
            raise self.fault(f"{key} must be a list of objects")
        return [JsonObject(value, f"{place}[{index}]", self.path) for index, value in enumerate(values)]

    def index(self, key: str, count: int, default: int | None = None) -> int:
        if (index := self.get(key, int, default)) >= count:
            raise self.fault(f"{key} is {index}, and there are only {count} to choose from")
        return index

    def pick(self, key: str, among: list[T], default: int | None = None) -> T:
        """Return the one of ``among`` that the index at ``key`` stands for."""
        return among[self.index(key, len(among), default)]


def parse_json(text: str, path: Path) -> JsonObject:
    try:
        document = json.loads(text)
    except json.JSONDecodeError as error:
        cause = f"this is not the JSON of glTF ({error.msg})"
        raise InputError(f"{path}, line {error.lineno}: {cause}. Export it again.") from error
    except (RecursionError, ValueError) as error:
        cause = "its JSON nests too deeply or has an endless number"
        raise InputError(f"{path}: {cause}. Export it again.") from error
    if not isinstance(document, dict):
        raise InputError(f"{path}: its JSON is not an object, so this is not a glTF file. Export it again.")
    return JsonObject(document, "", path)
