"""Running a ``gimbal-lab`` command in a child process, so that the window stays responsive."""

import os
import re
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from threading import Thread

from viewer.io.atomic_write import remove_temporary_files
from viewer.notes import Note, Option, Part
from viewer.state.state import Message

_TERMINATE_TIMEOUT_S = 5.0
"""How long a cancelled process has to clean up before it is killed."""
_MAX_RESULT_LINES = 6
"""How much of a command's output is shown: about what can be read while a message is up."""
_FLAG = re.compile(r"(?<!\S)--([a-z][a-z-]*)\b(?![./\\]\w)")
"""A word such as ``--fps`` that is not the start of a file's name."""


class Job:
    """A running command, such as ``record`` or ``repair``, that writes the file ``output``."""

    def __init__(self, argv: Sequence[str], output: Path) -> None:
        self.output = output
        self.progress = 0.0
        """The fraction done, from 0 to 1."""
        self._lines: list[str] = []
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "viewer", *argv],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            env=os.environ | {"GIMBAL_LAB_PROGRESS": "1", "PYTHONIOENCODING": "utf-8"},
            encoding="utf-8",
            errors="replace",
        )
        self._reader_thread = Thread(target=self._read_output, daemon=True)
        self._reader_thread.start()

    @property
    def result(self) -> Message | None:
        """The command's report or its first error, or None while it runs."""
        if self._reader_thread.is_alive():
            return None
        if self._process.returncode:
            return Message(_parse_flags(self._error_text()), is_error=True)
        report = [line.strip() for line in self._lines if not line.startswith("Note: ")]
        return Message(Note(" ".join(report[:_MAX_RESULT_LINES])))

    def cancel(self) -> None:
        """Stop the command. An earlier file at ``output`` stays as it was."""
        self._process.terminate()
        self._reader_thread.join(_TERMINATE_TIMEOUT_S)
        self._process.kill()
        remove_temporary_files(self.output)  # on Windows, a terminated process has no chance to clean up

    def _error_text(self) -> str:
        for line in self._lines:
            if line.startswith("Error: "):
                return line.removeprefix("Error: ")
        return f"{self.output} was not written (status {self._process.returncode})."

    def _read_output(self) -> None:
        with self._process as process:
            for line in process.stdout or ():
                if line.startswith("Progress: "):
                    self.progress = float(line.split()[1])
                elif line.strip():
                    self._lines.append(line.rstrip())


def _parse_flags(text: str) -> Note:
    """Turn a child's error back into a note. It arrives as text, in which each option is spelt as a flag."""
    parts: list[Part] = []
    for index, piece in enumerate(_FLAG.split(text)):
        is_flag_name = index % 2 == 1
        parts.append(Option(piece.replace("-", "_")) if is_flag_name else piece)
    return Note(*parts)
