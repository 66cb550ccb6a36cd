"""The meshes of the gimbal's rings, and of the curved arrow that stands for a turn.

Each ring is built about the x axis, which is its axle. The y axis is the axle of the next ring. The rings
differ in shape as well as in colour. All lengths are in normalised space.
"""

import numpy as np

from rotation import matrix
from viewer.figure.primitives import (
    AXLE_ARROW_DISTANCES,
    INNER_RING,
    MIDDLE_RING,
    OUTER_RING,
    RING_RADII,
    TURN_ARROW_RADIUS,
)
from viewer.render.geometry import Geometry, cylinder, cylinder_pair, lathe, merge, rotate, translate, tube

_X_TO_Y = matrix.about_z(90, degrees=True)
_RIM_SIDES = 64
_ARC_POINTS = 17
"""The number of points along a curved tube."""
_AXLE_RADIUS = 0.016
_ARM_RADIUS = 0.011
_AXLE_BEYOND_ARROW = 0.07
"""How far an axle sticks out past its curved arrow."""
_ARROW_HALF_GAP_RAD = 0.9
"""Half the angle between the two ends of the curved arrow's shaft."""


def outer_ring() -> Geometry:
    """Return the outer ring: a flat wheel with gear teeth."""
    radius = RING_RADII[OUTER_RING]
    rim = _rim(radius, half_depth=0.026, half_width=0.011)
    tooth = _tooth(start=radius, end=radius + 0.07, base_radius=0.028, tip_radius=0.012)
    return merge(rim, _around_rim(tooth, count=24), _axle_assembly(OUTER_RING))


def middle_ring() -> Geometry:
    """Return the middle ring: a round hoop with beads."""
    radius = RING_RADII[MIDDLE_RING]
    hoop = _torus(radius, minor_radius=0.018)
    bead = translate(_sphere(radius=0.036), (0, radius, 0))
    return merge(hoop, _around_rim(bead, count=12), _axle_assembly(MIDDLE_RING))


def inner_ring() -> Geometry:
    """Return the inner ring: a band with cross-pins, fixed to the model by its axle and two spokes."""
    radius = RING_RADII[INNER_RING]
    band = _rim(radius, half_depth=0.012, half_width=0.024)
    cross_pin = translate(cylinder(start=-0.06, end=0.06, radius=0.014), (0, radius, 0))
    spokes = rotate(cylinder(-radius, radius, _ARM_RADIUS), _X_TO_Y)
    # This axle runs through the model, from the middle ring's far bearing.
    axle = cylinder(-RING_RADII[MIDDLE_RING], _axle_end(INNER_RING), _AXLE_RADIUS)
    return merge(band, _around_rim(cross_pin, count=8), spokes, axle)


def turn_arrow() -> Geometry:
    """Return an arrow that circles the x axis. Its two heads meet at +y, as a ring turns either way."""
    angles = np.linspace(_ARROW_HALF_GAP_RAD, 2 * np.pi - _ARROW_HALF_GAP_RAD, _ARC_POINTS)
    arc = np.column_stack([np.zeros_like(angles), np.cos(angles), np.sin(angles)])
    shaft = tube(TURN_ARROW_RADIUS * arc, normal=(1, 0, 0), radius=0.013)
    return merge(shaft, _arrowhead(angles[0], sense=-1), _arrowhead(angles[-1], sense=1))


def _arrowhead(angle: float, sense: int) -> Geometry:
    """Return a cone on the curved arrow's circle, ``angle`` radians from +y.

    It points the positive way round x if ``sense`` is 1, and the other way if it is -1.
    """
    base_radius = 0.042
    length = 0.12
    cone = lathe([(0, 0), (base_radius, 0), (0, length)], sides=8)
    along_tangent = rotate(cone, matrix.about_y(-sense * 90, degrees=True))
    on_circle = translate(along_tangent, (0, TURN_ARROW_RADIUS, 0))
    return rotate(on_circle, matrix.about_x(angle))


def _axle_assembly(ring_index: int) -> Geometry:
    """Return a ring's axle, the arm from there to the rim, and the next axle's bearings.

    The axle stops short of the centre, where the model is.
    """
    radius = RING_RADII[ring_index]
    axle = cylinder(radius - _AXLE_RADIUS, _axle_end(ring_index), _AXLE_RADIUS)
    angles = np.linspace(0, np.pi / 2, _ARC_POINTS)
    # The outer ring's arm goes round the far side, so that the two arms do not lie together at lock.
    side = -1 if ring_index == OUTER_RING else 1
    quarter_circle = np.column_stack([np.cos(angles), side * np.sin(angles), np.zeros_like(angles)])
    arm = tube(radius * quarter_circle, normal=(0, 0, 1), radius=_ARM_RADIUS)
    bearings = cylinder_pair(start=radius - 0.035, end=radius + 0.045, radius=0.052)
    return merge(axle, arm, rotate(bearings, _X_TO_Y))


def _axle_end(ring_index: int) -> float:
    """Return the x at which a ring's axle ends."""
    return AXLE_ARROW_DISTANCES[ring_index] + _AXLE_BEYOND_ARROW


def _rim(radius: float, half_depth: float, half_width: float) -> Geometry:
    """Return a ring of rectangular section. Its depth is radial, and its width is along the axle."""
    inner = radius - half_depth
    outer = radius + half_depth
    section = [(inner, -half_width), (outer, -half_width), (outer, half_width), (inner, half_width)]
    return lathe([*section, section[0]], _RIM_SIDES)


def _torus(major_radius: float, minor_radius: float) -> Geometry:
    """Return a ring whose section is a hexagon, which looks round at this size."""
    angles = np.linspace(-np.pi, np.pi, 7)
    section = np.column_stack([major_radius + minor_radius * np.cos(angles), minor_radius * np.sin(angles)])
    return lathe(section, _RIM_SIDES)


def _tooth(start: float, end: float, base_radius: float, tip_radius: float) -> Geometry:
    """Return a truncated square pyramid along the y axis, from y = ``start`` to y = ``end``."""
    profile = [(0, start), (base_radius, start), (tip_radius, end), (0, end)]
    return rotate(lathe(profile, sides=4), _X_TO_Y)


def _around_rim(mark: Geometry, count: int) -> Geometry:
    """Repeat a mark at equal angles about the axle. A plain ring would not be seen to turn."""
    return merge(*(rotate(mark, matrix.about_x(2 * np.pi * index / count)) for index in range(count)))


def _sphere(radius: float) -> Geometry:
    angles = np.linspace(0, np.pi, 5)
    return lathe(radius * np.column_stack([np.sin(angles), -np.cos(angles)]), sides=6)
