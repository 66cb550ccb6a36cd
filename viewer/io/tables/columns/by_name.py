"""Finding the columns that may hold a rotation, from their names alone.

The columns of one rotation have names that differ in one place only: ``imu_qw`` to ``imu_qz``. The part that
differs is the component. What they share, the stem, says whether they are the attitude or something else,
such as its rate. Columns with the same stem are a family.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Literal, NamedTuple

from viewer.io.tables.cell_text import PER_SECOND, RADIANS_PER_UNIT, ColumnName, parse_column_name

RotationKind = Literal["quaternion", "matrix", "angles", "vector", "rates"]
"""The form that a rotation is written in. "angles" are Euler angles, and "vector" is a rotation vector.
"rates" are a gyroscope's, which are integrated only when the user gives them their roles.
"""
Stem = tuple[str, ...]
"""The words of a column's name without its component."""

ROTATION_ENTRIES = (0, 1, 2, 4, 5, 6, 8, 9, 10)
"""Where the rotation lies among the numbers of a 3x4 or 4x4 matrix, row by row."""


@dataclass(frozen=True)
class ColumnGroup:
    """The columns that together hold one rotation, and what is known of how to read them."""

    kind: RotationKind
    columns: tuple[int, ...]
    """The indices of the table's columns, in the order of the rotation's components.

    That is w, x, y, z for a quaternion, row by row for a matrix, and about x, y, z for the other kinds. If
    ``numbered_from`` is set, the columns are in the order of their numbers.
    """
    numbered_from: int | None = None
    """The first number, 0 or 1, where the names number the components and do not say which is which."""
    is_named_as_rotation: bool = True
    """Whether the names say that this is a rotation. If not, only the numbers can tell."""
    is_measured_orientation: bool = True
    """Whether the columns hold a body's actual orientation, and not a rate, a set-point or an uncertainty."""
    body_words: frozenset[str] = frozenset()
    """The words that say whose rotation it is, as "gimbal" does in ``gimbal_roll``."""
    has_lone_w: bool = False
    """Whether the quaternion's scalar is called just ``w``, which could also be a speed beside x, y, z."""
    time_column: int | None = None
    """The index of this rotation's time column; None to find it by name."""
    is_named_xyz: bool = False
    """Whether the Euler angles are called x, y and z, as opposed to roll, pitch and yaw or by number."""
    ambiguity: Literal["heading", "vector"] | None = None
    """What else the three columns' names may mean, for ``resolve_ambiguity`` to settle. None if nothing.

    "heading": the angles may be a clockwise compass heading and two tilts, as phones write them. "vector":
    the columns may be Euler angles, a rotation vector, or a quaternion without its scalar.
    """
    is_from_user: bool = False
    """Whether ``--columns`` gave this group."""
    negated: frozenset[int] = frozenset()
    """The columns whose sign is flipped as they are read."""
    convention: str | None = None
    """The Euler convention that a quaternion or gravity in the file has shown, or None if neither has."""

    def signs(self, columns: Sequence[int]) -> list[int]:
        """Return -1 for each of ``columns`` that is negated, and 1 for the others."""
        return [-1 if column in self.negated else 1 for column in columns]


class _NamingScheme(NamedTuple):
    """One way to name the components of a rotation."""

    kind: RotationKind
    components: tuple[str, ...]
    numbered_from: int | None = None


