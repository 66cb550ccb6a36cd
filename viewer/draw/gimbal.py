"""The three nested rings, as a mechanism: each turns on pins set in the ring outside it."""

from dataclasses import dataclass

import numpy as np

from rotation import matrix
from viewer.draw import solids
from viewer.scene.mesh import Floats
from viewer.scene.panes import angle_names, axes_of
from viewer.scene.scene import NEAR_LOCK_DEG
from viewer.state.pose import Pose

RADII = (1.285, 1.19, 1.095)
"""Outer to inner, on the stage where the model has radius 1."""
REACH = 1.41
_HALF_WIDTH, _HALF_THICKNESS = 0.021, 0.015
_ABOUT = (matrix.about_x, matrix.about_y, matrix.about_z)
# A lathe turns about x. A ring stands about z, so that x can be its pins.
_X_TO_Z = matrix.about_y(-90, degrees=True)


@dataclass(frozen=True)
class Ring:
    name: str
    axis: int
    frame: Floats
    """Its columns: the line of its own pins, the line of the next ring's pins, and its normal."""


def rings(pose: Pose) -> list[Ring]:
    """Return the rings from the outside in."""
    turns = list(zip(angle_names(pose.convention), axes_of(pose.convention), pose.angles_deg, strict=True))
    if pose.convention.startswith("extrinsic"):
        turns.reverse()  # the last turn about a fixed axis is the outermost
    axes = [axis for _, axis, _ in turns]
    axes.append(3 - axes[1] - axes[2])
    found, carried = [], np.eye(3)
    for (name, axis, angle), inner in zip(turns, axes[1:], strict=True):
        carried = carried @ _ABOUT[axis](angle, degrees=True)
        handedness = 1 if (inner - axis) % 3 == 1 else -1
        found.append(Ring(name, axis, carried[:, [axis, inner, 3 - axis - inner]] * [1, 1, handedness]))
    return found


def glow(pose: Pose) -> float:
    """Return 0 away from lock, rising to 1 at lock."""
    return float(np.sqrt(max(0.0, 1 - round(pose.margin_deg, 6) / NEAR_LOCK_DEG)))


def ring_shape(level: int) -> solids.Shape:
    """A band, with the pins that reach out to whatever holds it."""
    radius = RADII[level]
    inner, outer, half = radius - _HALF_THICKNESS, radius + _HALF_THICKNESS, _HALF_WIDTH
    band = solids.lathe([(inner, -half), (outer, -half), (outer, half), (inner, half), (inner, -half)], 80)
    return solids.joined(solids.turned(band, _X_TO_Z), solids.rod_pair(inner - 0.012, radius + 0.132, 0.019))


def bearing_shape(level: int) -> solids.Shape:
    """The two sleeves in which a ring's pins turn."""
    holder = RADII[level] + 0.095
    return solids.rod_pair(holder - 0.026, holder + 0.026, 0.036 if level else 0.06)


def halo_shape(level: int) -> solids.Shape:
    turn = np.linspace(0, 2 * np.pi, 9)
    profile = np.stack([RADII[level] + 0.075 * np.cos(turn), 0.075 * np.sin(turn)], axis=1)
    return solids.turned(solids.lathe(profile, 56, smooth=True), _X_TO_Z)
