"""A command for the user to copy, as this system's shell takes it."""

import os
import shlex
import subprocess
from collections.abc import Sequence


def command_line(words: Sequence[str]) -> str:
    words = ["gimbal-lab", *words]
    return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)
