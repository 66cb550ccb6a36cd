"""Saving into a scene file that a person wrote, so that its comments, order and spelling stay.

This is a three-way merge, and it knows no setting by name. The three texts are:

- ``authored``: the file as the person wrote it;
- ``before``: what the program would write for the scene in that file;
- ``after``: what the program would write for the scene that is being saved.

tomlkit edits TOML and keeps its formatting, but is some hundred times slower than writing from scratch.
So each text is split into its tables, and tomlkit sees only those that change.
"""

import re
import tomllib
from collections import defaultdict, deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

# The next two patterns also match strings, so as to skip a # or a [[key]] inside one. Only group 1 counts.
_STRING = r'''"""(?:\\.|[^\\])*?"{3,5}|'{3}.*?'{3,5}|"(?:\\.|[^"\\\n])*+"|'[^'\n]*+\''''
_COMMENT = re.compile(rf"{_STRING}|(#[^\n]*)", re.DOTALL)
_KEYFRAME_HEADER = re.compile(
    rf"""{_STRING}|#[^\n]*|\n([ \t]*\[\[[ \t]*["']?(?i:key)["']?[ \t]*\]\][^\n]*)""", re.DOTALL
)


@dataclass(frozen=True)
class AuthoredKeyframe:
    """The text of one [[key]] table, as a person wrote it."""

    header: str
    """The line [[key]], with the comments and blank lines above it."""
    body: str
    """The lines below [[key]], up to the next keyframe's ``header``."""


@dataclass(frozen=True)
class AuthoredScene:
    """The text of a scene file as a person wrote it, split into its settings and its keyframes."""

    settings: str
    """The text above the first keyframe."""
    keyframes: list[AuthoredKeyframe]

    @classmethod
    def from_text(cls, text: str) -> "AuthoredScene":
        text = f"\n{text.rstrip()}\n"  # so that every header has a newline before and after it
        headers = [match for match in _KEYFRAME_HEADER.finditer(text) if match[1]]
        boundaries = [_start_of_leading_comments(text, header.start(1)) for header in headers]
        boundaries.append(len(text))

        keyframes = []
        for index, header in enumerate(headers):
            start = boundaries[index]
            body_start = header.end(1) + 1
            end = boundaries[index + 1]
            keyframes.append(AuthoredKeyframe(text[start:body_start], text[body_start:end]))
        return cls(text[1 : boundaries[0]], keyframes)

    @property
    def text(self) -> str:
        return self.settings + "".join(keyframe.header + keyframe.body for keyframe in self.keyframes)

    def without_uncommented_keyframes(self) -> "AuthoredScene":
        """Return the scene's text with only its first keyframe and the keyframes that have comments.

        This makes merging a long scene fast: ``merge`` writes the missing keyframes from scratch, and no
        comment is lost. The first keyframe stays because a scene's times count from it.
        """
        commented = [key for key in self.keyframes[1:] if "#" in key.header or "#" in key.body]
        return replace(self, keyframes=self.keyframes[:1] + commented)


@dataclass(frozen=True)
class CanonicalScene:
    """The text of a scene as the program writes it from scratch."""

    settings: str
    """The text above the first keyframe."""
    keyframes: list[str]
    """Each keyframe's text: a blank line, the line [[key]], and then its time, its pose and any caption."""

    @property
    def text(self) -> str:
        return self.settings + "".join(self.keyframes)


def merge(
    authored: AuthoredScene, before: CanonicalScene, after: CanonicalScene, *, rewrite_poses: bool
) -> str:
    """Return ``authored`` with the changes between ``before`` and ``after`` applied.

    An unchanged pose keeps the form it was written in, such as axis and angle, unless ``rewrite_poses``.
    """
    changed_names = set(_differing_names(_parse_table(before.settings), _parse_table(after.settings)))

    # A scene with no [[key]] table has its keyframes among the settings, as key = [{...}, {...}].
    # That list stays if it is still right, and is otherwise replaced by tables.
    if not authored.keyframes and before.keyframes == after.keyframes and not rewrite_poses:
        return _update_table(authored.settings, after.settings, changed_names)
    settings = _update_table(authored.settings, after.settings, changed_names | {"key"})

    settings_changed = settings != authored.settings
    if settings_changed and authored.keyframes and not authored.keyframes[0].header.startswith("\n"):
        settings += "\n"
    keyframes = _merge_keyframes(authored.keyframes, before.keyframes, after.keyframes, rewrite_poses)
    return settings + "".join(keyframes)


