"""The error for a file whose format needs a library that is not installed on every Python."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from viewer.errors import InputError

_REQUIREMENTS = {"lz4": "lz4>=4", "rosbags": "rosbags>=0.11,<0.12"}
"""The libraries that pyproject.toml leaves out where lz4 has no wheel, by their import names."""


@contextmanager
def explain_missing_library(path: Path) -> Iterator[None]:
    """Turn a failed import of lz4 or rosbags into an InputError that says how to install the library."""
    try:
        yield
    except ModuleNotFoundError as error:
        library = (error.name or "").partition(".")[0]
        if library not in _REQUIREMENTS:
            raise
        raise InputError(
            f"{path}: reading it needs the library {library}, which is not installed. "
            f'Run pip install "{_REQUIREMENTS[library]}" in the environment of Gimbal Lab, which may need '
            "a C compiler, or install Gimbal Lab with Python 3.14 or earlier."
        ) from error
