"""What a Python caller hands over, as a source or as one rotation."""

import os
from dataclasses import replace
from decimal import Decimal
from pathlib import Path
from typing import Any

import numpy as np

from rotation import Track, quaternion
from viewer.arrays import Floats
from viewer.errors import InputError
from viewer.io.limits import CUT_IT_DOWN, MAX_ROWS, refuse_over
from viewer.io.rotation_rows import DEFAULT_RATE, MAX_SECONDS, MIN_STEP_SECONDS, TRANSPOSED_NOTE
from viewer.io.rounded_rotations import is_for_row_vectors
from viewer.notation.typed_rotation import Typed
from viewer.notes import Note
from viewer.options import Options
from viewer.scene.scene import DEFAULT_CONVENTION
from viewer.scene.source import Source, source_of

_FEW_KEYS, _KEYS_HZ = 10, 1.0
_TAKES = (
    "Give a path, a lesson's name, a Track, or (times, rotations), with the rotations as (n, 4) wxyz "
    "quaternions, (n, 3, 3) matrices or a SciPy Rotation."
)


def as_source(given: object, options: Options) -> str | Source:
    if isinstance(given, str | os.PathLike):
        if "\0" in (text := os.fsdecode(given)):
            raise InputError(f"{text!r} cannot be the name of a file. {_TAKES}")
        return text
    notes: list[Note] = []
    try:
        track = given if isinstance(given, Track) else _track(given, options, notes)
    except ValueError as error:
        raise InputError(str(error)) from None
    refuse_over(MAX_ROWS, len(track), "keys", Path("track"), CUT_IT_DOWN)
    if track.duration > MAX_SECONDS or (np.diff(track.times) < MIN_STEP_SECONDS).any():
        raise InputError("The times span centuries, or step by under a picosecond. Give them in seconds.")
    heeded = () if isinstance(given, Track) else ("rate", "quat_order")
    return replace(source_of(track), heeded=heeded, notes=tuple(notes))


def as_rotation(given: object, options: Options) -> Typed | None:
    """Return None for what is not just one quaternion or matrix."""
    if isinstance(given, str | os.PathLike | Track) or _is_pair(given):
        return None
    values = _array(given)
    if values.shape not in ((4,), (3, 3)):
        return None
    if not np.isfinite(values).all():
        raise InputError("The rotation holds NaN or infinity. Give finite numbers.")
    form = "matrix" if values.ndim == 2 else _order(given, options)
    return Typed(form, tuple(Decimal(repr(each)) for each in values.ravel().tolist()))


def _track(given: Any, options: Options, notes: list[Note]) -> Track:
    times, rotations = given if _is_pair(given) else (None, given)
    values = _array(rotations)
    if values.shape[-2:] == (3, 3) or (values.ndim == 3 and values.shape[1:] in ((3, 4), (4, 4))):
        if values.shape[1:] == (4, 4) and is_for_row_vectors(values):
            values = values.swapaxes(1, 2)
            notes.append(TRANSPOSED_NOTE)
        values = quaternion.from_matrix(values[..., :3, :3])
        # A matrix has no sign, so none may seem to flip.
        values = quaternion.continuous(values.reshape(-1, 4))
    elif values.ndim in (1, 2) and values.shape[-1] == 4:
        values = quaternion.from_xyzw(values) if _order(rotations, options) == "xyzw" else values
    else:
        angles = " For angles, use Track.from_euler." if values.shape[-1:] == (3,) else ""
        raise InputError(f"An array of shape {values.shape} holds no rotations. {_TAKES}{angles}")
    values = values.reshape(-1, 4)
    if times is None or options.rate:
        rate = options.rate or (_KEYS_HZ if len(values) < _FEW_KEYS else DEFAULT_RATE)
        times = np.arange(len(values)) / rate
        if not options.rate and len(values) > 1:
            notes.append(Note(f"There are no times, so it plays at {rate:g} a second; rate= changes that."))
    return Track.from_quaternions(times, values, options.convention or DEFAULT_CONVENTION)


def _order(rotations: object, options: Options) -> str:
    return "wxyz" if hasattr(rotations, "as_quat") else options.quat_order or "wxyz"


def _is_pair(given: object) -> bool:
    """Two quaternions, or two matrices, are no pair of times and rotations."""
    if not (isinstance(given, tuple | list) and len(given) == 2) or hasattr(given[0], "as_quat"):
        return False
    return hasattr(given[1], "as_quat") or (_array(given[0]).ndim == 1 and _array(given[1]).ndim > 1)


def _array(given: Any) -> Floats:
    """A SciPy Rotation is known by its method, so that SciPy need not be installed."""
    if hasattr(given, "as_quat"):
        return quaternion.from_xyzw(given.as_quat())
    if isinstance(given, tuple | list) and given and all(hasattr(each, "as_quat") for each in given):
        return np.vstack([_array(each) for each in given])
    try:
        array = np.asarray(given)
    except ValueError:
        raise InputError(f"The rows are not all of one length. {_TAKES}") from None
    if array.dtype.kind not in "fiu":
        raise InputError(f"This {type(given).__name__} holds no real numbers. {_TAKES}")
    return array.astype(float)