_XYZ = ("x", "y", "z")
_ROLL_PITCH_YAW = ("roll", "pitch", "yaw")
_MATRIX_FROM_00 = ("00", "01", "02", "10", "11", "12", "20", "21", "22")
_MATRIX_FROM_11 = ("11", "12", "13", "21", "22", "23", "31", "32", "33")
_NAMING_SCHEMES = (
    _NamingScheme("quaternion", tuple("wxyz")),
    _NamingScheme("quaternion", tuple("0xyz")),
    _NamingScheme("quaternion", tuple("wijk")),
    _NamingScheme("quaternion", tuple("rijk")),
    _NamingScheme("quaternion", tuple("0123"), numbered_from=0),
    _NamingScheme("quaternion", tuple("1234"), numbered_from=1),
    _NamingScheme("matrix", _MATRIX_FROM_00),
    _NamingScheme("matrix", _MATRIX_FROM_11),
    _NamingScheme("matrix", tuple("012345678"), numbered_from=0),
    _NamingScheme("matrix", tuple("123456789"), numbered_from=1),
    _NamingScheme("angles", _ROLL_PITCH_YAW),
    _NamingScheme("angles", _XYZ),
    _NamingScheme("angles", ("alpha", "beta", "gamma"), numbered_from=1),
    _NamingScheme("angles", tuple("012"), numbered_from=0),
    _NamingScheme("angles", tuple("123"), numbered_from=1),
)

_SYNONYMS = {
    **dict.fromkeys(("phi", "bank"), "roll"),
    **dict.fromkeys(("theta", "elevation"), "pitch"),
    **dict.fromkeys(("psi", "heading", "azimuth", "hdg", "hding"), "yaw"),
    **dict.fromkeys(("scalar", "real", "re", "cos"), "w"),
}
_IGNORED_WORDS = {"true", "compass", "sin", "about", "around", "axis"}
_HALF_ANGLE = re.compile(r"(?<=sin|cos) \w+ 2")  # Android's x*sin(θ/2)
_ROTATION_VECTOR_WORD = re.compile(
    r"(?<![xyz] )\b(?:axis ?angle|angle ?axis)|\b(?:r|rot) ?vec\b|rodrigues|helical|exp ?map"
)
# Components may overlap, as "yaw" and its "w" do, so each sort has a pattern of its own.
_COMPONENT_PATTERNS = (
    re.compile("roll|pitch|yaw|alpha|beta|gamma"),
    re.compile("[wxyzijkr]"),
    re.compile(r"\d+"),
    re.compile(r"(?<!\d)\d \d(?! ?\d)"),  # a matrix's row and column
)
_STEM_PATTERN_BY_KIND = {
    "quaternion": re.compile(r"\bq\b|quat|orient|attitude|\brot"),
    "matrix": re.compile(r"matrix|dcm|\brot|^r$"),
    "angles": re.compile(r"euler|orient|attitude|\b(?:ang|angles?|rot|rotate|rotation|att|rpy)\b|^r$"),
}
_GENERIC_ROTATION_WORD = re.compile(r"q|quat\w*|orientation|attitude|rot\w*|euler|angles?|mat\w*|r")
_NOT_ATTITUDE_WORD = re.compile(
    r"\b(?:d|dq|dot|rates?|vel|velocity|velocities|angular\w*|acc|accel\w*|gyr\w*|delta\w*|diff|reset"
    r"|sp|des|desired|dem|demand\w*|ref|cmd|command\w*|tar|target\w*|goal|trim|rc|stick|input|torque|gain"
    r"|err|error\w*|cov\w*|var|variance\w*|sd|std\w*|sigma|rms|uncert\w*|accuracy|bias|offset)\b"
    r"|speed|set ?point|(?:rotation|ang|body)rate"
)
"""Matches a stem that names a rate of change, a command or an uncertainty, and so not an attitude."""


