"""A short reference motion, computed with SciPy, and helpers that write it to a file and load it."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from viewer.errors import InputError
from viewer.io.load import load
from viewer.options import Options

CONVENTIONS = [
    f"{kind}-{a}{b}{c}"
    for kind in ("intrinsic", "extrinsic")
    for a in "xyz"
    for b in "xyz"
    for c in "xyz"
    if a != b != c
]
TIMES = np.array([0, 0.02, 0.04, 0.07])
YAW, PITCH, ROLL = DEGREES = np.array([[170.5, -170, -100, 20], [10, -20.25, 60, 5], [-30, 40, 15.5, 100]])
POSES = Rotation.from_euler("ZYX", DEGREES.T, degrees=True)
X, Y, Z, W = POSES.as_quat().T
UNRELATED_COLUMN = np.array([0.31, -1.2, 2.5, 0.7])
"""A column that has nothing to do with the rotation."""

# A smooth motion of 30 rows at 50 Hz, for heuristics that need many rows.
SMOOTH_TIMES = np.arange(30) / 50
SMOOTH_YPR = np.round(
    [170 + 90 * SMOOTH_TIMES, 40 * np.sin(4 * SMOOTH_TIMES), 25 * np.cos(5 * SMOOTH_TIMES)], 6
)
SMOOTH_POSES = Rotation.from_euler("ZYX", SMOOTH_YPR.T, degrees=True)


def scipy_rotation(angles, convention):
    """Return SciPy's rotations for Euler angles in degrees, in a convention such as intrinsic-zyx."""
    letters = convention[-3:]
    return Rotation.from_euler(letters.upper() if convention[0] == "i" else letters, angles, degrees=True)


def table_text(header, *columns, delimiter=","):
    """Return the text of a table with these columns. An empty ``header`` is left out."""
    rows = (
        delimiter.join(map(str, row)) for row in zip(*(np.asarray(c).tolist() for c in columns), strict=True)
    )
    return "".join(f"{line}\n" for line in (*([header] if header else []), *rows))


def times_as_ticks(per_second, start=0):
    """Return ``TIMES`` as the whole numbers of a clock with ``per_second`` ticks a second."""
    return [start + round(time * per_second) for time in TIMES.tolist()]


def load_content(folder, content, name="log.csv", **flags):
    """Write ``content`` to a file in ``folder``, and load it with ``flags`` as the options."""
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return load(str(path), Options(**flags))


def load_error_text(folder, content, name="log.csv", **flags):
    """Return the message of the InputError that loading ``content`` raises. It must name the file."""
    with pytest.raises(InputError) as caught:
        load_content(folder, content, name, **flags)
    assert name in caught.value.note.text
    return caught.value.note.text


def assert_motion(scene, poses=POSES, times=TIMES):
    """Assert that the scene's keyframes are these rotations at these times."""
    assert len(scene.track) == len(poses)
    assert (Rotation.from_quat(scene.track.wxyz, scalar_first=True) * poses.inv()).magnitude().max() < 1e-8
    np.testing.assert_allclose(scene.track.times, times, rtol=0, atol=1e-10)


def has_note(scene, *parts):
    """Return whether one of the scene's notes contains all of ``parts``."""
    return any(all(part in note.text for part in parts) for note in scene.notes)
