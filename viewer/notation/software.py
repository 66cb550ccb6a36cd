"""The table of other software: its axes, and how it writes a rotation. See docs/conventions.md."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from rotation import euler
from viewer.arrays import Floats
from viewer.formatting import suggest_choice

# A body that has not turned faces east, as in ROS's REP 103.
_DIRECTIONS = {
    "forward": (1, 0, 0),
    "back": (-1, 0, 0),
    "left": (0, 1, 0),
    "right": (0, -1, 0),
    "up": (0, 0, 1),
    "down": (0, 0, -1),
    "east": (1, 0, 0),
    "north": (0, 1, 0),
}


@dataclass(frozen=True)
class EulerLayout:
    """How three typed numbers map to the Euler angles of a convention: their order and their signs."""

    convention: str
    names: str = ""
    """What the typed numbers are called, such as "roll, pitch, yaw"."""
    order: tuple[int, ...] = (0, 1, 2)
    """For each of the convention's angles, its index among the typed numbers."""
    signs: tuple[int, ...] = (1, 1, 1)
    """For each typed number, 1 or -1: the factor that gives it the convention's sign."""

    def to_convention_angles(self, typed: ArrayLike) -> Floats:
        """Reorder and negate typed numbers into the first, middle and last angle, in the same unit."""
        return np.take(np.multiply(typed, self.signs, dtype=float), self.order, axis=-1)

    def typed_angles_deg(self, r: Floats) -> Floats:
        """Return the three numbers to type for a rotation matrix, in degrees."""
        principal = euler.from_matrix(r, self.convention, degrees=True)
        return np.multiply(principal[np.argsort(self.order)], self.signs, dtype=float) + 0.0


@dataclass(frozen=True)
class Software:
    """A program, a robot controller or a standard frame: its axes, and how it writes a rotation."""

    label: str
    """The name that the user reads, such as "three.js"."""
    world: str
    """Where the world's x, y and z point, such as "forward left up"."""
    body: str
    """Where an unrotated body's x, y and z point, such as "right down forward"."""
    euler_layout: EulerLayout | None
    """How the program writes Euler angles. None if it has none."""
    quat_order: str | None
    """How the program writes a quaternion: "wxyz" or "xyzw". None if it has none."""
    code_templates: tuple[str, ...]
    """Templates of the code that sets a rotation in this program.

    The fields {degrees}, {radians}, {quaternion} and {rotvec} are lists of numbers. {d[0]} is one angle in
    degrees, and {q[0]} one quaternion component.
    """
    shows_radians: bool = False
    """Whether the program's Euler angles are usually in radians, and not in degrees."""

    @property
    def is_left_handed(self) -> bool:
        return bool(np.linalg.det(basis_matrix(self.world)) < 0)


_FLU = "forward left up"
_RUF = "right up forward"
_FRU = "forward right up"
_RUB = "right up back"
_RFU = "right forward up"
_RDF = "right down forward"

_YPR = EulerLayout("intrinsic-zyx", "yaw, pitch, roll")
_RPY = EulerLayout("extrinsic-xyz", "roll, pitch, yaw")
_XYZ = EulerLayout("extrinsic-xyz", "x, y, z")
_YXZ = EulerLayout("intrinsic-yxz", "x, y, z", order=(1, 0, 2))
_UNREAL = EulerLayout("extrinsic-xyz", "roll, pitch, yaw", signs=(-1, -1, 1))
FROTATOR = EulerLayout("extrinsic-xyz", "pitch, yaw, roll", order=(2, 0, 1), signs=(-1, 1, -1))
"""The layout of Unreal's FRotator in C++ and in logs, whose order differs from the editor's."""
_ROS_CALLS = ("setRPY({radians})", "{{x: {q[0]}, y: {q[1]}, z: {q[2]}, w: {q[3]}}}")
_BLENDER_CALLS = ("Euler(({radians}), 'XYZ')", "Quaternion(({quaternion}))")
_UNITY_CALLS = (
    "Quaternion.Euler({d[0]}f, {d[1]}f, {d[2]}f)",
    "new Quaternion({q[0]}f, {q[1]}f, {q[2]}f, {q[3]}f)",
)
_UNREAL_CALLS = ("FRotator({d[1]}, {d[2]}, {d[0]})", "FQuat({quaternion})")
_GODOT_CALLS = ("rotation_degrees = Vector3({degrees})", "quaternion = Quaternion({quaternion})")
_THREE_CALLS = ("new THREE.Euler({radians}, 'XYZ')", "new THREE.Quaternion({quaternion})")


def _robot(label: str, convention: str, names: str, call: str) -> Software:
    """Describe a robot controller that writes only Euler angles, in the same axes as ROS."""
    return Software(label, _FLU, _FLU, EulerLayout(convention, names), None, (call,))


