"""Finding a file that another file names."""

import re
from pathlib import Path

from viewer.errors import InputError

# A scheme, or the two slashes of a network share. One letter before a colon is a Windows drive.
_REMOTE = re.compile(r"[a-z][a-z0-9+.-]+:|//", re.IGNORECASE)


def linked(name: str, path: Path) -> Path:
    """Return the file that ``path`` calls ``name``, which must be on this computer."""
    name = name.replace("\\", "/")
    if _REMOTE.match(name):
        raise InputError(
            f"{path}: it names {name[:80]!r}, and addresses are never opened. "
            "Put that file beside this one, and name it without the address."
        )
    return path.parent / name
