"""The surfaces that a path is drawn on: a faint globe, or a dial for a rotation about one axis.

The *dial* is a protractor: a disc through the model's centre, with tick marks round its rim.
"""

from functools import cache

import numpy as np

from rotation import axis_angle
from viewer.arrays import Floats
from viewer.figure.draw_list_3d import DrawList3D
from viewer.figure.labels import Label
from viewer.figure.primitives import GLOBE_RADIUS, ShadedDisc
from viewer.scene.camera import CAMERA_DISTANCE

PARALLELS_FROM_POLE_DEG = (10, 20, 30)
"""The angles from the pole of the parallels that the ``pole`` overlay draws."""
_TICK_DEG = 10
"""The angle between the dial's ticks."""
_TICK_START = 0.93
_LONG_TICK_START = 0.84
"""Where a tick starts, as a fraction of the dial's radius. Those at quarter turns are long."""
_RIM_SEGMENTS_PER_TICK = 4


def add_globe(draw_list: DrawList3D) -> None:
    """Add a translucent sphere, with meridians and parallels on the side that faces the camera."""
    viewport = draw_list.viewport
    draw_list.behind.shapes.append(
        ShadedDisc(viewport.box.center, viewport.projected_radius(GLOBE_RADIUS), "globe")
    )
    points = GLOBE_RADIUS * _graticule() @ viewport.up_basis.T
    beyond_horizon = viewport.nearness(points) < GLOBE_RADIUS**2 / CAMERA_DISTANCE
    points[beyond_horizon] = np.nan
    width = max(1, viewport.hairline / 2)
    draw_list.behind.line(viewport.project(points), "muted", width, contrast=0.3, role="graticule")


def add_pole(draw_list: DrawList3D) -> None:
    """Mark and label the top of the globe, and draw the parallels that shrink towards it."""
    up_basis = draw_list.viewport.up_basis
    pole = GLOBE_RADIUS * up_basis[:, 2]
    longitudes = np.linspace(0, 2 * np.pi, 73)
    circle = np.column_stack([np.cos(longitudes), np.sin(longitudes)]) @ up_basis[:, :2].T
    for angle in np.radians(PARALLELS_FROM_POLE_DEG):
        parallel = np.cos(angle) * pole + np.sin(angle) * GLOBE_RADIUS * circle
        draw_list.line(parallel, "lock", 0.7, role="parallel")
    draw_list.line([pole, 1.1 * pole], "lock", 1.1, on_top=True)
    draw_list.dot(pole, "lock", 3, on_top=True)
    draw_list.label("pole", "lock", 1.07 * pole, direction=(0, -1))


def add_seam(draw_list: DrawList3D, zero_direction: Floats) -> None:
    """Add a dashed radius to the dial at ±180°, where the angle wraps. ``zero_direction`` points to 0°."""
    ends = np.outer([-0.6, -1.08], GLOBE_RADIUS * zero_direction)
    draw_list.line(ends, "alert", 1.6, dashed=True, on_top=True, role="seam")
    draw_list.label("seam", "alert", 0.3 * ends[1] + 0.7 * ends[0], direction=(-1, 0))


def add_dial(
    draw_list: DrawList3D, axis: Floats, zero_direction: Floats, keyframe_angles_deg: Floats
) -> list[Label]:
    """Add a disc with ticks that measures angles about ``axis``, and return the labels for 0° and ±180°.

    ``zero_direction`` is the unit vector that points to 0°. A label is left out if its angle is among
    ``keyframe_angles_deg``, since that keyframe's own label gives it.
    """
    viewport = draw_list.viewport
    draw_list.fades_far_side = False
    angles_deg = np.arange(-180, 181, _TICK_DEG / _RIM_SEGMENTS_PER_TICK)
    rim = GLOBE_RADIUS * axis_angle.to_matrix(axis, angles_deg, degrees=True) @ zero_direction

    outline = viewport.project(rim)
    center = viewport.project([0, 0, 0])
    draw_list.behind.sector(center, outline, "globe", alpha=0.45)
    draw_list.behind.line(outline, "muted", viewport.hairline / 2, contrast=0.5)

    outer_ends = rim[::_RIM_SEGMENTS_PER_TICK]
    is_quarter_turn = angles_deg[::_RIM_SEGMENTS_PER_TICK, None] % 90 == 0
    inner_ends = np.where(is_quarter_turn, _LONG_TICK_START, _TICK_START) * outer_ends
    breaks = np.full_like(outer_ends, np.nan)
    ticks = viewport.project(np.stack([outer_ends, inner_ends, breaks], axis=1).reshape(-1, 3))
    draw_list.behind.line(ticks, "muted", 0.7 * viewport.hairline, contrast=0.7, role="dial")

    labels = []
    for angle_deg, text in ((180, "±180°"), (0, "0°")):
        if not np.isclose(keyframe_angles_deg % 360, angle_deg).any():
            point = _TICK_START * rim[angles_deg == angle_deg][0]
            inward = tuple(viewport.box.center - viewport.project(point))
            labels.append(Label(text, "muted", viewport.project_point(point), inward, bold=False))
    return labels


@cache
def _graticule() -> Floats:
    """Return the meridians and parallels of the unit sphere, z up, as one polyline with NaN between them."""
    full_turn = np.append(np.linspace(0, 2 * np.pi, 97), np.nan)
    meridians = [(np.full_like(full_turn, lon), full_turn) for lon in np.radians([0, 45, 90, 135])]
    parallels = [(full_turn, np.full_like(full_turn, lat)) for lat in np.radians([-60, -30, 0, 30, 60])]
    lon, lat = np.concatenate(meridians + parallels, axis=1)
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
