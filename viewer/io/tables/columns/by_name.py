"""Which columns may hold a rotation, going by what their names mean.

The columns of one rotation have names that differ in one place only: ``imu_qw`` to ``imu_qz``. What they
share, the stem, says whether they are the attitude or something else, such as its rate.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from viewer.io.tables.cell_text import RADIANS_IN, RATE, Name, parse_name

Kind = Literal["quaternion", "matrix", "angles", "vector"]
Stem = tuple[str, ...]


@dataclass(frozen=True)
class ColumnGroup:
    kind: Kind
    columns: tuple[int, ...]
    """In the order w, x, y, z; row by row; or about x, y, z. Where they are only numbered, by number."""
    numbered_from: int | None = None
    """Set where the names do not say which component is which."""
    named: bool = True
    """False where only the numbers can tell whether this is a rotation."""
    attitude: bool = True
    """False for a rate, a set-point or the like."""
    body: frozenset[str] = frozenset()
    """The words that say whose rotation it is, as in ``gimbal_roll``."""
    bare: bool = False
    """Whether its scalar is a mere ``w``, which may as well be a speed beside a position's x, y and z."""
    time: int | None = None
    """The column of times, where it is not to be found by its name."""
    lettered: bool = False
    """Whether its angles are called x, y and z."""
    doubt: Literal["heading", "vector"] | None = None
    """Set where programs use these names for a compass heading and two tilts, or for a rotation vector."""
    by_hand: bool = False
    negated: frozenset[int] = frozenset()
    convention: str | None = None
    """Where the rest of the file has settled it."""


POSE = (0, 1, 2, 4, 5, 6, 8, 9, 10)
"""Where the rotation lies among the numbers of a 3x4 or 4x4 matrix, row by row."""
_ENTRIES = [tuple(f"{row}{column}" for row in digits for column in digits) for digits in ("012", "123")]
# The kind, the parts of its names in order, and whether they are only numbered.
_PATTERNS: tuple[tuple[Kind, tuple[str, ...], int | None], ...] = (
    *(("quaternion", tuple(parts), None) for parts in ("wxyz", "0xyz", "wijk", "rijk")),
    *(("quaternion", tuple(parts), int(parts[0])) for parts in ("0123", "1234")),
    *(("matrix", parts, None) for parts in _ENTRIES),
    *(("matrix", tuple(parts), int(parts[0])) for parts in ("012345678", "123456789")),
    ("angles", ("roll", "pitch", "yaw"), None),
    ("angles", tuple("xyz"), None),
    ("angles", ("alpha", "beta", "gamma"), 1),
    *(("angles", tuple(parts), int(parts[0])) for parts in ("012", "123")),
)
_SYNONYMS = {
    **dict.fromkeys(("phi", "bank"), "roll"),
    **dict.fromkeys(("theta", "elevation"), "pitch"),
    **dict.fromkeys(("psi", "heading", "azimuth", "hdg", "hding"), "yaw"),
    **dict.fromkeys(("scalar", "real", "re", "cos"), "w"),
}
_HALF_ANGLE = re.compile(r"(?<=sin|cos) \w+ 2")  # Android's x*sin(θ/2)
_ROTATION_VECTOR = re.compile(
    r"(?<![xyz] )\b(?:axis ?angle|angle ?axis)|\b(?:r|rot) ?vec\b|rodrigues|helical|exp ?map"
)
_FILLERS = {"true", "compass", "sin", "about", "around", "axis"}
# Parts may overlap, as "yaw" and its "w" do, so each kind is looked for by itself.
_PARTS = tuple(
    map(re.compile, ("roll|pitch|yaw|alpha|beta|gamma", "[wxyzijkr]", r"\d+", r"(?<!\d)\d \d(?! ?\d)"))
)
_SAYS = {
    "quaternion": re.compile(r"\bq\b|quat|orient|attitude|\brot"),
    "matrix": re.compile(r"matrix|dcm|\brot|^r$"),
    "angles": re.compile(r"euler|orient|attitude|\b(?:ang|angles?|rot|rotate|rotation|att|rpy)\b|^r$"),
}
_PLAIN = re.compile(r"q|quat\w*|orientation|attitude|rot\w*|euler|angles?|mat\w*|r")
_NOT_ATTITUDE = re.compile(
    r"\b(?:d|dq|dot|rates?|vel|velocity|velocities|angular\w*|acc|accel\w*|gyr\w*|delta\w*|diff|reset"
    r"|sp|des|desired|dem|demand\w*|ref|cmd|command\w*|tar|target\w*|goal|trim|rc|stick|input|torque|gain"
    r"|err|error\w*|cov\w*|var|variance\w*|sd|std\w*|sigma|rms|accuracy|bias|offset)\b"
    r"|speed|set ?point|(?:rotation|ang|body)rate"
)
"""Changes, then commands, then uncertainties."""


def as_phones(angles: ColumnGroup) -> tuple[ColumnGroup, ColumnGroup]:
    """Return roll, pitch and yaw as iOS and as Android mean them, with pitch about x and roll about y."""
    roll, pitch, yaw = angles.columns
    ios = replace(angles, columns=(pitch, roll, yaw), convention="intrinsic-zxy")
    return ios, replace(ios, negated=frozenset([pitch, yaw]))


