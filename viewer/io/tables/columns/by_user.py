"""``--columns``: the user's word on what each column holds."""

import re
from collections.abc import Sequence

from viewer.errors import InputError
from viewer.formatting import LONGEST_NAME, abridged, did_you_mean
from viewer.io.tables.columns.by_name import ColumnGroup, Kind
from viewer.io.tables.table import Table

ROLES: dict[Kind, tuple[str, ...]] = {
    "quaternion": ("qw", "qx", "qy", "qz"),
    "angles": ("x", "y", "z"),
    "vector": ("vx", "vy", "vz"),
}
DERIVED = "derived"
"""As ``qw``'s column: the scalar is not in the file, and is the positive one that makes the length 1."""
ROLES_HELP = "The roles are time; qw, qx, qy, qz; x, y, z for angles; and vx, vy, vz for a rotation vector."


def parse_roles(text: str) -> dict[str, str]:
    """Read ROLE=COLUMN,..., or raise ValueError. A column's name may hold a comma."""
    roles: dict[str, str] = {}
    for pair in re.split(r",(?=[^,=]*=)", text.strip().rstrip(",")):
        role, _, column = (part.strip() for part in pair.partition("="))
        if (role := role.lower()) != "time" and not any(role in each for each in ROLES.values()):
            raise ValueError(f"{role[:40]!r} is not a role. Write ROLE=COLUMN. {ROLES_HELP}")
        if role in roles or not column:
            raise ValueError(f"{role} needs one column, as in {role}=3.")
        roles[role] = column.replace("\N{MINUS SIGN}", "-")
    if (given := roles.keys() - {"time"}) and given not in map(set, ROLES.values()):
        raise ValueError(f"{', '.join(sorted(given))} do not make one rotation. {ROLES_HELP}")
    return roles


def names_all_columns(text: str, names: Sequence[str]) -> bool:
    try:
        wanted = [column for column in parse_roles(text).values() if column != DERIVED]
    except ValueError:
        return True  # so that it is refused where the table is read
    return all(
        _matches(column, names, len(names)) or _matches(column[1:], names, len(names)) for column in wanted
    )


def by_hand(table: Table, text: str) -> tuple[ColumnGroup | None, int | None]:
    """Return the rotation and the column of times, each None where ``text`` does not name it."""
    try:
        roles = parse_roles(text)
    except ValueError as error:
        raise InputError(f"{table.grid.path}: in --columns, {error}") from error
    if roles.get("qw") == DERIVED and DERIVED not in table.names:
        del roles["qw"]
    found = {role: _resolve(table, wanted) for role, wanted in roles.items()}
    columns = {role: column for role, (column, _) in found.items()}
    negated = frozenset(column for column, minus in found.values() if minus)
    if len(set(columns.values())) < len(columns) or columns.get("time") in negated:
        raise InputError(
            f"{table.grid.path}: --columns {text} uses a column twice, or negates the time. "
            "Give each role a column of its own."
        )
    for kind, wanted in ROLES.items():
        if picked := tuple(columns[role] for role in wanted if role in columns):
            return ColumnGroup(kind, picked, negated=negated, by_hand=True), columns.get("time")
    return None, columns["time"]


def _resolve(table: Table, wanted: str) -> tuple[int, bool]:
    """Return the column, and whether a minus led it."""
    path, width = table.grid.path, table.grid.width
    minus = wanted.startswith("-") and wanted not in table.names
    name = (wanted[1:] if minus else wanted).strip()
    found = _matches(name, table.names, width)
    if len(found) > 1:
        numbers = abridged([str(column + 1) for column in found])
        raise InputError(f"{path}: columns {numbers} are all called {name!r}. Name one by its number.")
    if not found:
        hint = did_you_mean(name, [each[:LONGEST_NAME] for each in table.names])
        names = f"one of {abridged(table.names)}, or " if table.names else ""
        way_out = f"{hint} Use {names}a number from 1 to {width}.".lstrip()
        raise InputError(f"{path}: there is no column {name!r}. {way_out}")
    return found[0], minus


def _matches(wanted: str, names: Sequence[str], width: int) -> list[int]:
    """Take the very name, then a number, then the name in any case, without its unit or its upper rows."""
    if wanted not in names and re.fullmatch("[0-9]{1,9}", wanted):
        return [int(wanted) - 1] if 0 < int(wanted) <= width else []
    for spell in (str, str.casefold, _without_unit, lambda name: _without_unit(name).rpartition("/")[2]):
        if found := [n for n, name in enumerate(names) if spell(name) in (wanted, wanted.casefold())]:
            return found
    return []


def _without_unit(name: str) -> str:
    return re.sub(r" ?[(\[][^\d]*$", "", name).casefold()
