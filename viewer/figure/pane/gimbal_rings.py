"""The geometry of a gimbal: three nested rings, each a wheel that turns on its own axle.

A ring's plane is perpendicular to its axle, and its rim holds the axle of the next ring. So two rings share
a plane exactly when their axles line up, which is gimbal lock.

The *labelled end* of an axle is the one with the curved arrow and the angle's name. It may point either way
along the axis of rotation.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from viewer.arrays import Floats
from viewer.figure.primitives import OUTER_RING
from viewer.playback.pose import PanePose
from viewer.scene.camera import up_basis
from viewer.scene.euler_names import angle_colors, angle_names, axes_of


class Ring(NamedTuple):
    """One ring of the gimbal, which stands for one Euler angle."""

    name: str
    """The name of the ring's Euler angle, such as "yaw"."""
    color: str
    angle_index: int
    """The position of the ring's angle among the convention's three."""
    axis: int
    """The coordinate axis that the ring turns about when all angles are zero: 0, 1 or 2."""
    angle_deg: float
    axis_direction: Floats
    """The unit vector, in world axes, that the ring now turns about in the positive sense."""
    frame: Floats
    """The ring's orientation, as a rotation matrix.

    The first column points to the labelled end of its axle, and the second to that of the next ring's axle.
    The ring lies in the plane of the last two.
    """

    @property
    def axle(self) -> Floats:
        """The unit vector, in world axes, that points to the labelled end of the ring's axle."""
        return self.frame[:, 0]


def rings_at(pose: PanePose, up: str = "z") -> list[Ring]:
    """Return the outer, the middle and the inner ring at a pose.

    ``up`` affects their names, and which end of each axle is labelled.
    """
    rings = []
    rotation = np.eye(3)
    for ring in rings_at_rest(pose.convention, up):
        angle_deg = float(pose.angles_deg[ring.angle_index])
        # A ring is turned by its own angle, and carried along by the rings outside it.
        rotation = rotation @ _rotation_about(ring.axis, math.radians(angle_deg))
        axis_direction = rotation[:, ring.axis]
        frame = rotation @ ring.frame
        rings.append(ring._replace(angle_deg=angle_deg, axis_direction=axis_direction, frame=frame))
    return rings


def lost_axis(rings: list[Ring]) -> Floats:
    """Return the unit axis that no ring turns about at gimbal lock.

    It is perpendicular to the outer and the middle axle, and so is the last column of the outer ring's frame.
    """
    return rings[OUTER_RING].frame[:, 2]


@cache
def rings_at_rest(convention: str, up: str) -> tuple[Ring, ...]:
    """Return the rings of a convention with all angles zero, from the outside in."""
    # Of rotations about fixed axes, the last is the outermost.
    angle_indices = (2, 1, 0) if convention.startswith("extrinsic") else (0, 1, 2)
    names = angle_names(convention, up)
    colors = angle_colors(convention)
    outer, middle, inner = (axes_of(convention)[index] for index in angle_indices)
    # The inner ring has no next ring. Its spokes hold the model along the middle ring's axis.
    axis_pairs = [(outer, middle), (middle, inner), (inner, middle)]

    rings = []
    for index, (axis, next_axis) in zip(angle_indices, axis_pairs, strict=True):
        axle_end = _labelled_end(axis, up)
        next_axle_end = _labelled_end(next_axis, up)
        frame = np.column_stack([axle_end, next_axle_end, np.cross(axle_end, next_axle_end)])
        ring = Ring(
            name=names[index],
            color=colors[index],
            angle_index=index,
            axis=axis,
            angle_deg=0.0,
            axis_direction=np.eye(3)[axis],
            frame=frame,
        )
        rings.append(ring)
    return tuple(rings)


def _labelled_end(axis: int, up: str) -> Floats:
    """Return the end of a coordinate axis that the default camera sees: forward, right or up."""
    forward, left, upward = up_basis(up).T
    toward_viewer = forward - left + upward
    end: Floats = np.eye(3)[axis] * toward_viewer[axis]
    return end


def _rotation_about(axis: int, angle: float) -> Floats:
    """Return the matrix of a rotation by ``angle`` radians about the x, y or z axis."""
    i = (axis + 1) % 3
    j = (axis + 2) % 3
    matrix = np.eye(3)
    matrix[i, i] = matrix[j, j] = math.cos(angle)
    matrix[j, i] = math.sin(angle)
    matrix[i, j] = -math.sin(angle)
    return matrix
