"""How much a file may hold: well above real use, and below what would exhaust a laptop."""

from pathlib import Path

from viewer.errors import InputError

MAX_FILE_BYTES = 1_000_000_000
MAX_SCENE_BYTES = 100_000_000
MAX_LINE_LENGTH = 1_000_000
MAX_ROWS = 10_000_000
MAX_TRIANGLES = 20_000_000
MAX_VERTICES = 20_000_000
MAX_NESTING = 200
MAX_COLUMNS = 10_000

CUT_IT_DOWN = "Cut it down to the part you need."


def refuse_over(limit: int, count: int, things: str, path: Path, way_out: str) -> None:
    """Raise if ``count`` of ``things``, such as "rows", is more than ``limit``."""
    if count > limit:
        raise InputError(f"{path}: {count:,} {things} are more than the limit of {limit:,}. {way_out}")
