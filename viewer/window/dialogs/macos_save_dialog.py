"""The Save dialog of macOS, opened through AppleScript.

portable-file-dialogs gives that dialog one path, but it takes the folder and the file's name separately.
"""

import os
import subprocess
from pathlib import Path

_SCRIPT = """on run {dialogTitle, fileName, folderPath}
set startFolder to POSIX file folderPath
POSIX path of (choose file name with prompt dialogTitle default name fileName default location startFolder)
end run"""
"""The names come as arguments, so none of their characters can be taken for AppleScript."""


class MacSaveDialog:
    """An open Save dialog, with the methods of ``portable_file_dialogs.save_file``."""

    def __init__(self, title: str, initial_path: Path) -> None:
        path = initial_path.absolute()
        # AppleScript fails on a folder that does not exist.
        folder = next(filter(os.path.isdir, path.parents), path.anchor)
        self._process = subprocess.Popen(
            ["osascript", "-e", _SCRIPT, title, path.name, folder],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,  # Cancel is reported there as an error
        )

    def ready(self, timeout_ms: int) -> bool:
        """Say whether the dialog has closed, after waiting at most ``timeout_ms`` for that."""
        try:
            self._process.wait(timeout_ms / 1000)
        except subprocess.TimeoutExpired:
            return False
        return True

    def result(self) -> str:
        """Return the chosen path, or "" if the dialog was cancelled."""
        output, _ = self._process.communicate()
        return os.fsdecode(output).removesuffix("\n")

    def kill(self) -> None:
        """Close the dialog with no answer."""
        self._process.kill()
        self._process.communicate()
