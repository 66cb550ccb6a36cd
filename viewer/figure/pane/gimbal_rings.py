"""The three nested rings, as a mechanism: each turns on pins set in the ring outside it."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from viewer.arrays import Floats
from viewer.playback.pose import PanePose
from viewer.scene.euler_names import angle_names, axes_of
from viewer.scene.gimbal_lock import warning_strength

Axis = tuple[float, float, float]


class Ring(NamedTuple):
    name: str
    axis: int
    angle_deg: float
    axes: tuple[Axis, Axis, Axis]
    """The line of its own pins, the line of the next ring's pins, and its normal."""

    @property
    def frame(self) -> Floats:
        return np.array(self.axes).T


def rings(pose: PanePose, up: str = "z") -> list[Ring]:
    """Return the rings from the outside in."""
    found, angles = [], pose.angles_deg.tolist()
    carried: list[Axis] = [(1, 0, 0), (0, 1, 0), (0, 0, 1)]
    for name, place, axis, inner in _nesting(pose.convention, up):
        cos, sin = math.cos(turn := math.radians(angles[place])), math.sin(turn)
        u, v = carried[axis - 2], carried[axis - 1]
        carried[axis - 2], carried[axis - 1] = mixed(cos, u, sin, v), mixed(cos, v, -sin, u)
        normal = carried[3 - axis - inner]
        normal = normal if (inner - axis) % 3 == 1 else (-normal[0], -normal[1], -normal[2])
        found.append(Ring(name, axis, angles[place], (carried[axis], carried[inner], normal)))
    return found


def glow(pose: PanePose) -> float:
    """Return 0 away from lock, rising to 1 at lock."""
    return warning_strength(pose.margin_deg)


def mixed(a: float, u: Axis, b: float, v: Axis) -> Axis:
    return a * u[0] + b * v[0], a * u[1] + b * v[1], a * u[2] + b * v[2]


@cache
def _nesting(convention: str, up: str) -> list[tuple[str, int, int, int]]:
    """Return each ring's name, its angle's place, its axis, and the axis of what it holds."""
    # The last turn about a fixed axis is the outermost.
    places = (2, 1, 0) if convention.startswith("extrinsic") else (0, 1, 2)
    names, axes = angle_names(convention, up), [axes_of(convention)[place] for place in places]
    axes.append(3 - axes[1] - axes[2])
    return [(names[place], place, axes[level], axes[level + 1]) for level, place in enumerate(places)]
