"""COLMAP's images.txt: for each image a line with its pose, and then one with its points."""

import re
from collections import defaultdict
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from viewer.errors import InputError
from viewer.io.rotation_rows import Rows, quaternion_keys, usable_rows
from viewer.io.tables.cell_text import to_number
from viewer.io.tables.time_units import row_rate
from viewer.notes import Note
from viewer.options import Options
from viewer.scene.source import Channel, Keys, Source

_HEADER = re.compile(r"^#\s*IMAGE_ID, *QW, *QX, *QY, *QZ, *TX, *TY, *TZ, *CAMERA_ID, *NAME", re.MULTILINE)
# Points come in threes, so ten cells are a pose, and so are more if a letter shows that they end in a name.
_POSE = re.compile(
    r"^[ \t]*+\d++((?:[ \t]++\S++){4})(?:[ \t]++\S++){3}[ \t]++\d++[ \t]++"
    r"(\S++(?=[ \t]*$)|(?=.{0,200}[a-df-zA-DF-Z]).{1,500}$)",
    re.MULTILINE,
)
_PICTURE = re.compile(r"\.(?:jpe?g|png|tiff?|bmp|exr|webp|ppm|pgm)\s*$", re.IGNORECASE)


class _Image(NamedTuple):
    name: str
    line: int
    wxyz: list[float]


def recognises(text: str) -> bool:
    head = text[:4096]
    return bool(_HEADER.search(head) or ((first := _POSE.match(head)) and _PICTURE.search(first[2])))


def read(text: str, path: Path, options: Options) -> Source:
    """Each folder of images, which on a rig is one camera, is a channel."""
    folders: defaultdict[str, list[_Image]] = defaultdict(list)
    line, counted = 1, 0
    for pose in _POSE.finditer(text):
        line, counted = line + text.count("\n", counted, pose.start()), pose.start()
        image = _Image(pose[2].strip(), line, [to_number(cell) for cell in pose[1].split()])
        folders[image.name.replace("\\", "/").rpartition("/")[0]].append(image)
    if not folders:
        raise InputError(f"{path}: no image has a pose. Export the model again, once images are registered.")
    top = "." if len(folders) > 1 else ""
    channels = (
        Channel(folder or top, partial(_read_keys, path, images, options))
        for folder, images in sorted(folders.items())
    )
    return Source(tuple(channels), "camera", up="-y")


def _read_keys(path: Path, images: list[_Image], options: Options, notes: list[Note]) -> Keys:
    images = sorted(images, key=lambda image: re.sub(r"\d+", lambda n: n[0].zfill(30), image.name))
    notes.append(
        Note(
            "COLMAP stores world-to-camera rotations, so their inverses are shown, in the order of the images' "
            "names; --invert shows them as stored."
        )
    )
    times = np.arange(len(images), dtype=np.float64) / (options.rate or row_rate("", notes))
    wxyz = np.array([image.wxyz for image in images]) * [1, -1, -1, -1]
    rows, _ = usable_rows(path, Rows(times, wxyz, lambda row: f"line {images[row].line}"), notes)
    return quaternion_keys(rows, options, notes)
