"""The geometry of a gimbal: three nested rings, each of which turns on pins set in the ring outside it."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from viewer.arrays import Floats
from viewer.playback.pose import PanePose
from viewer.scene.euler_names import angle_names, axes_of


class Ring(NamedTuple):
    """One ring of the gimbal, which stands for one Euler angle."""

    name: str
    """The name of its angle, such as "yaw"."""
    axis: int
    """The coordinate axis that its angle turns about: 0, 1 or 2."""
    angle_deg: float
    frame: Floats
    """A rotation matrix. Its columns are the line of this ring's pins, that of the next, and its normal."""


class _RingSpec(NamedTuple):
    """What the convention alone says about a ring."""

    name: str
    angle_index: int
    axis: int
    rest_frame: Floats
    """``Ring.frame`` when all angles are zero."""


def rings_at(pose: PanePose, up: str = "z") -> list[Ring]:
    """Return the outer, the middle and the inner ring at a pose. ``up`` affects only their names."""
    result = []
    rotation = np.eye(3)
    for spec in _ring_specs(pose.convention, up):
        angle_deg = float(pose.angles_deg[spec.angle_index])
        # A ring is turned by its own angle, and carried along by the rings outside it.
        rotation = rotation @ _rotation_about(spec.axis, math.radians(angle_deg))
        result.append(Ring(spec.name, spec.axis, angle_deg, rotation @ spec.rest_frame))
    return result


def _rotation_about(axis: int, angle: float) -> Floats:
    """Return the matrix of a rotation about the x, y or z axis."""
    i = (axis + 1) % 3
    j = (axis + 2) % 3
    matrix = np.eye(3)
    matrix[i, i] = matrix[j, j] = math.cos(angle)
    matrix[j, i] = math.sin(angle)
    matrix[i, j] = -math.sin(angle)
    return matrix


@cache
def _ring_specs(convention: str, up: str) -> list[_RingSpec]:
    """Describe the rings of a convention, from the outside in."""
    # Of rotations about fixed axes, the last is the outermost.
    angle_indices = (2, 1, 0) if convention.startswith("extrinsic") else (0, 1, 2)
    names = angle_names(convention, up)
    outer, middle, inner = (axes_of(convention)[index] for index in angle_indices)
    # The inner ring holds the model along the axis that neither it nor the middle ring turns about.
    model_axis = 3 - middle - inner

    specs = []
    axis_pairs = (outer, middle), (middle, inner), (inner, model_axis)
    for angle_index, (axis, next_axis) in zip(angle_indices, axis_pairs, strict=True):
        pins = np.eye(3)[axis]
        next_pins = np.eye(3)[next_axis]
        rest_frame = np.column_stack([pins, next_pins, np.cross(pins, next_pins)])
        specs.append(_RingSpec(names[angle_index], angle_index, axis, rest_frame))
    return specs
