"""The [[key]] tables of a scene file, read and written."""

import math
from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path
from typing import Any

import numpy as np

from rotation import Track, axis_angle, euler, quaternion
from viewer.errors import InputError
from viewer.io.rotation_rows import MAX_VALUE, Rows, usable_rows
from viewer.io.rounded_rotations import is_rotation
from viewer.io.scene_file import presentation as scene_direction
from viewer.io.scene_file.presentation import CUE_NAMES, cue_lines, read_cue
from viewer.io.scene_file.toml_fields import Fields, Number, number_text
from viewer.notes import Note
from viewer.scene.euler_names import angle_names
from viewer.scene.presentation import Cue

SETTINGS = (
    "format",
    "title",
    "caption",
    "convention",
    "mesh",
    "up",
    "methods",
    "pivot",
    "show_matrix",
    "camera",
    *scene_direction.SETTINGS,
)
"""What belongs above the keys."""
_FORMS = {
    "named": ("roll", "pitch", "yaw"),
    "euler": ("euler",),
    "wxyz": ("wxyz",),
    "xyzw": ("xyzw",),
    "axis": ("axis", "angle"),
    "matrix": ("matrix",),
}
_NAMES = ("time", *(name for names in _FORMS.values() for name in names))
_DEGREE = Decimal(math.radians(1))
_FLOAT_DIGITS = 17


def read_keys(
    tables: list[Any], convention: str, path: Path, notes: list[Note]
) -> tuple[Track, tuple[Cue, ...], float]:
    """Return the track and the cues, both counted from the first key, and that key's time in the file."""
    if not tables or not all(isinstance(table, dict) for table in tables):
        raise InputError(f"{path}: there are no keys. Begin each with a line [[key]], then give its time.")
    names = angle_names(convention)
    times, poses, cues = [], [], []
    for number, table in enumerate(tables, 1):
        key = Fields(table, f"{path}, key {number}")
        if stray := [name for name in SETTINGS if name in key and name not in CUE_NAMES]:
            raise key.fault(f"{stray[0]} is a setting of the whole scene. Move it above the first [[key]].")
        key.allow_only((*_NAMES, *CUE_NAMES))
        if "time" not in key:
            raise key.fault("it has no time. Add one in seconds, such as time = 2.")
        times.append(float(key.number("time")))
        poses.append(_pose(key, names))
        cues.append(read_cue(key, times[-1] - times[0]))
    if times[0]:
        notes.append(Note(f"Times count from the first key, which the file puts at {times[0]:g} s."))
    return _track(times, poses, convention, path, notes), tuple(filter(None, cues)), times[0]


def _track(
    times: list[float], poses: list[list[float]], convention: str, path: Path, notes: list[Note]
) -> Track:
    """Keep angles as keyed. Only a scene with no angles at all is a track of quaternions."""
    if only_quaternions := {len(pose) for pose in poses} - {0} == {4}:
        values = np.array([pose or [1.0, 0.0, 0.0, 0.0] for pose in poses])
    else:
        values = np.array([pose if len(pose) == 3 else [0.0, 0.0, 0.0] for pose in poses])
        if others := [row for row, pose in enumerate(poses) if len(pose) == 4]:
            values[others] = euler.from_quaternion([poses[row] for row in others], convention)
    rows, _ = usable_rows(path, Rows(np.array(times), values, lambda row: f"key {row + 1}"), notes)
    make = Track.from_quaternions if only_quaternions else Track.from_euler
    return make(rows.times, rows.values, convention)


def key_tables(track: Track, cues: tuple[Cue, ...]) -> Iterator[str]:
    """Yield the text of each key, which reads back to the same bits."""
    if track.keyed_as == "quaternion":
        layout, rows, spell = "wxyz = [{}, {}, {}, {}]", track.wxyz, number_text
    else:
        names = angle_names(track.convention)
        layout = "\n".join(f"{name} = {{}}" for name in names) if "yaw" in names else "euler = [{}, {}, {}]"
        rows, spell = track.angles, _degrees_text
    said = {cue.time: cue_lines(cue) for cue in cues}
    # A row at a time: converting all at once would hold up other threads.
    for time, row in zip(track.times, rows, strict=True):
        pose = layout.format(*map(spell, row.tolist()))
        yield f"\n[[key]]\ntime = {number_text(time)}\n{pose}\n{said.get(time, '')}"


def _pose(key: Fields, names: tuple[str, ...]) -> list[float]:
    """Return three angles in radians, a quaternion, or nothing for a key that gives only its time."""
    forms = [form for form, spellings in _FORMS.items() if any(name in key for name in spellings)]
    match forms:
        case []:
            return []
        case ["named"] if "yaw" not in names:
            raise key.fault(
                "roll, pitch and yaw do not fit a convention that repeats an axis. Use euler = [...]."
            )
        case ["named" | "euler"]:
            degrees = key.numbers("euler", 3) if "euler" in key else [key.number(name) for name in names]
            if math.hypot(*degrees) >= MAX_VALUE:
                raise key.fault("an angle is millions of turns. Give it in degrees.")
            return [_radians(angle) for angle in degrees]
        case ["wxyz" | "xyzw" as order]:
            parts = dict(zip(order, _direction(key, order, 4), strict=True))
            return [parts[letter] for letter in "wxyz"]
        case ["axis"]:
            if "angle" not in key or "axis" not in key:
                raise key.fault("axis and angle go together. Give both, as axis = [0, 0, 1] and angle = 90.")
            return list(axis_angle.to_quaternion(_direction(key, "axis", 3), _radians(key.number("angle"))))
        case ["matrix"]:
            matrix = np.array(key.numbers("matrix", 9), dtype=float).reshape(3, 3)
            if not is_rotation(matrix):
                raise key.fault("the matrix scales, shears or mirrors. Give a rotation matrix, row by row.")
            return list(quaternion.from_matrix(matrix))
    given = ", ".join(name for name in _NAMES[1:] if name in key)
    raise key.fault(f"the rotation is given in more than one way ({given}). Keep one.")


def _direction(key: Fields, name: str, count: int) -> list[float]:
    values = [float(value) for value in key.numbers(name, count)]
    if not 1e-5 < (length := math.hypot(*values)) < MAX_VALUE:
        raise key.fault(f"{name} has length {length:g}. Give one of length 1.")
    return values


def _radians(degrees: Number) -> float:
    if isinstance(degrees, Decimal) and len(degrees.as_tuple().digits) > _FLOAT_DIGITS:
        return float(degrees * _DEGREE)
    return math.radians(degrees)


def _degrees_text(radians: float, /) -> str:
    """Spell an angle briefly. A few in radians lie between two floats in degrees, and need more digits."""
    degrees = math.degrees(radians)
    for candidate in (float(f"{degrees:.15g}"), degrees):
        if math.radians(candidate) == radians:
            return number_text(candidate)
    exact = Decimal(radians) / _DEGREE
    return f"{exact:.{max(1, _FLOAT_DIGITS + 1 - exact.adjusted())}f}"
