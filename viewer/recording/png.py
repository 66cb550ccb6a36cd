"""One frame as a PNG. Loading an imaging library would take longer than writing the file."""

import struct
import zlib
from pathlib import Path

import numpy as np

from viewer.io.atomic_write import replacing
from viewer.render.renderer import Pixels

_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_RGB, _UNFILTERED = 2, 0


def write_still(path: Path, pixels: Pixels) -> None:
    height, width = pixels.shape[:2]
    rows = np.full((height, 1 + 3 * width), _UNFILTERED, np.uint8)
    for channel in range(3):
        rows[:, 1 + channel :: 3] = pixels[..., channel]
    chunks = (
        b"IHDR" + struct.pack(">IIBBBBB", width, height, 8, _RGB, 0, 0, 0),
        b"IDAT" + zlib.compress(rows.data, 2),
        b"IEND",
    )
    framed = (
        struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk)) for chunk in chunks
    )
    with replacing(path) as partial:
        partial.write_bytes(_SIGNATURE + b"".join(framed))