def find_rotations(names: Sequence[str]) -> list[ColumnGroup]:
    """Return every group of columns that could be a rotation, from left to right."""
    parsed_names = [parse_column_name(name) for name in names]
    splits_by_column = [list(_stem_component_splits(name)) for name in parsed_names]
    # For each stem, and whether its unit is a rate's, the column of each component.
    families: defaultdict[tuple[Stem, bool], dict[str, int]] = defaultdict(dict)
    for column, name in enumerate(parsed_names):
        is_rate = name.unit == PER_SECOND
        for stem, component in splits_by_column[column]:
            families[stem, is_rate].setdefault(component, column)

    groups = {frozenset(group.columns): group for group in _quaternions_with_lone_w(splits_by_column)}
    for (stem, is_rate), family in families.items():
        if len(family) < 3:
            continue
        is_measured_orientation = not is_rate and not _NOT_ATTITUDE_WORD.search(" ".join(stem))
        body_words = frozenset(word for word in stem if not _GENERIC_ROTATION_WORD.fullmatch(word))
        for group in _groups_within_poses(stem, family):
            groups[frozenset(group.columns)] = replace(
                group, is_measured_orientation=is_measured_orientation, body_words=body_words
            )
        for group in _groups_by_naming_scheme(stem, family, parsed_names):
            group = replace(group, is_measured_orientation=is_measured_orientation, body_words=body_words)
            groups.setdefault(frozenset(group.columns), group)
    return sorted(groups.values(), key=lambda group: min(group.columns))


def phone_interpretations(angles: ColumnGroup) -> tuple[ColumnGroup, ColumnGroup]:
    """Return roll, pitch and yaw as iOS and as Android mean them, with pitch about x and roll about y."""
    roll, pitch, yaw = angles.columns
    ios = replace(angles, columns=(pitch, roll, yaw), convention="intrinsic-zxy")
    android = replace(ios, negated=frozenset([pitch, yaw]))
    return ios, android


def _stem_component_splits(name: ColumnName) -> Iterator[tuple[Stem, str]]:
    """Yield each way to split a name into a stem and a component."""
    text = _HALF_ANGLE.sub("", " ".join(name.words))
    text = _ROTATION_VECTOR_WORD.sub("rotvec", text)
    words = [_SYNONYMS.get(word, word) for word in text.split() if word not in _IGNORED_WORDS]
    angle = next((word for word in words if word in _ROLL_PITCH_YAW), None)
    if angle:
        # "Roll | Phi | X" says one thing three times, and "roll angle" no more than "roll".
        words = [angle, *(word for word in words if word not in (angle, *_XYZ, "angle"))]
    text = " ".join(words)
    for pattern in _COMPONENT_PATTERNS:
        for match in pattern.finditer(text):
            stem = tuple(f"{text[: match.start()]} {text[match.end() :]}".split())
            yield stem, match[0].replace(" ", "")


def _quaternions_with_lone_w(splits_by_column: list[list[tuple[Stem, str]]]) -> Iterator[ColumnGroup]:
    """Yield each four adjacent columns that are a ``w`` with no stem, and a vector with any stem."""
    last_start = len(splits_by_column) - 4
    for w_column, splits in enumerate(splits_by_column):
        if ((), "w") not in splits:
            continue
        for start in range(max(w_column - 3, 0), min(w_column, last_start) + 1):
            adjacent = range(start, start + 4)
            column_of_split = {split: column for column in adjacent for split in splits_by_column[column]}
            for stem, vector in _vectors_among(column_of_split):
                columns = (w_column, *vector)
                if len(set(columns)) < 4:
                    continue
                is_measured_orientation = not _NOT_ATTITUDE_WORD.search(" ".join(stem))
                yield ColumnGroup(
                    "quaternion", columns, is_measured_orientation=is_measured_orientation, has_lone_w=True
                )


def _vectors_among(column_of_split: dict[tuple[Stem, str], int]) -> Iterator[tuple[Stem, list[int]]]:
    """Yield each stem that has the components x, y, z or i, j, k, with the columns of those three."""
    stems = dict.fromkeys(stem for stem, _ in column_of_split)
    for stem, components in product(stems, ("xyz", "ijk")):
        splits = [(stem, component) for component in components]
        if all(split in column_of_split for split in splits):
            yield stem, [column_of_split[split] for split in splits]