SOFTWARE = {
    "ros": Software("ROS", _FLU, _FLU, _RPY, "xyzw", _ROS_CALLS, shows_radians=True),
    "ros-optical": Software("ROS's optical frame", _FLU, _RDF, _RPY, "xyzw", _ROS_CALLS, shows_radians=True),
    "enu": Software("ENU", "east north up", _FLU, _YPR, None, ()),
    "ned": Software("NED", "north east down", "forward right down", _YPR, None, ()),
    "unity": Software("Unity", _RUF, _RUF, _YXZ, "xyzw", _UNITY_CALLS),
    "unreal": Software("Unreal", _FRU, _FRU, _UNREAL, "xyzw", _UNREAL_CALLS),
    "godot": Software("Godot", _RUB, _RUB, _YXZ, "xyzw", _GODOT_CALLS),
    "threejs": Software(
        "three.js",
        _RUB,
        _RUB,
        EulerLayout("intrinsic-xyz", "x, y, z"),
        "xyzw",
        _THREE_CALLS,
        shows_radians=True,
    ),
    "blender": Software("Blender", _RFU, _RFU, _XYZ, "wxyz", _BLENDER_CALLS),
    "blender-camera": Software("Blender's camera", _RFU, _RUB, _XYZ, "wxyz", _BLENDER_CALLS),
    "opencv": Software("OpenCV", _RDF, _RDF, None, None, ("rvec = np.array([{rotvec}])",)),
    "kuka": _robot("KUKA", "intrinsic-zyx", "A, B, C", "{{A {d[0]}, B {d[1]}, C {d[2]}}}"),
    "fanuc": _robot("FANUC", "extrinsic-xyz", "W, P, R", "W = {d[0]} deg, P = {d[1]} deg, R = {d[2]} deg"),
    "yaskawa": _robot("Yaskawa", "extrinsic-xyz", "Rx, Ry, Rz", "Rx {d[0]}, Ry {d[1]}, Rz {d[2]}"),
    "mitsubishi": _robot("Mitsubishi", "extrinsic-xyz", "A, B, C", "A {d[0]}, B {d[1]}, C {d[2]}"),
    "kawasaki": _robot("Kawasaki", "intrinsic-zyz", "O, A, T", "O {d[0]}, A {d[1]}, T {d[2]}"),
    "abb": Software("ABB", _FLU, _FLU, None, "wxyz", ("[{quaternion}]",)),
    "ur": Software("Universal Robots", _FLU, _FLU, None, None, ("p[0, 0, 0, {rotvec}]",)),
}
"""The known programs, by the name that ``--from`` and ``--to`` take."""


def find_software(text: str) -> Software:
    """Look up a program by name, or raise a ValueError that suggests one."""
    name = text.strip().lower().replace(".", "").replace("_", "-")
    if name in SOFTWARE:
        return SOFTWARE[name]
    hint = suggest_choice(name, SOFTWARE)
    raise ValueError(f"{text!r} is not in the table of other software. {hint}")


def change_of_axes(source: Software, target: Software) -> tuple[Floats, Floats]:
    """Return the 3x3 matrices that take world coordinates, and body coordinates, from source to target.

    Both are reflections if the two programs differ in handedness.
    """
    return basis_matrix(target.world).T @ basis_matrix(source.world), basis_matrix(
        target.body
    ).T @ basis_matrix(source.body)


def convert_axes(r: Floats, source: Software, target: Software) -> Floats:
    """Convert a rotation matrix from one program's axes to another's. It is the same physical pose."""
    world, body = change_of_axes(source, target)
    return world @ r @ body.T


def distinct_axis_changes() -> list[tuple[Software, Software]]:
    """Return one (source, target) pair for each distinct change of axes, the best-known programs first."""
    best_known = [SOFTWARE[name] for name in ("enu", "ned", "ros", "unity", "blender", "threejs", "opencv")]
    programs = [*best_known, *SOFTWARE.values()]
    pairs: dict[bytes, tuple[Software, Software]] = {}
    for index, second in enumerate(programs):
        for first in programs[: index + 1]:
            for source, target in ((first, second), (second, first)):
                pairs.setdefault(_change_key(source, target), _with_familiar_names(source, target))
    return list(pairs.values())[1:]  # The first is the identity.


def _change_key(source: Software, target: Software) -> bytes:
    """Return a key that is equal for changes of axes that do the same to every rotation."""
    world, body = change_of_axes(source, target)
    # Negating both matrices changes no rotation, so the key is of those with a positive determinant.
    key: bytes = (np.array([world, body]) * np.linalg.det(world)).round().astype(int).tobytes()
    return key


def _with_familiar_names(source: Software, target: Software) -> tuple[Software, Software]:
    """Replace ENU by ROS, which has the same axes, except where it is paired with NED."""
    if SOFTWARE["ned"] in (source, target):
        return source, target
    enu = SOFTWARE["enu"]
    ros = SOFTWARE["ros"]
    return ros if source is enu else source, ros if target is enu else target


def basis_matrix(directions: str) -> Floats:
    """Return the matrix whose columns are three named directions, such as "forward left up".

    The columns are in ROS's coordinates: x forward, y left and z up.
    """
    return np.array([_DIRECTIONS[word] for word in directions.split()], dtype=float).T
