"""One frame as a PNG."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from viewer.files.atomic import replacing


def write_still(path: Path, pixels: NDArray[np.uint8]) -> None:
    with replacing(path) as partial:
        Image.fromarray(pixels).convert("RGB").save(partial, "PNG", compress_level=4)
