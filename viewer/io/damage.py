"""The errors and notes with which readers of binary formats report a damaged or cut-off file."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from viewer.errors import InputError, LabError
from viewer.notes import Note, NoteKind

_MAX_CAUSE_LENGTH = 120
"""How many characters of a library's own message are quoted."""


class DamagedFileError(InputError):
    """A file, or one part of it, is corrupt. A caller that reads several parts may skip just that one."""


@contextmanager
def library_errors_as_damage(path: Path, format_name: str) -> Iterator[None]:
    """Re-raise a library's exception as DamagedFileError. On corrupt input, libraries raise every type.

    ``format_name`` is what the message calls the file, such as "zip archive".
    """
    try:
        yield
    except LabError:
        raise
    except Exception as error:
        one_line = " ".join(str(error).split())
        if " object at 0x" in one_line:  # it quotes a Python object, which tells a user nothing
            one_line = "it cannot be parsed"
        cause = one_line[:_MAX_CAUSE_LENGTH] or type(error).__name__
        raise DamagedFileError(
            f"{path}: this {format_name} is damaged or cut off ({cause}). Copy or save it again."
        ) from error


def cut_off_note(path: Path) -> Note:
    """Return the note for a file that ends early."""
    return Note(f"{path.name} is cut off; what it holds up to there was read.", kind=NoteKind.CUT_OFF)


def damaged_note(path: Path) -> Note:
    """Return the note for a file whose corrupt parts were skipped."""
    return Note(
        f"{path.name} is damaged in places, which were skipped; samples beside them may be wrong.",
        kind=NoteKind.DAMAGED,
    )
