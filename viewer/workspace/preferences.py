"""What the window remembers between runs."""

import json
import os
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path

from platformdirs import user_state_path

from viewer.errors import InputError
from viewer.io.atomic_write import replacing
from viewer.scene.presentation import THEMES


def state_folder() -> Path:
    """It may not exist yet."""
    if chosen := os.environ.get("GIMBAL_LAB_STATE"):
        return Path(chosen)
    try:
        return user_state_path("gimbal-lab", appauthor=False)
    except RuntimeError as error:
        raise InputError("This account has no home folder. Name a folder in GIMBAL_LAB_STATE.") from error


_MOST_RECENT = 8
_LARGEST_SIDE = 100_000


@dataclass
class Preferences:
    size: tuple[int, int] | None = None
    """Of the window; None until one has been closed."""
    theme: str | None = None
    recent: list[str] = field(default_factory=list)

    @classmethod
    def read(cls) -> "Preferences":
        """Whatever is missing or damaged has its default."""
        found = cls()
        with suppress(OSError, ValueError, RecursionError, InputError):
            stored = json.loads(_path().read_bytes())
            match stored:
                case {"size": [int(width), int(height)]} if max(abs(width), abs(height)) < _LARGEST_SIDE:
                    found.size = width, height
            match stored:
                case {"theme": theme} if theme in THEMES:
                    found.theme = theme
            match stored:
                case {"recent": [*paths]}:
                    found.recent = [path for path in paths if isinstance(path, str)][:_MOST_RECENT]
        return found

    def write(self) -> None:
        """Preferences are not worth an error."""
        with suppress(OSError, InputError):
            state_folder().mkdir(parents=True, exist_ok=True)
            with replacing(_path()) as partial:
                partial.write_text(json.dumps(asdict(self), indent=1))

    def note_opened(self, path: Path) -> None:
        """Other windows may have added files of their own meanwhile."""
        self.recent = list(dict.fromkeys([str(path), *self.read().recent, *self.recent]))[:_MOST_RECENT]
        self.write()


def _path() -> Path:
    return state_folder() / "preferences.json"
