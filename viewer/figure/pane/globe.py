"""What a path is drawn on: a faint globe, or a dial for a turn about one axis."""

from functools import cache

import numpy as np

from rotation import axis_angle
from viewer.arrays import Floats
from viewer.figure.draw_list_3d import DrawList3D
from viewer.figure.primitives import GLOBE_RADIUS, Ball, Patch
from viewer.scene.camera import DISTANCE

_TICK_DEG = 10


def add_globe(marks: DrawList3D) -> None:
    port = marks.port
    marks.behind.shapes.append(Ball(port.box.center, port.radius_of(GLOBE_RADIUS), "globe"))
    points = GLOBE_RADIUS * _graticule() @ port.level.T
    points[port.nearness(points) < GLOBE_RADIUS**2 / DISTANCE] = np.nan  # beyond the horizon
    marks.behind.line(
        port.project(points), "muted", max(1, port.hairline / 2), strength=0.3, role="graticule"
    )


def add_pole(marks: DrawList3D) -> None:
    pole = GLOBE_RADIUS * marks.port.level[:, 2]
    marks.line([pole, 1.1 * pole], "text", 1.1, on_top=True)
    marks.dot(pole, "text", 1.8, on_top=True)
    marks.label("pole", "text", 1.07 * pole, away=(0, -1))


def add_dial(marks: DrawList3D, axis: Floats, zero: Floats, keyed_deg: Floats) -> None:
    """Number the turn about ``axis``, counted from the direction ``zero``. A key names its own angle."""
    port, angles = marks.port, np.arange(-180, 181, _TICK_DEG / 4)
    rim = GLOBE_RADIUS * axis_angle.to_matrix(axis, angles, degrees=True) @ zero
    edge = port.project(rim)
    fan = np.stack(np.broadcast_arrays(port.project([0, 0, 0]), edge[:-1], edge[1:]), axis=1)
    marks.behind.shapes.append(Patch(fan, "globe", 0.45))
    marks.behind.line(edge, "muted", port.hairline / 2, strength=0.5)
    inward = np.where(angles[::4, None] % 90, 0.93, 0.84)
    ticks = np.stack([rim[::4], inward * rim[::4], np.nan * rim[::4]], axis=1).reshape(-1, 3)
    marks.behind.line(port.project(ticks), "muted", 0.7 * port.hairline, strength=0.7, role="dial")
    marks.fades = False
    for angle, name in ((180, "±180°"), (0, "0°")):
        point = 0.93 * rim[angles == angle][0]
        if not np.isclose(keyed_deg % 360, angle).any():
            marks.label(name, "muted", point, tuple(port.box.center - port.project(point)), bold=False)


@cache
def _graticule() -> Floats:
    """Return the unit globe's meridians and parallels, z up, with NaN between them."""
    turn = np.append(np.linspace(0, 2 * np.pi, 97), np.nan)
    lines = [(np.full_like(turn, lon), turn) for lon in np.radians([0, 45, 90, 135])]
    lines += [(turn, np.full_like(turn, lat)) for lat in np.radians([-60, -30, 0, 30, 60])]
    lon, lat = np.concatenate(lines, axis=1)
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
