"""Saving into a scene that someone typed, so that its comments, order and spelling stay.

Nothing here knows a setting by name. Three texts are compared: what was typed, what a fresh write of
that would hold, and what a fresh write holds now. tomlkit is some hundred times slower than writing
afresh, so each text is cut into its tables, and tomlkit sees only those that change.
"""

import re
import tomllib
from collections import defaultdict, deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

_STRING = r'''"""(?:\\.|[^\\])*?"{3,5}|'{3}.*?'{3,5}|"(?:\\.|[^"\\\n])*+"|'[^'\n]*+\''''
_COMMENT = re.compile(rf"{_STRING}|(#[^\n]*)", re.DOTALL)
_HEADER = re.compile(
    rf"""{_STRING}|#[^\n]*|\n([ \t]*\[\[[ \t]*["']?(?i:key)["']?[ \t]*\]\][^\n]*)""", re.DOTALL
)


@dataclass(frozen=True)
class TypedKey:
    header: str
    """The line [[key]], with the comments and blank lines above it."""
    body: str


@dataclass(frozen=True)
class TypedScene:
    settings: str
    keys: list[TypedKey]

    @classmethod
    def cut(cls, text: str) -> "TypedScene":
        text = f"\n{text.rstrip()}\n"
        headers = [found.span(1) for found in _HEADER.finditer(text) if found[1]]
        starts = [*(_start_of_remarks(text, start) for start, _ in headers), len(text)]
        keys = (
            TypedKey(text[start : end + 1], text[end + 1 : stop])
            for start, (_, end), stop in zip(starts, headers, starts[1:], strict=False)
        )
        return cls(text[1 : starts[0]], list(keys))

    def __str__(self) -> str:
        return self.settings + "".join(key.header + key.body for key in self.keys)

    def without_plain_keys(self) -> "TypedScene":
        """Keep the keys that have comments, and the first, from which times count."""
        commented = (key for key in self.keys[1:] if "#" in key.header or "#" in key.body)
        return replace(self, keys=[*self.keys[:1], *commented])


@dataclass(frozen=True)
class Fresh:
    """A scene as the program writes it. Each key is a header, then its time, then the rest."""

    settings: str
    keys: list[str]

    def __str__(self) -> str:
        return self.settings + "".join(self.keys)


def merge(typed: TypedScene, before: Fresh, now: Fresh, *, respell: bool) -> str:
    """Change in ``typed`` what differs between ``before`` and ``now``.

    A key that still holds keeps the form it was typed in, such as axis and angle, unless ``respell``.
    """
    was, wanted = _values(before.settings), _values(now.settings)
    changed = {name for name in was.keys() | wanted.keys() if was.get(name) != wanted.get(name)}
    if not typed.keys and before.keys == now.keys and not respell:  # typed as key = [{...}, {...}]
        return _updated(typed.settings, now.settings, changed)
    parts = [_updated(typed.settings, now.settings, changed | {"key"})]
    if typed.keys and parts[0] != typed.settings and not typed.keys[0].header.startswith("\n"):
        parts.append("\n")
    return "".join([*parts, *_merged_keys(typed.keys, before.keys, now.keys, respell)])


def _merged_keys(typed: list[TypedKey], before: list[str], now: list[str], respell: bool) -> Iterator[str]:
    origins = _origins(before[: len(typed)], now)
    deleted = deque(sorted(set(range(len(typed))) - set(origins.values())))
    for index, text in enumerate(now):
        if (origin := origins.get(index)) is None:
            yield text
            continue
        while deleted and deleted[0] < origin:
            yield _remains(typed[deleted.popleft()])
        same_pose = not respell and _after_time(before[origin]) == _after_time(text)
        body = text.split("\n", 2)[2]
        yield typed[origin].header + _updated(typed[origin].body, body, {"time"} if same_pose else None)
    yield from (_remains(typed[index]) for index in deleted)


def _origins(before: list[str], now: list[str]) -> dict[int, int]:
    """Say which earlier key each key is: the same one, else one that was moved, else one set anew."""
    origins: dict[int, int] = {}
    likenesses: tuple[Callable[[str], str], ...] = (str, _after_time, lambda key: key.split("\n", 3)[2])
    for likeness in likenesses:
        free: defaultdict[str, deque[int]] = defaultdict(deque)
        for index in sorted(set(range(len(before))) - set(origins.values())):
            free[likeness(before[index])].append(index)
        for index, key in enumerate(now if free else ()):
            if index not in origins and (alike := free.get(likeness(key))):
                origins[index] = alike.popleft()
    return origins


def _after_time(key: str) -> str:
    return key.split("\n", 3)[3]


def _updated(typed: str, fresh: str, names: set[str] | None) -> str:
    """Give ``names``, or all names, the values that they have in ``fresh``; remove those that have none."""
    if typed == fresh:
        return typed
    has, wanted = _values(typed), _values(fresh)
    differing = [name for name in wanted | has if has.get(name) != wanted.get(name)]
    if names is not None:
        differing = [name for name in differing if name in names]
    if not differing:
        return typed

    import tomlkit  # slow to load

    document, source = tomlkit.parse(typed), tomlkit.parse(fresh)
    spelling = {name.lower(): name for name in document}
    for name in differing:
        if name in wanted:
            document[spelling.get(name, name)] = source.item(name)
        else:
            del document[spelling[name]]
    text = document.as_string()
    kept = _comments(text)
    return text + "".join(f"{comment}\n" for comment in _comments(typed) if comment not in kept)


def _remains(key: TypedKey) -> str:
    """The comments of a deleted key, which are not ours to delete."""
    comments = _comments(key.header + key.body)
    return "\n".join(["", *comments, ""]) if comments else ""


def _values(table: str) -> dict[str, Any]:
    return {name.lower(): value for name, value in tomllib.loads(table, parse_float=Decimal).items()}


def _comments(text: str) -> list[str]:
    return [comment for comment in _COMMENT.findall(text) if comment]


def _start_of_remarks(text: str, start: int) -> int:
    """Step back over the comment lines and blank lines above a header, unless they open the file."""
    header = start
    while start > 1:
        above = text.rfind("\n", 0, start - 1) + 1
        line = text[above:start].strip()
        if (line and not line.startswith("#")) or '"""' in line or "'''" in line:  # it may end a string
            return start
        start = above
    return header
