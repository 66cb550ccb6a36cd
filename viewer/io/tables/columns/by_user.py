"""The ``--columns`` option, by which the user gives each column a role: ``time=1,qw=a,qx=b,qy=c,qz=-d``."""

import re
from collections.abc import Sequence

from viewer.errors import InputError
from viewer.formatting import MAX_NAME_LENGTH, did_you_mean, join_abridged
from viewer.io.tables.columns.by_name import ColumnGroup, RotationKind
from viewer.io.tables.table import Table
from viewer.notes import Option

ROLES_BY_KIND: dict[RotationKind, tuple[str, ...]] = {
    "quaternion": ("qw", "qx", "qy", "qz"),
    "angles": ("x", "y", "z"),
    "vector": ("vx", "vy", "vz"),
    "matrix": ("r11", "r12", "r13", "r21", "r22", "r23", "r31", "r32", "r33"),
    "rates": ("wx", "wy", "wz"),
}
"""The roles that make up each kind of rotation. A role is the ROLE of ``--columns ROLE=COLUMN``."""
DERIVED = "derived"
"""``qw=derived`` says that the file has no scalar. It is then the positive one that makes the length 1."""
ROLES_HELP = (
    "The roles are time; qw, qx, qy, qz; x, y, z for angles, such as roll, pitch and yaw; "
    "vx, vy, vz for a rotation vector; r11 to r33 for a matrix; and wx, wy, wz for a gyroscope's rates."
)

_COMMA_BEFORE_ROLE = re.compile(r",(?=[^,=]*=)")
"""Matches a comma between two ROLE=COLUMN pairs. Other commas are part of a column's name."""
_MAX_QUOTED_ROLE_LENGTH = 40
"""A message quotes at most this many characters of an unknown role."""


def parse_roles(option_value: str) -> dict[str, str]:
    """Parse ROLE=COLUMN,... into the column for each role, or raise ValueError."""
    column_of_role: dict[str, str] = {}
    for assignment in _COMMA_BEFORE_ROLE.split(option_value.strip().rstrip(",")):
        role, _, column = (part.strip() for part in assignment.partition("="))
        role = role.lower()
        if role in ("roll", "pitch", "yaw"):
            raise ValueError(
                f"{role!r} is not a role, since angles go by their axes. "
                "Write x for roll, y for pitch and z for yaw, as in x=2,y=3,z=4."
            )
        if role != "time" and not any(role in roles for roles in ROLES_BY_KIND.values()):
            quoted = repr(role[:_MAX_QUOTED_ROLE_LENGTH])
            raise ValueError(f"{quoted} is not a role. Write ROLE=COLUMN, as in x=2,y=3,z=4. {ROLES_HELP}")
        if role in column_of_role or not column:
            raise ValueError(f"{role} needs one column, as in {role}=3.")
        column_of_role[role] = column.replace("\N{MINUS SIGN}", "-")
    rotation_roles = column_of_role.keys() - {"time"}
    if rotation_roles and rotation_roles not in map(set, ROLES_BY_KIND.values()):
        raise ValueError(f"{', '.join(sorted(rotation_roles))} do not make one rotation. {ROLES_HELP}")
    return column_of_role


def has_requested_columns(option_value: str, names: Sequence[str]) -> bool:
    """Return whether a table with these names has every column that the option asks for."""
    try:
        references = [column for column in parse_roles(option_value).values() if column != DERIVED]
    except ValueError:
        return True  # so that the mistake is reported when the table is read
    width = len(names)
    for reference in references:
        without_sign = reference.removeprefix("-").strip()
        if not (_matching_columns(reference, names, width) or _matching_columns(without_sign, names, width)):
            return False
    return True


def user_columns(table: Table, option_value: str) -> tuple[ColumnGroup | None, int | None]:
    """Return the rotation's columns and the time column that the option gives. Either may be None."""
    try:
        references = parse_roles(option_value)
    except ValueError as error:
        raise InputError(f"{table.grid.path}: in ", Option("columns"), f", {error}") from error
    if references.get("qw") == DERIVED and DERIVED not in table.names:
        del references["qw"]

    column_of_role = {}
    negated = set()
    for role, reference in references.items():
        column, is_negated = _resolve_column(table, reference)
        column_of_role[role] = column
        if is_negated:
            negated.add(column)
    time_column = column_of_role.get("time")
    if len(set(column_of_role.values())) < len(column_of_role) or time_column in negated:
        raise InputError(
            f"{table.grid.path}: ",
            Option("columns", option_value),
            " uses a column twice, or negates the time. Give each role a column of its own.",
        )

    for kind, roles in ROLES_BY_KIND.items():
        columns = tuple(column_of_role[role] for role in roles if role in column_of_role)
        if columns:
            return ColumnGroup(kind, columns, negated=frozenset(negated), is_from_user=True), time_column
    return None, time_column


def _resolve_column(table: Table, reference: str) -> tuple[int, bool]:
    """Return the column that a name or a number refers to, and whether a minus sign negates it."""
    path = table.grid.path
    width = table.grid.width
    is_negated = reference.startswith("-") and reference not in table.names
    name = (reference[1:] if is_negated else reference).strip()
    matches = _matching_columns(name, table.names, width)
    if len(matches) > 1:
        numbers = join_abridged([str(column + 1) for column in matches])
        raise InputError(f"{path}: columns {numbers} are all called {name!r}. Name one by its number.")
    if not matches:
        hint = did_you_mean(name, [column_name[:MAX_NAME_LENGTH] for column_name in table.names])
        by_name = f"one of {join_abridged(table.names)}, or " if table.names else ""
        advice = f"{hint} Use {by_name}a number from 1 to {width}.".lstrip()
        raise InputError(f"{path}: there is no column {name!r}. {advice}")
    return matches[0], is_negated


def _matching_columns(reference: str, names: Sequence[str], width: int) -> list[int]:
    """Return the columns that ``reference`` matches by the first rule that matches any.

    The rules: the exact name; a number from 1; the name in any case; without its unit; without its upper
    header rows.
    """
    if reference not in names and re.fullmatch("[0-9]{1,9}", reference):
        return [int(reference) - 1] if 0 < int(reference) <= width else []
    spellings = (reference, reference.casefold())
    for simplify in (str, str.casefold, _without_unit, _without_unit_or_upper_rows):
        matches = [column for column, name in enumerate(names) if simplify(name) in spellings]
        if matches:
            return matches
    return []


def _without_unit(name: str) -> str:
    return re.sub(r" ?[(\[][^\d]*$", "", name).casefold()


def _without_unit_or_upper_rows(name: str) -> str:
    return _without_unit(name).rpartition("/")[2]
