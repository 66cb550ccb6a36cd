"""The result of ``viewer.record``, which Jupyter displays as a picture or a video."""

import base64
import html
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote

_MAX_EMBEDDED_BYTES = 20_000_000
"""A larger file is linked, so that the notebook stays small enough to save."""


@dataclass(frozen=True, repr=False)
class RecordedFile:
    """The path of a video or a still, with the methods by which a notebook displays it."""

    path: Path
    summary: str
    """What the file holds, such as "181 frames, 1280x720"."""

    def __fspath__(self) -> str:
        return str(self.path)

    def __str__(self) -> str:
        return str(self.path)

    def __repr__(self) -> str:
        return f"<{self.path}: {self.summary}>"

    def _repr_html_(self) -> str:
        attributes = f'src="{self._url()}" title="{html.escape(self.path.name)}" style="max-width: 100%"'
        if self._media_type.startswith("image"):
            return f"<img {attributes}>"
        return f"<video {attributes} controls loop muted></video>"

    def _repr_png_(self) -> bytes | None:
        """Return a PNG's bytes, for consoles and exports that show no HTML. None for other formats."""
        return self.path.read_bytes() if self.path.suffix.lower() == ".png" else None

    @property
    def _media_type(self) -> str:
        extension = self.path.suffix.lower().removeprefix(".")
        return f"image/{extension}" if extension in ("png", "gif") else f"video/{extension}"

    def _url(self) -> str:
        """Return a data URL that holds the file, or a link to it if it is large."""
        if self.path.stat().st_size <= _MAX_EMBEDDED_BYTES:
            return f"data:{self._media_type};base64,{base64.b64encode(self.path.read_bytes()).decode()}"
        if self.path.is_relative_to(Path.cwd()):
            return quote(self.path.relative_to(Path.cwd()).as_posix())
        return self.path.as_uri()
