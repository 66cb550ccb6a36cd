"""The error for a table whose rotation is missing or ambiguous, with commands that would read it."""

import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from viewer.formatting import capitalised, format_command, join_abridged
from viewer.io.choice_needed import ChoiceNeeded
from viewer.io.rounded_rotations import has_unit_length
from viewer.io.tables.cell_text import FULL_TURN_RAD, PER_SECOND, RADIANS_PER_UNIT, parse_column_name
from viewer.io.tables.columns.by_user import DERIVED, ROLES_BY_KIND, ROLES_HELP
from viewer.io.tables.table import Table
from viewer.io.tables.time_column import find_time_column
from viewer.notes import SAY, SAY_LOWER, Command, Note, Option, Part, PerInterface, flag_of

MAX_VECTOR_PART_LENGTH = 1.001
"""The length of a unit quaternion's x, y and z is at most 1, with an allowance for rounding."""

_MAX_COLUMNS_SEARCHED = 200
_MIN_UNIT_LENGTH_FRACTION = 0.9
"""Four columns are suggested as a quaternion if more of the sampled rows than this have unit length."""
_OTHER_QUANTITY_NAME = re.compile(
    r"\b(?:[agmptv]?[xyz]$|pos|acc|gyr|mag|vel|grav|lat|lon|alt|temp|force|frame|index|count|id\b)|speed|rate"
)
_ROLL_PITCH_YAW_PATTERNS = ("roll|bank|phi", "pitch|theta|elev", "yaw|head|hdg|psi|azim|course")


class Suggestion(NamedTuple):
    """One thing that some columns may be, and the options that read them that way."""

    meaning: str
    """Completes the sentence "If ...:"."""
    columns: str
    """The value of ``--columns``."""
    convention: str | None = None
    in_radians: bool = False


def choose_columns_error(
    table: Table, cause: str, suggestions: Sequence[Suggestion], question: str
) -> ChoiceNeeded:
    """Return an error that lists a command for each suggestion. The window asks ``question`` instead."""
    path = table.grid.path
    parts: list[Part] = [f"{path}: {cause}."]
    choices = {}
    implied_options = {}
    for suggestion in suggestions:
        parts += [f"\nIf {suggestion.meaning}:", _suggested_command(path, suggestion)]
        choices[suggestion.columns] = _choice_label(table, suggestion.meaning)
        if suggestion.convention:
            implied_options[suggestion.columns] = {"convention": suggestion.convention}
    verb = Note("Otherwise ", SAY_LOWER) if suggestions else SAY
    parts += ["\n", verb, " ", Option("columns", "ROLE=COLUMN,...")]
    parts.append(f" by name or by number from 1, with a minus to negate. {ROLES_HELP}")
    return ChoiceNeeded(Note(*parts), "columns", question, choices, implied_options)


def _suggested_command(path: Path, suggestion: Suggestion) -> Part:
    """Return an indented line with the whole command, or only its options if ``path`` is no file on disk."""
    options = [Option("columns", suggestion.columns)]
    if suggestion.convention:
        options.append(Option("convention", suggestion.convention))
    if suggestion.in_radians:
        options.append(Option("units", "rad"))

    if not os.path.isfile(path):  # noqa: PTH113 (Path.is_file can raise for an odd name)
        return Note("\n ", *(Note(" ", option) for option in options))
    inspect = ("inspect", str(path))
    flags = [word for option in options for word in (flag_of(option.name), option.value)]
    if not suggestion.columns.isascii():  # a Command would put needless quotes round such names
        return PerInterface(f"\n  {format_command(inspect)} {' '.join(flags)}")
    return Command((*inspect, *flags))


def _choice_label(table: Table, meaning: str) -> str:
    """Capitalise a meaning, unless it starts with a column's name, which stays as the file spells it."""
    starts_with_name = any(name and meaning.startswith(name) for name in table.names)
    return meaning if starts_with_name else capitalised(meaning)


def no_rotation_error(table: Table) -> ChoiceNeeded:
    """Return the error for a table in which no rotation was found. It lists the columns, and guesses."""
    if table.names:
        listing = join_abridged([f"{name} ({number})" for number, name in enumerate(table.names, 1)])
        cause = f"no columns name a rotation among {listing}"
    else:
        first_row = table.sample[0] if table.sample else []
        listing = join_abridged([cell.strip() for cell in first_row])
        cause = f"there is no header, and the {table.grid.width} columns ({listing}) are in no known layout"
    suggestions = _guess_quaternion(table) or _guess_three_columns(table)
    question = f"Which columns hold the rotation? They are {listing}."
    return choose_columns_error(table, cause, suggestions, question)


def suggest(
    table: Table, meaning: str, roles: Sequence[str], columns: Sequence[int], convention: str | None = None
) -> Suggestion:
    """Return the suggestion that gives each of ``columns`` its role. A role such as "-z" negates it."""
    assignments = []
    time_column = _guess_time_column(table, columns)
    if time_column is not None:
        assignments.append(f"time={_column_reference(table, time_column)}")
    for role, column in zip(roles, columns, strict=True):
        sign = "-" if role.startswith("-") else ""
        assignments.append(f"{role.lstrip('-')}={sign}{_column_reference(table, column)}")

    are_angles = roles[0].lstrip("-") in ROLES_BY_KIND["angles"]
    needs_unit = are_angles and not any(table.column_unit(column) in RADIANS_PER_UNIT for column in columns)
    in_radians = needs_unit and bool((np.abs(table.sample_values(columns)) <= FULL_TURN_RAD).all())
    if in_radians:
        meaning += ", in radians"
    return Suggestion(meaning, ",".join(assignments), convention, in_radians)


