"""The failures that a user is told about in one message, with no traceback."""

from viewer.notes import Note, NoteKind, Part


class LabError(Exception):
    """A failure whose note names the place, the cause and the way out."""

    exit_status = 2
    """The status with which the command line exits on this error."""

    def __init__(self, *parts: Part, kind: NoteKind = NoteKind.GENERAL) -> None:
        self.note = Note(*parts, kind=kind)
        super().__init__(self.note.text)


class InputError(LabError):
    """A file, flag or output path that cannot be used."""


class GraphicsError(LabError):
    """There is no display, or no OpenGL 3.3."""

    exit_status = 3
