"""Editing the text of a file, JSON in particular, so that every byte outside the edits stays the same."""

import json
import re
from dataclasses import dataclass
from typing import Any

JsonEdits = dict[str | int, Any]
"""Changes to a JSON object or list, by key or index. An index past a list's end appends.

A dict holds the edits of the object or list at that place. Anything else is a new value.
"""

_SEPARATORS = re.compile(r"[\s,:\ufeff]*")
_DECODER = json.JSONDecoder()


@dataclass(frozen=True)
class NewObject:
    """Wraps a dict in ``JsonEdits`` that is a new value, and not a set of nested edits."""

    fields: dict[str, Any]


def lossless_encoding(data: bytes) -> tuple[str, str]:
    """Return a codec and an error handler that decode and encode these bytes exactly, with any BOM."""
    head = data[:8]
    if b"\0" in head:
        for codec in ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be"):
            first_character = head.decode(codec, "replace").lstrip("\ufeff")[:1]
            if first_character.isascii():
                return codec, "surrogatepass"
    return "utf-8", "surrogateescape"


def apply_json_edits(text: str, edits: JsonEdits) -> str:
    """Return a JSON document with the edits made, and its whitespace and other values untouched."""
    start = _skip_separators(text, 0)
    return text[:start] + _edit_container(text, start, len(text), edits)


def _edit_container(text: str, start: int, end: int, edits: JsonEdits) -> str:
    """Return ``text[start:end]``, with the object or list that opens at ``start`` edited."""
    is_object = text[start] == "{"
    pending = dict(edits)
    pieces = []
    copied_up_to = start
    value_end = start + 1
    item_count = 0

    position = _skip_separators(text, value_end)
    while text[position] not in "]}":
        key: str | int = item_count
        if is_object:
            key, key_end = _DECODER.raw_decode(text, position)
            position = _skip_separators(text, key_end)
        _, value_end = _DECODER.raw_decode(text, position)
        if key in pending:
            edit = pending.pop(key)
            pieces.append(text[copied_up_to:position])
            if isinstance(edit, dict):
                pieces.append(_edit_container(text, position, value_end, edit))
            else:
                pieces.append(_to_json(edit))
            copied_up_to = value_end
        position = _skip_separators(text, value_end)
        item_count += 1
    pieces.append(text[copied_up_to:value_end])

    # The remaining edits are of items that do not exist yet.
    for key, value in pending.items():
        if item_count:
            pieces.append(",")
        if isinstance(key, str):
            pieces.append(f"{json.dumps(key)}:")
        pieces.append(_to_json(value))
        item_count += 1
    pieces.append(text[value_end:end])
    return "".join(pieces)


def _skip_separators(text: str, position: int) -> int:
    match = _SEPARATORS.match(text, position)
    return match.end() if match else position


def _to_json(value: Any) -> str:
    if isinstance(value, NewObject):
        value = value.fields
    return json.dumps(value, separators=(",", ":"))
