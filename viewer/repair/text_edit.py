"""Changing parts of a text, and keeping every other byte."""

import json
import re
from typing import Any

Edits = dict[str | int, Any]
"""By key or index: a new value, or the Edits of what is there. An index past a list's end appends."""

_SPACE = re.compile(r"[\s,:\ufeff]*")
_DECODER = json.JSONDecoder()


class New:
    """Marks an object that is a value, and not the edits of one."""

    def __init__(self, value: Any) -> None:
        self.value = value


def encoding_of(data: bytes) -> tuple[str, str]:
    """Return a codec and an error handler that give these very bytes back, a byte-order mark included."""
    for codec in ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be"):
        if data[:8].decode(codec, "replace").lstrip("\ufeff")[:1].isascii() and b"\0" in data[:8]:
            return codec, "surrogatepass"
    return "utf-8", "surrogateescape"


def edited_json(text: str, edits: Edits) -> str:
    return _edited(text, _skip(text, 0), edits, 0, len(text))


def _edited(text: str, opening: int, edits: Edits, start: int, end: int) -> str:
    """Return the text from ``start`` to ``end``, with the object or list at ``opening`` edited."""
    parts, left, at, index = list[str](), dict(edits), _skip(text, opening + 1), 0
    last = opening + 1
    while text[at] not in "]}":
        key: str | int = index
        if text[opening] == "{":
            key, at = _DECODER.raw_decode(text, at)
            at = _skip(text, at)
        last = _DECODER.raw_decode(text, at)[1]
        if key in left:
            edit = left.pop(key)
            parts += (
                text[start:at],
                _edited(text, at, edit, at, last) if type(edit) is dict else _dumped(edit),
            )
            start = last
        at, index = _skip(text, last), index + 1
    parts.append(text[start:last])
    for place, (key, edit) in enumerate(left.items(), index):  # those that were not there
        parts += "," if place else "", f"{json.dumps(key)}:" if isinstance(key, str) else "", _dumped(edit)
    return "".join([*parts, text[last:end]])


def _skip(text: str, at: int) -> int:
    space = _SPACE.match(text, at)
    return space.end() if space else at


def _dumped(edit: Any) -> str:
    return json.dumps(edit.value if isinstance(edit, New) else edit, separators=(",", ":"))
