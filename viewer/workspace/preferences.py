"""What the window remembers between runs."""

import json
import os
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path

from platformdirs import user_state_path

from viewer.errors import InputError
from viewer.io.atomic_write import atomic_write
from viewer.recording.formats import is_recordable_size
from viewer.scene.presentation import THEMES

_MAX_RECENT_FILES = 8
_MAX_WINDOW_SIDE = 100_000


def state_folder() -> Path:
    """Return the user's folder for preferences and recovery copies. It may not exist yet."""
    if chosen := os.environ.get("GIMBAL_LAB_STATE"):
        return Path(chosen)
    try:
        return user_state_path("gimbal-lab", appauthor=False)
    except RuntimeError as error:
        raise InputError("This account has no home folder. Name a folder in GIMBAL_LAB_STATE.") from error


@dataclass
class Preferences:
    """The window's size, its theme, the recently opened files, and the choices of the last export."""

    size: tuple[int, int] | None = None
    """The window's width and height in GLFW's screen coordinates. None until a window has been closed."""
    theme: str | None = None
    recent: list[str] = field(default_factory=list)
    """The paths of the recently opened files, newest first."""
    export_format: str | None = None
    """The label of the format that was last exported, such as "MP4"."""
    export_size: tuple[int, int] | None = None
    """The last export's width and height in pixels. None for the format's default."""
    export_theme: str | None = None
    """The last export's theme. None for the theme on screen."""

    @classmethod
    def read(cls) -> "Preferences":
        """Read the stored preferences. Any that is missing or damaged gets its default."""
        preferences = cls()
        with suppress(OSError, ValueError, RecursionError, InputError):
            stored = json.loads(_path().read_bytes())
            match stored:
                case {"size": [int(width), int(height)]} if max(abs(width), abs(height)) < _MAX_WINDOW_SIDE:
                    preferences.size = width, height
            match stored:
                case {"theme": theme} if theme in THEMES:
                    preferences.theme = theme
            match stored:
                case {"recent": [*paths]}:
                    preferences.recent = [path for path in paths if isinstance(path, str)][:_MAX_RECENT_FILES]
            match stored:
                case {"export_format": str(name)}:
                    preferences.export_format = name
            match stored:
                case {"export_size": [int(width), int(height)]} if is_recordable_size(width, height):
                    preferences.export_size = width, height
            match stored:
                case {"export_theme": theme} if theme in THEMES:
                    preferences.export_theme = theme
        return preferences

    def write(self) -> None:
        """Store the preferences, ignoring any failure."""
        with suppress(OSError, InputError):
            state_folder().mkdir(parents=True, exist_ok=True)
            with atomic_write(_path()) as partial:
                partial.write_text(json.dumps(asdict(self), indent=1))

    def add_recent(self, path: Path) -> None:
        """Put ``path`` first among the recent files, keeping those that other windows have added."""
        self.recent = list(dict.fromkeys([str(path), *self.read().recent, *self.recent]))[:_MAX_RECENT_FILES]
        self.write()


def _path() -> Path:
    return state_folder() / "preferences.json"
