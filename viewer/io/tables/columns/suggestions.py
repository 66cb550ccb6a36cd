"""The error for a table whose rotation is missing or ambiguous, with commands that would read it."""

import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from viewer.formatting import capitalised, join_abridged
from viewer.io.choice_needed import ChoiceNeeded
from viewer.io.tables.cell_text import FULL_TURN_RAD, RADIANS_PER_UNIT, parse_column_name
from viewer.io.tables.columns.by_user import DERIVED, ROLES_BY_KIND, ROLES_HELP
from viewer.io.tables.columns.by_value import find_angle_candidates, find_quaternion, find_rates
from viewer.io.tables.gyro_rates import MAX_GYRO_RAD_S, stated_unit_rad_s
from viewer.io.tables.table import Table
from viewer.io.tables.time_column import guess_time_column
from viewer.notes import SAY, SAY_LOWER, Command, Note, Option, Part, flag_of
from viewer.options import Options

MAX_VECTOR_PART_LENGTH = 1.001
"""The length of a unit quaternion's x, y and z is at most 1, with an allowance for rounding."""
MAX_HALF_TURN_DEG = 181
"""Half a turn, plus a degree's allowance for rounding."""

_REPEATED_OPTIONS = ("units", "time_unit", "rate")
"""The user's own options that a suggested command keeps."""
_UNIT_NAMES = {"rad": "radians", "deg": "degrees"}
_RATE_AXIS_PATTERNS = (r"roll|x\b", r"pitch|y\b", r"yaw|z\b")
_ROLL_PITCH_YAW_PATTERNS = ("roll|bank|phi", "pitch|theta|elev", "yaw|head|hdg|psi|azim|course")


class Suggestion(NamedTuple):
    """One thing that some columns may be, and the options that read them that way."""

    meaning: str
    """What the columns may be, as a clause that follows "If", such as "they are a rotation vector"."""
    columns: str
    """The value of ``--columns``."""
    convention: str | None = None
    """The value of ``--convention``, or None if this meaning needs none."""
    units: str | None = None
    """The value of ``--units`` that the size of the numbers suggests, or None to suggest no unit."""

    @property
    def options(self) -> list[Option]:
        """The options that give the columns this meaning, without ``--units``."""
        convention = [Option("convention", self.convention)] if self.convention else []
        return [Option("columns", self.columns), *convention]


def alternatives_note(assumption: str, alternatives: Sequence[Suggestion]) -> Note:
    """Return a note that states how columns were read, and the options for each other reading."""
    parts: list[Part] = [assumption]
    for alternative in alternatives:
        options = (Note(" ", option) for option in alternative.options)
        parts += [f" If {alternative.meaning}, ", SAY_LOWER, *options, "."]
    return Note(*parts)


def choose_columns_error(
    table: Table, cause: str, suggestions: Sequence[Suggestion], question: str, given: Options
) -> ChoiceNeeded:
    """Return an error that lists a command for each suggestion. The window asks ``question`` instead.

    ``cause`` starts the message. ``given`` are the user's options, whose units and rate each command keeps.
    """
    path = table.grid.path
    parts: list[Part] = [f"{path}: {cause}."]
    choices = {}
    implied_options = {}
    kept = [Option(name, str(getattr(given, name))) for name in _REPEATED_OPTIONS if getattr(given, name)]
    for suggestion in suggestions:
        meaning = suggestion.meaning
        options = [*suggestion.options, *kept]
        if suggestion.units and not given.units:
            meaning += f", in {_UNIT_NAMES[suggestion.units]}"
            options.append(Option("units", suggestion.units))
        parts += [f"\nIf {meaning}:", _suggested_command(path, options)]
        choices[suggestion.columns] = _choice_label(table, meaning)
        implied = {"convention": suggestion.convention} if suggestion.convention else {}
        if suggestion.units == "deg" and not given.units:  # rates would otherwise default to radians
            implied["units"] = suggestion.units
        implied_options[suggestion.columns] = implied
    verb = Note("Otherwise ", SAY_LOWER) if suggestions else SAY
    parts += ["\n", verb, " ", Option("columns", "ROLE=COLUMN,...")]
    parts.append(f" by name or by number from 1, with a minus to negate. {ROLES_HELP}")
    return ChoiceNeeded(Note(*parts), "columns", question, choices, implied_options)


def _suggested_command(path: Path, options: Sequence[Option]) -> Part:
    """Return an indented line with the whole command, or only its options if ``path`` is not on disk."""
    if not os.path.isfile(path):  # noqa: PTH113 (Path.is_file can raise for an odd name)
        return Note("\n ", *(Note(" ", option) for option in options))
    flags = [word for option in options for word in (flag_of(option.name), option.value)]
    return Command(("inspect", str(path), *flags))


def _choice_label(table: Table, meaning: str) -> str:
    """Capitalise a meaning, unless it starts with a column's name, which stays as the file spells it."""
    starts_with_name = any(name and meaning.startswith(name) for name in table.names)
    return meaning if starts_with_name else capitalised(meaning)


def no_rotation_error(table: Table, options: Options) -> ChoiceNeeded:
    """Return the error for a table in which no rotation was found. It lists the columns, and guesses."""
    if table.names:
        listing = join_abridged([f"{name} ({number})" for number, name in enumerate(table.names, 1)])
        cause = f"no columns name a rotation among {listing}"
    else:
        first_row = table.sample[0] if table.sample else []
        listing = join_abridged([cell.strip() for cell in first_row])
        cause = f"there is no header, and the {table.grid.width} columns ({listing}) are in no known layout"
    suggestions = _guess_quaternion(table) or _guess_three_columns(table)
    rates = find_rates(table)
    if len(rates) >= 3:
        cause += f". The values in {table.describe_columns(rates)} are rates of turn, not poses"
        suggestions.append(_suggest_integration(table, rates))
    question = f"Which columns hold the rotation? They are {listing}."
    return choose_columns_error(table, cause, suggestions, question, options)