def suggest_bno055(table: Table, columns: Sequence[int]) -> Suggestion:
    """Suggest that three columns are the Euler angles of Bosch's BNO055 sensor."""
    meaning = "they are a compass heading, roll and pitch (BNO055)"
    return suggest(table, meaning, ("-z", "-y", "-x"), columns)


def suggest_vector_or_angles(table: Table, columns: Sequence[int]) -> list[Suggestion]:
    """Suggest that three columns are a rotation vector, angles or, if short enough, part of a quaternion."""
    names = table.describe_columns(columns)
    as_vector = f"{names} are a rotation vector (Universal Robots, Vicon, OpenCV)"
    suggestions = [
        suggest(table, as_vector, ROLES_BY_KIND["vector"], columns),
        suggest(table, "they are roll, pitch and yaw, about x, y and z", "xyz", columns),
    ]
    if (np.linalg.norm(table.sample_values(columns), axis=1) <= MAX_VECTOR_PART_LENGTH).all():
        meaning = "they are a quaternion without its scalar (Android's rotation vector)"
        vector_part = suggest(table, meaning, ("qx", "qy", "qz"), columns)
        suggestions.append(vector_part._replace(columns=f"{vector_part.columns},qw={DERIVED}"))
    return suggestions


def _guess_quaternion(table: Table) -> list[Suggestion]:
    """Suggest the first four adjacent columns that have unit length, in both orders."""
    for first in range(min(table.grid.width, _MAX_COLUMNS_SEARCHED) - 3):
        columns = range(first, first + 4)
        is_unit = has_unit_length(table.sample_values(columns))
        if len(is_unit) and is_unit.mean() > _MIN_UNIT_LENGTH_FRACTION:
            scalar_first = f"{table.describe_columns(columns)} are a quaternion with its scalar first"
            return [
                suggest(table, scalar_first, ("qw", "qx", "qy", "qz"), columns),
                suggest(table, "its scalar is last", ("qx", "qy", "qz", "qw"), columns),
            ]
    return []


def _guess_three_columns(table: Table) -> list[Suggestion]:
    """Suggest columns named somewhat like roll, pitch and yaw, or else the last three adjacent candidates."""
    candidates = _possible_angle_columns(table)
    named_columns = []
    for pattern in _ROLL_PITCH_YAW_PATTERNS:
        matches = [column for column, name in candidates.items() if re.search(pattern, name)]
        named_columns += matches[:1]
    if len(set(named_columns)) == 3:
        roll, pitch, yaw = map(table.column_name, named_columns)
        return [suggest(table, f"{roll} is roll, {pitch} is pitch and {yaw} is yaw", "xyz", named_columns)]

    starts = [column for column in candidates if column + 1 in candidates and column + 2 in candidates]
    if not starts:
        return []
    columns = range(starts[-1], starts[-1] + 3)
    suggestions = suggest_vector_or_angles(table, columns)
    suggestions.append(suggest(table, "they are yaw, pitch and roll", "zyx", columns))
    headings = table.sample_values(columns)[:, 0]
    if len(headings) and headings.min() >= 0 and headings.max() > FULL_TURN_RAD:
        suggestions.append(suggest_bno055(table, columns))
    return suggestions


def _possible_angle_columns(table: Table) -> dict[int, str]:
    """Return the columns of numbers that are neither the time nor a rate, each with the words of its name.

    Those named as another quantity are left out, unless all are.
    """
    time_column = _guess_time_column(table, ())
    numeric = {}
    for column in range(min(table.grid.width, _MAX_COLUMNS_SEARCHED)):
        name = parse_column_name(table.column_name(column))
        if column != time_column and name.unit != PER_SECOND and len(table.sample_values([column])):
            numeric[column] = " ".join(name.words)
    unexplained = {
        column: words for column, words in numeric.items() if not _OTHER_QUANTITY_NAME.search(words)
    }
    return unexplained or numeric


def _guess_time_column(table: Table, rotation_columns: Sequence[int]) -> int | None:
    """Return the time column by its name, or else the first column of numbers if it looks like a clock."""
    named = find_time_column(table, rotation_columns) if table.names else None
    if named is not None:
        return named
    leading_columns = range(min(table.grid.width, 3))
    first = next((column for column in leading_columns if len(table.sample_values([column]))), None)
    if first is None or first in rotation_columns:
        return None
    steps = np.diff(table.sample_values([first]).ravel())
    increases = len(steps) > 0 and (steps > 0).all()
    return first if increases and np.median(steps) != 1 else None  # steps of 1 only count the rows


def _column_reference(table: Table, column: int) -> str:
    """Return a column's name for ``--columns``, or its number if the name needs quotes or is repeated."""
    name = table.column_name(column)
    is_usable = re.fullmatch(r"[^\W\d][\w./]*", name) and table.names.count(name) == 1
    return name if is_usable else str(column + 1)
