"""Texture images: checked when a model is read, and decoded when it is first drawn."""

import re
import struct
import zlib
from collections.abc import Callable
from functools import cached_property
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from viewer.errors import InputError
from viewer.io.limits import refuse_over
from viewer.notes import Note

MAX_PIXELS = 8192 * 8192
MAX_PIXELS_IN_ALL = 16 * MAX_PIXELS
LARGEST_SIDE = 2048
"""A larger image is scaled down to this, which is more than a pane shows."""
_WAY_OUT = "Scale the textures down, or show the motion alone with --mesh aircraft."
_CODECS = {
    rb"\x89PNG": "png",
    rb"\xff\xd8\xff": "mjpeg",
    rb"RIFF....WEBP": "webp",
    rb"BM": "bmp",
    rb"GIF8": "gif",
    rb"II\*\0|MM\0\*": "tiff",
    rb"DDS ": "dds",
    rb".[\0\1][\1\2\3\x09\x0a\x0b]": "targa",
}
"""FFmpeg is never left to guess, since among the formats that it knows are lists of addresses."""
_SIZE_FIELDS = {"png": ">16xII", "bmp": "<18xii", "gif": "<6xHH", "dds": "<12xII", "targa": "<12xHH"}
_JPEG_FRAMES = set(range(0xC0, 0xD0)) - {0xC4, 0xC8, 0xCC}


class Image:
    def __init__(self, name: str, data: bytes) -> None:
        self._name, self._data = name, data
        self.codec = next((codec for magic, codec in _CODECS.items() if re.match(magic, data, re.S)), "")

    def pixels(self, notes: list[Note]) -> NDArray[np.uint8] | None:
        if self._decoded is None:
            notes.append(
                Note(f"The texture {self._name} cannot be decoded, and is left out. Save it as PNG.")
            )
        return self._decoded

    def claimed_pixels(self) -> int:
        """Return what the header says, or 0 where it takes the decoder to find out."""
        try:
            if self.codec == "mjpeg":
                width, height = _jpeg_size(self._data)
            else:
                width, height = struct.unpack_from(_SIZE_FIELDS[self.codec], self._data)
        except (KeyError, IndexError, struct.error):
            return 0
        return abs(int(width * height))

    def looks_whole(self) -> bool:
        """Say whether it is so plainly sound that decoding can wait."""
        if self.codec == "mjpeg":
            return self._data.endswith(b"\xff\xd9") and self.claimed_pixels() > 0
        return self.codec == "png" and _png_is_whole(memoryview(self._data))

    @cached_property
    def _decoded(self) -> NDArray[np.uint8] | None:
        if not self.codec:
            return None
        import av

        try:
            decoder = av.CodecContext.create(self.codec, "r")
            assert isinstance(decoder, av.VideoCodecContext)
            decoder.options = {"max_pixels": str(MAX_PIXELS)}
            frame, *_ = decoder.decode(av.Packet(self._data)) or decoder.decode(None)
            width, height = min(frame.width, LARGEST_SIDE), min(frame.height, LARGEST_SIDE)
            return np.array(frame.reformat(width, height, "rgba").to_ndarray(), np.uint8)
        except (av.FFmpegError, ValueError):
            return None


class Images:
    """Those of one model, each read once."""

    def __init__(self, path: Path, notes: list[Note]) -> None:
        self._path, self._notes, self._pixels = path, notes, 0
        self._known: dict[object, Image | None] = {}

    def get(self, key: object, name: str, read: Callable[[], bytes]) -> Image | None:
        """Return None, with a note, for one that is missing or damaged. A huge one is refused."""
        if key not in self._known:
            self._known[key] = self._checked(f"{name[:80]} of {self._path.name}", name[:80], read)
        return self._known[key]

    def _checked(self, title: str, name: str, read: Callable[[], bytes]) -> Image | None:
        try:
            image = Image(title, read())
        except InputError:
            self._notes.append(Note(f"The texture {title} is missing or unreadable, and is left out."))
            return None
        self._pixels += (pixels := image.claimed_pixels())
        refuse_over(MAX_PIXELS, pixels, f"pixels in the texture {name}", self._path, _WAY_OUT)
        refuse_over(MAX_PIXELS_IN_ALL, self._pixels, "pixels of textures", self._path, _WAY_OUT)
        return image if image.looks_whole() or image.pixels(self._notes) is not None else None


def _jpeg_size(data: bytes) -> tuple[int, ...]:
    at = 2
    while data[at] == 0xFF and data[at + 1] not in _JPEG_FRAMES:
        at += 1 if data[at + 1] == 0xFF else 2 + int.from_bytes(data[at + 2 : at + 4])
    return struct.unpack_from(">5xHH", data, at) if data[at] == 0xFF else (0, 0)


def _png_is_whole(data: memoryview) -> bool:
    at, kinds = 8, set[bytes]()
    while b"IEND" not in kinds:
        end = at + 8 + int.from_bytes(data[at : at + 4])
        if end + 4 > len(data) or zlib.crc32(data[at + 4 : end]) != int.from_bytes(data[end : end + 4]):
            return False
        kinds.add(bytes(data[at + 4 : at + 8]))
        at = end + 4
    return b"IDAT" in kinds
