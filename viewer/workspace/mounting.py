"""Working out how a sensor is mounted, and what its angles mean, from a few poses that the user holds."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from rotation import quaternion
from viewer.arrays import Floats
from viewer.errors import InputError
from viewer.io.adjust.mesh_turn import format_mesh_turn
from viewer.notes import Note, Option, Part
from viewer.options import Options
from viewer.scene.scene import DEFAULT_CONVENTION, UP_AXES
from viewer.workspace.live_session import typed_quaternion

INSTRUCTIONS = (
    "Hold it level, with its nose pointing away from you.",
    "Tip the nose up by about 45°.",
    "Make it level again, and turn it right by about 45°.",
    "Point it away from you again, and dip its right side by about 45°.",
)
"""What the user is told for each pose. Only a sensor that sends Euler angles needs the last, for its roll."""

_MIN_TURN_DEG = 15.0
_MAX_TURN_DEG = 150.0
_MIN_AXIS_COSINE = 0.85
"""A turn must lie within about 30° of one axis."""
_MOVES = ("Tipping the nose up", "Turning right", "Dipping the right side")
"""What error messages call the move from the level pose to each later pose."""


@dataclass(frozen=True)
class HeldPose:
    """What the sensor sent while the user held one pose."""

    wxyz: Floats
    column_angles: dict[str, float] | None = None
    """The Euler angles in radians, by ``--columns`` name. None unless the sensor sends angles as text."""


@dataclass(frozen=True)
class Mounting:
    """How a sensor is mounted: a sentence for the user, and the options that show the sensor correctly."""

    sentence: str
    options: Options
    flags: Note
    """The command-line flags that repeat this mounting."""


def poses_needed(first: HeldPose) -> int:
    """Return how many of ``INSTRUCTIONS`` the user must follow, given what the first pose sent."""
    return len(INSTRUCTIONS) if first.column_angles else len(INSTRUCTIONS) - 1


def find_mounting(poses: Sequence[HeldPose], options: Options, up: str) -> Mounting:
    """Return the mounting that explains ``poses``, which follow ``INSTRUCTIONS``, or raise InputError.

    ``options`` are those that the poses were read with, and ``up`` is the scene's up axis.
    """
    level, *moved = poses
    turns = [quaternion.multiply(quaternion.conjugate(level.wxyz), pose.wxyz) for pose in moved]
    vectors = [2 * quaternion.log(turn if turn[0] >= 0 else -turn)[1:] for turn in turns]
    if level.column_angles and not _angles_are_read_correctly(level, vectors):
        return _reassign_columns(poses, options)

    right = _nearest_axis(vectors[0], _MOVES[0])
    down = _nearest_axis(vectors[1], _MOVES[1])
    if right @ down:
        raise InputError("Tipping the nose and turning right were about the same axis of the sensor.")
    forward = np.cross(right, down)
    model_forward = np.array([1.0, 0.0, 0.0])
    model_down = -np.array(UP_AXES[up], dtype=float)
    model_basis = np.column_stack([model_forward, np.cross(model_down, model_forward), model_down])
    turn = np.column_stack([forward, right, down]) @ model_basis.T
    mesh_turn = format_mesh_turn(turn)
    zero = typed_quaternion(quaternion.multiply(level.wxyz, quaternion.from_matrix(turn)))
    sentence = f"The sensor's {_axis_name(forward)} axis points forward, and its {_axis_name(-down)} axis up."
    flags = {"mesh_turn": mesh_turn, "relative_to": zero}
    if np.allclose(turn, np.eye(3)):
        del flags["mesh_turn"]
    return Mounting(sentence, replace(options, mesh_turn=mesh_turn, relative_to=zero), _flags_note(flags))


def _angles_are_read_correctly(level: HeldPose, vectors: list[Floats]) -> bool:
    """Say whether the three turns form a right-handed set, with the turn to the right about the world's z.

    ``vectors`` are the rotation vectors, in radians, from the level pose to each later pose.
    """
    lengths = np.linalg.norm(vectors, axis=1, keepdims=True)
    if (np.degrees(lengths) < _MIN_TURN_DEG).any():
        return False
    right, down, forward = vectors / lengths
    is_right_handed = np.cross(right, down) @ forward > _MIN_AXIS_COSINE
    return bool(is_right_handed and abs(quaternion.rotate(level.wxyz, down)[2]) > _MIN_AXIS_COSINE)


def _reassign_columns(poses: Sequence[HeldPose], options: Options) -> Mounting:
    """Give each move the column that changed most in it, with the sign of that change."""
    names = list(poses[0].column_angles or {})
    level, *moved = (np.array(list((pose.column_angles or {}).values())) for pose in poses)
    signed_names = []
    for angles, move in zip(moved, _MOVES, strict=True):
        if angles.shape != level.shape:
            raise InputError("The sensor's lines changed their layout between the poses.")
        axis = _nearest_axis((angles - level + np.pi) % (2 * np.pi) - np.pi, move)
        signed_names.append(("-" if axis.sum() < 0 else "") + names[int(np.abs(axis).argmax())])
    if len({name.removeprefix("-") for name in signed_names}) < len(signed_names):
        raise InputError("Two of the moves changed the same angle.")
    pitch, yaw, roll = signed_names
    columns = f"x={roll},y={pitch},z={yaw}"
    sentence = (
        f"The roll is {_column_phrase(roll)}, the pitch {_column_phrase(pitch)} "
        f"and the yaw {_column_phrase(yaw)}."
    )
    changed = replace(
        options, columns=columns, convention=DEFAULT_CONVENTION, up="-z", mesh_turn=None, relative_to=None
    )
    return Mounting(
        sentence, changed, _flags_note({"columns": columns, "convention": DEFAULT_CONVENTION, "up": "-z"})
    )


def _nearest_axis(vector: Floats, move: str) -> Floats:
    """Return the signed unit axis that a turn was about, or raise InputError if that is unclear."""
    angle = np.linalg.norm(vector)
    if not _MIN_TURN_DEG <= np.degrees(angle) <= _MAX_TURN_DEG:
        raise InputError(f"{move} turned the sensor by {np.degrees(angle):.0f}°, and not by about 45°.")
    index = np.abs(vector).argmax()
    if abs(vector[index]) < _MIN_AXIS_COSINE * angle:
        raise InputError(f"{move} was about none of the sensor's axes. Is it mounted at a slant?")
    axis: Floats = np.sign(vector[index]) * np.eye(3)[index]
    return axis


def _axis_name(axis: Floats) -> str:
    return ("−" if axis.sum() < 0 else "+") + "xyz"[int(np.abs(axis).argmax())]


def _column_phrase(signed_name: str) -> str:
    name = signed_name.removeprefix("-")
    phrase = f"column {name}" if name.isdigit() else f"“{name}”"
    return phrase if name == signed_name else f"minus {phrase}"


def _flags_note(values: dict[str, str]) -> Note:
    parts: list[Part] = []
    for name, value in values.items():
        parts += [" ", Option(name, f'"{value}"' if " " in value else value)]
    return Note(*parts[1:])
