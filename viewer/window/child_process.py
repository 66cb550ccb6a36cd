"""One of our own commands, run as a child process while the window lives on."""

import os
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from threading import Thread

from viewer.io.atomic_write import remove_partials
from viewer.state.state import Message

_PATIENCE_S = 5.0


class Job:
    def __init__(self, words: Sequence[str], output: Path) -> None:
        self.output, self.fraction = output, 0.0
        self._lines: list[str] = []
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "viewer", *words],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            env=os.environ | {"GIMBAL_LAB_PROGRESS": "1", "PYTHONIOENCODING": "utf-8"},
            encoding="utf-8",
            errors="replace",
        )
        self._listener = Thread(target=self._listen, daemon=True)
        self._listener.start()

    @property
    def outcome(self) -> Message | None:
        """What the command said, once it has ended."""
        if self._listener.is_alive():
            return None
        if status := self._process.returncode:
            errors = [line.removeprefix("Error: ") for line in self._lines if line.startswith("Error: ")]
            return Message(errors[0] if errors else f"{self.output} was not written (status {status}).", True)
        said = [line.strip() for line in self._lines if not line.startswith("Note: ")]
        return Message(" ".join(said[:6]))

    def cancel(self) -> None:
        """Any earlier file of that name stays as it was."""
        self._process.terminate()
        self._listener.join(_PATIENCE_S)
        self._process.kill()
        remove_partials(self.output)  # on Windows it has had no chance to

    def _listen(self) -> None:
        with self._process as process:
            for line in process.stdout or ():
                if line.startswith("Progress: "):
                    self.fraction = float(line.split()[1])
                elif line.strip():
                    self._lines.append(line.rstrip())
