"""The table of track readers."""

from dataclasses import dataclass
from importlib import import_module
from pathlib import Path

import numpy as np

from viewer.files.options import Options
from viewer.files.tracks.reading import Reading


@dataclass(frozen=True)
class Reader:
    module: str
    """Beside this file, with a ``read`` like the one below; imported when it is needed."""
    options: tuple[str, ...] = ("channel", "rate")
    """Those of the reading options that it heeds."""

    def read(self, path: Path, options: Options, notes: list[str]) -> Reading | None:
        """Return None for a file that is sound but holds no motion."""
        # Damaged numbers may overflow on their way; the clean-up deals with those that arrive.
        with np.errstate(all="ignore"):
            reading: Reading | None = import_module(f"{__name__}.{self.module}").read(path, options, notes)
        return reading


READERS = {".bvh": Reader("bvh"), ".gltf": Reader("gltf"), ".glb": Reader("gltf")}
TABLE = Reader("table", ("channel", "rate", "units", "quat_order", "time_unit"))
"""Tables go by too many suffixes to list, so any file of no other kind is tried as one."""