def suggest(
    table: Table, meaning: str, roles: Sequence[str], columns: Sequence[int], convention: str | None = None
) -> Suggestion:
    """Return the suggestion that gives each of ``columns`` its role. A role such as "-z" negates it.

    A role is the ROLE of ``--columns ROLE=COLUMN``. ``meaning`` and ``convention`` are as in ``Suggestion``.
    """
    assignments = []
    time_column = guess_time_column(table, columns)
    if time_column is not None:
        assignments.append(f"time={_column_reference(table, time_column)}")
    for role, column in zip(roles, columns, strict=True):
        sign = "-" if role.startswith("-") else ""
        assignments.append(f"{role.lstrip('-')}={sign}{_column_reference(table, column)}")

    are_angles = roles[0].lstrip("-") in ROLES_BY_KIND["angles"]
    needs_unit = are_angles and not any(table.column_unit(column) in RADIANS_PER_UNIT for column in columns)
    in_radians = needs_unit and bool((np.abs(table.sample_values(columns)) <= FULL_TURN_RAD).all())
    return Suggestion(meaning, ",".join(assignments), convention, "rad" if in_radians else None)


def suggest_bno055(table: Table, columns: Sequence[int]) -> Suggestion:
    """Suggest that three columns are the Euler angles of Bosch's BNO055 sensor."""
    meaning = f"{table.describe_columns(columns)} are a compass heading, roll and pitch (BNO055)"
    return suggest(table, meaning, ("-z", "-y", "-x"), columns)


def suggest_vector_or_angles(table: Table, columns: Sequence[int]) -> list[Suggestion]:
    """Suggest that three columns are a rotation vector, angles or, if short enough, part of a quaternion."""
    names = table.describe_columns(columns)
    as_vector = f"{names} are a rotation vector (Universal Robots, Vicon, OpenCV)"
    suggestions = []
    max_length = np.linalg.norm(table.sample_values(columns), axis=1).max(initial=0)
    if max_length <= MAX_HALF_TURN_DEG:  # a longer vector would be written the short way round
        suggestions.append(suggest(table, as_vector, ROLES_BY_KIND["vector"], columns))
    subject = "they" if suggestions else names
    suggestions.append(suggest(table, f"{subject} are roll, pitch and yaw, about x, y and z", "xyz", columns))
    if max_length <= MAX_VECTOR_PART_LENGTH:
        meaning = "they are a quaternion without its scalar (Android's rotation vector)"
        vector_part = suggest(table, meaning, ("qx", "qy", "qz"), columns)
        suggestions.append(vector_part._replace(columns=f"{vector_part.columns},qw={DERIVED}"))
    return suggestions


def _suggest_integration(table: Table, rates: Sequence[int]) -> Suggestion:
    """Suggest integrating the first rates about x, y and z: by their names, or else in the file's order."""
    names = {column: " ".join(parse_column_name(table.column_name(column)).words) for column in rates}
    columns = _first_match_of_each(_RATE_AXIS_PATTERNS, names)
    if len(set(columns)) < 3:
        columns = list(rates[:3])
    meaning = f"{table.describe_columns(columns)} are a gyroscope's rates, to be integrated"
    suggestion = suggest(table, meaning, ROLES_BY_KIND["rates"], columns)
    if stated_unit_rad_s(table, columns):
        return suggestion
    is_too_fast_for_radians = (np.abs(table.sample_values(columns)) > MAX_GYRO_RAD_S).any()
    return suggestion._replace(units="deg" if is_too_fast_for_radians else "rad")


def _guess_quaternion(table: Table) -> list[Suggestion]:
    """Suggest four adjacent columns that have unit length, in both orders."""
    columns = find_quaternion(table)
    if not columns:
        return []
    scalar_first = f"{table.describe_columns(columns)} are a quaternion with its scalar first"
    return [
        suggest(table, scalar_first, ("qw", "qx", "qy", "qz"), columns),
        suggest(table, "its scalar is last", ("qx", "qy", "qz", "qw"), columns),
    ]


def _guess_three_columns(table: Table) -> list[Suggestion]:
    """Suggest columns named somewhat like roll, pitch and yaw, or else the last three adjacent candidates."""
    candidates = find_angle_candidates(table)
    named_columns = _first_match_of_each(_ROLL_PITCH_YAW_PATTERNS, candidates)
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
        as_bno055 = suggest_bno055(table, columns)
        is_surely_heading = headings.max() > MAX_HALF_TURN_DEG
        suggestions = [as_bno055, *suggestions] if is_surely_heading else [*suggestions, as_bno055]
    return suggestions


def _first_match_of_each(patterns: Sequence[str], name_of_column: dict[int, str]) -> list[int]:
    """Return, for each pattern that matches a name, the first column whose name it matches."""
    columns = []
    for pattern in patterns:
        matches = [column for column, name in name_of_column.items() if re.search(pattern, name)]
        columns += matches[:1]
    return columns


def _column_reference(table: Table, column: int) -> str:
    """Return a column's name for ``--columns``, or its number if the name needs quotes or is repeated."""
    name = table.column_name(column)
    is_usable = re.fullmatch(r"[^\W\d][\w./]*", name) and table.names.count(name) == 1
    return name if is_usable else str(column + 1)
