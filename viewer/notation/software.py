"""The table of other software: its axes, and how it writes a rotation. See docs/conventions.md."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from rotation import euler
from viewer.arrays import Floats
from viewer.formatting import nearest_or_all

# A body that has not turned faces east, as in ROS's REP 103.
_DIRECTIONS = {
    **dict.fromkeys(("forward", "east"), (1, 0, 0)),
    **dict.fromkeys(("left", "north"), (0, 1, 0)),
    **{"back": (-1, 0, 0), "right": (0, -1, 0), "up": (0, 0, 1), "down": (0, 0, -1)},
}


@dataclass(frozen=True)
class Angles:
    """How three numbers, as they are typed, are Euler angles."""

    convention: str
    names: str = ""
    order: tuple[int, ...] = (0, 1, 2)
    """Where each of the convention's angles is typed."""
    signs: tuple[int, ...] = (1, 1, 1)
    """Of the typed numbers."""

    def arranged(self, typed: ArrayLike) -> Floats:
        """Return the convention's own angles."""
        return np.take(np.multiply(typed, self.signs, dtype=float), self.order, axis=-1)

    def of(self, r: Floats) -> Floats:
        """Return the numbers to type, in degrees."""
        principal = euler.from_matrix(r, self.convention, degrees=True)
        return np.multiply(principal[np.argsort(self.order)], self.signs, dtype=float) + 0.0


@dataclass(frozen=True)
class Software:
    label: str
    world: str
    body: str
    """Where x, y and z point."""
    angles: Angles | None
    quat_order: str | None
    calls: tuple[str, ...]
    """What its user types: {degrees}, {radians}, {quaternion} or {rotvec}, or one number of d or q."""
    shows_radians: bool = False

    @property
    def is_left_handed(self) -> bool:
        return bool(np.linalg.det(_axes(self.world)) < 0)


_FLU, _RUF, _FRU = "forward left up", "right up forward", "forward right up"
_RUB, _RFU, _RDF = "right up back", "right forward up", "right down forward"
_YPR = Angles("intrinsic-zyx", "yaw, pitch, roll")
_RPY = Angles("extrinsic-xyz", "roll, pitch, yaw")
_XYZ = Angles("extrinsic-xyz", "x, y, z")
_YXZ = Angles("intrinsic-yxz", "x, y, z", (1, 0, 2))
_UNREAL = Angles("extrinsic-xyz", "roll, pitch, yaw", signs=(-1, -1, 1))
FROTATOR = Angles("extrinsic-xyz", "pitch, yaw, roll", (2, 0, 1), (-1, 1, -1))
"""Unreal's C++ and its logs put the editor's angles in another order."""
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
    return Software(label, _FLU, _FLU, Angles(convention, names), None, (call,))


SOFTWARE = {
    "ros": Software("ROS", _FLU, _FLU, _RPY, "xyzw", _ROS_CALLS, shows_radians=True),
    "ros-optical": Software("ROS's optical frame", _FLU, _RDF, _RPY, "xyzw", _ROS_CALLS, shows_radians=True),
    "enu": Software("ENU", "east north up", _FLU, _YPR, None, ()),
    "ned": Software("NED", "north east down", "forward right down", _YPR, None, ()),
    "unity": Software("Unity", _RUF, _RUF, _YXZ, "xyzw", _UNITY_CALLS),
    "unreal": Software("Unreal", _FRU, _FRU, _UNREAL, "xyzw", _UNREAL_CALLS),
    "godot": Software("Godot", _RUB, _RUB, _YXZ, "xyzw", _GODOT_CALLS),
    "threejs": Software(
        "three.js", _RUB, _RUB, Angles("intrinsic-xyz", "x, y, z"), "xyzw", _THREE_CALLS, True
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


def software_named(text: str) -> Software:
    """Raise ValueError with the way out."""
    name = text.strip().lower().replace(".", "").replace("_", "-")
    if name in SOFTWARE:
        return SOFTWARE[name]
    hint = nearest_or_all(name, SOFTWARE)
    raise ValueError(f"{text!r} is not in the table of other software. {hint}")


def change_of_axes(source: Software, target: Software) -> tuple[Floats, Floats]:
    """Return the maps of world and of body coordinates. Both mirror, where the handedness differs."""
    return _axes(target.world).T @ _axes(source.world), _axes(target.body).T @ _axes(source.body)


def converted(r: Floats, source: Software, target: Software) -> Floats:
    """Return the same pose of the same body, in the other's axes."""
    world, body = change_of_axes(source, target)
    return world @ r @ body.T


def changes() -> list[tuple[Software, Software]]:
    """List one pair of programs for each change of axes that there is, the best known first."""
    known = [SOFTWARE[name] for name in ("enu", "ned", "ros", "unity", "blender", "threejs", "opencv")]
    rows = [*known, *SOFTWARE.values()]
    ros, enu = SOFTWARE["ros"], SOFTWARE["enu"]
    found: dict[bytes, tuple[Software, Software]] = {}
    for later, second in enumerate(rows):
        for first in rows[: later + 1]:
            for pair in ((first, second), (second, first)):
                world, body = change_of_axes(*pair)
                key = (np.array([world, body]) * np.linalg.det(world)).round().astype(int).tobytes()
                is_compass = SOFTWARE["ned"] in pair
                source, target = (ros if each is enu and not is_compass else each for each in pair)
                found.setdefault(key, (source, target))
    return list(found.values())[1:]  # the first changes nothing


def _axes(words: str) -> Floats:
    return np.array([_DIRECTIONS[word] for word in words.split()], dtype=float).T