def _merge_keyframes(
    authored: list[AuthoredKeyframe], before: list[str], after: list[str], rewrite_poses: bool
) -> Iterator[str]:
    """Yield the text of each keyframe in ``after``, and between them the comments of deleted ones."""
    old_indices = _match_keyframes(before[: len(authored)], after)
    deleted = deque(sorted(set(range(len(authored))) - set(old_indices.values())))
    for index, keyframe in enumerate(after):
        old_index = old_indices.get(index)
        if old_index is None:
            yield keyframe
            continue
        while deleted and deleted[0] < old_index:
            yield _orphaned_comments(authored[deleted.popleft()])

        keeps_pose = not rewrite_poses and _pose_lines(before[old_index]) == _pose_lines(keyframe)
        names_to_update = {"time"} if keeps_pose else None
        original = authored[old_index]
        yield original.header + _update_table(original.body, _body_lines(keyframe), names_to_update)
    for old_index in deleted:
        yield _orphaned_comments(authored[old_index])


def _match_keyframes(before: list[str], after: list[str]) -> dict[int, int]:
    """Map the index of each keyframe in ``after`` that has a counterpart in ``before`` to that one's index.

    Identical keyframes are matched first, then those with the same pose, then those with the same time.
    """
    old_indices: dict[int, int] = {}
    match_keys: tuple[Callable[[str], str], ...] = (_body_lines, _pose_lines, _time_line)
    for match_key in match_keys:
        unmatched: defaultdict[str, deque[int]] = defaultdict(deque)
        for old_index in sorted(set(range(len(before))) - set(old_indices.values())):
            unmatched[match_key(before[old_index])].append(old_index)
        if not unmatched:
            break
        for index, keyframe in enumerate(after):
            if index in old_indices:
                continue
            candidates = unmatched.get(match_key(keyframe))
            if candidates:
                old_indices[index] = candidates.popleft()
    return old_indices


def _body_lines(canonical_keyframe: str) -> str:
    """Return all that follows the line [[key]]."""
    return canonical_keyframe.split("\n", 2)[2]


def _time_line(canonical_keyframe: str) -> str:
    return canonical_keyframe.split("\n", 3)[2]


def _pose_lines(canonical_keyframe: str) -> str:
    """Return all that follows the time: the pose and any cue."""
    return canonical_keyframe.split("\n", 3)[3]


def _update_table(authored: str, canonical: str, names: set[str] | None) -> str:
    """Return the TOML text ``authored`` with the values that ``canonical`` has for ``names`` (None for all).

    A name that ``canonical`` lacks is removed.
    """
    if authored == canonical:
        return authored
    new_values = _parse_table(canonical)
    differing = _differing_names(_parse_table(authored), new_values)
    if names is not None:
        differing = [name for name in differing if name in names]
    if not differing:
        return authored

    import tomlkit  # slow to load

    document = tomlkit.parse(authored)
    canonical_document = tomlkit.parse(canonical)
    authored_spelling = {name.lower(): name for name in document}
    for name in differing:
        if name in new_values:
            document[authored_spelling.get(name, name)] = canonical_document.item(name)
        else:
            del document[authored_spelling[name]]
    text = document.as_string()

    # tomlkit drops the comments of a value that it replaces or removes, so they go at the end.
    surviving = _find_comments(text)
    dropped = [comment for comment in _find_comments(authored) if comment not in surviving]
    return text + "".join(f"{comment}\n" for comment in dropped)


def _differing_names(old: dict[str, Any], new: dict[str, Any]) -> list[str]:
    """Return the names that were added, removed or changed, in the order of ``new``."""
    return [name for name in new | old if old.get(name) != new.get(name)]


def _orphaned_comments(deleted: AuthoredKeyframe) -> str:
    """Return the comments of a deleted keyframe, which stay in the file."""
    comments = _find_comments(deleted.header + deleted.body)
    return "\n".join(["", *comments, ""]) if comments else ""


def _parse_table(text: str) -> dict[str, Any]:
    return {name.lower(): value for name, value in tomllib.loads(text, parse_float=Decimal).items()}


def _find_comments(text: str) -> list[str]:
    return [comment for comment in _COMMENT.findall(text) if comment]


def _start_of_leading_comments(text: str, header_start: int) -> int:
    """Return where the comments and blank lines above a header begin, unless they open the file."""
    start = header_start
    while start > 1:
        previous_line_start = text.rfind("\n", 0, start - 1) + 1
        line = text[previous_line_start:start].strip()
        is_content = line and not line.startswith("#")
        may_end_a_string = '"""' in line or "'''" in line
        if is_content or may_end_a_string:
            return start
        start = previous_line_start
    return header_start
