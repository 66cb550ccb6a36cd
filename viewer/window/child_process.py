"""Running a ``gimbal-lab`` command in a child process, so that the window stays responsive."""

import os
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from threading import Thread

from viewer.io.atomic_write import remove_temporary_files
from viewer.note_json import ERROR_PREFIX, note_from_json
from viewer.notes import Note
from viewer.state.state import Message

_TERMINATE_TIMEOUT_S = 5.0
"""How long a cancelled process has to clean up before it is killed."""
_MAX_RESULT_LINES = 6
"""How much of a command's output is shown: about what can be read while a message is up."""


class Job:
    """A running command, such as ``record`` or ``repair``, that writes the file ``output``."""

    def __init__(self, argv: Sequence[str], output: Path) -> None:
        """Start the command. ``argv`` is its arguments after ``gimbal-lab``."""
        self.output = output
        self.progress = 0.0
        """The fraction done, from 0 to 1."""
        self._report_lines: list[str] = []
        self._error: Note | None = None
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "viewer", *argv],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            env=os.environ | {"GIMBAL_LAB_PROGRESS": "1", "PYTHONIOENCODING": "utf-8"},
            encoding="utf-8",
            errors="replace",
        )
        self._reader_thread = Thread(target=self._read_output, daemon=True)
        self._reader_thread.start()

    @property
    def result(self) -> Message | None:
        """The command's report or its error, or None while it runs."""
        if self._reader_thread.is_alive():
            return None
        if self._process.returncode:
            unexplained = Note(f"{self.output} was not written (status {self._process.returncode}).")
            return Message(self._error or unexplained, is_error=True)
        return Message(Note(" ".join(self._report_lines[:_MAX_RESULT_LINES])))

    def cancel(self) -> None:
        """Stop the command. An earlier file at ``output`` stays as it was."""
        self._process.terminate()
        self._reader_thread.join(_TERMINATE_TIMEOUT_S)
        self._process.kill()
        remove_temporary_files(self.output)  # on Windows, a terminated process has no chance to clean up

    def _read_output(self) -> None:
        """Read both streams to their ends, each on a thread, so that neither pipe fills."""
        with self._process as process:
            stderr_thread = Thread(target=self._read_stderr, daemon=True)
            stderr_thread.start()
            self._report_lines = [line.strip() for line in process.stdout or () if line.strip()]
            stderr_thread.join()

    def _read_stderr(self) -> None:
        for line in self._process.stderr or ():
            if line.startswith("Progress: "):
                self.progress = float(line.split()[1])
            elif line.startswith(ERROR_PREFIX):
                self._error = note_from_json(line.removeprefix(ERROR_PREFIX))
