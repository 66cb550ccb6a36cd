"""Formats a Note for the window, with the labels of its controls in place of command-line flags."""

from collections.abc import Iterator

from viewer.formatting import escape_control_characters
from viewer.notes import ChangedBy, Command, Note, Option, Part, PerInterface, flag_of

READ_AS_LABELS = {
    "channel": "Channel",
    "columns": "Columns",
    "units": "Angle unit",
    "quat_order": "Quaternion order",
    "convention": "Convention",
    "time_unit": "Time unit",
    "rate": "Rows a second",
    "invert": "Invert",
}
"""The label of each option's field in File > Read as, in the dialog's order."""
_OTHER_CONTROLS = {"mesh": "View > Model", "up": "View > Up", "panes": "Compare"}
"""Where the window sets the options that are not in File > Read as."""


def text_for_window(note: Note) -> str:
    """Return a note's text for the window. If it names a field of File > Read as, it says where that is."""
    parts = list(_window_parts(note))
    text = "".join(map(_part_text, parts))
    if any(isinstance(part, Option) and part.name in READ_AS_LABELS for part in parts):
        text += " See File > Read as."
    return escape_control_characters(text)


def _window_parts(part: Part) -> Iterator[str | Option | ChangedBy]:
    """Flatten nested notes, take the window's side of each ``PerInterface``, and drop commands."""
    match part:
        case Note():
            for inner in part.parts:
                yield from _window_parts(inner)
        case PerInterface():
            yield from _window_parts(part.window)
        case Command():
            pass
        case _:
            yield part


def _part_text(part: str | Option | ChangedBy) -> str:
    match part:
        case Option(name, value):
            return f"{_control_name(name)} {value}" if value else _control_name(name)
        case ChangedBy(name):
            control = "File > Read as" if name in READ_AS_LABELS else _control_name(name)
            return f"{control} changes that."
    return part


def _control_name(option: str) -> str:
    """Return the name of the control that sets an option, or the option's own name if none does."""
    if option in READ_AS_LABELS:
        return f"“{READ_AS_LABELS[option]}”"
    return _OTHER_CONTROLS.get(option, flag_of(option).removeprefix("--"))
