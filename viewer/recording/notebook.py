"""A recording that shows itself in a notebook."""

import base64
import html
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote

_MOST_EMBEDDED = 20_000_000
"""Bytes. A larger file is linked, so that the notebook stays small enough to save."""


@dataclass(frozen=True, repr=False)
class Recorded:
    path: Path
    summary: str

    def __fspath__(self) -> str:
        return str(self.path)

    def __str__(self) -> str:
        return str(self.path)

    def __repr__(self) -> str:
        return f"<{self.path}: {self.summary}>"

    def _repr_html_(self) -> str:
        suffix = self.path.suffix.lower()[1:]
        kind = "image" if suffix in ("png", "gif") else "video"
        if self.path.stat().st_size <= _MOST_EMBEDDED:
            address = f"data:{kind}/{suffix};base64,{base64.b64encode(self.path.read_bytes()).decode()}"
        elif self.path.is_relative_to(Path.cwd()):
            address = quote(self.path.relative_to(Path.cwd()).as_posix())
        else:
            address = self.path.as_uri()
        shared = f'src="{address}" title="{html.escape(self.path.name)}" style="max-width: 100%"'
        return f"<img {shared}>" if kind == "image" else f"<video {shared} controls loop muted></video>"

    def _repr_png_(self) -> bytes | None:
        """For consoles and exports that show no HTML."""
        return self.path.read_bytes() if self.path.suffix.lower() == ".png" else None
