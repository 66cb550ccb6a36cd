"""The failures that a user is told about in one message, with no traceback."""


class LabError(Exception):
    """Its text names the place, the cause and the way out."""

    exit_status = 2


class InputError(LabError):
    """A file, flag or output path that cannot be used."""


class GraphicsError(LabError):
    """There is no display, or no OpenGL 3.3."""

    exit_status = 3