def find_rotations(names: Sequence[str]) -> list[ColumnGroup]:
    """Return every group of columns that could be a rotation, from left to right."""
    parsed = [parse_name(name) for name in names]
    families: defaultdict[tuple[Stem, bool], dict[str, int]] = defaultdict(dict)
    splits = [list(_splits(name)) for name in parsed]
    for column, name in enumerate(parsed):
        for stem, part in splits[column]:
            families[stem, name.unit == RATE].setdefault(part, column)

    found = {frozenset(rotation.columns): rotation for rotation in _beside_a_bare_w(splits)}
    for (stem, is_rate), members in families.items():
        if len(members) < 3:
            continue
        text, body = " ".join(stem), frozenset(word for word in stem if not _PLAIN.fullmatch(word))
        attitude = not is_rate and not _NOT_ATTITUDE.search(text)
        if "pose" in stem and (pose := _series(members, 6)[3:]):  # after a position
            found[frozenset(pose)] = ColumnGroup("angles", pose, None, False, attitude, body, doubt="vector")
        if entries := _series(members, 16):
            pose = tuple(entries[n] for n in POSE)
            found[frozenset(pose)] = ColumnGroup("matrix", pose, 0, False, attitude, body)
        for kind, parts, numbered_from in _PATTERNS:
            if not all(part in members for part in parts) or _is_part_of_more(parts, members):
                continue
            if parts[0] == "w" and not stem:
                continue
            columns = tuple(members[part] for part in parts)
            named = bool(_SAYS[kind].search(text))
            group = ColumnGroup(kind, columns, numbered_from, named, attitude, body)
            meant = _triple(group, text, parts, parsed) if kind == "angles" else group
            if meant and len(set(columns)) == len(columns):
                found.setdefault(frozenset(columns), meant)
    return sorted(found.values(), key=lambda rotation: min(rotation.columns))


def _triple(group: ColumnGroup, stem: str, parts: tuple[str, ...], names: list[Name]) -> ColumnGroup | None:
    """Say what three columns are, or return None if they are no rotation."""
    words = [set(names[column].words) for column in group.columns]
    if "rotvec" in stem or re.search("rotation ?vector", stem):  # Android's is part of a quaternion
        doubt: Literal["vector"] | None = None if "rotvec" in stem else "vector"
        return replace(group, kind="vector", numbered_from=None, named=True, doubt=doubt)
    in_angle_units = all(names[column].unit in RADIANS_IN for column in group.columns)
    is_rx = parts[0] == "x" and bool(re.search(r"\br$", stem))
    if "vec" in stem or not (group.named or in_angle_units or is_rx or parts[0] in ("roll", "alpha")):
        return None
    group = replace(group, named=True, lettered=parts[0] == "x")
    if is_rx:
        return replace(group, doubt="vector")
    is_phones = parts[0] == "roll" and "pitch" in words[1] and ("azimuth" in words[2] or "x" in words[1])
    if is_phones or (group.lettered and "orient" in stem and "euler" not in stem):
        return replace(group, doubt="heading")
    return group


def _series(members: dict[str, int], count: int) -> tuple[int, ...]:
    """Return the columns in order, if there are just ``count`` and they are numbered from 0 or 1."""
    numbered = {part for part in members if part.isdigit()}
    for first in (0, 1):
        parts = [str(first + n) for n in range(count)]
        if numbered == set(parts):
            return tuple(members[part] for part in parts)
    return ()


def _beside_a_bare_w(splits: list[list[tuple[Stem, str]]]) -> Iterator[ColumnGroup]:
    """Yield each four neighbours that are a ``w`` and a vector, whatever the vector's stem."""
    for scalar in (column for column, ways in enumerate(splits) if ((), "w") in ways):
        for first in range(max(scalar - 3, 0), min(scalar, len(splits) - 4) + 1):
            where = {way: column for column in range(first, first + 4) for way in splits[column]}
            for stem in {stem for stem, _ in where}:
                for parts in ("xyz", "ijk"):
                    vector = [where.get((stem, part), scalar) for part in parts]
                    if len({scalar, *vector}) == 4:
                        attitude = not _NOT_ATTITUDE.search(" ".join(stem))
                        yield ColumnGroup("quaternion", (scalar, *vector), attitude=attitude, bare=True)


def _splits(name: Name) -> Iterator[tuple[Stem, str]]:
    """Yield each way to take a name apart into a stem and the part that picks a component."""
    spoken = _ROTATION_VECTOR.sub("rotvec", _HALF_ANGLE.sub("", " ".join(name.words)))
    words = [_SYNONYMS.get(word, word) for word in spoken.split() if word not in _FILLERS]
    if angle := next((word for word in words if word in ("roll", "pitch", "yaw")), None):
        # "Roll | Phi | X" says one thing three times, and "roll angle" no more than "roll".
        words = [angle, *(word for word in words if word not in (angle, *"xyz", "angle"))]
    text = " ".join(words)
    for pattern in _PARTS:
        for part in pattern.finditer(text):
            yield tuple(f"{text[: part.start()]} {text[part.end() :]}".split()), part[0].replace(" ", "")


def _is_part_of_more(parts: tuple[str, ...], members: dict[str, int]) -> bool:
    """Say whether these are a few of a longer series, such as a robot arm's joints q1 to q6."""
    if parts == tuple("xyz"):
        return "w" in members or "0" in members
    if parts == _ENTRIES[1]:
        return "00" in members
    return (
        all(map(str.isdigit, parts))
        and len(parts[0]) == 1
        and any(str(number) in members for number in (int(parts[0]) - 1, int(parts[-1]) + 1))
    )