def _groups_within_poses(stem: Stem, family: dict[str, int]) -> Iterator[ColumnGroup]:
    """Yield the rotation in a numbered family that also holds a position: a pose of 6, or a 4x4 matrix."""
    if "pose" in stem and (pose := _numbered_columns(family, 6)):
        yield ColumnGroup("angles", pose[3:], is_named_as_rotation=False, ambiguity="vector")
    if matrix := _numbered_columns(family, 16):
        columns = tuple(matrix[entry] for entry in ROTATION_ENTRIES)
        yield ColumnGroup("matrix", columns, numbered_from=0, is_named_as_rotation=False)


def _numbered_columns(family: dict[str, int], count: int) -> tuple[int, ...]:
    """Return the numbered columns in order, if there are exactly ``count``, from 0 or 1. Otherwise ()."""
    numbers = {component for component in family if component.isdigit()}
    for first in (0, 1):
        expected = [str(number) for number in range(first, first + count)]
        if numbers == set(expected):
            return tuple(family[number] for number in expected)
    return ()


def _groups_by_naming_scheme(
    stem: Stem, family: dict[str, int], names: list[ColumnName]
) -> Iterator[ColumnGroup]:
    """Yield a group for each naming scheme whose components the family has."""
    stem_text = " ".join(stem)
    for kind, components, numbered_from in _NAMING_SCHEMES:
        if not all(component in family for component in components):
            continue
        has_lone_w = components[0] == "w" and not stem  # _quaternions_with_lone_w finds these
        columns = tuple(family[component] for component in components)
        if has_lone_w or _is_part_of_longer_series(components, family) or len(set(columns)) < len(columns):
            continue
        names_rotation = bool(_STEM_PATTERN_BY_KIND[kind].search(stem_text))
        group = ColumnGroup(kind, columns, numbered_from, names_rotation)
        if kind != "angles":
            yield group
        elif classified := _classify_three_columns(group, stem_text, components, names):
            yield classified


def _is_part_of_longer_series(components: tuple[str, ...], family: dict[str, int]) -> bool:
    """Return whether the family goes on beyond these components, as a robot arm's joints q1 to q6 do."""
    if components == _XYZ:
        return "w" in family or "0" in family
    if components == _MATRIX_FROM_11:
        return "00" in family
    if not all(component.isdigit() and len(component) == 1 for component in components):
        return False
    number_before = int(components[0]) - 1
    number_after = int(components[-1]) + 1
    return str(number_before) in family or str(number_after) in family


def _classify_three_columns(
    group: ColumnGroup, stem: str, components: tuple[str, ...], names: list[ColumnName]
) -> ColumnGroup | None:
    """Decide whether three columns are Euler angles, a rotation vector or ambiguous. None: no rotation."""
    has_angle_names = components[0] in ("roll", "alpha")
    if not has_angle_names and all(names[column].is_length for column in group.columns):
        return None  # a position under a heading for the whole pose, such as Vicon's "Global Angle"
    if "rotvec" in stem:
        return ColumnGroup("vector", group.columns)
    if re.search("rotation ?vector", stem):  # what Android calls this is part of a quaternion
        return ColumnGroup("vector", group.columns, ambiguity="vector")

    is_named_xyz = components == _XYZ
    is_rx_ry_rz = is_named_xyz and bool(re.search(r"\br$", stem))
    has_angle_units = all(names[column].unit in RADIANS_PER_UNIT for column in group.columns)
    may_be_angles = group.is_named_as_rotation or has_angle_units or is_rx_ry_rz or has_angle_names
    if "vec" in stem or not may_be_angles:
        return None
    angles = ColumnGroup("angles", group.columns, group.numbered_from, is_named_xyz=is_named_xyz)
    if is_rx_ry_rz:
        return replace(angles, ambiguity="vector")

    _, pitch_words, yaw_words = (names[column].words for column in group.columns)
    is_named_like_phone = (
        components == _ROLL_PITCH_YAW
        and "pitch" in pitch_words
        and ("azimuth" in yaw_words or "x" in pitch_words)
    )
    is_orientation_xyz = is_named_xyz and "orient" in stem and "euler" not in stem
    if is_named_like_phone or is_orientation_xyz:
        return replace(angles, ambiguity="heading")
    return angles
