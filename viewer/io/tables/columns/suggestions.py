"""Refusing a table, with the columns that were found and the commands that would read it."""

import os
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from viewer.formatting import abridged, capitalised, command_line
from viewer.io.choices import ChoiceNeeded
from viewer.io.rounded_rotations import has_unit_length
from viewer.io.tables.cell_text import FULL_TURN, RADIANS_IN, RATE, parse_name
from viewer.io.tables.columns.by_user import DERIVED, ROLES, ROLES_HELP
from viewer.io.tables.table import Table
from viewer.io.tables.time_column import find_time

_MOST_COLUMNS = 200
_OTHER_QUANTITY = re.compile(
    r"\b(?:[agmptv]?[xyz]$|pos|acc|gyr|mag|vel|grav|lat|lon|alt|temp|force|frame|index|count|id\b)|speed|rate"
)
_ANGLE_WORDS = ("roll|bank|phi", "pitch|theta|elev", "yaw|head|hdg|psi|azim|course")
BNO055 = ("they are a compass heading, roll and pitch (BNO055)", ("-z", "-y", "-x"))


class Offer(NamedTuple):
    meaning: str
    columns: str
    """The value of ``--columns``."""
    convention: str | None = None
    in_radians: bool = False


def offer(
    table: Table, meaning: str, roles: Sequence[str], columns: Sequence[int], convention: str | None = None
) -> Offer:
    """A role with a leading minus is negated."""
    pairs = [
        f"{role.lstrip('-')}={'-' if role.startswith('-') else ''}{_spelled(table, column)}"
        for role, column in zip(roles, columns, strict=True)
    ]
    if (time := _time_column(table, columns)) is not None:
        pairs.insert(0, f"time={_spelled(table, time)}")
    needs_unit = roles[0].lstrip("-") in ROLES["angles"] and not any(
        table.unit(n) in RADIANS_IN for n in columns
    )
    if in_radians := needs_unit and bool((np.abs(table.preview(columns)) <= FULL_TURN).all()):
        meaning += ", in radians"
    return Offer(meaning, ",".join(pairs), convention, in_radians)


def refusal(table: Table, cause: str, offers: Sequence[Offer], question: str) -> ChoiceNeeded:
    path = table.grid.path
    command = command_line(["inspect", str(path)]) + " " if os.path.isfile(path) else ""  # noqa: PTH113
    lines = [f"{path}: {cause}."]
    for each in offers:
        convention = f" --convention {each.convention}" if each.convention else ""
        units = " --units rad" if each.in_radians else ""
        lines += [f"If {each.meaning}:", f"  {command}--columns {each.columns}{convention}{units}"]
    lines.append(
        f"{'Otherwise say' if offers else 'Say'} --columns ROLE=COLUMN,... by name or by number from 1, "
        f"with a minus to negate. {ROLES_HELP}"
    )
    choices = {each.columns: _as_sentence(table, each.meaning) for each in offers}
    implied = {each.columns: {"convention": each.convention} for each in offers if each.convention}
    return ChoiceNeeded("\n".join(lines), "columns", question, choices, implied)


def _as_sentence(table: Table, meaning: str) -> str:
    """A column's name stays as the file spells it."""
    return meaning if meaning.startswith(tuple(filter(None, table.names))) else capitalised(meaning)


def no_rotation(table: Table) -> ChoiceNeeded:
    if table.names:
        found = abridged([f"{name} ({number})" for number, name in enumerate(table.names, 1)])
        cause = f"no columns name a rotation among {found}"
    else:
        found = abridged([cell.strip() for cell in next(iter(table.sample), [])])
        cause = f"there is no header, and the {table.grid.width} columns ({found}) are in no known layout"
    return refusal(table, cause, _guesses(table), f"Which columns hold the rotation? They are {found}.")


def vector_or_angles(table: Table, columns: Sequence[int]) -> list[Offer]:
    names = table.label(columns)
    offers = [
        offer(
            table,
            f"{names} are a rotation vector (Universal Robots, Vicon, OpenCV)",
            ROLES["vector"],
            columns,
        ),
        offer(table, "they are roll, pitch and yaw, about x, y and z", "xyz", columns),
    ]
    if (np.linalg.norm(table.preview(columns), axis=1) <= 1.001).all():
        meaning = "they are a quaternion without its scalar (Android's rotation vector)"
        part = offer(table, meaning, ROLES["quaternion"][1:], columns)
        offers.append(part._replace(columns=f"{part.columns},qw={DERIVED}"))
    return offers


def _guesses(table: Table) -> list[Offer]:
    """Look for four neighbours of unit length, for names like those of angles, then for any likely three."""
    count = min(table.grid.width, _MOST_COLUMNS)
    for first in range(count - 3):
        columns = range(first, first + 4)
        fits = has_unit_length(table.preview(columns))
        if len(fits) and fits.mean() > 0.9:
            start = f"{table.label(columns)} are a quaternion with its scalar"
            return [
                offer(table, f"{start} first", ROLES["quaternion"], columns),
                offer(table, "its scalar is last", ("qx", "qy", "qz", "qw"), columns),
            ]
    names = [parse_name(table.name(column)) for column in range(count)]
    time = _time_column(table, ())
    likely = [
        column
        for column, name in enumerate(names)
        if column != time and name.unit != RATE and len(table.preview([column]))
    ]
    spoken = {column: " ".join(names[column].words) for column in likely}
    likely = [column for column in likely if not _OTHER_QUANTITY.search(spoken[column])] or likely
    by_word = [next((n for n in likely if re.search(words, spoken[n])), -1) for words in _ANGLE_WORDS]
    if len(set(by_word) - {-1}) == 3:
        meaning = "{} is roll, {} is pitch and {} is yaw".format(*map(table.name, by_word))
        return [offer(table, meaning, "xyz", by_word)]
    triples = [range(n, n + 3) for n in likely if {n + 1, n + 2} <= set(likely)]
    if not triples:
        return []
    triple = triples[-1]
    offers = vector_or_angles(table, triple)
    offers.append(offer(table, "they are yaw, pitch and roll", "zyx", triple))
    headings = table.preview(triple)[:, 0]
    if len(headings) and headings.min() >= 0 and headings.max() > FULL_TURN:
        offers.append(offer(table, *BNO055, triple))
    return offers


def _time_column(table: Table, beside: Sequence[int]) -> int | None:
    """Failing a name, take the first column of numbers, if it rises and is no count of rows."""
    if table.names and (named := find_time(table, beside)) is not None:
        return named
    first = next((n for n in range(min(table.grid.width, 3)) if len(table.preview([n]))), None)
    if first is None or first in beside:
        return None
    steps = np.diff(table.preview([first]).ravel())
    return first if len(steps) and (steps > 0).all() and np.median(steps) != 1 else None


def _spelled(table: Table, column: int) -> str:
    """Use the number where the name would need quotes, or is not the only one."""
    name = table.name(column)
    is_plain = re.fullmatch(r"[^\W\d][\w./]*", name) and table.names.count(name) == 1
    return name if is_plain else str(column + 1)
