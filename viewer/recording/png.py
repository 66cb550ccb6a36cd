"""A minimal PNG writer, for stills and screenshots.

It exists for speed. Importing PyAV to do this adds about a fifth to the time from start to a first PNG,
which would miss the target in docs/performance.md. Pillow adds a tenth, and would be a new dependency.
The format is that of https://www.w3.org/TR/png/.
"""

import struct
import zlib
from pathlib import Path

import numpy as np

from viewer.io.atomic_write import atomic_write
from viewer.render.renderer import Pixels

_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_BITS_PER_CHANNEL = 8
_COLOR_TYPE_RGB = 2
_FILTER_NONE = 0
_ZLIB_LEVEL = 2


def write_still(path: Path, pixels: Pixels) -> None:
    """Write RGBA pixels as a PNG, without the alpha channel."""
    height, width = pixels.shape[:2]
    # The three zeros choose deflate compression, the standard row filters and no interlacing.
    header = struct.pack(">IIBBBBB", width, height, _BITS_PER_CHANNEL, _COLOR_TYPE_RGB, 0, 0, 0)
    # Each row is one byte that names its filter, and then its pixels.
    rows = np.full((height, 1 + 3 * width), _FILTER_NONE, np.uint8)
    for channel in range(3):
        rows[:, 1 + channel :: 3] = pixels[..., channel]
    compressed = zlib.compress(rows.data, _ZLIB_LEVEL)
    chunks = [_chunk(b"IHDR", header), _chunk(b"IDAT", compressed), _chunk(b"IEND", b"")]
    with atomic_write(path) as temporary:
        temporary.write_bytes(_SIGNATURE + b"".join(chunks))


def _chunk(chunk_type: bytes, data: bytes) -> bytes:
    """Return a PNG chunk: its length, type, data and checksum."""
    body = chunk_type + data
    return struct.pack(">I", len(data)) + body + struct.pack(">I", zlib.crc32(body))
