"""Euler angles as coordinates on a flat map, like longitude and latitude.

The outer gimbal's angle runs across the map, from -180° to 180°, and the middle angle up it, from one
gimbal lock to the other. Together they give the direction of the inner axis. The inner angle is a twist
about that direction, and has no place on the map.

The *seam* is the map's left and right edge, where the outer angle wraps. The *poles* are its top and bottom
edges, where the gimbal locks.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from rotation import euler
from viewer.arrays import Floats
from viewer.scene.euler_names import is_proper_euler

_TOLERANCE_DEG = 1e-6
"""An angle this close to an edge of the map is on it, and has not crossed it."""
_JUMP_DEG = 45
"""A path is sampled every few degrees, so a longer step across the map has passed through a pole."""
_JUMP_MARGIN_DEG = 5
"""A step through a pole starts and ends within this angle of the map's top or bottom edge."""


class MapPath(NamedTuple):
    """A path on the map. Each array has rows of the outer, the middle and the inner angle, in degrees."""

    pieces: list[Floats]
    """The stretches of the path between its crossings of the seam or of a pole."""
    pole_jumps: list[Floats]
    """The two ends of each jump along the top or the bottom edge."""
    seam_crossings: list[Floats]
    """For each crossing of the seam, the points where the path leaves the map and comes back."""


def gimbal_order(convention: str) -> list[int]:
    """Return the positions of the outer, the middle and the inner angle among a convention's angles."""
    return [0, 1, 2] if convention.startswith("intrinsic") else [2, 1, 0]


def middle_range_deg(convention: str) -> tuple[int, int]:
    """Return the middle angles at the map's bottom and top edges, where the gimbal locks."""
    return (0, 180) if is_proper_euler(convention) else (-90, 90)


def to_map(angles_deg: Floats, convention: str) -> Floats:
    """Return the outer, middle and inner angles of the same poses, within the map. Shapes: (n, 3) -> (n, 3).

    Unlike a round trip through a matrix, this keeps the outer angle at gimbal lock.
    """
    low, high = middle_range_deg(convention)
    middle = _wrapped(angles_deg[:, 1], center=(low + high) / 2)
    is_past_pole = (middle < low - _TOLERANCE_DEG) | (middle > high + _TOLERANCE_DEG)
    other_solution = euler.second_solution(angles_deg, convention, degrees=True)
    angles = np.where(is_past_pole[:, None], other_solution, angles_deg)[:, gimbal_order(convention)]
    return _wrapped(angles, center=np.array([0, (low + high) / 2, 0]))


def split_path(points: Floats, convention: str) -> MapPath:
    """Split a series of points from ``to_map`` wherever it leaves the map at one place for another."""
    points = _kept_on_one_side(points)
    low, high = middle_range_deg(convention)
    steps = np.diff(points[:, 0])
    short_steps = _wrapped(steps, center=0)
    is_near_pole = np.minimum(points[:, 1] - low, high - points[:, 1]) < _JUMP_MARGIN_DEG
    is_jump = (np.abs(short_steps) > _JUMP_DEG) & is_near_pole[:-1] & is_near_pole[1:]
    breaks = np.flatnonzero(is_jump | (steps != short_steps)) + 1

    pieces = [points[start:end] for start, end in pairwise([0, *breaks, len(points)])]
    path = MapPath(pieces, [], [])
    for index, first_after in enumerate(breaks):
        before, after = points[first_after - 1 : first_after + 1]
        if is_jump[first_after - 1]:
            edge = high if before[1] > (low + high) / 2 else low
            ends = np.array([before, after])
            ends[:, 1] = edge
            path.pole_jumps.append(ends)
        else:
            side = np.copysign(180, before[0])
            fraction = (side - before[0]) / (short_steps[first_after - 1] or 1)
            middle = before[1] + fraction * (after[1] - before[1])
            ends = np.array([[side, middle, before[2]], [-side, middle, after[2]]])
            path.seam_crossings.append(ends)
        pieces[index] = np.vstack([pieces[index], ends[0]])
        pieces[index + 1] = np.vstack([ends[1], pieces[index + 1]])
    return path


def _wrapped(angles_deg: Floats, center: float | Floats) -> Floats:
    """Bring angles within 180° of ``center``. One that is just 180° away keeps its sign."""
    offsets = angles_deg - center
    turns = np.sign(offsets) * np.ceil((np.abs(offsets) - 180 - _TOLERANCE_DEG) / 360)
    return np.asarray(angles_deg - 360 * turns)


def _kept_on_one_side(points: Floats) -> Floats:
    """Put each point that lies on the seam on the side that the path came from, whatever its rounding."""
    is_on_seam = np.abs(points[:, 0]) > 180 - _TOLERANCE_DEG
    first_off_seam = int(is_on_seam.argmin())
    last_off_seam = np.maximum.accumulate(np.where(is_on_seam, first_off_seam, np.arange(len(points))))
    points = points.copy()
    points[is_on_seam, 0] = np.copysign(180, points[last_off_seam[is_on_seam], 0])
    return points
