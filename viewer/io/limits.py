"""Size limits on input files: well above real use, and below what would exhaust a laptop's memory."""

from pathlib import Path

from viewer.errors import InputError
from viewer.notes import Part

MAX_FILE_BYTES = 1_000_000_000
MAX_SCENE_BYTES = 100_000_000
MAX_LINE_LENGTH = 1_000_000
MAX_ROWS = 10_000_000
MAX_TRIANGLES = 20_000_000
MAX_VERTICES = 20_000_000
MAX_NESTING = 200
"""The number of parts in a dotted name, a.b.c, in a scene file."""
MAX_COLUMNS = 10_000
"""Also limits whatever else becomes a channel: joints, tf frames, the files of an archive."""

CUT_IT_DOWN = "Cut it down to the part you need."
"""The usual advice for a file that is over a limit."""


def refuse_over(limit: int, count: int, things: str, path: Path, way_out: Part) -> None:
    """Raise InputError if ``count`` is more than ``limit``.

    The message says what was counted, such as "rows", and ends with the given advice.
    """
    if count > limit:
        raise InputError(f"{path}: {count:,} {things} are more than the limit of {limit:,}. ", way_out)
