"""The reader for COLMAP's images.txt, which has two lines for each image: its pose, and then its points."""

import re
from collections import defaultdict
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from viewer.errors import InputError
from viewer.io.checks.timed_rows import TimedRows, clean_rows, quaternion_keyframes
from viewer.io.long_text import LongText
from viewer.io.tables.cell_text import parse_number
from viewer.io.tables.time_units import rows_per_second
from viewer.notes import Note, Option
from viewer.options import Options
from viewer.scene.source import OPTICAL_AXES, Channel, Keyframes, Source

_HEADER_SEARCH_CHARS = 4096
_HEADER = re.compile(r"^#\s*IMAGE_ID, *QW, *QX, *QY, *QZ, *TX, *TY, *TZ, *CAMERA_ID, *NAME", re.MULTILINE)
# Points come in threes, so ten cells are a pose, and so are more if a letter shows that they end in a name.
_POSE_LINE = re.compile(
    r"^[ \t]*+\d++(?P<wxyz>(?:[ \t]++\S++){4})(?:[ \t]++\S++){3}[ \t]++\d++[ \t]++"
    r"(?P<name>\S++(?=[ \t]*$)|(?=.{0,200}[a-df-zA-DF-Z]).{1,500}$)",
    re.MULTILINE,
)
_IMAGE_SUFFIX = re.compile(r"\.(?:jpe?g|png|tiff?|bmp|exr|webp|ppm|pgm)\s*$", re.IGNORECASE)


class _Image(NamedTuple):
    """One registered image and its world-to-camera rotation."""

    name: str
    line_number: int
    wxyz: list[float]


def can_read(text: LongText) -> bool:
    """Return whether the text has COLMAP's header, or starts with the pose of an image file."""
    head = text[:_HEADER_SEARCH_CHARS]
    if _HEADER.search(head):
        return True
    first_pose = _POSE_LINE.match(head)
    return bool(first_pose and _IMAGE_SUFFIX.search(first_pose["name"]))


def read(text: str, path: Path, options: Options, is_stream: bool = False) -> Source:
    """Return a channel for each folder of images, which on a camera rig is one camera.

    A file's images are sorted by name. A stream's stay in the order in which they arrive.
    """
    images_by_folder: defaultdict[str, list[_Image]] = defaultdict(list)
    line_number = 1
    previous_start = 0
    for pose in _POSE_LINE.finditer(text):
        line_number += text.count("\n", previous_start, pose.start())
        previous_start = pose.start()
        wxyz = [parse_number(cell) for cell in pose["wxyz"].split()]
        image = _Image(pose["name"].strip(), line_number, wxyz)
        folder = image.name.replace("\\", "/").rpartition("/")[0]
        images_by_folder[folder].append(image)
    if not images_by_folder:
        raise InputError(f"{path}: no image has a pose. Export the model again, once images are registered.")
    root_folder_name = "." if len(images_by_folder) > 1 else ""
    channels = (
        Channel(folder or root_folder_name, partial(_read_keyframes, path, images, options, is_stream))
        for folder, images in sorted(images_by_folder.items())
    )
    return Source(tuple(channels), "camera", up="-y", camera_axes=OPTICAL_AXES)


def _read_keyframes(
    path: Path, images: list[_Image], options: Options, is_stream: bool, notes: list[Note]
) -> Keyframes:
    if not is_stream:
        images = sorted(images, key=_natural_sort_key)
    order = "in which they arrive" if is_stream else "of the images' names"
    notes.append(
        Note(
            f"COLMAP stores world-to-camera rotations, so their inverses are shown, in the order {order}; ",
            Option("invert"),
            " shows them as stored.",
        )
    )
    rate = options.rate or rows_per_second("", notes)
    times = np.arange(len(images), dtype=np.float64) / rate
    conjugates = np.array([image.wxyz for image in images]) * [1, -1, -1, -1]
    rows, _ = clean_rows(
        path, TimedRows(times, conjugates, lambda row: f"line {images[row].line_number}"), notes
    )
    return quaternion_keyframes(rows, options, notes)


def _natural_sort_key(image: _Image) -> str:
    """Pad numbers with zeros, so that frame2 sorts before frame10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(30), image.name)
