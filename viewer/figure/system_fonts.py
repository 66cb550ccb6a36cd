"""Finds the installed fonts that may hold a character, for scripts that the packaged fonts lack."""

import os
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

_FONTCONFIG_TIMEOUT_S = 10.0
"""Fontconfig answers at once, unless it has to build its cache first."""
_OUTLINE_SUFFIXES = (".ttf", ".ttc", ".otf", ".otc")
_MACOS_FONTS = (
    "Hiragino Sans GB.ttc",
    "AppleSDGothicNeo.ttc",
    "Apple Symbols.ttf",
    "Supplemental/Arial Unicode.ttf",
)
_WINDOWS_FONTS = (
    "segoeui.ttf",
    "seguisym.ttf",
    "msyh.ttc",
    "YuGothR.ttc",
    "malgun.ttf",
    "Nirmala.ttf",
    "LeelawUI.ttf",
)


class FontFace(NamedTuple):
    """A font file, and which of its faces is meant if it is a collection."""

    path: Path
    face_index: int = 0


def candidate_faces(char: str) -> Iterator[FontFace]:
    """Yield the installed fonts to try for ``char``, the best first. The caller checks that one has it."""
    if sys.platform == "darwin":
        faces = [FontFace(Path("/System/Library/Fonts", name)) for name in _MACOS_FONTS]
    elif sys.platform == "win32":
        folder = Path(os.environ.get("WINDIR", "C:/Windows"), "Fonts")
        faces = [FontFace(folder / name) for name in _WINDOWS_FONTS]
    else:
        faces = _ask_fontconfig(char)
    for face in faces:
        if face.path.suffix.lower() in _OUTLINE_SUFFIXES and os.access(face.path, os.R_OK):
            yield face


def _ask_fontconfig(char: str) -> list[FontFace]:
    """Return fontconfig's best sans-serif font for ``char``, or nothing if fontconfig is not installed."""
    pattern = f"sans-serif:charset={ord(char):x}:outline=true:color=false"
    try:
        answer = subprocess.run(
            ["fc-match", "--format=%{index} %{file}", pattern],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=_FONTCONFIG_TIMEOUT_S,
            check=True,
        )
        face_index, path = os.fsdecode(answer.stdout).split(" ", 1)
        return [FontFace(Path(path), int(face_index))]
    except (OSError, ValueError, subprocess.SubprocessError):
        return []
