"""Notes as JSON, by which a child process of the window, such as an export, reports its error."""

import json
from dataclasses import fields
from typing import Any

from viewer.notes import ChangedBy, Command, Note, NoteKind, Option, Part, PerInterface

ERROR_PREFIX = "Error note: "
"""Starts the line on the child's standard error that holds the JSON."""


def note_to_json(note: Note) -> str:
    """Return a note as one line of ASCII."""
    return json.dumps(_encode(note))


def note_from_json(text: str) -> Note:
    """Return the note that ``note_to_json`` wrote."""
    note: Note = json.loads(text, object_hook=_decode)
    return note


def _encode(part: Part) -> object:
    match part:
        case str():
            return part
        case Note():
            values: list[object] = [part.kind.name, *map(_encode, part.parts)]
        case Command():
            values = list(part.argv)
        case _:
            values = [_encode(getattr(part, field.name)) for field in fields(part)]
    return {"type": type(part).__name__, "values": values}


def _decode(encoded: dict[str, Any]) -> Part:
    values = encoded["values"]
    match encoded["type"]:
        case "Note":
            return Note(*values[1:], kind=NoteKind[values[0]])
        case "Command":
            return Command(tuple(values))
        case "Option":
            return Option(*values)
        case "ChangedBy":
            return ChangedBy(*values)
        case "PerInterface":
            return PerInterface(*values)
    raise ValueError(f"{encoded['type']} is no part of a note")
